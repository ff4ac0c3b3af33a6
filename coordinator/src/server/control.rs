//! The service that clients call. Whatever a reply says of a job is on disk before it is sent,
//! except for the progress that `Watch` shows on the way.

use std::sync::Arc;
use std::time::Duration;

use genitor_proto::control_server::Control;
use genitor_proto::{
    Annotation, ArrayPiece, AskRequest, Asked, BackupPiece, BackupRequest, Briefing, Chunk, Empty,
    Explanation, Feature, File, FileList, Generation, Greeting, HistoryRequest, JobName, JobPiece,
    JobState, JobStatus, ResumeRequest, SubmitRequest, SurveyRequest, SurveyUpdate, TellRequest,
    Told, Trial, WorkerStatus, job_piece, limits, within,
};
use genitor_results::text::damaged_trials;
use prost::Message;
use tokio::time::sleep;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Request, Response, Status, Streaming};

use super::clients::for_client;
use super::replies::{Replies, Reply, produce, reply_with};
use super::{backup, files};
use crate::cluster::{Cluster, Extension, Job, JobId, Manner, Time, TrialShape};
use crate::engine::Engine;

/// The "few times a second" that `control.proto` promises.
const WATCH_INTERVAL: Duration = Duration::from_millis(200);
/// How often a client that asks or tells looks whether its job has caught up.
const GLANCE: Duration = Duration::from_millis(1);
/// Generations or trials read from the store at a time.
const PAGE: u64 = 256;

pub(super) struct Service {
    pub(super) engine: Arc<Engine>,
    /// Whether its clients have had to show a token.
    pub(super) knows_clients: bool,
}

impl Service {
    fn find(&self, name: &str) -> Result<JobId, Status> {
        self.engine.with(|cluster, _| cluster.find(name))
    }

    /// Does something to the job called `name`, and replies with its status afterwards.
    async fn change(
        &self,
        name: &str,
        change: impl Fn(&mut Cluster, JobId, Time) -> Result<(), Status>,
    ) -> Reply<JobStatus> {
        let find_and_change = |cluster: &mut Cluster, now| {
            let id = cluster.find(name)?;
            change(cluster, id, now).map(|()| id)
        };
        let id = self.engine.change(|cluster| cluster.find(name).ok(), find_and_change).await?;
        self.stored_status(id).await
    }

    /// Does something to a job that is told its outcomes, as soon as that has caught up.
    async fn at_desk<T>(
        &self,
        name: &str,
        serve: impl Fn(&mut Job) -> Result<T, Status>,
    ) -> Result<T, Status> {
        loop {
            let visit =
                |cluster: &mut Cluster, now| cluster.at_desk(cluster.find(name)?, now, &serve);
            match self.engine.change(|cluster| cluster.find(name).ok(), visit).await? {
                Some(served) => return Ok(served),
                None if self.engine.closed.is_cancelled() => {
                    return Err(Status::unavailable("it has shut down"));
                }
                None => sleep(GLANCE).await,
            }
        }
    }

    async fn stored_status(&self, id: JobId) -> Reply<JobStatus> {
        let status = status_of(&self.engine, id)?;
        self.engine.commit().await?;
        Ok(Response::new(status))
    }
}

fn status_of(engine: &Engine, id: JobId) -> Result<JobStatus, Status> {
    engine.with(|cluster, _| cluster.job_status(id)).ok_or_else(deleted)
}

fn deleted() -> Status {
    Status::aborted("the job was deleted")
}

#[tonic::async_trait]
impl Control for Service {
    type ListJobsStream = Replies<JobStatus>;
    type GetArraysStream = Replies<JobPiece>;
    type WatchStream = Replies<JobStatus>;
    type HistoryStream = Replies<Generation>;
    type TrialsStream = Replies<Trial>;
    type ListWorkersStream = Replies<WorkerStatus>;
    type BackupStream = Replies<BackupPiece>;
    type SurveyStream = Replies<SurveyUpdate>;

    async fn greet(&self, _: Request<Empty>) -> Reply<Greeting> {
        Ok(Response::new(Greeting { understands: Feature::names() }))
    }

    async fn submit(&self, request: Request<SubmitRequest>) -> Reply<JobStatus> {
        let SubmitRequest { spec, rename, restart, worker, arrays } = request.into_inner();
        let spec = spec.unwrap_or_default();
        let submitting = self.engine.submissions.read().await;
        let named = spec.stored_files().map(|file| file.hash.clone()).collect();
        let replaced = restart.then(|| self.engine.with(|cluster, _| cluster.files_in_use()));
        files::check_uploaded(self.engine.files.clone(), spec.stored_files().cloned().collect())
            .await?;
        let arrays = files::read_arrays(self.engine.files.clone(), arrays).await?;
        let manner = Manner { rename, restart, worker: &worker };
        let submit =
            |cluster: &mut Cluster, now| cluster.submit(spec.clone(), &arrays, manner, now);
        let id = self.engine.change(|cluster| cluster.continued_by(&spec, manner), submit).await?;
        self.engine.files.claim(&named);
        drop(submitting);
        if let Some(released) = replaced {
            self.engine.sweep(released).await?;
        }
        self.stored_status(id).await
    }

    async fn list_jobs(&self, request: Request<Empty>) -> Reply<Self::ListJobsStream> {
        let for_client = for_client(&request);
        let engine = Arc::clone(&self.engine);
        let ids = engine.with(|cluster, _| cluster.job_ids());
        reply_with(tokio_stream::iter(
            ids.into_iter()
                .filter_map(move |id| status_of(&engine, id).ok().map(&for_client).map(Ok)),
        ))
    }

    async fn get_job(&self, request: Request<JobName>) -> Reply<JobStatus> {
        let status = self.stored_status(self.find(&request.get_ref().name)?).await?;
        Ok(status.map(for_client(&request)))
    }

    async fn get_arrays(&self, request: Request<JobName>) -> Reply<Self::GetArraysStream> {
        let id = self.find(&request.get_ref().name)?;
        let (status, arrays) = self.engine.status_with_arrays(id).await?.ok_or_else(deleted)?;
        let pieces = arrays.into_iter().flat_map(|array| ArrayPiece::all_of(0, &array));
        let pieces = [job_piece::Piece::Status(status)]
            .into_iter()
            .chain(pieces.map(job_piece::Piece::Array));
        reply_with(tokio_stream::iter(pieces.map(|piece| Ok(JobPiece { piece: Some(piece) }))))
    }

    async fn watch(&self, request: Request<JobName>) -> Reply<Self::WatchStream> {
        let engine = Arc::clone(&self.engine);
        let id = self.find(&request.get_ref().name)?;
        let for_client = for_client(&request);
        produce(|client| async move {
            loop {
                let changed = engine.jobs_changed.notified();
                let status = for_client(status_of(&engine, id)?);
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
        let HistoryRequest { name, first, last } = request.into_inner();
        let engine = Arc::clone(&self.engine);
        let id = self.find(&name)?;
        let latest = self.stored_status(id).await?.into_inner().generations();
        let (mut next, last) = (first.max(1), last.unwrap_or(latest).min(latest));
        produce(|client| async move {
            while next <= last {
                let count = PAGE.min(last - next + 1);
                let page = engine.read(id, move |store| store.generations(id, next, count)).await?;
                next += count;
                for generation in page.ok_or_else(deleted)? {
                    client.send(generation).await?;
                }
            }
            Ok(())
        })
    }

    async fn trials(&self, request: Request<JobName>) -> Reply<Self::TrialsStream> {
        let (engine, id) = (Arc::clone(&self.engine), self.find(&request.get_ref().name)?);
        let status = self.stored_status(id).await?.into_inner();
        produce(|client| async move {
            let mut damaged = 0;
            for first in (0..status.trials).step_by(PAGE as usize) {
                let places = first..status.trials.min(first + PAGE);
                let shape = TrialShape::of(&status);
                let page = engine.read(id, move |store| store.trials(id, &shape, places)).await?;
                for trial in page.ok_or_else(deleted)? {
                    match trial {
                        Some(trial) => client.send(trial).await?,
                        None => damaged += 1,
                    }
                }
            }
            let loss = damaged_trials(damaged, status.trials);
            loss.map_or(Ok(()), |loss| Err(Status::data_loss(loss)))
        })
    }

    async fn explain(&self, request: Request<JobName>) -> Reply<Explanation> {
        let explanation = self.engine.explain(self.find(&request.get_ref().name)?).await?;
        explanation.map(Response::new).ok_or_else(deleted)
    }

    async fn annotate(&self, request: Request<Annotation>) -> Reply<Empty> {
        let Annotation { name, findings } = request.into_inner();
        let findings = findings.unwrap_or_default();
        within("the findings' size", findings.encoded_len(), 0..=limits::FINDINGS_BYTES)?;
        let annotate = |cluster: &mut Cluster, id, _| {
            cluster.annotate(id, findings.clone());
            Ok(())
        };
        Ok(self.change(&name, annotate).await?.map(|_| Empty {}))
    }

    async fn pause(&self, request: Request<JobName>) -> Reply<JobStatus> {
        let JobName { name } = request.into_inner();
        self.change(&name, |cluster, id, now| cluster.halt(id, JobState::Paused, now)).await
    }

    async fn resume(&self, request: Request<ResumeRequest>) -> Reply<JobStatus> {
        let ResumeRequest { name, generations, evaluations } = request.into_inner();
        let extension = Extension { generations, evaluations };
        self.change(&name, |cluster, id, now| cluster.resume(id, extension, now)).await
    }

    async fn cancel(&self, request: Request<JobName>) -> Reply<JobStatus> {
        let JobName { name } = request.into_inner();
        self.change(&name, |cluster, id, now| cluster.halt(id, JobState::Cancelled, now)).await
    }

    async fn delete(&self, request: Request<JobName>) -> Reply<Empty> {
        let released = self.engine.with(|cluster, now| {
            let (id, in_use) = (cluster.find(&request.get_ref().name)?, cluster.files_in_use());
            cluster.delete(id, now);
            Ok::<_, Status>(in_use)
        })?;
        self.engine.sweep(released).await?;
        Ok(Response::new(Empty {}))
    }

    async fn list_workers(&self, _: Request<Empty>) -> Reply<Self::ListWorkersStream> {
        let workers = self.engine.with(|cluster, now| cluster.worker_statuses(now));
        reply_with(tokio_stream::iter(workers.into_iter().map(Ok)))
    }

    async fn upload(&self, request: Request<Streaming<Chunk>>) -> Reply<File> {
        let hash =
            files::receive(self.engine.files.clone(), request.into_inner(), limits::RAW_FILE_BYTES)
                .await?;
        Ok(Response::new(File { hash, ..File::default() }))
    }

    async fn missing(&self, request: Request<FileList>) -> Reply<FileList> {
        let files = files::missing(self.engine.files.clone(), request.into_inner().files).await?;
        Ok(Response::new(FileList { files }))
    }

    async fn ask(&self, request: Request<AskRequest>) -> Reply<Asked> {
        let AskRequest { name, only_new } = request.into_inner();
        let request = |job: &mut Job| {
            job.request(only_new);
            Ok(())
        };
        self.at_desk(&name, request).await?;
        let asked = self.at_desk(&name, |job| job.ask(only_new)).await?;
        self.engine.commit().await?;
        Ok(Response::new(asked))
    }

    async fn tell(&self, request: Request<TellRequest>) -> Reply<Told> {
        let TellRequest { name, number, outcome } = request.into_inner();
        let outcome = outcome.ok_or_else(|| Status::invalid_argument("there is no outcome"))?;
        let has_counted = self.at_desk(&name, |job| job.tell(number, outcome.clone())).await?;
        self.engine.commit().await?;
        Ok(Response::new(Told { has_counted }))
    }

    async fn backup(&self, request: Request<BackupRequest>) -> Reply<Self::BackupStream> {
        backup::send(Arc::clone(&self.engine), request.into_inner(), self.knows_clients).await
    }

    async fn survey(&self, request: Request<SurveyRequest>) -> Reply<Self::SurveyStream> {
        let request = request.into_inner();
        let wanted = request.briefing.iter().flat_map(Briefing::stored_files);
        files::check_uploaded(self.engine.files.clone(), wanted.cloned().collect()).await?;
        let arrays = files::read_arrays(self.engine.files.clone(), request.arrays.clone()).await?;
        reply_with(UnboundedReceiverStream::new(self.engine.survey(request, &arrays)?))
    }
}
