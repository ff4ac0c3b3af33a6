//! Filling in what a job leaves unsaid.

use anyhow::Result;
use genitor_datasets::{Arrays, count};
use genitor_proto::{Games, Gene, Goal, JobSpec, Limits, Matches, Shipment, ensure, limits};
use genitor_solvers::Advice;
use genitor_study::{Defaults, Preset};

use crate::file::{JobFile, OnFailure, Order};
use crate::files::{InstanceFile, read_bytes, read_instances};
use crate::split::{self, Stages};
use crate::subject::Subject;
use crate::values::any_weight;
use crate::{goals, lineage, matches, trials};

/// The defaults in `docs/jobs.md`. Judgements: few games take an hour, or fail four times by chance.
const TASK_SECONDS: f64 = 3600.0;
const RETRIES: u32 = 3;

/// A win or a loss says so little that matches get this many times the games. A judgement.
const MATCHES_FACTOR: u64 = 10;

/// The games that an objective with so many free genes gets, when nothing is known of their cost.
pub(crate) fn objective_budget(genes: u64, has_matches: bool) -> u64 {
    100 * (genes + 1) * if has_matches { MATCHES_FACTOR } else { 1 }
}

/// A job that is ready to submit.
#[derive(Clone, Debug)]
pub struct Job {
    /// What the coordinator is sent.
    pub spec: JobSpec,
    /// Whether its name is only a default, and may give way to another job's.
    pub rename: bool,
    /// The spec's files, in their order.
    pub files: Vec<InstanceFile>,
    /// Those that the spec names, and that stand in for an array with no start.
    pub arrays: Arrays,
    /// The bundled set that its champion is shown beside.
    pub baseline: Option<&'static str>,
    /// What was decided for the user, who should know.
    pub notes: Vec<String>,
    /// The settings that `--set` gave its objective, and that its file does not have.
    pub undeclared: Vec<String>,
    /// The files of the program that it brings.
    pub shipped: Vec<InstanceFile>,
    /// The job to run in its place if its objective cannot do without a file. A job that implies
    /// nothing of `auto` plays the stages that list no files without any, where that works.
    pub split: Option<Box<Self>>,
}

impl Job {
    /// Whether a user's program plays it, and not a built-in problem.
    pub fn is_objective(&self) -> bool {
        self.spec.problem.as_ref().is_some_and(|problem| problem.known_answer.is_none())
    }

    /// The files of its test.
    pub fn test_files(&self) -> &[InstanceFile] {
        let [.., (_, test)] = self.spec.stages();
        &self.files[self.files.len() - test.files.len()..]
    }

    /// Makes a program part of it, with those of its files that may have to be uploaded.
    pub fn ship(&mut self, shipment: &Shipment, files: &[InstanceFile]) {
        self.spec = self.spec.shipping(Some(shipment.clone()));
        self.shipped = files.to_vec();
        self.split.iter_mut().for_each(|split| split.ship(shipment, files));
    }

    /// Its start, with the middle of the range for each gene that has none.
    pub fn any_weights(&self) -> Vec<f64> {
        self.spec.genes.iter().map(any_weight).collect()
    }
}

fn defaults(preset: &Preset, subject: &Subject) -> Defaults {
    let Advice { population, generations, games, validation_games, test_games, mutation, .. } =
        subject.advice;
    // A preset that sizes itself knows as much of an objective as we do.
    let is_guess = subject.fitness.is_none() && preset.sizes_itself();
    preset.defaults(Defaults {
        population,
        generations,
        games: [games, validation_games, test_games],
        mutation: if is_guess { 0.0 } else { mutation },
        ..Defaults::default()
    })
}

pub(crate) fn plan(job: JobFile, default_name: Option<&str>) -> Result<Job> {
    let goals = goals::of(&job)?;
    let mut subject = Subject::of(&job, &goals)?;
    let has_matches = matches::are_played(&job, &subject)?;
    let matches = has_matches.then(|| matches::prepare(&job, &mut subject)).transpose()?;
    let paths = [&job.files.training, &job.files.validation, &job.files.test].map(Vec::as_slice);
    let stages = match &subject.fitness {
        Some(fitness) => each_stage(paths, |paths| read_instances(paths, &**fitness)),
        None => read_bytes(paths),
    }?;
    let implies_auto = has_matches
        || job.implies_auto()
        || subject.genes.iter().any(Gene::is_array)
        || stages.iter().flatten().any(|file| file.file.raw);
    let implied = if implies_auto { &Preset::AUTO } else { &Preset::ORIGINAL };
    let preset = job.preset.map_or(implied, |given| given.0);
    let name = job.name.as_deref().or(default_name).unwrap_or(&subject.problem.name);
    let draft = Draft {
        job: &job,
        name,
        subject: &subject,
        matches,
        goals,
        preset,
        defaults: defaults(preset, &subject),
    };
    let split =
        (subject.fitness.is_none() && split::is_needed(&stages)).then(|| split::split(&stages));
    if implies_auto {
        return split.map_or_else(|| draft.job(stages, false), |split| draft.job(split?, true));
    }
    let as_text = |stages: &Stages, is_split| {
        let decode = |files: &Vec<InstanceFile>| files.iter().map(InstanceFile::decoded).collect();
        draft.job(each_stage(stages.each_ref(), decode)?, is_split)
    };
    let split = split.and_then(|split| as_text(&split.ok()?, true).ok());
    Ok(Job { split: split.map(Box::new), ..as_text(&stages, false)? })
}

fn each_stage<T, E>(
    [training, validation, test]: [T; 3],
    read: impl Fn(T) -> Result<Vec<InstanceFile>, E>,
) -> Result<Stages, E> {
    Ok([read(training)?, read(validation)?, read(test)?])
}

/// A job but for its files.
struct Draft<'a> {
    job: &'a JobFile,
    name: &'a str,
    subject: &'a Subject,
    matches: Option<Matches>,
    goals: Vec<Goal>,
    preset: &'a Preset,
    defaults: Defaults,
}

impl Draft<'_> {
    fn job(&self, stages: Stages, is_split: bool) -> Result<Job> {
        let Self { job, subject, defaults, .. } = self;
        self.check_no_zero()?;
        let sizes_itself = self.preset.sizes_itself();
        let mut notes = subject.notes.clone();
        notes.extend(is_split.then(|| split::describe(&stages)));
        let [training, validation, test] = self.games(&stages, is_split).map(Some);
        let for_window = defaults.population.max(job.window.unwrap_or(0));
        let population = job.population.unwrap_or(if sizes_itself { 0 } else { for_window });
        // One test game is advised only where all games are the same.
        let noisy = subject.fitness.as_ref().map(|_| subject.advice.test_games > 1);
        let mut spec = JobSpec {
            name: self.name.to_owned(),
            problem: Some(subject.problem.clone()),
            genes: subject.genes.clone(),
            minimise: subject.minimise,
            matches: self.matches.clone(),
            goals: self.goals.clone(),
            is_told: job.is_told,
            seed: job.seed.unwrap_or(0),
            population,
            window: job.window.unwrap_or(if sizes_itself { 0 } else { population / 2 }),
            mutation: job.mutation.unwrap_or(defaults.mutation),
            training,
            validation,
            test,
            limits: Some(self.limits()),
            parallel: job.parallel.unwrap_or(if job.is_told { 1 } else { defaults.parallel }),
            noisy: job.noisy.or(noisy.filter(|_| sizes_itself)),
            declared_order: if subject.fitness.is_none() {
                job.declared_order.clone()
            } else {
                Vec::new()
            },
            ..self.preset.spec()
        };
        if let Some((earlier, _)) = job.earlier.as_ref().filter(|_| job.from.is_some()) {
            notes.splice(..0, lineage::inherit(&mut spec, earlier));
        }
        if let Some(path) = &job.trials {
            notes.extend(trials::learn(&mut spec, path)?);
        }
        if job.order.map_or(job.is_told, |order| order == Order::Arrival) {
            spec.set_order(genitor_proto::Order::Arrival);
        }
        if job.on_failure.map_or(sizes_itself, |given| given == OnFailure::Worst) {
            spec.set_on_failure(genitor_proto::OnFailure::Worst);
        }
        genitor_study::check(&spec)?;
        if sizes_itself && job.evaluations.or(job.generations).is_none() && job.seconds.is_none() {
            let budget = self.default_budget(&spec);
            spec.limits = Some(Limits { evaluations: Some(budget), ..self.limits() });
            notes.push(format!("The budget is {} games; --evaluations changes it.", count(budget)));
        }
        let (rename, baseline) = (job.name.is_none(), subject.advice.baseline);
        let undeclared =
            if subject.fitness.is_none() { job.undeclared.clone() } else { Vec::new() };
        let files = stages.concat();
        Ok(Job {
            spec,
            rename,
            files,
            arrays: subject.arrays.clone(),
            baseline,
            notes,
            undeclared,
            shipped: Vec::new(),
            split: None,
        })
    }

    /// In a spec, 0 would pass for a key that was left out.
    fn check_no_zero(&self) -> Result<()> {
        let JobFile { parallel, population, window, games, validation_games, test_games, .. } =
            *self.job;
        let sizes = [
            ("parallel", parallel),
            ("population", population),
            ("window", window),
            ("games", games),
            ("validation_games", validation_games),
            ("test_games", test_games),
            ("mutation", self.job.mutation.map(|mutation| u32::from(mutation != 0.0))),
        ];
        let is_open = |key| key == "parallel" || self.preset.sizes_itself();
        for (key, size) in sizes.into_iter().filter(|&(key, _)| is_open(key)) {
            ensure(size != Some(0), &[key], || format!("`{key}` is 0; leave it out, or raise it"))?;
        }
        Ok(())
    }

    fn games(&self, stages: &Stages, is_split: bool) -> [Games; 3] {
        let given = [self.job.games, self.job.validation_games, self.job.test_games];
        std::array::from_fn(|stage| {
            let (files, default) = (stages[stage].len() as u32, self.defaults.games[stage]);
            let count = match given[stage] {
                // The user did not choose how many files the stage has.
                Some(given) if is_split => given.min(files),
                Some(given) => given,
                None if files == 0 || default == 0 => default,
                None if stage == 2 => files,
                None => default.min(files),
            };
            Games { count, files: stages[stage].iter().map(|file| file.file.clone()).collect() }
        })
    }

    fn limits(&self) -> Limits {
        let Self { job, defaults, .. } = self;
        // Someone who gives a time or a budget means it, and not the default generations as well.
        let is_limited = job.seconds.is_some() || job.evaluations.is_some();
        let generations = if is_limited { limits::GENERATIONS } else { defaults.generations };
        // Likewise a number of generations, unless converging is among the preset's rules.
        let runs_on = job.generations.is_some() && !defaults.always_converges;
        Limits {
            generations: job.generations.unwrap_or(generations),
            seconds: job.seconds,
            target: job.target,
            convergence: job.convergence.unwrap_or(if runs_on {
                0.0
            } else {
                defaults.convergence
            }),
            task_seconds: job.task_seconds.unwrap_or(TASK_SECONDS),
            retries: job.retries.unwrap_or(RETRIES),
            evaluations: job.evaluations,
        }
    }

    /// For a problem, what its default job spends.
    fn default_budget(&self, spec: &JobSpec) -> u64 {
        let Advice { population, generations, games, validation_games, test_games, .. } =
            self.subject.advice;
        // A judgement: an array's numbers are seldom all needed, so it counts for twice their root.
        let worth = |gene: &Gene| if gene.is_array() { 2 * gene.size().isqrt() as u64 } else { 1 };
        let free = spec.genes.iter().filter(|gene| gene.min < gene.max).map(worth).sum();
        let budget = match self.subject.fitness {
            Some(_) => {
                generations * u64::from(population * games + validation_games)
                    + u64::from(test_games)
            }
            None => {
                objective_budget(free, spec.matches.is_some())
                    * u64::from(self.job.games.unwrap_or(1))
            }
        };
        let budget = budget.max(4 * genitor_study::least_evaluations(spec));
        budget.next_multiple_of(10_u64.pow(budget.ilog10() - 1))
    }
}
