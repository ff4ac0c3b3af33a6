//! The distribution N(m, σ²C) of the ordered genes, and its update by active CMA-ES, (41) to (47).
//! [`cma`] lists the departures that it shares with `adaptive`.
//!
//! A child may have been sampled several updates ago. For the mean it counts as an injected
//! solution, whose step is taken from the current mean and clipped, so late children pull back a
//! mean that has overshot. σ and C learn from its original y, since that step is mostly the mean's
//! own travel.

use super::recombination::{Weight, Weighted, neutral_variance};
use crate::linear::{Triangle, add_scaled, dot};
use crate::released::cma::{self, Rates, Step};

/// No gene's standard deviation passes this share of its range. Ours.
const MAX_SPREAD: f64 = 0.4;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Gaussian {
    #[prost(double, repeated, tag = "1")]
    pub(super) mean: Vec<f64>,
    #[prost(double, tag = "2")]
    pub(super) sigma: f64,
    #[prost(message, required, tag = "3")]
    covariance: Triangle,
    #[prost(message, required, tag = "4")]
    pub(super) cholesky: Triangle,
    #[prost(double, repeated, tag = "5")]
    p_sigma: Vec<f64>,
    #[prost(double, repeated, tag = "6")]
    p_c: Vec<f64>,
    /// The genes whose variance is within a fifth of its floor. They are left out of ‖p_σ‖.
    #[prost(bool, repeated, tag = "7")]
    at_margin: Vec<bool>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Update {
    /// Of a whole generation.
    pub(super) mu_eff: f64,
    pub(super) noisy: bool,
    pub(super) is_surrogate_ranked: bool,
    /// The generations that were in play beside this one.
    pub(super) lag: f64,
}

impl Update {
    /// The rates for a `share` of a generation, and the path ratio at which σ stays as it is.
    fn rates(self, n: f64, share: f64) -> (Rates, f64) {
        let Self { mu_eff, lag, .. } = self;
        // pycma's 3, where (55) has 5.
        let c_sigma = (mu_eff + 2.0) / (n + mu_eff + 3.0);
        // With few genes or unsure ranks, a faster diagonal adds more error than it mends. Ours.
        let diagonal = if self.noisy || self.is_surrogate_ranked { 0.0 } else { (n - 10.0) / 4.0 };
        let mut rates = Rates::new(n, mu_eff, c_sigma, diagonal, share);
        // Steps from a stale mean are correlated, which lengthens p_σ. So lag damps σ, and raises
        // the target towards the ratio on a linear function, by amounts that are ours. That ratio
        // follows from (43), where 1.2 is about the squared selection differential (1.24 for λ =
        // 10).
        rates.sigma /= 1.0 + lag / 4.0;
        let on_slope = (1.0 + 1.2 * mu_eff * (2.0 - c_sigma) / (c_sigma * n)).sqrt();
        (rates, libm::pow(on_slope, (lag / 4.0).min(0.75)))
    }
}

impl Gaussian {
    pub(super) fn new(mean: Vec<f64>, sigma: f64) -> Self {
        let n = mean.len();
        Self {
            mean,
            sigma,
            covariance: Triangle::identity(n),
            cholesky: Triangle::identity(n),
            p_sigma: vec![0.0; n],
            p_c: vec![0.0; n],
            at_margin: vec![false; n],
        }
    }

    /// Each gene's standard deviation.
    pub(super) fn spreads(&self) -> impl Iterator<Item = f64> {
        self.covariance.diagonal().map(|variance| self.sigma * variance.sqrt())
    }

    /// The standard deviations of the genes that are still free to converge.
    pub(super) fn free_spreads(&self) -> impl Iterator<Item = f64> {
        self.spreads().zip(&self.at_margin).filter(|(_, held)| !**held).map(|(spread, _)| spread)
    }

    /// The y that leads to `x`, clipped to the Mahalanobis length of an injected solution (B.5).
    pub(super) fn step_towards(&self, x: &[f64]) -> Vec<f64> {
        let y: Vec<f64> = x.iter().zip(&self.mean).map(|(x, m)| (x - m) / self.sigma).collect();
        let n = y.len() as f64;
        let clip = ((n.sqrt() + 2.0 * n / (n + 2.0)) / self.mahalanobis2(&y).sqrt()).min(1.0);
        y.iter().map(|y| clip * y).collect()
    }

    /// Learns from up to a generation of children. No gene's spread falls below its `least`.
    pub(super) fn update(&mut self, children: &[Weighted<'_>], update: Update, least: &[f64]) {
        let share: f64 = children.iter().map(|(_, weight)| weight.positive).sum();
        self.update_mean(children, update);
        if self.mean.is_empty() || share < 1e-9 {
            return;
        }
        let (rates, target) = update.rates(self.mean.len() as f64, share.min(1.0));
        let ratio = self.update_paths(children, &rates, target);
        let rate = |w: &Weight| rates.c_mu * w.positive - rates.c_negative * w.negative;
        let steps: Vec<Step<'_>> = children.iter().map(|(c, w)| (rate(w), &c.y[..])).collect();
        self.update_covariance(&steps, &rates);
        let old_sigma = self.sigma;
        self.sigma *= libm::exp((rates.sigma * (ratio / target - 1.0)).min(1.0));
        self.keep_in_bounds(least);
        if update.noisy {
            self.normalise();
        }
        if update.noisy && update.is_surrogate_ranked {
            self.sigma = old_sigma;
        }
    }

    pub(super) fn reshape(&mut self, spreads: &[f64], least: &[f64]) {
        let factors: Vec<f64> = self.spreads().zip(spreads).map(|(old, new)| new / old).collect();
        self.covariance.scale_axes(&factors);
        self.keep_in_bounds(least);
        self.normalise();
    }

    /// Keeps each gene's spread between its `least` and most of its range.
    pub(super) fn keep_in_bounds(&mut self, least: &[f64]) {
        self.sigma = self.sigma.clamp(1e-60, 1e60);
        let narrowing: Vec<f64> = self.spreads().map(|s| (MAX_SPREAD / s).min(1.0)).collect();
        self.covariance.scale_axes(&narrowing);
        for (gene, least) in least.iter().enumerate() {
            let variance = self.covariance.diagonal_mut(gene);
            let floor = least / self.sigma;
            self.at_margin[gene] = *variance < 1.2 * floor * floor;
            *variance = variance.max(floor * floor);
        }
        // Rounding can leave C indefinite. Its diagonal then gets ever more jitter.
        for jitter in [1e-14, 1e-10, 1e-6, 1e-2, 1.0] {
            if let Some(cholesky) = self.covariance.clone().cholesky() {
                self.cholesky = cholesky;
                return;
            }
            (0..self.mean.len()).for_each(|i| *self.covariance.diagonal_mut(i) *= 1.0 + jitter);
        }
        *self = Self::new(self.mean.clone(), self.sigma.min(MAX_SPREAD));
    }

    /// Gives C a determinant of 1, so that σ is the genes' typical spread.
    fn normalise(&mut self) {
        let logs: f64 = self.cholesky.diagonal().map(libm::log).sum();
        let typical = libm::exp(logs / self.mean.len() as f64);
        self.covariance.scale(1.0 / (typical * typical));
        self.cholesky.scale(1.0 / typical);
        self.sigma *= typical;
    }

    fn mahalanobis2(&self, y: &[f64]) -> f64 {
        let z = self.cholesky.solve_lower(y.to_vec());
        dot(&z, &z)
    }

    fn update_mean(&mut self, children: &[Weighted<'_>], update: Update) {
        let mut y_w = vec![0.0; self.mean.len()];
        for (draw, weight) in children.iter().filter(|(_, weight)| weight.mean != 0.0) {
            add_scaled(&mut y_w, weight.mean, &self.step_towards(&draw.inherited));
        }
        add_scaled(&mut self.mean, self.sigma, &y_w);
        if update.noisy {
            self.mean.iter_mut().for_each(|share| *share = share.clamp(0.0, 1.0));
        }
    }

    /// (43) and (45). Returns the path ratio, which is the `target` if every gene is at its margin.
    fn update_paths(&mut self, children: &[Weighted<'_>], rates: &Rates, target: f64) -> f64 {
        let mut y_w = vec![0.0; self.mean.len()];
        children.iter().for_each(|(draw, weight)| add_scaled(&mut y_w, weight.positive, &draw.y));
        let variance = neutral_variance(children).max(1e-18);
        let cumulate = |path: &mut [f64], c: f64, gain: f64, step: &[f64]| {
            path.iter_mut().for_each(|value| *value *= 1.0 - c);
            add_scaled(path, gain * (c * (2.0 - c) / variance).sqrt(), step);
        };
        cumulate(&mut self.p_sigma, rates.c_sigma, 1.0, &self.cholesky.solve_lower(y_w.clone()));
        let free = self.p_sigma.iter().zip(&self.at_margin).filter(|(_, held)| !**held);
        let (n, squares) = free.fold((0.0, 0.0), |(n, sum), (x, _)| (n + 1.0, sum + x * x));
        let ratio = if n > 0.0 { cma::path_ratio(squares, n) } else { target };
        cumulate(&mut self.p_c, rates.c_c, cma::h_sigma(ratio, n), &y_w);
        ratio
    }

    /// (46) and (47), and then the diagonal update. In place of (52), the negative weights are
    /// scaled to leave a tenth of C. A positive step is clipped to about twice the usual length.
    /// Both are ours.
    fn update_covariance(&mut self, steps: &[Step<'_>], rates: &Rates) {
        let n = self.mean.len() as f64;
        let diagonals: Vec<_> = self.covariance.diagonal().zip(self.cholesky.diagonal()).collect();
        let added = rates.c_1 + steps.iter().map(|(weight, _)| weight.max(0.0)).sum::<f64>();
        let removed = steps.iter().map(|(weight, _)| (-weight).max(0.0)).sum::<f64>();
        let alpha = ((0.9 - added).max(0.0) / (n * removed)).min(1.0);
        self.covariance.scale((1.0 - added + alpha * removed).max(0.1));
        self.covariance.add_outer(rates.c_1, &self.p_c);
        for &(weight, y) in steps.iter().filter(|(weight, _)| *weight != 0.0) {
            let z2 = self.mahalanobis2(y).max(1e-9);
            let scale = if weight < 0.0 { alpha * n / z2 } else { (4.0 * (n + 2.0) / z2).min(1.0) };
            self.covariance.add_outer(weight * scale, y);
        }
        if rates.diagonal > 0.0 {
            self.covariance.scale_axes(&rates.diagonal_update(&diagonals, steps, &self.p_c));
        }
    }
}
