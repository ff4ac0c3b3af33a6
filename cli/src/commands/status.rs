//! `genitor jobs`, `workers`, `status` and `watch`.

use anyhow::{Result, bail};
use clap::Args;
use genitor_proto::{Ending, JobState, JobStatus, WorkerStatus};
use serde_json::{Value, json};

use crate::client::{Host, Place};
use crate::export::weights_file;
use crate::job::settings_of;
use crate::output::{count, duration, number, plural, print, print_json, score, score_json, table};
use crate::progress::{follow, generation};

#[derive(Debug, Args)]
pub(crate) struct List {
    #[command(flatten)]
    place: Place,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl List {
    pub(super) async fn jobs(self) -> Result<()> {
        let jobs = self.place.with_client(async |client, _| client.jobs().await).await?;
        if self.json {
            return print_json(&json!({ "jobs": jobs.iter().map(status_json).collect::<Value>() }));
        }
        let heading = ["job", "problem", "state", "generation", "champion", ""];
        print_table(heading, jobs.iter().map(job_row), "There are no jobs.")
    }

    pub(super) async fn workers(self) -> Result<()> {
        let workers = self.place.with_client(async |client, _| client.workers().await).await?;
        if self.json {
            return print_json(
                &json!({ "workers": workers.iter().map(worker_json).collect::<Value>() }),
            );
        }
        let heading = ["worker", "address", "busy threads", "tasks", "tasks/s", "last seen"];
        print_table(heading, workers.iter().map(worker_row), "No worker is connected.")
    }
}

#[derive(Debug, Args)]
pub(crate) struct Show {
    /// The job
    name: String,
    #[command(flatten)]
    list: List,
}

impl Show {
    pub(super) async fn status(self) -> Result<()> {
        self.print(
            &self.list.place.with_client(async |client, _| client.job(&self.name).await).await?,
        )
    }

    pub(super) async fn watch(self) -> Result<()> {
        let is_remote = self.list.place.remote.is_given();
        let watched = self.list.place.with_client(async |client, host| match host {
            Host::Live => follow(client, &self.name, is_remote).await,
            // Waiting here would keep out the very command that could run the job.
            Host::Ourselves => client.job(&self.name).await,
        });
        let status = watched.await?;
        self.print(&status)?;
        require_finished(status).map(drop)
    }

    fn print(&self, status: &JobStatus) -> Result<()> {
        if self.list.json { print_json(&status_json(status)) } else { print(status_text(status)) }
    }
}

pub(super) fn require_finished(status: JobStatus) -> Result<JobStatus> {
    let name = status.spec.as_ref().map_or("", |spec| &spec.name);
    match status.state() {
        JobState::Finished => Ok(status),
        JobState::Failed => bail!("job {name} has failed: {}", status.detail),
        JobState::Cancelled => bail!("job {name} was cancelled"),
        state => bail!("job {name} has not finished: it is {}", state.word()),
    }
}

/// Why a job ended, where that was not simply its last generation.
pub(super) fn ending_text(ending: Ending) -> Option<&'static str> {
    match ending {
        Ending::Unspecified | Ending::Generations => None,
        Ending::Converged => Some("the population has converged"),
        Ending::Time => Some("the time is up"),
        Ending::Target => Some("the target is reached"),
    }
}

/// What should make a user doubt a job.
pub(super) fn warnings(status: &JobStatus) -> Vec<String> {
    let invalid = format!(
        "{} had a fitness that was not a finite number, and ranked last",
        plural(status.invalid, "chromosome")
    );
    let differ = format!(
        "workers disagreed on {}; most recently, {}",
        plural(status.disagreements, "task"),
        status.disagreement
    );
    let invalid = format!("{invalid}\n{}", status.invalid_cause).trim_end().to_owned();
    [(status.invalid, invalid), (status.disagreements, differ)]
        .into_iter()
        .filter(|(n, _)| *n > 0)
        .map(|(_, text)| text)
        .collect()
}

fn print_table<const N: usize>(
    heading: [&str; N],
    rows: impl ExactSizeIterator<Item = [String; N]>,
    none: &str,
) -> Result<()> {
    if rows.len() == 0 {
        print(none)
    } else {
        print(table([heading.map(String::from)].into_iter().chain(rows)))
    }
}

fn champion_text(status: &JobStatus) -> Option<String> {
    let champion = status.champion.as_ref()?;
    let test = champion
        .test
        .map(|test| format!("{} on {}", score(test), plural(test.games, "unseen game")));
    test.or(champion.validation.map(|validation| format!("{} in validation", score(validation))))
}

fn job_row(status: &JobStatus) -> [String; 6] {
    let spec = status.spec.clone().unwrap_or_default();
    let (problem, state) = (spec.problem_name().to_owned(), status.state().word().to_owned());
    let detail = status.detail.lines().next().unwrap_or_default().to_owned();
    [
        spec.name,
        problem,
        state,
        generation(status),
        champion_text(status).unwrap_or_default(),
        detail,
    ]
}

fn status_text(status: &JobStatus) -> String {
    let spec = status.spec.clone().unwrap_or_default();
    let detail =
        Some(&*status.detail).filter(|detail| !detail.is_empty()).or(ending_text(status.ending()));
    let mut rows = vec![
        ("job", spec.name.clone()),
        ("problem", format!("{} {}", spec.problem_name(), settings_of(&spec))),
        (
            "state",
            status.state().word().to_owned()
                + &detail.map(|d| format!(": {d}")).unwrap_or_default(),
        ),
        ("seed", spec.seed.to_string()),
        ("generation", generation(status)),
        ("games", format!("{} in {}", count(status.evaluations), duration(status.seconds))),
    ];
    if status.state() == JobState::Running {
        rows.push((
            "rate",
            format!(
                "{} games/s on {}",
                number(status.tasks_per_second),
                plural(status.workers, "worker")
            ),
        ));
    }
    if let Some(latest) = &status.latest {
        rows.push((
            "training",
            format!("best {}, mean {}", number(latest.best), number(latest.mean)),
        ));
    }
    rows.extend(champion_text(status).map(|text| ("champion", text)));
    rows.extend(warnings(status).into_iter().map(|warning| ("warning", warning)));
    table(rows.into_iter().map(|(label, text)| [label.to_owned(), text]))
}

pub(super) fn status_json(status: &JobStatus) -> Value {
    let spec = status.spec.clone().unwrap_or_default();
    let (latest, champion) = (status.latest.as_ref(), status.champion.as_ref());
    json!({
        "name": spec.name,
        "problem": spec.problem_name(),
        "settings": settings_of(&spec),
        "seed": spec.seed,
        "state": status.state().word(),
        "detail": status.detail,
        "ending": status.ending().word(),
        "generations": latest.map_or(0, |latest| latest.number),
        "generation_limit": spec.limits.map(|limits| limits.generations),
        "evaluations": status.evaluations,
        "seconds": status.seconds,
        "tasks_per_second": status.tasks_per_second,
        "workers": status.workers,
        "invalid": status.invalid,
        "disagreements": status.disagreements,
        "best": latest.map(|latest| latest.best),
        "mean": latest.map(|latest| latest.mean),
        "weights": champion.map(|champion| weights_file(&spec, champion).weights),
        "validation": champion.and_then(|champion| champion.validation).map(score_json),
        "test": champion.and_then(|champion| champion.test).map(score_json),
    })
}

fn worker_row(worker: &WorkerStatus) -> [String; 6] {
    let (busy, seen) = (
        format!("{}/{}", worker.busy_threads, worker.threads),
        duration(worker.seconds_since_seen) + " ago",
    );
    [
        worker.name.clone(),
        worker.address.clone(),
        busy,
        count(worker.tasks),
        format!("{:.1}", worker.tasks_per_second),
        seen,
    ]
}

fn worker_json(worker: &WorkerStatus) -> Value {
    json!({
        "name": worker.name,
        "address": worker.address,
        "threads": worker.threads,
        "busy_threads": worker.busy_threads,
        "tasks": worker.tasks,
        "tasks_per_second": worker.tasks_per_second,
        "seconds_since_seen": worker.seconds_since_seen,
        "seconds_connected": worker.seconds_connected,
        "seconds_playing": worker.seconds_playing,
        "problems": worker.problems,
    })
}
