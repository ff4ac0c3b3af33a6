//! Gaussian process regression of the loss on the nearest of the recent children (Rasmussen and
//! Williams, "Gaussian Processes for Machine Learning", algorithm 2.1). Only the posterior mean is
//! used. A few points determine the linear and isotropic terms, and more the whole quadratic.

mod kernel;
mod optimum;
mod warp;
mod whitening;

use self::kernel::{CONSTANT, Design, Kernel};
pub(crate) use self::warp::Warp;
use self::whitening::{Input, Whitening};
use super::distribution::Distribution;
use super::genome::Point;
use crate::linear::{Triangle, add_scaled, dot};

/// A child that has played.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Sample {
    /// Its phenotype.
    #[prost(message, required, tag = "1")]
    pub(super) point: Point,
    /// Infinite if it failed.
    #[prost(double, tag = "2")]
    pub(super) loss: f64,
    /// Children of one cohort played the same games.
    #[prost(uint64, tag = "3")]
    pub(super) cohort: u64,
}

/// Each fit starts from those of the last.
#[derive(Clone, Copy, PartialEq, prost::Message)]
pub(super) struct Hyperparameters {
    #[prost(message, required, tag = "1")]
    kernel: Kernel,
    #[prost(message, required, tag = "2")]
    warp: Warp,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Model {
    #[prost(message, required, tag = "1")]
    whitening: Whitening,
    #[prost(message, required, tag = "2")]
    kernel: Kernel,
    #[prost(message, required, tag = "3")]
    warp: Warp,
    /// The training inputs, and α = K⁻¹y.
    #[prost(message, repeated, tag = "4")]
    inputs: Vec<Input>,
    #[prost(double, repeated, tag = "5")]
    alpha: Vec<f64>,
    /// The sum of those inputs, weighted by α.
    #[prost(message, required, tag = "6")]
    sum: Input,
}

impl Hyperparameters {
    pub(super) fn new(noisy: bool) -> Self {
        Self { kernel: Kernel::new(noisy), warp: Warp::default() }
    }

    /// Fits a model to the `count` samples nearest to the distribution, unless they are all alike.
    pub(super) fn fit(
        &mut self,
        distribution: &Distribution,
        samples: &[Sample],
        count: usize,
    ) -> Option<Model> {
        let whitening = Whitening::of(distribution);
        let mut nearest: Vec<_> = samples.iter().map(|s| (whitening.input(&s.point), s)).collect();
        nearest.sort_by(|a, b| a.0.radius2.total_cmp(&b.0.radius2));
        nearest.truncate(count);
        let (inputs, samples): (Vec<Input>, Vec<&Sample>) = nearest.into_iter().unzip();
        // A failure counts as the worst of the rest.
        let worst =
            samples.iter().map(|s| s.loss).filter(|loss| loss.is_finite()).reduce(f64::max)?;
        let losses: Vec<f64> = samples.iter().map(|sample| sample.loss.min(worst)).collect();
        let design = Design::new(inputs, samples.iter().map(|sample| sample.cohort).collect());
        // The first fits cost next to nothing, and have the most to learn. The numbers are ours.
        for _ in 0..if losses.len() < 30 { 2 } else { 0 } {
            self.improve(&design, &losses)?;
        }
        let kernel = self.kernel;
        let alpha = self.improve(&design, &losses)?;
        let sum = weighted_sum(&design.inputs, &alpha);
        let model = Model { whitening, kernel, warp: self.warp, inputs: design.inputs, alpha, sum };
        model.alpha.iter().all(|weight| weight.is_finite()).then_some(model)
    }

    /// Finds a likelier warp, then α under that, and then a likelier kernel.
    fn improve(&mut self, design: &Design, losses: &[f64]) -> Option<Vec<f64>> {
        let affine = Warp::affine(losses)?;
        let Some(covariance) = design.covariance(&self.kernel) else {
            self.kernel = self.kernel.initial();
            return None;
        };
        let apply = |warp: &Warp| {
            losses.iter().map(|loss| warp.apply(*loss)).unzip::<_, _, Vec<_>, Vec<_>>()
        };
        self.warp = affine.refine(self.warp, |warp| {
            let (values, log_slopes) = apply(warp);
            log_likelihood(&covariance.cholesky, &values) + log_slopes.iter().sum::<f64>()
        });
        let (values, _) = apply(&self.warp);
        let alpha = covariance.cholesky.solve(values.clone());
        let scale = dot(&alpha, &values) / values.len() as f64;
        self.kernel = design.improve(&self.kernel, &covariance, &alpha, scale);
        Some(alpha)
    }
}

/// The part of the log marginal likelihood that depends on the values, at the likeliest scale.
fn log_likelihood(cholesky: &Triangle, values: &[f64]) -> f64 {
    let whitened = cholesky.solve_lower(values.to_vec());
    -0.5 * values.len() as f64 * libm::log(dot(&whitened, &whitened))
}

fn weighted_sum(inputs: &[Input], alpha: &[f64]) -> Input {
    let coordinates = vec![0.0; inputs[0].coordinates.len()];
    let mut sum = Input { coordinates, squares: vec![0.0; inputs[0].squares.len()], radius2: 0.0 };
    for (input, &weight) in inputs.iter().zip(alpha) {
        add_scaled(&mut sum.coordinates, weight, &input.coordinates);
        add_scaled(&mut sum.squares, weight, &input.squares);
        sum.radius2 += weight * input.radius2;
    }
    sum
}

impl Model {
    /// The posterior mean of the warped loss at a phenotype.
    pub(super) fn predict(&self, point: &Point) -> f64 {
        self.value(&self.whitening.input(point))
    }

    /// A loss on the scale of its predictions.
    pub(super) fn scaled(&self, loss: f64) -> f64 {
        self.warp.apply(loss).0
    }

    fn value(&self, at: &Input) -> f64 {
        let Self { kernel, inputs, alpha, sum, .. } = self;
        let share = |(input, weight): (&Input, &f64)| {
            let product = dot(&at.coordinates, &input.coordinates);
            let matern = kernel.matern(at.radius2 + input.radius2 - 2.0 * product)[0];
            weight * (CONSTANT + kernel.quadratic * product * product + matern)
        };
        inputs.iter().zip(alpha).map(share).sum::<f64>()
            + dot(&at.coordinates, &sum.coordinates)
            + kernel.isotropic * at.radius2 * sum.radius2
            + kernel.separable * dot(&at.squares, &sum.squares)
    }
}
