//! What a job trains: a built-in problem, or an objective.

use anyhow::{Result, anyhow};
use genitor_datasets::Arrays;
use genitor_proto::{Gene, Goal, ensure};
use genitor_solvers::{
    Advice, Fitness, LoadError, Problem, SettingError, Settings, Weights, canonical_settings,
    find_problem, known_answer, player_answer, resolve_settings,
};

use crate::fault_at;
use crate::file::{Direction, JobFile, Preset};
use crate::genes::{self, Genes};
use crate::start::Start;
use crate::values::Given;

/// The games of an objective's test, if its job does not say.
pub const OBJECTIVE_TEST_GAMES: u32 = 40;

pub(crate) struct Subject {
    pub(crate) problem: genitor_proto::Problem,
    /// Absent for an objective.
    pub(crate) fitness: Option<Box<dyn Fitness>>,
    pub(crate) genes: Vec<Gene>,
    /// Those that its genes and its opponents name.
    pub(crate) arrays: Arrays,
    pub(crate) minimise: bool,
    pub(crate) advice: Advice,
    /// On how its start was fitted to the genes.
    pub(crate) notes: Vec<String>,
}

impl Subject {
    pub(crate) fn of(job: &JobFile, goals: &[Goal]) -> Result<Self> {
        match (&job.problem, &job.objective) {
            (Some(problem), None) => built_in(problem, job),
            (None, Some(name)) => objective(name, job, goals),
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
    let (settings, start) = match start_of(problem, job, &given) {
        Ok(Some(start)) => start,
        Ok(None) => (resolve_settings(problem, &given).map_err(bad_setting)?, Given::default()),
        Err(error) => {
            return Err(match error.downcast() {
                Ok(LoadError::Setting(error)) => bad_setting(error),
                Ok(LoadError::NotFound(cause)) => fault_at(&["start"], cause),
                Ok(other) => other.into(),
                Err(error) => error,
            });
        }
    };
    let fitness = problem.fitness(&settings).map_err(bad_setting)?;
    let (mut genes, advice) = (fitness.genes(), fitness.advice());
    if is_classic {
        genes::make_classic(&mut genes, &advice.fixed_in_classic);
    }
    let Genes { genes, arrays, notes } = genes::of_problem(genes, job, start)?;
    let problem = describe_problem(problem, &settings)?;
    let minimise = fitness.minimises();
    Ok(Subject { problem, fitness: Some(fitness), genes, arrays, minimise, advice, notes })
}

/// What a job's start gives for a problem's genes, and the settings that it brings.
fn start_of(
    problem: &Problem,
    job: &JobFile,
    given: &Settings,
) -> Result<Option<(Settings, Given)>> {
    if let Some(name) = job.start.as_ref().filter(|_| job.earlier.is_none()) {
        match Weights::load(problem, Some(&name.to_string_lossy()), given) {
            // It may only have other genes.
            Err(LoadError::File(_)) => {}
            loaded => {
                let Weights { settings, values, arrays, .. } = loaded?;
                let weights = values.into_iter().map(Some).collect();
                return Ok(Some((settings, Given { weights, arrays, notes: Vec::new() })));
            }
        }
    }
    let Some(start) = Start::of(job)? else { return Ok(None) };
    let settings = Weights::settings_of(problem, &start.text, &start.file, given)?;
    let declared = problem.fitness(&settings).map_err(LoadError::Setting)?.genes();
    let named = declared.into_iter().map(|gene| {
        let shape = gene.shape.iter().map(|side| *side as u32).collect();
        Gene { name: gene.name, shape, ..Gene::default() }
    });
    Ok(Some((settings, start.given(&named.collect::<Vec<_>>())?)))
}

fn objective(name: &str, job: &JobFile, goals: &[Goal]) -> Result<Subject> {
    ensure(find_problem(name).is_err(), &["objective"], || {
        format!("`{name}` is a built-in problem; choose another name")
    })?;
    let missing =
        || fault_at(&["objective"], "an objective needs `direction`: maximise or minimise");
    let implied = (job.matches == Some(true)).then_some(Direction::Maximise);
    let plain = job.direction.or(implied).map(|direction| direction == Direction::Minimise);
    let minimise = goals.iter().find_map(|goal| goal.minimise).or(plain).ok_or_else(missing)?;
    let Genes { genes, arrays, notes } = genes::of_objective(job)?;
    let settings =
        job.settings.iter().map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
    let problem = genitor_proto::Problem { name: name.to_owned(), settings, ..Default::default() };
    // Nothing is known of its cost, so these are modest. Two games let the GA measure its noise.
    let mut advice = Advice::default();
    (advice.population, advice.generations) = (16, 60);
    (advice.games, advice.validation_games, advice.test_games) = (2, 2, OBJECTIVE_TEST_GAMES);
    Ok(Subject { problem, fitness: None, genes, arrays, minimise, advice, notes })
}

fn bad_setting(error: SettingError) -> anyhow::Error {
    fault_at(&["settings", &error.name], &error)
}
