//! The genitor coordinator. It leases the games that studies ask for to workers and stores every
//! generation, and knows nothing of any game or optimiser.
//!
//! `cluster` is a pure state machine. `store` owns the disk, `server` and `http`
//! own the sockets, and `engine` joins them. These items serve the `genitor` binary, and are not
//! for other programs: those use the command line or gRPC.
// Clippy still sees the items, so that it asks for their comments.
#![cfg_attr(not(clippy), doc(hidden))]

mod certificate;
mod cluster;
mod engine;
mod http;
mod port;
mod secrets;
mod security;
mod server;
pub mod simulation;
mod store;

use std::sync::Arc;
use std::time::Duration;

use tokio_util::sync::CancellationToken;

pub use self::certificate::Identity;
pub use self::cluster::WORKER_TIMEOUT;
use self::engine::Engine;
use self::http::Site;
pub use self::http::{Page, Report};
pub use self::port::Port;
pub use self::secrets::{SecurityError, Tokens};
pub use self::security::Security;
pub use self::store::{Backup, Owner, Store, StoreError};

/// The store of a command that names none, in its working folder.
pub const DEFAULT_STORE: &str = "genitor-store";

/// A coordinator, ready to serve.
#[derive(Debug)]
pub struct Coordinator {
    /// Where its jobs are kept.
    pub store: Store,
    /// Where workers and clients reach it.
    pub grpc: Port,
    /// Where browsers and monitors reach it.
    pub http: Option<Port>,
    /// Whether to go on with the stored jobs. Otherwise each waits until it is submitted again.
    pub continue_jobs: bool,
    /// How long a worker may be silent before its leases end.
    pub worker_timeout: Duration,
}

impl Coordinator {
    /// Serves until `shutdown` is cancelled or the store fails, and closes the store.
    pub async fn serve(self, shutdown: CancellationToken) -> Result<(), StoreError> {
        let folder = self.store.folder().to_owned();
        let engine = Arc::new(Engine::new(self.store, self.worker_timeout));
        if self.continue_jobs {
            engine.with(|cluster, now| cluster.continue_jobs(now));
        }
        let work = async {
            // The servers are dropped, not drained: a worker's stream would keep them open for ever.
            tokio::select! {
                () = engine.run() => {}
                () = server::serve(self.grpc, Arc::clone(&engine)) => {}
                () = shutdown.cancelled() => {}
            }
        };
        match self.http {
            Some(port) => {
                let site = Site::new(Arc::clone(&engine), &folder, !self.continue_jobs);
                http::serve(port, site, work).await;
            }
            None => work.await,
        }
        engine.close().await
    }
}
