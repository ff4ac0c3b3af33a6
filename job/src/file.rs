//! The job file as it is written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use clap::ValueEnum;
use clap::builder::PossibleValue;
use genitor_datasets::Arrays;
use genitor_proto::JobStatus;
use genitor_solvers::Settings;
use genitor_study::PRESETS;
use serde::Deserialize;

use crate::entry::GeneEntry;
use crate::goals::ScoreEntry;
use crate::word::word;

/// One of the catalogue's presets, as a flag or a key gives it.
#[derive(Clone, Copy, Debug)]
pub struct Preset(pub(crate) &'static genitor_study::Preset);

impl ValueEnum for Preset {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<Preset>> = LazyLock::new(|| PRESETS.iter().map(Preset).collect());
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.0.name).help(self.0.about))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Direction {
    #[value(alias = "maximize")]
    Maximise,
    #[value(alias = "minimize")]
    Minimise,
}

/// The order in which children's results count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Order {
    /// One job and one seed give one result
    Birth,
    /// No thread waits for another, and two runs differ
    Arrival,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum OnFailure {
    Worst,
    Stop,
}

/// Users' own instances: files, or folders of them.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Files {
    pub training: Vec<PathBuf>,
    pub validation: Vec<PathBuf>,
    pub test: Vec<PathBuf>,
}

/// Every key of a job file; `docs/jobs.md` explains them.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[allow(missing_docs)]
pub struct JobFile {
    /// Checked when the file is parsed.
    #[serde(rename = "format")]
    pub _format: Option<u32>,
    pub problem: Option<String>,
    pub objective: Option<String>,
    #[serde(deserialize_with = "word")]
    pub direction: Option<Direction>,
    pub matches: Option<bool>,
    pub both_sides: Option<bool>,
    pub opponents: Vec<PathBuf>,
    pub name: Option<String>,
    #[serde(deserialize_with = "word")]
    pub preset: Option<Preset>,
    pub seed: Option<u64>,
    pub evaluations: Option<u64>,
    pub parallel: Option<u32>,
    #[serde(deserialize_with = "word")]
    pub order: Option<Order>,
    pub noisy: Option<bool>,
    #[serde(deserialize_with = "word")]
    pub on_failure: Option<OnFailure>,
    pub population: Option<u32>,
    pub window: Option<u32>,
    pub mutation: Option<f64>,
    pub start: Option<PathBuf>,
    pub from: Option<String>,
    pub trials: Option<PathBuf>,
    pub games: Option<u32>,
    pub validation_games: Option<u32>,
    pub test_games: Option<u32>,
    pub generations: Option<u64>,
    pub seconds: Option<f64>,
    pub target: Option<f64>,
    pub convergence: Option<f64>,
    pub task_seconds: Option<f64>,
    pub retries: Option<u32>,
    pub settings: Settings,
    pub genes: BTreeMap<String, GeneEntry>,
    pub scores: BTreeMap<String, ScoreEntry>,
    pub files: Files,
    /// Whether a program asks for its trials, and tells their results.
    #[serde(skip)]
    pub is_told: bool,
    /// Whether `--command` runs the objective.
    #[serde(skip)]
    pub has_command: bool,
    /// Whether `start` came from a flag, and so comes before the genes' own.
    #[serde(skip)]
    pub is_start_a_flag: bool,
    /// The job that `from` or `start` names, with its arrays.
    #[serde(skip)]
    pub earlier: Option<(JobStatus, Arrays)>,
    /// Where the paths of its arrays' starts begin.
    #[serde(skip)]
    pub folder: PathBuf,
    /// The keys of `[genes]` as they are written.
    #[serde(skip)]
    pub declared_order: Vec<String>,
    /// Those of `[scores]`.
    #[serde(skip)]
    pub score_order: Vec<String>,
    /// The settings that only `--set` gives.
    #[serde(skip)]
    pub undeclared: Vec<String>,
}

impl JobFile {
    /// The newest version of the format that this release reads.
    pub(crate) const FORMAT: u32 = 1;
    /// The most bytes in a job file.
    pub const SIZE_LIMIT: usize = 1 << 20;

    /// Whether it says anything that came with `auto`.
    pub(crate) fn implies_auto(&self) -> bool {
        self.preset.is_some_and(|Preset(preset)| preset.sizes_itself())
            || self.evaluations.is_some()
            || self.parallel.is_some()
            || self.order.is_some()
            || self.noisy.is_some()
            || self.on_failure.is_some()
            || self.matches == Some(true)
            || self.has_command
            || self.from.is_some()
            || self.trials.is_some()
            || self.is_told
            || !self.scores.is_empty()
            || self.genes.values().any(GeneEntry::needs_auto)
    }

    /// Makes its paths start from `folder`. A `start` or an opponent that is no file there stays as it
    /// is, since it may name a bundled set or a job.
    pub(crate) fn relative_to(mut self, folder: &Path) -> Self {
        let Files { training, validation, test } = &mut self.files;
        let is_path =
            |start: &&mut PathBuf| start.extension().is_some() || folder.join(start).is_file();
        for path in training
            .iter_mut()
            .chain(validation)
            .chain(test)
            .chain(&mut self.trials)
            .chain(self.start.iter_mut().chain(&mut self.opponents).filter(is_path))
        {
            *path = folder.join(&path);
        }
        Self { folder: folder.to_owned(), ..self }
    }
}
