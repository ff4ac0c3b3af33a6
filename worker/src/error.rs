//! Why a worker does not run.

use std::io;

/// Why a worker cannot start, or has stopped without being asked to.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WorkerError {
    /// Its address, join file or a name cannot be used.
    #[error("{0}")]
    Setup(String),
    /// The coordinator said no, as it does to a wrong token or another protocol version.
    #[error("{0}")]
    Refused(String),
    /// The system would not give it threads or signals.
    #[error("cannot start the worker: {0}")]
    System(io::Error),
}

pub(crate) fn setup(cause: impl ToString) -> WorkerError {
    WorkerError::Setup(cause.to_string())
}
