//! What a training job can say of itself, without the cluster around it.

use genitor_proto::{JobState, JobStatus, OnFailure, limits};
use genitor_study::Phase;

use super::{Job, Training};

impl Job {
    pub(in crate::cluster) fn status(&self) -> Option<JobStatus> {
        let training @ Training { spec, .. } = self.training()?;
        let own = training.status();
        let most_trials = limits::trials(spec.genes.len());
        let cut_short = (self.metadata.trials >= most_trials)
            .then(|| format!("Only its first {most_trials} children are stored as trials."));
        Some(JobStatus {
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
        })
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
