//! Reading a job's status, whose parts the protocol leaves optional.

use std::sync::LazyLock;

use crate::{Champion, Findings, JobSpec, JobStatus, Limits, Trial, limits};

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

    /// The tasks played so far, which an older coordinator counts only once a generation.
    pub fn games_played(&self) -> u64 {
        self.played.max(self.evaluations)
    }

    /// Findings that say nothing yet, of its champion as it now is.
    pub fn blank_findings(&self) -> Findings {
        let weights =
            self.champion.as_ref().map(|champion| champion.weights.clone()).unwrap_or_default();
        Findings { evaluations: self.evaluations, weights, ..Findings::default() }
    }

    /// Adds findings to those that it has, and says whether they were of its champion.
    pub fn annotate(&mut self, new: Findings) -> bool {
        let is_current = |champion: &&mut Champion| {
            champion.weights == new.weights && self.evaluations == new.evaluations
        };
        let Some(champion) = self.champion.as_mut().filter(is_current) else { return false };
        let old = self.findings.take().unwrap_or_default();
        let all = self.findings.insert(Findings {
            start: new.start.or(old.start),
            baseline: new.baseline.or(old.baseline),
            ablation: new.ablation.or(old.ablation),
            arguments: new.arguments.or(old.arguments),
            ..new
        });
        if let Some(start) = &all.start {
            (champion.start, champion.gain) = (start.score, start.gain);
        }
        true
    }

    /// The name of a trial's worker, and the summary of why it failed.
    pub fn attribution(&self, trial: &Trial) -> [Option<&str>; 2] {
        let place = |number: u32| (number as usize).checked_sub(1);
        [
            place(trial.worker).and_then(|at| Some(&**self.worker_names.get(at)?)),
            place(trial.cause).and_then(|at| Some(&*self.causes.get(at)?.summary)),
        ]
    }

    /// Its last generation, unless only time limits it.
    pub fn generation_limit(&self) -> Option<u64> {
        Some(self.limits().generations).filter(|last| *last < limits::GENERATIONS)
    }
}
