//! What an algorithm must do to run a job. Births, limits, validation and the finale see no more
//! of it than this.

use genitor_proto::{Generation, Sizes};

use super::chromosome::Chromosome;
use super::plan::Plan;

/// The birth that is due.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub(super) birth: u64,
    /// The earlier children that have not been folded in.
    pub(super) in_play: usize,
    /// The games that the budget has left for children.
    pub(super) games_left: u64,
}

/// How the games around an algorithm's children are played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rules {
    /// Where it is known that there is no noise, nothing but children is played.
    pub(super) sizes: Sizes,
    /// The games after which a clear loser is dropped.
    pub(super) screening_games: Option<usize>,
    /// The most games that a generation takes, if one cannot be cut short.
    pub(super) generation_games: Option<u64>,
    /// Folding waits while this many generations await their validation.
    pub(super) most_validating: usize,
    /// The job stops after this many generations in a row with no finite fitness. Fewer happen to a
    /// sound program, as when a game fails for everyone.
    pub(super) most_barren: u32,
    /// The playoff's games, for all finalists together. With none, the last leader is champion.
    pub(super) playoff_total: u64,
    /// Whether the job's start is tested beside the champion.
    pub(super) tests_start: bool,
}

impl Rules {
    /// The sizes that the spec gives.
    pub(super) fn as_given(plan: &Plan) -> Self {
        let sizes = Sizes {
            population: plan.population as u32,
            window: plan.window as u32,
            games: plan.training.count as u32,
            validation_games: plan.validation.count as u32,
            playoff_games: plan.playoff.games,
            test_games: plan.test.count as u32,
            noisy: None,
        };
        Self {
            sizes,
            screening_games: None,
            generation_games: Some((plan.population * plan.training.count) as u64),
            most_validating: 4,
            most_barren: 5,
            playoff_total: plan.playoff.total(),
            tests_start: false,
        }
    }

    pub(super) fn is_exact(&self) -> bool {
        self.sizes.noisy == Some(false)
    }

    /// These rules with a finale of no more than about `games`.
    pub(super) fn hurried(mut self, games: u64) -> Self {
        let share = (games as f64 / self.finale_games() as f64).min(1.0);
        let cut = |games: u64| ((games as f64 * share) as u64).max(games.min(2));
        self.playoff_total = cut(self.playoff_total);
        self.sizes.test_games = cut(self.sizes.test_games.into()) as u32;
        self
    }

    /// The most games that the finale takes.
    pub(super) fn finale_games(&self) -> u64 {
        let tested = if self.is_exact() { 0 } else { 1 + u64::from(self.tests_start) };
        self.playoff_total + tested * u64::from(self.sizes.test_games)
    }
}

/// A way to breed. Its whole state is a message in [`Population`](super::population::Population),
/// and all that it does depends on that, the plan and the order of these calls.
pub(super) trait Algorithm {
    /// The rules of a job that is to spend `budget` games, or any number.
    fn rules(&self, plan: &Plan, budget: Option<u64>) -> Rules;

    /// The next child, unless it must wait or there will be no more.
    fn breed(&mut self, plan: &Plan, turn: Turn) -> Option<Chromosome>;

    /// The weights that a child plays with.
    fn weights(&self, plan: &Plan, child: &Chromosome) -> Vec<f64>;

    /// Where a child's games begin among the training instances.
    fn first_game(&self, plan: &Plan, child: &Chromosome) -> u64;

    /// Takes in a child that has played, and returns the generation's record if that completes one.
    fn fold(&mut self, plan: &Plan, child: Chromosome) -> Option<Generation>;

    /// Ends the generation early, if it can and there is anyone in it.
    fn cut_short(&mut self, _: &Plan) -> Option<Generation> {
        None
    }

    /// Whether it has a long calculation to do before it breeds or folds again.
    fn has_chore(&self) -> bool {
        false
    }

    /// Does a piece of that, which takes milliseconds.
    fn do_chore(&mut self, _: &Plan) {}

    /// Whether every point has been tried.
    fn is_exhausted(&self) -> bool {
        false
    }

    /// What the job's start scored, if it has played.
    fn start_score(&self) -> Option<f64> {
        None
    }

    /// Forgets children that all failed, since the program may have been mended.
    fn forget_failures(&mut self, _: &Plan) {}
}
