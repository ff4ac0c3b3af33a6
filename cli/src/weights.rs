//! A job's name, where weights are asked for.

use std::path::Path;

use anyhow::{Result, anyhow};
use genitor_datasets::{Arrays, Text, WeightsFile, is_stream};
use genitor_job::{Flags, Job, Mention};
use genitor_proto::{Champion, JobStatus};
use genitor_results::weights_file;
use genitor_solvers::{Problem, Weights};
use genitor_system::is_executable;

use crate::client::Place;
use crate::failure::usage;
use crate::output::note;

/// The job that `name` stands for, unless it names a weights file. A job is often called after its
/// program, so any other file of that name is passed over.
pub(crate) async fn job_named(name: &str, place: &Place) -> Result<Option<JobStatus>> {
    let path = Path::new(name);
    let is_program =
        path.metadata().is_ok_and(|file| is_executable(path, &file)) && path.extension().is_none();
    if is_stream(path) || (!is_program && WeightsFile::read(path).is_ok()) {
        Ok(None)
    } else {
        place.find_job(name).await
    }
}

/// A name that loads as a bundled set or a file does, for any `W` that the user has given.
pub(crate) async fn loadable(
    name: &str,
    problem: Option<&Problem>,
    place: &Place,
) -> Result<String> {
    let is_bundled = problem.is_some_and(|problem| Weights::bundled_set(problem, name).is_some());
    let job = if is_bundled { None } else { job_named(name, place).await? };
    let Some(job) = job else {
        // A problem's own message lists its bundled sets.
        let is_bare = !name.contains(['.', '/']) && name != "-" && !Path::new(name).exists();
        if is_bare && problem.is_none() {
            return Err(usage(format!("there is no weights file or job `{name}`")));
        }
        return Ok(name.to_owned());
    };
    let (job, arrays) = with_arrays(job, place).await?;
    let file = weights_file(job.job(), &champion_of(&job)?, &arrays);
    Ok(Text::decode(&format!("job {name}"), file.to_json())?.into_file())
}

async fn with_arrays(job: JobStatus, place: &Place) -> Result<(JobStatus, Arrays)> {
    if !job.job().has_arrays() {
        return Ok((job, Arrays::default()));
    }
    place.with_client(async |client, _| client.with_arrays(job.clone()).await).await
}

/// A job's best weights, with a note if there may be better to come.
pub(crate) fn champion_of(job: &JobStatus) -> Result<Champion> {
    let name = &job.job().name;
    let none = || anyhow!("job {name} has not completed a generation with a score yet");
    let champion = job.champion.clone().ok_or_else(none)?;
    if champion.test.is_none() {
        note(format_args!(
            "Job {name} has not finished, so these are its best weights so far, with no test score."
        ));
    }
    Ok(champion)
}

/// Loads a job, whose `from` or `start` may name another in this `place`.
pub(crate) async fn load_job(what: &str, flags: Flags, place: &Place) -> Result<Job> {
    let earlier = match Job::mention(what, &flags)? {
        Some(Mention::From(name)) => {
            Some(place.with_client(async |client, _| client.job(&name).await).await?)
        }
        Some(Mention::Start(name)) => job_named(&name, place).await?,
        None => None,
    };
    let earlier = match earlier {
        Some(job) => Some(with_arrays(job, place).await?),
        None => None,
    };
    Job::load(what, &Flags { earlier, ..flags })
}
