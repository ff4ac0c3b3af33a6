//! The workers that can run one job, indexed so that no event has to look at them all.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::hand::{Hand, Repute};
use super::ids::{Time, WorkerId};

/// What to make of a task that some workers have failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// The fault is the task's.
    Stands,
    /// Another worker can tell whose it is.
    AskAnother,
    /// None here can, but one that can may be about to join.
    Wait,
    /// Those who failed it are broken or gone.
    Void,
}

#[derive(Debug, Default)]
pub(super) struct Crew {
    hands: BTreeMap<WorkerId, Hand>,
    threads: usize,
    /// Those that can take a lease now, the best first: by repute, and then the slow last.
    free: BTreeSet<(Repute, bool, WorkerId)>,
    resting: BTreeSet<(Time, WorkerId)>,
    troubled: BTreeSet<WorkerId>,
    /// How many have each repute.
    reputes: [usize; 4],
    /// How long to wait for a sound worker, and until when one is being waited for.
    patience: Duration,
    waits_until: Time,
    /// Workers that offer the job's problem and yet cannot run it, and what is to be said of each.
    pub(super) unfit: BTreeMap<WorkerId, String>,
}

impl Crew {
    pub(super) fn new(patience: Duration) -> Self {
        Self { patience, ..Self::default() }
    }

    pub(super) fn add(&mut self, id: WorkerId, hand: Hand, joined: Time) {
        if self.hands.is_empty() {
            self.waits_until = self.waits_until.max(joined + self.patience);
        }
        self.threads += hand.threads;
        self.reindex(id, None, Some(Entry::of(&hand)));
        self.hands.insert(id, hand);
    }

    pub(super) fn remove(&mut self, id: WorkerId, now: Time) {
        self.unfit.remove(&id);
        let Some(hand) = self.hands.remove(&id) else { return };
        self.threads -= hand.threads;
        self.reindex(id, Some(Entry::of(&hand)), None);
        if hand.repute() == Repute::Sound {
            self.waits_until = now + self.patience;
        }
    }

    pub(super) fn hand(&self, id: WorkerId) -> Option<&Hand> {
        self.hands.get(&id)
    }

    /// Changes what is known of a worker, if it is one of the crew.
    pub(super) fn change(&mut self, id: WorkerId, change: impl FnOnce(&mut Hand)) {
        let Some(hand) = self.hands.get_mut(&id) else { return };
        let old = Entry::of(hand);
        change(hand);
        let new = Entry::of(hand);
        if old != new {
            self.reindex(id, Some(old), Some(new));
        }
    }

    fn reindex(&mut self, id: WorkerId, old: Option<Entry>, new: Option<Entry>) {
        if let Some(old) = old {
            self.reputes[old.repute as usize] -= 1;
            self.free.remove(&(old.repute, old.is_slow, id));
            old.rests_until.map(|until| self.resting.remove(&(until, id)));
            self.troubled.remove(&id);
        }
        if let Some(new) = new {
            self.reputes[new.repute as usize] += 1;
            self.free.extend(new.is_free.then_some((new.repute, new.is_slow, id)));
            self.resting.extend(new.rests_until.map(|until| (until, id)));
            self.troubled.extend(new.is_troubled.then_some(id));
        }
    }

    /// Ends the rests that are over.
    pub(super) fn tick(&mut self, now: Time) {
        while let Some(&(until, id)) = self.resting.first()
            && until <= now
        {
            self.change(id, Hand::wake);
        }
    }

    pub(super) fn workers(&self) -> impl ExactSizeIterator<Item = WorkerId> {
        self.hands.keys().copied()
    }

    pub(super) fn threads(&self) -> usize {
        self.threads
    }

    /// Those that are broken, or short of something.
    pub(super) fn troubled(&self) -> &BTreeSet<WorkerId> {
        &self.troubled
    }

    /// The best free worker, if any is free.
    pub(super) fn anyone(&self) -> Option<WorkerId> {
        self.free.first().map(|(.., id)| *id)
    }

    /// A free worker that may well be quicker than `holder`.
    pub(super) fn rival(&self, holder: WorkerId) -> Option<WorkerId> {
        let &(repute, is_slow, id) = self.free.iter().find(|(.., id)| *id != holder)?;
        (repute <= Repute::Untried && !is_slow).then_some(id)
    }

    /// A free worker whose word on a task would add to that of the `witnesses`.
    pub(super) fn second_opinion(&self, witnesses: &[WorkerId]) -> Option<WorkerId> {
        let &(repute, _, id) = self.free.iter().find(|(.., id)| !witnesses.contains(id))?;
        (repute <= worst_worth_asking(witnesses)).then_some(id)
    }

    /// A failure stands when two workers agree on it and one of them is sound, or when there is
    /// nobody better to ask.
    pub(super) fn verdict(&self, witnesses: &[WorkerId], now: Time) -> Verdict {
        let among = |repute| {
            witnesses.iter().filter(|id| self.hand(**id).map(Hand::repute) == Some(repute)).count()
        };
        let can_ask =
            [Repute::Sound, Repute::Untried, Repute::Doubtful].into_iter().any(|repute| {
                repute <= worst_worth_asking(witnesses)
                    && self.reputes[repute as usize] > among(repute)
            });
        let is_vouched_for = among(Repute::Sound) > 0;
        if !is_vouched_for && among(Repute::Doubtful) == 0 {
            Verdict::Void
        } else if can_ask && !(is_vouched_for && witnesses.len() >= 2) {
            Verdict::AskAnother
        } else if is_vouched_for || now >= self.waits_until {
            Verdict::Stands
        } else {
            Verdict::Wait
        }
    }

    /// Whether losing this worker says anything about its tasks. One that keeps dying and
    /// rejoining is never sound, and never the eldest unless it is alone.
    pub(super) fn is_missed(&self, id: WorkerId) -> bool {
        self.workers().next() == Some(id) || self.hand(id).map(Hand::repute) == Some(Repute::Sound)
    }

    pub(super) fn into_briefed(self) -> impl Iterator<Item = WorkerId> {
        self.hands.into_iter().filter(|(_, hand)| hand.briefed).map(|(id, _)| id)
    }
}

/// Anyone who is not broken can second a failure, but a third doubtful voice adds nothing.
fn worst_worth_asking(witnesses: &[WorkerId]) -> Repute {
    if witnesses.len() < 2 { Repute::Doubtful } else { Repute::Untried }
}

/// What the indexes hold of a hand.
#[derive(Clone, Copy, PartialEq)]
struct Entry {
    repute: Repute,
    is_slow: bool,
    is_free: bool,
    is_troubled: bool,
    rests_until: Option<Time>,
}

impl Entry {
    fn of(hand: &Hand) -> Self {
        Self {
            repute: hand.repute(),
            is_slow: hand.is_slow(),
            is_free: hand.is_free(),
            is_troubled: hand.is_troubled(),
            rests_until: hand.rests_until(),
        }
    }
}
