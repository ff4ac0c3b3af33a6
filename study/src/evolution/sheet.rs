//! One chromosome's scores on a list of instances, as they come in.

use std::collections::BTreeMap;
use std::sync::Arc;

use genitor_proto::{Batch, Draw, Outcome, Score, Scores};

use super::plan::{Plan, Stage};
use crate::{Purpose, Task, TaskId};

#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Sheet {
    #[prost(double, repeated, tag = "1")]
    scores: Vec<f64>,
    #[prost(bool, repeated, tag = "2")]
    known: Vec<bool>,
    /// How many games from the first on are all known.
    #[prost(uint32, tag = "3")]
    known_prefix: u32,
    #[prost(uint32, tag = "4")]
    deaths: u32,
    /// How many games from the first on have been offered as tasks.
    #[prost(uint32, tag = "5")]
    offered: u32,
    /// The games in which the program gave no answer at all.
    #[prost(uint32, tag = "6")]
    crashes: u32,
    /// In matches, the other player. The two take turns to be a task's `weights`, in case that is an
    /// advantage, and the scores are this side's shares.
    #[prost(double, repeated, tag = "7")]
    opponent: Vec<f64>,
    #[prost(bool, tag = "8")]
    opponent_begins: bool,
    /// Each game's named scores, up to the last game that has any.
    #[prost(message, repeated, tag = "9")]
    named: Vec<Named>,
    /// How the player's arrays lie from those that its weights name, and its opponent's.
    #[prost(message, optional, boxed, tag = "10")]
    draw: Option<Box<Draw>>,
    #[prost(message, optional, boxed, tag = "11")]
    opponent_draw: Option<Box<Draw>>,
}

#[derive(Clone, PartialEq, prost::Message)]
struct Named {
    #[prost(btree_map = "string, double", tag = "1")]
    scores: Scores,
}

impl Sheet {
    pub(crate) fn new(games: usize) -> Self {
        let mut sheet = Self::default();
        sheet.extend_to(games);
        sheet
    }

    /// A sheet for matches, which has no games yet.
    pub(crate) fn against(opponent: Vec<f64>, opponent_begins: bool) -> Self {
        Self { opponent, opponent_begins, ..Self::default() }
    }

    /// The same for a player and an opponent whose arrays are drawn so.
    pub(crate) fn drawn(self, draws: [Option<Draw>; 2]) -> Self {
        let [draw, opponent_draw] = draws.map(|draw| draw.map(Box::new));
        Self { draw, opponent_draw, ..self }
    }

    pub(crate) fn draw(&self) -> Option<&Draw> {
        self.draw.as_deref()
    }

    /// One for so many new games of the same players.
    pub(crate) fn blank(&self, games: usize) -> Self {
        Self {
            opponent: self.opponent.clone(),
            opponent_begins: self.opponent_begins,
            draw: self.draw.clone(),
            opponent_draw: self.opponent_draw.clone(),
            ..Self::new(games)
        }
    }

    fn is_reversed(&self, game: usize) -> bool {
        !self.opponent.is_empty() && (game % 2 == 1) != self.opponent_begins
    }

    pub(crate) fn extend_to(&mut self, games: usize) {
        self.scores.resize(games, 0.0);
        self.known.resize(games, false);
    }

    /// Enters an outcome, and says whether it was news.
    pub(crate) fn record(&mut self, game: usize, outcome: &Outcome) -> bool {
        if self.known.get(game) != Some(&false) {
            return false;
        }
        let score = if self.is_reversed(game) { 1.0 - outcome.score } else { outcome.score };
        // Processors differ in which NaN they produce.
        self.scores[game] = if score.is_nan() { f64::NAN } else { score };
        self.known[game] = true;
        if !outcome.scores.is_empty() && score.is_finite() {
            self.named.resize_with(self.named.len().max(game + 1), Named::default);
            self.named[game].scores.clone_from(&outcome.scores);
        }
        self.deaths += u32::from(outcome.died);
        self.crashes += u32::from(outcome.failed);
        while self.known.get(self.known_prefix as usize) == Some(&true) {
            self.known_prefix += 1;
        }
        true
    }

    /// The scores from the first game up to the first that is still out.
    pub(crate) fn scores(&self) -> &[f64] {
        &self.scores[..self.known_prefix as usize]
    }

    /// The same, each with its game's named scores.
    pub(crate) fn outcomes(&self) -> impl Iterator<Item = (f64, &Scores)> {
        static NONE: Scores = Scores::new();
        let named = self.named.iter().map(|game| &game.scores).chain(std::iter::repeat(&NONE));
        self.scores().iter().copied().zip(named)
    }

    /// Each named score, over the games that gave it.
    pub(crate) fn named(&self) -> BTreeMap<String, Score> {
        Score::of_named(self.named.iter().map(|game| &game.scores))
    }

    pub(crate) fn named_means(&self) -> Scores {
        self.named().into_iter().map(|(name, score)| (name, score.mean)).collect()
    }

    pub(crate) fn games(&self) -> usize {
        self.known.len()
    }

    /// The games so far whose score is not a finite number.
    pub(crate) fn failures(&self) -> usize {
        self.scores.iter().filter(|score| !score.is_finite()).count()
    }

    pub(crate) fn has_only_crashed(&self) -> bool {
        self.crashes as usize == self.games()
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.known_prefix as usize == self.known.len()
    }

    /// The score that ranks it. Sums that overflow count as a failure, as they must for a stored job
    /// to go on as it began.
    pub(crate) fn score(&self) -> Score {
        Score::of_plain_sums(self.scores(), self.deaths)
    }

    /// The score on the games that did not fail.
    pub(crate) fn finite_score(&self) -> Score {
        Score::of_finite(self.scores(), self.deaths)
    }

    pub(crate) fn has_games_to_offer(&self) -> bool {
        (self.offered as usize) < self.games()
    }

    /// Adds a task for each game that has no outcome and has not been offered before.
    pub(crate) fn offer(
        &mut self,
        plan: &Plan,
        purpose: Purpose,
        stage: Stage,
        weights: impl FnOnce() -> Vec<f64>,
        tasks: &mut Vec<Task>,
    ) {
        let games = self.offered as usize..self.known.len();
        if games.is_empty() {
            return;
        }
        self.offered = games.end as u32;
        let [draw, opponent_draw] =
            [&self.draw, &self.opponent_draw].map(|one| one.as_deref().cloned());
        let players =
            Arc::new(Batch { draw, opponent_draw, ..Batch::of(weights(), self.opponent.clone()) });
        let arrays = plan.arrays.named_by(players.all_weights());
        tasks.extend(games.filter(|&game| !self.known[game]).map(|game| Task {
            id: TaskId { purpose, game },
            players: if self.is_reversed(game) {
                players.reversed().into()
            } else {
                Arc::clone(&players)
            },
            arrays: arrays.clone(),
            instance: plan.instance(stage, game),
        }));
    }

    pub(crate) fn offer_again(&mut self) {
        self.offered = 0;
    }
}
