//! The cluster as people and monitors see it.

use std::collections::BTreeSet;

use genitor_proto::{JobState, JobStatus, OnFailure, WorkerStatus};

use super::job::Training;
use super::{Cluster, JobId, Time};
use crate::evolution::Phase;

/// Totals since the coordinator started.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counters {
    pub(crate) tasks: u64,
    pub(crate) task_failures: u64,
    pub(crate) second_copies: u64,
    pub(crate) stale_reports: u64,
    pub(crate) workers_joined: u64,
    pub(crate) workers_lost: u64,
}

impl Cluster {
    pub(crate) fn counters(&self) -> Counters {
        self.counters
    }

    /// The training jobs, oldest first.
    pub(crate) fn job_ids(&self) -> Vec<JobId> {
        self.trainings().map(|(id, _)| id).collect()
    }

    pub(crate) fn worker_statuses(&self, now: Time) -> Vec<WorkerStatus> {
        self.workers.values().map(|worker| worker.status(now)).collect()
    }

    /// The hashes of the files that some job uses.
    pub(crate) fn files_in_use(&self) -> BTreeSet<String> {
        self.jobs
            .values()
            .flat_map(|job| &job.briefing.files)
            .map(|file| file.hash.clone())
            .collect()
    }

    pub(crate) fn job_status(&self, id: JobId) -> Option<JobStatus> {
        let job = self.jobs.get(&id)?;
        let Training { spec, evolution } = job.training()?;
        let (state, detail) = match (job.state(), evolution.phase()) {
            (_, Phase::Barren) => {
                let cause = match spec.on_failure() {
                    OnFailure::Stop => {
                        "no child of its last generation had a finite fitness (NaN or infinity)"
                    }
                    OnFailure::Worst => "every child that it lately tried has failed",
                };
                (
                    JobState::Failed,
                    format!("{cause}\n{}", job.standing.invalid_cause).trim_end().to_owned(),
                )
            }
            (JobState::Running, _) if !self.active.contains(&id) => {
                let help =
                    "repeat its `genitor train` command, or start a coordinator on this store";
                (JobState::Waiting, format!("nothing is running it; {help}"))
            }
            (JobState::Running, phase) => match (self.why_waiting(job), phase) {
                (Some(cause), _) => (JobState::Waiting, cause),
                (None, Phase::Playoff) => (JobState::Running, "choosing the champion".to_owned()),
                (None, Phase::Test) => (JobState::Running, "testing the champion".to_owned()),
                (None, _) if job.is_out_of_time() => {
                    (JobState::Running, "out of time, and finishing a generation".to_owned())
                }
                (None, _) => (JobState::Running, String::new()),
            },
            (state, _) => (state, job.standing.cause.clone()),
        };
        Some(JobStatus {
            spec: Some(spec.clone()),
            state: state.into(),
            detail,
            ending: evolution.ending().into(),
            latest: evolution.latest().cloned(),
            champion: evolution.champion(),
            evaluations: evolution.evaluations(),
            seconds: job.standing.seconds,
            tasks_per_second: job.meter.per_second(),
            workers: job.crew.workers().len() as u32,
            disagreements: job.standing.disagreements,
            disagreement: job.standing.disagreement.clone(),
            invalid: evolution.invalid(),
            invalid_cause: job.standing.invalid_cause.clone(),
            sizes: Some(evolution.sizes()),
            threads: job.crew.threads() as u32,
            busy: job.load.busy(),
            notes: self.notes(job),
            trials: job.standing.trials,
        })
    }
}
