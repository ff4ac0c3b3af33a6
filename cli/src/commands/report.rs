//! `genitor report`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::client::{Client, Place};
use crate::page::deliver;

const EXAMPLES: &str = "\
The file needs no network and no other file, and holds the champion's weights too.

Examples:
  genitor report colour-brick
  genitor report colour-brick --join client.join --out report.html";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Report {
    /// The job
    name: String,
    /// Write to this file [default: standard output or, on a terminal, NAME.report.html]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    place: Place,
}

impl Report {
    pub(super) async fn run(self) -> Result<()> {
        let html = self.place.with_client(async |client, _| self.fetch(client).await).await?;
        deliver(&html, self.out.as_deref(), &format!("{}.report", self.name))
    }

    async fn fetch(&self, client: &Client) -> Result<String> {
        let status = client.job(&self.name).await?;
        // The job may be running, and the history must end where the status does.
        let mut history = client.history(&self.name, 1, Some(status.generations())).await?;
        let mut report = genitor_coordinator::Report::new(status, self.place.flags());
        while let Some(generation) = client.next(&mut history).await? {
            report.add(&generation);
        }
        if report.has_trials() {
            let mut trials =
                client.call_on(&self.name, async |control, job| control.trials(job).await).await?;
            while let Some(trial) = client.next_trial(&mut trials).await? {
                report.add_trial(&trial);
            }
        }
        Ok(report.into_html(client.explanation(&self.name).await?))
    }
}
