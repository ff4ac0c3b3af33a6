//! A lease being played, which its thread and the session share.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use genitor_datasets::Arrays;
use genitor_proto::{
    Batch, Instance, Lease, OnFailure, Outcome, Report, Stopwatch, limits, printable,
};
use tokio::sync::mpsc::UnboundedSender;

use crate::fault::Fault;
use crate::job::Job;
use crate::pool::{After, Assignment};
use crate::sync::lock;
use crate::watch::{Sighting, Watch};

/// How far a task may pass its time limit before the session ends it.
const GRACE: Duration = Duration::from_secs(1);

/// Thousands of causes would not fit in one message. Past this many outcomes, a report explains
/// only the last of its scores that are not finite, which is the one that the coordinator keeps.
const EXPLAINED: usize = 100;

/// What a named score takes in a report, apart from its name.
const SCORE_BYTES: usize = 16;

pub(crate) struct Shift {
    pub(crate) lease: Lease,
    /// Those that it names.
    arrays: Arrays,
    pub(crate) job: Arc<Job>,
    pub(crate) watch: Watch,
    /// Told the lease's id when there is nothing more to play.
    finished: UnboundedSender<u64>,
    progress: Mutex<Progress>,
}

#[derive(Default)]
struct Progress {
    report: Report,
    /// Whether a thread is on it, and whether that thread has been replaced.
    is_taken: bool,
    score_bytes: usize,
    is_written_off: bool,
    /// The time of the task in play.
    playing: Option<Stopwatch>,
}

impl Shift {
    pub(crate) fn new(
        lease: Lease,
        arrays: Arrays,
        job: Arc<Job>,
        finished: UnboundedSender<u64>,
    ) -> Self {
        Self { lease, arrays, job, finished, watch: Watch::default(), progress: Mutex::default() }
    }

    fn tasks(&self) -> impl Iterator<Item = (&Batch, Instance)> {
        self.lease.batches.iter().flat_map(|b| b.instances.iter().map(move |i| (b, *i)))
    }

    fn time_limit(&self) -> Duration {
        Duration::try_from_secs_f64(self.lease.task_seconds).unwrap_or(Duration::MAX)
    }

    fn play_one(&self, task: (&Batch, Instance)) -> ControlFlow<()> {
        if self.watch.is_cancelled() {
            return ControlFlow::Break(());
        }
        self.watch.see(Sighting::default());
        let loan = self.job.check_player().and_then(|()| self.job.borrow(task.1, &self.watch));
        let result = loan.and_then(|loan| {
            lock(&self.progress).playing = Some(Stopwatch::start());
            self.job.play(task, &self.arrays, &loan, self.time_limit(), &self.watch)
        });
        let mut progress = lock(&self.progress);
        let took = progress.playing.take().as_mut().map(Stopwatch::read);
        // An evaluation that was asked to stop may return anything.
        if self.watch.is_cancelled() {
            return ControlFlow::Break(());
        }
        // A report is of one build.
        let (Sighting { build, not_found }, report) = (self.watch.sighting(), &mut progress.report);
        if report.build.zip(build).is_some_and(|(earlier, build)| earlier != build) {
            return ControlFlow::Break(());
        }
        report.build = build.or(report.build);
        report.not_found |= not_found;
        progress.report.seconds += took.unwrap_or_default().as_secs_f64();
        let doubt = self.watch.take_doubt().filter(|_| progress.report.outcomes.len() < EXPLAINED);
        let result = result.map(|outcome| match doubt {
            Some(doubt) if outcome.detail.is_empty() => {
                Outcome { detail: printable(&doubt).into(), ..outcome }
            }
            _ => outcome,
        });
        let names = result.iter().flat_map(|outcome| outcome.scores.keys());
        progress.score_bytes += names.map(|name| name.len() + SCORE_BYTES).sum::<usize>();
        record(&mut progress.report, result, self.job.on_failure)?;
        // The other tasks go back to the coordinator, so that the report fits in a message.
        let is_full = progress.score_bytes > limits::MESSAGE_BYTES / 4;
        if is_full { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Fails the task in play and stops, if that has run well past the lease's time limit. It must
    /// be called a few times a second.
    pub(crate) fn stop_if_overdue(&self) {
        let mut progress = lock(&self.progress);
        let Some(took) = progress.playing.as_mut().map(Stopwatch::read) else { return };
        if took.saturating_sub(GRACE) > self.time_limit()
            && !self.job.runs_processes()
            && !self.watch.is_cancelled()
            && let Some(task) = self.tasks().nth(progress.report.outcomes.len())
        {
            let limit = self.lease.task_seconds;
            let cause = format!("it ran past the time limit of {limit} s (`task_seconds`)");
            let fault = Fault::Failed(self.job.naming(cause, task));
            progress.report.seconds += took.as_secs_f64();
            let _ = record(&mut progress.report, Err(fault), self.job.on_failure);
            self.watch.stop.request();
            self.finish();
        }
    }

    /// Stops it if it is still playing, and returns what it has done, unless that is still held.
    pub(crate) fn end(&self) -> Report {
        let mut progress = lock(&self.progress);
        self.watch.stop.request();
        let unplayable = self.job.is_unplayable();
        let done = std::mem::take(&mut progress.report);
        let done = if self.watch.held_until().is_some() { Report::default() } else { done };
        Report { lease: self.lease.id, unplayable, ..done }
    }

    pub(crate) fn is_taken(&self) -> bool {
        lock(&self.progress).is_taken
    }

    /// Has its thread end whenever it returns, and says whether it has one.
    pub(crate) fn write_off(&self) -> bool {
        let mut progress = lock(&self.progress);
        progress.is_written_off = progress.is_taken;
        progress.is_written_off
    }
}

impl Assignment for Shift {
    /// Plays its tasks in order.
    fn play(&self) -> After {
        lock(&self.progress).is_taken = true;
        let _ = self.tasks().try_for_each(|task| self.play_one(task));
        let mut progress = lock(&self.progress);
        progress.is_taken = false;
        match *progress {
            Progress { is_written_off: true, .. } => After::Replaced,
            Progress { report: Report { shortage: Some(_), .. }, .. } => After::Retire,
            _ => After::GoOn,
        }
    }

    /// Tells the session that there is nothing more to play.
    fn finish(&self) {
        let _ = self.finished.send(self.lease.id);
    }

    fn hand_back(&self, shortage: String) {
        lock(&self.progress).report.shortage = Some(shortage);
        self.finish();
    }
}

/// Adds a task's result to a report, and says whether the lease goes on.
fn record(
    report: &mut Report,
    result: Result<Outcome, Fault>,
    on_failure: OnFailure,
) -> ControlFlow<()> {
    let worst = |cause: &str, failed| Outcome {
        score: f64::NAN,
        failed,
        detail: printable(cause).into(),
        ..Outcome::default()
    };
    let outcome = match result {
        Ok(outcome) => outcome,
        Err(Fault::NotFinite(cause)) => worst(&cause, false),
        Err(Fault::Failed(cause)) if on_failure == OnFailure::Worst => worst(&cause, true),
        Err(Fault::Failed(cause) | Fault::Unplayable(cause)) => {
            report.failure = Some(printable(&cause));
            return ControlFlow::Break(());
        }
        Err(Fault::Shortage(cause)) => {
            report.shortage = Some(cause);
            return ControlFlow::Break(());
        }
        Err(Fault::Disturbed | Fault::Interrupted) => return ControlFlow::Break(()),
    };
    if !outcome.score.is_finite()
        && let Some(later) = report.outcomes.get_mut(EXPLAINED..)
        && let Some(earlier) = later.iter_mut().rfind(|outcome| !outcome.score.is_finite())
    {
        earlier.detail = Vec::new();
    }
    report.outcomes.push(outcome);
    ControlFlow::Continue(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_ends_a_lease_only_if_its_job_stops_on_one() {
        let (mut report, failed) = (Report::default(), || Err(Fault::Failed("crashed".into())));
        assert!(record(&mut report, failed(), OnFailure::Worst).is_continue());
        assert!(
            record(&mut report, Err(Fault::NotFinite("inf".into())), OnFailure::Stop).is_continue()
        );
        let outcomes = report.outcomes.iter().map(|o| (o.score.is_nan(), o.failed, &o.detail[..]));
        assert_eq!(
            Vec::from_iter(outcomes),
            [(true, true, &b"crashed"[..]), (true, false, b"inf")]
        );

        assert!(
            record(&mut report, Err(Fault::Shortage("disk".into())), OnFailure::Worst).is_break()
        );
        assert_eq!((report.shortage.as_deref(), &report.failure), (Some("disk"), &None));
        assert!(record(&mut report, failed(), OnFailure::Stop).is_break());
        assert_eq!((report.outcomes.len(), report.failure.as_deref()), (2, Some("crashed")));
    }

    #[test]
    fn a_report_carries_few_causes_however_many_tasks_fail() {
        let mut report = Report::default();
        for task in 0..1000 {
            let _ = record(&mut report, Err(Fault::Failed(task.to_string())), OnFailure::Worst);
        }
        let causes: Vec<_> = report.outcomes.iter().filter(|o| !o.detail.is_empty()).collect();
        assert_eq!((causes.len(), &causes[EXPLAINED].detail[..]), (EXPLAINED + 1, &b"999"[..]));
    }
}
