//! What the cluster gives the store to keep.

use genitor_proto::{Generation, JobSpec, JobState};

use super::JobId;
use crate::evolution::State;

/// What has changed since the last commit. It must be stored all together or not at all.
#[derive(Debug, Default)]
pub(crate) struct Changes {
    pub(crate) jobs: Vec<(JobId, JobRecord)>,
    pub(crate) generations: Vec<(JobId, Generation)>,
    pub(crate) deleted: Vec<JobId>,
}

/// A training job as it is stored.
#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct JobRecord {
    #[prost(message, required, tag = "1")]
    pub(crate) spec: JobSpec,
    #[prost(message, required, tag = "2")]
    pub(super) standing: Standing,
    #[prost(message, required, tag = "3")]
    pub(super) state: State,
}

/// What has happened to a job, apart from its evolution.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Standing {
    /// Running, paused, failed or cancelled. Whether it has finished is for its evolution to say.
    #[prost(enumeration = "JobState", tag = "1")]
    pub(super) state: i32,
    /// Why it failed.
    #[prost(string, tag = "2")]
    pub(super) cause: String,
    #[prost(double, tag = "3")]
    pub(super) seconds: f64,
    #[prost(uint64, tag = "4")]
    pub(super) disagreements: u64,
    #[prost(string, tag = "5")]
    pub(super) disagreement: String,
    /// What a worker last said of a score that was not a finite number.
    #[prost(string, tag = "6")]
    pub(super) invalid_cause: String,
    /// How many of its children are stored.
    #[prost(uint64, tag = "7")]
    pub(super) trials: u64,
}
