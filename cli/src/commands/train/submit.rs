//! Handing a job to its coordinator, and saying what will happen.

use anyhow::Result;
use genitor_proto::{JobState, JobStatus, SubmitRequest};

use crate::client::Client;
use crate::job::{Job, settings_of};
use crate::output::{count, note};
use crate::status::plan_text;

pub(super) async fn submit(client: &Client, job: &Job, restart: bool) -> Result<JobStatus> {
    if restart {
        client.require_revision("--restart").await?;
    } else if job.spec.needs_revision() {
        client.require_revision("a job with `auto`, a budget, `on_failure` or raw files").await?;
    }
    client.upload(&job.files).await?;
    let request = SubmitRequest { spec: Some(job.spec.clone()), rename: job.rename, restart };
    let status = client.call(async |control| control.submit(request).await).await?;
    let (name, problem) = (&status.job().name, job.spec.problem_name());
    match &status.latest {
        _ if status.state() == JobState::Finished => {
            note(format_args!("Job {name} has already finished."))
        }
        Some(latest) => {
            note(format_args!("Continuing job {name} from generation {}.", count(latest.number)))
        }
        None => {
            note(format!("Job {name}: training {problem} {}", settings_of(&job.spec)).trim_end())
        }
    }
    job.notes.iter().for_each(note);
    plan_text(&status).iter().for_each(|plan| note(format_args!("Plan: {plan}.")));
    Ok(status)
}
