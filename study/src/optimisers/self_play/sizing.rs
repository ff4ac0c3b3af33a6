//! The sizes of a `self-play` job, unless it gives them. They are judgements, and its window is that of
//! `cma-es`.

use genitor_proto::{Sizes, limits};

use crate::evolution::{Evidence, Games, Plan, Rules};
use crate::optimisers::mirrored::Pace;
use crate::released;

/// A job with no budget is sized as if it had this many games for each gene, or twice what it has spent.
const GAMES_PER_GENE: u64 = 1000;

/// The children in a generation, which is only the unit of history: the root of the budget, within these.
const POPULATIONS: [u64; 2] = [8, 400];

/// The test and the playoff each get one game in so many, or so many roots of the budget if that is
/// fewer: a standard error falls only with the root of the games.
const TEST: (u64, u64) = (14, 6);
const PLAYOFF: (u64, u64) = (20, 3);

/// The leader meets the start in one game of this many. From some share of the budget on it does so
/// more often, until it is clearly ahead: games that were kept for the playoff and not needed would be
/// lost to the search.
const BETWEEN_DUELS: u64 = 32;
const BETWEEN_LATE_DUELS: u64 = 4;
const LATE: f64 = 0.6;

#[derive(Clone, Copy, Debug)]
pub(in crate::optimisers) struct Sizing<'a> {
    plan: &'a Plan,
    /// The games that children have played.
    spent: u64,
}

impl<'a> Sizing<'a> {
    pub(in crate::optimisers) fn new(plan: &'a Plan, spent: u64) -> Self {
        Self { plan, spent }
    }

    /// The games that each child plays.
    pub(super) fn games(self) -> u32 {
        self.plan.training.count.max(1) as u32
    }

    pub(super) fn window(self) -> usize {
        released::Sizing::new(self.plan, true).window_for(self.games())
    }

    pub(super) fn population(self) -> u32 {
        let [fewest, most] = POPULATIONS;
        let chosen = (self.budget() / u64::from(self.games())).isqrt().clamp(fewest, most);
        if self.plan.population > 0 { self.plan.population as u32 } else { chosen as u32 }
    }

    pub(in crate::optimisers) fn pace(self, children_left: u64) -> Pace {
        let horizon = self.plan.limits.evaluations.unwrap_or(self.budget().max(2 * self.spent));
        let pairs = horizon as f64 / f64::from(self.games());
        // The search counts two children for each pair in play.
        Pace { pairs, window: 2 * self.window(), children_left, has_matches: true }
    }

    /// The games from one meeting of the leader and the start to the next, once so many are `given` out.
    pub(in crate::optimisers) fn between_duels(self, given: u64, evidence: &Evidence) -> u64 {
        let budget = self.plan.limits.evaluations;
        let is_late = budget.is_some_and(|all| given as f64 >= LATE * all as f64);
        let is_urgent = is_late && !evidence.is_clear(self.plan);
        u64::from(self.games()) * if is_urgent { BETWEEN_LATE_DUELS } else { BETWEEN_DUELS }
    }

    /// The rules for a job that spends `budget` games. The playoff's total includes the tests against
    /// the fixed opponents, which share the test's games unless the job gives those.
    pub(in crate::optimisers) fn rules(self, budget: Option<u64>) -> Rules {
        let (plan, budget) = (self.plan, budget.unwrap_or(self.budget()));
        let part = |(one_in, roots): (u64, u64)| (budget / one_in).min(roots * budget.isqrt());
        let most = |stage: Games| if stage.files > 0 { stage.files as u64 } else { u64::MAX };
        let opponents = plan.opponents.len() as u64;
        let test = match plan.test.count {
            0 => (2 * part(TEST) / (2 + opponents))
                .clamp(1, most(plan.test).min(limits::GAMES.into())),
            given => given as u64,
        };
        // However many test games a job asks for, there is room for a child.
        let room = self.budget().saturating_sub((1 + opponents) * test + u64::from(self.games()));
        let playoff = part(PLAYOFF).min(room / 2).min(limits::GAMES.into());
        let (population, window) = (self.population(), self.window() as u32);
        let sizes = Sizes {
            population,
            window,
            games: self.games(),
            validation_games: 0,
            playoff_games: playoff as u32,
            test_games: test as u32,
            noisy: Some(true),
        };
        let shared = released::Sizing::new(plan, true).rules(Some(true), population as usize, None);
        Rules { sizes, playoff_total: playoff + opponents * test, tests_start: false, ..shared }
    }

    fn budget(self) -> u64 {
        let genes = self.plan.space.free_genes() as u64;
        self.plan.limits.evaluations.unwrap_or(GAMES_PER_GENE * (genes + 1))
    }
}
