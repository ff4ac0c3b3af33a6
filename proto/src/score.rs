//! The mean and standard error of a list of scores.

use crate::Score;

impl Score {
    /// Summarises `scores`, adding them in order. One game has a standard error of 0.
    pub fn of(scores: &[f64], deaths: u32) -> Self {
        let count = scores.len() as f64;
        let mean = scores.iter().sum::<f64>() / count;
        let squares = scores.iter().map(|score| (score - mean) * (score - mean)).sum::<f64>();
        // Rounding in the mean would otherwise give equal scores a tiny error.
        let varies = scores.iter().any(|score| *score != scores[0]);
        let stderr = if varies { (squares / (count - 1.0) / count).sqrt() } else { 0.0 };
        Self { mean, stderr, games: scores.len() as u32, deaths }
    }

    /// Summarises `ours - theirs`, game by game.
    pub fn of_difference(ours: &[f64], theirs: &[f64]) -> Self {
        Self::of(&ours.iter().zip(theirs).map(|(a, b)| a - b).collect::<Vec<_>>(), 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
