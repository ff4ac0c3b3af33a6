//! Workers whose program is another, changes or goes missing.

use genitor_proto::Lease;

use super::*;

/// Build 1 is the job's. Any other scores differently, in whole numbers or in fine ones.
fn built(lease: &Lease, build: u64) -> Report {
    let mut report = Report { build: Some(build), ..play(lease) };
    match build {
        1 => {}
        2 => report.outcomes.iter_mut().for_each(|outcome| outcome.score += 0.5),
        _ => report.outcomes.iter_mut().for_each(|outcome| outcome.score = outcome.score.round()),
    }
    report
}

fn long_job() -> JobSpec {
    let mut spec = objective(OnFailure::Worst);
    spec.limits.as_mut().unwrap().generations = 60;
    spec
}

impl Bench {
    /// Answers up to so many leases in order, with a hundredth of a second for each, while a job runs.
    fn answer(
        &mut self,
        job: JobId,
        count: usize,
        mut report: impl FnMut(WorkerId, &Lease) -> Report,
    ) {
        for _ in 0..count {
            if !self.cluster.active.contains(&job) {
                return;
            }
            if let Some((worker, lease)) = self.leases.pop_front() {
                self.report(worker, report(worker, &lease));
            }
            self.wait(0.01, &self.cluster.workers.keys().copied().collect::<Vec<_>>());
        }
    }
}

#[test]
fn nothing_counts_of_a_worker_with_another_build_whenever_it_joins() {
    for (build, head_start) in [(2, 0), (3, 0), (2, 40), (3, 40)] {
        let (mut bench, job) = coordinator(&long_job());
        let sound = bench.join_as(hello("sound", 1));
        bench.answer(job, head_start, |_, lease| built(lease, 1));
        bench.join_as(Hello { threads: 3, ..hello("stale", 1) });
        let by_worker =
            |worker, lease: &Lease| built(lease, if worker == sound { 1 } else { build });
        bench.answer(job, 115, by_worker);
        let notes = bench.status(job).notes.concat();
        assert!(
            notes.starts_with("Worker stale") && notes.contains("its results do not count"),
            "{notes}"
        );
        bench.answer(job, 9999, by_worker);
        bench.assert_undisturbed(job);
    }
}

#[test]
fn a_worker_that_runs_short_before_its_audit_holds_no_task_back() {
    for played in [0, 1] {
        let (mut bench, job) = coordinator(&long_job());
        let sound = bench.join_as(hello("sound", 1));
        bench.join_as(hello("short", 2));
        let mut reports = 0;
        bench.answer(job, 9999, |worker, lease| {
            reports += usize::from(worker != sound);
            let shortage = Some("no disk".to_owned());
            match worker == sound || reports <= played {
                true => built(lease, 1),
                false => Report { lease: lease.id, shortage, ..Report::default() },
            }
        });
        bench.assert_undisturbed(job);
    }
}

#[test]
fn a_job_stops_at_a_rebuild_or_after_one_and_goes_on_with_the_old_build() {
    for is_paused in [false, true] {
        let (mut bench, job) = coordinator(&long_job());
        ["a", "b"]
            .into_iter()
            .for_each(|name| _ = bench.join_as(Hello { threads: 2, ..hello(name, 1) }));
        bench.answer(job, 40, |_, lease| built(lease, 1));
        let resume = |bench: &mut Bench| {
            bench.step(|cluster, now| cluster.resume(job, Extension::default(), now)).unwrap()
        };
        if is_paused {
            bench.step(|cluster, now| cluster.halt(job, JobState::Paused, now)).unwrap();
            resume(&mut bench);
        }
        bench.answer(job, 9999, |_, lease| built(lease, 2));
        let status = bench.status(job);
        assert_eq!((status.state(), status.doubts.len()), (JobState::Failed, 0));
        assert!(status.detail.starts_with("its program has changed"), "{}", status.detail);

        resume(&mut bench);
        // A rebuild that changes no score changes nothing.
        let mut builds = (0..).map(|turn| 10 + turn / 25);
        bench.answer(job, 9999, |_, lease| Report { build: builds.next(), ..play(lease) });
        bench.assert_undisturbed(job);
    }
}

#[test]
fn a_change_that_the_worker_cannot_see_is_found_by_a_spot_check_and_told() {
    let mut spec = long_job();
    spec.limits.as_mut().unwrap().generations = 9999;
    let (mut bench, job) = coordinator(&spec);
    bench.join_as(hello("blind", 1));
    bench.answer(job, 40, |_, lease| play(lease));
    bench.answer(job, 999, |_, lease| Report { build: None, ..built(lease, 2) });
    let status = bench.status(job);
    assert_eq!(status.state(), JobState::Failed);
    assert!(status.doubts[0].starts_with("some scores may be from another build"));
}

#[test]
fn a_program_that_is_missing_costs_no_child_anything_however_long() {
    let (mut bench, job) = coordinator(&long_job());
    bench.join_as(Hello { threads: 2, ..hello("cleaned", 1) });
    bench.answer(job, 40, |_, lease| play(lease));
    let not_found = |lease: &Lease| Report { not_found: true, ..play_with(lease, |_, _| f64::NAN) };
    bench.answer(job, 6000, |_, lease| not_found(lease));
    let status = bench.status(job);
    assert_eq!((status.state(), status.invalid), (JobState::Waiting, 0));
    assert!(status.detail.contains("the program is missing"), "{}", status.detail);
    bench.answer(job, 9999, |_, lease| play(lease));
    bench.assert_undisturbed(job);
}

#[test]
fn scores_that_never_repeat_stop_no_job_even_if_they_often_recur() {
    for period in [2, 7, 40] {
        let (mut bench, job) = coordinator(&long_job());
        ["a", "b"].into_iter().for_each(|name| _ = bench.join_as(hello(name, 1)));
        let mut turns = 0_u32..;
        let mut timed = |lease: &Lease, build| {
            let mut report = Report { build: Some(build), ..play(lease) };
            for outcome in &mut report.outcomes {
                outcome.score = f64::from(turns.next().unwrap() % period == 0);
            }
            report
        };
        bench.answer(job, 100, |_, lease| timed(lease, 1));
        bench.answer(job, 9999, |_, lease| timed(lease, 2));
        let status = bench.status(job);
        assert_eq!(status.state(), JobState::Finished);
        let is_told = status.doubts.concat().starts_with("the program's files changed");
        assert!(is_told || period > 2, "{status:?}");
    }
}
