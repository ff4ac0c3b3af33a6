//! The flags that name a coordinator in another process.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Args;
use genitor_datasets::JoinFile;
use genitor_proto::Access;
use genitor_worker::read_join_file;

use crate::output::note;

/// How long a join file has to appear, for scripts that start a coordinator and use it at once,
/// and then how long it has to become whole.
const PATIENCE: Duration = Duration::from_secs(10);
/// A shorter wait passes without a word.
const SILENCE: Duration = Duration::from_millis(500);
/// Any file that has changed this lately may still be changing.
const SETTLING: Duration = Duration::from_secs(2);
const RETRY: Duration = Duration::from_millis(50);

#[derive(Debug, Args)]
#[group(id = "remote", multiple = false)]
pub(crate) struct Remote {
    /// The address of a coordinator on loopback, such as http://127.0.0.1:50051
    #[arg(long, value_name = "URL")]
    pub(crate) coordinator: Option<String>,
    /// A join file that a coordinator wrote
    #[arg(long, value_name = "FILE")]
    pub(crate) join: Option<PathBuf>,
}

impl Remote {
    pub(crate) fn is_given(&self) -> bool {
        self.coordinator.is_some() || self.join.is_some()
    }

    pub(crate) async fn access(&self) -> Result<Option<Access>> {
        self.access_within(PATIENCE).await
    }

    /// The same, for one who waits this long for a join file to appear.
    pub(crate) async fn access_within(&self, patience: Duration) -> Result<Option<Access>> {
        Ok(match (&self.coordinator, &self.join) {
            (Some(url), _) => Some(Access::new(url, None, None)?),
            (_, Some(path)) => Some(await_join_file(path, patience).await?),
            _ => None,
        })
    }
}

async fn await_join_file(path: &Path, patience: Duration) -> Result<Access> {
    let began = Instant::now();
    let (mut last_missed, mut is_silent) = (began, true);
    loop {
        // Asked before reading, since the file may become whole just after a read has failed.
        let (may_come, state) = if path != Path::new("-") && matches!(path.try_exists(), Ok(false))
        {
            last_missed = Instant::now();
            (began.elapsed() < patience, "is not there yet")
        } else {
            (last_missed.elapsed() < PATIENCE && may_grow(path), "is not whole yet")
        };
        match read_join_file(path) {
            Err(_) if may_come => tokio::time::sleep(RETRY).await,
            read => return Ok(read?),
        }
        if began.elapsed() > SILENCE && std::mem::take(&mut is_silent) {
            note(format_args!("The join file {} {state}; waiting for it.", path.display()));
        }
    }
}

fn may_grow(path: &Path) -> bool {
    let file = path.metadata().ok().filter(|found| found.is_file() && path != Path::new("-"));
    let age = file.and_then(|file| file.modified().ok()?.elapsed().ok());
    age.is_some_and(|age| age < SETTLING) || JoinFile::is_unfinished(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_file_that_never_comes_is_bad_input() {
        let folder = tempfile::tempdir().unwrap();
        let error = await_join_file(&folder.path().join("a.join"), RETRY).await.unwrap_err();
        assert!(error.is::<genitor_datasets::InputError>());
        assert!(error.to_string().contains("a.join: No such file"), "{error}");
    }

    #[test]
    fn a_file_of_another_form_may_grow_only_while_it_is_changing() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, "format = 1\nurl = 'ht").unwrap();
        assert!(may_grow(file.path()));
        file.as_file().set_modified(std::time::UNIX_EPOCH).unwrap();
        assert!(!may_grow(file.path()));
    }
}
