//! The search distribution: a Gaussian for the ordered genes, and a categorical for each choice.

use super::categorical::Categorical;
use super::gaussian::{Gaussian, Update};
use super::genome::{Genome, Point};
use super::recombination::{Draw, Weighted};
use crate::evolution::Axis;
use crate::linear::add_scaled;
use crate::seeds::{Random, gaussian};

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Distribution {
    #[prost(message, required, tag = "1")]
    pub(super) gaussian: Gaussian,
    #[prost(message, repeated, tag = "2")]
    pub(super) categoricals: Vec<Categorical>,
}

impl Distribution {
    /// Around `mean`. The less its `spread`, the more it favours the given picks, by a rule of ours.
    pub(super) fn new(
        genome: &Genome<'_>,
        mean: Vec<f64>,
        picks: impl Iterator<Item = Option<u32>>,
        spread: f64,
    ) -> Self {
        let extra = 0.8 * (1.0 - 2.0 * spread).max(0.3);
        let categorical = |(axis, pick): (&&Axis, Option<u32>)| {
            Categorical::new(axis.choices(), pick.map(|pick| (pick, extra)))
        };
        let categoricals = genome.choices.iter().zip(picks).map(categorical).collect();
        let mut new = Self { gaussian: Gaussian::new(mean, spread), categoricals };
        new.gaussian.keep_in_bounds(&new.least_spreads(genome));
        new
    }

    /// Gives each ordered gene a spread of its own.
    pub(super) fn reshape(&mut self, genome: &Genome<'_>, spreads: &[f64]) {
        self.gaussian.reshape(spreads, &self.least_spreads(genome));
    }

    pub(super) fn centre(&self) -> Point {
        let picks = self.categoricals.iter().map(Categorical::mode).collect();
        Point { shares: self.gaussian.mean.clone(), picks }
    }

    /// Each axis's standard deviation in its own units or, for a choice, its probability off the mode.
    pub(super) fn spreads(&self, genome: &Genome<'_>) -> Vec<f64> {
        let shares = self.gaussian.spreads().zip(&self.gaussian.mean);
        let ordered =
            genome.ordered.iter().zip(shares).map(|(axis, (s, mean))| s * axis.slope(*mean));
        genome.interleave(ordered, self.categoricals.iter().map(Categorical::off_mode))
    }

    /// The widest spread of a gene that is not at its margin, as a share of its range.
    pub(super) fn diversity(&self, genome: &Genome<'_>) -> f64 {
        let off_mode = self.categoricals.iter().map(Categorical::off_mode);
        let free = off_mode.filter(|p| *p > 2.0 * margin(genome));
        self.gaussian.free_spreads().chain(free).fold(0.0, f64::max)
    }

    /// z ~ N(0, I), times `scale`.
    pub(super) fn draw_z(&self, random: &mut Random, scale: f64) -> Vec<f64> {
        self.gaussian.mean.iter().map(|_| scale * gaussian(random)).collect()
    }

    pub(super) fn draw(&self, genome: &Genome<'_>, random: &mut Random, noisy: bool) -> Draw {
        self.draw_with(genome, &self.draw_z(random, 1.0), random, noisy)
    }

    /// (39) and (40), with picks from `random`. The bounds reflect, which lets a search converge on
    /// one like anywhere else. Under noise they clip instead: a distribution that stays wide would
    /// settle between an optimum and its reflection.
    pub(super) fn draw_with(
        &self,
        genome: &Genome<'_>,
        z: &[f64],
        random: &mut Random,
        noisy: bool,
    ) -> Draw {
        let Gaussian { mean, sigma, cholesky, .. } = &self.gaussian;
        let mut y = cholesky.times(z);
        let mut shares = mean.clone();
        add_scaled(&mut shares, *sigma, &y);
        let mut inherited = shares.clone();
        for (gene, axis) in genome.ordered.iter().enumerate() {
            let share = shares[gene];
            if (0.0..=1.0).contains(&share) {
                // A child that has only just crossed to the next step passes on the whole step.
                if !axis.is_real() && axis.value(share) != axis.value(mean[gene]) {
                    inherited[gene] = axis.share(axis.value(share));
                }
            } else if noisy {
                shares[gene] = share.clamp(0.0, 1.0);
                inherited[gene] = shares[gene];
                y[gene] = (shares[gene] - mean[gene]) / sigma;
            }
        }
        let picks = self.categoricals.iter().map(|categorical| categorical.draw(random)).collect();
        Draw { point: Point { shares, picks }, y, inherited, pair: 0 }
    }

    /// `point` as an injected solution.
    pub(super) fn inject(&self, point: Point) -> Draw {
        let y = self.gaussian.step_towards(&point.shares);
        Draw { inherited: point.shares.clone(), point, y, pair: 0 }
    }

    pub(super) fn update(&mut self, genome: &Genome<'_>, children: &[Weighted<'_>], how: Update) {
        self.gaussian.update(children, how, &self.least_spreads(genome));
        // The rate falls with the number of free parameters, as c_μ does. Ours.
        let parameters = (genome.coordinates() - genome.choices.len()) as f64;
        let rate = (how.mu_eff / (how.mu_eff + parameters)).min(0.5);
        for (gene, categorical) in self.categoricals.iter_mut().enumerate() {
            let picks = children.iter().map(|(c, w)| (c.point.picks[gene], rate * w.positive));
            categorical.update(picks, margin(genome));
        }
    }

    /// Moves to `point`, and narrows by `factor`.
    pub(super) fn contract(&mut self, genome: &Genome<'_>, point: &Point, factor: f64) {
        self.gaussian.mean.clone_from(&point.shares);
        self.gaussian.sigma *= factor;
        self.gaussian.keep_in_bounds(&self.least_spreads(genome));
        for (categorical, pick) in self.categoricals.iter_mut().zip(&point.picks) {
            categorical.update([(*pick, 1.0 - factor)].into_iter(), margin(genome));
        }
    }

    /// A gene with steps keeps trying its neighbours, as in CMA-ES with Margin (Hamano and others,
    /// 2022). That bounds a probability. This bounds the spread, by a formula of ours.
    fn least_spreads(&self, genome: &Genome<'_>) -> Vec<f64> {
        let steps = (0.45 - 0.07 * libm::log(genome.genes() as f64)).max(0.15);
        let least =
            |(axis, mean): (&&Axis, &f64)| steps * axis.step().unwrap_or(0.0) / axis.slope(*mean);
        genome.ordered.iter().zip(&self.gaussian.mean).map(least).collect()
    }
}

/// Ours. With every choice at this margin, over e^-½ = 0.61 of children change none (CatCMA: 0.73).
fn margin(genome: &Genome<'_>) -> f64 {
    0.5 / (genome.choices.len() + 2) as f64
}
