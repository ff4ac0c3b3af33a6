//! Explanations of real searches.

use genitor_proto::{Algorithm, Choice, Condition, Gene, Outcome, TrialState, choice};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::tests::{spec, start, tasks_of};

const PRESETS: [&str; 2] = ["adaptive", "cma-es"];
/// The three of twelve genes that matter.
const MATTER: [u32; 3] = [2, 7, 9];

type Shape = fn(f64, f64, f64) -> f64;

const SHAPES: [(&str, Shape); 8] = [
    ("bowl", |a, b, c| a * a + b * b + c * c),
    ("uneven bowl", |a, b, c| 100.0 * a * a + 10.0 * b * b + c * c),
    ("cone", |a, b, c| 3.0 * a.abs() + 2.0 * b.abs() + c.abs()),
    ("slope", |a, b, c| 3.0 * a - 2.0 * b + c),
    ("valley", |a, b, c| (a + b).powi(2) + 4.0 * (b - c).powi(2) + (a + c - 1.0).powi(2)),
    ("wild", |a, b, c| libm::exp(a * a + b * b + c * c)),
    ("ripples", |a, b, c| [a, b, c].iter().map(|x| x * x - 3.0 * libm::cos(3.0 * x)).sum()),
    ("terraces", |a, b, c| a.round().abs() + b.round().abs() + c.round().abs()),
];

/// With no champion to withhold a curve.
fn explain(job: &JobSpec, trials: &[Trial]) -> Explanation {
    super::explain(job, trials, None)
}

fn shaped(shape: Shape, weights: &[f64]) -> f64 {
    let [a, b, c] = MATTER.map(|gene| weights[gene as usize]);
    shape(a - 1.0, b + 2.0, c - 0.5)
}

/// Noise that siblings share, and a tenth as much of a child's own.
fn game_noise(weights: &[f64], seed: u64) -> f64 {
    let draw = |seed| Pcg64Mcg::seed_from_u64(seed).sample::<f64, _>(StandardNormal);
    let own = weights.iter().fold(seed, |hash, weight| hash.rotate_left(7) ^ weight.to_bits());
    10.0 * draw(seed) + draw(own)
}

fn job(preset: &str, genes: usize, seed: u64, trials: usize) -> JobSpec {
    let mut job = JobSpec { seed, ..spec(genes, 1, 10_000) };
    if preset != "adaptive" {
        preset.clone_into(&mut job.preset);
        job.set_algorithm(Algorithm::Auto);
        job = JobSpec { population: 0, window: 0, mutation: 0.0, parallel: 8, ..job };
        job.limits.as_mut().unwrap().evaluations = Some(2 * trials as u64);
    }
    if preset == "hybrid" {
        // With a start, noise is searched by pairs.
        job.genes.iter_mut().for_each(|gene| gene.start = Some(0.0));
        job.training = None;
    }
    job
}

/// The first `count` children of a job, or all if it ends before that.
fn search(job: &JobSpec, count: usize, fitness: impl Fn(&[f64], u64) -> f64) -> Vec<Trial> {
    let mut evolution = start(job);
    let mut trials = Vec::new();
    while trials.len() < count {
        let tasks = tasks_of(&mut evolution);
        for task in &tasks {
            let score = fitness(&task.players.weights, task.instance.seed);
            evolution.tell(task.id, &Outcome { score, ..Outcome::default() });
        }
        trials.extend(evolution.take_trials());
        if tasks.is_empty() {
            break;
        }
    }
    trials.truncate(count);
    trials
}

fn first(explanation: &Explanation, count: usize) -> Vec<u32> {
    let mut genes: Vec<u32> = explanation.effects.iter().take(count).map(|e| e.gene).collect();
    genes.sort_unstable();
    genes
}

/// The weight at which a gene's curve is highest.
fn peak(explanation: &Explanation, gene: u32) -> f64 {
    let effect = explanation.effects.iter().find(|effect| effect.gene == gene).unwrap();
    let points = effect.weights.iter().zip(&effect.standings);
    *points.max_by(|a, b| a.1.total_cmp(b.1)).unwrap().0
}

#[test]
fn three_genes_of_twelve_are_ranked_first() {
    for preset in PRESETS {
        for ((name, shape), seed) in SHAPES.into_iter().zip(0..) {
            for noise in [0.0, 0.3] {
                let job = job(preset, 12, seed, 300);
                let trials =
                    search(&job, 300, |x, game| shaped(shape, x) + noise * game_noise(x, game));
                let found = explain(&job, &trials);
                assert_eq!(first(&found, 3), MATTER, "{preset:?}, {name}, {noise}: {found:?}");
                let shares = found.effects.iter().map(|effect| effect.importance);
                assert!(shares.take(3).sum::<f64>() > 0.9, "{preset:?}, {name}: {found:?}");
            }
        }
    }
}

#[test]
fn pairs_are_compared_only_on_the_games_that_they_share() {
    let job = job("hybrid", 12, 1, 600);
    let trials = search(&job, 600, |x, game| shaped(SHAPES[0].1, x) + game_noise(x, game));
    assert_eq!(first(&explain(&job, &trials), 3), MATTER);
}

#[test]
fn a_gene_that_the_program_never_receives_has_no_clear_effect() {
    for noise in [0.0, 0.3] {
        let strays = (0..9).filter(|seed| {
            let job = job("hybrid", 3, *seed, 300);
            let bowl = |x: &[f64]| (x[0] - 2.0).powi(2) + (x[1] - 2.0).powi(2);
            let trials = search(&job, 600, |x, game| bowl(x) + noise * game_noise(&x[..2], game));
            let found = explain(&job, &trials);
            assert_eq!(first(&found, 2), [0, 1]);
            found.effects[2] != Effect { gene: 2, ..Effect::default() }
        });
        assert!(strays.count() <= 1);
    }
}

#[test]
fn genes_that_start_at_their_best_are_found_by_what_their_probes_lose() {
    let job = job("hybrid", 12, 1, 6000);
    let bowl = |x: &[f64], game| {
        shaped(|a, b, c| 9.0 * (a + 1.0).abs() + (b - 2.0).abs() + (c + 0.5).abs(), x)
            + game_noise(x, game)
    };
    let found = explain(&job, &search(&job, 12_000, bowl));
    assert_eq!((first(&found, 1), first(&found, 3)), (vec![2], MATTER.to_vec()));
    assert!(found.effects[3].importance == 0.0, "{found:?}");
}

#[test]
fn a_curve_peaks_at_the_champion_or_is_withheld() {
    let job = spec(2, 1, 1);
    let trials = scatter(&job, 400, |x| (x[0] - 2.0).powi(2) + (x[1] + 2.0).powi(2));
    let free = explain(&job, &trials);
    let champion = [peak(&free, 0) + 0.1, 3.0];
    let found = super::explain(&job, &trials, Some(&champion));
    assert_eq!(peak(&found, 0), champion[0]);
    let other = found.effects.iter().find(|effect| effect.gene == 1).unwrap();
    assert!(other.importance > 0.0 && other.weights.is_empty());
}

#[test]
fn fifty_trials_tell_a_small_effect_beside_a_large_one() {
    for (preset, seed) in PRESETS.into_iter().flat_map(|p| (0..5).map(move |seed| (p, seed))) {
        let job = job(preset, 12, seed, 50);
        let found = explain(&job, &search(&job, 50, |x, _| shaped(SHAPES[1].1, x)));
        assert_eq!((first(&found, 1), first(&found, 3)), (vec![2], MATTER.to_vec()));
        assert!(found.note.contains("rough"), "{found:?}");
    }
}

#[test]
fn it_says_when_there_is_too_little_to_tell() {
    for preset in PRESETS {
        let job = job(preset, 12, 1, 300);
        for (trials, why) in [
            (Vec::new(), "at least 20 trials"),
            (search(&job, 19, |x, _| x[0]), "at least 20 trials"),
            (search(&job, 300, |_, _| 7.0), "scored the same"),
            (search(&job, 300, |_, game| game as f64), "scored the same"),
            (search(&job, 300, game_noise), "none stands out"),
            (search(&job, 300, |x, game| libm::exp(5.0 * game_noise(x, game))), "none stands out"),
        ] {
            let found = explain(&job, &trials);
            assert!(found.effects.is_empty() && found.note.contains(why), "{why}: {found:?}");
        }
    }
}

#[test]
fn curves_peak_at_the_best_weights_in_either_direction() {
    for (minimise, sign) in [(true, 1.0), (false, -1.0)] {
        let mut job = JobSpec { minimise, ..spec(4, 1, 100) };
        job.genes[1] = Gene { min: 1e-6, max: 1.0, log_scale: true, ..job.genes[1].clone() };
        job.genes[3].max = job.genes[3].min;
        let bowl = |x: &[f64], _| sign * ((x[0] - 2.0).powi(2) + (x[1].log10() + 4.0).powi(2));
        let found = explain(&job, &search(&job, 400, bowl));
        assert!((peak(&found, 0) - 2.0).abs() < 0.7, "{found:?}");
        assert!((peak(&found, 1).log10() + 4.0).abs() < 0.5, "{found:?}");
        assert_eq!(found.effects[2..], [Effect { gene: 2, ..Effect::default() }]);
    }
}

#[test]
fn a_gene_matters_if_it_only_makes_children_fail_or_be_dropped() {
    let mut job = spec(6, 8, 100);
    job.genes[4].start = Some(0.0);
    let fitness = |x: &[f64], game| match x {
        [_, _, _, _, edge, _] if edge.abs() > 1.0 => f64::NAN,
        _ => x[1] * x[1] + 0.1 * game_noise(x, game),
    };
    let trials = search(&job, 300, fitness);
    for state in [TrialState::Dropped, TrialState::Failed] {
        assert!(trials.iter().any(|trial| trial.state() == state));
    }
    let found = explain(&job, &trials);
    assert_eq!(first(&found, 2), [1, 4]);
    assert!(peak(&found, 4).abs() < 1.0);
}

/// Children drawn evenly from their genes' ranges, ten to a generation.
fn scatter(job: &JobSpec, count: u64, fitness: impl Fn(&[f64]) -> f64) -> Vec<Trial> {
    let mut random = Pcg64Mcg::seed_from_u64(job.seed);
    let trial = |number| {
        let draw = |gene: &Gene| match gene.choices.len() {
            0 => random.random_range(gene.min..=gene.max),
            choices => random.random_range(0..choices) as f64,
        };
        let weights: Vec<f64> = job.genes.iter().map(draw).collect();
        Trial { generation: number / 10, fitness: fitness(&weights), weights, ..Trial::default() }
    };
    (0..count).map(trial).collect()
}

#[test]
fn choices_have_no_order_and_a_gene_counts_only_while_in_use() {
    let mut job = spec(5, 1, 1);
    let choices = (0..5).map(|n| Choice { value: Some(choice::Value::Whole(n)) }).collect();
    job.genes[0] = Gene { max: 4.0, integer: true, choices, ..Gene::default() };
    for gene in &mut job.genes[1..3] {
        gene.when = vec![Condition { gene: 0, weights: vec![1.0, 2.0] }];
    }
    let fitness = |x: &[f64]| {
        [3.0, 9.0, 5.0, 0.0, 7.0][x[0] as usize]
            + if x[0] == 1.0 || x[0] == 2.0 { x[1] } else { 0.0 }
    };
    let found = explain(&job, &scatter(&job, 200, fitness));
    assert_eq!((first(&found, 2), found.effects[2].importance), (vec![0, 1], 0.0));
    assert_eq!(found.effects[0].weights, [0.0, 1.0, 2.0, 3.0, 4.0]);
    assert_eq!(peak(&found, 0), 3.0);
    assert!(peak(&found, 1) < -3.0);
}

#[test]
fn numbers_of_any_size_give_finite_answers() {
    for (range, size) in [(1e100, f64::MAX), (1e-300, 1e-310), (1.0, 1e200)] {
        let mut job = spec(3, 1, 1);
        job.genes.iter_mut().for_each(|gene| (gene.min, gene.max) = (-range, range));
        let found = explain(&job, &scatter(&job, 100, |x| x[1] / range * size));
        assert_eq!((found.effects[0].gene, found.effects[0].importance), (1, 1.0));
        assert!(found.effects[0].standings.iter().all(|share| (0.0..=1.0).contains(share)));
    }
}

#[test]
fn three_genes_are_found_among_five_hundred_from_a_bounded_number_of_trials() {
    let job = spec(500, 1, 1);
    let found = explain(&job, &scatter(&job, 2_100, |x| shaped(SHAPES[0].1, x)));
    assert_eq!((first(&found, 3), found.trials), (MATTER.to_vec(), 2_000));
}

/// Prints the table in `docs/benchmarks/dashboard.md`.
#[test]
#[ignore = "a benchmark"]
fn how_often_the_three_are_found() {
    let seeds = 1_000..1_010;
    for (preset, noise) in PRESETS.into_iter().chain(["hybrid"]).flat_map(|p| [(p, 0.0), (p, 1.0)])
    {
        for count in [50, 100, 300] {
            let mut right = [0; SHAPES.len()];
            let mut silent = 0;
            let mut strays = 0;
            for seed in seeds.clone() {
                let job = job(preset, 12, seed, count);
                for ((_, shape), right) in SHAPES.into_iter().zip(&mut right) {
                    let fitness = |x: &[f64], game| shaped(shape, x) + noise * game_noise(x, game);
                    let found = explain(&job, &search(&job, count, fitness));
                    *right += u32::from(first(&found, 3) == MATTER);
                    silent += u32::from(found.effects.is_empty());
                    let is_stray = |e: &Effect| e.importance > 0.0 && !MATTER.contains(&e.gene);
                    strays += u32::from(found.effects.iter().any(is_stray));
                }
            }
            println!(
                "{preset:?}, noise {noise}, {count} trials: right {right:?} = {}, \
                 too little to tell {silent}, another gene counted {strays}",
                right.iter().sum::<u32>()
            );
        }
    }
    for preset in PRESETS.into_iter().chain(["hybrid"]) {
        let is_fooled = |seed: &u64| {
            let job = job(preset, 12, *seed, 300);
            !explain(&job, &search(&job, 300, game_noise)).effects.is_empty()
        };
        println!(
            "{preset:?}, pure noise: fooled {} of 50",
            (1_000..1_050).filter(is_fooled).count()
        );
    }
    let job = spec(500, 1, 1);
    let falling = |x: &[f64]| x.iter().zip(0..).map(|(x, i)| 0.8f64.powi(i) * x * x).sum();
    let trials = scatter(&job, 2_000, falling);
    let began = std::time::Instant::now();
    let counted = explain(&job, &trials).effects.iter().filter(|e| e.importance > 0.0).count();
    println!("500 genes: {counted} counted in {:.2?}", began.elapsed());
}
