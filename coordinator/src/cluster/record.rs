//! What the cluster gives the store to keep.

use std::collections::BTreeMap;

use genitor_proto::{Generation, JobSpec, JobState, JobStatus, Trial};

use super::ids::JobId;
use crate::evolution::{Phase, State};

/// What has changed since the last commit. It must be stored all together or not at all.
#[derive(Debug, Default)]
pub(crate) struct Changes {
    pub(crate) jobs: Vec<(JobId, JobRecord)>,
    /// Of those among them that have stopped.
    pub(crate) summaries: BTreeMap<JobId, JobStatus>,
    pub(crate) generations: Vec<(JobId, Generation)>,
    pub(crate) trials: BTreeMap<JobId, NewTrials>,
    pub(crate) deleted: Vec<JobId>,
}

impl Changes {
    /// Summaries and trials only ever come with their job's record.
    pub(crate) fn is_empty(&self) -> bool {
        self.jobs.is_empty() && self.generations.is_empty() && self.deleted.is_empty()
    }

    pub(super) fn add_trials(&mut self, job: JobId, new: NewTrials) {
        match self.trials.get_mut(&job) {
            Some(earlier) => earlier.trials.extend(new.trials),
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
    pub(crate) genes: usize,
    pub(crate) trials: Vec<Trial>,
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

impl JobRecord {
    pub(crate) fn is_running(&self) -> bool {
        self.standing.state_in(self.state.phase()) == JobState::Running
    }

    /// Refuses one that no genitor would have written.
    pub(crate) fn check(&self) -> Result<(), String> {
        self.spec.check().map_err(|error| error.cause)?;
        let suits = self.state.suits(self.spec.algorithm());
        if suits { Ok(()) } else { Err("its state is not that of its preset".to_owned()) }
    }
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

impl Standing {
    /// The state of a job whose evolution is in this `phase`.
    pub(super) fn state_in(&self, phase: Phase) -> JobState {
        match phase {
            Phase::Finished => JobState::Finished,
            Phase::Barren => JobState::Failed,
            _ => self.state(),
        }
    }
}

#[cfg(test)]
mod tests {
    use genitor_proto::Algorithm;

    use super::*;
    use crate::evolution::Evolution;
    use crate::evolution::tests::spec;

    #[test]
    fn a_state_that_lacks_its_presets_part_is_refused_and_not_run() {
        let adaptive = spec(2, 1, 4);
        let auto = JobSpec { algorithm: Algorithm::Auto.into(), parallel: 1, ..adaptive.clone() };
        let check = |spec: &JobSpec, of| {
            let state = Evolution::new(of).state().clone();
            JobRecord { spec: spec.clone(), state, ..JobRecord::default() }.check()
        };
        assert_eq!((check(&auto, &auto), check(&adaptive, &adaptive)), (Ok(()), Ok(())));
        assert_eq!(check(&auto, &adaptive).unwrap_err(), "its state is not that of its preset");
    }
}
