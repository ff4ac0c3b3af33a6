//! What a normal prediction says of a threshold, in logarithms, which keep a slope far into the tail
//! (Ament and others, "Unexpected Improvements to Expected Improvement", 2023).

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// Below this many deviations, the first terms of the asymptotic series take over.
const TAIL: f64 = -20.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Normal {
    pub(crate) mean: f64,
    pub(crate) deviation: f64,
}

impl Normal {
    /// ln P(X < `threshold`).
    pub(crate) fn log_chance_below(self, threshold: f64) -> f64 {
        let z = (threshold - self.mean) / self.deviation;
        if z > TAIL { libm::log(distribution(z)) } else { log_density(z) - libm::log(-z) }
    }

    /// ln E[max(`best` - X, 0)].
    pub(crate) fn log_expected_improvement(self, best: f64) -> f64 {
        let z = (best - self.mean) / self.deviation;
        let standard = match z > TAIL {
            true => libm::log(z * distribution(z) + libm::exp(log_density(z))),
            false => log_density(z) - 2.0 * libm::log(-z),
        };
        libm::log(self.deviation) + standard
    }
}

fn distribution(z: f64) -> f64 {
    0.5 * libm::erfc(-z * FRAC_1_SQRT_2)
}

fn log_density(z: f64) -> f64 {
    -0.5 * (z * z + libm::log(TAU))
}
