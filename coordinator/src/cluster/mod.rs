//! Jobs, workers and the leases between them, as a state machine with no sockets, clock or disk.
//!
//! Events go in through the `on_*` methods and the commands, each with the time. What must be sent
//! comes out of [`Cluster::take_actions`], and what must be stored out of
//! [`Cluster::take_changes`].
//!
//! A task is a pure function, so the scheduler may be careless in one direction only: it can run a
//! task twice, but must never lose one. Leases are therefore not stored. After a restart every task
//! with no outcome is offered again, and reports on older leases are ignored.
//!
//! Only a tick, or the start or end of a job, looks at every worker or lease. A report costs the
//! same however many there are.
//!
//! This folder's constants are judgements, unless one cites a measurement. No benchmark isolates
//! one: `docs/benchmarks/cluster.md` measures them together.

mod audit;
mod commands;
mod deliveries;
mod dispatch;
mod eviction;
mod extension;
mod forecast;
mod idleness;
mod ids;
mod job;
mod leases;
mod ledger;
mod load;
mod loans;
mod member;
mod meter;
mod notes;
mod pace;
mod pool;
mod queue;
mod record;
mod reservations;
mod retries;
mod running;
mod status;
mod stragglers;
mod survey;
#[cfg(test)]
mod tests;
mod worker;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use genitor_proto::to_worker::Message;
use genitor_proto::{Feature, Generation, Hello, JobStatus, REVISION, SurveyUpdate, Welcome};

pub(crate) use self::commands::Manner;
pub(crate) use self::extension::Extension;
use self::ids::LeaseId;
pub(crate) use self::ids::{JobId, Time, WorkerId};
pub(crate) use self::job::Job;
use self::leases::Lease;
use self::load::Usage;
pub(crate) use self::record::{Changes, JobRecord, NewTrials, TrialShape};
pub(crate) use self::status::Counters;
use self::worker::Worker;

/// How long a worker may be silent, unless the coordinator is told otherwise.
pub const WORKER_TIMEOUT: Duration = Duration::from_secs(15);

/// How many heartbeats in a row a worker may miss.
const HEARTBEATS_PER_TIMEOUT: f64 = 5.0;

/// How long a job whose every worker fails waits for a healthy one to join. It is longer than a
/// worker takes to dial again.
const PATIENCE: Duration = Duration::from_secs(5);

/// Something for the server to do.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "nearly every action is the large one")]
pub(crate) enum Action {
    Send(WorkerId, Message),
    /// Close the stream of a worker that has fallen silent.
    Disconnect(WorkerId),
    /// Tell a survey's client of progress, or why it has failed.
    Survey(JobId, Result<SurveyUpdate, String>),
    EndSurvey(JobId),
}

#[derive(Debug, Default)]
pub(crate) struct Cluster {
    jobs: BTreeMap<JobId, Job>,
    /// The jobs that are not among those; see [`eviction`].
    evicted: BTreeMap<JobId, JobStatus>,
    /// The jobs that have tasks to run.
    active: BTreeSet<JobId>,
    /// The active jobs whose study has work to catch up on, in the order of their turns.
    behind: VecDeque<JobId>,
    /// The name of the worker that each of some jobs is meant for; see [`reservations`].
    reservations: BTreeMap<JobId, String>,
    workers: BTreeMap<WorkerId, Worker>,
    leases: BTreeMap<LeaseId, Lease>,
    /// The leases that were given ahead, and still wait for a thread.
    ahead: BTreeSet<LeaseId>,
    /// [`PATIENCE`], or none in a process that runs one job on its own worker.
    patience: Duration,
    worker_timeout: Duration,
    next_id: u64,
    /// The seconds since 1970, which are only ever shown.
    pub(crate) date: u64,
    /// The service of the job that was served last; see [`dispatch`].
    service: Duration,
    counters: Counters,
    actions: Vec<Action>,
    changes: Changes,
}

impl Cluster {
    /// A cluster with the stored jobs, none of them running yet. `boot` must be higher each time
    /// that a store is opened.
    pub(crate) fn new(boot: u64, stored: Vec<(JobId, Job)>, worker_timeout: Duration) -> Self {
        let jobs = stored.into_iter().collect();
        Self { jobs, worker_timeout, next_id: boot << 40, ..Self::default() }
    }

    /// Continues every stored job that was running, as a coordinator that any worker may join.
    pub(crate) fn continue_jobs(&mut self, now: Time) {
        self.patience = PATIENCE;
        for id in self.jobs.keys().copied().collect::<Vec<_>>() {
            self.activate(id, now);
        }
    }

    pub(crate) fn take_actions(&mut self) -> Vec<Action> {
        std::mem::take(&mut self.actions)
    }

    /// The generations recorded since the last call, for a caller that stores nothing.
    pub(crate) fn take_generations(&mut self) -> impl Iterator<Item = Generation> + use<> {
        std::mem::take(&mut self.changes).generations.into_iter().map(|(_, record)| record)
    }

    pub(crate) fn running_jobs(&self) -> usize {
        self.active.len()
    }

    pub(crate) fn on_hello(&mut self, hello: Hello, address: String, now: Time) -> WorkerId {
        self.counters.workers_joined += 1;
        let id = WorkerId(self.counters.workers_joined);
        let worker = Worker::new(id, hello, address, now);
        tracing::info!(worker = worker.name, threads = worker.threads, "a worker joined");
        for id in &self.active {
            self.jobs.entry(*id).and_modify(|job| job.admit(&worker, self.reservations.get(id)));
        }
        let reserved = worker.is_reserved.then(|| worker.name.clone());
        self.workers.insert(id, worker);
        let heartbeat_seconds = self.heartbeat().as_secs_f64();
        let welcome =
            Welcome { heartbeat_seconds, revision: REVISION, understands: Feature::names() };
        self.actions.push(Action::Send(id, Message::Welcome(welcome)));
        reserved.iter().for_each(|name| self.follow_worker(name, now));
        self.dispatch(now);
        id
    }

    pub(crate) fn on_heartbeat(&mut self, id: WorkerId, now: Time) {
        self.workers.get_mut(&id).into_iter().for_each(|worker| worker.seen = now);
    }

    /// A worker's stream has ended, with a goodbye or without.
    pub(crate) fn on_departure(&mut self, id: WorkerId, said_goodbye: bool, now: Time) {
        let Some(worker) = self.workers.get(&id) else { return };
        if said_goodbye {
            tracing::info!(worker = worker.name, "a worker left");
        } else {
            tracing::warn!(worker = worker.name, leases = worker.leases.len(), "a worker was lost");
            self.counters.workers_lost += 1;
        }
        // The last first, so that a lease given ahead does not pass for one that was being played.
        for id in worker.leases.clone().into_iter().rev() {
            let lease = &self.leases[&id];
            let is_missed = self.jobs[&lease.job].pool.is_missed(lease.worker);
            if !said_goodbye && lease.started.is_some() && is_missed {
                self.lose(id);
            }
            self.end_lease(id, now);
        }
        let reserved = self.workers.remove(&id).filter(|worker| worker.is_reserved);
        for job in self.active.clone() {
            self.jobs.entry(job).and_modify(|job| job.remove(id, now));
            self.settle(job, now);
        }
        reserved.iter().for_each(|worker| self.follow_worker(&worker.name, now));
        self.dispatch(now);
    }

    /// Lets time pass. Call it a few times a second.
    pub(crate) fn on_tick(&mut self, now: Time) {
        let silent = |worker: &Worker| now.saturating_sub(worker.seen) > self.worker_timeout;
        let silent = self.workers.iter().filter(|(_, worker)| silent(worker)).map(|(id, _)| *id);
        for id in silent.collect::<Vec<_>>() {
            self.actions.push(Action::Disconnect(id));
            self.on_departure(id, false, now);
        }
        let missed = 2 * self.heartbeat();
        let stalled = self.workers.values_mut().filter(|w| now.saturating_sub(w.seen) > missed);
        stalled.for_each(|worker| worker.stalled = Some(now));
        self.end_overdue_leases(now);
        self.workers.values_mut().for_each(|worker| worker.tick(now));
        let of_all: Usage = self.workers.values().map(|worker| worker.lately).sum();
        for id in self.active.clone() {
            let pool = &self.jobs[&id].pool;
            let usage = if pool.workers().len() == self.workers.len() {
                of_all
            } else {
                pool.workers().map(|worker| self.workers[&worker].lately).sum()
            };
            self.jobs.entry(id).and_modify(|job| job.tick(usage, now));
            self.settle(id, now);
        }
        self.dispatch(now);
        self.copy_stragglers(now);
    }

    /// Whether the worker whose connection has this address plays a job that has this file.
    pub(crate) fn is_playing(&self, address: &str, hash: &str) -> bool {
        self.active.iter().map(|job| &self.jobs[job]).any(|job| {
            let is_briefed = |id| job.pool.member(id).is_some_and(|member| member.briefed);
            job.pool.workers().any(|id| self.workers[&id].address == address && is_briefed(id))
                && job.briefing.stored_files().any(|file| file.hash == hash)
        })
    }

    fn new_id(&mut self) -> u64 {
        self.next_id += 1;
        self.next_id
    }

    /// How often a worker must be heard from.
    fn heartbeat(&self) -> Duration {
        self.worker_timeout.div_f64(HEARTBEATS_PER_TIMEOUT)
    }
}
