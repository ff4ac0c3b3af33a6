//! Filling in what a job leaves unsaid.

use std::path::{Path, PathBuf};

use genitor_datasets::{Text, WeightsFile};
use genitor_proto::{Algorithm, Games, JobSpec, Limits};
use genitor_solvers::{
    Advice, Fitness, Gene, SettingError, Weights, WeightsError, canonical_settings, find_problem,
    resolve_settings,
};

use super::file::{Direction, JobFile, Preset};
use super::{Fault, Job, describe_file, describe_problem, genes, read_instances};

const TASK_SECONDS: f64 = 3600.0;
const RETRIES: u32 = 3;

/// What a job trains: a built-in problem, or an objective.
struct Subject {
    problem: genitor_proto::Problem,
    fitness: Option<Box<dyn Fitness>>,
    genes: Vec<Gene>,
    minimise: bool,
    advice: Advice,
}

/// What a preset decides.
struct Defaults {
    algorithm: Algorithm,
    population: u32,
    generations: u64,
    games: u32,
    mutation: f64,
    convergence: f64,
}

impl Defaults {
    fn new(preset: Preset, advice: &Advice) -> Self {
        let Advice { population, generations, games, mutation, .. } = *advice;
        match preset {
            Preset::Adaptive => Self {
                algorithm: Algorithm::Adaptive,
                population,
                generations,
                games,
                mutation,
                convergence: 1e-12,
            },
            Preset::Classic => Self {
                algorithm: Algorithm::Classic,
                population: 200,
                generations: 1000,
                games: 1,
                mutation: 0.0,
                convergence: 1e-4,
            },
        }
    }
}

pub(super) fn plan(job: JobFile, default_name: Option<&str>) -> Result<Job, Fault> {
    let subject = match (&job.problem, &job.objective) {
        (Some(problem), None) => built_in(problem, &job)?,
        (None, Some(objective)) => self::objective(objective, &job)?,
        _ => {
            return Err(Fault::at(
                &["objective"],
                "a job names either a `problem` or an `objective`",
            ));
        }
    };
    let defaults = Defaults::new(job.preset.unwrap_or_default(), &subject.advice);
    let mut files = Vec::new();
    let mut stage = |paths: &[PathBuf], given: Option<u32>, default: u32, most_by_default: u32| {
        let texts = read_instances(paths, subject.fitness.as_deref()).map_err(elsewhere)?;
        let default =
            if texts.is_empty() { default } else { most_by_default.min(texts.len() as u32) };
        let games = Games {
            count: given.unwrap_or(default),
            files: texts.iter().map(describe_file).collect(),
        };
        files.extend(texts);
        Ok(Some(games))
    };
    let Advice { validation_games, test_games, baseline, .. } = subject.advice;
    let population = job.population.unwrap_or(defaults.population.max(job.window.unwrap_or(0)));
    let spec = JobSpec {
        name: job
            .name
            .clone()
            .or(default_name.map(str::to_owned))
            .unwrap_or(subject.problem.name.clone()),
        genes: genes::finish(&subject.genes, &job.genes)?,
        minimise: subject.minimise,
        seed: job.seed.unwrap_or(0),
        algorithm: defaults.algorithm.into(),
        population,
        window: job.window.unwrap_or(population / 2),
        mutation: job.mutation.unwrap_or(defaults.mutation),
        training: stage(&job.files.training, job.games, defaults.games, defaults.games)?,
        validation: stage(
            &job.files.validation,
            job.validation_games,
            validation_games,
            validation_games,
        )?,
        test: stage(&job.files.test, job.test_games, test_games, u32::MAX)?,
        limits: Some(limits(&job, &defaults)),
        problem: Some(subject.problem),
        ..JobSpec::default()
    };
    spec.check().map_err(Fault::Value)?;
    Ok(Job { spec, rename: job.name.is_none(), files, baseline })
}

fn limits(job: &JobFile, defaults: &Defaults) -> Limits {
    // Someone who gives a time means it, and not the default number of generations as well.
    let generations = if job.seconds.is_some() {
        genitor_proto::limits::GENERATIONS
    } else {
        defaults.generations
    };
    // Likewise a number of generations, except in the classic GA, whose rules include converging.
    let runs_on = job.generations.is_some() && defaults.algorithm == Algorithm::Adaptive;
    Limits {
        generations: job.generations.unwrap_or(generations),
        seconds: job.seconds,
        target: job.target,
        convergence: job.convergence.unwrap_or(if runs_on { 0.0 } else { defaults.convergence }),
        task_seconds: job.task_seconds.unwrap_or(TASK_SECONDS),
        retries: job.retries.unwrap_or(RETRIES),
        evaluations: None,
    }
}

fn built_in(name: &str, job: &JobFile) -> Result<Subject, Fault> {
    let problem = find_problem(name).map_err(|cause| Fault::at(&["problem"], cause))?;
    if job.direction.is_some() {
        return Err(Fault::at(
            &["direction"],
            "`direction` is for an objective; a problem has its own",
        ));
    }
    let is_classic = job.preset == Some(Preset::Classic);
    let implied = if is_classic { problem.classic_settings() } else { Default::default() };
    let given =
        implied.overridden_by(&canonical_settings(problem, &job.settings).map_err(bad_setting)?);
    let load =
        |start: &PathBuf| match Weights::load(problem, Some(&start.to_string_lossy()), &given) {
            Err(WeightsError::Setting(error)) => Err(bad_setting(error)),
            Err(WeightsError::NotFound(cause)) => Err(Fault::at(&["start"], cause)),
            loaded => loaded.map_err(elsewhere),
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
    let problem = describe_problem(problem, &settings).map_err(elsewhere)?;
    let minimise = fitness.direction() == genitor_solvers::Direction::Minimise;
    Ok(Subject { problem, fitness: Some(fitness), genes, minimise, advice })
}

fn objective(name: &str, job: &JobFile) -> Result<Subject, Fault> {
    if find_problem(name).is_ok() {
        return Err(Fault::at(
            &["objective"],
            format!("`{name}` is a built-in problem; choose another name"),
        ));
    }
    let missing =
        || Fault::at(&["objective"], "an objective needs `direction`: maximise or minimise");
    let minimise = job.direction.ok_or_else(missing)? == Direction::Minimise;
    let mut genes = genes::declare(&job.genes)?;
    if let Some(path) = &job.start {
        let values = start_values(path, &genes).map_err(elsewhere)?;
        genes::start_from(&mut genes, &values);
    }
    let settings =
        job.settings.iter().map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
    let problem = genitor_proto::Problem { name: name.to_owned(), settings, known_answer: None };
    // Nothing is known of its cost, so these are modest. Two games let the GA measure its noise.
    let mut advice = Advice::default();
    (advice.population, advice.generations) = (16, 60);
    (advice.games, advice.validation_games, advice.test_games) = (2, 2, 40);
    Ok(Subject { problem, fitness: None, genes, minimise, advice })
}

fn start_values(path: &Path, genes: &[Gene]) -> anyhow::Result<Vec<f64>> {
    let text = Text::read(path, WeightsFile::SIZE_LIMIT)?;
    Ok(Weights::values_for(genes, &WeightsFile::parse(&text)?, &text)?)
}

fn bad_setting(error: SettingError) -> Fault {
    Fault::at(&["settings", error.name()], &error)
}

fn elsewhere(error: impl Into<anyhow::Error>) -> Fault {
    Fault::Elsewhere(error.into())
}
