//! Gathering what there is to say of a job that has finished.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use genitor_datasets::{Arrays, WeightsFile};
use genitor_job::Job;
use genitor_proto::{Findings, JobStatus, Rival};
use genitor_results::{Answer, Format, Tally, front, waiting_challenger, warnings, weights_file};
use genitor_solvers::{Problem, Weights, find_problem, game_settings};

use crate::client::Place;
use crate::output::{note, plural, print, print_json, save, warn};
use crate::survey::{Crew, Survey, Venue};

pub(super) struct Trained {
    pub(super) answer: Answer,
    weights: WeightsFile,
    out: Option<PathBuf>,
}

impl Trained {
    /// Writes the weights, before anything else can go wrong.
    pub(super) fn new(
        (status, arrays): (JobStatus, Arrays),
        out: Option<PathBuf>,
        is_stale: bool,
    ) -> Result<Self> {
        let answer = Answer { status, arrays, is_stale, ..Answer::default() };
        let weights = weights_file(answer.status.job(), &answer.champion(), &answer.arrays);
        if let Some(out) = out.as_deref().filter(|out| *out != Path::new("-")) {
            (Format::for_file(out).render)(&weights)
                .map_err(anyhow::Error::msg)
                .and_then(|content| save(out, &content))
                .context("the job is stored, and `genitor export` gives its weights")?;
        }
        Ok(Self { answer, weights, out })
    }

    /// Plays what the job itself has not, and stores that with it. `arguments` are those with which
    /// `evaluate` would play its objective.
    pub(super) async fn complete(
        &mut self,
        job: &Job,
        crew: Crew<'_>,
        threads: NonZeroUsize,
        arguments: Option<String>,
    ) -> Result<()> {
        let status = &self.answer.status;
        let name = status.job().name.clone();
        let mut findings = Findings { arguments, ..status.blank_findings() };
        match find_problem(job.spec.problem_name()) {
            Ok(problem) => self.play_rivals(problem, job, threads, &mut findings).await?,
            Err(_) => findings.start = self.play_start(crew).await,
        }
        match crew.client.explanation(&name).await {
            Ok(explanation) => self.answer.explanation = explanation,
            Err(error) => warn(format_args!("cannot tell which genes matter: {error}")),
        }
        if let Err(error) = crew.client.annotate(&name, findings.clone()).await {
            warn(format_args!("cannot store the comparisons with the job: {error}"));
        }
        self.answer.status.annotate(findings);
        Ok(())
    }

    /// Has workers play an objective's start on the champion's test games.
    async fn play_start(&self, crew: Crew<'_>) -> Option<Rival> {
        let start = self.unplayed_start().filter(|_| !self.answer.is_stale)?;
        let instances = self.answer.champion().test_instances;
        note(format_args!("Playing the start on {}.", plural(instances.len() as u64, "test game")));
        let played =
            crew.try_play(self.answer.status.job(), &start, &self.answer.arrays, &instances).await;
        if played.is_none() {
            note("No worker is left to play it; `genitor evaluate` compares the two.");
        }
        self.as_start(played?)
    }

    /// Plays a problem's start and baseline on the champion's test games, on this machine.
    async fn play_rivals(
        &self,
        problem: &'static Problem,
        job: &Job,
        threads: NonZeroUsize,
        findings: &mut Findings,
    ) -> Result<()> {
        let champion = self.answer.champion();
        let settings = self.answer.status.job().settings();
        let survey = Survey { problem, instances: &champion.test_instances, files: &job.files };
        let venue = Venue::Here(threads);
        if let Some(start) = self.unplayed_start() {
            findings.start =
                self.as_start(survey.play(&settings, &start, &job.arrays, &venue).await);
        }
        let Some(set) = job.baseline else { return Ok(()) };
        let load = |settings| Weights::load(problem, Some(set), settings);
        let games_only = game_settings(problem, &settings);
        if let Ok(weights) = load(&settings).or_else(|_| load(&games_only)) {
            let tally =
                survey.play(&weights.settings, &weights.values, &weights.arrays, &venue).await?;
            findings.baseline = Some(tally.as_rival(set, &champion));
        }
        Ok(())
    }

    /// `place` is where the job is kept, for the commands that give its weights.
    pub(super) fn print(&self, as_json: bool, place: &Place) -> Result<()> {
        let Self { answer, weights, out } = self;
        let command = |verb| place.command(verb, &answer.status.job().name);
        // Workers' doubts were shown as they came.
        let is_new = |warning: &String| !answer.status.doubts.contains(warning);
        warnings(&answer.status).into_iter().filter(is_new).for_each(warn);
        let last_line = match out {
            _ if as_json => return print_json(&answer.to_json()),
            Some(out) if out == Path::new("-") => return print(weights.to_json()),
            Some(out) => format!("The weights are in {}", out.display()),
            None => format!("`{}` prints the weights.", command("export")),
        };
        let challenger = waiting_challenger(&answer.status)
            .map(|_| format!("\n`{}` prints the challenger's.", command("export --challenger")));
        let members = front(&answer.status).filter(|members| !members.is_empty()).map(|_| {
            let (list, export) = (command("front"), command("export --member N"));
            format!("\n`{list}` lists every member, and `{export}` prints one.")
        });
        print(format_args!(
            "{}\n\n{last_line}{}",
            answer.to_text(),
            challenger.or(members).unwrap_or_default()
        ))
    }

    /// The start, if the job has one and its preset does not test it.
    fn unplayed_start(&self) -> Option<Vec<f64>> {
        let spec = self.answer.status.job();
        spec.start().filter(|_| !spec.sizes_itself())
    }

    fn as_start(&self, played: Result<Tally>) -> Option<Rival> {
        let played =
            played.inspect_err(|error| warn(format!("the start could not be played: {error}")));
        Some(played.ok()?.as_rival("start", &self.answer.champion()))
    }
}
