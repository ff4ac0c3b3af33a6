//! What `genitor train` prints when its job has finished.

use genitor_datasets::{Arrays, Weight, count, plural};
use genitor_proto::{Champion, Explanation, Games, JobStatus, Score, values};
use serde_json::Value;

use crate::arrays::{pictures_text, shaped_name, summary_of, summary_text};
use crate::challenge::{challenge_text, waiting_challenger, winner};
use crate::comparison::{baseline, is_exact, verdict_text};
use crate::export::values_json;
use crate::importance::{importance_json, importance_text};
use crate::matches::meetings_text;
use crate::scores::{front_text, score_rows};
use crate::statistics::difference_text;
use crate::status::{ending_text, status_json};
use crate::text::{self, duration, table, value};
use crate::warnings::warnings;

/// Of a job with more than twice as many free genes, only this many are shown.
const GENES_SHOWN: usize = 20;

/// The members of a front that are shown.
const MEMBERS_SHOWN: usize = 15;

/// All that is known of a job that has finished.
#[derive(Debug, Default)]
pub struct Answer {
    /// Its champion holds the start's score too, whoever played it.
    pub status: JobStatus,
    /// Those that the status names.
    pub arrays: Arrays,
    /// Which genes matter.
    pub explanation: Option<Explanation>,
    /// The command line that runs the objective with the champion's values.
    pub command: Option<String>,
    /// Whether the objective now answers differently than when the job ran.
    pub is_stale: bool,
}

impl Answer {
    /// The weights that stand for the job, and their scores.
    pub fn champion(&self) -> Champion {
        self.status.champion.clone().unwrap_or_default()
    }

    /// For people.
    pub fn to_text(&self) -> String {
        let ending = format!(
            "Finished after {}, {} games and {}{}.",
            plural(self.status.generations(), "generation"),
            count(self.status.evaluations),
            duration(self.status.seconds),
            ending_text(self.status.ending()).map(|why| format!(": {why}")).unwrap_or_default(),
        );
        let importance = self.explanation.as_ref().map(|e| importance_text(self.status.job(), e));
        let command = self.command.as_ref().map(|line| format!("The command to use:\n  {line}"));
        let scores = score_rows(&self.status)
            .into_iter()
            .map(|[name, score, goal]| [format!("  {name}"), score, goal]);
        let scores = Some(table(scores)).filter(|table| !table.is_empty());
        let scores = scores.map(|table| format!("The champion's scores:\n{table}"));
        let parts = match front_text(&self.status, MEMBERS_SHOWN) {
            Some(front) => vec![Some(front), scores],
            None => vec![Some(self.genes_text()), importance, Some(self.test_text()), scores],
        };
        let parts = [Some(ending)].into_iter().chain(parts).chain([command]);
        parts.flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
    }

    /// The tuned values, beside the starting ones.
    fn genes_text(&self) -> String {
        let spec = self.status.job();
        let genes = &spec.genes;
        let mut places: Vec<_> =
            (0..genes.len()).filter(|&at| genes[at].min < genes[at].max).collect();
        let mut more = String::new();
        if places.len() > 2 * GENES_SHOWN {
            let effects = || self.explanation.iter().flat_map(|explanation| &explanation.effects);
            let rank = |at| effects().position(|e| e.gene as usize == at).unwrap_or(usize::MAX);
            places.sort_by_cached_key(|&at| rank(at));
            more = format!("\n  and {} more", places.split_off(GENES_SHOWN).len());
        }
        let starts = spec.start().map(|start| values(genes, &start)).unwrap_or_else(|| {
            genes.iter().map(|gene| gene.start.map(|start| gene.value(start))).collect()
        });
        let has_start = places.iter().any(|&at| starts[at].is_some());
        let challenger = waiting_challenger(&self.status).map(|challenger| &challenger.weights);
        let weights = challenger.cloned().unwrap_or(self.champion().weights);
        let tuned = values(genes, &weights);
        let text = |at: usize, values: &[Option<Weight>]| {
            let id = values[at].as_ref().and_then(Weight::number);
            let array = id.and_then(|id| summary_of(&self.status, &genes[at], id));
            array.map_or_else(|| value(values[at].as_ref()), summary_text)
        };
        let heading = if challenger.is_some() { "challenger" } else { "tuned" };
        let row = |name: &str, start: String, tuned: String| {
            [Some(format!("  {name}")), has_start.then_some(start), Some(tuned)]
                .into_iter()
                .flatten()
        };
        let rows = places
            .iter()
            .map(|&at| row(&shaped_name(&genes[at]), text(at, &starts), text(at, &tuned)));
        let rows = table([row("gene", "start".into(), heading.into())].into_iter().chain(rows));
        [vec![rows + &more], pictures_text(&self.status, &weights)].concat().join("\n\n")
    }

    fn test_text(&self) -> String {
        let status = &self.status;
        let scores = if status.job().matches.is_some() {
            meetings_text(status)
        } else {
            vec![self.scores_text()]
        };
        let lines = scores.into_iter().chain(verdict_text(status).map(str::to_owned));
        lines.chain(challenge_text(status)).collect::<Vec<_>>().join("\n")
    }

    fn scores_text(&self) -> String {
        let champion = self.champion();
        let test = champion.test.unwrap_or_default();
        let row = |name: &str, score: Score| {
            let deaths =
                if score.deaths > 0 { plural(score.deaths, "death") } else { String::new() };
            let score = match score.mean {
                mean if mean.is_nan() => "failed".to_owned(),
                mean if is_exact(&self.status) => text::number(mean),
                _ => text::score(score),
            };
            [format!("  {name}"), score, deaths]
        };
        let is_start = winner(&self.status) == Some("start");
        let start =
            champion.start.zip(champion.gain).filter(|_| !is_start).map(|scores| ("start", scores));
        let baseline =
            baseline(&self.status).and_then(|set| Some((&*set.name, set.score.zip(set.gain)?)));
        let rivals = || start.into_iter().chain(baseline);
        let rows = [row("champion", test)]
            .into_iter()
            .chain(rivals().map(|(name, (score, _))| row(name, score)));
        let heading = match is_exact(&self.status) {
            true => "The scores, which have no noise".to_owned(),
            false => format!("On {} (mean ± standard error)", plural(test.games, "unseen game")),
        };
        let mut text = format!("{heading}:\n{}", table(rows));
        for (name, (_, gain)) in rivals().filter(|(_, (_, gain))| !gain.mean.is_nan()) {
            let is_whole = gain.games as usize == champion.test_scores.len();
            let shared = match is_whole || is_exact(&self.status) {
                true => String::new(),
                false => format!(", on the {} that both finished", plural(gain.games, "game")),
            };
            text += &format!(
                "\nChampion minus {name}, game by game: {}{shared}",
                difference_text(gain)
            );
        }
        text
    }

    /// For programs.
    pub fn to_json(&self) -> Value {
        let spec = self.status.job();
        let explanation = self.explanation.clone().unwrap_or_default();
        // The rest of a warning depends on which task happened to fail last.
        let warnings = warnings(&self.status);
        let warnings: Vec<_> = warnings.iter().filter_map(|text| text.lines().next()).collect();
        let (mut form, champion) = (status_json(&self.status), self.champion());
        if spec.has_arrays() {
            form["weights"] = values_json(spec, &champion.weights, &self.arrays);
            // Where it has won, the same million numbers would be printed twice.
            if let Some(challenger) = waiting_challenger(&self.status) {
                form["challenger"]["weights"] =
                    values_json(spec, &challenger.weights, &self.arrays);
            }
        }
        let keys =
            ["name", "weights", "generations", "evaluations", "ending", "validation", "test"];
        let mut json: Value = keys.into_iter().map(|key| (key, form[key].take())).collect();
        json["baseline"] = form["baseline"].clone();
        json["invalid"] = self.status.invalid.into();
        json["importance"] = importance_json(spec, &explanation);
        json["importance_note"] = explanation.note.into();
        json["stale"] = self.is_stale.into();
        json["warnings"] = warnings.into();
        if champion.start.zip(champion.gain).is_some() {
            ["start", "gain", "verdict"].iter().for_each(|key| json[key] = form[key].clone());
        }
        for key in ["champion", "challenger", "games_to_settle"] {
            json[key] = form[key].clone();
        }
        if spec.matches.is_some() {
            ["elo", "opponents"].iter().for_each(|key| json[key] = form[key].clone());
        }
        for key in ["scores", "stderrs", "keeps_limits", "front"]
            .iter()
            .filter(|key| !form[**key].is_null())
        {
            json[key] = form[key].clone();
        }
        if let Some(command) = &self.command {
            json["command"] = command.as_str().into();
        }
        if spec.files().next().is_some() {
            let stages = ["training", "validation", "test"].into_iter().zip(spec.stages());
            let names =
                |games: &Games| games.files.iter().map(|f| f.name.as_str()).collect::<Value>();
            json["files"] = stages.map(|(stage, (_, games))| (stage, names(games))).collect();
        }
        json
    }
}
