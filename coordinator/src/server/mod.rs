//! The gRPC services. They check and translate; the decisions are the cluster's.

mod control;
mod files;
mod guard;
mod work;

use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use genitor_proto::control_server::ControlServer;
use genitor_proto::work_server::WorkServer;
use genitor_proto::{DESCRIPTORS, limits};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tokio_stream::{Stream, StreamExt};
use tonic::service::interceptor::InterceptedService;
use tonic::transport::Server;
use tonic::{Response, Status};

use self::guard::Guard;
use crate::engine::Engine;
use crate::port::Port;
use crate::security::Role;

type Reply<T> = Result<Response<T>, Status>;
type Replies<T> = Pin<Box<dyn Stream<Item = Result<T, Status>> + Send>>;

/// Serves for ever.
pub(crate) async fn serve(port: Port, engine: Arc<Engine>) {
    let (worker, client) =
        (Guard::new(&port.security, Role::Worker), Guard::new(&port.security, Role::Client));
    let work = WorkServer::new(work::Service(Arc::clone(&engine)))
        .max_decoding_message_size(limits::MESSAGE_BYTES);
    let control = ControlServer::new(control::Service(engine))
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
    let served = Server::builder()
        .http2_keepalive_interval(Some(Duration::from_secs(30)))
        // h2 allows as many unread reports as fill half of this, at 256 bytes each.
        .initial_connection_window_size(8 << 20)
        // A client's keepalive ping waits behind this much of its upload, and must be back in 10 s.
        .initial_stream_window_size(limits::CHUNK_BYTES as u32)
        .add_service(health)
        .add_service(InterceptedService::new(
            reflection().build_v1().expect(decodes),
            worker.clone(),
        ))
        .add_service(InterceptedService::new(
            reflection().build_v1alpha().expect(decodes),
            worker.clone(),
        ))
        .add_service(InterceptedService::new(work, worker))
        .add_service(InterceptedService::new(control, client))
        .serve_with_incoming(ReceiverStream::new(port.accept(b"h2")).map(std::io::Result::Ok));
    if let Err(error) = served.await {
        tracing::error!(%error, "the gRPC server has stopped");
    }
}

fn reply_with<T>(
    stream: impl Stream<Item = Result<T, Status>> + Send + 'static,
) -> Reply<Replies<T>> {
    Ok(Response::new(Box::pin(stream)))
}

/// Replies with what `produce` sends, and then with its error if it has one.
fn produce<T: Send + 'static, F>(produce: impl FnOnce(Sender<T>) -> F) -> Reply<Replies<T>>
where
    F: Future<Output = Result<(), Status>> + Send + 'static,
{
    let (sender, receiver) = mpsc::channel(4);
    let production = produce(Sender(sender.clone()));
    tokio::spawn(async move {
        if let Err(status) = production.await {
            let _ = sender.send(Err(status)).await;
        }
    });
    reply_with(ReceiverStream::new(receiver))
}

struct Sender<T>(mpsc::Sender<Result<T, Status>>);

impl<T> Sender<T> {
    async fn send(&self, item: T) -> Result<(), Status> {
        self.0.send(Ok(item)).await.map_err(|_| Status::cancelled("the client has gone"))
    }
}

/// Runs file I/O off the thread that serves the workers.
async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Status> {
    tokio::task::spawn_blocking(work).await.map_err(|error| Status::internal(error.to_string()))
}
