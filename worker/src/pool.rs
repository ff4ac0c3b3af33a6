//! The threads that play leases.
//!
//! A thread cannot be killed, only asked to stop. One that does not is written off and replaced,
//! and ends by itself if its task ever returns.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

use genitor_proto::{Lease, Outcome, Report};
use genitor_solvers::Stop;
use tokio::sync::mpsc::UnboundedSender;

use crate::job::Job;

/// How long a thread has to notice that it was asked to stop.
const PATIENCE: Duration = Duration::from_secs(2);

/// How far a task may pass its time limit. A program is stopped at the limit itself, and this lets
/// that failure, which quotes its standard error, come first.
const GRACE: Duration = Duration::from_secs(1);

/// A lease being played, shared by its thread and the session.
pub(crate) struct Shift {
    pub(crate) lease: Lease,
    pub(crate) job: Arc<Job>,
    /// Told the lease's id when there is nothing more to play.
    finished: UnboundedSender<u64>,
    stop: Stop,
    progress: Mutex<Progress>,
}

#[derive(Default)]
struct Progress {
    report: Report,
    /// When the task in play began.
    playing_since: Option<Instant>,
    written_off: bool,
}

impl Shift {
    pub(crate) fn new(lease: Lease, job: Arc<Job>, finished: UnboundedSender<u64>) -> Self {
        Self { lease, job, finished, stop: Stop::default(), progress: Mutex::default() }
    }

    /// Whether the task in play has run well past the lease's time limit.
    pub(crate) fn is_overdue(&self) -> bool {
        self.progress()
            .playing_since
            .is_some_and(|since| since.elapsed().saturating_sub(GRACE) > self.time_limit())
    }

    fn time_limit(&self) -> Duration {
        Duration::try_from_secs_f64(self.lease.task_seconds).unwrap_or(Duration::MAX)
    }

    /// Ends it before any task has begun.
    pub(crate) fn give_up(&self, failure: Option<String>) {
        self.progress().report.failure = failure;
        let _ = self.finished.send(self.lease.id);
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn play(&self) {
        let tasks =
            self.lease.batches.iter().flat_map(|b| b.instances.iter().map(|i| (&b.weights, *i)));
        let began = Instant::now();
        let mut progress = self.progress();
        for (weights, instance) in tasks {
            if self.stop.is_requested() || progress.report.failure.is_some() {
                break;
            }
            progress.playing_since = Some(Instant::now());
            drop(progress);
            let result = self.job.play(weights, instance, self.time_limit(), &self.stop);
            progress = self.progress();
            match result {
                // An evaluation that was asked to stop may return anything.
                _ if self.stop.is_requested() => {}
                Ok(outcome) => add(&mut progress.report, outcome),
                Err(cause) => progress.report.failure = Some(cause),
            }
            progress.report.seconds = began.elapsed().as_secs_f64();
        }
        progress.playing_since = None;
        drop(progress);
        let _ = self.finished.send(self.lease.id);
    }
}

/// The coordinator keeps only the last reason for a score that is not finite, and thousands of them
/// would not fit in one message.
fn add(report: &mut Report, outcome: Outcome) {
    if !outcome.score.is_finite()
        && let Some(earlier) = report.outcomes.iter_mut().rfind(|o| !o.score.is_finite())
    {
        earlier.detail = Vec::new();
    }
    report.outcomes.push(outcome);
}

pub(crate) struct Pool {
    queue: Sender<Arc<Shift>>,
    waiting: Arc<Mutex<Receiver<Arc<Shift>>>>,
    /// Shifts that were still playing when they were asked to stop, and when that was.
    stopping: Vec<(Arc<Shift>, Instant)>,
}

impl Pool {
    pub(crate) fn new(threads: usize) -> io::Result<Self> {
        let (queue, waiting) = channel();
        let pool = Self { queue, waiting: Arc::new(Mutex::new(waiting)), stopping: Vec::new() };
        (0..threads).try_for_each(|_| pool.add_thread())?;
        Ok(pool)
    }

    /// A way to start shifts that can be moved to another task.
    pub(crate) fn queue(&self) -> &Sender<Arc<Shift>> {
        &self.queue
    }

    /// Stops a shift if it is still playing, and returns what it has done.
    pub(crate) fn end(&mut self, shift: Arc<Shift>) -> Report {
        let mut progress = shift.progress();
        shift.stop.request();
        let report = Report { lease: shift.lease.id, ..std::mem::take(&mut progress.report) };
        let is_playing = progress.playing_since.is_some();
        drop(progress);
        if is_playing {
            self.stopping.push((shift, Instant::now()));
        }
        report
    }

    /// Replaces each thread that has ignored a request to stop.
    pub(crate) fn replace_hung_threads(&mut self) {
        let due: Vec<_> =
            self.stopping.extract_if(.., |(_, asked)| asked.elapsed() > PATIENCE).collect();
        for (shift, _) in due {
            let mut progress = shift.progress();
            if progress.playing_since.is_some() {
                tracing::warn!("a task does not stop when asked; replacing its thread");
                progress.written_off = self.add_thread().is_ok();
            }
        }
    }

    fn add_thread(&self) -> io::Result<()> {
        let waiting = Arc::clone(&self.waiting);
        let next = move || waiting.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
        let work = move || {
            while let Some(shift) = next() {
                shift.play();
                if shift.progress().written_off {
                    return;
                }
            }
        };
        thread::Builder::new().name("player".to_owned()).spawn(work).map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_carries_one_reason_however_many_scores_are_not_finite() {
        let mut report = Report::default();
        for (score, detail) in [(f64::NAN, "a"), (1.0, ""), (f64::NAN, "b"), (f64::NAN, "c")] {
            add(&mut report, Outcome { score, detail: detail.into(), ..Outcome::default() });
        }
        let details: Vec<_> = report.outcomes.into_iter().map(|outcome| outcome.detail).collect();
        assert_eq!(details, ["", "", "", "c"].map(Vec::from));
    }
}
