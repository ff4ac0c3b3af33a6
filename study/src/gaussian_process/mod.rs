//! Gaussian process regression with a length scale for each gene and a predictive variance
//! (Rasmussen and Williams, "Gaussian Processes for Machine Learning", algorithm 2.1).
//!
//! It is the model of `cma-es`, whose algebra and output warping it shares, for a search that has no
//! distribution to whiten its inputs by, and needs to know how sure a prediction is.

mod kernel;
mod normal;
#[cfg(test)]
mod tests;

use self::kernel::{Covariance, Kernel};
pub(crate) use self::kernel::{Input, Inputs};
pub(crate) use self::normal::Normal;
use crate::linear::{Triangle, dot};
use crate::released::Warp;

/// Each fit starts from those of the last.
#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Hyperparameters {
    #[prost(message, required, tag = "1")]
    kernel: Kernel,
    #[prost(message, required, tag = "2")]
    warp: Warp,
}

/// How a fit is made.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fitting {
    pub(crate) is_noisy: bool,
    /// Whether the values may be warped. The model is then of their median, and not of their mean.
    pub(crate) warps: bool,
    /// Steps up the hyperparameters' posterior density.
    pub(crate) steps: usize,
}

/// What is known of one function. Its predictions are of warped values.
pub(crate) struct Posterior {
    covariance: Covariance,
    warp: Warp,
    inputs: Vec<Input>,
    /// L, with LLᵀ = K, and L⁻¹(y - m).
    cholesky: Triangle,
    whitened: Vec<f64>,
    /// The prior mean m, and the variance that K is in units of.
    mean: f64,
    scale: f64,
}

impl Hyperparameters {
    /// Improves itself on these finite `values`, one for each input, and returns their posterior.
    pub(crate) fn fit(
        &mut self,
        inputs: &Inputs,
        values: &[f64],
        Fitting { is_noisy, warps, steps }: Fitting,
    ) -> Option<Posterior> {
        let first = *values.first()?;
        let varies = Warp::affine(values);
        let affine = varies.or_else(|| Warp::affine(&[first, first + first.abs().max(1.0)]))?;
        self.kernel.prepare(inputs, is_noisy);
        let mut warp = affine;
        if varies.is_some() {
            let refined = |kernel: &Kernel, last: Warp| {
                let cholesky = kernel.covariance().matrix(inputs).cholesky().filter(|_| warps);
                let likeliest = |l| affine.refine(last, |warp| log_likelihood(&l, warp, values));
                cholesky.map_or(affine, likeliest)
            };
            warp = refined(&self.kernel, self.warp);
            self.kernel.improve(inputs, &centred(&warp, values).1, is_noisy, steps);
            warp = if steps > 0 { refined(&self.kernel, warp) } else { warp };
            self.warp = warp;
        }
        let (mean, values) = centred(&warp, values);
        let (covariance, cholesky) = self.kernel.factorise(inputs)?;
        let whitened = cholesky.solve_lower(values);
        let scale = dot(&whitened, &whitened) / whitened.len() as f64;
        let scale = if scale.is_normal() { scale } else { 1.0 };
        let inputs = inputs.points.clone();
        Some(Posterior { covariance, warp, inputs, cholesky, whitened, mean, scale })
    }
}

/// The mean of the warped values, and how far each is above that.
fn centred(warp: &Warp, values: &[f64]) -> (f64, Vec<f64>) {
    let warped: Vec<f64> = values.iter().map(|value| warp.apply(*value).0).collect();
    let mean = warped.iter().sum::<f64>() / warped.len() as f64;
    (mean, warped.iter().map(|value| value - mean).collect())
}

/// The part of the log marginal likelihood that depends on the warp, at the likeliest scale.
fn log_likelihood(cholesky: &Triangle, warp: &Warp, values: &[f64]) -> f64 {
    let whitened = cholesky.solve_lower(centred(warp, values).1);
    let jacobian: f64 = values.iter().map(|value| warp.apply(*value).1).sum();
    jacobian - 0.5 * values.len() as f64 * libm::log(dot(&whitened, &whitened))
}

impl Posterior {
    /// The function at a point, without noise.
    pub(crate) fn predict(&self, at: &Input) -> Normal {
        let (row, variance) = self.regress(at);
        Normal {
            mean: self.mean + dot(&row, &self.whitened),
            deviation: (self.scale * variance).sqrt(),
        }
    }

    /// Takes the function to be as predicted at a point, which leaves the mean as it is and lowers the
    /// variance: the "kriging believer" of Ginsbourger, Le Riche and Carraro (2010).
    pub(crate) fn believe(&mut self, at: &Input) {
        let (mut row, variance) = self.regress(at);
        row.push((variance + self.covariance.noise(at)).sqrt());
        self.cholesky.push_row(&row);
        self.whitened.push(0.0);
        self.inputs.push(at.clone());
    }

    /// L⁻¹k, and the variance that it leaves.
    fn regress(&self, at: &Input) -> (Vec<f64>, f64) {
        let row = self.inputs.iter().map(|input| self.covariance.signal(at, input)).collect();
        let row = self.cholesky.solve_lower(row);
        let variance = self.covariance.signal(at, at) - dot(&row, &row);
        // Below this it is rounding.
        (row, variance.max(1e-14))
    }

    /// A value on the scale of its predictions.
    pub(crate) fn warped(&self, value: f64) -> f64 {
        self.warp.apply(value).0
    }

    pub(crate) fn unwarped(&self, prediction: f64) -> f64 {
        self.warp.invert(prediction)
    }

    /// The standard deviation of one game's value, if the values were not warped.
    pub(crate) fn noise(&self) -> f64 {
        self.unwarped((self.scale * self.covariance.noise_of_a_game()).sqrt()) - self.unwarped(0.0)
    }
}
