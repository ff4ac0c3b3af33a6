//! Judging drawings by the points a brick that the player makes with them.

use std::error::Error;

use genitor_solvers::{Instance, Settings, Stop, Weights, find_problem, resolve_settings};

use crate::board::Board;
use crate::brief::Brief;

/// Without any lookahead the player stalls on tall drawings that it would otherwise do well with.
const EFFORT: u32 = 1000;

/// A drawing, and its games so far.
pub(crate) struct Trial {
    pub board: Board,
    pub brief: Brief,
    fitness: Box<dyn genitor_solvers::Fitness>,
    weights: Vec<f64>,
    bricks: u32,
    pub games: u32,
    points: f64,
}

impl Trial {
    /// The player is `blueprint2`, with the weights that were trained for `blueprint`.
    pub(crate) fn new(board: Board, brief: Brief) -> Result<Self, Box<dyn Error>> {
        let (problem, colours) = (find_problem("colour-brick")?, u32::from(brief.colours));
        // About 40 cycles.
        let bricks = if colours == 3 { 4_500 } else { 10_000 };
        let mut settings =
            Settings::from([("colours", colours), ("bricks", bricks), ("effort", EFFORT)]);
        let mut weights = Weights::load(problem, Some("tuned2"), &settings)?.values;
        settings.set("player", "blueprint2");
        settings.set("drawing", board);
        let fitness = problem.fitness(&resolve_settings(problem, &settings)?)?;
        weights.extend(fitness.genes()[weights.len()..].iter().filter_map(|gene| gene.start));
        Ok(Self { board, brief, fitness, weights, bricks, games: 0, points: 0.0 })
    }

    /// Plays until it has had so many `games`.
    pub(crate) fn play(&mut self, games: u32) -> Result<(), Box<dyn Error>> {
        while self.games < games {
            let game = Instance::seeded(self.games.into());
            let outcome = self.fitness.evaluate(&self.weights, game, &Stop::default());
            self.points += outcome.map_err(|failure| failure.to_string())?.score;
            self.games += 1;
        }
        Ok(())
    }

    /// The points a brick.
    pub(crate) fn rate(&self) -> f64 {
        self.points / f64::from(self.games * self.bricks)
    }
}
