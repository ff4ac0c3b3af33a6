//! One rule of scheduling at a time.

use genitor_proto::Ending;
use tonic::Code;

use super::*;

fn named(name: &str, generations: u64) -> JobSpec {
    JobSpec { name: name.to_owned(), ..spec(2, 2, generations) }
}

/// A bench with one job and two workers, each holding a lease.
fn two_workers() -> (Bench, JobId, [WorkerId; 2]) {
    let mut bench = Bench::new();
    let job = bench.submit(&named("job", 3));
    let workers = ["first", "second"].map(|name| bench.join(name, 1));
    (bench, job, workers)
}

#[test]
fn any_number_of_workers_gives_one_result_and_repeats_no_task() {
    for (workers, threads) in [(1, 1), (3, 2), (200, 4)] {
        let mut bench = Bench::new();
        let job = bench.submit(&spec(3, 6, 5));
        (0..workers).for_each(|_| _ = bench.join("worker", threads));
        bench.play_out();
        bench.assert_undisturbed(job);
        assert_eq!(bench.cluster.counters().tasks, bench.status(job).evaluations);
    }
}

#[test]
fn a_silent_workers_lease_ends_and_its_task_runs_elsewhere() {
    let (mut bench, job, [silent, living]) = two_workers();
    bench.wait(16.0, &[living]);
    assert!(
        bench
            .actions
            .iter()
            .any(|action| matches!(action, Action::Disconnect(id) if *id == silent))
    );
    bench.play_while(|worker| worker == living);
    bench.assert_undisturbed(job);
}

#[test]
fn a_straggler_gets_a_second_copy_and_a_differing_answer_is_reported() {
    let (mut bench, job, [slow, quick]) = two_workers();
    bench.play_while(|worker| worker == quick);
    bench.wait(0.5, &[slow, quick]);
    assert_eq!((bench.leases.len(), bench.status(job).latest), (1, None));
    bench.wait(1.0, &[slow, quick]);
    let (_, original) = bench.leases.pop_front().unwrap();
    let (_, copy) = bench.leases.pop_front().unwrap();
    assert_eq!(copy.batches, original.batches);
    bench.report(quick, play(&copy));

    let mut wrong = play(&original);
    wrong.outcomes[0].score = -1e9;
    bench.report(slow, wrong);
    bench.play_out();
    bench.assert_undisturbed(job);
    let status = bench.status(job);
    assert_eq!(status.disagreements, 1);
    assert!(
        status.disagreement.contains("where first scored -1000000000"),
        "{}",
        status.disagreement
    );
}

#[test]
fn a_report_for_a_deleted_job_does_not_reach_another_of_its_name() {
    let (mut bench, old, _) = two_workers();
    let stale: Vec<_> = bench.leases.drain(..).collect();
    bench.step(|cluster, now| cluster.delete(old, now));
    let new = bench.submit(&JobSpec { seed: 5, ..named("job", 3) });
    stale.into_iter().for_each(|(worker, lease)| bench.report(worker, play(&lease)));
    bench.play_out();
    bench.assert_undisturbed(new);
    assert_eq!(bench.cluster.counters().stale_reports, 2);
}

#[test]
fn a_task_that_keeps_failing_or_hanging_fails_its_job_until_it_is_resumed() {
    for hangs in [false, true] {
        let mut bench = Bench::new();
        let (job, worker) = (bench.submit(&named("job", 2)), bench.join("only", 1));
        let mut attempts = 0;
        while let Some((_, lease)) = bench.leases.pop_front() {
            attempts += 1;
            if hangs { bench.wait(121.0, &[worker]) } else { bench.report(worker, failure(&lease)) }
        }
        let status = bench.status(job);
        let cause = if hangs { "4 times: it ran past the time limit" } else { "4 times: it broke" };
        assert_eq!((attempts, status.state()), (4, JobState::Failed));
        assert!(
            status.detail.starts_with("on worker only") && status.detail.ends_with(cause),
            "{}",
            status.detail
        );
        bench.step(|cluster, now| cluster.resume(job, Extension::default(), now)).unwrap();
        bench.play_out();
        bench.assert_undisturbed(job);
    }
}

#[test]
fn one_broken_worker_cannot_fail_a_job_however_long_the_others_are_busy() {
    let (mut bench, job, [broken, busy]) = two_workers();
    let mut failures = 0;
    for _ in 0..12 {
        bench.wait(10.0, &[broken, busy]);
        while let Some(place) = bench.leases.iter().position(|(worker, _)| *worker == broken) {
            let (_, lease) = bench.leases.remove(place).unwrap();
            bench.report(broken, failure(&lease));
            failures += 1;
        }
    }
    assert_eq!(failures, 15, "once for each task in the window but the other's");
    bench.play_out();
    bench.assert_undisturbed(job);
}

#[test]
fn a_task_that_kills_every_worker_fails_its_job_but_goodbyes_cost_nothing() {
    for (said_goodbye, state) in [(true, JobState::Waiting), (false, JobState::Failed)] {
        let mut bench = Bench::new();
        let job = bench.submit(&named("job", 2));
        for _ in 0..60 {
            let worker = bench.join("doomed", 1);
            bench.step(|cluster, now| cluster.on_departure(worker, said_goodbye, now));
        }
        assert_eq!(bench.status(job).state(), state);
    }
}

#[test]
fn a_job_that_no_worker_can_run_says_why() {
    let mut bench = Bench::new();
    let job = bench.submit(&named("job", 2));
    assert_eq!(bench.status(job).detail, "no worker is connected");
    let hello = |problems| Hello { problems, ..hello("odd", 0) };
    bench.join_as(hello(Vec::new()));
    assert!(bench.status(job).detail.ends_with("none offers `bowl`"));
    bench.join_as(hello(vec![Problem {
        name: "bowl".to_owned(),
        known_answer: Some(2),
        ..Problem::default()
    }]));
    assert!(bench.status(job).detail.contains("odd fails the known-answer check"));
    assert_eq!((bench.status(job).state(), bench.leases.len()), (JobState::Waiting, 0));
}

#[test]
fn jobs_share_time_and_not_tasks_even_when_one_comes_late() {
    let mut bench = Bench::new();
    let (slow, worker) = (bench.submit(&named("slow", 1000)), bench.join("only", 1));
    let mut seconds = [0.0, 0.0];
    for turn in 0..700 {
        if turn == 100 {
            bench.submit(&named("quick", 1000));
            seconds = [0.0, 0.0];
        }
        let (_, lease) = bench.leases.pop_front().unwrap();
        let (which, spent) = if lease.job == slow.0 { (0, 1.0) } else { (1, 0.1) };
        seconds[which] += spent;
        bench.now += Duration::from_secs_f64(spent);
        bench.report(worker, Report { seconds: spent, ..play(&lease) });
    }
    assert!(f64::abs(seconds[0] - seconds[1]) < 2.5, "{seconds:?}");
}

#[test]
fn short_tasks_are_leased_ahead_unless_another_job_is_running() {
    for (seconds, jobs, leases) in [(0.1, 1, 2), (5.0, 1, 1), (0.1, 2, 1)] {
        let mut bench = Bench::new();
        (0..jobs).for_each(|job| _ = bench.submit(&named(&job.to_string(), 9)));
        let worker = bench.join("only", 1);
        let (_, lease) = bench.leases.pop_front().unwrap();
        bench.now += Duration::from_secs_f64(seconds);
        bench.report(worker, Report { seconds, ..play(&lease) });
        assert_eq!(bench.leases.len(), leases);
    }
}

#[test]
fn jobs_get_equal_numbers_of_threads() {
    let mut bench = Bench::new();
    let jobs = ["a", "b", "c"].map(|name| bench.submit(&named(name, 9)));
    bench.join("wide", 12);
    assert_eq!(
        jobs.map(|job| bench.leases.iter().filter(|(_, l)| l.job == job.0).count()),
        [4, 4, 4]
    );
}

#[test]
fn changed_settings_are_refused_by_name_or_become_another_job() {
    let (mut bench, job, _) = two_workers();
    let mut changed = JobSpec { seed: 7, ..named("job", 3) };
    changed.problem.as_mut().unwrap().settings.insert("colours".to_owned(), "5".to_owned());
    changed.genes[1].max = 6.0;
    let refusal = bench
        .step(|cluster, now| {
            cluster.submit(changed.clone(), &Arrays::default(), Manner::default(), now)
        })
        .unwrap_err();
    assert_eq!(refusal.code(), Code::AlreadyExists);
    let named_in_full = "colours (was not set, now 5), seed (was 0, now 7), gene x1;";
    assert!(refusal.message().contains(named_in_full), "{refusal}");

    let renamed = [(); 2].map(|()| {
        bench
            .step(|cluster, now| {
                cluster.submit(
                    changed.clone(),
                    &Arrays::default(),
                    Manner { rename: true, ..Manner::default() },
                    now,
                )
            })
            .unwrap()
    });
    assert_eq!([bench.cluster.find("job-2").unwrap(); 2], renamed);
    assert_eq!(bench.submit(&named("job", 3)), job);
}

#[test]
fn a_submission_never_cuts_a_running_job_short() {
    let (mut bench, job, _) = two_workers();
    let mut submit = |generations, rename| {
        bench.step(|cluster, now| {
            cluster.submit(
                named("job", generations),
                &Arrays::default(),
                Manner { rename, ..Manner::default() },
                now,
            )
        })
    };
    assert_eq!(submit(2, false).unwrap_err().code(), Code::FailedPrecondition);
    assert!(submit(2, true).unwrap() != job && submit(4, true).unwrap() != job);
    assert_eq!(submit(4, false).unwrap(), job);
}

#[test]
fn pausing_cancelling_and_extending_change_no_result() {
    let (mut bench, job, _) = two_workers();
    for state in [JobState::Paused, JobState::Cancelled] {
        bench.step(|cluster, now| cluster.halt(job, state, now)).unwrap();
        bench.play_out();
        assert_eq!((bench.status(job).state(), bench.status(job).evaluations), (state, 0));
        bench.step(|cluster, now| cluster.resume(job, Extension::default(), now)).unwrap();
    }
    bench.play_out();
    for generations in [None, Some(2)] {
        let refusal = bench
            .step(|cluster, now| {
                cluster.resume(job, Extension { generations, evaluations: None }, now)
            })
            .unwrap_err();
        assert_eq!(refusal.code(), Code::FailedPrecondition);
    }
    bench
        .step(|cluster, now| {
            cluster.resume(job, Extension { generations: Some(6), evaluations: None }, now)
        })
        .unwrap();
    bench.play_out();
    assert_eq!(bench.status(job).latest.unwrap().number, 6);
    bench.assert_undisturbed(job);
}

#[test]
fn the_time_limit_counts_only_time_with_tasks_running() {
    let mut bench = Bench::new();
    let mut spec = named("job", 1000);
    spec.limits.as_mut().unwrap().seconds = Some(10.0);
    let job = bench.submit(&spec);
    bench.wait(500.0, &[]);
    let worker = bench.join("only", 1);
    while let Some((_, lease)) = bench.leases.pop_front() {
        bench.wait(0.1, &[worker]);
        bench.report(worker, Report { seconds: 0.1, ..play(&lease) });
    }
    let status = bench.status(job);
    assert_eq!((status.ending(), status.latest.unwrap().number), (Ending::Time, 2));
}

#[test]
fn a_survey_answers_each_task_once_and_leaves_nothing_behind() {
    let mut bench = Bench::new();
    let request = survey(spec(1, 1, 1).problem, 50);
    bench.step(|cluster, now| cluster.survey(request, &Arrays::default(), now)).unwrap();
    bench.join("only", 3);
    bench.play_out();
    let results = bench.survey_updates().flat_map(|update| &update.results);
    let mut answered: Vec<u32> = results.map(|result| result.task).collect();
    answered.sort_unstable();
    assert_eq!(answered, (0..50).collect::<Vec<_>>());
    assert!(bench.cluster.jobs.is_empty() && bench.cluster.take_changes().save().0.jobs.is_empty());
}
