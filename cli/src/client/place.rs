//! The flags that say where the jobs are.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use genitor_coordinator::{DEFAULT_STORE, Store, StoreError};
use genitor_proto::JobStatus;

use super::calls::{Client, Unreachable};
use super::holder::{Found, find};
use super::local::Local;
use super::remote::Remote;
use crate::failure::usage;
use crate::output::shell_word;

/// How long a store whose holder has gone is left for a `train` that ran beside it.
const HANDOVER: Duration = Duration::from_millis(500);

/// A store on this machine, or a coordinator.
#[derive(Debug, Args)]
pub(crate) struct Place {
    /// The folder that holds the jobs [default: genitor-store]
    #[arg(long, value_name = "DIR", conflicts_with = "remote")]
    store: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) remote: Remote,
}

/// Who is at the other end of a client.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Host {
    /// A coordinator or a `train`, which may be running jobs.
    Live,
    /// This very command, so nothing is running, and nothing else can until it ends.
    Ourselves,
}

impl Place {
    pub(crate) fn store(&self) -> &Path {
        self.store.as_deref().unwrap_or(Path::new(DEFAULT_STORE))
    }

    /// Runs a command that may be repeated, as it is when a `train` that held the store ends
    /// in the middle of it.
    pub(crate) async fn with_client<T>(
        &self,
        command: impl AsyncFn(&Client, Host) -> Result<T>,
    ) -> Result<T> {
        self.visit(command).await.map_err(|error| match error.downcast_ref() {
            Some(StoreError::Missing(_)) => {
                usage(format!("{error}; give --store, --coordinator or --join"))
            }
            _ => error,
        })
    }

    /// The job called `name`, if there is a store and it has one.
    pub(crate) async fn find_job(&self, name: &str) -> Result<Option<JobStatus>> {
        match self.visit(async |client, _| client.jobs().await).await {
            Err(error) if matches!(error.downcast_ref(), Some(StoreError::Missing(_))) => Ok(None),
            jobs => Ok(jobs?.into_iter().find(|job| job.job().name == name)),
        }
    }

    async fn visit<T>(&self, command: impl AsyncFn(&Client, Host) -> Result<T>) -> Result<T> {
        if let Some(access) = self.remote.access().await? {
            return command(&Client::connect(&access).await?, Host::Live).await;
        }
        loop {
            match find(self.store(), Store::open).await? {
                Found::Free(store) => {
                    let local = Local::serve(store, None)?;
                    let result = command(&Client::new(&local.access), Host::Ourselves).await;
                    return local.close().await.and(result);
                }
                Found::Held(holder) => {
                    match command(&Client::new(&holder.access), Host::Live).await {
                        Err(error) if error.is::<Unreachable>() => {
                            tokio::time::sleep(HANDOVER).await
                        }
                        result => return result,
                    }
                }
            }
        }
    }

    /// The flag that names it as it was typed, after a space, or nothing for the default store.
    pub(crate) fn flags(&self) -> String {
        let path = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
        let Remote { coordinator, join } = &self.remote;
        let flags = [
            ("store", path(&self.store)),
            ("coordinator", coordinator.clone()),
            ("join", path(join)),
        ];
        let typed =
            |(flag, value): (_, Option<String>)| Some(format!(" --{flag} {}", shell_word(&value?)));
        flags.into_iter().filter_map(typed).collect()
    }

    /// The command that does `verb` to a job in this place, as it would be typed.
    pub(crate) fn command(&self, verb: &str, job: &str) -> String {
        let flags = self.flags();
        if job.starts_with('-') {
            format!("genitor {verb}{flags} -- {}", shell_word(job))
        } else {
            format!("genitor {verb} {}{flags}", shell_word(job))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jobs_name_is_never_taken_for_a_flag() {
        let place =
            Place { store: Some("a b".into()), remote: Remote { coordinator: None, join: None } };
        assert_eq!(place.command("watch", "x"), "genitor watch x --store 'a b'");
        assert_eq!(place.command("watch", "-x"), "genitor watch --store 'a b' -- -x");
    }
}
