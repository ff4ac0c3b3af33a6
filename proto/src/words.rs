//! Text for people: the words for settings, states and endings, and causes that come from workers.

use crate::{Algorithm, Ending, JobState, OnFailure, Order, TrialState};

impl Algorithm {
    /// The name of its preset.
    pub fn word(self) -> &'static str {
        match self {
            Self::Adaptive => "adaptive",
            Self::Classic => "classic",
            Self::Auto => "auto",
        }
    }
}

impl Order {
    /// Its word in a job file.
    pub fn word(self) -> &'static str {
        match self {
            Self::Birth => "birth",
            Self::Arrival => "arrival",
        }
    }
}

impl OnFailure {
    /// Its word in a job file.
    pub fn word(self) -> &'static str {
        match self {
            Self::Stop => "stop",
            Self::Worst => "worst",
        }
    }
}

impl JobState {
    /// The state in one word.
    pub fn word(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Waiting => "waiting",
            Self::Paused => "paused",
            Self::Finished => "finished",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }

    /// Whether there is nothing more to wait for.
    pub fn is_over(self) -> bool {
        matches!(self, Self::Finished | Self::Failed | Self::Cancelled)
    }
}

impl Ending {
    /// The job-file key of the limit that was reached.
    pub fn word(self) -> Option<&'static str> {
        match self {
            Self::Unspecified => None,
            Self::Generations => Some("generations"),
            Self::Converged => Some("convergence"),
            Self::Time => Some("seconds"),
            Self::Target => Some("target"),
            Self::Evaluations => Some("evaluations"),
            Self::Exhausted => Some("exhausted"),
        }
    }
}

impl TrialState {
    /// The state in one word.
    pub fn word(self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::Dropped => "dropped",
            Self::Failed => "failed",
        }
    }
}

/// A worker's account of a failure, cut short and without the escape sequences that would act on a
/// user's terminal.
pub fn printable(cause: &str) -> String {
    let shown = |c: char| if c.is_control() && !matches!(c, '\n' | '\t') { '\u{fffd}' } else { c };
    cause.chars().filter(|&c| c != '\r').take(4000).map(shown).collect()
}
