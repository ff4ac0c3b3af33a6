//! The workers that can run one job, indexed so that no event has to look at them all.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use genitor_datasets::Arrays;

use super::deliveries::Delivery;
use super::ids::{Time, WorkerId};
use super::member::{Health, Member};

/// Whose fault it is that some workers have failed a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Diagnosis {
    /// The fault is the task's.
    Confirmed,
    /// Another worker can tell whose it is.
    RetryElsewhere,
    /// None here can, but one that can may be about to join.
    Wait,
    /// Those who failed it are broken or gone.
    Discarded,
}

#[derive(Debug, Default)]
pub(super) struct Pool {
    members: BTreeMap<WorkerId, Member>,
    threads: usize,
    /// Those that can take a lease now, the best first: by health, and then the slow last.
    free: BTreeSet<(Health, bool, WorkerId)>,
    backing_off: BTreeSet<(Time, WorkerId)>,
    troubled: BTreeSet<WorkerId>,
    to_audit: BTreeSet<WorkerId>,
    /// How many there are of each health.
    census: [usize; 4],
    /// How long to wait for a healthy worker, and until when one is being waited for.
    patience: Duration,
    waits_until: Time,
    /// Workers that offer the job's problem and yet cannot run it, and what is to be said of each.
    pub(super) unfit: BTreeMap<WorkerId, String>,
}

impl Pool {
    pub(super) fn new(patience: Duration) -> Self {
        Self { patience, ..Self::default() }
    }

    pub(super) fn add(&mut self, id: WorkerId, member: Member, joined: Time) {
        if self.members.is_empty() {
            self.waits_until = self.waits_until.max(joined + self.patience);
        }
        self.threads += member.threads;
        self.reindex(id, None, Some(Entry::of(&member)));
        self.members.insert(id, member);
    }

    pub(super) fn remove(&mut self, id: WorkerId, now: Time) {
        self.unfit.remove(&id);
        let Some(member) = self.members.remove(&id) else { return };
        self.threads -= member.threads;
        self.reindex(id, Some(Entry::of(&member)), None);
        if member.health() == Health::Healthy {
            self.waits_until = now + self.patience;
        }
    }

    /// Notes that a worker is to have some arrays, and says what it must be sent.
    pub(super) fn deliver(&mut self, worker: WorkerId, needs: Arrays) -> Delivery {
        self.members
            .get_mut(&worker)
            .map(|member| member.deliveries.next(needs))
            .unwrap_or_default()
    }

    pub(super) fn member(&self, id: WorkerId) -> Option<&Member> {
        self.members.get(&id)
    }

    pub(super) fn change(&mut self, id: WorkerId, change: impl FnOnce(&mut Member)) {
        self.ask(id, change);
    }

    /// Like [`change`](Self::change), with a result if it is a member.
    pub(super) fn ask<T>(
        &mut self,
        id: WorkerId,
        change: impl FnOnce(&mut Member) -> T,
    ) -> Option<T> {
        let member = self.members.get_mut(&id)?;
        let old = Entry::of(member);
        let result = change(member);
        let new = Entry::of(member);
        if old != new {
            self.reindex(id, Some(old), Some(new));
        }
        Some(result)
    }

    fn reindex(&mut self, id: WorkerId, old: Option<Entry>, new: Option<Entry>) {
        if let Some(old) = old {
            self.census[old.health as usize] -= 1;
            self.free.remove(&(old.health, old.is_slow, id));
            old.backoff_ends.map(|until| self.backing_off.remove(&(until, id)));
            self.troubled.remove(&id);
            self.to_audit.remove(&id);
        }
        if let Some(new) = new {
            self.census[new.health as usize] += 1;
            self.free.extend(new.is_free.then_some((new.health, new.is_slow, id)));
            self.backing_off.extend(new.backoff_ends.map(|until| (until, id)));
            self.troubled.extend(new.is_troubled.then_some(id));
            self.to_audit.extend(new.is_free_for_audit.then_some(id));
        }
    }

    /// Ends the backoffs that are over.
    pub(super) fn tick(&mut self, now: Time) {
        while let Some(&(until, id)) = self.backing_off.first()
            && until <= now
        {
            self.change(id, Member::end_backoff);
        }
    }

    pub(super) fn workers(&self) -> impl ExactSizeIterator<Item = WorkerId> {
        self.members.keys().copied()
    }

    pub(super) fn threads(&self) -> usize {
        self.threads
    }

    pub(super) fn next_to_audit(&self) -> Option<WorkerId> {
        self.to_audit.first().copied()
    }

    /// Whether it has members, and each of them hands every task back.
    pub(super) fn is_stalled(&self) -> bool {
        !self.members.is_empty() && self.members.values().all(Member::is_stalled)
    }

    /// Whether it is empty, and has been for so long that no worker is just dialling again.
    pub(super) fn is_deserted(&self, since: Time, now: Time) -> bool {
        self.members.is_empty() && now >= since + self.patience
    }

    /// Those that are broken, short of something, or at odds with the job's scores.
    pub(super) fn troubled(&self) -> &BTreeSet<WorkerId> {
        &self.troubled
    }

    /// The best free worker, if any is free.
    pub(super) fn anyone(&self) -> Option<WorkerId> {
        self.free.first().map(|(.., id)| *id)
    }

    /// A free worker that may well be quicker than `holder`.
    pub(super) fn rival(&self, holder: WorkerId) -> Option<WorkerId> {
        let &(health, is_slow, id) = self.free.iter().find(|(.., id)| *id != holder)?;
        (health <= Health::Untried && !is_slow).then_some(id)
    }

    /// A free worker on which to retry a task that has `failed_on` these.
    pub(super) fn worker_for_retry(&self, failed_on: &[WorkerId]) -> Option<WorkerId> {
        let &(health, _, id) = self.free.iter().find(|(.., id)| !failed_on.contains(id))?;
        (health <= worst_worth_asking(failed_on)).then_some(id)
    }

    /// A failure is confirmed when two workers agree on it and one of them is healthy, or when there
    /// is nobody better to ask.
    pub(super) fn diagnose(&self, failed_on: &[WorkerId], now: Time) -> Diagnosis {
        let health_of = |id: &WorkerId| self.member(*id).map(Member::health);
        let among = |health| failed_on.iter().filter(|id| health_of(id) == Some(health)).count();
        let can_ask =
            [Health::Healthy, Health::Untried, Health::Suspect].into_iter().any(|health| {
                health <= worst_worth_asking(failed_on)
                    && self.census[health as usize] > among(health)
            });
        let has_healthy = among(Health::Healthy) > 0;
        if !has_healthy && among(Health::Suspect) == 0 {
            Diagnosis::Discarded
        } else if can_ask && !(has_healthy && failed_on.len() >= 2) {
            Diagnosis::RetryElsewhere
        } else if has_healthy || now >= self.waits_until {
            Diagnosis::Confirmed
        } else {
            Diagnosis::Wait
        }
    }

    /// Whether losing this worker says anything about its tasks. One that keeps dying and
    /// rejoining is never healthy, and never the eldest unless it is alone.
    pub(super) fn is_missed(&self, id: WorkerId) -> bool {
        self.workers().next() == Some(id)
            || self.member(id).map(Member::health) == Some(Health::Healthy)
    }

    pub(super) fn into_briefed(self) -> impl Iterator<Item = WorkerId> {
        self.members.into_iter().filter(|(_, member)| member.briefed).map(|(id, _)| id)
    }
}

/// Any worker that is not broken can confirm a failure, but a third suspect adds nothing.
fn worst_worth_asking(failed_on: &[WorkerId]) -> Health {
    if failed_on.len() < 2 { Health::Suspect } else { Health::Untried }
}

/// What the indexes hold of a member.
#[derive(Clone, Copy, PartialEq)]
struct Entry {
    health: Health,
    is_slow: bool,
    is_free: bool,
    is_free_for_audit: bool,
    is_troubled: bool,
    backoff_ends: Option<Time>,
}

impl Entry {
    fn of(member: &Member) -> Self {
        Self {
            health: member.health(),
            is_slow: member.is_slow(),
            is_free: member.is_free(),
            is_free_for_audit: member.is_free_for_audit(),
            is_troubled: member.is_troubled(),
            backoff_ends: member.backoff_ends(),
        }
    }
}
