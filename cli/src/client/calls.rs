//! The calls that commands make, and what their failures mean.

use std::time::{Duration, Instant};

use anyhow::Result;
use genitor_datasets::unknown_name;
use genitor_proto::control_client::ControlClient;
use genitor_proto::{
    Access, Annotation, Backoff, Connection, Empty, Explanation, Feature, Features, FileList,
    Findings, Generation, Greeting, HistoryRequest, JobName, JobSpec, JobStatus, Trial,
    WorkerStatus, describe, is_transient,
};
use tokio_stream::StreamExt;
use tonic::{Code, Response, Status, Streaming};

use crate::failure::usage;
use crate::output::warn;

/// How long a coordinator has to appear, for scripts that start it and use it at once.
const PATIENCE: Duration = Duration::from_secs(5);

/// The network or the coordinator failed, so trying again may help.
#[derive(Debug, thiserror::Error)]
#[error("cannot reach the coordinator at {url}: {cause}")]
pub(crate) struct Unreachable {
    url: String,
    cause: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Client {
    control: Box<ControlClient<Connection>>,
    url: String,
    /// The reserved worker that its jobs and surveys are meant for, or nothing.
    pub(crate) worker: String,
}

impl Client {
    pub(crate) fn new(access: &Access) -> Self {
        Self {
            control: Box::new(ControlClient::new(access.connection())),
            url: access.url().to_owned(),
            worker: String::new(),
        }
    }

    /// A client whose coordinator has answered.
    pub(crate) async fn connect(access: &Access) -> Result<Self> {
        let (client, began, mut backoff) = (Self::new(access), Instant::now(), Backoff::default());
        loop {
            match client.workers().await {
                Err(error) if error.is::<Unreachable>() && began.elapsed() < PATIENCE => {
                    tokio::time::sleep(backoff.next_delay().min(PATIENCE / 10)).await;
                }
                answer => return answer.map(|_| client),
            }
        }
    }

    /// Makes one call.
    pub(crate) async fn call<T>(
        &self,
        call: impl AsyncFnOnce(&mut ControlClient<Connection>) -> Result<Response<T>, Status>,
    ) -> Result<T> {
        match call(&mut self.control.clone()).await {
            Ok(response) => Ok(response.into_inner()),
            Err(status) => Err(self.explain(&status)),
        }
    }

    /// Makes a call that an older coordinator does not have.
    pub(super) async fn call_if_known<T>(
        &self,
        call: impl AsyncFnOnce(&mut ControlClient<Connection>) -> Result<Response<T>, Status>,
    ) -> Result<Option<T>> {
        match call(&mut self.control.clone()).await {
            Ok(response) => Ok(Some(response.into_inner())),
            Err(status) if status.code() == Code::Unimplemented => Ok(None),
            Err(status) => Err(self.explain(&status)),
        }
    }

    /// Makes one call about the job `name`, and suggests another name if there is no such job.
    pub(crate) async fn call_on<T>(
        &self,
        name: &str,
        call: impl AsyncFnOnce(&mut ControlClient<Connection>, JobName) -> Result<Response<T>, Status>,
    ) -> Result<T> {
        match call(&mut self.control.clone(), JobName { name: name.to_owned() }).await {
            Err(status) if status.code() == Code::NotFound => {
                let names = self.jobs().await?.into_iter().filter_map(|job| Some(job.spec?.name));
                Err(usage(unknown_name("job", name, names)))
            }
            answer => answer.map(Response::into_inner).map_err(|status| self.explain(&status)),
        }
    }

    pub(crate) fn explain(&self, status: &Status) -> anyhow::Error {
        let (url, cause) = (self.url.clone(), describe(status));
        match status.code() {
            _ if is_transient(status) => Unreachable { url, cause }.into(),
            Code::InvalidArgument
            | Code::AlreadyExists
            | Code::FailedPrecondition
            | Code::OutOfRange => usage(cause),
            Code::Aborted | Code::DataLoss | Code::ResourceExhausted => anyhow::anyhow!(cause),
            _ => anyhow::anyhow!("refused by the coordinator at {url}: {cause}"),
        }
    }

    pub(crate) async fn job(&self, name: &str) -> Result<JobStatus> {
        self.call_on(name, async |control, name| control.get_job(name).await).await
    }

    pub(crate) async fn jobs(&self) -> Result<Vec<JobStatus>> {
        self.collect(self.call(async |control| control.list_jobs(Empty {}).await).await?).await
    }

    pub(crate) async fn workers(&self) -> Result<Vec<WorkerStatus>> {
        self.collect(self.call(async |control| control.list_workers(Empty {}).await).await?).await
    }

    /// A job's generations from number `first`, up to `last` or else to its latest.
    pub(crate) async fn history(
        &self,
        name: &str,
        first: u64,
        last: Option<u64>,
    ) -> Result<Streaming<Generation>> {
        let request = |JobName { name }| HistoryRequest { name, first, last };
        self.call_on(name, async |control, name| control.history(request(name)).await).await
    }

    /// Which genes matter, unless the coordinator is too old to say.
    pub(crate) async fn explanation(&self, name: &str) -> Result<Option<Explanation>> {
        let name = JobName { name: name.to_owned() };
        self.call_if_known(async |control| control.explain(name).await).await
    }

    /// Stores findings with a job, unless the coordinator is too old for that.
    pub(crate) async fn annotate(&self, name: &str, findings: Findings) -> Result<()> {
        let request = Annotation { name: name.to_owned(), findings: Some(findings) };
        self.call_if_known(async |control| control.annotate(request).await).await.map(drop)
    }

    /// Whether a connected worker offers to play a job.
    pub(crate) async fn is_offered(&self, spec: &JobSpec) -> Result<bool> {
        let offers = |worker: &WorkerStatus| match spec.shipment() {
            Some(_) => worker.runs_shipped,
            None => worker.problems.iter().any(|name| name == spec.problem_name()),
        };
        Ok(self.workers().await?.iter().any(offers))
    }

    /// What the coordinator understands. No call costs it less.
    pub(super) async fn features(&self) -> Result<Features> {
        let greeting = self.call_if_known(async |control| control.greet(Empty {}).await).await?;
        if let Some(Greeting { understands }) = greeting {
            return Ok(Features::of_peer(0, &understands));
        }
        // This call came with revision 1.
        let answer = self.call_if_known(async |control| control.missing(FileList::default()).await);
        Ok(Features::of_peer(answer.await?.is_some().into(), &[""; 0]))
    }

    /// Refuses a coordinator that would pass over any of these without a word.
    pub(crate) async fn require(&self, needed: &[Feature]) -> Result<()> {
        if needed.is_empty() {
            return Ok(());
        }
        let Some(Feature { what, .. }) = self.features().await?.lacks(needed) else {
            return Ok(());
        };
        let url = &self.url;
        Err(usage(format!("the coordinator at {url} is too old for {what}; upgrade genitor there")))
    }

    /// The next item of an answer that comes in parts.
    pub(crate) async fn next<T>(&self, stream: &mut Streaming<T>) -> Result<Option<T>> {
        stream.message().await.map_err(|status| self.explain(&status))
    }

    /// The next trial that is whole. After the last it warns of any that are not.
    pub(crate) async fn next_trial(&self, trials: &mut Streaming<Trial>) -> Result<Option<Trial>> {
        match trials.message().await {
            Err(status) if status.code() == Code::DataLoss => {
                warn(status.message());
                Ok(None)
            }
            next => next.map_err(|status| self.explain(&status)),
        }
    }

    pub(crate) async fn collect<T>(&self, stream: Streaming<T>) -> Result<Vec<T>> {
        stream.collect::<Result<_, _>>().await.map_err(|status| self.explain(&status))
    }
}
