//! Telling penalties from scores.
//!
//! A program may answer 1e9 for weights that it cannot use. Taken at its size, that would drown every
//! other difference for as long as any child meets it. So a loss far beyond any that the leader has
//! had counts as a failure. Disasters that strike the leader too are scores like any other.

/// In ranges of the leader's own losses. A judgement.
const MARGIN: f64 = 1000.0;

/// Fewer of the leader's games say too little of their range. A judgement.
const FEWEST_GAMES: u32 = 3;

#[derive(Clone, PartialEq, prost::Message)]
pub(in crate::optimisers) struct Ceiling {
    #[prost(uint32, tag = "1")]
    games: u32,
    #[prost(double, tag = "2")]
    least: f64,
    #[prost(double, tag = "3")]
    most: f64,
}

impl Ceiling {
    pub(in crate::optimisers) fn see_leader(&mut self, loss: f64) {
        if loss.is_finite() {
            self.least = if self.games == 0 { loss } else { self.least.min(loss) };
            self.most = if self.games == 0 { loss } else { self.most.max(loss) };
            self.games = self.games.saturating_add(1);
        }
    }

    /// How far above the leader's worst loss penalties begin.
    pub(in crate::optimisers) fn margin(&self) -> f64 {
        let is_known = self.games >= FEWEST_GAMES && self.most > self.least;
        if is_known { MARGIN * (self.most - self.least) } else { f64::INFINITY }
    }

    /// `loss`, or infinity for a penalty.
    pub(in crate::optimisers) fn cut(&self, loss: f64) -> f64 {
        if loss > self.most + self.margin() { f64::INFINITY } else { loss }
    }
}
