//! The cluster as people and monitors see it.

use std::collections::BTreeSet;

use genitor_proto::{JobSpec, JobState, JobStatus, WorkerStatus};

use super::forecast::seconds_left;
use super::{Cluster, JobId, Time};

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
        let mut ids: Vec<JobId> = self.specs().map(|(id, _)| id).collect();
        ids.sort_unstable();
        ids
    }

    /// Of every training job, evicted or not.
    pub(super) fn specs(&self) -> impl Iterator<Item = (JobId, &JobSpec)> {
        let at_hand = self.jobs.iter().filter_map(|(id, job)| Some((*id, &job.training()?.spec)));
        at_hand.chain(self.evicted.iter().map(|(id, status)| (*id, status.job())))
    }

    pub(crate) fn worker_statuses(&self, now: Time) -> Vec<WorkerStatus> {
        self.workers.values().map(|worker| worker.status(now)).collect()
    }

    /// The hashes of the files that some job uses.
    pub(crate) fn files_in_use(&self) -> BTreeSet<String> {
        let at_hand = self.jobs.values().flat_map(|job| job.briefing.stored_files());
        let evicted = self.evicted.values().flat_map(|status| status.job().stored_files());
        at_hand.chain(evicted).map(|file| file.hash.clone()).collect()
    }

    pub(crate) fn job_status(&self, id: JobId) -> Option<JobStatus> {
        let Some(job) = self.jobs.get(&id) else { return self.evicted.get(&id).cloned() };
        let mut status = job.status()?;
        let waiting = if job.is_told() {
            job.wants_workers()
                .then(|| "its trials are asked for and told, by a `Study`".to_owned())
        } else if self.active.contains(&id) {
            status.notes.extend(self.notes(job, &status));
            status.updated = self.date;
            status.seconds_left = seconds_left(&status, job.present_rate());
            self.why_waiting(job)
        } else {
            let help = "repeat its `genitor train` command, or start a coordinator on this store";
            job.wants_workers().then(|| format!("nothing is running it; {help}"))
        };
        if let Some(cause) = waiting {
            status.set_state(JobState::Waiting);
            (status.detail, status.seconds_left) = (cause, None);
        }
        Some(status)
    }
}
