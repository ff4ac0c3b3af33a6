//! A share of the points as a difference in Elo, on the logistic curve.

use std::fmt;

use genitor_proto::Score;
use serde_json::{Value, json};

/// The 97.5th percentile of the normal distribution.
const Z: f64 = 1.96;

/// A clean sweep is infinitely many Elo, and is given as this: a share of 0.999.
pub(crate) const MOST: f64 = 1200.0;

/// One game's worth of the largest variance that shares can have. It is added to the games' own, so that
/// a few equal results do not pass for certainty.
const PRIOR_SQUARES: f64 = 0.25;

/// A lead, with its 95% confidence interval.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Elo {
    pub mean: f64,
    pub low: f64,
    pub high: f64,
    pub games: u32,
}

/// The share of the points that a lead of so many Elo wins.
pub(crate) fn share_at(elo: f64) -> f64 {
    1.0 / (1.0 + 10_f64.powf(-elo / 400.0))
}

fn elo_at(share: f64) -> f64 {
    let share = share.clamp(0.0, 1.0);
    (400.0 * (share / (1.0 - share)).log10()).clamp(-MOST, MOST)
}

impl Elo {
    /// From the shares of some games, or pairs of games. The interval is Wilson's (1927), for as many wins
    /// and losses as would be no noisier. With no games the share is taken to be exact.
    pub fn of(Score { mean, stderr, games, .. }: Score) -> Self {
        let count = f64::from(games);
        let squares = stderr * stderr * count * (count - 1.0);
        let dispersion = (squares + PRIOR_SQUARES) / (count * mean * (1.0 - mean) + PRIOR_SQUARES);
        let pull = if games == 0 { 0.0 } else { Z * Z * dispersion / count };
        let reach = (pull * (mean * (1.0 - mean) + pull / 4.0)).sqrt();
        let end = |sign: f64| elo_at((mean + pull / 2.0 + sign * reach) / (1.0 + pull));
        Self { mean: elo_at(mean), low: end(-1.0), high: end(1.0), games }
    }

    /// The same from one side's shares minus the other's.
    pub(crate) fn of_lead(lead: Score) -> Self {
        Self::of(lead.as_share())
    }

    pub(crate) fn to_json(self) -> Value {
        json!({ "mean": self.mean, "low": self.low, "high": self.high, "games": self.games })
    }
}

impl fmt::Display for Elo {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { mean, low, high, .. } = self;
        let places = usize::from(high - low < 20.0);
        write!(formatter, "{mean:+.places$} Elo (95% interval {low:+.places$} to {high:+.places$})")
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;

    /// Gives a share whose mean is as asked.
    pub(crate) type Game = fn(&mut Pcg64Mcg, f64) -> f64;

    fn with_draws(random: &mut Pcg64Mcg, mean: f64, draws: f64) -> f64 {
        let draws = draws * 2.0 * mean.min(1.0 - mean);
        match random.random::<f64>() {
            roll if roll < draws => 0.5,
            roll => (roll - draws < mean - draws / 2.0).into(),
        }
    }

    pub(crate) const GAMES: [(&str, Game); 4] = [
        ("wins and losses", |random, mean| with_draws(random, mean, 0.0)),
        ("mostly draws", |random, mean| with_draws(random, mean, 0.8)),
        ("pairs on lopsided openings", |random, mean| {
            let bias = 0.9 * mean.min(1.0 - mean) * random.random::<f64>();
            (with_draws(random, mean + bias, 0.4) + with_draws(random, mean - bias, 0.4)) / 2.0
        }),
        ("any share", |random, mean| mean + mean.min(1.0 - mean) * random.random_range(-1.0..1.0)),
    ];

    #[test]
    fn the_interval_covers_the_truth_about_95_times_in_100() {
        let mut random = Pcg64Mcg::seed_from_u64(1);
        for (name, game) in GAMES {
            for (count, truth) in [(30, 50.0), (100, 0.0), (100, 300.0), (500, -20.0)] {
                let covers = |_: &u32| {
                    let shares =
                        Vec::from_iter((0..count).map(|_| game(&mut random, share_at(truth))));
                    let Elo { low, high, .. } = Elo::of(Score::of(&shares, 0));
                    (low..=high).contains(&truth)
                };
                let covered = (0..2000).filter(covers).count();
                println!("{name}, {count} games at {truth}: {:.1}%", covered as f64 / 20.0);
                assert!((1860..=1970).contains(&covered), "{name} {count} {truth}: {covered}");
            }
        }
    }

    #[test]
    fn it_has_the_textbook_values_and_is_always_finite() {
        let of = |shares: &[f64]| Elo::of(Score::of(shares, 0));
        assert!((of(&[1.0, 1.0, 1.0, 0.0]).mean - 190.85).abs() < 0.01);
        // Wilson's interval for 10 of 10 begins at 0.7225.
        let sweep = of(&[1.0; 10]);
        assert!(
            (share_at(sweep.low) - 0.7225).abs() < 1e-4 && [sweep.mean, sweep.high] == [MOST; 2]
        );
        assert_eq!(of(&[0.5; 100]).to_string(), "+0.0 Elo (95% interval -6.8 to +6.8)");
        assert_eq!(Elo::of_lead(Score::default()), Elo::default());
    }
}
