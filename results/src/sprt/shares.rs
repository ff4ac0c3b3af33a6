//! The likelihood of some shares of the points, if their mean is given and nothing else is assumed: the
//! empirical likelihood (Owen, 1988). On the five results that a pair of games can have, its ratio is
//! that of Fishtest's pentanomial test in logistic Elo.

/// Shares are counted at multiples of one over this, which include the quarters. Any other is divided
/// between its two neighbours, which keeps the mean.
const STEPS: usize = 20;

/// The games that a win and a loss count for before any has been seen, so that every mean is possible.
const UNSEEN: f64 = 1e-3;

/// The halvings that find a Lagrange multiplier. The likelihood is flat there, so few are needed.
const HALVINGS: usize = 30;

#[derive(Clone, Copy, Debug)]
pub(super) struct Shares([f64; STEPS + 1]);

impl Default for Shares {
    fn default() -> Self {
        Self(std::array::from_fn(|step| if step % STEPS == 0 { UNSEEN } else { 0.0 }))
    }
}

impl Shares {
    pub(super) fn add(&mut self, share: f64) {
        let place = share.clamp(0.0, 1.0) * STEPS as f64;
        let below = (place as usize).min(STEPS - 1);
        self.0[below] += below as f64 + 1.0 - place;
        self.0[below + 1] += place - below as f64;
    }

    /// Of the likeliest distribution with this mean, less that of the shares' own.
    pub(super) fn log_likelihood(&self, mean: f64) -> f64 {
        let seen = self.0.iter().enumerate().filter(|(_, games)| **games > 0.0);
        let terms =
            Vec::from_iter(seen.map(|(step, games)| (step as f64 / STEPS as f64 - mean, *games)));
        // That distribution divides each share's frequency by 1 + multiplier × its excess over the mean.
        let (mut low, mut high) = (-1.0 / (1.0 - mean), 1.0 / mean);
        for _ in 0..HALVINGS {
            let multiplier = f64::midpoint(low, high);
            let pull = |(excess, games): &(f64, f64)| games * excess / (1.0 + multiplier * excess);
            *if terms.iter().map(pull).sum::<f64>() > 0.0 { &mut low } else { &mut high } =
                multiplier;
        }
        -terms
            .iter()
            .map(|(excess, games)| games * (low.midpoint(high) * excess).ln_1p())
            .sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn on_wins_and_losses_it_is_the_binomial_ratio() {
        let mut shares = Shares::default();
        (0..100).for_each(|game| shares.add(f64::from(game < 60)));
        let binomial = 60.0 * (0.55_f64 / 0.5).ln() + 40.0 * (0.45_f64 / 0.5).ln();
        assert!((shares.log_likelihood(0.55) - shares.log_likelihood(0.5) - binomial).abs() < 1e-4);
    }
}
