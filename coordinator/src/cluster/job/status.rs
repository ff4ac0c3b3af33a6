//! What a training job can say of itself, without the cluster around it.

use genitor_proto::{JobState, JobStatus, OnFailure, limits};
use genitor_study::Phase;

use super::{Job, Training};

/// Tasks this long end too seldom for a count of them to show a change of pace. Each has a thread.
const LONG_TASK_SECONDS: f64 = 0.5;

impl Job {
    pub(in crate::cluster) fn status(&self) -> Option<JobStatus> {
        let training @ Training { spec, .. } = self.training()?;
        let own = training.status();
        let most_trials = limits::trials(spec.genes.len());
        let cut_short = (self.metadata.trials >= most_trials)
            .then(|| format!("Only its first {most_trials} children are stored as trials."));
        let most_played =
            if self.wants_workers() { self.limits.evaluations.unwrap_or(u64::MAX) } else { 0 };
        let mut status = JobStatus {
            worker_names: self.metadata.ledger.worker_names(),
            causes: self.metadata.ledger.causes.clone(),
            score_names: self.metadata.ledger.score_names(&spec.goals),
            created: self.metadata.created,
            updated: self.metadata.stopped,
            played: self.metadata.told.min(most_played).max(own.evaluations),
            spec: Some(spec.clone()),
            state: self.state().into(),
            detail: self.detail(training, &own.detail),
            seconds: self.metadata.seconds,
            tasks_per_second: self.meter.per_second(),
            workers: self.pool.workers().len() as u32,
            disagreements: self.metadata.disagreements,
            disagreement: self.metadata.disagreement.clone(),
            invalid_cause: self.metadata.invalid_cause.clone(),
            doubts: self.metadata.doubts.clone(),
            threads: self.pool.threads() as u32,
            busy: self.load.busy(),
            notes: cut_short.into_iter().collect(),
            trials: self.metadata.trials,
            ..own
        };
        self.metadata.findings.clone().map(|findings| status.annotate(findings));
        Some(status)
    }

    /// The tasks a second that it can expect from now on.
    pub(in crate::cluster) fn present_rate(&self) -> f64 {
        match self.pace.mean().filter(|seconds| *seconds >= LONG_TASK_SECONDS && self.leases > 0) {
            Some(seconds) => self.leases as f64 / seconds,
            None => self.meter.per_second(),
        }
    }

    /// Its status if it has stopped, which then holds until it goes on.
    pub(crate) fn summary(&self) -> Option<JobStatus> {
        if self.wants_workers() { None } else { self.status() }
    }

    fn detail(&self, training: &Training, activity: &str) -> String {
        match (self.state(), training.phase()) {
            (_, Phase::Barren) => {
                let cause = match training.spec.on_failure() {
                    OnFailure::Stop => {
                        "no child of its last generation had a finite fitness (NaN or infinity)"
                    }
                    OnFailure::Worst => {
                        "every child that it lately tried has failed; mend the program, give a \
                         `start` that works or narrow the ranges, or run it again to try more points"
                    }
                };
                format!("{cause}\n{}", self.metadata.invalid_cause).trim_end().to_owned()
            }
            (JobState::Running, Phase::Finale) => activity.to_owned(),
            (JobState::Running, _) if self.is_out_of_time() => {
                "out of time, and finishing a generation".to_owned()
            }
            _ => self.metadata.cause.clone(),
        }
    }
}
