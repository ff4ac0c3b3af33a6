//! Tasks that fail, and workers that do.

use genitor_proto::{File, Notice, OnFailure};

use super::*;
use crate::evolution::tests::run;

/// A job for an objective.
fn job(on_failure: OnFailure) -> JobSpec {
    let mut spec = JobSpec { on_failure: on_failure.into(), ..spec(2, 1, 4) };
    spec.problem.as_mut().unwrap().known_answer = None;
    spec
}

fn hello(name: &str, revision: u32) -> Hello {
    let problems = job(OnFailure::Stop).problem.into_iter().collect();
    Hello { name: name.to_owned(), threads: 1, problems, revision }
}

/// A coordinator that any worker may join, with one job.
fn coordinator(spec: &JobSpec) -> (Bench, JobId) {
    let mut bench = Bench::new();
    bench.step(Cluster::continue_jobs);
    let job = bench.submit(spec);
    (bench, job)
}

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
    assert_eq!((&status.champion, status.invalid), (&expected.champion(), expected.invalid()));
    assert!(status.invalid > 0 && status.invalid_cause.starts_with("it crashed"), "{status:?}");
    status
}

#[test]
fn a_crash_ranks_last_at_once_on_one_worker_and_after_a_second_opinion_on_many() {
    for (workers, tries) in [(1, 1), (2, 2), (6, 2)] {
        let (mut bench, job) = coordinator(&job(OnFailure::Worst));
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
        // While no worker has yet been shown to be sound, a third may be asked.
        let usual = crashes.values().filter(|count| **count == tries).count();
        assert!(
            usual * 2 > crashes.len() && crashes.values().all(|n| *n <= workers),
            "{crashes:?}"
        );
    }
}

#[test]
fn an_old_workers_failure_ranks_last_too_and_is_given_its_weights() {
    let (mut bench, job) = coordinator(&job(OnFailure::Worst));
    bench.join_as(hello("old", 0));
    bench.serve(job, up_to_the_crash);
    let cause = assert_ranked_last(&bench, job).invalid_cause;
    assert!(cause.contains("\nThe task had x0=") && cause.contains(", x1="), "{cause}");
}

#[test]
fn broken_machines_change_nothing_though_they_join_first_and_answer_soonest() {
    for on_failure in [OnFailure::Stop, OnFailure::Worst] {
        for (broken, works_at_first) in [(1, 0), (4, 0), (1, 3)] {
            let mut spec = job(on_failure);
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
            assert!(notes.iter().any(|note| note.contains("fails tasks that others play")));
        }
    }
}

#[test]
fn a_broken_machine_is_not_believed_when_the_healthy_one_leaves() {
    let (mut bench, job) = coordinator(&job(OnFailure::Worst));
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
    assert_eq!(bench.status(job).state(), JobState::Running);
    bench.serve(job, play);
    bench.assert_undisturbed(job);
}

#[test]
fn a_program_that_never_works_stops_its_job_with_the_workers_own_words_until_it_is_mended() {
    for on_failure in [OnFailure::Stop, OnFailure::Worst] {
        let (mut bench, job) = coordinator(&job(on_failure));
        (0..3).for_each(|_| _ = bench.join_as(hello("any", 1)));
        bench.serve(job, failure);
        let status = bench.status(job);
        assert_eq!(status.state(), JobState::Failed);
        assert!(status.detail.ends_with("it broke") && !status.detail.contains("seed"));
        assert!(bench.now < 2 * PATIENCE);
        if on_failure == OnFailure::Stop {
            bench.submit(status.job());
            bench.serve(job, play);
            bench.assert_undisturbed(job);
        }
    }
}

#[test]
fn a_worker_that_keeps_dying_cannot_fail_a_job_while_another_lives() {
    let (mut bench, job) = coordinator(&job(OnFailure::Stop));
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
        let job = bench.submit(&job(OnFailure::Worst));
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
fn a_shortage_costs_no_retry_rests_the_worker_and_shows() {
    let mut spec = job(OnFailure::Stop);
    spec.limits.as_mut().unwrap().retries = 0;
    let (mut bench, job) = coordinator(&spec);
    let worker = bench.join_as(Hello { threads: 3, ..hello("short", 1) });
    let hand_back = |lease: &genitor_proto::Lease| Report {
        lease: lease.id,
        shortage: Some("too many open files".to_owned()),
        ..Report::default()
    };
    let mut handed_back = 0;
    for _ in 0..600 {
        handed_back += bench.leases.len();
        bench.answer_while(|_| true, hand_back);
        bench.wait(0.1, &[worker]);
    }
    assert!((15..50).contains(&handed_back), "{handed_back}");
    assert_eq!(
        bench.status(job).notes,
        ["Worker short is handing tasks back: too many open files"]
    );

    // With room for two, it keeps two threads busy all through its rest.
    bench.wait(10.0, &[worker]);
    let (_, third) = bench.leases.pop_back().unwrap();
    bench.report(worker, hand_back(&third));
    let (_, first) = bench.leases.pop_front().unwrap();
    bench.report(worker, play(&first));
    assert_eq!(bench.leases.len(), 2);
    bench.play_out();
    bench.assert_undisturbed(job);
}

#[test]
fn an_old_worker_is_kept_only_from_jobs_that_it_would_misread() {
    let choice = genitor_proto::Choice { value: Some(genitor_proto::choice::Value::Flag(true)) };
    let (plain, mut with_choices, mut with_raw_file) =
        (job(OnFailure::Worst), job(OnFailure::Stop), job(OnFailure::Stop));
    with_choices.genes[0].choices = vec![choice];
    let file = File { hash: "0".repeat(64), name: "a.xz".to_owned(), raw: true };
    with_raw_file.training.as_mut().unwrap().files.push(file);
    for (spec, lack) in [(plain, ""), (with_choices, "choices"), (with_raw_file, "not text")] {
        let mut bench = Bench::new();
        let job = bench.step(|cluster, now| cluster.add(Job::train(spec), now)).unwrap();
        bench.join_as(hello("old", 0));
        let detail = bench.status(job).detail;
        assert_eq!(bench.leases.len(), usize::from(lack.is_empty()));
        assert!(detail.contains(lack) && detail.contains("old is too old") != lack.is_empty());
        bench.join_as(hello("new", 1));
        let notes = bench.status(job).notes.concat();
        assert_eq!(notes.starts_with("Worker old is too old"), !lack.is_empty());
    }
}

#[test]
fn a_survey_of_an_objective_shows_notices_and_passes_failures_on() {
    let mut bench = Bench::new();
    let mut request = survey(job(OnFailure::Stop).problem, 200);
    request.briefing.as_mut().unwrap().set_on_failure(OnFailure::Worst);
    bench.step(|cluster, now| cluster.survey(request, now)).unwrap();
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
