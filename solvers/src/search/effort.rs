//! A search as a fitness function: the fewer nodes its order needs, the better.

use super::{End, Searched};
use crate::{Outcome, Setting};

/// The setting that caps the nodes of one instance in training.
pub(crate) fn budget_setting(default: u64) -> Setting {
    Setting::integer("budget", 1..=1 << 50, "nodes after which a search gives up").or(default)
}

impl<T> Searched<T> {
    /// Scores the nodes by their logarithm to base 2, so that one hard instance does not outweigh
    /// the rest. Giving up counts as twice the budget.
    pub(crate) fn effort(&self) -> Outcome {
        let (nodes, gave_up) = (self.statistics.nodes, self.end != End::Finished);
        let score = libm::log2(nodes.max(1) as f64) + f64::from(u8::from(gave_up));
        Outcome::new(score).steps(nodes).died(gave_up)
    }
}
