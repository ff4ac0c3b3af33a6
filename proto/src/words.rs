//! The words for states and endings, the same in tables, JSON and metrics.

use crate::{Ending, JobState};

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
        }
    }
}
