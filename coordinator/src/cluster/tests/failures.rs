//! Tasks that fail, and workers that do.

use genitor_proto::Notice;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;

fn has_a_cliff(weights: &[f64], instance: Instance) -> f64 {
    if weights[0] > 2.0 { f64::NAN } else { noisy_bowl(weights, instance) }
}

/// What a worker reports under WORST, where `fitness` gives NaN for a crash.
fn with_crashes(lease: &genitor_proto::Lease, fitness: fn(&[f64], Instance) -> f64) -> Report {
    let mut report = play_with(lease, fitness);
    for outcome in report.outcomes.iter_mut().filter(|outcome| outcome.score.is_nan()) {
        (outcome.failed, outcome.detail) = (true, "it crashed".into());
    }
    report
}

/// What a worker of revision 0 reports instead.
fn up_to_the_crash(lease: &genitor_proto::Lease) -> Report {
    let mut report = play_with(lease, has_a_cliff);
    if let Some(place) = report.outcomes.iter().position(|outcome| outcome.score.is_nan()) {
        report.outcomes.truncate(place);
        report.failure = Some("it crashed".to_owned());
    }
    report
}

#[track_caller]
fn assert_ranked_last(bench: &Bench, job: JobId) -> JobStatus {
    let status = bench.status(job);
    let expected = run(status.job(), has_a_cliff);
    assert_eq!(status.state(), JobState::Finished, "{}", status.detail);
    assert_eq!(
        (&status.champion, status.invalid),
        (&expected.status().champion, expected.status().invalid)
    );
    assert!(status.invalid > 0 && status.invalid_cause.starts_with("it crashed"), "{status:?}");
    status
}

#[test]
fn a_crash_ranks_last_at_once_on_one_worker_and_after_a_second_opinion_on_many() {
    for (workers, tries) in [(1, 1), (2, 2), (6, 2)] {
        let (mut bench, job) = coordinator(&objective(OnFailure::Worst));
        (0..workers).for_each(|_| _ = bench.join_as(hello("new", 1)));
        let mut crashes = BTreeMap::new();
        bench.serve(job, |lease| {
            for batch in lease.batches.iter().filter(|batch| batch.weights[0] > 2.0) {
                for instance in &batch.instances {
                    *crashes.entry((batch.weights[0].to_bits(), instance.seed)).or_insert(0) += 1;
                }
            }
            with_crashes(lease, has_a_cliff)
        });
        assert_ranked_last(&bench, job);
        // While no worker has yet been shown to be healthy, a third may be asked.
        let usual = crashes.values().filter(|count| **count == tries).count();
        assert!(
            usual * 2 > crashes.len() && crashes.values().all(|n| *n <= workers),
            "{crashes:?}"
        );
    }
}

#[test]
fn an_old_workers_failure_ranks_last_too_and_is_given_its_weights() {
    let (mut bench, job) = coordinator(&objective(OnFailure::Worst));
    bench.join_as(hello("old", 0));
    bench.serve(job, up_to_the_crash);
    let cause = assert_ranked_last(&bench, job).invalid_cause;
    assert!(cause.contains("\nThe task had x0=") && cause.contains(", x1="), "{cause}");
}

#[test]
fn broken_machines_change_nothing_though_they_join_first_and_answer_soonest() {
    for on_failure in [OnFailure::Stop, OnFailure::Worst] {
        for (broken, works_at_first) in [(1, 0), (4, 0), (1, 3)] {
            let mut spec = objective(on_failure);
            spec.limits.as_mut().unwrap().retries = 0;
            let (mut bench, job) = coordinator(&spec);
            let broken: Vec<_> = (0..broken).map(|_| bench.join_as(hello("broken", 1))).collect();
            let fail = |lease: &_| match on_failure {
                OnFailure::Stop => failure(lease),
                OnFailure::Worst => with_crashes(lease, |_, _| f64::NAN),
            };
            if works_at_first == 0 {
                bench.answer_while(|_| true, fail);
                bench.wait(3.0, &broken);
            }
            let healthy = bench.join_as(hello("healthy", 1));
            let (mut turns, mut notes) = (0, Vec::new());
            while let Some(place) = bench.leases.iter().position(|(w, _)| *w == healthy) {
                let (_, lease) = bench.leases.remove(place).unwrap();
                turns += 1;
                if turns > works_at_first {
                    bench.answer_while(|worker| worker != healthy, fail);
                } else if let Some((worker, lease)) = bench.leases.pop_front() {
                    bench.report(worker, play(&lease));
                }
                bench.wait(0.5, &[&broken[..], &[healthy]].concat());
                bench.report(healthy, play(&lease));
                bench.answer_while(|worker| worker != healthy && turns > works_at_first, fail);
                notes.extend(bench.status(job).notes);
            }
            bench.assert_undisturbed(job);
            let said = ["fails tasks that others play", "fails a task that has a score"];
            assert!(notes.iter().any(|note| said.iter().any(|words| note.contains(words))));
        }
    }
}

#[test]
fn a_broken_machine_is_not_believed_when_the_healthy_one_leaves() {
    let (mut bench, job) = coordinator(&objective(OnFailure::Worst));
    let [broken, healthy] = ["broken", "healthy"].map(|name| bench.join_as(hello(name, 1)));
    bench.answer_while(|worker| worker == broken, failure);
    for _ in 0..4 {
        let (_, lease) = bench.leases.pop_front().unwrap();
        bench.report(healthy, play(&lease));
    }
    bench.step(|cluster, now| cluster.on_departure(healthy, true, now));
    for _ in 0..20 {
        bench.wait(10.0, &[broken]);
        bench.answer_while(|worker| worker == broken, failure);
    }
    assert_eq!(bench.status(job).state(), JobState::Waiting);
    bench.join_as(hello("another", 1));
    bench.serve(job, play);
    bench.assert_undisturbed(job);
}

#[test]
fn a_program_that_never_works_stops_its_job_with_the_workers_own_words_until_it_is_mended() {
    for on_failure in [OnFailure::Stop, OnFailure::Worst] {
        let (mut bench, job) = coordinator(&objective(on_failure));
        (0..3).for_each(|_| _ = bench.join_as(hello("any", 1)));
        bench.serve(job, failure);
        let status = bench.status(job);
        assert_eq!(status.state(), JobState::Failed);
        assert!(status.detail.ends_with("it broke") && !status.detail.contains("seed"));
        assert!(bench.now < 2 * PATIENCE);
        bench.submit(status.job());
        bench.serve(job, play);
        assert_eq!(bench.status(job).state(), JobState::Finished);
        if on_failure == OnFailure::Stop {
            bench.assert_undisturbed(job);
        }
    }
}

#[test]
fn a_worker_that_keeps_dying_cannot_fail_a_job_while_another_lives() {
    let (mut bench, job) = coordinator(&objective(OnFailure::Stop));
    bench.join_as(hello("busy", 1));
    for _ in 0..200 {
        let worker = bench.join_as(hello("doomed", 1));
        bench.step(|cluster, now| cluster.on_departure(worker, false, now));
    }
    bench.play_out();
    bench.assert_undisturbed(job);
}

#[test]
fn an_overdue_task_ranks_last_unless_its_worker_has_said_what_it_waits_for() {
    for has_notice in [false, true] {
        let mut bench = Bench::new();
        let job = bench.submit(&objective(OnFailure::Worst));
        let worker = bench.join_as(hello("only", 1));
        if has_notice {
            let notice = Notice { lease: bench.leases[0].1.id, text: "it is starting".to_owned() };
            bench.step(|cluster, now| cluster.on_notice(worker, notice, now));
            assert_eq!(bench.status(job).notes, ["On worker only: it is starting"]);
        }
        bench.wait(121.0, &[worker]);
        bench.play_out();
        let status = bench.status(job);
        assert_eq!((status.state(), status.invalid), (JobState::Finished, (!has_notice).into()));
        assert_eq!(status.invalid_cause.starts_with("it ran past the time limit"), !has_notice);
        assert!(status.notes.is_empty());
    }
}

#[test]
fn a_task_whose_worker_was_suspended_is_played_again_when_it_is_overdue() {
    let mut bench = Bench::new();
    let job = bench.submit(&objective(OnFailure::Worst));
    let worker = bench.join_as(hello("only", 1));
    for _ in 0..11 {
        bench.wait(10.0, &[]);
        bench.wait(1.0, &[worker]);
    }
    assert_eq!(bench.revoked().len(), 1);
    bench.play_out();
    bench.assert_undisturbed(job);
}

#[test]
fn a_survey_of_an_objective_shows_notices_and_passes_failures_on() {
    let mut bench = Bench::new();
    let mut request = survey(objective(OnFailure::Stop).problem, 200);
    request.briefing.as_mut().unwrap().set_on_failure(OnFailure::Worst);
    bench.step(|cluster, now| cluster.survey(request, &Arrays::default(), now)).unwrap();
    let workers = ["first", "second"].map(|name| bench.join_as(hello(name, 1)));
    let notice = Notice { lease: bench.leases[0].1.id, text: "no answer yet".to_owned() };
    bench.step(|cluster, now| cluster.on_notice(workers[0], notice, now));
    bench.wait(0.1, &workers);
    let odd_seeds_crash: fn(&[f64], Instance) -> f64 =
        |_, instance| if instance.seed % 2 == 1 { f64::NAN } else { 1.0 };
    bench.answer_while(|_| true, |lease| with_crashes(lease, odd_seeds_crash));

    let updates: Vec<&SurveyUpdate> = bench.survey_updates().collect();
    assert!(updates.iter().any(|update| update.waiting == "On worker first: no answer yet"));
    let results: Vec<_> = updates.iter().flat_map(|update| &update.results).collect();
    assert_eq!((results.len(), &*updates.last().unwrap().waiting), (200, ""));
    assert!(results.iter().all(|r| r.outcome.as_ref().unwrap().failed == (r.task % 2 == 1)));
}

/// Seeded schedules in which some weights crash everywhere, one machine breaks, and workers come
/// and go. Each must end as it does on one healthy worker.
#[test]
fn a_broken_machine_and_real_crashes_are_told_apart_in_any_order_of_events() {
    let spec = objective(OnFailure::Worst);
    let expected = run(&spec, has_a_cliff);
    for schedule in 0..300 {
        let mut random = Pcg64Mcg::seed_from_u64(schedule);
        let (mut bench, job) = coordinator(&spec);
        let join = |bench: &mut Bench, threads| bench.join_as(Hello { threads, ..hello("any", 1) });
        // The first is the one that breaks, and the second never leaves.
        let mut workers = vec![join(&mut bench, 3), join(&mut bench, 1)];
        let (breaks_at, mut history) = (random.random_range(0..60), Vec::new());
        for event in 0.. {
            assert!(event < 20_000, "schedule {schedule} is stuck: {:#?}", bench.cluster);
            match random.random_range(0..40) {
                0..4 => bench.wait([0.1, 3.0, 12.0][random.random_range(0..3)], &workers),
                4 if workers.len() < 5 => workers.push(join(&mut bench, random.random_range(1..3))),
                5 if workers.len() > 2 => {
                    let (worker, said_goodbye) = (workers.remove(2), random.random());
                    bench.step(|cluster, now| cluster.on_departure(worker, said_goodbye, now));
                }
                6 if random.random_ratio(1, 4) => {
                    bench.step(|cluster, now| cluster.halt(job, JobState::Paused, now)).unwrap();
                    bench
                        .step(|cluster, now| cluster.resume(job, Extension::default(), now))
                        .unwrap();
                }
                _ => {
                    let place = random.random_range(0..bench.leases.len().max(1));
                    let Some((worker, lease)) = bench.leases.remove(place) else { continue };
                    let is_broken = worker == workers[0] && event >= breaks_at;
                    let fitness = if is_broken { |_: &_, _| f64::NAN } else { has_a_cliff };
                    bench.report(worker, with_crashes(&lease, fitness));
                }
            }
            history.extend(bench.cluster.take_generations().map(|record| record.number));
            if bench.status(job).state().is_over() {
                break;
            }
        }
        let status = bench.status(job);
        assert_eq!(status.champion, expected.status().champion, "schedule {schedule}");
        assert_eq!((status.invalid, history), (expected.status().invalid, vec![1, 2, 3, 4]));
    }
}
