//! The leader against the job's start, on fresh games, while the search goes on.
//!
//! A small gain takes many games to show and a large one few, which nobody knows beforehand. Games
//! that were kept back for a playoff and not needed would be lost to the search. So the evidence is
//! gathered on the way, and only until it is enough.

use genitor_proto::Sizes;

use crate::evolution::{Evidence, Plan};

/// Once the leader is clearly ahead, duels come each time that the job has grown by this share, to
/// notice if it falls back. A judgement.
const GROWTH: f64 = 0.15;

/// Until then they take this share of the games, and from some share of the budget on, a larger one:
/// at most a fifth of the whole. Set on generated jobs.
const EARLY_SHARE: f64 = 0.03;
const LATE_SHARE: f64 = 0.5;
const LATE: f64 = 0.6;

/// The children between two early duels are at first this few, so that a large gain soon shows. A
/// judgement.
const FEWEST_BETWEEN: f64 = 16.0;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Duels {
    #[prost(message, required, tag = "1")]
    pub(super) evidence: Evidence,
    /// The games that children had been given when the last one began.
    #[prost(uint64, tag = "2")]
    last: u64,
}

impl Duels {
    /// Whether one is due, when children have been `given` so many games.
    pub(super) fn is_due(&self, plan: &Plan, sizes: Sizes, given: u64) -> bool {
        let Sizes { games, playoff_games, .. } = sizes;
        let games = f64::from(games);
        let is_late = plan.limits.evaluations.is_some_and(|all| given as f64 >= LATE * all as f64);
        let sparse = (GROWTH * given as f64).max(FEWEST_BETWEEN * games);
        // A few lucky games would not survive being pooled with the playoff's.
        let is_ample = !is_late || self.evidence.games() >= playoff_games;
        let between = match (is_ample && self.evidence.is_clear(plan), is_late) {
            (true, _) => sparse,
            (false, false) => sparse.min(2.0 * games / EARLY_SHARE),
            (false, true) => 2.0 * games / LATE_SHARE,
        };
        // With limits or several objectives, a lead in fitness shows nothing.
        let can_tell = plan.start.is_some() && !plan.goals.has_trade_offs();
        can_tell && self.games_since(given) as f64 >= between
    }

    /// The games that children have been given since the last one began.
    pub(super) fn games_since(&self, given: u64) -> u64 {
        given - self.last
    }

    pub(super) fn begin(&mut self, given: u64) {
        self.last = given;
    }

    /// Takes in the leader's loss and the start's, once the job has `spent` so many games.
    pub(super) fn end(&mut self, plan: &Plan, losses: &[f64], spent: u64) {
        // Turning a loss as if it were a score gives the score back.
        let score = |loss: f64| if loss.is_finite() { plan.loss(loss) } else { f64::NAN };
        self.evidence.add(score(losses[0]), score(losses[1]), spent);
    }
}
