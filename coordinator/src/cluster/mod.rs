//! Jobs, workers and the leases between them, as a state machine with no sockets, clock or disk.
//!
//! Events go in through the `on_*` methods and the commands, each with the time. What must be sent
//! comes out of [`Cluster::take_actions`], and what must be stored out of
//! [`Cluster::take_changes`].
//!
//! A task is a pure function, so the scheduler may be careless in one direction only: it can run a
//! task twice, but must never lose one. Leases are therefore not stored. After a restart every task
//! with no outcome is offered again, and reports on older leases are ignored.

mod commands;
mod crew;
mod dispatch;
mod extension;
mod identity;
mod job;
mod meter;
mod queue;
mod status;
mod survey;
#[cfg(test)]
mod tests;
mod worker;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use genitor_proto::to_worker::Message;
use genitor_proto::{Generation, Hello, REVISION, Report, SurveyUpdate, Welcome};

pub(crate) use self::commands::Manner;
pub(crate) use self::extension::Extension;
use self::job::Job;
pub(crate) use self::job::JobRecord;
use self::queue::{Setback, Ticket};
pub(crate) use self::status::Counters;
use self::worker::Worker;

/// The time since the coordinator started.
pub(crate) type Time = Duration;

/// How many heartbeats in a row a worker may miss.
const HEARTBEATS_PER_TIMEOUT: f64 = 5.0;

/// Workers enforce the time limit on tasks. A lease this much overdue ends without their word.
const OVERDUE: Duration = Duration::from_secs(60);

/// Never reused, even for a job of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct JobId(pub(crate) u64);

/// One connection of a worker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct WorkerId(u64);

/// Never reused, even across restarts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct LeaseId(u64);

/// Something for the server to do.
#[derive(Debug)]
pub(crate) enum Action {
    Send(WorkerId, Message),
    /// Close the stream of a worker that has fallen silent.
    Disconnect(WorkerId),
    /// Tell a survey's client of progress, or why it has failed.
    Survey(JobId, Result<SurveyUpdate, String>),
    EndSurvey(JobId),
}

/// What has changed since the last commit. It must be stored all together or not at all.
#[derive(Debug, Default)]
pub(crate) struct Changes {
    pub(crate) jobs: Vec<(JobId, JobRecord)>,
    pub(crate) generations: Vec<(JobId, Generation)>,
    pub(crate) deleted: Vec<JobId>,
}

/// Tasks that one thread of a worker is playing.
#[derive(Debug)]
struct Lease {
    job: JobId,
    worker: WorkerId,
    tickets: Vec<Ticket>,
    issued: Time,
    /// The second copy that was issued because this lease was slow.
    copy: Option<LeaseId>,
}

#[derive(Debug)]
pub(crate) struct Cluster {
    jobs: BTreeMap<JobId, Job>,
    /// The jobs that have tasks to run.
    active: BTreeSet<JobId>,
    /// The active jobs whose evolution has work to catch up on, in the order of their turns.
    behind: VecDeque<JobId>,
    workers: BTreeMap<WorkerId, Worker>,
    /// The workers that have a thread with no lease.
    idle: BTreeSet<WorkerId>,
    leases: BTreeMap<LeaseId, Lease>,
    worker_timeout: Duration,
    next_id: u64,
    /// The service of the job that was served last; see [`dispatch`].
    service: Duration,
    counters: Counters,
    actions: Vec<Action>,
    changes: Changes,
}

impl Cluster {
    /// A cluster with the stored jobs, none of them running yet. `boot` must be higher each time
    /// that a store is opened.
    pub(crate) fn new(
        boot: u64,
        stored: Vec<(JobId, JobRecord)>,
        worker_timeout: Duration,
    ) -> Self {
        Self {
            jobs: stored.into_iter().map(|(id, record)| (id, Job::restore(record))).collect(),
            active: BTreeSet::new(),
            behind: VecDeque::new(),
            workers: BTreeMap::new(),
            idle: BTreeSet::new(),
            leases: BTreeMap::new(),
            worker_timeout,
            next_id: boot << 40,
            service: Duration::ZERO,
            counters: Counters::default(),
            actions: Vec::new(),
            changes: Changes::default(),
        }
    }

    /// Continues every stored job that was running.
    pub(crate) fn continue_jobs(&mut self, now: Time) {
        for id in self.jobs.keys().copied().collect::<Vec<_>>() {
            self.activate(id, now);
        }
    }

    pub(crate) fn take_actions(&mut self) -> Vec<Action> {
        std::mem::take(&mut self.actions)
    }

    pub(crate) fn take_changes(&mut self) -> Changes {
        let records = self.jobs.iter_mut().filter_map(|(id, job)| Some((*id, job.take_record()?)));
        Changes { jobs: records.collect(), ..std::mem::take(&mut self.changes) }
    }

    pub(crate) fn running_jobs(&self) -> usize {
        self.active.len()
    }

    /// Whether [`catch_up`](Self::catch_up) has something to do.
    pub(crate) fn is_behind(&self) -> bool {
        !self.behind.is_empty()
    }

    /// Does a few milliseconds of one job's arithmetic, so that other events can come in between.
    pub(crate) fn catch_up(&mut self, now: Time) {
        let Some(id) = self.behind.pop_front() else { return };
        self.jobs.entry(id).and_modify(Job::catch_up);
        self.settle(id, now);
        self.dispatch(now);
    }

    pub(crate) fn on_hello(&mut self, hello: Hello, address: String, now: Time) -> WorkerId {
        self.counters.workers_joined += 1;
        let id = WorkerId(self.counters.workers_joined);
        let worker = Worker::new(hello, address, now);
        tracing::info!(worker = worker.name, threads = worker.threads, "a worker joined");
        for job in &self.active {
            self.jobs.get_mut(job).into_iter().for_each(|job| job.enlist(id, &worker));
        }
        self.workers.insert(id, worker);
        self.idle.insert(id);
        let heartbeat_seconds = self.worker_timeout.as_secs_f64() / HEARTBEATS_PER_TIMEOUT;
        self.actions.push(Action::Send(
            id,
            Message::Welcome(Welcome { heartbeat_seconds, revision: REVISION }),
        ));
        self.dispatch(now);
        id
    }

    pub(crate) fn on_heartbeat(&mut self, id: WorkerId, now: Time) {
        self.workers.get_mut(&id).into_iter().for_each(|worker| worker.seen = now);
    }

    pub(crate) fn on_report(&mut self, from: WorkerId, report: Report, now: Time) {
        self.on_heartbeat(from, now);
        let id = LeaseId(report.lease);
        let (Some(lease), Some(worker)) = (self.leases.get(&id), self.workers.get_mut(&from))
        else {
            self.counters.stale_reports += 1;
            return;
        };
        let Some(job) = self.jobs.get_mut(&lease.job).filter(|_| lease.worker == from) else {
            return;
        };
        let (job_id, copy, played) =
            (lease.job, lease.copy, report.outcomes.len().min(lease.tickets.len()));
        // A worker's own timing is believed only as far as the lease's age allows.
        let claimed = Duration::try_from_secs_f64(report.seconds).unwrap_or_default();
        let spent = claimed.min(now.saturating_sub(lease.issued));
        worker.count(played, spent);
        job.count(from, played, spent);
        self.counters.tasks += played as u64;
        for (ticket, outcome) in lease.tickets.iter().zip(report.outcomes) {
            job.accept(*ticket, outcome, from, &worker.name);
        }
        let complete = played == lease.tickets.len();
        self.end_lease(id, played, report.failure.map_or(Setback::Returned, Setback::Failed), now);
        // Only a copy is called off. An original that its copy overtook runs on, to be compared.
        if let Some(copy) = copy.filter(|_| complete) {
            self.revoke(copy, Setback::Returned, now);
        }
        self.settle(job_id, now);
        self.dispatch(now);
        self.lease_ahead(from, now);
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
        for lease in worker.leases.clone() {
            self.end_lease(
                lease,
                0,
                if said_goodbye { Setback::Returned } else { Setback::Lost },
                now,
            );
        }
        self.idle.remove(&id);
        self.workers.remove(&id);
        for job in self.active.clone() {
            self.jobs.get_mut(&job).into_iter().for_each(|job| job.crew.remove(id));
            self.settle(job, now);
        }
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
        let overdue = |lease: &Lease| {
            let allowed = self.jobs[&lease.job].task_limit() * lease.tickets.len() as u32;
            now.saturating_sub(lease.issued) > allowed + OVERDUE
        };
        let overdue = self.leases.iter().filter(|(_, lease)| overdue(lease)).map(|(id, _)| *id);
        for id in overdue.collect::<Vec<_>>() {
            self.revoke(id, Setback::Failed("it ran past the time limit".to_owned()), now);
        }
        self.workers.values_mut().for_each(|worker| worker.meter.tick(now));
        for id in self.active.clone() {
            let waiting = self.why_waiting(&self.jobs[&id]);
            self.jobs.get_mut(&id).into_iter().for_each(|job| job.tick(waiting.as_deref(), now));
            self.settle(id, now);
        }
        self.dispatch(now);
        self.copy_stragglers(now);
    }

    fn new_id(&mut self) -> u64 {
        self.next_id += 1;
        self.next_id
    }

    /// Frees a lease's thread. The first `played` tasks have outcomes, and `setback` befell the next.
    fn end_lease(&mut self, id: LeaseId, played: usize, setback: Setback, now: Time) {
        let Some(lease) = self.leases.remove(&id) else { return };
        let (Some(job), Some(worker)) =
            (self.jobs.get_mut(&lease.job), self.workers.get_mut(&lease.worker))
        else {
            unreachable!("leases end before their job or worker is removed");
        };
        worker.leases.remove(&id);
        if worker.leases.len() < worker.threads {
            self.idle.insert(lease.worker);
        }
        self.counters.task_failures += u64::from(matches!(setback, Setback::Failed(_)));
        job.end_lease(&lease, &worker.name, played, &setback, now);
    }

    fn revoke(&mut self, id: LeaseId, setback: Setback, now: Time) {
        if let Some(lease) = self.leases.get(&id) {
            self.actions.push(Action::Send(lease.worker, Message::Revoke(id.0)));
            self.end_lease(id, 0, setback, now);
        }
    }

    /// Starts scheduling a job, unless it is paused or over.
    fn activate(&mut self, id: JobId, now: Time) {
        if let Some(job) = self.jobs.get_mut(&id).filter(|job| job.wants_workers())
            && self.active.insert(id)
        {
            job.start(now);
            self.workers.iter().for_each(|(id, worker)| job.enlist(*id, worker));
        }
        self.settle(id, now);
    }

    /// Collects what a job has produced, and stops scheduling it if it no longer runs.
    fn settle(&mut self, id: JobId, now: Time) {
        let Some(job) = self.jobs.get_mut(&id) else { return };
        self.changes
            .generations
            .extend(job.take_generations().into_iter().map(|record| (id, record)));
        self.actions.extend(job.take_survey_news().map(|news| Action::Survey(id, news)));
        if !job.wants_workers() {
            self.deactivate(id, now);
        } else if self.active.contains(&id) {
            job.refill();
            if job.is_behind() && !self.behind.contains(&id) {
                self.behind.push_back(id);
            }
        }
    }

    fn deactivate(&mut self, id: JobId, now: Time) {
        if !self.active.remove(&id) {
            return;
        }
        self.behind.retain(|job| *job != id);
        let leases = self.leases.iter().filter(|(_, lease)| lease.job == id).map(|(id, _)| *id);
        for lease in leases.collect::<Vec<_>>() {
            self.revoke(lease, Setback::Returned, now);
        }
        let Some(job) = self.jobs.get_mut(&id) else { return };
        let forget = |worker| Action::Send(worker, Message::Forget(id.0));
        self.actions.extend(job.stop().map(forget));
        if job.training().is_none() {
            self.jobs.remove(&id);
            self.actions.push(Action::EndSurvey(id));
        }
    }
}
