//! The population, under either algorithm.

use genitor_proto::{Algorithm, Generation};

use super::adaptive::Adaptive;
use super::chromosome::Chromosome;
use super::classic::Classic;
use super::plan::Plan;

/// Only the field for the job's algorithm is used.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Population {
    #[prost(message, required, tag = "1")]
    adaptive: Adaptive,
    #[prost(message, required, tag = "2")]
    classic: Classic,
}

impl Population {
    pub(super) fn new(plan: &Plan) -> Self {
        match plan.algorithm {
            Algorithm::Adaptive | Algorithm::Auto => {
                Self { adaptive: Adaptive::new(plan), ..Self::default() }
            }
            Algorithm::Classic => Self::default(),
        }
    }

    /// Child number `birth`, unless it must wait for one of the `in_play` before it to be folded.
    pub(super) fn breed(&self, plan: &Plan, birth: u64, in_play: usize) -> Option<Chromosome> {
        match plan.algorithm {
            Algorithm::Adaptive | Algorithm::Auto => {
                (in_play < plan.window).then(|| self.adaptive.breed(plan, birth))
            }
            Algorithm::Classic => self.classic.breed(plan, birth, in_play),
        }
    }

    /// Takes in the next child, and returns the generation's record if that completes one.
    pub(super) fn fold(&mut self, plan: &Plan, child: Chromosome) -> Option<Generation> {
        match plan.algorithm {
            Algorithm::Adaptive | Algorithm::Auto => self.adaptive.fold(plan, child),
            Algorithm::Classic => self.classic.fold(plan, child),
        }
    }
}
