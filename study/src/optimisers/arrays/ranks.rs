//! A pair's difference by ranks among the latest children.
//!
//! Where some children fall over at once and the rest run, nearly all of a plain difference says when one
//! fell, and how well the others ran is lost in that. Ranks keep both. They say nothing of how bad a
//! disaster is, so they are only part of a step.

/// The children that a pair is ranked among. Tuned.
const LATEST: usize = 32;

/// How fast the mean square of a difference follows the latest ones. A judgement.
const RATE: f64 = 0.05;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Ranks {
    /// The oldest first.
    #[prost(double, repeated, tag = "1")]
    losses: Vec<f64>,
    #[prost(double, tag = "2")]
    squares: f64,
}

impl Ranks {
    /// Takes in a pair, and returns by how much its first child did worse, with a variance of about 1.
    pub(super) fn learn(&mut self, pair: [f64; 2]) -> f64 {
        self.losses.drain(..(self.losses.len() + 2).saturating_sub(LATEST));
        self.losses.extend(pair);
        // The logarithm of a rank, as in the weights of CMA-ES, tells the best apart most.
        let cost = |loss: f64| {
            libm::log1p(self.losses.iter().filter(|other| **other < loss).count() as f64)
        };
        let difference = cost(pair[0]) - cost(pair[1]);
        let rate = if self.losses.len() < LATEST { 2.0 / self.losses.len() as f64 } else { RATE };
        self.squares += rate * (difference * difference - self.squares);
        if self.squares.is_normal() { difference / self.squares.sqrt() } else { 0.0 }
    }
}
