//! The service that workers call.

use std::sync::Arc;

use genitor_proto::from_worker::Message;
use genitor_proto::work_server::Work;
use genitor_proto::{Chunk, File, FromWorker, ToWorker, printable};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Request, Status, Streaming};

use super::files;
use super::guard::WorkerOnly;
use super::replies::{Replies, Reply, reply_with};
use crate::cluster::WorkerId;
use crate::engine::Engine;
use crate::port::Peer;

pub(super) struct Service(pub(super) Arc<Engine>);

#[tonic::async_trait]
impl Work for Service {
    type JoinStream = Replies<ToWorker>;
    type DownloadStream = Replies<Chunk>;

    async fn join(&self, request: Request<Streaming<FromWorker>>) -> Reply<Self::JoinStream> {
        let address = address(&request);
        let mut inbox = request.into_inner();
        let Some(FromWorker { message: Some(Message::Hello(hello)) }) = inbox.message().await?
        else {
            return Err(Status::invalid_argument("a worker must open with Hello"));
        };
        hello.check()?;
        let (id, feed) = self.0.admit(hello, address);
        tokio::spawn(listen(Arc::clone(&self.0), id, inbox));
        reply_with(UnboundedReceiverStream::new(feed))
    }

    async fn download(&self, request: Request<File>) -> Reply<Self::DownloadStream> {
        let file = request.get_ref();
        file.check()?;
        let is_playing =
            || self.0.with(|cluster, _| cluster.is_playing(&address(&request), &file.hash));
        if request.extensions().get::<WorkerOnly>().is_some() && !is_playing() {
            return Err(Status::permission_denied(
                "a worker gets only the files of the jobs that it plays, on the connection that it \
                 joined by",
            ));
        }
        files::send(self.0.files.clone(), request.into_inner()).await
    }
}

fn address<T>(request: &Request<T>) -> String {
    request.extensions().get::<Peer>().map(|peer| peer.address.to_string()).unwrap_or_default()
}

async fn listen(engine: Arc<Engine>, id: WorkerId, mut inbox: Streaming<FromWorker>) {
    let said_goodbye = loop {
        let Ok(Some(FromWorker { message })) = inbox.message().await else { break false };
        match message {
            Some(Message::Notice(mut notice)) => {
                notice.text = printable(&notice.text);
                engine.with(|cluster, now| cluster.on_notice(id, notice, now));
            }
            Some(Message::Report(mut report)) => {
                report.failure = report.failure.as_deref().map(printable);
                report.shortage = report.shortage.as_deref().map(printable);
                engine.with(|cluster, now| cluster.on_report(id, report, now));
            }
            Some(Message::Goodbye(_)) => break true,
            Some(Message::Heartbeat(_) | Message::Hello(_)) | None => {
                engine.with(|cluster, now| cluster.on_heartbeat(id, now));
            }
        }
    };
    engine.dismiss(id, said_goodbye);
}
