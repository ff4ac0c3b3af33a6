//! What the search finds under noise.

use super::*;

#[test]
fn ranges_that_are_far_too_wide_cost_little_and_a_larger_budget_does_better() {
    let left = |reach: f64, budget| {
        mean(8, |seed| {
            let mut spec = starting_at(job(6, budget, seed), 0.5);
            spec.genes.iter_mut().for_each(|gene| (gene.min, gene.max) = (-reach, reach));
            // Far from the optimum, every game is simply lost.
            let fitness = |x: &[f64], instance| gap(x).min(6.0) + own_noise(x, instance);
            gap(&champion(&spec, fitness).weights)
        })
    };
    let [right, wide, longer] = [left(2.0, 1500), left(20.0, 1500), left(20.0, 9000)];
    // The start leaves 1.5.
    assert!(right < 0.1 && wide < 0.1 && longer < wide / 2.0, "{right} {wide} {longer}");
}

#[test]
fn it_narrows_when_nearly_every_child_loses_every_game() {
    let won = |x: &[f64], at| -f64::from(u8::from(own_noise(x, at) > gap(x) - 1.0));
    for seed in 0..20 {
        let mut spec = starting_at(job(4, 4000, seed), 0.5);
        spec.genes.iter_mut().for_each(|gene| (gene.min, gene.max) = (-30.0, 30.0));
        let left = gap(&champion(&spec, won).weights);
        assert!(left < 0.25, "seed {seed}: {left}");
    }
}

#[test]
fn each_gene_gets_its_own_width() {
    let fitness =
        |x: &[f64], instance| 100.0 * gap(&x[..1]) + gap(&x[1..]) + own_noise(x, instance);
    let status = finish(&starting_at(job(4, 4000, 1), 0.9), fitness);
    let spread = status.latest.unwrap().spread;
    assert!(spread[1..].iter().all(|wide| (4.0..25.0).contains(&(wide / spread[0]))), "{spread:?}");
}

#[test]
fn the_widths_never_collapse_on_any_number_of_threads() {
    for (threads, order) in
        [1, 128, 1024].into_iter().flat_map(|n| [(n, Order::Birth), (n, Order::Arrival)])
    {
        let spec = on_threads(threads, order, starting_at(job(8, 20_000, 1), 3.0));
        let (mut study, _) = race(&spec, |task| {
            // Better children take longer, as in a game that is played until it is lost.
            let loss = noisy_gap(&task.players.weights, task.instance);
            (loss, libm::exp(-loss.min(3.0) / 2.0))
        });
        let records = study.take_generations();
        let later = &records[records.len() / 2..];
        // At a width of 0.05, all genes together cost a fiftieth of the noise.
        assert!(later.iter().flat_map(|record| &record.spread).all(|width| *width > 0.05));
        assert!(gap(&best(&study)) < 0.1, "{threads} {order:?} {}", gap(&best(&study)));
    }
}

#[test]
fn the_mean_improves_where_the_usual_game_would_mislead() {
    // A larger x usually scores better, and makes a disaster more likely. The best mean is at 1.
    let fitness = |x: &[f64], instance| {
        let chance = (6.0 + x[0] + gap(x)) / 100.0;
        let is_struck = ((own_seed(x, instance) % 10_000) as f64) < 10_000.0 * chance;
        100.0 * f64::from(u8::from(is_struck)) - x[0] + 0.1 * own_noise(x, instance)
    };
    let found =
        mean(8, |seed| champion(&starting_at(job(1, 8000, seed), -2.0), fitness).weights[0]);
    assert!((found - 1.0).abs() < 0.25, "{found}");
}

#[test]
fn heavy_tails_and_penalties_do_not_throw_it() {
    type Fitness = fn(&[f64], Instance) -> f64;
    // Student's t with two degrees of freedom has no variance.
    let student: Fitness = |x, at| {
        gap(x) + own_noise(x, at) / libm::hypot(own_noise(&x[1..], at), own_noise(&x[2..], at))
    };
    let run_times: Fitness = |x, at| {
        libm::exp(2.0 * own_noise(&[], at) + 0.3 * own_noise(x, at) + gap(x).min(9.0) / 2.0)
    };
    let penalties: Fitness = |x, at| if x[0] > 1.6 { 1e9 } else { noisy_gap(x, at) };
    for (case, fitness) in [student, run_times, penalties].into_iter().enumerate() {
        let leader =
            |seed| finish(&starting_at(job(4, 3000, seed), 0.0), fitness).latest.unwrap().leader;
        let left = mean(8, |seed| gap(&leader(seed)));
        // The start leaves 4.
        assert!(left < 0.25, "case {case}: {left}");
    }
}

#[test]
fn scores_may_be_of_any_size() {
    let spec = starting_at(job(3, 600, 1), 0.0);
    for power in [0, 660, -660] {
        let found = champion(&spec, |x, instance| libm::ldexp(noisy_gap(x, instance), power));
        assert!(gap(&found.weights) < 0.2, "2^{power}: {found:?}");
    }
}

#[test]
fn among_a_few_alternatives_the_games_go_to_those_that_may_be_best() {
    // One is better by 0.3 deviations, and one is hopeless.
    let fitness = |x: &[f64], at| [0.0, 3.0, 0.0, -0.3, 0.0][x[0] as usize] + own_noise(x, at);
    let spec = |seed| with_genes(vec![choice("c", 5)], job(0, 1000, seed));
    let found = count(100, |seed| champion(&spec(*seed), fitness).weights == [3.0]);
    assert!(found >= 97, "{found}");
    let trials = run(&spec(0), fitness).take_trials();
    assert!(trials.iter().filter(|trial| trial.weights == [1.0]).count() < 30);
}

#[test]
fn every_kind_of_gene_is_tuned_together() {
    let real = |name: &str, min, max| Gene { name: name.to_owned(), min, max, ..Gene::default() };
    let when = vec![Condition { gene: 0, weights: vec![2.0] }];
    let genes = vec![
        Gene { start: Some(0.0), ..choice("c", 3) },
        Gene { start: Some(-5.0), ..whole("n", -9.0, 9.0) },
        Gene { start: Some(0.0), step: 0.25, ..real("stepped", -2.0, 4.0) },
        Gene { start: Some(1.0), log_scale: true, ..real("rate", 1e-4, 10.0) },
        Gene { start: Some(0.5), when, ..real("conditional", -3.0, 3.0) },
        Gene { start: Some(0.0), ..whole("bit", 0.0, 1.0) },
    ];
    let truth = |x: &[f64]| {
        let conditional = if x[0] == 2.0 { gap(&x[4..5]) } else { 1.5 };
        conditional + gap(&[x[1] - 2.0, x[2], libm::log10(x[3]) + 3.0, x[5]])
    };
    for seed in 0..8 {
        let spec = with_genes(genes.clone(), job(0, 3000, seed));
        let found = champion(&spec, |x, instance| truth(x) + own_noise(x, instance)).weights;
        assert!(
            [found[0], found[1], found[5]] == [2.0, 3.0, 1.0] && truth(&found) < 0.2,
            "{found:?}"
        );
    }
}

#[test]
fn cma_es_takes_over_while_noise_fades_and_hands_back_when_it_does_not() {
    // The genes interact, which widths alone cannot follow.
    let valley = |x: &[f64]| 1e3 * (x[0] - x[1]) * (x[0] - x[1]) + gap(x);
    let fading = |x: &[f64], at| valley(x) * libm::exp(0.3 * own_noise(x, at));
    let mut started = starting_at(job(3, 3000, 1), -3.0);
    started.genes[1].start = Some(3.0);
    for spec in [job(3, 3000, 1), started] {
        let left = valley(&champion(&spec, fading).weights);
        assert!(left < 1e-6, "{left}");
    }
    // CMA-ES has an odd population under noise, and pairs an even one.
    let population = finish(&job(3, 6000, 1), noisy_gap).sizes.unwrap().population;
    assert_eq!(population, 38);
}

#[test]
fn any_budget_is_kept_and_nearly_spent() {
    for budget in (8..120).step_by(3) {
        for spec in [job(3, budget, budget), starting_at(job(3, budget, budget), 0.0)] {
            for fitness in [noisy_gap, |x: &[f64], _| gap(x)] {
                let status = finish(&spec, fitness);
                assert!(status.evaluations + 6 >= budget, "{} of {budget}", status.evaluations);
                assert!(status.champion.unwrap().test.unwrap().games > 0, "{budget}");
            }
        }
    }
}

#[test]
fn a_job_with_no_budget_ends_the_same_whether_or_not_it_was_extended() {
    let spec = |generations| {
        limited(&starting_at(job(3, 0, 1), 0.0), |limits| {
            *limits = Limits { generations, evaluations: None, ..*limits };
        })
    };
    let mut study = run(&spec(10), noisy_gap);
    study.set_limits(spec(30).limits.unwrap(), false);
    play_out(&mut study, |task| noisy_gap(&task.players.weights, task.instance));
    assert_eq!(study.status(), run(&spec(30), noisy_gap).status());
}
