//! The sizes that `cma-es` chooses from a job's budget, its genes and its threads, unless the job
//! gives them. The default population is the tutorial's, and every other number is ours.

use genitor_proto::{Order, Sizes, limits};

use super::noise_handling::Pace;
use super::surrogate::Context;
use crate::evolution::{Games, Plan, Rules};

/// A job with no budget is sized as if it had this many games for each gene.
const GAMES_PER_GENE: u64 = 300;

/// The children in play hold at most about this many weights.
const MOST_WEIGHTS: usize = 500_000;

/// Under noise: the most siblings in a cohort, and the children beyond which an update's games go
/// to playing each more than once.
const MOST_SIBLINGS: usize = 18;
const CHILDREN_PER_UPDATE: f64 = 70.0;

/// The generations that may be in play at once, before a larger one pays: without noise and with.
const LAG: usize = 3;
const LAG_UNDER_NOISE: f64 = 2.0;

/// The last leader, the fittest child and the start. Any more finalists share their games.
const FINALISTS: u64 = 3;

/// The multiplications that the surrogate may spend for each child. A budget above the second
/// number means cheaper games, and gets less. So do more threads than the third, which all wait for
/// it.
const ALLOWANCE: f64 = 3e6;
const PRECIOUS_BUDGET: f64 = 2000.0;
const FEW_THREADS: f64 = 8.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sizing<'a> {
    plan: &'a Plan,
    noisy: bool,
    genes: usize,
    budget: u64,
}

impl<'a> Sizing<'a> {
    pub(crate) fn new(plan: &'a Plan, noisy: bool) -> Self {
        let genes = plan.space.free_genes();
        let budget = plan.limits.evaluations.unwrap_or(GAMES_PER_GENE * (genes as u64 + 2));
        Self { plan, noisy, genes, budget }
    }

    /// The games that one update rests on under noise. More make it surer, and leave fewer updates
    /// to travel with, so a larger budget goes in equal measure to each.
    fn update_games(self) -> f64 {
        1.3 * (self.budget as f64).sqrt()
    }

    /// The games that each child plays. Many children with one game each tell the most, but a rank
    /// in one game is blind to how much it was won by, so a large budget gives each a few.
    pub(super) fn games(self) -> u32 {
        let chosen = (self.update_games() / CHILDREN_PER_UPDATE).max(1.0) as u64;
        if self.noisy { stage_games(self.plan.training, chosen) } else { 1 }
    }

    /// The children in play.
    pub(super) fn window(self) -> usize {
        self.window_for(self.games())
    }

    /// The same, if each plays this many `games`.
    pub(crate) fn window_for(self, games: u32) -> usize {
        let Plan { parallel, order, window, limits, .. } = self.plan;
        let games = f64::from(games);
        let slack = match order {
            // The slowest of more tasks is slower, and the other threads need work meanwhile.
            Order::Birth => libm::log2(*parallel as f64) * 2.0 / 3.0,
            // A few children wait their turn, so that no thread waits for breeding. One with
            // several games stays in play until the slowest is over.
            Order::Arrival => 1.125 * (1.0 + libm::log(games)),
        };
        // Slack costs generations, which a small budget cannot spare.
        let affordable = limits.evaluations.map_or(f64::INFINITY, |budget| budget as f64 / 50.0);
        let tasks = ((*parallel as f64 * slack).min(affordable) as usize).max(*parallel);
        let chosen = ((tasks as f64 / games).ceil() as usize).min(MOST_WEIGHTS / self.genes);
        if *window > 0 { *window } else { chosen }
    }

    /// The births in a generation, for a search that begins once `spent` games are.
    pub(crate) fn population(self, doublings: u32, spent: u64) -> usize {
        let even = |count: usize| count.max(6).next_multiple_of(2);
        // (48), made even for mirrored pairs.
        let usual = even(4 + (3.0 * libm::log(self.genes as f64)) as usize);
        if self.plan.population > 0 {
            self.plan.population
        } else if self.noisy {
            // Mirrored pairs, and the centre.
            even(((self.update_games() / f64::from(self.games())) as usize).min(MOST_SIBLINGS)) + 1
        } else {
            let first = even(usual.max(self.window() / LAG));
            let affordable = self.left(spent) as usize / (8 * (self.genes + 5));
            let doubled = (first << doublings.min(10)).min(even(affordable));
            doubled.max(first).min(limits::POPULATION_PRODUCT as usize / self.genes.max(25))
        }
    }

    pub(super) fn pace(self, population: usize, spent: u64) -> Pace {
        // A job with no budget is always taken to be half way.
        let so_far = Self { budget: spent + self.left(spent), ..self };
        let children = so_far.update_games() / f64::from(self.games());
        let children = children.max(self.window() as f64 / LAG_UNDER_NOISE);
        let pooled = if self.noisy { (children / population as f64).max(1.0) } else { 1.0 };
        Pace {
            pooled,
            done: spent as f64 / so_far.budget as f64,
            lag: (self.window() - 1) as f64 / population as f64,
        }
    }

    /// Under noise a late search would leave a poor leader, and cannot be told from a good one soon.
    pub(super) fn allows_restart(self, spent: u64) -> bool {
        !self.noisy || 2 * self.left(spent) >= spent
    }

    pub(super) fn context(self, population: usize) -> Context {
        let for_budget = (PRECIOUS_BUDGET / self.budget as f64).clamp(0.3, 1.0);
        let allowance = ALLOWANCE * for_budget * (FEW_THREADS / self.plan.parallel as f64).min(1.0);
        Context { population, window: self.window(), allowance, noisy: self.noisy }
    }

    /// The rules for a job that spends `budget` games, and is `noisy` if that is known.
    pub(crate) fn rules(
        self,
        noisy: Option<bool>,
        population: usize,
        budget: Option<u64>,
    ) -> Rules {
        let plan = self.plan;
        let budget = budget.unwrap_or(self.budget);
        let games = self.games();
        let window = self.window() as u32;
        let tests_start = plan.start.is_some();
        // A standard error falls only with the root of the games, so a large budget gives a smaller
        // share.
        let test = (budget / if tests_start { 24 } else { 12 }).min(2 * budget.isqrt());
        let test_games = stage_games(plan.test, test.max((budget / 8).clamp(1, 2)));
        let playoff = (budget / 100).min(budget.isqrt() / 2).max((budget / 8).min(2));
        let playoff_games = stage_games(Games { count: 0, ..plan.validation }, playoff);
        // A leader's score has no use but to say when a target is reached.
        let validation =
            plan.limits.target.map(|_| (population as u64 * u64::from(games) / 4).max(4));
        let validation_games = stage_games(plan.validation, validation.unwrap_or(0));
        let population = population as u32;
        let sizes = Sizes { population, window, games, noisy, ..Sizes::default() };
        let mut sizes = match noisy {
            Some(false) => Sizes { test_games: 1, ..sizes },
            Some(true) => Sizes { validation_games, playoff_games, test_games, ..sizes },
            None => Sizes { playoff_games, test_games, ..sizes },
        };
        // However many test games a job asks for, there is room for a child.
        let tests = u64::from(test_games) * (1 + u64::from(tests_start));
        let room = self.budget.saturating_sub(tests + u64::from(games));
        sizes.playoff_games =
            sizes.playoff_games.min((room / 2 / FINALISTS).try_into().unwrap_or(u32::MAX));
        Rules {
            sizes,
            screening_games: None,
            generation_games: None,
            // A slow validation game must not hold up the children of many generations.
            most_validating: (16 + 32 * window / population) as usize,
            // Finding a feasible region, or contracting into one, takes a while.
            most_barren: 20,
            most_crashes: Rules::MOST_CRASHES,
            playoff_total: FINALISTS * u64::from(sizes.playoff_games),
            tests_start,
        }
    }

    fn left(self, spent: u64) -> u64 {
        let left = self.budget.saturating_sub(spent);
        if self.plan.limits.evaluations.is_some() { left } else { left.max(spent) }
    }
}

/// The games that the job gives a stage, or else as many of those `chosen` as it has files for.
pub(crate) fn stage_games(stage: Games, chosen: u64) -> u32 {
    if stage.count > 0 { stage.count as u32 } else { chosen.min(stage.most()) as u32 }
}
