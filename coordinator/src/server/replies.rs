//! Answering a call with a stream, or after some slow work.

use std::pin::Pin;

use tokio::sync::mpsc;
use tokio_stream::Stream;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Response, Status};

pub(super) type Reply<T> = Result<Response<T>, Status>;
pub(super) type Replies<T> = Pin<Box<dyn Stream<Item = Result<T, Status>> + Send>>;

pub(super) fn reply_with<T>(
    stream: impl Stream<Item = Result<T, Status>> + Send + 'static,
) -> Reply<Replies<T>> {
    Ok(Response::new(Box::pin(stream)))
}

/// Replies with what `produce` sends, and then with its error if it has one.
pub(super) fn produce<T: Send + 'static, F>(
    produce: impl FnOnce(Sender<T>) -> F,
) -> Reply<Replies<T>>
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

pub(super) struct Sender<T>(mpsc::Sender<Result<T, Status>>);

impl<T> Sender<T> {
    pub(super) async fn send(&self, item: T) -> Result<(), Status> {
        self.0.send(Ok(item)).await.map_err(|_| Status::cancelled("the client has gone"))
    }
}

/// Runs file I/O off the thread that serves the workers.
pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Status> {
    tokio::task::spawn_blocking(work).await.map_err(|error| Status::internal(error.to_string()))
}
