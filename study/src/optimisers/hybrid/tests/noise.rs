//! When a job may say that it has no noise.

use super::*;

fn is_noisy(status: &JobStatus) -> Option<bool> {
    status.sizes.unwrap().noisy
}

#[test]
fn no_noise_is_claimed_only_once_the_champion_has_repeated() {
    let mut study = start(&job(2, 300, 1));
    let mut repeats = Vec::new();
    while let Some(task) = tasks_of(&mut study).first().cloned() {
        assert_eq!(is_noisy(&study.status()), None);
        if matches!(task.id.purpose, Purpose::Repeat { .. }) {
            repeats.push(task.players.weights.clone());
        }
        study.tell(task.id, &Outcome { score: gap(&task.players.weights), ..Outcome::default() });
        study.ask_again();
    }
    assert_eq!(is_noisy(&study.status()), Some(false));
    assert_eq!(repeats, vec![best(&study); 12]);
    assert!(gap(&best(&study)) < 1e-8);
}

#[test]
fn noise_in_one_choice_is_found_and_that_choice_is_not_crowned() {
    let fitness =
        |x: &[f64], at| gap(&x[..1]) + if x[1] == 2.0 { 1.0 + 3.0 * own_noise(x, at) } else { 0.0 };
    let mut others = 0;
    for seed in 0..40 {
        let mut spec = job(1, 200, seed);
        spec.genes.push(choice("k", 3));
        let Champion { weights, test, .. } = champion(&spec, fitness);
        let test = test.unwrap();
        assert_eq!(test.stderr > 0.0, weights[1] == 2.0, "seed {seed}");
        others += usize::from(weights[1] != 2.0 && test.mean < 0.5);
    }
    // The budget plays that choice about 30 times, which tells it apart by under two standard errors.
    assert!(others >= 33, "{others}");
}

#[test]
fn disasters_in_a_tenth_of_the_games_are_noise_whether_or_not_siblings_share_them() {
    let shared: fn(&[f64], Instance) -> u64 = |_, instance| instance.seed;
    for luck in [shared, own_seed] {
        let fitness = |x: &[f64], at| gap(x) + if luck(x, at) % 10 == 0 { 1000.0 } else { 0.0 };
        let found = count(20, |seed| is_noisy(&finish(&job(2, 300, *seed), fitness)) == Some(true));
        assert!(found >= 19, "{found}");
    }
}

#[test]
fn a_champion_that_does_not_repeat_sends_the_job_on_as_a_noisy_one() {
    // The job says that there is none, so only the finale can find it.
    let declared = JobSpec { noisy: Some(false), ..starting_at(job(2, 1500, 1), 0.0) };
    let with_target = limited(&declared, |limits| limits.target = Some(-1.0));
    let few_points = with_genes(vec![whole("n", -3.0, 3.0)], declared.clone());
    for spec in [with_target, few_points] {
        let mut study = run(&spec, noisy_gap);
        let status = study.status();
        assert_eq!((is_noisy(&status), study.phase()), (Some(true), Phase::Finished));
        assert!(study.take_trials().len() > 100 && gap(&best(&study)) < 0.3);
    }

    // With no budget left it says so, and goes on when it is given more.
    let mut study = run(&declared, noisy_gap);
    let late = study.status().champion.unwrap();
    assert!(late.found_noise_late && late.test.unwrap().stderr > 0.0);
    assert_eq!((is_noisy(&study.status()), study.status().evaluations), (Some(true), 1500));
    study.set_limits(Limits { evaluations: Some(3000), ..declared.limits.unwrap() }, false);
    play_out(&mut study, |task| noisy_gap(&task.players.weights, task.instance));
    assert!(!study.status().champion.unwrap().found_noise_late && gap(&best(&study)) < 0.05);
}

#[test]
fn a_budget_as_large_as_the_space_tries_nearly_every_point() {
    let spec = with_genes(vec![whole("a", 0.0, 4.0), choice("b", 4)], job(0, 20, 1));
    let trials = run(&spec, |x, _| gap(x)).take_trials();
    let points: BTreeSet<_> =
        trials.iter().map(|t| own_seed(&t.weights, Instance::default())).collect();
    assert_eq!(points.len(), 18);
}

#[test]
fn a_narrow_region_that_works_is_found_and_a_broken_program_is_given_up() {
    let spec =
        |seed| with_genes(vec![whole("x", 0.0, 99.0), whole("y", 0.0, 99.0)], job(0, 300, seed));
    let crash_below = |least: f64, spec: &JobSpec| {
        let mut study = start(spec);
        while let Some(task) = tasks_of(&mut study).first().cloned() {
            let failed = task.players.weights[0] < least;
            let score = if failed { f64::NAN } else { task.players.weights[1] };
            study.tell(task.id, &Outcome { score, failed, ..Outcome::default() });
            study.ask_again();
            if study.phase() == Phase::Barren {
                break;
            }
        }
        study
    };
    for seed in 0..20 {
        assert_eq!(best(&crash_below(90.0, &spec(seed)))[1], 0.0, "seed {seed}");
    }
    let broken = crash_below(100.0, &spec(0));
    assert_eq!((broken.phase(), broken.status().champion), (Phase::Barren, None));
    assert!(broken.status().evaluations <= 32);
}
