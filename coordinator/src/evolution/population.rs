//! The stored state of whichever algorithm a job has. Nothing else names the algorithms.

use genitor_proto::Algorithm as Preset;

use super::adaptive::Adaptive;
use super::algorithm::Algorithm;
use super::auto::Auto;
use super::classic::Classic;
use super::plan::Plan;

/// Only the field for the job's algorithm is used.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Population {
    #[prost(message, required, tag = "1")]
    adaptive: Adaptive,
    #[prost(message, required, tag = "2")]
    classic: Classic,
    #[prost(message, required, tag = "3")]
    auto: Auto,
}

impl Population {
    pub(super) fn new(plan: &Plan) -> Self {
        match plan.preset {
            Preset::Adaptive => Self { adaptive: Adaptive::new(plan), ..Self::default() },
            Preset::Classic => Self::default(),
            Preset::Auto => Self { auto: Auto::new(plan), ..Self::default() },
        }
    }

    /// A field that is absent decodes as an empty message, and `auto` cannot run from that.
    pub(super) fn suits(&self, preset: Preset) -> bool {
        self.auto.has_begun() == (preset == Preset::Auto)
    }

    pub(super) fn algorithm(&self, plan: &Plan) -> &dyn Algorithm {
        match plan.preset {
            Preset::Adaptive => &self.adaptive,
            Preset::Classic => &self.classic,
            Preset::Auto => &self.auto,
        }
    }

    pub(super) fn algorithm_mut(&mut self, plan: &Plan) -> &mut dyn Algorithm {
        match plan.preset {
            Preset::Adaptive => &mut self.adaptive,
            Preset::Classic => &mut self.classic,
            Preset::Auto => &mut self.auto,
        }
    }
}
