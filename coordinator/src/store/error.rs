//! What can go wrong with a store.

use std::io;
use std::path::{Path, PathBuf};

/// Why a store cannot be used.
#[derive(Clone, Debug, thiserror::Error)]
pub enum StoreError {
    /// There is no store there, and none was to be made.
    #[error("there is no store at {0}")]
    Missing(PathBuf),
    /// The folder holds something else.
    #[error("{0} holds other files under the names that a store uses; choose another folder")]
    Foreign(PathBuf),
    /// A backup was to be written over a store.
    #[error("{0} already holds a store, and a backup replaces none; choose another folder")]
    Taken(PathBuf),
    /// It is a backup that was interrupted.
    #[error("{0} is a backup that did not finish; run `genitor backup` again")]
    Unfinished(PathBuf),
    /// Another process has it open.
    #[error("the store {0} is in use by another genitor process")]
    Locked(PathBuf),
    /// A later release wrote it.
    #[error("the store {0} has format {1}, and this genitor reads format {2}; upgrade genitor")]
    Newer(PathBuf, u32, u32),
    /// Its content is not what was written.
    #[error("the store {0} is damaged: {1}")]
    Damaged(PathBuf, String),
    /// Reading or writing failed, as on a full disk.
    #[error("cannot use the store {0}: {1}{hint}", hint = hint(.1))]
    Io(PathBuf, String),
}

impl StoreError {
    pub(crate) fn io(folder: &Path) -> impl Fn(io::Error) -> Self {
        move |error| Self::Io(folder.to_owned(), error.to_string())
    }
}

fn hint(cause: &str) -> &'static str {
    if cause.starts_with("File too large") { "; see `ulimit -f`" } else { "" }
}
