//! What `genitor evaluate` prints.

use std::time::Instant;

use anyhow::Result;
use genitor_proto::Score;
use genitor_solvers::Settings;
use serde_json::{Value, json};

use crate::interval::{confidence_interval, difference_text};
use crate::output::{self, count, duration, plural, score_json, table};
use crate::survey::Tally;

/// One set of weights that has played.
pub(super) struct Entrant {
    pub(super) name: String,
    pub(super) tally: Tally,
    seconds: f64,
}

impl Entrant {
    pub(super) async fn timed(
        name: &str,
        play: impl Future<Output = Result<Tally>>,
    ) -> Result<Self> {
        let began = Instant::now();
        let tally = play.await?;
        Ok(Self { name: name.to_owned(), tally, seconds: began.elapsed().as_secs_f64() })
    }
}

pub(super) fn to_text(problem: &str, settings: &Settings, entrants: &[Entrant]) -> String {
    let row = |Entrant { name, tally, seconds }: &Entrant| {
        let deaths = count(tally.score.deaths.into());
        [
            name.clone(),
            output::score(tally.score),
            deaths,
            count(tally.steps),
            duration(*seconds),
            count((tally.steps as f64 / seconds) as u64),
        ]
    };
    let heading = ["weights", "mean ± standard error", "deaths", "steps", "time", "steps/s"]
        .map(String::from);
    let games = plural(entrants[0].tally.scores.len() as u64, "game");
    let mut text = format!("{problem} on {games} ({settings})\n\n").replace(" ()\n", "\n");
    text += &table([heading].into_iter().chain(entrants.iter().map(row)));
    if let [first, second] = entrants {
        let difference = Score::of_difference(&first.tally.scores, &second.tally.scores);
        text += &format!(
            "\n\n{} minus {}, game by game: {}",
            first.name,
            second.name,
            difference_text(difference)
        );
    }
    text
}

pub(super) fn to_json(entrants: &[Entrant]) -> Value {
    let one = |entrant: &Entrant| {
        let mut json = score_json(entrant.tally.score);
        (json["steps"], json["seconds"]) = (entrant.tally.steps.into(), entrant.seconds.into());
        json["failed"] = entrant.tally.failed.into();
        json
    };
    let mut json = one(&entrants[0]);
    if let [first, second] = entrants {
        let difference = Score::of_difference(&first.tally.scores, &second.tally.scores);
        let (low, high) = confidence_interval(difference).unzip();
        json["second"] = one(second);
        json["difference"] = json!({ "mean": difference.mean, "stderr": difference.stderr, "low": low, "high": high });
    }
    json
}
