//! The read-only HTTP port: the dashboard, and metrics for Prometheus.
//!
//! The dashboard is one [`page`], made of the [`assets`] in the binary. Once a second it asks the
//! [`api`] how things stand, and for the generations that it lacks, of which it gets a [`sample`].
//! A [`report`] is the same page with those answers inside it. Nothing here knows a game or a file
//! format: `genitor_results` writes the figures and the [`downloads`].

mod api;
mod assets;
mod audience;
mod downloads;
mod guard;
mod metrics;
mod page;
mod report;
mod sample;
mod site;
mod trials;

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::connect_info::Connected;
use axum::http::{HeaderValue, header};
use axum::response::{Html, Response};
use axum::routing::get;
use axum::serve::IncomingStream;
use axum::{Router, middleware};
use tokio::sync::mpsc;

pub use self::page::Page;
pub use self::report::Report;
use self::site::Refusal;
pub(crate) use self::site::Site;
use crate::port::{Connection, Peer, Port};

/// Serves until `closing` has completed and the open pages have had their last look.
pub(crate) async fn serve(port: Port, site: Arc<Site>, closing: impl Future<Output = ()>) {
    let routes = routes(&site)
        .layer(middleware::from_fn_with_state(port.security.clone(), guard::check))
        .layer(middleware::map_response(keep_private));
    let local = Peer { address: port.address, encrypted: false };
    let listener = Listener { local, connections: port.accept(b"http/1.1") };
    let farewell = async {
        closing.await;
        site.audience.dismiss().await;
    };
    tokio::select! {
        Err(error) = axum::serve(listener, routes.into_make_service_with_connect_info::<Peer>()) => {
            tracing::error!(%error, "the HTTP server has stopped");
        }
        () = farewell => {}
    }
}

fn routes(site: &Arc<Site>) -> Router {
    let page = assets::dashboard();
    // A policy inside a page cannot forbid framing it.
    let policy = [(header::CONTENT_SECURITY_POLICY, page.policy() + "; frame-ancestors 'none'")];
    let html = Html(Bytes::from(page.html(&serde_json::Value::Null)));
    Router::new()
        .route("/api/tick", get(api::tick))
        .route("/api/cluster", get(api::cluster))
        .route("/api/jobs/{job}", get(api::job))
        .route("/api/jobs/{job}/explanation", get(api::explanation))
        .route("/api/jobs/{job}/history/{first}/{last}/{after}", get(api::history))
        .route("/api/jobs/{job}/trials", get(api::trials))
        .route("/api/jobs/{job}/trials/{among}/{filter}/{key}/{way}/{page}", get(api::table))
        .route("/api/jobs/{job}/files/{file}", get(downloads::file))
        .route_layer(middleware::from_fn_with_state(Arc::clone(&site.audience), audience::count))
        .with_state(Arc::clone(site))
        .route("/", get((policy, html)))
        .route("/metrics", get(metrics::show))
        .with_state(Arc::clone(&site.engine))
        .fallback(async || Refusal::Missing("there is no such page; the dashboard is at /"))
}

/// Keeps a reply out of caches, and out of other sites' pages.
async fn keep_private(mut response: Response) -> Response {
    for (name, value) in [
        ("cache-control", "no-store"),
        ("cross-origin-resource-policy", "same-origin"),
        ("referrer-policy", "no-referrer"),
        ("x-content-type-options", "nosniff"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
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
