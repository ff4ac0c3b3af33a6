//! Training games that score far worse than the usual one. A test that is too short to meet any
//! flatters the champion, and only training can tell. This never feeds back into a job.

use genitor_proto::Disasters;

use super::Plan;

/// A disaster is this many mean absolute deviations worse than the usual game. A judgement: an
/// exponential variable gets there once in ten million times.
const DISASTER: f64 = 20.0;

/// The usual game follows about this many of the latest, each cut to a few deviations. Judgements.
const MEMORY: f64 = 50.0;
const CUT: f64 = 3.0;

#[derive(Clone, Copy, PartialEq, prost::Message)]
struct Tally {
    #[prost(uint64, tag = "1")]
    games: u64,
    #[prost(uint64, tag = "2")]
    count: u64,
    /// Of the disasters' losses.
    #[prost(double, tag = "3")]
    mean: f64,
}

#[derive(Clone, Copy, PartialEq, prost::Message)]
pub(super) struct Watch {
    #[prost(uint64, tag = "1")]
    games: u64,
    /// The usual loss, and the mean absolute deviation from it.
    #[prost(double, tag = "2")]
    usual: f64,
    #[prost(double, tag = "3")]
    deviation: f64,
    /// Since the games were last a power of two, and in the doubling before that.
    #[prost(message, required, tag = "4")]
    latest: Tally,
    #[prost(message, required, tag = "5")]
    earlier: Tally,
}

impl Watch {
    pub(super) fn see(&mut self, loss: f64) {
        let error = loss - if self.games == 0 { loss } else { self.usual };
        if !error.is_finite() {
            return;
        }
        self.games += 1;
        if self.games.is_power_of_two() {
            self.earlier = std::mem::take(&mut self.latest);
        }
        self.latest.games += 1;
        // The first few games say what is usual.
        let is_known = self.games > 8 && self.deviation > 0.0;
        if is_known && error > DISASTER * self.deviation {
            self.latest.count += 1;
            self.latest.mean += (loss - self.latest.mean) / self.latest.count as f64;
        }
        let most = if is_known { CUT * self.deviation } else { f64::MAX };
        let error = error.clamp(-most, most);
        let rate = 1.0 / MEMORY.min(self.games as f64);
        self.usual = if self.games == 1 { loss } else { self.usual + rate * error };
        self.deviation += rate * (error.abs() - self.deviation);
    }

    /// Those of at least the later half of the games.
    pub(super) fn disasters(&self, plan: &Plan) -> Option<Disasters> {
        let Self { latest, earlier, .. } = self;
        let count = latest.count + earlier.count;
        let part = |tally: &Tally| tally.mean * (tally.count as f64 / count as f64);
        // Turning a loss as if it were a score gives the score back.
        (count > 0).then(|| Disasters {
            count,
            games: latest.games + earlier.games,
            mean: plan.loss(part(latest) + part(earlier)),
            usual: plan.loss(self.usual),
        })
    }
}
