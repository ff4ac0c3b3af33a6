//! The kernel, and the search for its hyperparameters.
//!
//! It is a Matérn 5/2 term of variance 1 with automatic relevance determination, plus a constant
//! and two [`NOISES`]. The overall scale has a closed form. The rest are the mode of their posterior
//! under log-normal priors, which Rprop (Riedmiller and Braun, 1993) climbs towards.

use crate::linear::{Triangle, add_scaled, dot};

/// The noise that points which played the same games share, and each point's own.
const NOISES: usize = 2;
const SHARED_NOISE: usize = 0;
const NOISE: usize = 1;

/// The mean and standard deviation of the logarithms of those: with noise, and without, where a point's
/// own stands for what is too rugged to model. Set on generated functions, as are the next.
const NOISE_PRIORS: [[(f64, f64); NOISES]; 2] =
    [[(-4.0, 3.0), (-3.0, 3.0)], [(-40.0, 1.0), (-14.0, 5.0)]];

/// The median length scale for one coordinate, which grows with the root of their number as Hvarfner,
/// Hellsten and Nardi (2024) advise, and the standard deviation of its logarithm.
const LENGTH_PRIOR: (f64, f64) = (0.25, 0.7);

/// The squared distance between two choices: that of half a range.
const CHOICE_GAP: f64 = 0.25;

/// The variance of the constant term, which stands for an unknown mean.
const CONSTANT: f64 = 1.0;

/// The least noise, which keeps K positive definite.
const JITTER: f64 = 1e-10;

/// Rprop's first and longest step in a logarithm, and the paper's factors for a step that kept
/// its sign or not.
const FIRST_STEP: f64 = 0.3;
const LONGEST_STEP: f64 = 1.5;
const STEP_FACTORS: [f64; 2] = [1.2, 0.5];

/// Half of these are enough for Rprop to settle. A judgement.
const STEPS_FOR_TWO_STARTS: usize = 30;

/// No hyperparameter's logarithm goes further than this many deviations from its prior's mean.
const MOST_DEVIATIONS: f64 = 4.0;

/// A point as the kernel sees it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    /// Those that have an order, which span about 1 around 0, and then the places of the choices.
    pub(crate) coordinates: Vec<f64>,
    pub(crate) ordered: usize,
    /// Which games it played, and how many.
    pub(crate) cohort: u64,
    pub(crate) games: f64,
}

impl Input {
    /// The square of its distance from `other` along each coordinate. Two choices are equal or not.
    fn gaps<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = f64> + 'a {
        let pairs = self.coordinates.iter().zip(&other.coordinates);
        pairs.enumerate().map(move |(at, (a, b))| match (a - b) * (a - b) {
            gap if at < self.ordered => gap,
            gap => gap.min(CHOICE_GAP),
        })
    }

    /// The squared distance from `other`.
    pub(crate) fn plain_distance2(&self, other: &Self) -> f64 {
        self.gaps(other).sum()
    }

    /// The same, given each coordinate's precision.
    fn distance2(&self, other: &Self, precisions: &[f64]) -> f64 {
        self.gaps(other).zip(precisions).map(|(gap, precision)| gap * precision).sum()
    }
}

/// The training inputs, with all that does not depend on the hyperparameters.
pub(crate) struct Inputs {
    pub(super) points: Vec<Input>,
    terms: [Triangle; NOISES],
}

impl Inputs {
    pub(crate) fn new(points: Vec<Input>) -> Self {
        let shared = Triangle::from_fn(points.len(), |i, j| {
            f64::from(points[i].cohort == points[j].cohort) / points[i].games.max(points[j].games)
        });
        let own = Triangle::from_fn(points.len(), |i, j| f64::from(i == j) / points[i].games);
        Self { points, terms: [shared, own] }
    }

    fn coordinates(&self) -> usize {
        self.points.first().map_or(0, |point| point.coordinates.len())
    }
}

/// The logarithms of the noises' variances, and then of the coordinates' precisions.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Kernel {
    #[prost(double, repeated, tag = "1")]
    logarithms: Vec<f64>,
}

/// The same without logarithms.
pub(super) struct Covariance {
    variances: [f64; NOISES],
    /// One over the square of each length scale.
    pub(super) precisions: Vec<f64>,
}

/// The mean and standard deviation of each logarithm.
fn priors(inputs: &Inputs, is_noisy: bool) -> Vec<(f64, f64)> {
    let (length, deviation) = LENGTH_PRIOR;
    let precision = (-libm::log(length * length * inputs.coordinates() as f64), 2.0 * deviation);
    [&NOISE_PRIORS[usize::from(!is_noisy)][..], &vec![precision; inputs.coordinates()]].concat()
}

impl Kernel {
    /// Starts from the priors' means, unless it has been fitted to inputs like these.
    pub(super) fn prepare(&mut self, inputs: &Inputs, is_noisy: bool) {
        if self.logarithms.len() != NOISES + inputs.coordinates() {
            self.logarithms = priors(inputs, is_noisy).iter().map(|(mean, _)| *mean).collect();
        }
    }

    pub(super) fn covariance(&self) -> Covariance {
        let variances = std::array::from_fn(|term| libm::exp(self.logarithms[term]));
        let precisions = self.logarithms[NOISES..].iter().map(|log| libm::exp(*log)).collect();
        Covariance { variances, precisions }
    }

    /// K's Cholesky factor, with as much more noise as rounding calls for.
    pub(super) fn factorise(&self, inputs: &Inputs) -> Option<(Covariance, Triangle)> {
        [0.0, 1e-8, 1e-5, 1e-2].into_iter().find_map(|more| {
            let mut covariance = self.covariance();
            covariance.variances[NOISE] += more;
            let cholesky = covariance.matrix(inputs).cholesky()?;
            Some((covariance, cholesky))
        })
    }

    /// Climbs for some `steps`. With enough of them, half go to a fresh start, since the first few
    /// values can lead to a poor mode.
    pub(super) fn improve(&mut self, inputs: &Inputs, values: &[f64], noisy: bool, steps: usize) {
        let priors = priors(inputs, noisy);
        let fresh = Self { logarithms: priors.iter().map(|(mean, _)| *mean).collect() };
        let starts = if steps >= STEPS_FOR_TWO_STARTS {
            vec![self.clone(), fresh]
        } else {
            vec![self.clone()]
        };
        let each = steps / starts.len();
        let peaks = starts.into_iter().filter_map(|from| from.climb(inputs, values, &priors, each));
        if let Some((_, best)) = peaks.max_by(|a, b| a.0.total_cmp(&b.0)) {
            *self = best;
        }
    }

    /// The best kernel on the way, with its log density.
    fn climb(
        mut self,
        inputs: &Inputs,
        values: &[f64],
        priors: &[(f64, f64)],
        steps: usize,
    ) -> Option<(f64, Self)> {
        let mut best: Option<(f64, Self)> = None;
        let mut moves = vec![(FIRST_STEP, 0.0); priors.len()];
        for _ in 0..steps {
            let Some((mut density, slopes)) = self.covariance().likelihood(inputs, values) else {
                self.logarithms[NOISE] += 3.0;
                continue;
            };
            let mut next = self.clone();
            for (at, (mean, deviation)) in priors.iter().enumerate() {
                let z = (self.logarithms[at] - mean) / deviation;
                density -= 0.5 * z * z;
                let (sign, (size, last)) = ((slopes[at] - z / deviation).signum(), moves[at]);
                let factor =
                    if last == 0.0 { 1.0 } else { STEP_FACTORS[usize::from(sign != last)] };
                moves[at] = ((size * factor).min(LONGEST_STEP), sign);
                let reach = MOST_DEVIATIONS * deviation;
                next.logarithms[at] =
                    (self.logarithms[at] + sign * moves[at].0).max(mean - reach).min(mean + reach);
            }
            let here = std::mem::replace(&mut self, next);
            if best.as_ref().is_none_or(|(record, _)| density > *record) {
                best = Some((density, here));
            }
        }
        best
    }
}

impl Covariance {
    /// That of the function's values at two points.
    pub(super) fn signal(&self, a: &Input, b: &Input) -> f64 {
        CONSTANT + matern(a.distance2(b, &self.precisions))[0]
    }

    pub(super) fn noise(&self, at: &Input) -> f64 {
        self.variances[NOISE] / at.games + JITTER
    }

    pub(super) fn noise_of_a_game(&self) -> f64 {
        self.variances[NOISE] + self.variances[SHARED_NOISE]
    }

    pub(super) fn matrix(&self, inputs: &Inputs) -> Triangle {
        self.matrix_and_slopes(inputs).0
    }

    /// K, and its Matérn term's derivative by the squared distance, row by row.
    fn matrix_and_slopes(&self, Inputs { points, terms }: &Inputs) -> (Triangle, Vec<f64>) {
        let mut slopes = Vec::new();
        let mut matrix = Triangle::from_fn(points.len(), |i, j| {
            let [value, slope] = matern(points[i].distance2(&points[j], &self.precisions));
            slopes.push(slope);
            CONSTANT + value + if i == j { JITTER } else { 0.0 }
        });
        terms.iter().zip(self.variances).for_each(|(term, variance)| matrix.add(variance, term));
        (matrix, slopes)
    }

    /// The log marginal likelihood at the likeliest scale, and its gradient by the kernel's logarithms
    /// (Rasmussen and Williams, equations 5.8 and 5.9).
    pub(super) fn likelihood(&self, inputs: &Inputs, values: &[f64]) -> Option<(f64, Vec<f64>)> {
        let (matrix, slopes) = self.matrix_and_slopes(inputs);
        let cholesky = matrix.cholesky()?;
        let (alpha, inverse) = (cholesky.solve(values.to_vec()), cholesky.inverse());
        let count = values.len() as f64;
        let scale = dot(&alpha, values) / count;
        let likelihood =
            -0.5 * count * libm::log(scale) - cholesky.diagonal().map(libm::log).sum::<f64>();
        let mut gradient = vec![0.0; NOISES + self.precisions.len()];
        let (by_variance, by_precision) = gradient.split_at_mut(NOISES);
        let entries = (0..values.len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
        for ((i, j), slope) in entries.zip(slopes) {
            let both = if i == j { 0.5 } else { 1.0 };
            let weight = both * (alpha[i] * alpha[j] / scale - inverse.row(i)[j]);
            add_scaled(by_variance, weight, &inputs.terms.each_ref().map(|term| term.row(i)[j]));
            let gaps = inputs.points[i].gaps(&inputs.points[j]);
            by_precision.iter_mut().zip(gaps).for_each(|(sum, gap)| *sum += weight * slope * gap);
        }
        let sizes = self.variances.iter().chain(&self.precisions);
        gradient.iter_mut().zip(sizes).for_each(|(slope, size)| *slope *= size);
        let is_finite = likelihood.is_finite() && gradient.iter().all(|slope| slope.is_finite());
        is_finite.then_some((likelihood, gradient))
    }
}

/// The Matérn 5/2 function, and its derivative by the squared distance.
fn matern(distance2: f64) -> [f64; 2] {
    let r = (5.0 * distance2).sqrt();
    let decay = libm::exp(-r);
    [decay * (1.0 + r + r * r / 3.0), -decay * (1.0 + r) * 5.0 / 6.0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gaussian_process::tests::scattered;

    #[test]
    fn the_gradient_is_that_of_the_likelihood() {
        let (inputs, values) = scattered(25, |x| libm::sin(5.0 * x[0]) + x[1] * x[2]);
        let mut kernel = Kernel::default();
        kernel.prepare(&inputs, true);
        let (here, gradient) = kernel.covariance().likelihood(&inputs, &values).unwrap();
        for (at, slope) in gradient.iter().enumerate() {
            let mut moved = kernel.clone();
            moved.logarithms[at] += 1e-6;
            let (there, _) = moved.covariance().likelihood(&inputs, &values).unwrap();
            assert!(((there - here) / 1e-6 - slope).abs() < 1e-4, "{at}");
        }
    }
}
