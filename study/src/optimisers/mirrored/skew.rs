//! How lopsided each gene is: a probe's tilt as a share of its loss, from -1 to 1.
//!
//! One gene's probes say little, so all share a prior whose variance they estimate together
//! (empirical Bayes).

/// The mean square of the genes' skews before any probe, and the most that is believed. Tuned.
const PRIOR: f64 = 0.25;
const MOST_PRIOR: f64 = 0.6;
const MOST_SQUARE: f64 = 0.8;

/// What is added to each square, for the skew in directions that no probe takes. Tuned.
const UNSEEN: f64 = 0.01;

/// The standard errors by which the mean square is taken to be above an estimate of 0. Tuned.
const CAUTION: f64 = 0.25;

/// A tilt's variance is 1/2 if it is all noise. That is given this weight beside the tilts' own,
/// which is too small while they are few. Tuned.
const NOISE_WEIGHT: f64 = 0.4;

/// The weighted sums of one gene's regression of tilts on expected losses.
#[derive(Clone, Copy, PartialEq, prost::Message)]
struct Skew {
    #[prost(double, tag = "1")]
    tilts: f64,
    #[prost(double, tag = "2")]
    losses: f64,
    /// Of the squares of their terms.
    #[prost(double, tag = "3")]
    tilt_squares: f64,
    #[prost(double, tag = "4")]
    loss_squares: f64,
    /// The variance of `tilts`.
    #[prost(double, tag = "5")]
    variance: f64,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Skews {
    #[prost(message, repeated, tag = "1")]
    genes: Vec<Skew>,
    /// The variance of the prior.
    #[prost(double, tag = "2")]
    prior: f64,
}

impl Skews {
    pub(super) fn new(genes: usize) -> Self {
        Self { genes: vec![Skew::default(); genes], prior: PRIOR }
    }

    /// Takes in a probe. Later ones have more `weight`, since early tilts are mostly slope.
    pub(super) fn see(&mut self, gene: usize, loss: f64, tilt: f64, weight: f64) {
        let skew = &mut self.genes[gene];
        let weight = weight * loss;
        let square = weight * weight;
        skew.tilts += weight * tilt;
        skew.losses += weight * loss;
        skew.tilt_squares += square * tilt * tilt;
        skew.loss_squares += square * loss * loss;
        skew.variance += square * (tilt * tilt + NOISE_WEIGHT / 2.0) / (1.0 + NOISE_WEIGHT);
    }

    /// Estimates the prior from the products of different probes of a gene, whose noise cancels.
    pub(super) fn estimate(&mut self) {
        let sum = |term: fn(&Skew) -> f64| self.genes.iter().map(term).sum::<f64>();
        let products = sum(|skew| skew.losses * skew.losses - skew.loss_squares);
        if products > 1e-9 {
            let estimate = sum(|skew| skew.tilts * skew.tilts - skew.tilt_squares) / products;
            let stderr = (2.0 * sum(|skew| skew.variance * skew.variance)).sqrt() / products;
            let positive = (estimate + libm::hypot(estimate, 2.0 * CAUTION * stderr)) / 2.0;
            let trust = PRIOR * PRIOR / (PRIOR * PRIOR + stderr * stderr);
            self.prior = PRIOR + trust * (positive.min(MOST_PRIOR) - PRIOR);
        }
    }

    /// Above 0 if the gene is steeper on its upper side.
    pub(super) fn mean(&self, gene: usize) -> f64 {
        self.posterior(gene).0
    }

    /// The expected square of a gene's skew.
    pub(super) fn square(&self, gene: usize) -> f64 {
        let (mean, variance) = self.posterior(gene);
        UNSEEN + (mean * mean + variance).min(MOST_SQUARE)
    }

    fn posterior(&self, gene: usize) -> (f64, f64) {
        let Skew { tilts, losses, variance, .. } = self.genes[gene];
        if !variance.is_normal() {
            return (0.0, self.prior);
        }
        let gain = self.prior / (self.prior * losses * losses + variance);
        ((gain * losses * tilts).clamp(-1.0, 1.0), gain * variance)
    }
}
