//! Restarts, for a job that has limits or several objectives and no noise.
//!
//! Models lead a run quickly to the nearest optimum, and there it stays. So once it has stalled, its best
//! are shelved and another begins from nothing. The last part of the budget refines the best of them all.
//! The numbers were set on generated functions and on other instances of COCO's than are reported.

use std::borrow::Cow;
use std::ops::Range;

use super::history::{History, Observation};
use super::sizing::Sizing;
use crate::dominance::{Front, best, keeps_limits};
use crate::evolution::Plan;

/// The share of the budget after which runs no longer begin afresh.
const EXPLORATION: f64 = 0.75;

/// A run has stalled if its latest children have gained less than these shares: of a front's extent, or of
/// all that it has gained in its one objective.
const LEAST_GAIN_ON_A_FRONT: f64 = 0.015;
const LEAST_GAIN: f64 = 0.001;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Restarts {
    /// The best of the runs before this one.
    #[prost(message, repeated, tag = "1")]
    shelf: Vec<Observation>,
    #[prost(uint32, tag = "2")]
    pub(super) count: u32,
    /// The points that had been chosen when this run began, and when it was last looked at.
    #[prost(uint64, tag = "3")]
    pub(super) began: u64,
    #[prost(uint64, tag = "4")]
    looked: u64,
    /// Where its games begin.
    #[prost(uint64, tag = "5")]
    pub(super) first_game: u64,
}

impl Restarts {
    /// Begins another run, or the refinement, if that is due once so many points are `chosen`. It says
    /// whether the search is to forget its models.
    pub(super) fn review(&mut self, plan: &Plan, history: &mut History, chosen: u64) -> bool {
        let sizing = Sizing::new(plan, false);
        let left = EXPLORATION * sizing.children() as f64 - chosen as f64;
        if history.is_noisy || !plan.goals.has_trade_offs() || left <= 0.0 {
            self.unshelve(history);
            return false;
        }
        let patience = sizing.patience();
        if chosen < self.looked + patience as u64 / 4 {
            return false;
        }
        self.looked = chosen;
        if !has_stalled(plan, history, patience) {
            return false;
        }
        self.unshelve(history);
        // A run needs about as long as the others have had.
        if left < 0.7 * chosen as f64 / f64::from(self.count + 1) {
            return false;
        }
        let best = history.thinned(plan, sizing.history() / 3);
        self.shelf = best.into_iter().map(|at| history.all[at].clone()).collect();
        history.all.clear();
        self.count += 1;
        self.began = chosen;
        true
    }

    /// Shelves the latest child unless its games are among this run's, since it would lead that back.
    pub(super) fn sort_out(&mut self, history: &mut History, games: Range<u64>) {
        let is_older =
            |one: &mut Observation| !self.shelf.is_empty() && !games.contains(&one.cohort);
        let older = history.all.pop_if(is_older);
        self.shelf.extend(older);
    }

    pub(super) fn unshelve(&mut self, history: &mut History) {
        history.all.splice(..0, self.shelf.drain(..));
    }

    /// This run's children, and the best of the others.
    pub(super) fn whole<'a>(&self, history: &'a History) -> Cow<'a, History> {
        let mut whole = Cow::Borrowed(history);
        if !self.shelf.is_empty() {
            whole.to_mut().all.splice(..0, self.shelf.iter().cloned());
        }
        whole
    }
}

/// Whether the `latest` so many children have gained next to nothing on those before them.
fn has_stalled(plan: &Plan, history: &History, latest: usize) -> bool {
    let goals = &plan.goals;
    let all =
        Vec::from_iter(history.all.iter().map(|one| &one.estimates[..]).filter(|l| !l.is_empty()));
    let Some(split) = all.len().checked_sub(latest).filter(|split| *split >= latest) else {
        return false;
    };
    let before = best(goals, &all[..split]);
    let mut gainers = best(goals, &all).into_iter().filter(|at| *at >= split).map(|at| all[at]);
    let record = all[before[0]];
    if !keeps_limits(goals, record) {
        gainers.next().is_none()
    } else if goals.has_front() {
        let front = Front::new(goals, before.iter().map(|at| all[*at]));
        gainers.all(|losses| front.improvement(losses) < LEAST_GAIN_ON_A_FRONT)
    } else {
        let first = all.iter().find(|losses| keeps_limits(goals, losses)).unwrap_or(&record);
        gainers.all(|losses| record[0] - losses[0] < LEAST_GAIN * (first[0] - losses[0]))
    }
}
