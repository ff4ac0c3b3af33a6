//! Whether the spread of a noisy job's scores is still falling as its search closes in. The numbers
//! were set on generated jobs with noise of every kind.

/// The pairs' differences have faded once they are this many times smaller than their geometric mean.
const FADED: f64 = 4.0;

/// CMA-ES's spread is not fading if it grows by this factor before it has ever halved.
const GROWN: f64 = 2.0;

/// Nor is it once it has not halved for this many games for each gene, or for as many as the job had
/// played until then. Each halving earns it that long again, up to some times in all.
const PATIENCE: f64 = 60.0;
const MOST_PATIENCE: f64 = 6.0;

/// The weight of each generation in CMA-ES's spread.
const SMOOTHING: f64 = 0.25;

#[derive(Clone, Copy, PartialEq, prost::Message)]
pub(super) struct Fading {
    /// The spread that a fall is measured from, and the generations that it is the mean of.
    #[prost(double, tag = "1")]
    benchmark: f64,
    #[prost(uint64, tag = "2")]
    generations: u64,
    /// CMA-ES's latest spread, how often that has halved, and the games spent when it last did.
    #[prost(double, tag = "3")]
    spread: f64,
    #[prost(uint32, tag = "4")]
    halvings: u32,
    #[prost(uint64, tag = "5")]
    since: u64,
}

impl Fading {
    /// Takes the pairs' usual `difference` after a generation.
    pub(super) fn has_faded(&mut self, difference: f64) -> bool {
        if difference > 0.0 {
            self.generations += 1;
            self.benchmark = blend(self.benchmark, difference, 1.0 / self.generations as f64);
        }
        FADED * difference < self.benchmark
    }

    /// Takes the standard deviation of the scores in a generation of CMA-ES.
    pub(super) fn see(&mut self, deviation: f64) {
        if deviation > 0.0 {
            self.spread = blend(self.spread, deviation, SMOOTHING);
        }
    }

    /// Whether CMA-ES should hand back, in a job that has `spent` some of its `budget`, with a
    /// `window` of children in play.
    pub(super) fn has_stopped(
        &mut self,
        genes: usize,
        window: usize,
        spent: u64,
        budget: f64,
    ) -> bool {
        if self.benchmark == 0.0 || 2.0 * self.spread < self.benchmark {
            self.halvings += u32::from(self.benchmark > 0.0);
            self.benchmark = self.spread;
            self.since = spent;
            return false;
        }
        let least = PATIENCE * genes as f64;
        let earned = f64::from(1 + self.halvings).min(MOST_PATIENCE);
        let patience = least.max(self.since as f64) * earned + window as f64;
        let has_grown = self.halvings == 0 && self.spread > GROWN * self.benchmark;
        // Pairs need some games to find their widths.
        let is_worth_it = budget > spent as f64 + least;
        is_worth_it && (has_grown || (spent - self.since) as f64 > patience)
    }
}

/// A running geometric mean, which is 0 before its first value.
fn blend(mean: f64, value: f64, weight: f64) -> f64 {
    if mean > 0.0 { libm::pow(mean, 1.0 - weight) * libm::pow(value, weight) } else { value }
}
