//! The flags that say where the jobs are.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use clap::Args;
use genitor_coordinator::{Store, StoreError};
use genitor_proto::Access;
use genitor_worker::read_join_file;

use super::local::{LOCK_PATIENCE, LOCK_RETRY, Local, live_client, withdraw_announcement};
use super::{Client, Unreachable};
use crate::failure::usage;
use crate::output::shell_word;

pub(crate) const DEFAULT_STORE: &str = "genitor-store";

/// A coordinator in another process.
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

    pub(crate) fn access(&self) -> Result<Option<Access>> {
        Ok(match (&self.coordinator, &self.join) {
            (Some(url), _) => Some(Access::new(url, None, None)?),
            (_, Some(path)) => Some(read_join_file(path)?),
            _ => None,
        })
    }
}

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
        if let Some(access) = self.remote.access()? {
            return command(&Client::connect(&access).await?, Host::Live).await;
        }
        let mut began = Instant::now();
        loop {
            match Store::open(self.store()).inspect(withdraw_announcement) {
                Ok(store) => {
                    let local = Local::serve(store, None)?;
                    let result = command(&Client::new(&local.access), Host::Ourselves).await;
                    return local.close().await.and(result);
                }
                Err(StoreError::Locked(_)) if began.elapsed() < LOCK_PATIENCE => {
                    if let Some(client) = live_client(self.store()).await {
                        match command(&client, Host::Live).await {
                            Err(error) if error.is::<Unreachable>() => began = Instant::now(),
                            result => return result,
                        }
                    }
                    tokio::time::sleep(LOCK_RETRY).await;
                }
                Err(error @ StoreError::Missing(_)) => {
                    return Err(usage(format!("{error}; give --store, --coordinator or --join")));
                }
                Err(error) => return Err(error.into()),
            }
        }
    }

    /// The command that does `verb` to a job in this place, as it would be typed.
    pub(crate) fn command(&self, verb: &str, job: &str) -> String {
        let path = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
        let Remote { coordinator, join } = &self.remote;
        let flags = [
            ("store", path(&self.store)),
            ("coordinator", coordinator.clone()),
            ("join", path(join)),
        ];
        let typed =
            |(flag, value): (_, Option<String>)| Some(format!(" --{flag} {}", shell_word(&value?)));
        let flags: String = flags.into_iter().filter_map(typed).collect();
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
