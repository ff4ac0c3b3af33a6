//! Handing a job to its coordinator, and saying what will happen.

use anyhow::Result;
use genitor_job::Job;
use genitor_proto::{Feature, JobState, JobStatus, SubmitRequest};
use genitor_results::plan_text;

use crate::client::Client;
use crate::output::{count, note};

pub(in crate::commands) async fn submit(
    client: &Client,
    job: &Job,
    restart: bool,
) -> Result<JobStatus> {
    let mut needed = job.spec.needs();
    needed.extend(restart.then_some(Feature::RESTART));
    client.require(&needed).await?;
    client.upload(&job.files).await?;
    let (spec, worker) = (Some(job.spec.clone()), client.worker.clone());
    let given: Vec<f64> = job.spec.given_arrays().map(|(_, id)| id).collect();
    let arrays = client.upload_arrays(job.arrays.named_by(&given)).await?;
    let request = SubmitRequest { spec, rename: job.rename, restart, worker, arrays };
    let status = client.call(async |control| control.submit(request).await).await?;
    let (name, problem) = (&status.job().name, job.spec.problem_name());
    match &status.latest {
        _ if status.state() == JobState::Finished => {
            note(format_args!("Job {name} has already finished."))
        }
        Some(latest) => {
            note(format_args!("Continuing job {name} from generation {}.", count(latest.number)))
        }
        None => note(format!("Job {name}: training {problem} {}", job.spec.settings()).trim_end()),
    }
    job.notes.iter().for_each(note);
    plan_text(&status).iter().for_each(|plan| note(format_args!("Plan: {plan}.")));
    Ok(status)
}

/// Has a store's new host go on with a job as it now stands, which may be paused or over.
pub(super) async fn submit_again(client: &Client, name: &str) -> Result<()> {
    let status = client.job(name).await?;
    let (state, worker) = (status.state(), client.worker.clone());
    if matches!(state, JobState::Failed | JobState::Cancelled) {
        return Ok(());
    }
    let request = SubmitRequest { spec: status.spec, worker, ..SubmitRequest::default() };
    client.call(async |control| control.submit(request).await).await?;
    if state == JobState::Paused {
        client.call_on(name, async |control, name| control.pause(name).await).await?;
    }
    Ok(())
}
