//! Seeded schedules of faults. In birth order each must end as if there had been none, and in
//! arrival order as if its children had arrived in the same order without them.

mod chaos;

use genitor_proto::{Algorithm, Champion, Choice, Gene, Goal, Opponent, Order, Trial, choice, mix};
use genitor_study::{Purpose, Study, Task};

use self::chaos::{Seen, endure};
use super::jobs::{auto, bowl, matches, play_out, scored, start, tasks_of, with_arrays};
use super::*;

type Fitness = fn(&[f64], Instance) -> f64;

/// All that a job leaves behind.
#[derive(Debug)]
struct Stored {
    champion: Option<Champion>,
    evaluations: u64,
    history: Vec<Generation>,
    trials: Vec<Trial>,
}

/// A figure that is not a number equals itself here.
impl PartialEq for Stored {
    fn eq(&self, other: &Self) -> bool {
        let text =
            |stored: &Self| format!("{:?}", (&stored.champion, &stored.history, &stored.trials));
        self.evaluations == other.evaluations && text(self) == text(other)
    }
}

impl From<Box<dyn Study>> for Stored {
    fn from(mut study: Box<dyn Study>) -> Self {
        let JobStatus { champion, evaluations, .. } = study.status();
        Self {
            champion,
            evaluations,
            history: study.take_generations(),
            trials: study.take_trials(),
        }
    }
}

/// A job that no number of failed tasks can fail.
fn patient(name: &str, mut spec: JobSpec) -> JobSpec {
    spec.limits.as_mut().unwrap().retries = 100;
    spec.test.iter_mut().for_each(|test| test.count = 4);
    JobSpec { name: name.to_owned(), ..spec }
}

fn sized(preset: &str, order: Order, budget: u64) -> JobSpec {
    let (preset, order) = (preset.to_owned(), order.into());
    patient("sized", JobSpec { preset, parallel: 4, order, ..auto(2, budget, None) })
}

/// Small `hybrid` jobs: with pairs, surveys, a bandit, duels and failures; with noise that only the
/// finale finds; with noise that fades; and without.
fn hybrid_jobs(order: Order) -> [(JobSpec, Fitness); 4] {
    let [mut mixed, mut late, fading, quiet] =
        [220, 120, 100, 80].map(|n| sized("hybrid", order, n));
    let choices = [0, 1, 2].map(|n| Choice { value: Some(choice::Value::Whole(n)) }).into();
    let name = "choice".to_owned();
    mixed.genes.push(Gene { name, max: 2.0, integer: true, choices, ..Gene::default() });
    mixed.genes.iter_mut().for_each(|gene| gene.start = Some(1.0));
    mixed.limits.as_mut().unwrap().target = Some(-1e9);
    late.genes.truncate(1);
    (late.genes[0].integer, late.genes[0].start, late.noisy) = (true, Some(2.0), Some(false));
    [
        (mixed, |x, at| if at.seed.is_multiple_of(19) { f64::INFINITY } else { noisy_bowl(x, at) }),
        (late, noisy_bowl),
        (fading, |x, at| bowl(x, at) * (1.0 + (at.seed % 7) as f64)),
        (quiet, bowl),
    ]
}

/// Small `cma-es` jobs that find out about noise, fit models, restart and validate.
fn cma_es_jobs(order: Order) -> [(JobSpec, Fitness); 2] {
    let [mut quiet, mut noisy] = [170, 130].map(|budget| sized("cma-es", order, budget));
    (quiet.genes[0].start, quiet.genes[1].start) = (Some(2.0), Some(3.0));
    quiet.genes[1].integer = true;
    noisy.limits.as_mut().unwrap().target = Some(-1e9);
    [(quiet, |x, instance| 1.0 + bowl(x, instance)), (noisy, noisy_bowl)]
}

#[test]
fn every_schedule_gives_the_older_presets_the_same_weights_and_history() {
    let mut classic = JobSpec { population: 8, window: 8, mutation: 0.0, ..spec(2, 1, 4) };
    classic.set_algorithm(Algorithm::Classic);
    let specs = [
        patient("screened", JobSpec { population: 8, window: 5, ..spec(2, 4, 3) }),
        patient("odd", JobSpec { population: 5, window: 5, seed: 9, ..spec(3, 1, 7) }),
        patient("classic", classic),
    ];
    let expected = specs.each_ref().map(|spec| Stored::from(run(spec, noisy_bowl)));
    let mut seen = Seen::default();
    for schedule in 0..1200 {
        // Two of the three jobs share the workers.
        let chosen = [0, 1].map(|offset| (schedule as usize + offset) % specs.len());
        let stored = endure(schedule, &chosen.map(|which| &specs[which]), noisy_bowl, &mut seen);
        assert!(stored.iter().eq(chosen.map(|which| &expected[which])), "schedule {schedule}");
    }
    seen.assert_each_over(1200);
}

#[test]
fn every_schedule_gives_cma_es_the_same_weights_and_history() {
    let (mut seen, mut restarts) = (Seen::default(), 0);
    for (spec, fitness) in cma_es_jobs(Order::Birth) {
        let expected = [Stored::from(run(&spec, fitness))];
        restarts += expected[0].history.last().unwrap().restarts;
        for schedule in 0..150 {
            assert_eq!(
                endure(schedule, &[&spec], fitness, &mut seen),
                expected,
                "schedule {schedule}"
            );
        }
    }
    assert!(restarts > 0 && seen.restarts_before_a_fit > 300, "{restarts} {seen:?}");
    seen.assert_each_over(300);
}

#[test]
fn every_schedule_gives_hybrid_the_same_weights_and_history() {
    let mut seen = Seen::default();
    for (spec, fitness) in hybrid_jobs(Order::Birth) {
        let expected = [Stored::from(run(&spec, fitness))];
        for schedule in 0..75 {
            let stored = endure(schedule, &[&spec], fitness, &mut seen);
            assert_eq!(stored, expected, "schedule {schedule}");
        }
    }
    seen.assert_each_over(300);
}

#[test]
fn every_schedule_gives_a_model_based_search_the_same_weights_and_history() {
    let objective =
        |name: &str| Goal { name: name.into(), minimise: Some(true), ..Goal::default() };
    let goals = vec![objective("score"), objective("other")];
    let jobs: [(JobSpec, Fitness); 3] = [
        (sized("bayesian", Order::Birth, 18), bowl),
        (sized("bayesian", Order::Birth, 22), noisy_bowl),
        (JobSpec { goals, ..sized("pareto", Order::Birth, 26) }, noisy_bowl),
    ];
    let mut seen = Seen::default();
    for (spec, fitness) in jobs {
        let expected = [Stored::from(run(&spec, fitness))];
        for schedule in 0..20 {
            let stored = endure(schedule, &[&spec], fitness, &mut seen);
            assert_eq!(stored, expected, "schedule {schedule}");
        }
    }
    assert!(seen.restarts_before_a_fit > 20, "{seen:?}");
}

#[test]
fn every_schedule_gives_self_play_the_same_weights_and_history() {
    let mut spec = JobSpec { preset: "self-play".to_owned(), parallel: 4, ..matches(2, 400) };
    let opponent = Opponent { name: "fixed".to_owned(), weights: vec![1.0, 0.0] };
    spec.matches.as_mut().unwrap().opponents.push(opponent);
    let spec = patient("matches", spec);
    let share: Fitness = |both, at| match noisy_bowl(&both[..2], at) < noisy_bowl(&both[2..], at) {
        _ if at.seed.is_multiple_of(19) => f64::INFINITY,
        has_won => has_won.into(),
    };
    let mut study = start(&spec);
    play_out(&mut study, |task| share(&both(&task.players), task.instance));
    let (expected, mut seen) = ([Stored::from(study)], Seen::default());
    assert_eq!(expected[0].champion.as_ref().unwrap().meetings[0].opponent, "fixed");
    for schedule in 0..100 {
        assert_eq!(endure(schedule, &[&spec], share, &mut seen), expected, "schedule {schedule}");
    }
    seen.assert_each_over(100);
}

#[test]
fn every_schedule_gives_arrays_the_same_weights_and_history() {
    // Of the centres' ids and the draws, so that any other array would change the job.
    let share: Fitness = |players, at| {
        let hash = players.iter().fold(at.seed, |hash, number| mix(hash ^ number.to_bits()));
        (hash % 1000) as f64 / 1000.0
    };
    let mut seen = Seen::default();
    // The last leaves its arithmetic until it is lent.
    for (spec, size) in [(auto(1, 150, None), 5), (matches(1, 150), 5), (auto(0, 40, None), 26_000)]
    {
        let spec =
            patient("arrays", JobSpec { parallel: 4, ..with_arrays(spec, &[&[size], &[2, 2]]) });
        let mut study = start(&spec);
        play_out(&mut study, |task| share(&both(&task.players), task.instance));
        let expected = [Stored::from(study)];
        for schedule in 0..if size > 5 { 2 } else { 40 } {
            assert_eq!(
                endure(schedule, &[&spec], share, &mut seen),
                expected,
                "schedule {schedule}"
            );
        }
    }
    seen.assert_each_over(80);
}

#[test]
fn every_schedule_gives_random_search_and_a_large_job_the_same_weights_and_history() {
    let random = JobSpec { preset: "random".to_owned(), parallel: 4, ..auto(2, 60, None) };
    // It leaves all its breeding until it is lent.
    let large = JobSpec { population: 6, window: 4, ..spec(130, 1, 3) };
    let specs = [patient("random", random), patient("large", large)];
    let expected = specs.each_ref().map(|spec| Stored::from(run(spec, noisy_bowl)));
    let mut seen = Seen::default();
    for schedule in 0..100 {
        let stored = endure(schedule, &specs.each_ref(), noisy_bowl, &mut seen);
        assert_eq!(stored, expected, "schedule {schedule}");
    }
    seen.assert_each_over(100);
}

#[test]
fn in_arrival_order_only_the_order_of_arrivals_matters() {
    let (mut seen, mut orders) = (Seen::default(), BTreeSet::new());
    for (spec, fitness) in
        cma_es_jobs(Order::Arrival).into_iter().chain(hybrid_jobs(Order::Arrival))
    {
        for schedule in 0..75 {
            let stored = endure(schedule, &[&spec], fitness, &mut seen).remove(0);
            let arrivals: Vec<u64> = stored.trials.iter().map(|trial| trial.number - 1).collect();
            let mut births = arrivals.clone();
            births.sort_unstable();
            assert!(births.into_iter().eq(0..arrivals.len() as u64), "one is lost or folded twice");
            assert_eq!(stored, replay(&spec, fitness, &arrivals), "schedule {schedule}");
            orders.insert(arrivals);
        }
    }
    assert_eq!(orders.len(), 450);
    seen.assert_each_over(450);
}

/// Runs a job with no faults, whose children arrive in the given order.
fn replay(spec: &JobSpec, fitness: Fitness, arrivals: &[u64]) -> Stored {
    let (mut study, mut waiting, mut arrivals) = (start(spec), Vec::new(), arrivals.iter());
    loop {
        waiting.extend(tasks_of(&mut study));
        let is_child = |task: &Task| matches!(task.id.purpose, Purpose::Birth(_));
        let next = waiting.iter().all(is_child).then(|| arrivals.next()).flatten();
        let is_due = |task: &mut Task| {
            next.map_or(!is_child(task), |n| task.id.purpose == Purpose::Birth(*n))
        };
        let due: Vec<Task> = waiting.extract_if(.., is_due).collect();
        if due.is_empty() {
            return study.into();
        }
        for Task { id, players, instance, .. } in due {
            study.tell(id, &scored(fitness(&both(&players), instance)));
        }
    }
}
