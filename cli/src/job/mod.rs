//! From a job file and flags to a checked spec, with nothing written or sent on the way.

mod file;
mod files;
mod genes;
mod plan;
#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::{Result, anyhow};
use genitor_datasets::{Text, TomlFile};
use genitor_proto::{JobSpec, SpecError};
use genitor_solvers::{Problem, Settings, find_problem, known_answer};

pub(crate) use self::file::{JobFile, Preset};
pub(crate) use self::files::{describe_file, read_instances};
use crate::failure::usage;

/// A job that is ready to submit.
#[derive(Debug)]
pub(crate) struct Job {
    pub(crate) spec: JobSpec,
    /// Whether its name is only a default, and may give way to another job's.
    pub(crate) rename: bool,
    /// The content of the spec's files, in their order.
    pub(crate) files: Vec<Text>,
    /// The bundled set that its champion is shown beside.
    pub(crate) baseline: Option<&'static str>,
}

/// Why a job cannot be made.
#[derive(Debug)]
enum Fault {
    /// Of the value at some keys, which may have come from the file or from a flag.
    Value(SpecError),
    /// Of another file, which the error names.
    Elsewhere(anyhow::Error),
}

impl Fault {
    fn at(keys: &[&str], cause: impl ToString) -> Self {
        Self::Value(SpecError {
            keys: keys.iter().map(|&key| key.to_owned()).collect(),
            cause: cause.to_string(),
        })
    }
}

impl Job {
    /// The job for a problem's name or a job file's path, with `flags` overriding the file.
    pub(crate) fn load(what: &str, flags: JobFile) -> Result<Self> {
        let path = Path::new(what);
        let is_file = what == "-" || what.contains(['.', '/', '\\']) || path.is_file();
        if find_problem(what).is_ok() || !is_file {
            let job = JobFile { problem: Some(what.to_owned()), ..flags };
            return plan::plan(job, None).map_err(|fault| match fault {
                Fault::Value(error) => usage(error),
                Fault::Elsewhere(error) => error,
            });
        }
        Self::parse(&Text::read(path, JobFile::SIZE_LIMIT)?, path, &flags)
    }

    fn parse(text: &Text, path: &Path, flags: &JobFile) -> Result<Self> {
        let text = &text.without_title(TomlFile::is_key_of::<JobFile>);
        let toml = TomlFile::parse(text, JobFile::FORMAT, &["genes", "settings"])?;
        let file = toml.read::<JobFile>()?.relative_to(path.parent().unwrap_or(Path::new("")));
        let stem = path.file_stem().and_then(|stem| stem.to_str()).filter(|stem| *stem != "-");
        plan::plan(file.overridden_by(flags), stem).map_err(|fault| match fault {
            Fault::Value(error) if flags.sets(&error.keys) => usage(error),
            Fault::Value(error) => toml.error(&error.keys, &error).into(),
            Fault::Elsewhere(error) => error,
        })
    }
}

/// A built-in problem as a job or survey names it.
pub(crate) fn describe_problem(
    problem: &dyn Problem,
    settings: &Settings,
) -> Result<genitor_proto::Problem> {
    Ok(genitor_proto::Problem {
        name: problem.name().to_owned(),
        settings: settings.iter().map(|(key, value)| (key.to_owned(), value.to_owned())).collect(),
        known_answer: Some(known_answer(problem).map_err(|error| anyhow!(error))?),
    })
}

/// The settings of a submitted job.
pub(crate) fn settings_of(spec: &JobSpec) -> Settings {
    spec.problem.iter().flat_map(|problem| &problem.settings).collect()
}
