//! The standard game as a fitness function.

use super::features::Heuristic;
use super::game::Game;
use super::player::{Depth, Player};
use super::tables::Tuples;
use crate::replay::Replay;
use crate::{
    Advice, Failure, Fitness, Gene, Instance, Outcome, Setting, SettingError, Settings, Stop,
};

/// The score of the standard game.
pub(super) struct Standard {
    pub(super) depth: Depth,
    moves: u64,
    has_tables: bool,
}

impl Standard {
    pub(super) fn new(settings: &Settings) -> Result<Self, SettingError> {
        let least = Setting::optional(settings, "depth")?.unwrap_or(1);
        Ok(Self {
            depth: Depth { least, deepens: settings.get("deepen") == Some("yes") },
            moves: Setting::optional(settings, "moves")?.unwrap_or(u64::MAX),
            has_tables: settings.get("features") == Some("tables"),
        })
    }
}

impl Fitness for Standard {
    fn genes(&self) -> Vec<Gene> {
        let tables = Tuples::genes().into_iter().filter(|_| self.has_tables);
        Heuristic::genes().into_iter().chain(tables).collect()
    }

    fn evaluate(
        &self,
        weights: &[f64],
        instance: Instance<'_>,
        stop: &Stop,
    ) -> Result<Outcome, Failure> {
        let (mut game, mut player) =
            (Game::new(instance.seed), Player::new(weights, self.depth, stop));
        while game.moves < self.moves
            && !stop.is_requested()
            && let Some(towards) = player.choose(&game.board)
        {
            game.play(towards);
        }
        Ok(Outcome::new(game.score() as f64).steps(game.moves).died(game.moves < self.moves))
    }

    fn replay(&self, weights: &[f64], instance: Instance<'_>) -> Option<Result<Replay, Failure>> {
        let player = Player::new(weights, self.depth, &Stop::default());
        Some(Ok(super::replay::replay(Game::new(instance.seed), player, self.moves)))
    }

    fn advice(&self) -> Advice {
        let (population, generations, games, test_games) = match self.depth.least {
            0 | 1 if !self.depth.deepens => (16, 25, 48, 1000),
            2 if !self.depth.deepens => (12, 12, 8, 100),
            _ => (12, 10, 4, 20),
        };
        let (validation_games, baseline) = (2 * games, Some("reference"));
        Advice {
            population,
            generations,
            games,
            mutation: if self.has_tables { 0.02 } else { 0.1 },
            validation_games,
            test_games,
            baseline,
            ..Advice::default()
        }
    }

    fn generate(&self, seed: u64) -> Option<String> {
        Some(format!("{}\n", Game::new(seed).board))
    }
}
