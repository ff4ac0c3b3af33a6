//! From a job file and flags to a checked spec, with nothing written or sent on the way.
//!
//! These items serve genitor's own crates, and may change in any release.

// Clippy still sees the items, so that it asks for their comments.
#![cfg_attr(not(clippy), doc(hidden))]

mod convert;
mod entry;
mod file;
mod files;
mod flags;
mod genes;
mod plan;
mod split;
mod subject;
#[cfg(test)]
mod tests;
mod values;
mod word;

use std::path::Path;

use anyhow::Result;
use genitor_datasets::{Text, TomlFile, is_stream};
use genitor_proto::SpecError;
use genitor_solvers::find_problem;

pub use self::convert::{Conversion, convert};
pub use self::file::{JobFile, Order};
pub use self::files::{Content, InstanceFile, read_instances};
pub use self::flags::Flags;
pub use self::plan::Job;
pub use self::subject::{OBJECTIVE_TEST_GAMES, describe_problem};
pub use self::values::read_weights;

/// Whether a command's `PROBLEM|JOB.toml` is a job file.
pub fn is_job_file(what: &str) -> bool {
    let path = Path::new(what);
    let is_file = what.contains(['.', '/', '\\']) || path.is_file() || is_stream(path);
    is_file && find_problem(what).is_err()
}

impl Job {
    /// The job for a problem's name or a job file's path, with `flags` overriding the file.
    pub fn load(what: &str, flags: &Flags) -> Result<Self> {
        let path = Path::new(what);
        if !is_job_file(what) {
            let mut file = JobFile { problem: Some(what.to_owned()), ..JobFile::default() };
            flags.lay_over(&mut file);
            return plan::plan(file, None);
        }
        Self::parse(&Text::read(path, JobFile::SIZE_LIMIT)?, path, flags)
    }

    /// The job in a job file that was read from `path`.
    pub fn parse(text: &Text, path: &Path, flags: &Flags) -> Result<Self> {
        let text = &text.without_title(TomlFile::is_key_of::<JobFile>);
        let toml = TomlFile::parse(text, JobFile::FORMAT, &["genes", "settings", "when"])?;
        // `-`, `/dev/stdin` and `<(...)` have neither a folder nor a name of their own.
        let is_nameless = is_stream(path) && path.extension().is_none();
        let path = if is_nameless { Path::new("") } else { path };
        let mut file = toml.read::<JobFile>()?.relative_to(path.parent().unwrap_or(Path::new("")));
        let stem = path.file_stem().and_then(|stem| stem.to_str());
        let given = flags.lay_over(&mut file);
        let is_flag = |keys: &[String]| match keys {
            [key] => given.contains(&key.as_str()),
            [table, name] => table == "settings" && flags.settings.has(name),
            _ => false,
        };
        plan::plan(file, stem).map_err(|error| match error.downcast_ref::<SpecError>() {
            Some(fault) if !is_flag(&fault.keys) => toml.error(&fault.keys, fault).into(),
            _ => error,
        })
    }
}

/// An error in the value at some keys, which may have come from the file or from a flag.
fn fault_at(keys: &[&str], cause: impl ToString) -> anyhow::Error {
    SpecError::at(keys, cause).into()
}
