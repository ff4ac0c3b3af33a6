//! Reading a job's status, whose parts the protocol leaves optional.

use std::sync::LazyLock;

use crate::{JobSpec, JobStatus, Limits, limits};

impl JobStatus {
    /// The job's spec.
    pub fn job(&self) -> &JobSpec {
        static NONE: LazyLock<JobSpec> = LazyLock::new(JobSpec::default);
        self.spec.as_ref().unwrap_or(&NONE)
    }

    /// When the job ends.
    pub fn limits(&self) -> Limits {
        self.job().limits.unwrap_or_default()
    }

    /// The generations that it has completed.
    pub fn generations(&self) -> u64 {
        self.latest.as_ref().map_or(0, |latest| latest.number)
    }

    /// Its last generation, unless only time limits it.
    pub fn generation_limit(&self) -> Option<u64> {
        Some(self.limits().generations).filter(|last| *last < limits::GENERATIONS)
    }
}
