//! The mean and standard error of a list of scores.

use std::collections::BTreeMap;

use crate::{Score, Scores};

/// 2^600: scaling by it is exact, and leaves room to square the largest double, or the smallest.
const SCALE: f64 = f64::from_bits((1023 + 600) << 52);

/// Below this standard error, squares may have underflowed: it is a little over 2^-511.
const TINY: f64 = 1e-150;

impl Score {
    /// Summarises `scores`, adding them in order. One game has a standard error of 0. Finite
    /// scores of any size give finite figures.
    pub fn of(scores: &[f64], deaths: u32) -> Self {
        let plain = Self::of_plain_sums(scores, deaths);
        plain.or_rescaled(|scale| scores.iter().map(|score| score / scale).collect())
    }

    /// Like [`of`](Self::of), but its sums overflow for scores beyond about 1e154, and underflow
    /// for those within 1e-154 of each other.
    pub fn of_plain_sums(scores: &[f64], deaths: u32) -> Self {
        let count = scores.len() as f64;
        let mean = scores.iter().sum::<f64>() / count;
        let squares = scores.iter().map(|score| (score - mean) * (score - mean)).sum::<f64>();
        // Rounding in the mean would otherwise give equal scores a tiny error.
        let varies = scores.iter().any(|score| *score != scores[0]);
        let stderr = if varies { (squares / (count - 1.0) / count).sqrt() } else { 0.0 };
        Self { mean, stderr, games: scores.len() as u32, deaths }
    }

    /// Like [`of`](Self::of), without the games that have no finite score.
    pub fn of_finite(scores: &[f64], deaths: u32) -> Self {
        Self::of(&scores.iter().copied().filter(|s| s.is_finite()).collect::<Vec<_>>(), deaths)
    }

    /// Summarises each of some games' named scores, over the games that have it.
    pub fn of_named<'a>(games: impl Iterator<Item = &'a Scores>) -> BTreeMap<String, Self> {
        let mut columns = BTreeMap::<&String, Vec<f64>>::new();
        games.flatten().for_each(|(name, value)| columns.entry(name).or_default().push(*value));
        let score = |values: &[f64]| match Self::of(values, 0) {
            // The mean of equal scores may be rounded to another.
            equal if equal.stderr == 0.0 => Self { mean: values[0], ..equal },
            score => score,
        };
        columns.into_iter().map(|(name, values)| (name.clone(), score(&values))).collect()
    }

    /// Summarises `ours - theirs`, over the games in which both have a finite score.
    pub fn of_difference(ours: &[f64], theirs: &[f64]) -> Self {
        let scaled =
            |scale| finite_pairs(ours, theirs).map(|(a, b)| a / scale - b / scale).collect();
        Self::of_plain_difference(ours, theirs).or_rescaled(scaled)
    }

    /// Like [`of_difference`](Self::of_difference), with sums that may overflow.
    pub fn of_plain_difference(ours: &[f64], theirs: &[f64]) -> Self {
        Self::of_plain_sums(&finite_pairs(ours, theirs).map(|(a, b)| a - b).collect::<Vec<_>>(), 0)
    }

    /// Replaces a figure that has overflowed or underflowed, given the scores divided by any scale.
    fn or_rescaled(self, scaled: impl Fn(f64) -> Vec<f64>) -> Self {
        if self.stderr < TINY && self.mean.abs() < SCALE.sqrt() {
            let stderr = Self::of_plain_sums(&scaled(1.0 / SCALE), 0).stderr / SCALE;
            return if stderr.is_finite() { Self { stderr, ..self } } else { self };
        }
        if self.mean.is_finite() && self.stderr.is_finite() {
            return self;
        }
        let small = Self::of_plain_sums(&scaled(SCALE), 0);
        let mend = |plain: f64, small: f64| {
            let has_overflowed = !plain.is_finite() && small.is_finite();
            if has_overflowed { (small * SCALE).clamp(f64::MIN, f64::MAX) } else { plain }
        };
        Self { mean: mend(self.mean, small.mean), stderr: mend(self.stderr, small.stderr), ..self }
    }
}

fn finite_pairs<'a>(
    ours: &'a [f64],
    theirs: &'a [f64],
) -> impl Iterator<Item = (&'a f64, &'a f64)> {
    ours.iter().zip(theirs).filter(|(a, b)| a.is_finite() && b.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn huge_scores_give_finite_figures() {
        let near = Score::of(&[1e200, 5e200], 0);
        assert!(
            (near.mean / 3e200 - 1.0).abs() < 1e-15 && (near.stderr / 2e200 - 1.0).abs() < 1e-15
        );
        let penalties = Score::of(&[f64::MAX; 3], 0);
        assert!(penalties.mean.is_finite() && penalties.mean > 1.79e308 && penalties.stderr == 0.0);
        let gap = Score::of_difference(&[f64::MAX, 0.0], &[f64::MIN, 0.0]);
        assert_eq!((gap.mean, gap.stderr), (f64::MAX, f64::MAX));
        assert!(Score::of(&[1.0, f64::NAN], 0).mean.is_nan());
        assert_eq!(Score::of(&[1.0, f64::INFINITY], 0).mean, f64::INFINITY);
    }

    #[test]
    fn tiny_scores_keep_their_error() {
        for scale in [1e-155, 1e-200, 1e-305] {
            let scores = [scale, 5.0 * scale];
            for score in [Score::of(&scores, 0), Score::of_difference(&scores, &[0.0, 0.0])] {
                assert!((score.stderr / scale - 2.0).abs() < 1e-14, "{score:?}");
            }
        }
        assert_eq!(Score::of(&[1e-200; 3], 0).stderr, 0.0);
        assert_eq!(Score::of_difference(&[1e300; 2], &[1e300; 2]).stderr, 0.0);
    }

    #[test]
    fn a_game_with_no_finite_score_is_left_out_for_both_sides() {
        let (ours, theirs) = ([4.0, f64::NAN, 6.0, 8.0], [1.0, 2.0, f64::INFINITY, 3.0]);
        assert_eq!(Score::of_finite(&ours, 0), Score::of(&[4.0, 6.0, 8.0], 0));
        assert_eq!(Score::of_difference(&ours, &theirs), Score::of(&[3.0, 5.0], 0));
    }

    #[test]
    fn the_standard_error_uses_the_sample_variance() {
        assert_eq!(
            Score::of(&[1.0, 5.0], 1),
            Score { mean: 3.0, stderr: 2.0, games: 2, deaths: 1 }
        );
        assert_eq!(Score::of(&[0.1; 7], 0).stderr, 0.0);
        assert_eq!(Score::of_difference(&[11.0, 21.0], &[10.0, 20.0]).stderr, 0.0);
    }
}
