//! `genitor jobs`, `workers`, `status` and `watch`.

use anyhow::Result;
use clap::Args;
use genitor_proto::JobStatus;
use serde_json::{Value, json};

use crate::client::{Host, Place};
use crate::follow::follow;
use crate::output::{print, print_json, table};
use crate::status::{job_row, require_finished, status_json, status_text, worker_json, worker_row};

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
