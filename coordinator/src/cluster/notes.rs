//! What a user should know about a running job, in sentences.

use genitor_proto::{JobStatus, SurveyUpdate};
use genitor_study::Phase;

use super::idleness::Snapshot;
use super::job::Job;
use super::{Cluster, WorkerId};

impl Cluster {
    pub(super) fn notes(&self, job: &Job, status: &JobStatus) -> Vec<String> {
        let notes =
            [self.notice(job), self.trouble(job), self.passed_over(job), idleness(job, status)];
        notes.into_iter().flatten().collect()
    }

    /// Why no worker can run an active job, if none can.
    pub(super) fn why_waiting(&self, job: &Job) -> Option<String> {
        if job.pool.is_stalled() {
            return Some(self.trouble(job)?.lines().next()?.replacen("Worker", "worker", 1));
        }
        if job.pool.threads() > 0 {
            return None;
        }
        if self.workers.is_empty() {
            return Some("no worker is connected".to_owned());
        }
        let unoffered = || format!("none offers `{}`", job.problem().name);
        let why = self.unfit(job).unwrap_or_else(unoffered);
        Some(format!("no worker can run it: {why}"))
    }

    /// What a survey's client should know, apart from results.
    pub(super) fn word_on(&self, job: &Job) -> SurveyUpdate {
        SurveyUpdate {
            waiting: self.why_waiting(job).or_else(|| self.notice(job)).unwrap_or_default(),
            notes: [self.trouble(job), self.passed_over(job)].into_iter().flatten().collect(),
            results: Vec::new(),
        }
    }

    fn passed_over(&self, job: &Job) -> Option<String> {
        let why = self.unfit(job).filter(|_| job.pool.threads() > 0)?;
        // A program's own words may end it.
        Some(format!("Worker {why}{}", if why.contains('\n') { "" } else { "." }))
    }

    /// The word on the job's oldest lease that has gone quiet.
    fn notice(&self, job: &Job) -> Option<String> {
        let (lease, text) = job.notices.first_key_value()?;
        Some(format!("On worker {}: {text}", self.workers[&self.leases[lease].worker].name))
    }

    fn trouble(&self, job: &Job) -> Option<String> {
        let (id, who) = self.first_of(job.pool.troubled().iter())?;
        let member = job.pool.member(id)?;
        Some(match (&member.shortage, member.audit.quarrel(), &member.failure) {
            (Some(shortage), ..) => format!("Worker {who} is handing tasks back: {shortage}"),
            (None, Some(quarrel), _) => {
                format!("Worker {who} is being checked, and its results do not count: it {quarrel}")
            }
            (None, None, failure) => format!(
                "Worker {who} fails tasks that others play, so its failures do not count: {}",
                failure.as_deref().unwrap_or_default()
            ),
        })
    }

    fn unfit(&self, job: &Job) -> Option<String> {
        let (_, why) = job.pool.unfit.first_key_value()?;
        let alike = job.pool.unfit.iter().filter(|(_, other)| *other == why);
        let (_, who) = self.first_of(alike.map(|(id, _)| id))?;
        Some(format!("{who} {why}"))
    }

    /// The first of some workers, and words that name it and count the rest.
    fn first_of<'a>(
        &self,
        mut workers: impl Iterator<Item = &'a WorkerId>,
    ) -> Option<(WorkerId, String)> {
        let id = *workers.next()?;
        let (name, others) = (&self.workers[&id].name, workers.count());
        Some((id, if others == 0 { name.clone() } else { format!("{name} (like {others} more)") }))
    }
}

fn idleness(job: &Job, status: &JobStatus) -> Option<String> {
    let training = job.training()?;
    // No flag mends a worker's own trouble, and the finale is soon over.
    if training.phase() != Phase::Breeding || !job.pool.troubled().is_empty() {
        return None;
    }
    let snapshot = Snapshot {
        spec: &training.spec,
        sizes: status.sizes?,
        committed: status.evaluations + training.finale_games(),
        threads: job.pool.threads(),
        load: &job.load,
        task_seconds: job.pace.mean(),
    };
    snapshot.note()
}
