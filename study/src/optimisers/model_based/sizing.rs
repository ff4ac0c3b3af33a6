//! The sizes of a model-based search, unless the job gives them. Every number here was set by trial on
//! generated functions.

use genitor_proto::{Sizes, limits};

use crate::evolution::{Plan, Rules};
use crate::released;

/// The largest budget that `auto` begins with Bayesian optimisation, and the most children that this has.
pub(crate) const SMALL_BUDGET: u64 = 150;

/// A job with no budget is sized as if it had this many games for each gene, as under `cma-es`.
const GAMES_PER_GENE: u64 = 300;

/// Under noise, the share of the budget that goes to confirming limits or a front.
const FINALE_SHARE: f64 = 0.3;

/// The most children that it remembers, and the most on a front. With many genes they are fewer, so that
/// they have at most so many weights.
const HISTORY: [usize; 2] = [1_200, 200_000];
const FRONT: [usize; 2] = [200, 20_000];

/// About the multiplications that a fit may take, and as many again for the offspring: for a GA's child,
/// and for one of few.
const ALLOWANCES: [f64; 2] = [3e6, 5e7];

/// The arithmetic for one fit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// The children that a model holds, and the steps of its hyperparameters.
    pub(super) samples: usize,
    pub(super) steps: usize,
    /// The children that are chosen by it, and the offspring that each is chosen among.
    pub(super) batch: usize,
    pub(super) offspring: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sizing<'a> {
    plan: &'a Plan,
    is_noisy: bool,
    genes: usize,
    budget: u64,
}

impl<'a> Sizing<'a> {
    pub(super) fn new(plan: &'a Plan, is_noisy: bool) -> Self {
        let genes = plan.space.axes().len();
        let budget = plan.limits.evaluations.unwrap_or(GAMES_PER_GENE * (genes as u64 + 2));
        Self { plan, is_noisy, genes, budget }
    }

    /// The games that each child plays. Under noise, a model of a few hundred children must hold all
    /// that the budget has to say.
    pub(super) fn games(self) -> u32 {
        let children = 120 + 20 * self.genes as u64;
        let chosen = if self.plan.goals.has_trade_offs() { self.budget / children } else { 1 };
        if self.is_noisy { released::stage_games(self.plan.training, chosen.max(1)) } else { 1 }
    }

    pub(super) fn children(self) -> u64 {
        let all = self.budget / u64::from(self.games());
        if self.plan.goals.has_trade_offs() { all } else { all.min(SMALL_BUDGET) }
    }

    pub(super) fn population(self) -> u32 {
        match self.plan.population {
            // Each of so few is worth a record, and without noise there are no games to share.
            0 if !self.is_noisy && (self.plan.is_told || self.children() <= SMALL_BUDGET) => 1,
            0 => (self.children().isqrt() / 2).clamp(4, 200) as u32,
            given => given as u32,
        }
    }

    fn window(self) -> usize {
        released::Sizing::new(self.plan, true).window_for(self.games())
    }

    /// The points that are played before a model chooses any.
    pub(super) fn design(self) -> usize {
        (self.genes + 5).min(self.children() as usize / 4).max(3)
    }

    /// The children that must have gained nothing for a run to end.
    pub(super) fn patience(self) -> usize {
        (8 * (self.genes + 2)).max(2 * self.window()).min(self.history() / 3)
    }

    pub(super) fn history(self) -> usize {
        HISTORY[0].min(HISTORY[1] / self.genes)
    }

    pub(super) fn front(self) -> usize {
        FRONT[0].min(FRONT[1] / self.genes)
    }

    /// The fewer children a job has, the dearer each must be, and the more arithmetic it is worth.
    pub(super) fn effort(self, known: usize) -> Effort {
        let is_dear = !self.plan.goals.has_trade_offs() || self.children() <= SMALL_BUDGET;
        let near = (20 + 5 * self.genes).min(120);
        let samples = if is_dear || self.is_noisy { SMALL_BUDGET as usize } else { near };
        let held = known.min(samples) as f64;
        let allowance = ALLOWANCES[usize::from(is_dear)];
        let models = self.plan.goals.count() as f64;
        let prediction = models * held * (held / 2.0 + 40.0 + 4.0 * self.genes as f64);
        let batch =
            if is_dear { 1 } else { (self.children() as usize / 500).max(self.window() / 8) };
        let batch = batch.clamp(1, 32);
        Effort {
            samples,
            steps: ((allowance / (held * prediction)) as usize).clamp(3, 60),
            batch,
            offspring: ((allowance / prediction) as usize / batch).clamp(100, 2000),
        }
    }

    /// Whether evolution should take over, once so many points are `chosen` and so many games `spent`.
    pub(super) fn hands_over(self, chosen: u64, spent: u64) -> bool {
        let (genes, earlier) = (self.genes as u64, self.plan.earlier_trials.len() as u64);
        // CMA-ES converges far faster in a narrow valley, once the right one has been found.
        let enough = if self.is_noisy { SMALL_BUDGET } else { (10 + 10 * genes).min(SMALL_BUDGET) };
        let room = 7 + 5 * genes + 3 * self.window() as u64;
        !self.plan.goals.has_trade_offs()
            && self.plan.limits.evaluations.is_none_or(|all| all >= spent + room)
            && chosen >= enough.saturating_sub(earlier).max(enough / 4)
    }

    /// The games of the test, for each set of weights that plays it.
    pub(super) fn test_games(self) -> u32 {
        self.test_games_of(self.budget)
    }

    fn test_games_of(self, budget: u64) -> u32 {
        let chosen = if self.plan.goals.has_front() { budget.isqrt() / 3 } else { budget / 14 };
        let chosen = chosen.clamp((budget / 8).clamp(1, 2), limits::GAMES.into());
        released::stage_games(self.plan.test, chosen)
    }

    /// The rules for a job that spends `budget` games. Without noise the repeats are left to the caller.
    pub(crate) fn rules(self, budget: Option<u64>) -> Rules {
        let sizing = released::Sizing::new(self.plan, self.is_noisy);
        let mut rules = sizing.rules(Some(self.is_noisy), self.population() as usize, budget);
        rules.sizes = Sizes { games: self.games(), window: self.window() as u32, ..rules.sizes };
        // A generation may be so small that a few in a row fail by chance.
        rules.most_barren = rules.most_barren.max(120 / self.population());
        if self.is_noisy && self.plan.goals.has_trade_offs() {
            let budget = budget.unwrap_or(self.budget);
            rules.sizes.test_games = self.test_games_of(budget);
            rules.playoff_total = 0;
            let finale = (FINALE_SHARE * budget as f64) as u64;
            rules.playoff_total = finale.saturating_sub(rules.finale_games());
        }
        rules
    }
}
