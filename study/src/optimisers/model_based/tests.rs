use crate::seeds::{Stream, generator, normal};
use crate::tests::*;
use crate::{open, resolve};

/// The fitness first, and then any other scores, which are called `a`, `b` and so on.
type Scoring = fn(&[f64], Instance) -> Vec<f64>;

fn outcome(scores: &[f64]) -> Outcome {
    let named = ('a'..).map(String::from).zip(scores.iter().copied());
    Outcome { score: scores[0], scores: named.collect(), ..Outcome::default() }
}

fn finish(spec: &JobSpec, scoring: impl Fn(&[f64], Instance) -> Vec<f64>) -> Box<dyn Study> {
    let mut study = start(&resolve(spec.clone()));
    while let tasks @ [_, ..] = &tasks_of(&mut study)[..] {
        for task in tasks {
            study.tell(task.id, &outcome(&scoring(&task.players.weights, task.instance)));
        }
    }
    assert_eq!(study.phase(), Phase::Finished);
    assert!(Some(study.status().evaluations) <= spec.limits.unwrap().evaluations);
    study
}

fn champion(spec: &JobSpec, scoring: impl Fn(&[f64], Instance) -> Vec<f64>) -> Champion {
    finish(spec, scoring).status().champion.unwrap()
}

/// The squared distance from the point that has `at` for every gene.
fn from(at: f64, x: &[f64]) -> f64 {
    x.iter().map(|x| (x - at) * (x - at)).sum()
}

fn noise(x: &[f64], instance: Instance, score: u64) -> f64 {
    normal(&mut generator(instance.seed, Stream::Start, x[0].to_bits() ^ score))
}

/// Two of any number of genes matter, and the best is 0 at (1, 1).
fn banana(x: &[f64], _: Instance) -> Vec<f64> {
    vec![libm::log1p(from(x[0] * x[0] / 4.0 + 0.75, &x[1..2]) * 4.0 + from(1.0, &x[..1]))]
}

#[test]
fn auto_chooses_by_the_budget_and_by_what_the_job_has() {
    let earlier_trials = vec![Trial { weights: vec![0.0; 2], ..Trial::default() }];
    for (job, preset) in [
        (quiet(2, 150), "bayesian"),
        (quiet(2, 151), "hybrid"),
        (quiet(41, 100), "hybrid"),
        (JobSpec { is_told: true, ..quiet(2, 5000) }, "bayesian"),
        (JobSpec { earlier_trials, ..quiet(2, 5000) }, "bayesian"),
        (JobSpec { goals: vec![minimised("a")], ..quiet(2, 5000) }, "hybrid"),
        (JobSpec { goals: vec![at_most("b", 1.0)], ..quiet(2, 50) }, "pareto"),
    ] {
        assert_eq!(resolve(job).preset, preset);
    }
    let limited = with_goals(quiet(2, 50), [at_most("b", 1.0)]);
    let refusal = crate::check(&JobSpec { preset: "cma-es".into(), ..limited }).unwrap_err();
    assert!(refusal.cause.contains("takes no limits"), "{refusal}");
}

#[test]
fn with_few_evaluations_it_beats_evolution_on_one_thread_and_on_eight() {
    for parallel in [1, 8] {
        let gap = |preset: &str| {
            let job = |seed| JobSpec { seed, parallel, preset: preset.into(), ..auto(6, 45, None) };
            (0..3)
                .map(|seed| champion(&job(seed), banana).test.unwrap().mean)
                .product::<f64>()
                .cbrt()
        };
        assert!(gap("bayesian") < gap("hybrid") / 3.0, "{} {}", gap("bayesian"), gap("hybrid"));
    }
}

#[test]
fn it_trains_every_kind_of_gene_and_tries_no_point_twice() {
    let when = vec![Condition { gene: 0, weights: vec![2.0] }];
    let rate =
        Gene { name: "rate".into(), min: 1e-4, max: 1.0, log_scale: true, when, ..Gene::default() };
    let genes = vec![choice("kind", 4), whole("depth", 1.0, 20.0), rate];
    let loss = |x: &[f64], _| {
        vec![
            from(13.0, &x[1..2]) / 50.0
                + if x[0] == 2.0 { from(-2.0, &[x[2].log10()]) } else { 1.0 },
        ]
    };
    let mut study = finish(&JobSpec { genes, parallel: 3, ..quiet(1, 60) }, loss);
    let weights = best(&study);
    assert!(weights[..2] == [2.0, 13.0] && (0.008..0.012).contains(&weights[2]), "{weights:?}");
    let tried = Vec::from_iter(study.take_trials().into_iter().map(|trial| trial.weights));
    assert!(tried.iter().enumerate().all(|(at, weights)| !tried[..at].contains(weights)));
}

#[test]
fn a_small_space_is_used_up_without_noise_and_played_again_with_it() {
    let job = JobSpec { genes: vec![choice("kind", 3), whole("n", 0.0, 1.0)], ..auto(1, 60, None) };
    let status = finish(&job, |x, _| vec![from(1.0, x)]).status();
    assert!(status.ending() == Ending::Exhausted && status.evaluations < 12, "{status:?}");
    let study = finish(&job, |x, at| vec![from(1.0, x) + 0.3 * noise(x, at, 0)]);
    assert!(best(&study) == [1.0, 1.0] && study.status().evaluations > 55);
}

#[test]
fn it_learns_where_the_program_fails() {
    let loss = |x: &[f64], _| vec![if x[0] + x[1] > 0.0 { f64::NAN } else { from(-1.0, x) }];
    let status = finish(&quiet(2, 50), loss).status();
    assert!(status.invalid < 14, "{}", status.invalid);
    assert!(status.champion.unwrap().test.unwrap().mean < 0.01);
}

#[test]
fn under_noise_the_champion_is_the_models_choice_and_is_tested() {
    let job = starting_at(auto(3, 120, None), 3.0);
    let status = finish(&job, |x, at| vec![from(1.0, x) + noise(x, at, 0)]).status();
    let champion = status.champion.unwrap();
    assert_eq!(status.sizes.unwrap().noisy, Some(true));
    assert!(
        from(1.0, &champion.weights) < 1.0 && champion.gain.unwrap().mean < -8.0,
        "{champion:?}"
    );
}

#[test]
fn evolution_takes_over_in_a_larger_budget_and_in_one_that_is_extended() {
    let job = resolve(quiet(3, 30));
    let mut study = finish(&job, |x, _| vec![from(1.0, x)]);
    study.set_limits(limited(&job, |all| all.evaluations = Some(600)).limits.unwrap(), false);
    play_out(&mut study, |task| from(1.0, &task.players.weights));
    assert!(from(1.0, &best(&study)) < 1e-15, "{:?}", best(&study));
    assert!(study.take_generations().len() < 250);
}

fn after(earlier: &JobSpec, scoring: Scoring, job: JobSpec) -> JobSpec {
    let trials = finish(earlier, scoring).take_trials().into_iter();
    let bare = |Trial { weights, fitness, scores, .. }| Trial {
        weights,
        fitness,
        scores,
        ..Trial::default()
    };
    JobSpec { earlier_trials: trials.map(bare).collect(), ..job }
}

#[test]
fn earlier_trials_give_a_head_start_even_if_the_program_has_changed() {
    let (earlier, job) = (JobSpec { preset: "random".into(), ..quiet(3, 40) }, quiet(3, 12));
    let informed = after(&earlier, |x, _| vec![from(1.0, x)], job.clone());
    let changes: [Scoring; 2] = [|x, _| vec![from(1.0, x)], |x, _| vec![30.0 + from(1.3, x)]];
    for (scoring, least) in changes.into_iter().zip([0.0, 30.0]) {
        let gap = |job| champion(job, scoring).test.unwrap().mean - least;
        assert!(gap(&informed) < gap(&job) / 5.0, "{} {}", gap(&informed), gap(&job));
    }
}

fn two_bowls(x: &[f64], _: Instance) -> Vec<f64> {
    vec![from(-1.0, x), from(1.0, x)]
}

fn with_front(spec: JobSpec) -> JobSpec {
    with_goals(spec, [minimised("a"), minimised("b")])
}

#[test]
fn an_earlier_front_stands_if_its_scores_repeat() {
    let job = after(&with_front(quiet(2, 60)), two_bowls, with_front(quiet(2, 10)));
    assert!(champion(&job, two_bowls).front.len() > 30);
    let changed = champion(&job, |x, _| vec![from(-1.0, x) + 1.0, from(1.0, x)]).front;
    assert!(
        changed.iter().all(|member| member.scores["a"].mean == from(-1.0, &member.weights) + 1.0)
    );
}

/// The least of `a` within the limit on `b` is 2 at (0, 0), if that is 2.
fn limited_bowl(budget: u64, limit: f64) -> JobSpec {
    with_goals(auto(2, budget, None), [minimised("a"), at_most("b", limit)])
}

#[test]
fn a_limit_that_is_active_at_the_optimum_is_met() {
    let Champion { scores, front, .. } = champion(&limited_bowl(200, 2.0), two_bowls);
    assert!(scores["b"].mean <= 2.0 && scores["a"].mean < 2.002 && front.is_empty(), "{scores:?}");
}

#[test]
fn a_limit_that_nothing_keeps_gives_the_nearest() {
    let Champion { scores, .. } = champion(&limited_bowl(60, -1.0), two_bowls);
    assert!(scores["b"].mean < 0.01, "{scores:?}");
}

#[test]
fn under_noise_a_limit_is_kept_in_the_test_and_in_truth() {
    for seed in 0..3 {
        // Only the limited score shows the noise.
        let noisy = |x: &[f64], at| vec![from(-1.0, x), from(1.0, x) + 0.5 * noise(x, at, 1)];
        let job = starting_at(JobSpec { seed, ..limited_bowl(160, 2.0) }, -1.0);
        let Champion { weights, scores, gain, .. } = champion(&job, noisy);
        assert!(scores["b"].mean <= 2.0 && scores["b"].games > 8 && gain.unwrap().mean > 0.0);
        assert!(from(1.0, &weights) <= 2.0 && from(-1.0, &weights) < 3.2, "{weights:?}");
    }
}

fn assert_none_is_beaten(front: &[Member]) {
    let means = |member: &Member| ["a", "b"].map(|name| member.scores[name].mean);
    let is_in_order = |pair: &[Member]| {
        let ([a, b], [next_a, next_b]) = (means(&pair[0]), means(&pair[1]));
        a < next_a && b > next_b
    };
    assert!(front.windows(2).all(is_in_order), "{front:?}");
}

#[test]
fn a_front_covers_the_line_between_two_optima_as_far_as_a_limit_allows() {
    let job = with_goals(quiet(3, 200), [minimised("a"), minimised("b"), at_most("c", 0.5)]);
    let Champion { front, weights, .. } =
        champion(&job, |x, _| vec![from(-1.0, x), from(1.0, x), x[0]]);
    assert_none_is_beaten(&front);
    let (first, last) = (&front[0], &front[front.len() - 1]);
    assert!(front.len() > 50 && first.scores["a"].mean < 0.01 && last.scores["b"].mean < 0.3);
    assert!(front.iter().all(|member| member.weights[0] <= 0.5) && from(0.0, &weights) < 0.2);
}

#[test]
fn under_noise_a_fronts_scores_are_from_games_that_training_never_saw() {
    let seeds = std::cell::RefCell::new(Vec::new());
    let noisy = |x: &[f64], at: Instance| {
        seeds.borrow_mut().push(at.seed);
        vec![from(-1.0, x) + noise(x, at, 0), from(1.0, x) + noise(x, at, 1)]
    };
    let mut study = finish(&with_front(auto(2, 300, None)), noisy);
    let Champion { front, test_instances, .. } = study.status().champion.unwrap();
    assert_none_is_beaten(&front);
    let trained = study.take_trials().iter().map(|trial| trial.games as usize).sum();
    assert!(test_instances.iter().all(|game| !seeds.borrow()[..trained].contains(&game.seed)));
    assert!(
        front.len() >= 3
            && front.iter().all(|one| one.scores["a"].games as usize == test_instances.len())
    );
    assert!(front.iter().all(|one| (one.weights[0] - one.weights[1]).abs() < 1.5), "{front:?}");
}

#[test]
fn noise_that_only_the_finale_finds_is_said_and_any_budget_gives_an_answer() {
    let noisy = |x: &[f64], at| vec![from(-1.0, x), from(1.0, x) + noise(x, at, 1)];
    let late = champion(&with_front(quiet(2, 20)), noisy);
    assert!(late.found_noise_late && !late.test_scores.is_empty());
    for (budget, job) in (8..20)
        .flat_map(|n| [with_front(auto(2, n, None)), limited_bowl(n, 2.0)].map(|job| (n, job)))
    {
        let champion = champion(&starting_at(job, 2.0), noisy);
        assert!(champion.test.unwrap().games > 0 && !champion.test_scores.is_empty(), "{budget}");
        assert_eq!(champion.scores.len(), 2, "{budget}");
    }
}

#[test]
fn it_goes_on_from_whatever_it_saves_in_any_order_of_outcomes() {
    let noisy: Scoring = |x, at| vec![from(-1.0, x) + noise(x, at, 0), from(1.0, x)];
    let wide = |job| on_threads(4, Order::Birth, job);
    for (job, scoring) in [
        (resolve(wide(auto(2, 30, None))), banana as Scoring),
        (wide(with_front(auto(2, 40, None))), noisy),
        (wide(limited_bowl(30, 2.0)), two_bowls),
    ] {
        let mut study = start(&job);
        while let Some(task) = tasks_of(&mut study).last() {
            study.tell(task.id, &outcome(&scoring(&task.players.weights, task.instance)));
            study = open(&job, Some(&study.save()), study.arrays()).unwrap();
        }
        assert_eq!(study.status(), finish(&job, scoring).status());
    }
}

#[test]
fn a_run_that_has_stalled_gives_way_to_others_and_the_best_of_all_is_kept() {
    // A wide well of depth 1 holds the middle, and one of depth 2 lies in a corner.
    let well = |at: f64, width: f64, x: &[f64]| libm::exp(-from(at, x) / width);
    let depth = |x: &[f64], _| vec![-well(0.0, 9.0, x).max(2.0 * well(3.5, 1.0, x)), x[0]];
    let mut study = finish(&with_goals(quiet(2, 600), [minimised("a"), at_most("b", 4.9)]), depth);
    assert!(from(3.5, &best(&study)) < 1e-4, "{:?}", best(&study));
    assert!(study.take_generations().last().unwrap().restarts >= 2);
}
