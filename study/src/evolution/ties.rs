//! Whether weights have ever made a difference. If not, they are probably lost on their way to the
//! program, and a champion means nothing. This never feeds back into a job.

use super::chromosome::Chromosome;

/// The ties that it takes: if all scores are equal, and if only those on shared games are, which
/// happens by chance where a game is won or lost. Judgements.
const TIES: [u64; 2] = [3, 30];

/// How children have compared with the one before each.
#[derive(Clone, Copy, PartialEq, prost::Message)]
struct Comparisons {
    #[prost(uint64, tag = "1")]
    ties: u64,
    #[prost(bool, tag = "2")]
    have_differed: bool,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Ties {
    /// Of the latest child that had a fitness.
    #[prost(double, repeated, tag = "1")]
    weights: Vec<f64>,
    #[prost(double, tag = "2")]
    fitness: f64,
    #[prost(uint64, tag = "3")]
    first_game: u64,
    #[prost(message, required, tag = "4")]
    all: Comparisons,
    #[prost(message, required, tag = "5")]
    on_shared_games: Comparisons,
}

impl Ties {
    pub(super) fn see(&mut self, child: &Chromosome, weights: &[f64], first_game: u64) {
        if self.on_shared_games.have_differed || child.dropped || !child.fitness.is_finite() {
            return;
        }
        let weights = [weights, child.sheet.draw().map_or(&[], |draw| &draw.scales)].concat();
        if !self.weights.is_empty() && self.weights != weights {
            let shared = (first_game == self.first_game).then_some(&mut self.on_shared_games);
            for comparisons in [&mut self.all].into_iter().chain(shared) {
                comparisons.ties += u64::from(child.fitness == self.fitness);
                comparisons.have_differed |= child.fitness != self.fitness;
            }
        }
        self.weights = weights;
        self.fitness = child.fitness;
        self.first_game = first_game;
    }

    pub(super) fn are_all(&self) -> bool {
        let mut kinds = [self.all, self.on_shared_games].into_iter().zip(TIES);
        kinds.any(|(comparisons, enough)| !comparisons.have_differed && comparisons.ties >= enough)
    }
}
