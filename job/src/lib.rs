//! From a job file and flags to a checked spec, with nothing written or sent on the way.
//!
//! These items serve genitor's own crates, and may change in any release.

// Clippy still sees the items, so that it asks for their comments.
#![cfg_attr(not(clippy), doc(hidden))]

mod arrays;
mod convert;
mod entry;
mod file;
mod files;
mod flags;
mod genes;
mod goals;
mod lineage;
mod matches;
mod plan;
mod shipment;
mod split;
mod start;
mod subject;
#[cfg(test)]
mod tests;
mod trials;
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
pub use self::shipment::{Shipped, read_shipped};
pub use self::start::Mention;
pub use self::subject::{OBJECTIVE_TEST_GAMES, describe_problem};
pub use self::values::typed_weight;

/// Whether a command's `PROBLEM|JOB.toml` is a job file.
pub fn is_job_file(what: &str) -> bool {
    let path = Path::new(what);
    let is_file = what.contains(['.', '/', '\\']) || path.is_file() || is_stream(path);
    is_file && find_problem(what).is_err()
}

impl Job {
    /// The job for a problem's name or a job file's path, with `flags` overriding the file.
    pub fn load(what: &str, flags: &Flags) -> Result<Self> {
        with_file(what, flags, plan::plan)
    }

    /// What the same would have to know of a store: the job that it begins from, or may.
    pub fn mention(what: &str, flags: &Flags) -> Result<Option<Mention>> {
        with_file(what, flags, |file, _| Mention::of(&file))
    }

    /// The job in a job file that was read from `path`.
    pub fn parse(text: &Text, path: &Path, flags: &Flags) -> Result<Self> {
        with_text(text, path, flags, plan::plan)
    }
}

/// Something to make of a job's keys and its default name.
type Then<T> = fn(JobFile, Option<&str>) -> Result<T>;

fn with_file<T>(what: &str, flags: &Flags, then: Then<T>) -> Result<T> {
    if !is_job_file(what) {
        let mut file = JobFile { problem: Some(what.to_owned()), ..JobFile::default() };
        flags.lay_over(&mut file);
        return then(file, None);
    }
    let path = Path::new(what);
    with_text(&Text::read(path, JobFile::SIZE_LIMIT)?, path, flags, then)
}

/// A fault in a key is put at its line.
fn with_text<T>(text: &Text, path: &Path, flags: &Flags, then: Then<T>) -> Result<T> {
    let text = &text.without_title(TomlFile::is_key_of::<JobFile>);
    let toml = TomlFile::parse(text, JobFile::FORMAT, &["genes", "scores", "settings", "when"])?;
    // `-`, `/dev/stdin` and `<(...)` have neither a folder nor a name of their own.
    let is_nameless = is_stream(path) && path.extension().is_none();
    let path = if is_nameless { Path::new("") } else { path };
    let mut file = toml.read::<JobFile>()?.relative_to(path.parent().unwrap_or(Path::new("")));
    file.declared_order = toml.keys_of("genes");
    file.score_order = toml.keys_of("scores");
    let stem = path.file_stem().and_then(|stem| stem.to_str());
    let given = flags.lay_over(&mut file);
    let is_flag = |keys: &[String]| match keys {
        [key] => given.contains(&key.as_str()),
        [table, name] => table == "settings" && flags.settings.has(name),
        _ => false,
    };
    then(file, stem).map_err(|error| match error.downcast_ref::<SpecError>() {
        Some(fault) if !is_flag(&fault.keys) => toml.error(&fault.keys, fault).into(),
        _ => error,
    })
}

/// An error in the value at some keys, which may have come from the file or from a flag.
fn fault_at(keys: &[&str], cause: impl ToString) -> anyhow::Error {
    SpecError::at(keys, cause).into()
}
