//! What `genitor evaluate` prints.

use std::collections::BTreeSet;

use genitor_datasets::{Settings, count, plural};
use genitor_proto::Score;
use serde_json::{Value, json};

use crate::sprt::Sprt;
use crate::statistics::{Tally, difference_json, difference_text, score_json};
use crate::status::pick;
use crate::text::{duration, score, table, table_under};

/// One set of weights that has played.
#[derive(Debug)]
pub struct Entrant {
    /// As the user gave it.
    pub name: String,
    /// How it did.
    pub tally: Tally,
    /// How long that took.
    pub seconds: f64,
}

/// Some sets of weights that have played the same games.
#[derive(Debug)]
pub struct Evaluation {
    /// The problem's name and settings, or the objective's.
    pub subject: (String, Settings),
    /// At least one. The first is compared with each of the others.
    pub entrants: Vec<Entrant>,
    /// Each game's seed and its file's name, if each game's scores are wanted.
    pub games: Option<Vec<(u64, Option<String>)>>,
    /// The test that ended it, if any.
    pub sprt: Option<Sprt>,
}

impl Entrant {
    pub(crate) fn to_json(&self, with_scores: bool) -> Value {
        let mut json = score_json(self.tally.score);
        json["steps"] = self.tally.steps.into();
        json["seconds"] = self.seconds.into();
        json["failed"] = self.tally.failed.into();
        if !self.tally.named.is_empty() {
            let named = self.tally.named.iter().map(|(name, score)| (name, score_json(*score)));
            json["named_scores"] = named.collect();
        }
        if with_scores {
            json["scores"] = self.tally.scores.clone().into();
        }
        json
    }

    /// Its scores minus another's.
    pub(crate) fn minus(&self, other: &Self) -> Score {
        Score::of_difference(&self.tally.scores, &other.tally.scores)
    }
}

/// What was played, and on how many games.
pub(crate) fn title((name, settings): &(String, Settings), played: &Entrant) -> String {
    let games = plural(played.tally.scores.len() as u64, "game");
    format!("{name} on {games} ({settings})\n").replace(" ()\n", "\n")
}

impl Evaluation {
    /// A table of the entrants, and their differences.
    pub fn to_text(&self) -> String {
        let row = |Entrant { name, tally, seconds }: &Entrant| {
            let deaths = count(tally.score.deaths.into());
            let rate = count((tally.steps as f64 / seconds) as u64);
            [name.clone(), score(tally.score), deaths, count(tally.steps), duration(*seconds), rate]
        };
        let heading = ["weights", "mean ± standard error", "deaths", "steps", "time", "steps/s"];
        let (first, others) = (&self.entrants[0], &self.entrants[1..]);
        let lead = |other: &Entrant| {
            let lead = difference_text(first.minus(other));
            format!("{} minus {}, game by game: {lead}", first.name, other.name)
        };
        let verdict = self.sprt.map(|test| test.text(&first.name, &others[0].name));
        let parts = [
            self.games.as_ref().map(|games| games_text(games, &self.entrants) + "\n"),
            Some(title(&self.subject, first)),
            Some(table_under(heading, self.entrants.iter().map(row)) + "\n"),
            self.named_text(),
        ];
        let lines = parts.into_iter().flatten().chain(others.iter().map(lead)).chain(verdict);
        lines.collect::<Vec<_>>().join("\n")
    }

    /// A table of the named scores, if there are any.
    fn named_text(&self) -> Option<String> {
        let names =
            BTreeSet::from_iter(self.entrants.iter().flat_map(|one| one.tally.named.keys()));
        let row = |first: &str, cell: &dyn Fn(&Entrant) -> String| {
            Vec::from_iter(std::iter::once(first.to_owned()).chain(self.entrants.iter().map(cell)))
        };
        let rows = names.iter().map(|name| {
            row(name, &|one| one.tally.named.get(*name).copied().map(score).unwrap_or_default())
        });
        let heading = row("score", &|one| one.name.clone());
        (!names.is_empty()).then(|| table(std::iter::once(heading).chain(rows)) + "\n")
    }

    /// The first entrant's figures, with the others' inside them.
    pub fn to_json(&self) -> Value {
        let one = |entrant: &Entrant| entrant.to_json(self.games.is_some());
        let first = &self.entrants[0];
        let lead =
            |other| pick(&difference_json(first.minus(other)), ["mean", "stderr", "low", "high"]);
        let mut json = one(first);
        if let Some(second) = self.entrants.get(1) {
            json["second"] = one(second);
            json["difference"] = lead(second);
            let set = |entrant| {
                let mut json = one(entrant);
                json["name"] = entrant.name.clone().into();
                json["difference"] = lead(entrant);
                json
            };
            json["sets"] = self.entrants.iter().map(set).collect();
        }
        self.games.iter().for_each(|games| json["instances"] = instances_json(games));
        self.sprt.iter().for_each(|test| test.write(&mut json));
        json
    }
}

/// A table of each game's seed, and of each entrant's score in it.
pub(crate) fn games_text(games: &[(u64, Option<String>)], entrants: &[Entrant]) -> String {
    let names = entrants.iter().map(|entrant| entrant.name.clone());
    let heading = ["game".to_owned(), "seed".to_owned()].into_iter().chain(names).collect();
    let row = |(game, (seed, file)): (usize, &(u64, Option<String>))| {
        let scores = entrants.iter().map(|entrant| match entrant.tally.scores[game] {
            score if score.is_finite() => score.to_string(),
            _ => "failed".to_owned(),
        });
        let name = file.clone().unwrap_or_else(|| (game + 1).to_string());
        [name, seed.to_string()].into_iter().chain(scores).collect::<Vec<_>>()
    };
    table([heading].into_iter().chain(games.iter().enumerate().map(row)))
}

pub(crate) fn instances_json(games: &[(u64, Option<String>)]) -> Value {
    games.iter().map(|(seed, file)| json!({ "seed": seed, "file": file })).collect()
}
