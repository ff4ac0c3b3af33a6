//! What the cluster gives the store to keep.

use std::collections::BTreeMap;

use genitor_datasets::Arrays;
use genitor_proto::{Findings, Generation, JobSpec, JobState, JobStatus, Trial};

use super::audit::Sample;
use super::ids::JobId;
use super::job::{Desk, Job};
use super::ledger::Ledger;

/// What has changed since the last commit. It must be stored all together or not at all.
#[derive(Debug, Default)]
pub(crate) struct Changes {
    pub(crate) jobs: Vec<(JobId, JobRecord)>,
    /// Of those among them that have any.
    pub(crate) arrays: BTreeMap<JobId, Arrays>,
    /// Of those among them that have stopped.
    pub(crate) summaries: BTreeMap<JobId, JobStatus>,
    pub(crate) generations: Vec<(JobId, Generation)>,
    pub(crate) trials: BTreeMap<JobId, NewTrials>,
    pub(crate) deleted: Vec<JobId>,
}

impl Changes {
    /// Arrays, summaries and trials only ever come with their job's record.
    pub(crate) fn is_empty(&self) -> bool {
        self.jobs.is_empty() && self.generations.is_empty() && self.deleted.is_empty()
    }

    pub(super) fn add_trials(&mut self, job: JobId, new: NewTrials) {
        match self.trials.get_mut(&job) {
            Some(earlier) => {
                earlier.trials.extend(new.trials);
                earlier.shape = new.shape;
            }
            None => drop(self.trials.insert(job, new)),
        }
    }

    pub(super) fn delete(&mut self, job: JobId) {
        self.generations.retain(|(owner, _)| *owner != job);
        self.trials.remove(&job);
        self.deleted.push(job);
    }
}

/// Some of one job's trials, in order.
#[derive(Debug)]
pub(crate) struct NewTrials {
    /// How many came before them.
    pub(crate) first: u64,
    pub(crate) shape: TrialShape,
    pub(crate) trials: Vec<Trial>,
}

/// What the store must know of a job to write or read its trials.
#[derive(Clone, Debug, Default)]
pub(crate) struct TrialShape {
    pub(crate) genes: usize,
    pub(crate) score_names: Vec<String>,
}

impl TrialShape {
    pub(crate) fn of(status: &JobStatus) -> Self {
        Self { genes: status.job().genes.len(), score_names: status.score_names.clone() }
    }
}

/// A training job as it is stored.
#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct JobRecord {
    #[prost(message, required, tag = "1")]
    pub(crate) spec: JobSpec,
    #[prost(message, required, tag = "2")]
    pub(super) metadata: Metadata,
    /// What its study has saved.
    #[prost(bytes = "vec", tag = "3")]
    pub(super) state: Vec<u8>,
    /// The ids of its study's arrays, and of its samples'.
    #[prost(double, repeated, tag = "4")]
    pub(crate) arrays: Vec<f64>,
}

impl JobRecord {
    /// It refuses a record that no genitor would have written.
    pub(crate) fn restore(self, arrays: Arrays) -> Result<Job, String> {
        let samples = self.metadata.samples.iter();
        let sampled =
            arrays.named_by(samples.flat_map(|one| one.weights.iter().chain(&one.opponent)));
        let study = genitor_study::open(&self.spec, Some(&self.state), arrays)?;
        let mut job = Job::train(self.spec, study, self.metadata);
        job.sampled_arrays = sampled;
        Ok(job)
    }
}

/// What has happened to a job, apart from its study.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Metadata {
    /// Running, paused, failed or cancelled. Whether it has finished is for its study to say.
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
    /// The first of each kind that workers have had about its scores.
    #[prost(string, repeated, tag = "8")]
    pub(super) doubts: Vec<String>,
    /// What its objective has answered; see [`audit`](super::audit).
    #[prost(message, repeated, tag = "9")]
    pub(super) samples: Vec<Sample>,
    /// Whether one worker has been seen to give one task two scores, as a measured time does.
    #[prost(bool, tag = "10")]
    pub(super) is_unrepeatable: bool,
    #[prost(message, required, tag = "11")]
    pub(super) ledger: Ledger,
    #[prost(message, optional, tag = "12")]
    pub(super) findings: Option<Findings>,
    /// In seconds since 1970, or 0: when it was made, and when it last stopped.
    #[prost(uint64, tag = "13")]
    pub(super) created: u64,
    #[prost(uint64, tag = "14")]
    pub(super) stopped: u64,
    /// The outcomes that its study has been told.
    #[prost(uint64, tag = "15")]
    pub(super) told: u64,
    #[prost(message, required, tag = "16")]
    pub(super) desk: Desk,
}
