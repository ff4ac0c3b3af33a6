//! Counting a survey's outcomes as they come.

use genitor_proto::{Outcome, Score, printable};

use crate::output::count;
use crate::progress::Progress;

/// What happens during a survey.
#[derive(Debug)]
pub(crate) enum News {
    /// The outcome of the instance at this place. Each comes exactly once, in any order.
    Outcome(usize, Outcome),
    /// Why nothing is happening.
    Waiting(String),
}

/// How some weights did.
#[derive(Debug)]
pub(crate) struct Tally {
    pub(crate) scores: Vec<f64>,
    /// Over the games that have a finite score.
    pub(crate) score: Score,
    pub(crate) steps: u64,
    /// The games that have none, and what a worker said of the first.
    pub(crate) failed: u32,
    pub(crate) cause: String,
}

/// A tally in the making, which shows its progress.
pub(super) struct Counter {
    outcomes: Vec<Outcome>,
    played: u64,
    progress: Progress,
}

impl Counter {
    pub(super) fn new(games: usize) -> Self {
        Self { outcomes: vec![Outcome::default(); games], played: 0, progress: Progress::new() }
    }

    pub(super) fn record(&mut self, news: News) {
        let total = self.outcomes.len() as u64;
        match news {
            News::Outcome(place, outcome) => {
                (self.outcomes[place], self.played) = (outcome, self.played + 1);
                let line = format!("game {}/{}", count(self.played), count(total));
                self.progress.show(self.played as f64 / total as f64, line);
            }
            News::Waiting(cause) => {
                self.progress.show_now(self.played as f64 / total as f64, cause)
            }
        }
    }

    pub(super) fn finish(self) -> Tally {
        let outcomes = || self.outcomes.iter();
        let scores: Vec<f64> = outcomes().map(|outcome| outcome.score).collect();
        let score = Score::of_finite(&scores, outcomes().filter(|o| o.died).count() as u32);
        let failure = outcomes().find(|outcome| !outcome.score.is_finite());
        Tally {
            score,
            steps: outcomes().map(|outcome| outcome.steps).sum(),
            failed: scores.len() as u32 - score.games,
            cause: failure
                .map(|o| printable(&String::from_utf8_lossy(&o.detail)))
                .unwrap_or_default(),
            scores,
        }
    }
}
