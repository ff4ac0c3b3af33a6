//! How sure a difference between two sets of weights is.

use genitor_proto::Score;

use crate::output::{self, number};

/// A paired difference with its confidence interval.
pub(crate) fn difference_text(difference: Score) -> String {
    let interval = confidence_interval(difference);
    let interval =
        interval.map(|(low, high)| format!(" (95% interval {} to {})", number(low), number(high)));
    output::score(difference) + &interval.unwrap_or_default()
}

/// The 95% confidence interval of a mean, by Student's t. One game gives none.
pub(crate) fn confidence_interval(score: Score) -> Option<(f64, f64)> {
    let t = match score.games {
        0 | 1 => return None,
        2 => 12.706,
        3 => 4.303,
        4 => 3.182,
        // The quantile's series in 1/freedom, right to three digits from here on.
        games => [1.591, 2.556, 2.822, 2.372, 1.96]
            .iter()
            .fold(0.0, |sum, term| sum / f64::from(games - 1) + term),
    };
    let end = |sign: f64| (score.mean + sign * t * score.stderr).clamp(f64::MIN, f64::MAX);
    Some((end(-1.0), end(1.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_match_the_t_table() {
        for (games, t) in [(2, 12.706), (5, 2.776), (11, 2.228), (31, 2.042), (1001, 1.962)] {
            let (_, high) =
                confidence_interval(Score { mean: 0.0, stderr: 1.0, games, deaths: 0 }).unwrap();
            assert!((high - t).abs() < 0.002, "{games}: {high}");
        }
    }
}
