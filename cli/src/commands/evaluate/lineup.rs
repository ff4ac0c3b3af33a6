//! From the names of some weights to their values, for one problem or objective.

use std::path::Path;

use anyhow::Result;
use genitor_datasets::Arrays;
use genitor_job::{Flags, Job, is_job_file, typed_weight};
use genitor_proto::{Batch, JobSpec};
use genitor_solvers::{LoadError, Problem, Settings, Weights, find_problem, game_settings};

use super::arena::Games;
use crate::failure::usage;
use crate::options::problem;
use crate::output::note;
use crate::weights::{load_job, loadable};

/// The word for a job's start, wherever weights are named.
const START: &str = "start";

/// Weights, by the name that they were given.
#[derive(Clone)]
pub(super) struct Entry {
    pub(super) name: String,
    /// Those of a built-in problem may choose its player.
    pub(super) settings: Settings,
    pub(super) weights: Vec<f64>,
    /// Empty, unless it plays matches.
    pub(super) opponent: Vec<f64>,
}

impl Entry {
    fn new(name: &str, settings: Settings, weights: Vec<f64>) -> Self {
        Self { name: name.to_owned(), settings, weights, opponent: Vec::new() }
    }

    pub(super) fn players(&self) -> Batch {
        Batch::of(self.weights.clone(), self.opponent.clone())
    }
}

/// What is played.
pub(super) enum Subject {
    /// A job file may give its settings and files.
    BuiltIn(&'static Problem, Option<Job>),
    Objective(Job),
}

pub(super) struct Lineup {
    pub(super) played: Subject,
    /// Its name and settings, to be shown.
    pub(super) subject: (String, Settings),
    pub(super) minimise: bool,
    /// Whether it is known to have no noise.
    pub(super) is_exact: bool,
    pub(super) has_matches: bool,
    pub(super) entries: Vec<Entry>,
    /// Those that the entries name, and the start.
    pub(super) arrays: Arrays,
}

/// A `W` as it was typed, and as it is loaded.
struct Named<'a> {
    typed: &'a str,
    /// Absent for the start.
    loadable: Option<String>,
}

impl Lineup {
    pub(super) async fn load(games: &Games, names: &[String]) -> Result<Self> {
        let mut given = games.sets.settings();
        let flags = |settings: &Settings| Flags {
            settings: settings.clone(),
            has_command: games.program.has_command(),
            only_test_files: games.files.clone(),
            ..Flags::default()
        };
        let load =
            async |settings: &Settings| load_job(&games.what, flags(settings), &games.place).await;
        let mut job = if is_job_file(&games.what) { Some(load(&given).await?) } else { None };
        // What `--set` gives for an objective's gene is no setting.
        let mut overrides = Vec::new();
        if let Some(first) = job.as_ref().filter(|job| !job.undeclared.is_empty()) {
            for (name, text) in
                given.iter().filter(|(name, _)| first.undeclared.iter().any(|new| new == name))
            {
                let weight = typed_weight(&first.spec.genes, name, text).transpose();
                let weight = weight.map_err(|cause| usage(format!("--set {name}: {cause}")))?;
                overrides.extend(weight.map(|weight| (name.to_owned(), weight)));
            }
            given = given
                .iter()
                .filter(|(name, _)| overrides.iter().all(|(gene, _)| gene != name))
                .collect();
            job = Some(load(&given).await?);
        }
        let problem = match &job {
            Some(job) => find_problem(job.spec.problem_name()).ok(),
            None => Some(problem(&games.what)?),
        };
        let mut named = Vec::new();
        for typed in names {
            let loadable = if is_start(typed) {
                None
            } else {
                Some(loadable(typed, problem, &games.place).await?)
            };
            named.push(Named { typed, loadable });
        }
        if named.is_empty() && job.is_some() {
            named.push(Named { typed: START, loadable: None });
        }
        match (problem, job) {
            (Some(problem), job) => Self::of_problem(problem, job, &given, &named),
            (None, job) => {
                let job = job.expect("only a job file names an objective");
                Self::of_objective(
                    job,
                    &named,
                    overrides.into_iter().map(|(_, weight)| weight).collect(),
                )
            }
        }
    }

    /// The first entry against each of the others, by their names. If there are none, it faces the start.
    pub(super) fn matches(&self) -> Result<Vec<Entry>> {
        let first = &self.entries[0];
        let facing =
            |name: &str, opponent| Entry { name: name.to_owned(), opponent, ..first.clone() };
        if self.entries.len() > 1 {
            let others = self.entries[1..].iter();
            return Ok(others.map(|other| facing(&other.name, other.weights.clone())).collect());
        }
        if is_start(&first.name) {
            return Err(usage(
                "a match has two players; give --weights for one to face the start, or twice",
            ));
        }
        let start = match &self.played {
            Subject::Objective(job) | Subject::BuiltIn(_, Some(job)) => start_of(&job.spec)?,
            Subject::BuiltIn(problem, None) => {
                start_of(&default_job(problem, first.settings.clone())?.spec)?
            }
        };
        Ok(vec![facing(START, start)])
    }

    /// Each of `overrides` is a gene's place, and its weight in every set.
    fn of_objective(job: Job, named: &[Named<'_>], overrides: Vec<(usize, f64)>) -> Result<Self> {
        let spec = &job.spec;
        let mut arrays = job.arrays.clone();
        let entry = |named: &Named<'_>| {
            let mut weights = named
                .loadable
                .as_ref()
                .map_or_else(|| start_of(spec), |name| read(&job, name, &mut arrays))?;
            overrides.iter().for_each(|&(place, weight)| weights[place] = weight);
            Ok(Entry::new(named.typed, spec.settings(), weights))
        };
        let mut shown = spec.settings();
        for &(place, weight) in &overrides {
            shown.set(&spec.genes[place].name, spec.genes[place].value(weight).to_plain());
        }
        Ok(Self {
            entries: named.iter().map(entry).collect::<Result<_>>()?,
            arrays,
            subject: (spec.problem_name().to_owned(), shown),
            minimise: spec.minimise,
            is_exact: spec.noisy == Some(false),
            has_matches: spec.matches.is_some(),
            played: Subject::Objective(job),
        })
    }

    fn of_problem(
        problem: &'static Problem,
        job: Option<Job>,
        given: &Settings,
        named: &[Named<'_>],
    ) -> Result<Self> {
        let mut arrays = job.as_ref().map(|job| job.arrays.clone()).unwrap_or_default();
        let entries = entries_for(problem, job.as_ref(), given, named, &mut arrays)?;
        let fitness = problem.fitness(&entries[0].settings)?;
        Ok(Self {
            subject: (problem.name.to_owned(), game_settings(problem, &entries[0].settings)),
            minimise: fitness.minimises(),
            // One test game is advised only where all games are the same.
            is_exact: fitness.advice().test_games == 1,
            has_matches: job
                .as_ref()
                .map_or(fitness.advice().matches, |job| job.spec.matches.is_some()),
            entries,
            arrays,
            played: Subject::BuiltIn(problem, job),
        })
    }
}

/// All sets must play the same games, so a file's settings apply to all, an earlier file's before a
/// later one's. Each keeps those that select its genes.
fn entries_for(
    problem: &Problem,
    job: Option<&Job>,
    given: &Settings,
    named: &[Named<'_>],
    arrays: &mut Arrays,
) -> Result<Vec<Entry>> {
    let given = job.map_or_else(|| given.clone(), |job| job.spec.settings());
    let load = |name: &str, settings: &Settings| Weights::load(problem, Some(name), settings);
    let take = |loaded: Weights, arrays: &mut Arrays| {
        arrays.extend(loaded.arrays);
        (loaded.settings, loaded.values)
    };
    if named.is_empty() {
        let (settings, weights) = take(Weights::load(problem, None, &given)?, arrays);
        return Ok(vec![Entry::new("bundled", settings, weights)]);
    }
    let others = || named.iter().filter_map(|named| named.loadable.as_deref());
    let mut shared = Settings::default();
    // A job file has given every setting.
    for name in
        others().rev().filter(|name| job.is_none() && Weights::bundled_set(problem, name).is_none())
    {
        shared = shared.overridden_by(&game_settings(problem, &load(name, &given)?.settings));
    }
    let shared = shared.overridden_by(&given);
    let entry = |named: &Named<'_>| {
        let (settings, weights) = match (&named.loadable, job) {
            (Some(name), _) => match (load(name, &shared), job) {
                // It may only have other genes.
                (Err(LoadError::File(_)), Some(job)) => {
                    (job.spec.settings(), read(job, name, arrays)?)
                }
                (loaded, _) => take(loaded?, arrays),
            },
            (None, Some(job)) => (job.spec.settings(), start_of(&job.spec)?),
            (None, None) => {
                // The start of the player that it is compared with.
                let other = others().next().map(|other| load(other, &shared)).transpose()?;
                let Job { spec, arrays: starts, .. } = default_job(
                    problem,
                    other.map_or_else(|| shared.clone(), |other| other.settings),
                )?;
                arrays.extend(starts);
                (spec.settings(), start_of(&spec)?)
            }
        };
        Ok(Entry::new(named.typed, settings, weights))
    };
    named.iter().map(entry).collect()
}

/// The job that `genitor train` would make of a problem with these settings.
pub(super) fn default_job(problem: &Problem, settings: Settings) -> Result<Job> {
    Job::load(problem.name, &Flags { settings, ..Flags::default() })
}

fn read(job: &Job, name: &str, arrays: &mut Arrays) -> Result<Vec<f64>> {
    let (weights, notes) = job.read_weights(Path::new(name), arrays)?;
    notes.iter().for_each(note);
    Ok(weights)
}

/// A file of that name comes first.
fn is_start(name: &str) -> bool {
    name.eq_ignore_ascii_case(START) && !Path::new(name).is_file()
}

fn start_of(spec: &JobSpec) -> Result<Vec<f64>> {
    spec.start().ok_or_else(|| {
        let open = spec.genes.iter().find(|gene| gene.start.is_none() && gene.min < gene.max);
        let name = open.map_or("", |gene| &gene.name);
        usage(format!("there is no start to play, as gene `{name}` has none; give --weights W"))
    })
}
