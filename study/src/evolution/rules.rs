//! How the games around an optimiser's children are played.

use genitor_proto::Sizes;

use super::plan::Plan;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rules {
    /// Where it is known that there is no noise, nothing but children is played.
    pub(crate) sizes: Sizes,
    /// The games after which a clear loser is dropped.
    pub(crate) screening_games: Option<usize>,
    /// The most games that a generation takes, if one cannot be cut short.
    pub(crate) generation_games: Option<u64>,
    /// Folding waits while this many generations await their validation.
    pub(crate) most_validating: usize,
    /// The job stops after this many generations in a row with no finite fitness. Fewer happen to a
    /// sound program, as when a game fails for everyone.
    pub(crate) most_barren: u32,
    /// It also stops once its program has crashed for this many children, and worked for none.
    pub(crate) most_crashes: u32,
    /// The playoff's games, for all finalists together. With none, the last leader is champion.
    /// Without noise, those in which the champion must repeat its score.
    pub(crate) playoff_total: u64,
    /// Whether the job's start is tested beside the champion.
    pub(crate) tests_start: bool,
}

impl Rules {
    /// A judgement: a program that crashes on half of all points gets there once in 4,096 jobs.
    pub(crate) const MOST_CRASHES: u32 = 12;

    /// The sizes that the spec gives, with a playoff for this many finalists, or none. The
    /// playoff's quarter of the test games and the two limits are judgements, which stored jobs
    /// depend on.
    pub(crate) fn as_given(plan: &Plan, finalists: u64) -> Self {
        let playoff_games = match plan.validation.files {
            _ if finalists == 0 => 0,
            0 => plan.validation.count.max(plan.test.count / 4),
            files => files,
        };
        let sizes = Sizes {
            population: plan.population as u32,
            window: plan.window as u32,
            games: plan.training.count as u32,
            validation_games: plan.validation.count as u32,
            playoff_games: playoff_games as u32,
            test_games: plan.test.count as u32,
            noisy: None,
        };
        Self {
            sizes,
            screening_games: None,
            generation_games: Some((plan.population * plan.training.count) as u64),
            most_validating: 4,
            most_barren: 5,
            most_crashes: Self::MOST_CRASHES,
            playoff_total: finalists * playoff_games as u64,
            tests_start: false,
        }
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.sizes.noisy == Some(false)
    }

    /// With a finale of about `games` at most, but the two games that a standard error needs.
    pub(crate) fn hurried(mut self, games: u64) -> Self {
        let share = (games as f64 / self.finale_games() as f64).min(1.0);
        let cut = |games: u64| ((games as f64 * share) as u64).max(games.min(2));
        self.playoff_total = cut(self.playoff_total);
        self.sizes.test_games = cut(self.sizes.test_games.into()) as u32;
        self
    }

    /// The most games that the finale takes.
    pub(crate) fn finale_games(&self) -> u64 {
        let tested = if self.is_exact() { 0 } else { 1 + u64::from(self.tests_start) };
        self.playoff_total + tested * u64::from(self.sizes.test_games)
    }
}
