//! Counting a survey's outcomes as they come.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::time::Instant;

use genitor_proto::Outcome;
use genitor_results::{Sprt, Tally};

use crate::output::{count, warn};
use crate::progress::Progress;

/// A worker's trouble may be worded anew for each task, so only this many notes are shown.
const MOST_NOTES: usize = 5;

/// What happens during a survey.
#[derive(Debug)]
pub(crate) enum News {
    /// Each comes exactly once, in any order.
    Outcome { set: usize, game: usize, outcome: Outcome },
    /// Why nothing is happening.
    Waiting(String),
    /// Which workers are not being used, and why. The same may come again.
    Note(String),
}

impl News {
    /// The same, of a survey of one set, where that has this number.
    pub(crate) fn of_set(self, set: usize) -> Self {
        match self {
            Self::Outcome { game, outcome, .. } => Self::Outcome { set, game, outcome },
            other => other,
        }
    }
}

/// Some tallies in the making, which show their progress.
pub(crate) struct Counter {
    /// By set and game.
    outcomes: Vec<Vec<Option<Outcome>>>,
    played: u64,
    /// The test that may end it early, and the games that it has taken. It takes them in order, so
    /// that where it stops depends on no thread's speed.
    sprt: Option<(Sprt, usize)>,
    /// The time up to each outcome goes to that one's set.
    seconds: Vec<f64>,
    clocked: Instant,
    noted: BTreeSet<String>,
    progress: Progress,
}

impl Counter {
    pub(crate) fn new(sets: usize, games: usize, sprt: Option<Sprt>) -> Self {
        Self {
            outcomes: vec![vec![None; games]; sets],
            played: 0,
            sprt: sprt.map(|test| (test, 0)),
            seconds: vec![0.0; sets],
            clocked: Instant::now(),
            noted: BTreeSet::new(),
            progress: Progress::new(),
        }
    }

    /// It breaks once its test is decided.
    pub(crate) fn record(&mut self, news: News) -> ControlFlow<()> {
        let total = (self.outcomes.len() * self.outcomes[0].len()) as u64;
        match news {
            News::Outcome { set, game, outcome } => {
                self.outcomes[set][game] = Some(outcome);
                self.played += 1;
                let earlier = std::mem::replace(&mut self.clocked, Instant::now());
                self.seconds[set] += (self.clocked - earlier).as_secs_f64();
                self.test();
                let line = match self.sprt {
                    Some((test, games)) => {
                        format!("game {}  LLR {:.2}", count(games as u64), test.llr())
                    }
                    None => format!("game {}/{}", count(self.played), count(total)),
                };
                self.progress.show(self.played as f64 / total as f64, line);
            }
            News::Waiting(cause) => {
                self.progress.show_now(self.played as f64 / total as f64, cause)
            }
            News::Note(note)
                if self.noted.len() < MOST_NOTES && self.noted.insert(note.clone()) =>
            {
                self.progress.aside(|| warn(note));
            }
            News::Note(_) => {}
        }
        match self.sprt().and_then(|test| test.decision()) {
            Some(_) => ControlFlow::Break(()),
            None => ControlFlow::Continue(()),
        }
    }

    fn test(&mut self) {
        let Some((test, games)) = &mut self.sprt else { return };
        let score = |set: usize, game: usize| Some(self.outcomes[set].get(game)?.as_ref()?.score);
        // One set's scores are its shares in matches.
        let other = |game| {
            if self.outcomes.len() > 1 { score(1, game) } else { Some(1.0 - score(0, game)?) }
        };
        while test.decision().is_none()
            && let Some((first, second)) = score(0, *games).zip(other(*games))
        {
            test.add([first, second]);
            *games += 1;
        }
    }

    pub(crate) fn sprt(&self) -> Option<Sprt> {
        self.sprt.map(|(test, _)| test)
    }

    /// Each set's tally, and its seconds.
    pub(crate) fn finish(self) -> Vec<(Tally, f64)> {
        let games = self.sprt.map_or(usize::MAX, |(_, games)| games);
        let tally = |set: Vec<Option<Outcome>>| {
            Tally::of(&Vec::from_iter(set.into_iter().take(games).flatten()))
        };
        self.outcomes.into_iter().map(tally).zip(self.seconds).collect()
    }

    /// The tally of its only set.
    pub(crate) fn into_tally(self) -> Tally {
        self.finish().swap_remove(0).0
    }
}
