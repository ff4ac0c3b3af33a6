//! The gRPC services. They check and translate; the decisions are the cluster's.

mod backup;
mod clients;
mod control;
mod files;
mod guard;
mod replies;
mod work;

use std::sync::Arc;
use std::time::Duration;

use genitor_proto::control_server::ControlServer;
use genitor_proto::work_server::WorkServer;
use genitor_proto::{DESCRIPTORS, limits};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::ReceiverStream;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::Server;

use self::guard::Guard;
use crate::engine::Engine;
use crate::port::Port;
use crate::security::{Role, Security};

/// Serves for ever.
pub(crate) async fn serve(port: Port, engine: Arc<Engine>) {
    let guard = |role| Guard { security: port.security.clone(), role };
    let work = WorkServer::new(work::Service(Arc::clone(&engine)))
        .max_decoding_message_size(limits::MESSAGE_BYTES);
    let knows_clients = !matches!(port.security, Security::Open);
    let control = ControlServer::new(control::Service { engine, knows_clients })
        .max_decoding_message_size(limits::MESSAGE_BYTES);
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_serving::<WorkServer<work::Service>>().await;
    reporter.set_serving::<ControlServer<control::Service>>().await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let decodes = "the descriptors were written by the build";
    let v1 = reflection().build_v1().expect(decodes);
    let v1alpha = reflection().build_v1alpha().expect(decodes);
    let served = Server::builder()
        .http2_keepalive_interval(Some(Duration::from_secs(30)))
        // h2 allows as many unread reports as fill half of this, at 256 bytes each.
        .initial_connection_window_size(8 << 20)
        // A client's keepalive ping waits behind this much of its upload, and must be back in 10 s.
        .initial_stream_window_size(limits::CHUNK_BYTES as u32)
        .add_service(health)
        .add_service(InterceptedService::new(v1, guard(Role::Worker)))
        .add_service(InterceptedService::new(v1alpha, guard(Role::Worker)))
        .add_service(InterceptedService::new(work, guard(Role::Worker)))
        .add_service(InterceptedService::new(control, guard(Role::Client)))
        .serve_with_incoming(ReceiverStream::new(port.accept(b"h2")).map(std::io::Result::Ok));
    if let Err(error) = served.await {
        tracing::error!(%error, "the gRPC server has stopped");
    }
}
