//! The weights that a job's `start` or `from` names, fitted to its genes.

use std::path::Path;

use anyhow::Result;
use genitor_datasets::{Arrays, Text, WeightsFile, listed};
use genitor_proto::{Gene, JobStatus, ensure};
use genitor_solvers::{Weights, find_problem};

use crate::fault_at;
use crate::file::JobFile;
use crate::values::{Given, placing, weight_of};

/// A name in a job that only a store can explain.
#[derive(Debug, PartialEq, Eq)]
pub enum Mention {
    /// It must be a job's.
    From(String),
    /// It may be a job's.
    Start(String),
}

impl Mention {
    pub(crate) fn of(job: &JobFile) -> Result<Option<Self>> {
        ensure(job.start.is_none() || job.from.is_none(), &["from"], || {
            "a job begins at `start` or `from`, and not at both".to_owned()
        })?;
        let problem = job.problem.as_deref().and_then(|name| find_problem(name).ok());
        let is_bundled =
            |name: &String| problem.is_some_and(|one| Weights::bundled_set(one, name).is_some());
        let start = job.start.as_ref().map(|start| start.to_string_lossy().into_owned());
        let start = start.filter(|name| !is_bundled(name)).map(Self::Start);
        Ok(job.from.clone().map(Self::From).or(start))
    }
}

/// A job's start, before it has met the genes.
pub(crate) struct Start {
    /// It is empty unless the weights were read from text.
    pub(crate) text: Text,
    pub(crate) file: WeightsFile,
    is_of_a_job: bool,
}

impl Start {
    /// The champion of the job that it names, or else its file.
    pub(crate) fn of(job: &JobFile) -> Result<Option<Self>> {
        let key = if job.from.is_some() { "from" } else { "start" };
        let (text, file) = match (&job.earlier, &job.from, &job.start) {
            (Some((earlier, arrays)), ..) => {
                champion(earlier, arrays).map_err(|cause| fault_at(&[key], cause))?
            }
            (None, Some(name), _) => {
                return Err(fault_at(&[key], format!("there is no job `{name}`")));
            }
            (None, None, Some(path)) => WeightsFile::read(Path::new(path))?,
            (None, None, None) => return Ok(None),
        };
        Ok(Some(Self { text, file, is_of_a_job: job.earlier.is_some() }))
    }

    /// A file must give each gene a value that it can have. An earlier job's gene may have had other
    /// choices or another shape, and its value is then left out.
    pub(crate) fn given(&self, genes: &[Gene]) -> Result<Given> {
        let mut file = self.file.clone();
        let mut unfit = Vec::new();
        if self.is_of_a_job {
            file.weights.retain(|name, value| {
                let gene = genes.iter().find(|gene| gene.name.eq_ignore_ascii_case(name));
                let fits = gene.is_none_or(|gene| weight_of(gene, value).is_ok());
                unfit.extend((!fits).then(|| format!("`{name}` can no longer be {value}")));
                fits
            });
        }
        let mut given = Given::of(&self.text, file, genes)?;
        given.notes.extend(unfit.into_iter().map(|unfit| format!("Gene {unfit}.")));
        Ok(given)
    }
}

fn champion(job: &JobStatus, arrays: &Arrays) -> Result<(Text, WeightsFile), String> {
    let (spec, name) = (job.job(), &job.job().name);
    let none = || format!("job {name} has not completed a generation with a score yet");
    let values = spec.named_values(&job.champion.as_ref().ok_or_else(none)?.weights, arrays);
    let text = Text::decode(&format!("job {name}"), "").map_err(|error| error.to_string())?;
    Ok((text, WeightsFile::new(spec.problem_name(), spec.settings(), values)))
}

/// Settles which of the genes' `own` starts stand beside those that are `given`, and says so.
pub(crate) fn yield_own_starts(
    job: &JobFile,
    genes: &mut [Gene],
    given: &[Option<f64>],
) -> Option<String> {
    let has_both = |(gene, given): &(&mut Gene, &Option<f64>)| {
        gene.min < gene.max && gene.start.zip(**given).is_some_and(|(own, given)| own != given)
    };
    let contested = genes.iter_mut().zip(given).filter(has_both).map(|(gene, _)| gene);
    if job.is_start_a_flag || job.from.is_some() {
        contested.for_each(|gene| gene.start = None);
        return None;
    }
    let names = listed(contested.map(|gene| format!("`{}`", gene.name)))?;
    Some(format!(
        "The job's `start` is not used for {names}, since a gene's own `start` comes first; --start \
         and `from` come before both."
    ))
}

/// Says what stands in for the genes at these places, which the weights lack.
pub(crate) fn note_on_missing(whose: &str, genes: &[Gene], missing: &[usize]) -> Option<String> {
    let list = listed(missing.iter().map(|place| placing(&genes[*place])))?;
    Some(format!("{whose} lacks some genes, so it has {list}."))
}
