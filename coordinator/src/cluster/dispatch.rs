//! Deciding which tasks go to which worker.
//!
//! A free thread goes to the job that has the fewest threads, and among those to the one that has
//! had the least service: the workers' time spent on it. A job that was idle is first brought level
//! with the job served last, so that it cannot save up a claim. Jobs thus share time, not tasks.

use super::job::Job;
use super::member::{Health, Member};
use super::queue::Ticket;
use super::{Cluster, JobId, LeaseId, Time, WorkerId};

/// Short tasks are bundled into leases of about this many seconds, to spread the round trip.
const LEASE_SECONDS: f64 = 0.05;
/// A lease holds at most this many weights and tasks, which keeps it well within one message.
const LEASE_NUMBERS: usize = 1 << 16;

/// Tasks of these many seconds are worth leasing ahead: at 50 ms it keeps 200 workers 95% busy, not
/// 80%. Quicker ones do better in larger leases, and beside slower ones a round trip is nothing.
const SHORT_TASK_SECONDS: std::ops::Range<f64> = 0.001..0.25;

/// A job, a free worker of its pool, and the failed task that the worker is to try, if any.
type Match = (JobId, WorkerId, Option<Ticket>);

impl Cluster {
    /// Hands out tasks until they or the free threads run out.
    pub(super) fn dispatch(&mut self, now: Time) {
        loop {
            if let Some(found) = self.next_match() {
                self.serve(found, now);
            } else if let Some(lease) = self.stranded_lease(now) {
                self.revoke(lease, now);
            } else {
                return;
            }
        }
    }

    fn next_match(&self) -> Option<Match> {
        let with_worker = |id: &JobId| {
            let job = &self.jobs[id];
            let audit = job.pool.next_to_audit().map(|worker| (*id, worker, None));
            let found = audit.or_else(|| {
                let anyone = job.pool.anyone()?;
                let retry = job.next_retry().map(|(ticket, worker)| (*id, worker, Some(ticket)));
                retry.or((job.queue.waiting() > 0).then_some((*id, anyone, None)))
            })?;
            Some(((job.leases, job.service.max(self.service)), found))
        };
        self.active.iter().filter_map(with_worker).min().map(|(_, found)| found)
    }

    fn serve(&mut self, (id, worker, retry): Match, now: Time) {
        let job = self.jobs.get_mut(&id).expect("an active job exists");
        job.service = job.service.max(self.service);
        self.service = job.service;
        let tickets = match (job.take_audit(&self.workers[&worker], now), retry) {
            (Some(samples), _) => samples,
            (None, Some(ticket)) => {
                job.retries.take_pending(ticket);
                vec![ticket]
            }
            (None, None) => job.queue.take(lease_size(job)),
        };
        self.issue(id, worker, tickets, now);
    }

    /// Gives a busy worker up to one more lease for each thread, so that it need not wait out a
    /// round trip between short tasks. That is done only where it can delay nobody: one job is
    /// running, and it has tasks to spare for every thread.
    pub(super) fn lease_ahead(&mut self, to: WorkerId, now: Time) {
        let Some(&id) = self.active.first().filter(|_| self.active.len() == 1) else { return };
        let is_fit = |member: &Member| {
            member.health() == Health::Healthy
                && member.backoff_ends().is_none()
                && !member.is_slow()
                && !member.audit.is_disputed()
        };
        while let (Some(job), Some(worker)) = (self.jobs.get_mut(&id), self.workers.get(&to))
            && worker.leases.len() < 2 * worker.threads
            && job.pace.mean().is_some_and(|seconds| SHORT_TASK_SECONDS.contains(&seconds))
            && job.briefing.search.is_none()
            && job.queue.waiting() > job.pool.threads()
            && job.pool.member(to).is_some_and(is_fit)
            && !job.wants_audit(worker, now)
        {
            let tickets = job.queue.take(lease_size(job).div_ceil(2));
            self.issue(id, to, tickets, now);
        }
    }

    /// A lease that was given ahead, and is stuck behind a long task while another worker is free.
    /// One that has only just been given is left alone, as its turn may have come already.
    fn stranded_lease(&self, now: Time) -> Option<LeaseId> {
        let id = *self.ahead.first()?;
        let lease = &self.leases[&id];
        let job = &self.jobs[&lease.job];
        let waited = now.saturating_sub(lease.issued).as_secs_f64();
        let is_stuck = waited > job.pace.mean()?.max(LEASE_SECONDS);
        (is_stuck && job.pool.rival(lease.worker).is_some()).then_some(id)
    }
}

/// As many tasks as fill a lease, but no more than one thread's share of those waiting.
fn lease_size(job: &Job) -> usize {
    // The outcome of a part of a search can be large, so each travels alone.
    let can_bundle = job.briefing.search.is_none() && job.can_bundle();
    let Some(task_seconds) = job.pace.length_biased_mean().filter(|_| can_bundle) else { return 1 };
    let share = job.queue.waiting().div_ceil(job.pool.threads());
    let players = 1 + usize::from(job.briefing.matches);
    let fitting = LEASE_NUMBERS / (players * job.briefing.genes.len() + 4);
    ((LEASE_SECONDS / task_seconds) as usize).min(share).min(fitting).max(1)
}
