//! A lease from its issue to its end.

use std::time::Duration;

use genitor_proto::to_worker::Message;
use genitor_proto::{ArrayPiece, Briefing, Feature, Notice, Report};

use super::audit::Results;
use super::deliveries::Delivery;
use super::queue::Ticket;
use super::retries::Failure;
use super::{Action, Cluster, JobId, LeaseId, Time, WorkerId};

/// Workers enforce the time limit on tasks. A lease this much overdue ends without their word.
const GRACE: Duration = Duration::from_secs(60);
/// The same for one that may be waiting for a large file, or for a program to start.
const LONG_GRACE: Duration = Duration::from_secs(3600);

/// Tasks for one thread of a worker.
#[derive(Debug)]
pub(super) struct Lease {
    pub(super) job: JobId,
    pub(super) worker: WorkerId,
    pub(super) tickets: Vec<Ticket>,
    pub(super) issued: Time,
    /// When a thread became free for it. One that was leased ahead has to wait for that.
    pub(super) started: Option<Time>,
    /// The second copy that was issued because this lease was slow.
    pub(super) copy: Option<LeaseId>,
}

impl Lease {
    /// How long a thread has been on it.
    pub(super) fn age(&self, now: Time) -> Duration {
        now.saturating_sub(self.started.unwrap_or(now))
    }
}

impl Cluster {
    pub(crate) fn on_report(&mut self, from: WorkerId, mut report: Report, now: Time) {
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
        if let Some(cause) = &report.failure
            && (report.unplayable || worker.means_unplayable(job.problem(), cause))
        {
            let why = match job.problem().shipment {
                Some(_) => format!("cannot run the job's program: {cause}"),
                None => format!("cannot play the job, and may need a newer genitor ({cause})"),
            };
            return self.dismiss_from(lease.job, from, why, now);
        }
        report.outcomes.truncate(lease.tickets.len());
        let shortage = report.shortage.or(report.failure.take_if(|why| worker.means_shortage(why)));
        let (job_id, copy, played) = (lease.job, lease.copy, report.outcomes.len());
        // A worker's own timing is believed only as far as the lease's age allows.
        let claimed = Duration::try_from_secs_f64(report.seconds).unwrap_or_default();
        let spent = claimed.min(now.saturating_sub(lease.issued));
        worker.count(played, spent, lease.age(now));
        let results = Results {
            tickets: lease.tickets.clone(),
            outcomes: report.outcomes,
            failure: report.failure.filter(|_| shortage.is_none()),
            spent,
            build: report.build,
            not_found: report.not_found,
        };
        self.counters.tasks += played as u64;
        self.counters.task_failures += job.failures_in(&results) as u64;
        let objection = job.take_report(results, worker, now);
        let is_answered = lease.tickets.iter().all(|ticket| job.queue.is_answered(*ticket));
        if let Some(why) = objection {
            return self.dismiss_from(job_id, from, why, now);
        }
        self.end_lease(id, now);
        if let Some((job, shortage)) = self.jobs.get_mut(&job_id).zip(shortage) {
            job.pool.change(from, |member| member.ran_short(shortage, now));
        }
        // Only a copy is called off. An original that its copy overtook runs on, to be compared.
        if let Some(copy) = copy.filter(|_| is_answered) {
            self.revoke(copy, now);
        }
        self.settle(job_id, now);
        self.dispatch(now);
        self.lease_ahead(from, now);
    }

    /// Takes a worker off a job's pool, at no cost to the tasks. Its program may differ, or a later
    /// release may have settings that it lacks, under the same known answer.
    fn dismiss_from(&mut self, job_id: JobId, id: WorkerId, why: String, now: Time) {
        for lease in self.workers[&id].leases.clone().into_iter().rev() {
            if self.leases[&lease].job == job_id {
                self.revoke(lease, now);
            }
        }
        self.actions.push(Action::Send(id, Message::Forget(job_id.0)));
        if let Some(job) = self.jobs.get_mut(&job_id) {
            job.remove(id, now);
            job.pass_over(&self.workers[&id], why);
        }
        self.settle(job_id, now);
        self.dispatch(now);
    }

    /// A worker says what a quiet lease is waiting for.
    pub(crate) fn on_notice(&mut self, from: WorkerId, notice: Notice, now: Time) {
        self.on_heartbeat(from, now);
        let id = LeaseId(notice.lease);
        let lease = self.leases.get(&id).filter(|lease| lease.worker == from);
        if let Some(job) = lease.and_then(|lease| self.jobs.get_mut(&lease.job)) {
            job.notices.insert(id, notice.text);
        }
    }

    pub(super) fn issue(
        &mut self,
        job_id: JobId,
        to: WorkerId,
        tickets: Vec<Ticket>,
        now: Time,
    ) -> LeaseId {
        let id = LeaseId(self.new_id());
        let (Some(job), Some(worker)) = (self.jobs.get_mut(&job_id), self.workers.get_mut(&to))
        else {
            unreachable!("active jobs and their pools exist");
        };
        if job.pool.member(to).is_some_and(|member| !member.briefed) {
            job.pool.change(to, |member| member.briefed = true);
            let briefing = Briefing { job: job_id.0, ..job.briefing.clone() };
            self.actions.push(Action::Send(to, Message::Briefing(briefing)));
        }
        job.begin_lease(to, now);
        let started = worker.has_room().then_some(now);
        worker.begin_lease(id, now);
        let (batches, task_seconds) = (job.queue.lend(&tickets), job.task_limit().as_secs_f64());
        let needs = tickets.iter().filter_map(|ticket| job.queue.task(*ticket));
        let needs = needs.flat_map(|task| task.arrays.iter().cloned()).collect();
        let Delivery { new, dropped } = job.pool.deliver(to, needs);
        let pieces = new.iter().flat_map(|array| ArrayPiece::all_of(job_id.0, array));
        self.actions.extend(pieces.map(|piece| Action::Send(to, Message::Array(piece))));
        let lease = genitor_proto::Lease {
            id: id.0,
            job: job_id.0,
            batches,
            task_seconds,
            dropped_arrays: dropped,
        };
        self.actions.push(Action::Send(to, Message::Lease(lease)));
        let lease = Lease { job: job_id, worker: to, tickets, issued: now, started, copy: None };
        self.leases.insert(id, lease);
        self.ahead.extend(started.is_none().then_some(id));
        self.update_room(to);
        id
    }

    /// Frees a lease's thread. Its tasks that have no outcome are decided on afresh.
    pub(super) fn end_lease(&mut self, id: LeaseId, now: Time) {
        let Some(lease) = self.leases.remove(&id) else { return };
        let (Some(job), Some(worker)) =
            (self.jobs.get_mut(&lease.job), self.workers.get_mut(&lease.worker))
        else {
            unreachable!("leases end before their job or worker is removed");
        };
        self.ahead.remove(&id);
        if let Some(next) = worker.end_lease(id, now) {
            self.ahead.remove(&next);
            self.leases.entry(next).and_modify(|next| next.started = Some(now));
        }
        job.notices.remove(&id);
        job.service += lease.age(now);
        job.end_lease(lease.worker, &lease.tickets, now);
        self.update_room(lease.worker);
    }

    pub(super) fn revoke(&mut self, id: LeaseId, now: Time) {
        if let Some(lease) = self.leases.get(&id) {
            self.actions.push(Action::Send(lease.worker, Message::Revoke(id.0)));
            self.end_lease(id, now);
        }
    }

    /// The leases that `picks` picks, oldest first.
    pub(super) fn leases_where(&self, picks: impl Fn(LeaseId, &Lease) -> bool) -> Vec<LeaseId> {
        self.leases.iter().filter(|(id, lease)| picks(**id, lease)).map(|(id, _)| *id).collect()
    }

    pub(super) fn end_overdue_leases(&mut self, now: Time) {
        let is_overdue = |id, lease: &Lease| {
            let Some(late) = lease.age(now).checked_sub(GRACE) else { return false };
            let job = &self.jobs[&lease.job];
            let may_be_waiting = job.notices.contains_key(&id)
                || [Feature::RAW_FILES, Feature::SHIPPING, Feature::ARRAYS]
                    .iter()
                    .any(|f| job.needs.contains(f));
            let extra = if may_be_waiting { LONG_GRACE - GRACE } else { Duration::ZERO };
            late > job.task_limit() * lease.tickets.len() as u32 + extra
        };
        for id in self.leases_where(is_overdue) {
            let Lease { tickets, worker, issued, .. } = &self.leases[&id];
            // The time may have passed while its worker was suspended.
            if tickets.len() == 1 && self.workers[worker].stalled < Some(*issued) {
                self.time_out(id, now);
            } else {
                self.lose(id);
            }
            self.revoke(id, now);
        }
    }

    /// Notes that a lease's only task has run past its limit.
    fn time_out(&mut self, id: LeaseId, now: Time) {
        let lease = &self.leases[&id];
        if let Some(job) = self.jobs.get_mut(&lease.job) {
            let cause = "it ran past the time limit".to_owned();
            self.counters.task_failures += 1;
            let failure = Failure { cause, ..Failure::default() };
            job.take_fatal_failure(lease.tickets[0], failure, &self.workers[&lease.worker], now);
        }
    }

    /// Notes that one of a lease's tasks may have been the end of its worker.
    pub(super) fn lose(&mut self, id: LeaseId) {
        let lease = &self.leases[&id];
        if let Some(job) = self.jobs.get_mut(&lease.job) {
            job.take_loss(&lease.tickets, &self.workers[&lease.worker]);
        }
    }

    /// Tells every pool whether a worker has a thread with no lease.
    fn update_room(&mut self, id: WorkerId) {
        let has_room = self.workers[&id].has_room();
        for job in &self.active {
            let Some(job) = self.jobs.get_mut(job) else { continue };
            job.pool.change(id, |member| member.has_room = has_room);
        }
    }
}
