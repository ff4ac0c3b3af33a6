//! Serving a store from this process, and finding the process that serves one.

use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use genitor_coordinator::{Coordinator, Port, Security, Store, StoreError, Tokens};
use genitor_datasets::JoinFile;
use genitor_proto::Access;
use genitor_worker::{Worker, read_join_file};
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

use super::Client;
use crate::export::Exports;

/// The join file by which other commands on this machine find the process that has a store open.
const ANNOUNCEMENT: &str = "local.join";

/// How long another command may keep the store to itself.
pub(super) const LOCK_PATIENCE: Duration = Duration::from_secs(10);
pub(super) const LOCK_RETRY: Duration = Duration::from_millis(25);

/// The only worker lives in the same process, so it is silent only when the whole process is.
const LOCAL_WORKER_TIMEOUT: Duration = Duration::from_secs(3600);

/// Opens or makes a store in order to run its jobs. It waits for a command that is only reading.
pub(crate) async fn claim_store(folder: &Path) -> Result<Store> {
    let began = Instant::now();
    loop {
        match Store::open_or_create(folder) {
            Err(error @ StoreError::Locked(_)) => {
                if began.elapsed() > LOCK_PATIENCE || live_client(folder).await.is_some() {
                    bail!(
                        "{error}; use another --store, or run a coordinator and submit jobs to it"
                    );
                }
                tokio::time::sleep(LOCK_RETRY).await;
            }
            opened => return Ok(opened.inspect(withdraw_announcement)?),
        }
    }
}

/// Removes what a killed process has left, since its address may by now be another coordinator's.
pub(super) fn withdraw_announcement(store: &Store) {
    drop(Announcement(store.folder().join(ANNOUNCEMENT)));
}

/// A client for the process that has announced itself in a store, if that answers.
pub(super) async fn live_client(folder: &Path) -> Option<Client> {
    let client = Client::new(&read_join_file(&folder.join(ANNOUNCEMENT)).ok()?);
    let answer = tokio::time::timeout(Duration::from_secs(2), client.workers()).await;
    answer.ok()?.ok().map(|_| client)
}

/// A store's announcement, which is withdrawn when this is dropped.
#[derive(Debug)]
pub(crate) struct Announcement(PathBuf);

impl Announcement {
    pub(crate) fn new(folder: &Path, join: &JoinFile) -> Result<Self> {
        let path = folder.join(ANNOUNCEMENT);
        join.save(&path).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Self(path))
    }
}

impl Drop for Announcement {
    fn drop(&mut self) {
        // If this fails, whoever opens the store next tries again.
        let _ = std::fs::remove_file(&self.0);
    }
}

/// A coordinator in this process, on a loopback port with a token of its own.
#[derive(Debug)]
pub(crate) struct Local {
    pub(crate) access: Access,
    pub(crate) join: JoinFile,
    /// Cancelled to stop it, and by itself when its store fails.
    stopped: CancellationToken,
    serving: JoinHandle<Result<(), StoreError>>,
}

impl Local {
    /// Serves a store. Its jobs stay still until they are submitted again.
    pub(crate) fn serve(store: Store, http: Option<Port>) -> Result<Self> {
        let listener =
            TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).context("cannot listen on loopback")?;
        let (url, tokens) = (format!("http://{}", listener.local_addr()?), Tokens::fresh()?);
        let access = Access::new(&url, Some(&tokens.client), None)?;
        let join = JoinFile::new(url, Some(tokens.client.reveal().to_owned()), None);
        let grpc = Port::new(listener, Security::Token(tokens))?;
        let coordinator = Coordinator {
            store,
            grpc,
            http,
            downloads: &Exports,
            continue_jobs: false,
            worker_timeout: LOCAL_WORKER_TIMEOUT,
        };
        let stopped = CancellationToken::new();
        let shutdown = stopped.clone();
        let serving = tokio::spawn(async move {
            let _on_leaving = shutdown.clone().drop_guard();
            coordinator.serve(shutdown).await
        });
        Ok(Self { access, join, stopped, serving })
    }

    /// Does `work` while `worker` plays for it, and then closes.
    pub(crate) async fn run<T>(
        self,
        worker: Worker,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        let result = tokio::select! {
            result = work => result,
            stopped = worker.run_until(std::future::pending()) => {
                Err(stopped.map_or_else(Into::into, |()| anyhow!("the worker has left")))
            }
            () = self.stopped.cancelled() => Err(anyhow!("the coordinator has stopped")),
        };
        // If the store has failed, that is the cause of whatever else went wrong.
        self.close().await.and(result)
    }

    /// Stores what is left and lets go of the store.
    pub(crate) async fn close(self) -> Result<()> {
        self.stopped.cancel();
        Ok(self.serving.await??)
    }
}
