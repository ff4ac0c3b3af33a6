//! The workers that can run one job.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{Time, WorkerId};

/// A worker that fails this many of a job's tasks in a row sits out for a while, so that one broken
/// machine cannot use up every retry.
const STRIKES: u32 = 2;
const BENCHED_FOR: Duration = Duration::from_secs(30);

#[derive(Debug, Default)]
struct Hand {
    threads: usize,
    briefed: bool,
    audited: bool,
    strikes: u32,
    struck: Time,
}

#[derive(Debug, Default)]
pub(super) struct Crew {
    hands: BTreeMap<WorkerId, Hand>,
    threads: usize,
}

impl Crew {
    pub(super) fn add(&mut self, id: WorkerId, threads: usize) {
        self.hands.insert(id, Hand { threads, ..Hand::default() });
        self.threads += threads;
    }

    pub(super) fn remove(&mut self, id: WorkerId) {
        self.threads -= self.hands.remove(&id).map_or(0, |hand| hand.threads);
    }

    pub(super) fn workers(&self) -> usize {
        self.hands.len()
    }

    pub(super) fn threads(&self) -> usize {
        self.threads
    }

    /// Whether a worker may be given the job's tasks now.
    pub(super) fn welcomes(&self, id: WorkerId, now: Time) -> bool {
        let benched = |hand: &Hand| hand.strikes >= STRIKES && now < hand.struck + BENCHED_FOR;
        self.hands.get(&id).is_some_and(|hand| !benched(hand) || self.hands.values().all(benched))
    }

    /// Marks a worker as briefed, and says whether it has yet to be.
    pub(super) fn brief(&mut self, id: WorkerId) -> bool {
        self.hands.get_mut(&id).is_some_and(|hand| !std::mem::replace(&mut hand.briefed, true))
    }

    /// Marks a worker as having played the job's sample, and says whether it has yet to.
    pub(super) fn audit(&mut self, id: WorkerId) -> bool {
        self.hands.get_mut(&id).is_some_and(|hand| !std::mem::replace(&mut hand.audited, true))
    }

    pub(super) fn succeeded(&mut self, id: WorkerId) {
        self.hands.entry(id).and_modify(|hand| hand.strikes = 0);
    }

    /// Whether a worker's failures say more about it than about the tasks.
    pub(super) fn is_suspect(&self, id: WorkerId) -> bool {
        let struck_out = |hand: &Hand| hand.strikes >= STRIKES;
        self.hands.get(&id).is_some_and(struck_out) && !self.hands.values().all(struck_out)
    }

    pub(super) fn failed(&mut self, id: WorkerId, now: Time) {
        self.hands
            .entry(id)
            .and_modify(|hand| (hand.strikes, hand.struck) = (hand.strikes + 1, now));
    }

    pub(super) fn into_briefed(self) -> impl Iterator<Item = WorkerId> {
        self.hands.into_iter().filter(|(_, hand)| hand.briefed).map(|(id, _)| id)
    }
}
