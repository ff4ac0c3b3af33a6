//! Connect Four as a problem.

use super::features::Weights;
use super::player::{game, opening};
use crate::{Advice, Failure, Fitness, Gene, Instance, Outcome, Problem, Setting, Settings, Stop};

pub(crate) const PROBLEM: Problem = Problem {
    name: "connect-four",
    summary: "Line up four discs before the other player does: trained by self-play",
    settings: || vec![Setting::integer("depth", 1..=8, "plies that each player searches").or(2)],
    fitness: |settings| Ok(Box::new(ConnectFour { depth: Setting::value(settings, "depth")? })),
    solver: None,
    quick_settings: || vec![Settings::default()],
    small_games: None,
    classic_settings: Settings::default,
    misfit: None,
};

struct ConnectFour {
    depth: u32,
}

impl Fitness for ConnectFour {
    fn genes(&self) -> Vec<Gene> {
        Weights::genes()
    }

    fn evaluate(
        &self,
        weights: &[f64],
        instance: Instance<'_>,
        stop: &Stop,
    ) -> Result<Outcome, Failure> {
        self.play(weights, &[], instance, stop)
    }

    /// Weights that have no opponent face the genes' starts.
    fn play(
        &self,
        weights: &[f64],
        opponent: &[f64],
        instance: Instance<'_>,
        _: &Stop,
    ) -> Result<Outcome, Failure> {
        let starts = || Vec::from_iter(self.genes().iter().filter_map(|gene| gene.start));
        let other =
            if opponent.is_empty() { Weights::new(&starts()) } else { Weights::new(opponent) };
        let (own, board) = (Weights::new(weights), opening(instance.seed));
        let (won, first_moves) = game([&own, &other], board, self.depth);
        let (lost, second_moves) = game([&other, &own], board, self.depth);
        Ok(Outcome::new((won + 1.0 - lost) / 2.0).steps(first_moves + second_moves))
    }

    fn advice(&self) -> Advice {
        Advice { games: 16, test_games: 2000, mutation: 0.1, matches: true, ..Advice::default() }
    }
}
