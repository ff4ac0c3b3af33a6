//! Means, and how far they can be trusted.

use std::collections::BTreeMap;

use genitor_proto::{Outcome, Score, printable};
use serde_json::{Value, json};

use crate::text::{self, number};

/// How some weights did.
#[derive(Debug)]
pub struct Tally {
    /// Game by game.
    pub scores: Vec<f64>,
    /// Over the games that have a finite score.
    pub score: Score,
    /// Likewise.
    pub named: BTreeMap<String, Score>,
    /// The pieces or moves played in all.
    pub steps: u64,
    /// The games that have no finite score.
    pub failed: u32,
    /// What a worker said of the first of those.
    pub cause: String,
    /// The first doubt that a worker had about one of the others.
    pub doubt: Option<String>,
}

impl Tally {
    /// Sums up a list of games.
    pub fn of(outcomes: &[Outcome]) -> Self {
        let scores: Vec<f64> = outcomes.iter().map(|outcome| outcome.score).collect();
        let score = Score::of_finite(&scores, outcomes.iter().filter(|o| o.died).count() as u32);
        let detail = |outcome: &Outcome| printable(&String::from_utf8_lossy(&outcome.detail));
        let cause = outcomes.iter().find(|outcome| !outcome.score.is_finite()).map(detail);
        let doubt =
            outcomes.iter().find(|o| o.score.is_finite() && !o.detail.is_empty()).map(detail);
        let steps = outcomes.iter().map(|outcome| outcome.steps).sum();
        let failed = scores.len() as u32 - score.games;
        let named =
            Score::of_named(outcomes.iter().filter(|o| o.score.is_finite()).map(|o| &o.scores));
        Self { scores, score, named, steps, failed, cause: cause.unwrap_or_default(), doubt }
    }
}

pub(crate) fn score_json(score: Score) -> Value {
    json!({ "mean": score.mean, "stderr": score.stderr, "games": score.games, "deaths": score.deaths })
}

/// A paired difference with the ends of its confidence interval.
pub(crate) fn difference_json(difference: Score) -> Value {
    let mut json = score_json(difference);
    let (low, high) = confidence_interval(difference).unzip();
    json["low"] = low.into();
    json["high"] = high.into();
    json
}

/// A paired difference with its confidence interval.
pub(crate) fn difference_text(difference: Score) -> String {
    let interval = confidence_interval(difference);
    let interval =
        interval.map(|(low, high)| format!(" (95% interval {} to {})", number(low), number(high)));
    text::score(difference) + &interval.unwrap_or_default()
}

/// The 95% confidence interval of a mean, by Student's t. One game gives none.
pub fn confidence_interval(score: Score) -> Option<(f64, f64)> {
    let t = match score.games {
        0 | 1 => return None,
        2 => 12.706,
        3 => 4.303,
        4 => 3.182,
        // The quantile's Cornish-Fisher series in 1/freedom, right to three digits from here on.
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
