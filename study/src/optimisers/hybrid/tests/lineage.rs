//! Jobs that begin from an earlier one.

use genitor_proto::Lineage;

use super::*;

/// A job with so many genes, of which the first are the `earlier` job's, that has its champion. Also
/// the same with all else that it has learnt.
fn successors(earlier: &JobStatus, genes: usize, evaluations: u64) -> [JobSpec; 2] {
    let noisy = earlier.sizes.unwrap().noisy;
    let mut plain =
        JobSpec { noisy, ..starting_at(job(genes, evaluations, earlier.job().seed), 0.0) };
    let champion = &earlier.champion.as_ref().unwrap().weights;
    plain.genes.iter_mut().zip(champion).for_each(|(gene, weight)| gene.start = Some(*weight));
    let mut spreads = earlier.latest.clone().unwrap().spread;
    spreads.resize(genes, 0.0);
    let games = if noisy == Some(true) { earlier.evaluations } else { 0 };
    let lineage = Some(Lineage { job: "earlier".to_owned(), depth: 1, spreads, games });
    [plain.clone(), JobSpec { lineage, ..plain }]
}

/// Each gene is steeper than the next.
fn uneven(weights: &[f64], best: f64) -> f64 {
    weights
        .iter()
        .zip(0..)
        .map(|(x, place)| 100.0 * 0.4_f64.powi(place) * (x - best) * (x - best))
        .sum()
}

#[test]
fn what_was_learnt_beats_the_champion_alone_when_a_gene_is_added() {
    for (noise, budget) in [(3.0, 1000), (0.0, 100)] {
        let fitness = |x: &[f64], at| uneven(x, 1.0) + noise * own_noise(x, at);
        let [alone, learnt] = [0, 1].map(|which| {
            mean(8, |seed| {
                let earlier = finish(&starting_at(job(5, 3 * budget, seed), 0.5), fitness);
                uneven(&champion(&successors(&earlier, 6, budget)[which], fitness).weights, 1.0)
            })
        });
        assert!(learnt < 0.7 * alone, "{learnt} against {alone}, with a noise of {noise}");
    }
}

#[test]
fn it_follows_a_program_whose_optimum_has_moved_and_plays_other_games() {
    for (noise, budget) in [(1.0, 2000), (0.0, 300)] {
        let fitness = |best| move |x: &[f64], at| uneven(x, best) + noise * own_noise(x, at);
        for seed in 0..4 {
            let earlier = finish(&starting_at(job(5, budget, seed), 0.5), fitness(1.0));
            let [_, later] = successors(&earlier, 5, budget);
            let new = champion(&later, fitness(2.0));
            // The earlier champion leaves 165.
            assert!(uneven(&new.weights, 2.0) < 1.0, "{:?}", new.weights);
            assert_ne!(new.test_instances[0], earlier.champion.unwrap().test_instances[0]);
        }
    }
}
