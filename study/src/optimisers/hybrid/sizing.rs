//! The sizes of a `hybrid` job, unless it gives them. Its window and its test are those of `cma-es`,
//! and so are its children's sizes while that is the search.

use genitor_proto::Sizes;

use super::scouts;
use crate::evolution::{Plan, Rules};
use crate::optimisers::mirrored::Pace;
use crate::released;

/// A job with no budget is sized as if it had this many games for each gene, or twice what it has
/// spent. A judgement, as under `cma-es`.
const GAMES_PER_GENE: u64 = 300;

/// The children in a generation of pairs, which is only the unit of history: about half the root of
/// the budget, within these. A judgement.
const POPULATIONS: [u64; 2] = [8, 200];

/// A champion without noise is played again once for this many games of the budget, within these
/// bounds. At the most, noise in a tenth of the games is missed less than once in twenty times.
const GAMES_PER_REPEAT: u64 = 25;
const REPEATS: [u64; 2] = [1, 30];

/// The same where the job itself says that there is none. A judgement.
const DECLARED_REPEATS: u64 = 2;

#[derive(Clone, Copy, Debug)]
pub(in crate::optimisers) struct Sizing<'a> {
    plan: &'a Plan,
    /// The games that children have played.
    pub(super) spent: u64,
}

impl<'a> Sizing<'a> {
    pub(in crate::optimisers) fn new(plan: &'a Plan, spent: u64) -> Self {
        Self { plan, spent }
    }

    /// The games that each child of a pair plays.
    pub(in crate::optimisers) fn games(self) -> u32 {
        self.plan.training.count.max(1) as u32
    }

    /// The games that the whole job is expected to play.
    pub(super) fn horizon(self) -> f64 {
        self.plan.limits.evaluations.unwrap_or(self.budget().max(2 * self.spent)) as f64
    }

    pub(in crate::optimisers) fn pace(self, children_left: u64) -> Pace {
        let pairs = self.horizon() / f64::from(2 * self.games());
        Pace { pairs, window: self.window(), children_left, has_matches: false }
    }

    /// The rules for a job that spends `budget` games, given the search's `own` unless that is pairs.
    pub(in crate::optimisers) fn rules(
        self,
        own: Option<Rules>,
        is_cma_es: bool,
        budget: Option<u64>,
    ) -> Rules {
        let mut rules = own.unwrap_or_else(|| self.rules_for_pairs(budget));
        // While CMA-ES converges, its fittest child can be ahead of its leader, which is an average.
        let finalists = 1 + u64::from(self.plan.start.is_some()) + u64::from(is_cma_es);
        rules.playoff_total = match rules.is_exact() {
            true => self.repeats(budget),
            false if self.plan.goals.has_trade_offs() => rules.playoff_total,
            false => finalists * u64::from(rules.sizes.playoff_games),
        };
        // Scouts are bred only once the first window has made room for them.
        rules.most_crashes = rules.sizes.window + (scouts::FAILURES + scouts::STRATA) as u32;
        rules
    }

    pub(in crate::optimisers) fn rules_for_pairs(self, budget: Option<u64>) -> Rules {
        let [fewest, most] = POPULATIONS;
        let chosen = (self.budget() / u64::from(self.games())).isqrt() / 2;
        let population = match self.plan.population {
            0 => chosen.clamp(fewest, most).next_multiple_of(2) as u32,
            given => given as u32,
        };
        let sizing = released::Sizing::new(self.plan, true);
        let rules = sizing.rules(Some(true), population as usize, budget);
        let window = self.window() as u32;
        Rules {
            sizes: Sizes { games: self.games(), window, ..rules.sizes },
            most_validating: rules.most_validating + (32 * window / population) as usize,
            ..rules
        }
    }

    fn repeats(self, budget: Option<u64>) -> u64 {
        let [fewest, most] = REPEATS;
        let most = if self.plan.noisy.is_some() { DECLARED_REPEATS } else { most };
        let chosen = (budget.unwrap_or(self.budget()) / GAMES_PER_REPEAT).clamp(fewest, most);
        if self.plan.test.count > 0 { chosen.min(self.plan.test.count as u64) } else { chosen }
    }

    pub(in crate::optimisers) fn window(self) -> usize {
        released::Sizing::new(self.plan, true).window_for(self.games())
    }

    fn budget(self) -> u64 {
        let genes = self.plan.space.free_genes() as u64;
        self.plan.limits.evaluations.unwrap_or(GAMES_PER_GENE * (genes + 2))
    }
}
