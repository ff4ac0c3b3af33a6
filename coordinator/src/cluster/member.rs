//! What one job has learnt of one worker: its health, its speed, and its exponential backoff.

use std::time::Duration;

use super::audit::Audit;
use super::deliveries::Deliveries;
use super::ids::Time;

/// A worker is broken once others have played this many tasks that it failed, with no success of
/// its own in between, or once it has backed off this often in a row for a shortage.
const STRIKES: u32 = 2;
const SHORTAGES: u32 = 5;

const FIRST_BACKOFF: Duration = Duration::from_millis(250);
const LONGEST_BACKOFF: Duration = Duration::from_secs(8);

/// One long lease is a long game. This many in a row are a slow worker.
const LONG_LEASES: u32 = 3;

/// How far a worker's report of a failure can be trusted, the best first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Health {
    /// It has played a task, and nobody has shown it wrong since.
    Healthy,
    #[default]
    Untried,
    /// It has only ever failed, or has failed a task that another then played.
    Suspect,
    /// Its failures say nothing about the tasks.
    Broken,
}

#[derive(Clone, Copy, Debug)]
struct Backoff {
    until: Time,
    /// The leases that it may hold meanwhile.
    leases: usize,
}

#[derive(Debug, Default)]
pub(super) struct Member {
    pub(super) threads: usize,
    pub(super) briefed: bool,
    pub(super) deliveries: Deliveries,
    pub(super) audit: Audit,
    /// Whether the worker has a thread with no lease, of this job or another.
    pub(super) has_room: bool,
    /// This job's leases that it holds.
    pub(super) leases: usize,
    /// What it has run out of, if it has lately.
    pub(super) shortage: Option<String>,
    /// Why its last task failed, if it did.
    pub(super) failure: Option<String>,
    health: Health,
    strikes: u32,
    shortages: u32,
    backoff: Option<Backoff>,
    pub(super) has_kept_pace: bool,
    long_leases: u32,
}

impl Member {
    pub(super) fn new(threads: usize, has_room: bool) -> Self {
        Self { threads, has_room, ..Self::default() }
    }

    pub(super) fn health(&self) -> Health {
        if self.strikes >= STRIKES || self.shortages >= SHORTAGES {
            Health::Broken
        } else {
            self.health
        }
    }

    pub(super) fn is_free(&self) -> bool {
        self.has_room
            && !self.audit.is_disputed()
            && self.backoff.is_none_or(|backoff| self.leases < backoff.leases)
    }

    /// Whether it can take an audit now, and something waits for that.
    pub(super) fn is_free_for_audit(&self) -> bool {
        self.has_room && self.backoff.is_none() && self.audit.is_urgent()
    }

    pub(super) fn is_troubled(&self) -> bool {
        self.shortage.is_some() || self.health() == Health::Broken || self.audit.quarrel().is_some()
    }

    /// Whether it has handed tasks back, and done so again when it had rested.
    pub(super) fn is_stalled(&self) -> bool {
        self.shortages >= 2
    }

    pub(super) fn is_slow(&self) -> bool {
        self.long_leases >= if self.has_kept_pace { LONG_LEASES } else { 1 }
    }

    /// It has played some tasks, which took much longer than usual or did not.
    pub(super) fn succeeded(&mut self, took_long: bool) {
        self.health = Health::Healthy;
        self.failure = None;
        self.strikes = 0;
        self.shortages = 0;
        self.long_leases = if took_long { self.long_leases + 1 } else { 0 };
        self.has_kept_pace |= !took_long;
        if self.backoff.is_none() {
            self.shortage = None;
        }
    }

    /// It has repeated a sample, so whatever it lacked is back.
    pub(super) fn recovered(&mut self) {
        if self.backoff.is_none() {
            (self.shortage, self.shortages) = (None, 0);
        }
    }

    pub(super) fn failed(&mut self, cause: &str, now: Time) {
        self.failure = Some(cause.to_owned());
        self.shortages = 0;
        if self.health == Health::Untried {
            self.health = Health::Suspect;
        }
        if self.backoff.is_none() {
            self.shortage = None;
            if self.strikes >= STRIKES {
                self.refuted(now);
            }
        }
    }

    /// A task that it failed has been played by another.
    pub(super) fn refuted(&mut self, now: Time) {
        if self.failure.is_some() {
            self.health = Health::Suspect;
            self.strikes = self.strikes.saturating_add(1);
            if self.strikes >= STRIKES {
                self.back_off(self.strikes, 0, now);
            }
        }
    }

    /// It has handed tasks back for want of something. It keeps as many threads as do work.
    pub(super) fn ran_short(&mut self, of: String, now: Time) {
        self.shortage = Some(of);
        self.shortages = self.shortages.saturating_add(self.backoff.is_none().into());
        self.back_off(self.shortages.saturating_sub(1), self.leases, now);
    }

    fn back_off(&mut self, doublings: u32, leases: usize, now: Time) {
        let length =
            FIRST_BACKOFF.saturating_mul(2u32.saturating_pow(doublings)).min(LONGEST_BACKOFF);
        self.backoff = Some(Backoff { until: now + length, leases });
    }

    pub(super) fn backoff_ends(&self) -> Option<Time> {
        self.backoff.map(|backoff| backoff.until)
    }

    pub(super) fn end_backoff(&mut self) {
        self.backoff = None;
    }
}
