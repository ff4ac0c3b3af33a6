//! What a training job can say of itself, without the cluster around it.

use genitor_proto::{JobState, JobStatus, OnFailure, limits};

use super::{Job, Training};
use crate::evolution::Phase;

impl Job {
    pub(in crate::cluster) fn status(&self) -> Option<JobStatus> {
        let training @ Training { spec, evolution } = self.training()?;
        let most_trials = limits::trials(spec.genes.len());
        let cut_short = (self.standing.trials >= most_trials)
            .then(|| format!("Only its first {most_trials} children are stored as trials."));
        Some(JobStatus {
            spec: Some(spec.clone()),
            state: self.state().into(),
            detail: self.detail(training),
            ending: evolution.ending().into(),
            latest: evolution.latest().cloned(),
            champion: evolution.champion(),
            evaluations: evolution.evaluations(),
            seconds: self.standing.seconds,
            tasks_per_second: self.meter.per_second(),
            workers: self.crew.workers().len() as u32,
            disagreements: self.standing.disagreements,
            disagreement: self.standing.disagreement.clone(),
            invalid: evolution.invalid(),
            invalid_cause: self.standing.invalid_cause.clone(),
            sizes: Some(evolution.sizes()),
            threads: self.crew.threads() as u32,
            busy: self.load.busy(),
            notes: cut_short.into_iter().collect(),
            trials: self.standing.trials,
        })
    }

    /// Its status if it has stopped, which then holds until it goes on.
    pub(in crate::cluster) fn summary(&self) -> Option<JobStatus> {
        if self.wants_workers() { None } else { self.status() }
    }

    fn detail(&self, Training { spec, evolution }: &Training) -> String {
        match (self.state(), evolution.phase()) {
            (_, Phase::Barren) => {
                let cause = match spec.on_failure() {
                    OnFailure::Stop => {
                        "no child of its last generation had a finite fitness (NaN or infinity)"
                    }
                    OnFailure::Worst => "every child that it lately tried has failed",
                };
                format!("{cause}\n{}", self.standing.invalid_cause).trim_end().to_owned()
            }
            (JobState::Running, Phase::Playoff) => "choosing the champion".to_owned(),
            (JobState::Running, Phase::Test) => "testing the champion".to_owned(),
            (JobState::Running, _) if self.is_out_of_time() => {
                "out of time, and finishing a generation".to_owned()
            }
            _ => self.standing.cause.clone(),
        }
    }
}
