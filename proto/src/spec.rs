//! What makes a job valid. Clients check before they write anything, and the coordinator again.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::{Algorithm, File, Games, Gene, Hello, JobSpec, Limits, Problem, SurveyRequest, limits};

/// Why a job cannot run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct SpecError {
    /// The place in a job file that holds the fault, as keys from the top.
    pub keys: Vec<String>,
    /// A whole sentence.
    pub cause: String,
}

fn ensure(holds: bool, keys: &[&str], cause: impl FnOnce() -> String) -> Result<(), SpecError> {
    let keys = || keys.iter().map(|&key| key.to_owned()).collect();
    if holds { Ok(()) } else { Err(SpecError { keys: keys(), cause: cause() }) }
}

fn within<T: PartialOrd + Display>(
    key: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), SpecError> {
    ensure(range.contains(&value), &[key], || {
        format!("`{key}` is {value}, and must be from {} to {}", range.start(), range.end())
    })
}

fn check_name(kind: &str, name: &str, keys: &[&str]) -> Result<(), SpecError> {
    let fits = (1..=limits::NAME_BYTES).contains(&name.len()) && !name.contains(char::is_control);
    ensure(fits, keys, || {
        format!("a {kind} name takes 1 to {} bytes, and no control character", limits::NAME_BYTES)
    })
}

impl JobSpec {
    /// Checks every field against its meaning and the stated limits.
    pub fn check(&self) -> Result<(), SpecError> {
        check_name("job", &self.name, &["name"])?;
        self.problem.clone().unwrap_or_default().check()?;
        self.limits.unwrap_or_default().check()?;
        let known = Algorithm::try_from(self.algorithm).is_ok();
        ensure(known, &["preset"], || "the algorithm is unknown".to_owned())?;
        self.check_genes()?;
        within("population", self.population, 4..=limits::POPULATION)?;
        within("window", self.window, 1..=self.population)?;
        match self.algorithm() {
            Algorithm::Adaptive | Algorithm::Auto => within("mutation", self.mutation, 1e-9..=1.0)?,
            Algorithm::Classic => within("mutation", self.mutation, 0.0..=1e9)?,
        }
        for (key, games) in self.stages() {
            within(key, games.count, 1..=limits::GAMES)?;
            let files = games.files.len();
            ensure(files == 0 || games.count as usize <= files, &[key], || {
                format!("`{key}` is {}, but there are only {files} files for it", games.count)
            })?;
        }
        let [(_, training), ..] = self.stages();
        let product = u64::from(self.population) * self.genes.len().max(training.count as _) as u64;
        ensure(product <= limits::POPULATION_PRODUCT, &["population"], || {
            let limit = limits::POPULATION_PRODUCT;
            format!("the population times the genes or games is {product}; the limit is {limit}")
        })?;
        self.check_files()
    }

    /// Training, validation and test, each with the job-file key for its number of games.
    pub fn stages(&self) -> [(&'static str, &Games); 3] {
        static NONE: Games = Games { count: 0, files: Vec::new() };
        [
            ("games", &self.training),
            ("validation_games", &self.validation),
            ("test_games", &self.test),
        ]
        .map(|(key, games)| (key, games.as_ref().unwrap_or(&NONE)))
    }

    /// The job's files, in the order that instances index them.
    pub fn files(&self) -> impl Iterator<Item = &File> {
        self.stages().into_iter().flat_map(|(_, games)| &games.files)
    }

    /// The name of the problem.
    pub fn problem_name(&self) -> &str {
        self.problem.as_ref().map_or("", |problem| &problem.name)
    }

    fn check_genes(&self) -> Result<(), SpecError> {
        within("genes", self.genes.len(), 1..=limits::GENES)?;
        let mut names = BTreeSet::new();
        for gene in &self.genes {
            gene.check()?;
            let twice = || format!("gene `{}` is given twice", gene.name);
            ensure(names.insert(&gene.name), &["genes", &gene.name], twice)?;
        }
        let any_free = self.genes.iter().any(|gene| gene.min < gene.max);
        ensure(any_free, &["genes"], || "every gene is fixed, so there is nothing to train".into())
    }

    fn check_files(&self) -> Result<(), SpecError> {
        within("files", self.files().count(), 0..=limits::FILES)?;
        let mut seen = BTreeSet::new();
        for (_, games) in self.stages() {
            for file in &games.files {
                file.check()?;
                ensure(!seen.contains(&file.hash), &["files"], || {
                    let rule = "training, validation and test must not share a game";
                    format!("the content of {} is used twice: {rule}", file.name)
                })?;
            }
            seen.extend(games.files.iter().map(|file| &file.hash));
        }
        Ok(())
    }
}

impl Gene {
    fn check(&self) -> Result<(), SpecError> {
        let Self { name, min, max, .. } = self;
        let keys = &["genes", name];
        check_name("gene", name, keys)?;
        let require = |holds, rule: &str| ensure(holds, keys, || format!("gene `{name}`: {rule}"));
        require(min.abs() <= 1e100 && max.abs() <= 1e100, "its range must be within ±1e100")?;
        require(min <= max, "`min` must not be above `max`")?;
        require(!self.log_scale || *min >= 1e-100, "a log scale needs a range above 0")?;
        let whole = min.fract() == 0.0 && max.fract() == 0.0;
        require(!self.integer || whole, "an integer gene needs whole numbers")?;
        let start = self.start.unwrap_or(*min);
        require((*min..=*max).contains(&start), &format!("{start} is outside {min} to {max}"))
    }
}

impl Problem {
    fn check(&self) -> Result<(), SpecError> {
        check_name("problem", &self.name, &["problem"])?;
        let bytes = self.settings.iter().map(|(name, value)| name.len() + value.len() + 8).sum();
        let limit = limits::SETTINGS_BYTES;
        ensure(limit >= bytes, &["settings"], || format!("the settings are over {limit} bytes"))
    }
}

impl Limits {
    /// Checks that each limit is a usable number.
    pub fn check(&self) -> Result<(), SpecError> {
        within("generations", self.generations, 1..=limits::GENERATIONS)?;
        within("seconds", self.seconds.unwrap_or(1.0), 0.001..=1e9)?;
        let finite = self.target.is_none_or(f64::is_finite);
        ensure(finite, &["target"], || "`target` must be a finite number".to_owned())?;
        within("convergence", self.convergence, 0.0..=1e9)?;
        within("task_seconds", self.task_seconds, 0.001..=limits::TASK_SECONDS)?;
        within("retries", self.retries, 0..=100)
    }
}

impl File {
    /// Checks the hash's form, which also makes it safe as a file name.
    pub fn check(&self) -> Result<(), SpecError> {
        let hexadecimal = self.hash.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'));
        ensure(self.hash.len() == 64 && hexadecimal, &["files"], || "a hash is malformed".into())?;
        check_name("file", &self.name, &["files"])
    }
}

impl Hello {
    /// Checks a worker's account of itself against the stated limits.
    pub fn check(&self) -> Result<(), SpecError> {
        check_name("worker", &self.name, &["name"])?;
        within("threads", self.threads, 1..=limits::THREADS)?;
        within("problems", self.problems.len(), 0..=1000)?;
        self.problems.iter().try_for_each(Problem::check)
    }
}

impl SurveyRequest {
    /// Checks the request against the stated limits.
    pub fn check(&self) -> Result<(), SpecError> {
        let briefing = self.briefing.clone().unwrap_or_default();
        briefing.problem.unwrap_or_default().check()?;
        within("genes", briefing.genes.len(), 0..=limits::GENES)?;
        within("files", briefing.files.len(), 0..=limits::FILES)?;
        briefing.files.iter().try_for_each(File::check)?;
        let fit = self.batches.iter().all(|batch| batch.weights.len() == briefing.genes.len());
        ensure(fit, &["genes"], || "there must be one weight for each gene".to_owned())?;
        let tasks = self.batches.iter().map(|batch| batch.instances.len()).sum();
        within("games", tasks, 1..=limits::GAMES as usize)?;
        within("task_seconds", self.task_seconds, 0.001..=limits::TASK_SECONDS)
    }
}
