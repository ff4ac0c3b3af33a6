//! What the session and the thread that plays a lease tell each other meanwhile.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use genitor_proto::Scores;
use genitor_solvers::Stop;

use crate::sync::lock;

/// The resolution of tokio's timers.
const SHORTEST_HOLD: Duration = Duration::from_millis(1);

#[derive(Debug, Default)]
pub(crate) struct Watch {
    /// Requested when the lease is no longer wanted.
    pub(crate) stop: Stop,
    notice: Mutex<Option<String>>,
    doubt: Mutex<Option<String>>,
    scores: Mutex<Scores>,
    held_until: Mutex<Option<Instant>>,
    program: Mutex<Sighting>,
}

/// What a task has shown of its program's files. The fields are those of a report.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sighting {
    pub(crate) build: Option<u64>,
    pub(crate) not_found: bool,
}

impl Watch {
    pub(crate) fn is_cancelled(&self) -> bool {
        self.stop.is_requested()
    }

    /// Says what the lease is waiting for.
    pub(crate) fn tell(&self, notice: String) {
        *lock(&self.notice) = Some(notice);
    }

    pub(crate) fn take_notice(&self) -> Option<String> {
        lock(&self.notice).take()
    }

    /// Says why the score of the task in play may mislead. The first line names the kind of doubt,
    /// and is the same for every task.
    pub(crate) fn doubt(&self, doubt: String) {
        *lock(&self.doubt) = Some(doubt);
    }

    pub(crate) fn take_doubt(&self) -> Option<String> {
        lock(&self.doubt).take()
    }

    /// Notes named scores of the task in play.
    pub(crate) fn record(&self, scores: impl IntoIterator<Item = (String, f64)>) {
        lock(&self.scores).extend(scores);
    }

    pub(crate) fn take_scores(&self) -> Scores {
        std::mem::take(&mut lock(&self.scores))
    }

    pub(crate) fn see(&self, program: Sighting) {
        *lock(&self.program) = program;
    }

    pub(crate) fn sighting(&self) -> Sighting {
        *lock(&self.program)
    }

    /// Keeps the lease's results from counting for so long, or at all if the worker stops meanwhile.
    pub(crate) fn hold(&self, time: Duration) {
        let mut until = lock(&self.held_until);
        *until = until.max((time >= SHORTEST_HOLD).then(|| Instant::now() + time));
    }

    /// The end of that time, unless it has passed.
    pub(crate) fn held_until(&self) -> Option<Instant> {
        lock(&self.held_until).filter(|until| *until > Instant::now())
    }
}
