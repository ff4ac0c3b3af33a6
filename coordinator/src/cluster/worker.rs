//! What the coordinator knows of one connected worker.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use genitor_proto::{Briefing, Gene, Hello, Problem, WorkerStatus};

use super::meter::Meter;
use super::{LeaseId, Time, WorkerId};

#[derive(Debug)]
pub(super) struct Worker {
    pub(super) name: String,
    pub(super) threads: usize,
    pub(super) leases: BTreeSet<LeaseId>,
    pub(super) seen: Time,
    pub(super) meter: Meter,
    address: String,
    revision: u32,
    /// Its known answer for each problem that it offers.
    problems: BTreeMap<String, Option<u64>>,
    joined: Time,
    tasks: u64,
    playing: Duration,
}

impl Worker {
    pub(super) fn new(hello: Hello, address: String, now: Time) -> Self {
        Self {
            name: hello.name,
            threads: hello.threads as usize,
            leases: BTreeSet::new(),
            seen: now,
            meter: Meter::new(now),
            address,
            revision: hello.revision,
            problems: hello.problems.into_iter().map(|p| (p.name, p.known_answer)).collect(),
            joined: now,
            tasks: 0,
            playing: Duration::ZERO,
        }
    }

    pub(super) fn offers(&self, problem: &Problem) -> bool {
        self.problems.contains_key(&problem.name)
    }

    /// Whether it offers the problem and plays it as the job's submitter does.
    pub(super) fn can_run(&self, problem: &Problem) -> bool {
        self.problems.get(&problem.name) == Some(&problem.known_answer)
    }

    /// Whether it would take the job's weights and files for what they are.
    pub(super) fn understands(&self, briefing: &Briefing) -> bool {
        let is_plain = |gene: &Gene| gene.choices.is_empty() && gene.when.is_empty();
        self.revision >= 1
            || (briefing.definitions.iter().all(is_plain) && briefing.files.iter().all(|f| !f.raw))
    }

    pub(super) fn count(&mut self, tasks: usize, spent: Duration) {
        self.tasks += tasks as u64;
        self.playing += spent;
        self.meter.count(tasks);
    }

    pub(super) fn status(&self, id: WorkerId, now: Time) -> WorkerStatus {
        WorkerStatus {
            id: id.0,
            name: self.name.clone(),
            address: self.address.clone(),
            threads: self.threads as u32,
            busy_threads: self.leases.len().min(self.threads) as u32,
            tasks: self.tasks,
            tasks_per_second: self.meter.per_second(),
            seconds_since_seen: now.saturating_sub(self.seen).as_secs_f64(),
            seconds_connected: now.saturating_sub(self.joined).as_secs_f64(),
            seconds_playing: self.playing.as_secs_f64(),
            problems: self.problems.keys().cloned().collect(),
        }
    }
}
