//! What there is to say of matches: of a job's champion, and of those that `genitor evaluate` plays.

use genitor_datasets::{Settings, count, plural};
use genitor_proto::{Champion, JobStatus, Meeting, Score};
use serde_json::{Value, json};

use crate::elo::Elo;
use crate::evaluation::{Entrant, games_text, instances_json, title};
use crate::sprt::Sprt;
use crate::statistics::difference_text;
use crate::text::duration;

/// The champion of a job of matches.
fn champion(status: &JobStatus) -> Option<&Champion> {
    status.job().matches.as_ref().and(status.champion.as_ref())
}

/// The champion against the start, on the test.
pub(crate) fn elo(status: &JobStatus) -> Option<Elo> {
    champion(status)?.test.filter(|share| share.mean.is_finite()).map(Elo::of)
}

/// The latest leaders against the start, in training.
pub(crate) fn elo_so_far(status: &JobStatus) -> Option<Elo> {
    status.job().matches.as_ref().and(status.latest.as_ref())?.validation.map(Elo::of)
}

/// One side's scores minus the other's, with the interval, in the job's own terms.
pub(crate) fn lead_text(status: &JobStatus, lead: Score) -> String {
    match status.job().matches {
        Some(_) => Elo::of_lead(lead).to_string(),
        None => difference_text(lead),
    }
}

/// Whom else the champion has played, and with what result.
pub(crate) fn meetings_json(status: &JobStatus) -> Option<Value> {
    let meeting = |Meeting { opponent, generation, share }: &Meeting| {
        json!({
            "name": Some(opponent).filter(|name| !name.is_empty()),
            "generation": Some(generation).filter(|_| opponent.is_empty()),
            "elo": share.map(|share| Elo::of(share).to_json()),
        })
    };
    Some(champion(status)?.meetings.iter().map(meeting).collect())
}

/// A line for each whom the champion has played. Earlier leaders play too few games to be worth one,
/// unless they have won.
pub(crate) fn meetings_text(status: &JobStatus) -> Vec<String> {
    let Some(champion) = champion(status) else { return Vec::new() };
    let line = |whom: &str, kind, elo: Elo| {
        format!("Against {whom}, on {}: {elo}", plural(elo.games, kind))
    };
    let start =
        elo(status).filter(|elo| elo.games > 0).map(|elo| line("the start", "unseen game", elo));
    let other = |Meeting { opponent, generation, share }: &Meeting| {
        let (elo, leader) =
            (Elo::of((*share)?), format!("the leader of generation {}", count(*generation)));
        match opponent.is_empty() {
            true => champion.has_circled.then(|| line(&leader, "playoff game", elo)),
            false => Some(line(opponent, "unseen game", elo)),
        }
    };
    start.into_iter().chain(champion.meetings.iter().filter_map(other)).collect()
}

/// One set of weights that has played each of some others.
#[derive(Debug)]
pub struct Series {
    /// The problem's name and settings, or the objective's.
    pub subject: (String, Settings),
    /// That set, as the user gave it.
    pub name: String,
    /// At least one, each with that set's shares against it.
    pub opponents: Vec<Entrant>,
    /// Each game's seed and its file's name, if each game's scores are wanted.
    pub games: Option<Vec<(u64, Option<String>)>>,
    /// The test that ended it, if any.
    pub sprt: Option<Sprt>,
}

impl Series {
    /// A line for each opponent.
    pub fn to_text(&self) -> String {
        let line = |Entrant { name, tally, seconds }: &Entrant| {
            let (elo, percent) = (Elo::of(tally.score), 100.0 * tally.score.mean);
            let time = duration(*seconds);
            format!(
                "{} against {name}: {elo}, with {percent:.1}% of the points, in {time}",
                self.name
            )
        };
        let first = &self.opponents[0];
        let games = self.games.as_ref().map(|games| games_text(games, &self.opponents) + "\n");
        let verdict = self.sprt.map(|test| test.text(&self.name, &first.name));
        let lines = games.into_iter().chain([title(&self.subject, first)]);
        lines.chain(self.opponents.iter().map(line)).chain(verdict).collect::<Vec<_>>().join("\n")
    }

    /// The figures against the first opponent, with those against each inside them.
    pub fn to_json(&self) -> Value {
        let one = |opponent: &Entrant| {
            let mut json = opponent.to_json(self.games.is_some());
            json["elo"] = Elo::of(opponent.tally.score).to_json();
            json
        };
        let named = |opponent: &Entrant| {
            let mut json = one(opponent);
            json["name"] = opponent.name.clone().into();
            json
        };
        let mut json = one(&self.opponents[0]);
        json["opponents"] = self.opponents.iter().map(named).collect();
        self.games.iter().for_each(|games| json["instances"] = instances_json(games));
        self.sprt.iter().for_each(|test| test.write(&mut json));
        json
    }
}
