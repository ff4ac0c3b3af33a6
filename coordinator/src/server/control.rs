//! The service that clients call. Whatever a reply says of a job is on disk before it is sent,
//! except for the progress that `Watch` shows on the way.

use std::sync::Arc;
use std::time::Duration;

use genitor_proto::control_server::Control;
use genitor_proto::{
    Chunk, Empty, Explanation, File, Generation, HistoryRequest, JobName, JobState, JobStatus,
    ResumeRequest, SubmitRequest, SurveyRequest, SurveyUpdate, Trial, WorkerStatus, limits,
};
use tokio::sync::mpsc;
use tokio::time::sleep;
use tokio_stream::wrappers::{ReceiverStream, UnboundedReceiverStream};
use tonic::{Request, Response, Status, Streaming};

use super::{Replies, Reply, blocking, reply_with};
use crate::cluster::{Cluster, JobId, Time};
use crate::engine::Engine;

const WATCH_INTERVAL: Duration = Duration::from_millis(200);
/// Generations read from the store at a time.
const PAGE: u64 = 256;

pub(super) struct Service(pub(super) Arc<Engine>);

impl Service {
    /// Does something to the job called `name`, and replies with its status afterwards.
    async fn change(
        &self,
        name: &str,
        change: impl FnOnce(&mut Cluster, JobId, Time) -> Result<(), Status>,
    ) -> Reply<JobStatus> {
        let id = self.0.with(|cluster, now| {
            let id = cluster.find(name)?;
            change(cluster, id, now).map(|()| id)
        })?;
        self.stored_status(id).await
    }

    async fn stored_status(&self, id: JobId) -> Reply<JobStatus> {
        let status = status_of(&self.0, id)?;
        self.0.commit().await?;
        Ok(Response::new(status))
    }

    /// Checks that files have been uploaded, and are within the limit together.
    fn check_files<'a>(&self, files: impl Iterator<Item = &'a File>) -> Result<(), Status> {
        let mut total = 0;
        for file in files {
            file.check().map_err(|error| Status::invalid_argument(error.cause))?;
            let missing =
                |_| Status::failed_precondition(format!("{} was not uploaded", file.name));
            total += self.0.files.size(&file.hash).map_err(missing)?;
        }
        let limit = limits::DATASET_BYTES;
        let over =
            || Status::invalid_argument(format!("the files are over {limit} bytes together"));
        if total <= limit { Ok(()) } else { Err(over()) }
    }
}

fn status_of(engine: &Engine, id: JobId) -> Result<JobStatus, Status> {
    engine.with(|cluster, _| cluster.job_status(id)).ok_or_else(deleted)
}

fn deleted() -> Status {
    Status::aborted("the job was deleted")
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

#[tonic::async_trait]
impl Control for Service {
    type ListJobsStream = Replies<JobStatus>;
    type WatchStream = Replies<JobStatus>;
    type HistoryStream = Replies<Generation>;
    type TrialsStream = Replies<Trial>;
    type ListWorkersStream = Replies<WorkerStatus>;
    type SurveyStream = Replies<SurveyUpdate>;

    async fn submit(&self, request: Request<SubmitRequest>) -> Reply<JobStatus> {
        let SubmitRequest { spec, rename, .. } = request.into_inner();
        let spec = spec.unwrap_or_default();
        self.check_files(spec.files())?;
        let id = self.0.with(|cluster, now| cluster.submit(spec, rename, now))?;
        self.stored_status(id).await
    }

    async fn list_jobs(&self, _: Request<Empty>) -> Reply<Self::ListJobsStream> {
        let engine = Arc::clone(&self.0);
        let ids = engine.with(|cluster, _| cluster.job_ids());
        reply_with(tokio_stream::iter(
            ids.into_iter().filter_map(move |id| status_of(&engine, id).ok().map(Ok)),
        ))
    }

    async fn get_job(&self, request: Request<JobName>) -> Reply<JobStatus> {
        self.change(&request.get_ref().name, |_, _, _| Ok(())).await
    }

    async fn watch(&self, request: Request<JobName>) -> Reply<Self::WatchStream> {
        let engine = Arc::clone(&self.0);
        let id = engine.with(|cluster, _| cluster.find(&request.get_ref().name))?;
        produce(|client| async move {
            loop {
                let changed = engine.jobs_changed.notified();
                let status = status_of(&engine, id)?;
                if status.state().is_over() {
                    engine.commit().await?;
                    return client.send(status).await;
                }
                client.send(status).await?;
                tokio::select! {
                    () = changed => {}
                    () = sleep(WATCH_INTERVAL) => {}
                    () = engine.closed.cancelled() => return Err(Status::unavailable("it has shut down")),
                }
            }
        })
    }

    async fn history(&self, request: Request<HistoryRequest>) -> Reply<Self::HistoryStream> {
        let (engine, HistoryRequest { name, first, last }) =
            (Arc::clone(&self.0), request.into_inner());
        let id = engine.with(|cluster, _| cluster.find(&name))?;
        let latest = status_of(&engine, id)?.generations();
        let (mut next, last) = (first.max(1), last.unwrap_or(latest).min(latest));
        engine.commit().await?;
        produce(|client| async move {
            while next <= last {
                let count = PAGE.min(last - next + 1);
                let page = engine.generations(id, next, count).await?.ok_or_else(deleted)?;
                next += count;
                for generation in page {
                    client.send(generation).await?;
                }
            }
            Ok(())
        })
    }

    async fn trials(&self, _: Request<JobName>) -> Reply<Self::TrialsStream> {
        Err(Status::unimplemented("trials are not stored"))
    }

    async fn explain(&self, _: Request<JobName>) -> Reply<Explanation> {
        Err(Status::unimplemented("trials are not stored"))
    }

    async fn pause(&self, request: Request<JobName>) -> Reply<JobStatus> {
        self.change(&request.get_ref().name, |cluster, id, now| {
            cluster.halt(id, JobState::Paused, now)
        })
        .await
    }

    async fn resume(&self, request: Request<ResumeRequest>) -> Reply<JobStatus> {
        let ResumeRequest { name, generations, .. } = request.into_inner();
        self.change(&name, |cluster, id, now| cluster.resume(id, generations, now)).await
    }

    async fn cancel(&self, request: Request<JobName>) -> Reply<JobStatus> {
        self.change(&request.get_ref().name, |cluster, id, now| {
            cluster.halt(id, JobState::Cancelled, now)
        })
        .await
    }

    async fn delete(&self, request: Request<JobName>) -> Reply<Empty> {
        let in_use = self.0.with(|cluster, now| {
            cluster.delete(cluster.find(&request.get_ref().name)?, now);
            Ok::<_, Status>(cluster.files_in_use())
        })?;
        self.0.commit().await?;
        let files = self.0.files.clone();
        blocking(move || files.sweep(&in_use)).await?;
        Ok(Response::new(Empty {}))
    }

    async fn list_workers(&self, _: Request<Empty>) -> Reply<Self::ListWorkersStream> {
        let workers = self.0.with(|cluster, now| cluster.worker_statuses(now));
        reply_with(tokio_stream::iter(workers.into_iter().map(Ok)))
    }

    async fn upload(&self, request: Request<Streaming<Chunk>>) -> Reply<File> {
        let (mut chunks, mut content) = (request.into_inner(), Vec::new());
        while let Some(Chunk { data }) = chunks.message().await? {
            content.extend(data);
            if content.len() > limits::FILE_BYTES {
                return Err(Status::invalid_argument(format!(
                    "a file is over {} bytes",
                    limits::FILE_BYTES
                )));
            }
        }
        let files = self.0.files.clone();
        let hash = blocking(move || files.add(&content)).await?;
        let hash =
            hash.map_err(|e| Status::resource_exhausted(format!("cannot store the file: {e}")))?;
        Ok(Response::new(File { hash, ..File::default() }))
    }

    async fn survey(&self, request: Request<SurveyRequest>) -> Reply<Self::SurveyStream> {
        let request = request.into_inner();
        self.check_files(request.briefing.iter().flat_map(|briefing| &briefing.files))?;
        reply_with(UnboundedReceiverStream::new(self.0.survey(request)?))
    }
}
