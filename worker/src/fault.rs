//! The ways for a task to end without a score, and whose fault each is.

use std::fmt::Display;
use std::io;

use genitor_system::is_shortage;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// It crashed, timed out or gave no score. The job decides what that costs.
    Failed(String),
    /// Its score is NaN or infinite, which ranks its weights last under any job.
    NotFinite(String),
    /// No task of this job can be played here, whatever its weights.
    Unplayable(String),
    /// The worker has run out of something of its own.
    Shortage(String),
    /// The machine may have spoilt it, as by a suspension, so it is played again at once.
    Disturbed,
    /// It is no longer wanted, or must be leased afresh, which is nobody's fault.
    Interrupted,
}

impl Fault {
    /// The fault for an error from the system, met while trying to do `what`.
    pub(crate) fn of_system(what: impl Display, error: &io::Error) -> Self {
        let cause = format!("cannot {what}: {error}");
        if is_shortage(error) { Self::Shortage(cause) } else { Self::Unplayable(cause) }
    }

    /// Adds to the account of a fault that is the task's own.
    pub(crate) fn explained(self, explain: impl FnOnce(String) -> String) -> Self {
        match self {
            Self::Failed(cause) => Self::Failed(explain(cause)),
            Self::NotFinite(cause) => Self::NotFinite(explain(cause)),
            other => other,
        }
    }
}
