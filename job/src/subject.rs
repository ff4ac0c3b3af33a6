//! What a job trains: a built-in problem, or an objective.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use genitor_proto::{Gene, ensure};
use genitor_solvers::{
    Advice, Fitness, LoadError, Problem, SettingError, Settings, Weights, canonical_settings,
    find_problem, known_answer, player_answer, resolve_settings,
};

use crate::fault_at;
use crate::file::{Direction, JobFile, Preset};
use crate::genes;

/// The games of an objective's test, if its job does not say.
pub const OBJECTIVE_TEST_GAMES: u32 = 40;

pub(crate) struct Subject {
    pub(crate) problem: genitor_proto::Problem,
    /// Absent for an objective.
    pub(crate) fitness: Option<Box<dyn Fitness>>,
    pub(crate) genes: Vec<Gene>,
    pub(crate) minimise: bool,
    pub(crate) advice: Advice,
    /// On the genes whose start had to move.
    pub(crate) notes: Vec<String>,
}

impl Subject {
    pub(crate) fn of(job: &JobFile) -> Result<Self> {
        match (&job.problem, &job.objective) {
            (Some(problem), None) => built_in(problem, job),
            (None, Some(name)) => objective(name, job),
            _ => Err(fault_at(&["objective"], "a job names either a `problem` or an `objective`")),
        }
    }
}

/// A built-in problem as a job or survey names it.
pub fn describe_problem(problem: &Problem, settings: &Settings) -> Result<genitor_proto::Problem> {
    Ok(genitor_proto::Problem {
        name: problem.name.to_owned(),
        settings: settings.iter().map(|(key, value)| (key.to_owned(), value.to_owned())).collect(),
        known_answer: Some(known_answer(problem).map_err(|error| anyhow!(error))?),
        player_answer: Some(player_answer(problem, settings).map_err(|error| anyhow!(error))?),
        shipment: None,
    })
}

fn built_in(name: &str, job: &JobFile) -> Result<Subject> {
    let problem = find_problem(name).map_err(|cause| fault_at(&["problem"], cause))?;
    ensure(job.direction.is_none(), &["direction"], || {
        "`direction` is for an objective; a problem has its own".into()
    })?;
    let is_classic = job.preset.is_some_and(|Preset(preset)| preset.has_classic_settings());
    let implied = if is_classic { (problem.classic_settings)() } else { Default::default() };
    let given =
        implied.overridden_by(&canonical_settings(problem, &job.settings).map_err(bad_setting)?);
    let load =
        |start: &PathBuf| match Weights::load(problem, Some(&start.to_string_lossy()), &given) {
            Err(LoadError::Setting(error)) => Err(bad_setting(error)),
            Err(LoadError::NotFound(cause)) => Err(fault_at(&["start"], cause)),
            loaded => Ok(loaded?),
        };
    let start = job.start.as_ref().map(load).transpose()?;
    let settings = match &start {
        Some(start) => start.settings.clone(),
        None => resolve_settings(problem, &given).map_err(bad_setting)?,
    };
    let fitness = problem.fitness(&settings).map_err(bad_setting)?;
    let (mut genes, advice) = (fitness.genes(), fitness.advice());
    if is_classic {
        genes::make_classic(&mut genes, &advice.fixed_in_classic);
    }
    start.iter().for_each(|start| genes::start_from(&mut genes, &start.values));
    let (genes, notes) = genes::of_problem(&genes, &job.genes)?;
    let problem = describe_problem(problem, &settings)?;
    let minimise = fitness.minimises();
    Ok(Subject { problem, fitness: Some(fitness), genes, minimise, advice, notes })
}

fn objective(name: &str, job: &JobFile) -> Result<Subject> {
    ensure(find_problem(name).is_err(), &["objective"], || {
        format!("`{name}` is a built-in problem; choose another name")
    })?;
    let missing =
        || fault_at(&["objective"], "an objective needs `direction`: maximise or minimise");
    let minimise = job.direction.ok_or_else(missing)? == Direction::Minimise;
    let (genes, notes) = genes::of_objective(&job.genes, job.start.as_deref())?;
    let settings =
        job.settings.iter().map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
    let problem = genitor_proto::Problem { name: name.to_owned(), settings, ..Default::default() };
    // Nothing is known of its cost, so these are modest. Two games let the GA measure its noise.
    let mut advice = Advice::default();
    (advice.population, advice.generations) = (16, 60);
    (advice.games, advice.validation_games, advice.test_games) = (2, 2, OBJECTIVE_TEST_GAMES);
    Ok(Subject { problem, fitness: None, genes, minimise, advice, notes })
}

fn bad_setting(error: SettingError) -> anyhow::Error {
    fault_at(&["settings", &error.name], &error)
}
