//! What makes a message valid. Clients check before they write anything, and the coordinator again.

mod genes;
mod goals;
mod identity;
mod matches;
mod shipment;

use std::collections::BTreeSet;
use std::fmt::Display;
use std::ops::RangeInclusive;

use genitor_datasets::Arrays;

pub use self::genes::check_shapes;
pub use self::goals::Scores;
use crate::{
    Algorithm, Briefing, File, Games, Hello, JobSpec, Limits, Lineage, OnFailure, Order, Problem,
    Shipment, SurveyRequest, limits,
};

/// Why a job cannot run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct SpecError {
    /// The place in a job file that holds the fault, as keys from the top.
    pub keys: Vec<String>,
    /// A whole sentence.
    pub cause: String,
}

impl SpecError {
    /// A fault in the value at `keys`.
    pub fn at(keys: &[&str], cause: impl ToString) -> Self {
        Self { keys: keys.iter().map(|&key| key.to_owned()).collect(), cause: cause.to_string() }
    }
}

impl From<SpecError> for tonic::Status {
    fn from(error: SpecError) -> Self {
        Self::invalid_argument(error.cause)
    }
}

/// Refuses what is at `keys` unless something holds.
pub fn ensure(holds: bool, keys: &[&str], cause: impl FnOnce() -> String) -> Result<(), SpecError> {
    if holds { Ok(()) } else { Err(SpecError::at(keys, cause())) }
}

/// Refuses a value outside its range.
pub fn within<T: PartialOrd + Display>(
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
    /// Checks the fields whose meaning is the same under every preset.
    pub fn check_fields(&self) -> Result<(), SpecError> {
        check_name("job", &self.name, &["name"])?;
        self.problem.clone().unwrap_or_default().check()?;
        self.limits.unwrap_or_default().check()?;
        for (key, is_known) in [
            ("preset", Algorithm::try_from(self.algorithm).is_ok()),
            ("order", Order::try_from(self.order).is_ok()),
            ("on_failure", OnFailure::try_from(self.on_failure).is_ok()),
        ] {
            ensure(is_known, &[key], || format!("this coordinator does not know that `{key}`"))?;
        }
        genes::check(&self.genes)?;
        within("declared_order", self.declared_order.len(), 0..=self.genes.len())?;
        if let Some(Lineage { job, spreads, .. }) = &self.lineage {
            check_name("job", job, &["from"])?;
            let are_sound = spreads.iter().all(|spread| (0.0..=f64::MAX).contains(spread));
            ensure(are_sound && spreads.len() == self.genes.len(), &["from"], || {
                "there must be one spread for each gene, of 0 or more".to_owned()
            })?;
            ensure(self.sizes_itself(), &["from"], || {
                format!("preset `{}` cannot take `from`; give it `start`", self.optimiser())
            })?;
        }
        self.check_matches()?;
        self.check_goals()?;
        self.check_earlier_trials()?;
        self.check_told()?;
        let any_free = self.genes.iter().any(|gene| gene.min < gene.max);
        ensure(any_free, &["genes"], || "every gene is fixed, so there is nothing to train".into())
    }

    fn check_told(&self) -> Result<(), SpecError> {
        for (key, is_given, why) in [
            ("order", self.order() != Order::Arrival, "trials count as they are told"),
            ("seconds", self.limits.is_some_and(|all| all.seconds.is_some()), "give a budget"),
            ("files", self.files().next().is_some(), "choose one by the trial's seed"),
            ("matches", self.matches.is_some(), "a trial has one player"),
            ("on_failure", self.on_failure() != OnFailure::Worst, "a failure ranks last"),
        ] {
            ensure(!is_given || !self.is_told, &[key], || {
                format!("ask and tell cannot go with this `{key}`: {why}")
            })?;
        }
        Ok(())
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

    /// What a worker needs for its tasks, but for the job's number.
    pub fn briefing(&self) -> Briefing {
        Briefing {
            problem: self.problem.clone(),
            genes: self.genes.iter().map(|gene| gene.name.clone()).collect(),
            files: self.files().cloned().collect(),
            definitions: self.genes.clone(),
            on_failure: self.on_failure,
            matches: self.matches.is_some(),
            both_sides: self.plays_both_sides(),
            goals: self.goals.clone(),
            ..Briefing::default()
        }
    }

    /// The name of the problem.
    pub fn problem_name(&self) -> &str {
        self.problem.as_ref().map_or("", |problem| &problem.name)
    }

    /// Checks its stages, each of which must give at least the `fewest` games.
    pub fn check_games(&self, fewest: u32) -> Result<(), SpecError> {
        for (key, games) in self.stages() {
            within(key, games.count, fewest..=limits::GAMES)?;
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

impl Problem {
    fn check(&self) -> Result<(), SpecError> {
        check_name("problem", &self.name, &["problem"])?;
        let bytes = self.settings.iter().map(|(name, value)| name.len() + value.len() + 8).sum();
        let limit = limits::SETTINGS_BYTES;
        ensure(limit >= bytes, &["settings"], || format!("the settings are over {limit} bytes"))?;
        ensure(self.shipment.is_none() || self.known_answer.is_none(), &["problem"], || {
            "only an objective has a program to ship".to_owned()
        })?;
        self.shipment.iter().try_for_each(Shipment::check)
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
        within("evaluations", self.evaluations.unwrap_or(1), 1..=1_000_000_000_000_000)?;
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
    /// Checks the request against the stated limits, and that it has the `arrays` that it names.
    pub fn check(&self, arrays: &Arrays) -> Result<(), SpecError> {
        let briefing = self.briefing.clone().unwrap_or_default();
        briefing.problem.unwrap_or_default().check()?;
        within("genes", briefing.genes.len(), 0..=limits::GENES)?;
        if !briefing.definitions.is_empty() {
            genes::check(&briefing.definitions)?;
            let agree = briefing.definitions.iter().map(|gene| &gene.name).eq(&briefing.genes);
            ensure(agree, &["genes"], || "the definitions must be those of the genes".to_owned())?;
        }
        goals::check(&briefing.goals)?;
        within("files", briefing.files.len(), 0..=limits::FILES)?;
        briefing.files.iter().try_for_each(File::check)?;
        let fit =
            self.batches.iter().all(|batch| batch.fits(briefing.genes.len(), briefing.matches));
        ensure(fit, &["genes"], || "there must be one weight for each gene".to_owned())?;
        for weights in self.batches.iter().flat_map(|batch| [&batch.weights, &batch.opponent]) {
            let mut named =
                briefing.definitions.iter().zip(weights).filter(|(gene, _)| gene.is_array());
            named.try_for_each(|(gene, weight)| gene.check_array(*weight, arrays))?;
        }
        let tasks = self.batches.iter().map(|batch| batch.instances.len()).sum();
        within("games", tasks, 1..=limits::GAMES as usize)?;
        within("task_seconds", self.task_seconds, 0.001..=limits::TASK_SECONDS)
    }
}
