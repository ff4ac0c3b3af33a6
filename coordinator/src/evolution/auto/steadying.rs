//! What a search does about noise.
//!
//! **It keeps its children at a telling distance.** Too near, they differ by less than luck, and
//! selection is blind. Too far, it finds where a crowd does well, which is not where one point does
//! best. The measure is the share of its siblings that a child at the centre beats, which is held
//! between bounds; the upper one falls as the budget is spent.
//!
//! **Its answer is an average.** The mean keeps moving at a rate that lets it travel, and so jitters.
//! A running mean of it does not (Polyak and Juditsky, 1992).

use super::gaussian::Gaussian;

/// The bounds on the centre's standing: the lower, and the upper at first and at last.
const LEAST_STANDING: f64 = 0.55;
const MOST_STANDING: [f64; 2] = [0.88, 0.7];

/// The weight of each cohort in the running standing, and how fast that changes the size.
const STANDING_RATE: f64 = 0.15;
const SIZE_RATE: f64 = 0.35;

/// The average remembers at most this share of the generations.
const MEMORY: f64 = 0.2;

/// How fast a search learns.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    /// The cohorts that together count as one generation of CMA-ES.
    pub(super) pooled: f64,
    /// The share of the budget that is spent.
    pub(super) done: f64,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Steadying {
    #[prost(double, tag = "1")]
    standing: f64,
    #[prost(double, repeated, tag = "2")]
    average: Vec<f64>,
    /// How many generations the average is worth, of how many in all.
    #[prost(double, tag = "3")]
    worth: f64,
    #[prost(uint64, tag = "4")]
    generations: u64,
    #[prost(double, tag = "5")]
    first_size: f64,
    #[prost(double, tag = "6")]
    last_size: f64,
}

impl Steadying {
    pub(super) fn new(gaussian: &Gaussian) -> Self {
        let (average, size) = (gaussian.mean.clone(), gaussian.size);
        Self { standing: 0.7, average, first_size: size, last_size: size, ..Self::default() }
    }

    pub(super) fn average(&self) -> &[f64] {
        &self.average
    }

    /// Ends a generation, in which cohorts were completed whose centres had these `standings`.
    pub(super) fn steady(&mut self, gaussian: &mut Gaussian, standings: &[f64], pace: Pace) {
        standings.iter().for_each(|new| self.standing += STANDING_RATE * (new - self.standing));
        let [early, late] = MOST_STANDING;
        let allowed = self.standing.clamp(LEAST_STANDING, early + pace.done * (late - early));
        let excess = (self.standing - allowed) * standings.len() as f64;
        let size = gaussian.size * libm::exp(-SIZE_RATE * excess / pace.pooled.sqrt());
        gaussian.size = size.min(gaussian.size.max(self.first_size));

        // An earlier mean counts for less by as much as its jitter was wider.
        let narrowing = gaussian.size / std::mem::replace(&mut self.last_size, gaussian.size);
        self.generations += 1;
        self.worth =
            1.0 + (self.worth * narrowing * narrowing).min(MEMORY * self.generations as f64);
        let pairs = self.average.iter_mut().zip(&gaussian.mean);
        pairs.for_each(|(average, mean)| *average += (mean - *average) / self.worth);
    }
}
