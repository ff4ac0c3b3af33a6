//! What the coordinator knows of one connected worker.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use genitor_proto::{Feature, Features, Hello, Problem, WorkerStatus};

use super::ids::{LeaseId, Time, WorkerId};
use super::load::Usage;
use super::meter::Meter;

/// Of the time that a report does not account for, no more than this is put down to the network.
const LONGEST_TRANSIT: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub(super) struct Worker {
    pub(super) id: WorkerId,
    pub(super) name: String,
    pub(super) is_reserved: bool,
    pub(super) runs_shipped: bool,
    pub(super) threads: usize,
    pub(super) leases: BTreeSet<LeaseId>,
    pub(super) seen: Time,
    /// When it was last found to have missed a heartbeat, as it does while it is suspended.
    pub(super) stalled: Option<Time>,
    /// Its usage between the last two ticks.
    pub(super) lately: Usage,
    /// Its usage since then, up to `clocked`.
    usage: Usage,
    clocked: Time,
    /// The leases that wait for one of its threads, in order.
    ahead: VecDeque<LeaseId>,
    meter: Meter,
    pub(super) address: String,
    pub(super) features: Features,
    /// Its known answer for each problem that it offers.
    problems: BTreeMap<String, Option<u64>>,
    pub(super) joined: Time,
    tasks: u64,
    playing: Duration,
}

impl Worker {
    pub(super) fn new(id: WorkerId, hello: Hello, address: String, now: Time) -> Self {
        Self {
            id,
            name: hello.name,
            is_reserved: hello.reserved,
            runs_shipped: hello.runs_shipped,
            threads: hello.threads as usize,
            seen: now,
            clocked: now,
            meter: Meter::new(now),
            address,
            features: Features::of_peer(hello.revision, &hello.understands),
            problems: hello.problems.into_iter().map(|p| (p.name, p.known_answer)).collect(),
            joined: now,
            ..Self::default()
        }
    }

    /// Whether it is asked to play a job that is meant for the worker of this name, or for none.
    pub(super) fn serves(&self, problem: &Problem, meant_for: Option<&String>) -> bool {
        let is_shipped = problem.shipment.is_some();
        // A `train` command runs no shipped program but its own.
        let is_free = !self.is_reserved || meant_for.map_or(!is_shipped, |name| *name == self.name);
        is_free && (is_shipped || self.problems.contains_key(&problem.name))
    }

    /// Why it cannot play a job that `needs` these features, if it cannot.
    pub(super) fn objection(&self, problem: &Problem, needs: &[Feature]) -> Option<String> {
        let is_shipped = problem.shipment.is_some();
        if !is_shipped && self.problems.get(&problem.name) != Some(&problem.known_answer) {
            Some(format!(
                "fails the known-answer check for `{}`, so it has another version of genitor or a \
                 faulty processor",
                problem.name
            ))
        } else if let Some(lacking) = self.features.lacks(needs) {
            Some(format!("is too old for a job that has {}; upgrade genitor there", lacking.what))
        } else {
            (is_shipped && !self.runs_shipped).then(|| {
                "was not started with --run-shipped, and the job brings its own program".to_owned()
            })
        }
    }

    /// Whether its account of a failure says which task it was.
    pub(super) fn names_its_tasks(&self) -> bool {
        self.features.has(Feature::FAULTS)
    }

    /// Whether its account of a failure is really of its own lack of descriptors or processes,
    /// which an older worker has no other way to report.
    pub(super) fn means_shortage(&self, cause: &str) -> bool {
        !self.features.has(Feature::FAULTS) && cause.starts_with("cannot start the program: ")
    }

    /// Whether its account of a failure in a built-in problem is really that it does not know the
    /// job's settings, which an older worker has no other way to report either.
    pub(super) fn means_unplayable(&self, problem: &Problem, cause: &str) -> bool {
        let openings = ["unknown setting `", "setting `", "this worker's `"];
        !self.features.has(Feature::FAULTS)
            && problem.known_answer.is_some()
            && openings.iter().any(|opening| cause.starts_with(opening))
    }

    pub(super) fn has_room(&self) -> bool {
        self.leases.len() < self.threads
    }

    pub(super) fn begin_lease(&mut self, id: LeaseId, now: Time) {
        self.clock(now);
        if !self.has_room() {
            self.ahead.push_back(id);
        }
        self.leases.insert(id);
    }

    /// Returns the lease that takes over the thread, if one was waiting for it.
    pub(super) fn end_lease(&mut self, id: LeaseId, now: Time) -> Option<LeaseId> {
        self.clock(now);
        self.leases.remove(&id);
        match self.ahead.binary_search(&id) {
            Ok(place) => self.ahead.remove(place).and(None),
            Err(_) => self.ahead.pop_front(),
        }
    }

    pub(super) fn tick(&mut self, now: Time) {
        self.clock(now);
        self.lately = std::mem::take(&mut self.usage);
        self.meter.tick(now);
    }

    fn clock(&mut self, now: Time) {
        let passed = now.saturating_sub(self.clocked).as_secs_f64();
        self.usage.connected += passed * self.threads as f64;
        self.usage.leased += passed * self.leases.len().min(self.threads) as f64;
        self.clocked = now;
    }

    /// Counts the tasks of a lease that it `held` for some time, and `spent` a part of on playing.
    pub(super) fn count(&mut self, tasks: usize, spent: Duration, held: Duration) {
        // A lease that was given ahead starts before the coordinator hears of it, so it can seem
        // to take less time than was spent. That makes up for the one before.
        let unexplained = held.min(spent + LONGEST_TRANSIT).as_secs_f64() - spent.as_secs_f64();
        self.usage.in_transit += unexplained;
        self.tasks += tasks as u64;
        self.playing += spent;
        self.meter.count(tasks);
    }

    pub(super) fn status(&self, now: Time) -> WorkerStatus {
        WorkerStatus {
            id: self.id.0,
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
            runs_shipped: self.runs_shipped,
        }
    }
}
