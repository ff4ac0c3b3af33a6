//! What a command line says of a job, which overrides its file.

use std::path::PathBuf;

use clap::Args;
use genitor_datasets::Arrays;
use genitor_proto::JobStatus;
use genitor_solvers::Settings;

use crate::file::{Files, JobFile, Order, Preset};

/// Each overrides the job file's key of its name. A command fills in those that clap skips.
#[derive(Clone, Debug, Default, Args)]
pub struct Flags {
    /// The budget: the most games that the job plays, validation and test included
    #[arg(long, value_name = "N")]
    pub evaluations: Option<u64>,
    /// The threads that the job is sized for, on all machines together [default: 8]
    #[arg(long, value_name = "N")]
    pub parallel: Option<u32>,
    /// The order in which children's results count [default: birth]
    #[arg(long, ignore_case = true)]
    pub order: Option<Order>,
    /// The algorithm [default: auto if the job uses anything that came with it, else adaptive]
    #[arg(long, ignore_case = true)]
    pub preset: Option<Preset>,
    /// Decides everything random in the job [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Chromosomes in the population
    #[arg(long, value_name = "N")]
    pub population: Option<u32>,
    /// Children in play at once
    #[arg(long, value_name = "N")]
    pub window: Option<u32>,
    /// Games that each child plays
    #[arg(long, value_name = "N")]
    pub games: Option<u32>,
    /// Stop after this many generations
    #[arg(long, value_name = "N")]
    pub generations: Option<u64>,
    /// Stop after this much training time
    #[arg(long, value_name = "S")]
    pub seconds: Option<f64>,
    /// Stop when the validation score is this good
    #[arg(long, value_name = "SCORE")]
    pub target: Option<f64>,
    /// Start from a weights file, a bundled set or a job's champion, in place of the genes' starts
    #[arg(long, value_name = "W")]
    pub start: Option<PathBuf>,
    /// Begin with an earlier job's champion, and with what it learnt about each gene's scale
    #[arg(long, value_name = "NAME", conflicts_with = "start")]
    pub from: Option<String>,
    /// Learn from earlier trials, at no cost to the budget: `genitor trials --csv`, or Optuna's CSV
    #[arg(long, value_name = "EARLIER.csv")]
    pub trials: Option<PathBuf>,
    /// Train on these files, or folders of them; an objective's are split among the stages
    #[arg(long, value_name = "PATH", num_args = 1..)]
    pub files: Vec<PathBuf>,
    /// The job's name.
    #[arg(skip)]
    pub name: Option<String>,
    /// The problem's settings.
    #[arg(skip)]
    pub settings: Settings,
    /// Whether `--command` runs the objective.
    #[arg(skip)]
    pub has_command: bool,
    /// Whether a program asks for its trials, and tells their results.
    #[arg(skip)]
    pub is_told: bool,
    /// The job that `from` or `start` [names](crate::Job::mention), if there is one.
    #[arg(skip)]
    pub earlier: Option<(JobStatus, Arrays)>,
    /// Files to test on, in place of all the job's own.
    #[arg(skip)]
    pub only_test_files: Vec<PathBuf>,
}

impl Flags {
    /// Returns the keys that they give, but for settings. A fault in those is not the file's.
    pub(crate) fn lay_over(&self, job: &mut JobFile) -> Vec<&'static str> {
        if self.start.is_some() || self.from.is_some() {
            (job.start, job.from) = (None, None);
        }
        job.is_start_a_flag = self.start.is_some();
        job.earlier.clone_from(&self.earlier);
        let names = self.settings.iter().map(|(name, _)| name.to_owned());
        job.undeclared = names.filter(|name| !job.settings.has(name)).collect();
        let given = [
            (!self.files.is_empty()).then_some("files"),
            lay("evaluations", &self.evaluations, &mut job.evaluations),
            lay("parallel", &self.parallel, &mut job.parallel),
            lay("order", &self.order, &mut job.order),
            lay("preset", &self.preset, &mut job.preset),
            lay("seed", &self.seed, &mut job.seed),
            lay("population", &self.population, &mut job.population),
            lay("window", &self.window, &mut job.window),
            lay("games", &self.games, &mut job.games),
            lay("generations", &self.generations, &mut job.generations),
            lay("seconds", &self.seconds, &mut job.seconds),
            lay("target", &self.target, &mut job.target),
            lay("start", &self.start, &mut job.start),
            lay("from", &self.from, &mut job.from),
            lay("trials", &self.trials, &mut job.trials),
            lay("name", &self.name, &mut job.name),
        ];
        job.settings = job.settings.overridden_by(&self.settings);
        job.has_command = self.has_command;
        job.is_told = self.is_told;
        if !self.files.is_empty() {
            job.files.training.clone_from(&self.files);
        }
        if !self.only_test_files.is_empty() {
            job.files = Files { test: self.only_test_files.clone(), ..Files::default() };
            job.test_games = None;
        }
        given.into_iter().flatten().collect()
    }
}

/// Puts a flag in the place of the `value` at `key`, and returns the key, if the flag is given.
fn lay<'a, T: Clone>(key: &'a str, flag: &Option<T>, value: &mut Option<T>) -> Option<&'a str> {
    *value = Some(flag.clone()?);
    Some(key)
}
