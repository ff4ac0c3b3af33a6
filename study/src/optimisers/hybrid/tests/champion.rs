//! Who is champion, and how far its score can be trusted.

use super::*;

#[test]
fn a_start_that_cannot_be_beaten_stands_and_its_challenger_is_kept() {
    // Steeper on one side, so that a crowd settles off the optimum.
    let lopsided = |x: &[f64], at| {
        x.iter().map(|x| gap(&[*x]) * if *x > 1.0 { 6.0 } else { 1.0 }).sum::<f64>()
            + own_noise(x, at)
    };
    let stands = count(40, |seed| {
        let found = champion(&starting_at(job(6, 1000, *seed), 1.0), lopsided);
        let challenger = found.challenger.unwrap();
        assert!(challenger.weights != [1.0; 6] && challenger.lead.and(challenger.gain).is_some());
        assert_eq!(found.generation == 0, found.weights == [1.0; 6]);
        found.generation == 0 && found.test == found.start
    });
    assert!(stands >= 37, "{stands}");
}

#[test]
fn a_small_gain_gets_the_games_that_it_takes_to_show() {
    // The start is 0.27 deviations short, which a playoff of a hundredth of the budget would miss.
    let beaten = count(20, |seed| {
        champion(&starting_at(job(3, 3000, *seed), 0.7), noisy_gap).generation > 0
    });
    assert!(beaten >= 18, "{beaten}");
}

#[test]
fn in_mid_job_the_champion_is_the_best_so_far() {
    for preset in ["hybrid", "cma-es"] {
        for spec in [job(4, 5000, 1), starting_at(job(4, 5000, 1), -2.5)] {
            let mut study = start(&JobSpec { preset: preset.to_owned(), ..spec });
            while study.status().generations() < 14 {
                for task in tasks_of(&mut study) {
                    let score = noisy_gap(&task.players.weights, task.instance);
                    study.tell(task.id, &Outcome { score, ..Outcome::default() });
                }
            }
            let JobStatus { champion, latest, .. } = study.status();
            assert_eq!(champion.unwrap().weights, latest.unwrap().leader, "{preset}");
        }
    }
}

#[test]
fn failures_by_chance_bar_nobody() {
    let flaky = |x: &[f64], at| {
        if own_seed(x, at).is_multiple_of(50) { f64::NAN } else { noisy_gap(x, at) }
    };
    for seed in 0..40 {
        let found = champion(&starting_at(job(4, 1000, seed), -2.0), flaky);
        // The start leaves 36.
        assert!(found.barred.is_empty() && gap(&found.weights) < 0.5, "seed {seed}: {found:?}");
    }
}

#[test]
fn failures_beyond_chance_bar_a_finalist_and_the_champion_says_so() {
    // The last leader fails every other game of the playoff, and so the fittest child stands in.
    let mut study = start(&limited(&starting_at(job(1, 9000, 0), -3.0), |l| l.generations = 40));
    play_out(&mut study, |Task { id, players, instance, .. }| match id.purpose {
        Purpose::Playoff { finalist: 0, .. } if id.game % 2 == 0 => f64::NAN,
        _ => noisy_gap(&players.weights, *instance),
    });
    let JobStatus { champion: Some(found), latest: Some(last), .. } = study.status() else {
        panic!()
    };
    let [Barred { generation: 40, games, failures, rival_failures: 0 }] = found.barred[..] else {
        panic!("{found:?}")
    };
    assert!(failures == games.div_ceil(2) && failures >= 5);
    assert!(found.weights != last.leader && gap(&found.weights) < 4.0);

    let broken_start = |x: &[f64], at| if x[0] == -3.0 { f64::NAN } else { noisy_gap(x, at) };
    let found = champion(&starting_at(job(1, 600, 0), -3.0), broken_start);
    assert!(gap(&found.weights) < 0.1 && found.barred[0].generation == 0, "{found:?}");
}

#[test]
fn training_remembers_disasters_for_every_preset() {
    let fitness = |x: &[f64], at| {
        noisy_gap(x, at) + if own_seed(x, at).is_multiple_of(40) { 1e3 } else { 0.0 }
    };
    for preset in ["hybrid", "cma-es"] {
        let spec = JobSpec { preset: preset.to_owned(), ..starting_at(job(2, 2000, 1), 0.0) };
        let Disasters { count, games, mean, usual } =
            run(&spec, fitness).status().disasters.unwrap();
        assert!((25..70).contains(&(games / count)), "{count} of {games}");
        assert!((mean - usual - 1e3).abs() < 50.0);
        assert_eq!(run(&spec, noisy_gap).status().disasters, None);
    }
}

#[test]
fn the_tests_interval_covers_the_truth_95_times_in_100() {
    let mut covered = [0, 0];
    for seed in 0..200 {
        let found = champion(&starting_at(job(3, 960, seed), 0.6), noisy_gap);
        let truth = gap(&found.weights);
        let challenger = found.challenger.unwrap();
        let gain = gap(&challenger.weights) - gap(&[0.6; 3]);
        let figures = [(found.test, truth), (challenger.gain, gain)];
        for (covered, (score, truth)) in covered.iter_mut().zip(figures) {
            let Score { mean, stderr, games, .. } = score.unwrap();
            // Student's t, to two terms.
            *covered +=
                i32::from((mean - truth).abs() < (1.96 + 2.4 / f64::from(games - 1)) * stderr);
        }
    }
    // 190, with a standard deviation of 3.
    assert!(covered.iter().all(|covered| (183..=197).contains(covered)), "{covered:?}");
}
