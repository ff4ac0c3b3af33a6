//! What `genitor train` writes and prints when its job has finished.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use genitor_datasets::WeightsFile;
use genitor_proto::{Champion, JobStatus, Score};
use genitor_solvers::{Weights, find_problem, game_settings};
use serde_json::json;

use crate::export::weights_file;
use crate::interval::difference_text;
use crate::job::Job;
use crate::output::{
    self, count, duration, note, plural, print, print_json, save, score_json, table,
};
use crate::status::{ending_text, warnings};
use crate::survey::{Survey, Tally, Venue};

pub(super) struct Trained {
    status: JobStatus,
    champion: Champion,
    file: WeightsFile,
    out: Option<PathBuf>,
    baseline: Option<(&'static str, Tally)>,
}

impl Trained {
    /// Writes the weights, before anything else can go wrong.
    pub(super) fn new(status: JobStatus, out: Option<PathBuf>) -> Result<Self> {
        let champion = status.champion.clone().unwrap_or_default();
        let file = weights_file(status.job(), &champion);
        if let Some(out) = out.as_deref().filter(|out| *out != Path::new("-")) {
            save(out, &file.to_json())
                .context("the job is stored, and `genitor export` gives its weights")?;
        }
        Ok(Self { status, champion, file, out, baseline: None })
    }

    /// Plays the job's baseline on the champion's test games, if one is bundled for its settings.
    pub(super) async fn compare(mut self, job: &Job, threads: NonZeroUsize) -> Result<Self> {
        let (Some(set), Ok(problem)) = (job.baseline, find_problem(&self.file.problem)) else {
            return Ok(self);
        };
        let load = |settings| Weights::load(problem, Some(set), settings);
        let games_only = game_settings(problem, &self.file.settings);
        if let Ok(weights) = load(&self.file.settings).or_else(|_| load(&games_only)) {
            let survey =
                Survey { problem, instances: &self.champion.test_instances, files: &job.files };
            self.baseline = Some((set, survey.play(&weights, &Venue::Here(threads)).await?));
        }
        Ok(self)
    }

    /// `export` is the command that gives the weights, for when they were not written.
    pub(super) fn print(&self, as_json: bool, export: &str) -> Result<()> {
        warnings(&self.status).iter().for_each(|warning| note(format_args!("warning: {warning}")));
        match &self.out {
            _ if as_json => print_json(&self.to_json()),
            Some(out) if out == Path::new("-") => print(self.file.to_json()),
            Some(out) => {
                print(format_args!("{}\n\nThe weights are in {}", self.to_text(), out.display()))
            }
            None => print(format_args!("{}\n\n`{export}` prints the weights.", self.to_text())),
        }
    }

    fn to_text(&self) -> String {
        let test = self.champion.test.unwrap_or_default();
        let row = |name: &str, score: Score| {
            let deaths =
                if score.deaths > 0 { plural(score.deaths, "death") } else { String::new() };
            [format!("  {name}"), output::score(score), deaths]
        };
        let mut rows = vec![row("champion", test)];
        let mut difference = String::new();
        if let Some((set, tally)) = &self.baseline {
            rows.push(row(set, tally.score));
            let gap = Score::of_difference(&self.champion.test_scores, &tally.scores);
            difference = format!("\nChampion minus {set}, game by game: {}", difference_text(gap));
        }
        format!(
            "Finished after {}, {} games and {}{}.\n\nOn {} (mean ± standard error):\n{}{difference}",
            plural(self.status.generations(), "generation"),
            count(self.status.evaluations),
            duration(self.status.seconds),
            ending_text(self.status.ending()).map(|why| format!(": {why}")).unwrap_or_default(),
            plural(test.games, "unseen game"),
            table(rows),
        )
    }

    fn to_json(&self) -> serde_json::Value {
        let baseline = self
            .baseline
            .as_ref()
            .map(|(set, tally)| json!({ "name": set, "test": score_json(tally.score) }));
        json!({
            "name": self.file.job,
            "weights": self.file.weights,
            "generations": self.status.generations(),
            "evaluations": self.status.evaluations,
            "ending": self.status.ending().word(),
            "validation": self.champion.validation.map(score_json),
            "test": self.champion.test.map(score_json),
            "baseline": baseline,
        })
    }
}
