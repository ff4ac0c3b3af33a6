//! Weights that work, while none has. They are looked for in Latin hypercubes.

use crate::evolution::{Chromosome, Plan};
use crate::optimisers::latin_hypercube;
use crate::seeds::Stream;

/// The points in one hypercube. A judgement.
pub(super) const STRATA: u64 = 20;

/// The failures in a row, from the first child on, that send scouts out. A judgement.
pub(super) const FAILURES: u64 = 4;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Scouts {
    #[prost(bool, tag = "1")]
    has_worked: bool,
    #[prost(uint64, tag = "2")]
    failures: u64,
    #[prost(uint64, tag = "3")]
    sent: u64,
}

impl Scouts {
    pub(super) fn are_out(&self) -> bool {
        !self.has_worked && self.failures >= FAILURES
    }

    /// The next scout's weights, if they are out.
    pub(super) fn next(&mut self, plan: &Plan) -> Option<Vec<f64>> {
        if !self.are_out() {
            return None;
        }
        let shares = latin_hypercube(plan, Stream::Scout, STRATA, self.sent);
        self.sent += 1;
        Some(plan.space.tidy(plan.space.weights_at_shares(&shares)))
    }

    /// Takes in any child, and says whether it is the first that has worked.
    pub(super) fn is_first_success(&mut self, child: &Chromosome) -> bool {
        self.failures += u64::from(!self.has_worked);
        child.fitness.is_finite() && !std::mem::replace(&mut self.has_worked, true)
    }

    /// Gives the search another chance first, since the program may have been mended.
    pub(super) fn recall(&mut self) {
        self.failures = 0;
    }
}
