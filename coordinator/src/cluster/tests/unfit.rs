//! Workers that are short of something, or too old.

use genitor_proto::File;

use super::*;

#[test]
fn a_shortage_costs_no_retry_backs_the_worker_off_and_shows() {
    let mut spec = objective(OnFailure::Stop);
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

    // With room for two, it keeps two threads busy all through its backoff.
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
fn an_old_worker_that_cannot_start_a_program_is_short_of_something() {
    let (mut bench, job) = coordinator(&objective(OnFailure::Worst));
    bench.join_as(hello("old", 0));
    let mut turns = 0..;
    bench.serve(job, |lease| {
        let failure = Some("cannot start the program: Too many open files".to_owned());
        let handed_back = Report { lease: lease.id, failure, ..Report::default() };
        if turns.next().unwrap() % 3 == 2 { handed_back } else { play(lease) }
    });
    bench.assert_undisturbed(job);
}

#[test]
fn an_old_worker_is_kept_only_from_jobs_that_it_would_misread() {
    let choice = genitor_proto::Choice { value: Some(genitor_proto::choice::Value::Flag(true)) };
    let (plain, mut with_choices, mut with_raw_file) =
        (objective(OnFailure::Worst), objective(OnFailure::Stop), objective(OnFailure::Stop));
    with_choices.genes[0].choices = vec![choice];
    let file = File { hash: "0".repeat(64), name: "a.xz".to_owned(), raw: true };
    with_raw_file.training.as_mut().unwrap().files.push(file);
    let with_matches = JobSpec { matches: Some(Default::default()), ..plain.clone() };
    for (spec, lack) in [
        (plain, ""),
        (with_matches, "matches"),
        (with_choices, "choices"),
        (with_raw_file, "not text"),
    ] {
        let mut bench = Bench::new();
        let job = Job::train(spec, jobs::start(&objective(OnFailure::Stop)), Default::default());
        let job = bench.step(|cluster, now| cluster.add(job, "", now)).unwrap();
        bench.join_as(hello("old", 0));
        let detail = bench.status(job).detail;
        assert_eq!(bench.leases.len(), usize::from(lack.is_empty()));
        assert!(detail.contains(lack) && detail.contains("old is too old") != lack.is_empty());
        bench.join_as(Hello { understands: Feature::names(), ..hello("new", 0) });
        let notes = bench.status(job).notes.concat();
        assert_eq!(notes.starts_with("Worker old is too old"), !lack.is_empty());
    }
}

#[test]
fn a_worker_that_cannot_set_a_job_up_is_passed_over_and_the_job_waits_for_another() {
    for (revision, cause) in [
        (0, "setting `player`: unknown value `new`; the choices are classic, chain"),
        (0, "unknown setting `beam`; the choices are bricks, colours"),
        (0, "this worker's `bowl` has other genes than the job's"),
        (1, "any cause at all"),
    ] {
        for on_failure in [OnFailure::Stop, OnFailure::Worst] {
            let spec = JobSpec { on_failure: on_failure.into(), ..spec(2, 1, 4) };
            let (mut bench, job) = coordinator(&spec);
            let problems = spec.problem.into_iter().collect();
            let old = bench.join_as(Hello { threads: 3, problems, ..hello("old", revision) });
            let refuse = |lease: &genitor_proto::Lease| Report {
                failure: Some(cause.to_owned()),
                unplayable: revision > 0,
                ..failure(lease)
            };
            bench.answer_while(|_| true, refuse);
            (0..10).for_each(|_| bench.wait(10.0, &[old]));
            let status = bench.status(job);
            assert_eq!((status.state(), bench.leases.len()), (JobState::Waiting, 0));
            assert!(status.detail.contains("old cannot play") && status.detail.contains(cause));

            let new = bench.join("new", 1);
            assert!(bench.status(job).notes.concat().contains(cause));
            bench.play_while(|worker| worker == new);
            bench.assert_undisturbed(job);
        }
    }
}
