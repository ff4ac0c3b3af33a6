//! The read-only HTTP port.

mod guard;
mod metrics;

use std::sync::Arc;

use axum::extract::connect_info::Connected;
use axum::routing::get;
use axum::serve::IncomingStream;
use axum::{Router, middleware};
use tokio::sync::mpsc;

use crate::engine::Engine;
use crate::port::{Connection, Peer, Port};

/// Serves for ever.
pub(crate) async fn serve(port: Port, engine: Arc<Engine>) {
    let routes = Router::new()
        .route("/metrics", get(metrics::show))
        .with_state(engine)
        .layer(middleware::from_fn_with_state(port.security.clone(), guard::check));
    let local = Peer { address: port.address, encrypted: false };
    let listener = Listener { local, connections: port.accept(b"http/1.1") };
    if let Err(error) =
        axum::serve(listener, routes.into_make_service_with_connect_info::<Peer>()).await
    {
        tracing::error!(%error, "the HTTP server has stopped");
    }
}

struct Listener {
    local: Peer,
    connections: mpsc::Receiver<Connection>,
}

impl axum::serve::Listener for Listener {
    type Io = Connection;
    type Addr = Peer;

    async fn accept(&mut self) -> (Connection, Peer) {
        let Some(connection) = self.connections.recv().await else {
            return std::future::pending().await;
        };
        let peer = connection.peer;
        (connection, peer)
    }

    fn local_addr(&self) -> std::io::Result<Peer> {
        Ok(self.local)
    }
}

impl Connected<IncomingStream<'_, Listener>> for Peer {
    fn connect_info(stream: IncomingStream<'_, Listener>) -> Self {
        *stream.remote_addr()
    }
}
