use rand::RngExt;

use crate::seeds::{Stream, generator};
use crate::tests::*;

/// The first player's lead in Elo.
type Game = fn(&[f64], &[f64]) -> f64;

/// The start, at 2 in each gene, is 150 Elo short.
fn climb(a: &[f64], b: &[f64]) -> f64 {
    let gap = |x: &[f64]| bowl(x, Instance::default()) / (4 * x.len()) as f64;
    150.0 * (gap(b) - gap(a))
}

/// Rock, paper, scissors on a disc: whoever is a quarter turn ahead wins.
fn circle(a: &[f64], b: &[f64]) -> f64 {
    30.0 * (a[0] * b[1] - a[1] * b[0])
}

fn play(game: impl Fn(&[f64], &[f64]) -> f64, task: &Task) -> f64 {
    let Batch { weights, opponent, .. } = &*task.players;
    let chance = 1.0 / (1.0 + libm::exp10(-game(weights, opponent) / 400.0));
    let mut random = generator(task.instance.seed, Stream::Start, weights[0].to_bits());
    random.random_bool(chance).into()
}

fn finish(spec: &JobSpec, play: impl FnMut(&Task) -> f64) -> JobStatus {
    let mut study = start(spec);
    play_out(&mut study, play);
    assert_eq!(study.phase(), Phase::Finished);
    study.status()
}

fn champion(spec: &JobSpec, game: Game) -> Champion {
    finish(spec, |task| play(game, task)).champion.unwrap()
}

#[test]
fn it_climbs_within_its_budget_and_plays_no_task_twice() {
    let spec = matches(4, 4000);
    let mut tasks = std::collections::BTreeSet::new();
    let status = finish(&spec, |task| {
        assert!(tasks.insert(format!("{:?}", (&task.players, task.instance))));
        play(climb, task)
    });
    assert!(
        (3990..=4000).contains(&status.evaluations) && tasks.len() as u64 == status.evaluations
    );
    let Champion { weights, test, start, meetings, .. } = status.champion.unwrap();
    assert!(climb(&weights, &[2.0; 4]) > 135.0, "{weights:?}");
    assert!(
        test.unwrap().mean > 0.6 && (test.unwrap().mean + start.unwrap().mean - 1.0).abs() < 1e-9
    );
    assert_eq!(meetings.len(), 3);
}

/// In the game with cycles, the champions and the last leaders that lose to the start by more than 10 Elo,
/// and the worst champion's lead.
fn losers(seeds: std::ops::Range<u64>) -> (usize, usize, f64) {
    let (mut champions, mut leaders) = (Vec::new(), Vec::new());
    for seed in seeds {
        let status = finish(&JobSpec { seed, ..matches(2, 3000) }, |task| play(circle, task));
        let champion = status.champion.unwrap();
        champions.push(circle(&champion.weights, &[2.0; 2]));
        leaders.push(circle(&status.latest.unwrap().leader, &[2.0; 2]));
    }
    let losing = |leads: &[f64]| leads.iter().filter(|lead| **lead < -10.0).count();
    let worst = champions.iter().copied().fold(0.0, f64::min);
    (losing(&champions), losing(&leaders), worst)
}

#[test]
fn in_a_game_with_cycles_the_champion_is_not_beaten_by_the_start() {
    let (champions, leaders, worst) = losers(0..100);
    assert!(champions <= 5 && leaders > 25 && worst > -50.0);
}

/// Prints the figures in `docs/benchmarks/matches.md`, on seeds that no constant was chosen with.
#[test]
#[ignore = "a benchmark"]
fn how_many_champions_a_cycle_leaves_behind_the_start() {
    let (champions, leaders, worst) = losers(100_000..101_000);
    println!("{leaders} last leaders and {champions} champions lose, by up to {worst:.0} Elo");
    assert!(champions < leaders);
}

#[test]
fn an_advantage_of_playing_first_is_nobodys_gain() {
    let stands = |seed: &u64| {
        let champion = champion(&JobSpec { seed: *seed, ..matches(2, 1500) }, |_, _| 300.0);
        assert!((champion.test.unwrap().mean - 0.5).abs() < 0.15);
        champion.weights == [2.0; 2]
    };
    assert!((0..20).filter(stands).count() >= 16);
}

#[test]
fn fixed_opponents_are_trained_and_tested_against() {
    // Only the opponent's own weakness can be used, which self-play never shows.
    let game: Game = |a, b| 60.0 * (a[0] * f64::from(b[1] == 9.0) - b[0] * f64::from(a[1] == 9.0));
    let mut spec = matches(2, 3000);
    let opponent = Opponent { name: "odd".to_owned(), weights: vec![0.0, 9.0] };
    spec.matches.as_mut().unwrap().opponents.push(opponent);
    let Champion { weights, meetings, .. } = champion(&spec, game);
    assert!(weights[0] > 4.0, "{weights:?}");
    assert!(meetings[0].opponent == "odd" && meetings[0].share.unwrap().mean > 0.7);
}

#[test]
fn a_failed_game_is_a_loss_for_neither_side_and_the_search_keeps_clear_of_failures() {
    let by_chance = |task: &Task| if task.instance.seed.is_multiple_of(4) { f64::NAN } else { 0.5 };
    let Champion { weights, challenger, .. } =
        finish(&matches(2, 600), by_chance).champion.unwrap();
    assert_eq!(weights, [2.0; 2]);
    assert!(challenger.and_then(|one| one.gain).is_none_or(|gain| gain.mean == 0.0));

    let status = finish(&matches(2, 4000), |task| {
        let crashes = task.players.weights[0].min(task.players.opponent[0]) < 0.5;
        if crashes { f64::NAN } else { play(climb, task) }
    });
    let weights = status.champion.unwrap().weights;
    assert!(
        status.invalid < 1500 && climb(&weights, &[2.0; 2]) > 60.0,
        "{} {weights:?}",
        status.invalid
    );
}

#[test]
fn whole_numbers_and_choices_are_tuned() {
    let mut spec = matches(1, 4000);
    spec.genes = vec![whole("n", -5.0, 5.0), choice("c", 4)];
    let spec = starting_at(spec, 2.0);
    assert_eq!(champion(&spec, climb).weights, [0.0, 0.0]);
}

#[test]
fn a_larger_budget_extends_a_job_that_has_finished() {
    let spec = matches(2, 300);
    let mut study = start(&spec);
    play_out(&mut study, |task| play(climb, task));
    study.set_limits(Limits { evaluations: Some(2000), ..spec.limits.unwrap() }, false);
    play_out(&mut study, |task| play(climb, task));
    assert!((1990..=2000).contains(&study.status().evaluations));
    assert!(climb(&best(&study), &[2.0; 2]) > 100.0);
}
