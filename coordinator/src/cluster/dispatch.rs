//! Deciding which tasks go to which worker.
//!
//! A free thread goes to the job that has the fewest threads, and among those to the one that has
//! had the least service: the workers' time spent on it. A job that was idle is first brought level
//! with the job served last, so that it cannot save up a claim. Jobs thus share time, not tasks.

use genitor_proto::Briefing;
use genitor_proto::to_worker::Message;

use super::job::Job;
use super::queue::Ticket;
use super::{Action, Cluster, JobId, Lease, LeaseId, Time, WorkerId};

/// Short tasks are bundled into leases of about this many seconds, to spread the round trip.
const LEASE_SECONDS: f64 = 0.05;
/// A lease holds at most this many weights and tasks, which keeps it well within one message.
const LEASE_NUMBERS: usize = 1 << 16;

/// Tasks of these many seconds are worth leasing ahead. Quicker ones do better in fewer, larger
/// leases, and beside slower ones a round trip is nothing.
const SHORT_TASK_SECONDS: std::ops::Range<f64> = 0.001..0.25;

/// A lease gets a second copy when it has taken this many times as long as expected, and at least
/// this many seconds.
const STRAGGLER_FACTOR: f64 = 4.0;
const STRAGGLER_SECONDS: f64 = 1.0;

impl Cluster {
    /// Hands out waiting tasks until they or the free threads run out.
    pub(super) fn dispatch(&mut self, now: Time) {
        while let Some((id, worker)) = self.next_match(now) {
            let Some(job) = self.jobs.get_mut(&id) else { break };
            job.service = job.service.max(self.service);
            self.service = job.service;
            let tickets = match job.take_audit(worker) {
                Some(sample) => vec![sample],
                None => job.queue.take(lease_size(job)),
            };
            self.issue(id, worker, tickets, now);
        }
    }

    /// Gives a busy worker up to one more lease for each thread, so that it need not wait out a
    /// round trip between short tasks. That is done only where it can delay nobody: one job is
    /// running, and it has tasks to spare for every thread.
    pub(super) fn lease_ahead(&mut self, to: WorkerId, now: Time) {
        let Some(&id) = self.active.first().filter(|_| self.active.len() == 1) else { return };
        while let (Some(job), Some(worker)) = (self.jobs.get_mut(&id), self.workers.get(&to))
            && worker.leases.len() < 2 * worker.threads
            && job.task_seconds.is_some_and(|seconds| SHORT_TASK_SECONDS.contains(&seconds))
            && job.briefing.search.is_none()
            && job.queue.waiting() > job.crew.threads()
            && job.crew.welcomes(to, now)
        {
            let tickets = job.queue.take(lease_size(job).div_ceil(2));
            self.issue(id, to, tickets, now);
        }
    }

    fn next_match(&self, now: Time) -> Option<(JobId, WorkerId)> {
        let with_worker = |id: &JobId| {
            let job = Some(&self.jobs[id]).filter(|job| job.queue.waiting() > 0)?;
            let worker = self.idle.iter().find(|worker| job.crew.welcomes(**worker, now))?;
            Some(((job.leases, job.service.max(self.service)), *id, *worker))
        };
        self.active.iter().filter_map(with_worker).min().map(|(_, job, worker)| (job, worker))
    }

    /// Gives a second copy of each slow lease to another worker that has nothing else to do.
    pub(super) fn copy_stragglers(&mut self, now: Time) {
        let is_slow = |lease: &Lease| {
            let expected =
                self.jobs[&lease.job].task_seconds.map(|s| s * lease.tickets.len() as f64);
            let patience =
                expected.map(|seconds| (STRAGGLER_FACTOR * seconds).max(STRAGGLER_SECONDS));
            patience.is_some_and(|s| now.saturating_sub(lease.issued).as_secs_f64() > s)
        };
        let slow = self.leases.iter().filter(|(_, lease)| is_slow(lease)).map(|(id, _)| *id);
        for id in slow.collect::<Vec<_>>() {
            let lease = &self.leases[&id];
            let job = &self.jobs[&lease.job];
            let mut tickets = lease.tickets.clone();
            tickets.retain(|ticket| job.queue.depends_on_one_lease(*ticket));
            let other =
                self.idle.iter().find(|w| **w != lease.worker && job.crew.welcomes(**w, now));
            if let Some(&worker) = other.filter(|_| !tickets.is_empty()) {
                let copy = self.issue(lease.job, worker, tickets, now);
                self.leases.entry(id).and_modify(|lease| lease.copy = Some(copy));
                self.counters.second_copies += 1;
            }
        }
    }

    fn issue(&mut self, job_id: JobId, to: WorkerId, tickets: Vec<Ticket>, now: Time) -> LeaseId {
        let id = LeaseId(self.new_id());
        let (Some(job), Some(worker)) = (self.jobs.get_mut(&job_id), self.workers.get_mut(&to))
        else {
            unreachable!("active jobs and idle workers exist");
        };
        if job.crew.brief(to) {
            let briefing = Briefing { job: job_id.0, ..job.briefing.clone() };
            self.actions.push(Action::Send(to, Message::Briefing(briefing)));
        }
        job.begin_lease(now);
        worker.leases.insert(id);
        if worker.leases.len() >= worker.threads {
            self.idle.remove(&to);
        }
        let (batches, task_seconds) = (job.queue.lend(&tickets), job.task_limit().as_secs_f64());
        let lease = genitor_proto::Lease { id: id.0, job: job_id.0, batches, task_seconds };
        self.actions.push(Action::Send(to, Message::Lease(lease)));
        self.leases.insert(id, Lease { job: job_id, worker: to, tickets, issued: now, copy: None });
        id
    }
}

/// As many tasks as fill a lease, but no more than one thread's share of those waiting.
fn lease_size(job: &Job) -> usize {
    // The outcome of a part of a search can be large, so each travels alone.
    let Some(task_seconds) = job.task_seconds.filter(|_| job.briefing.search.is_none()) else {
        return 1;
    };
    let share = job.queue.waiting().div_ceil(job.crew.threads());
    let fitting = LEASE_NUMBERS / (job.briefing.genes.len() + 4);
    ((LEASE_SECONDS / task_seconds) as usize).min(share).min(fitting).max(1)
}
