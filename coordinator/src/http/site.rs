//! What the dashboard's handlers share.

use std::ops::Range;
use std::path::{self, Path};
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use genitor_datasets::{Arrays, shell_word};
use genitor_proto::{Explanation, Generation, JobStatus, Trial};

use super::audience::Audience;
use super::trials::Columns;
use crate::DEFAULT_STORE;
use crate::cluster::{JobId, TrialShape};
use crate::engine::Engine;
use crate::store::StoreError;

const NO_SUCH_JOB: Refusal = Refusal::Missing("there is no such job");

pub(crate) struct Site {
    pub(super) engine: Arc<Engine>,
    /// Whether this process runs one job and then exits.
    pub(super) is_local: bool,
    /// Tells this process from the next on the same port, whose store may be another.
    pub(super) started: String,
    /// The flag by which a command on this machine finds the store, after a space, if it needs one.
    pub(super) place: String,
    pub(super) audience: Arc<Audience>,
    pub(super) columns: Columns,
}

impl Site {
    pub(crate) fn new(engine: Arc<Engine>, store: &Path, is_local: bool) -> Arc<Self> {
        let started = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let started = started.as_micros().to_string();
        let whole = path::absolute(store).unwrap_or_else(|_| store.to_owned());
        let place = (store != Path::new(DEFAULT_STORE))
            .then(|| format!(" --store {}", shell_word(&whole.to_string_lossy())));
        let place = place.unwrap_or_default();
        Arc::new(Self {
            engine,
            is_local,
            started,
            place,
            audience: Arc::default(),
            columns: Columns::default(),
        })
    }

    pub(super) fn status(&self, job: JobId) -> Result<JobStatus, Refusal> {
        let status = self.engine.with(|cluster, _| cluster.job_status(job));
        status.ok_or(NO_SUCH_JOB)
    }

    /// A job's status, once every generation that it counts can be read from the store.
    pub(super) async fn stored_status(&self, job: JobId) -> Result<JobStatus, Refusal> {
        let status = self.status(job)?;
        self.engine.commit().await?;
        Ok(status)
    }

    /// The same, with the arrays that it names.
    pub(super) async fn status_with_arrays(
        &self,
        job: JobId,
    ) -> Result<(JobStatus, Arrays), Refusal> {
        self.engine.status_with_arrays(job).await?.ok_or(NO_SUCH_JOB)
    }

    /// Exactly `count` stored generations, from number `first`.
    pub(super) async fn generations(
        &self,
        job: JobId,
        first: u64,
        count: u64,
    ) -> Result<Vec<Generation>, Refusal> {
        let page = self.engine.read(job, move |store| store.generations(job, first, count));
        page.await?.ok_or(NO_SUCH_JOB)
    }

    /// A run of the trials that a stored status counts, with none for each that is damaged.
    pub(super) async fn trials(
        &self,
        job: JobId,
        status: &JobStatus,
        places: Range<u64>,
    ) -> Result<Vec<Option<Trial>>, Refusal> {
        let shape = TrialShape::of(status);
        self.engine
            .read(job, move |store| store.trials(job, &shape, places))
            .await?
            .ok_or(NO_SUCH_JOB)
    }

    /// Single ones, but for those that are damaged.
    pub(super) async fn trials_at(
        &self,
        job: JobId,
        status: &JobStatus,
        places: Vec<u64>,
    ) -> Result<Vec<Trial>, Refusal> {
        let shape = TrialShape::of(status);
        let read = self.engine.read(job, move |store| {
            places
                .into_iter()
                .map(|place| store.trials(job, &shape, place..place + 1))
                .collect::<Result<Vec<_>, _>>()
        });
        Ok(read.await?.ok_or(NO_SUCH_JOB)?.into_iter().flatten().flatten().collect())
    }

    pub(super) async fn explanation(&self, job: JobId) -> Result<Explanation, Refusal> {
        self.engine.explain(job).await?.ok_or(NO_SUCH_JOB)
    }
}

/// Runs slow formatting off the thread that serves the workers.
pub(super) async fn aside<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Refusal> {
    tokio::task::spawn_blocking(work).await.map_err(|error| Refusal::Failed(error.to_string()))
}

/// Why a request gets no answer.
#[derive(Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("{0}")]
    Missing(&'static str),
    #[error("{0}")]
    Failed(String),
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let status = match self {
            Self::Missing(_) => StatusCode::NOT_FOUND,
            Self::Failed(_) | Self::Store(_) => StatusCode::INTERNAL_SERVER_ERROR,
        };
        (status, format!("{self}\n")).into_response()
    }
}
