//! `genitor export`.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::Args;
use genitor_datasets::WeightsFile;
use genitor_proto::Champion;

use crate::client::{Client, Place};
use crate::export::{Format, render, weights_file};
use crate::failure::usage;
use crate::output::{note, plural, print, save};

const EXAMPLES: &str = "\
The JSON, TOML and CSV forms load back with --weights.

Examples:
  genitor export colour-brick > weights.json
  genitor export colour-brick --generation 20 --format cpp";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Export {
    /// The job
    name: String,
    /// Export this generation's leader in place of the champion
    #[arg(long, value_name = "N")]
    generation: Option<u64>,
    /// The form to write
    #[arg(long, default_value = "json", ignore_case = true)]
    format: Format,
    /// Write to this file in place of standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    place: Place,
}

impl Export {
    pub(super) async fn run(self) -> Result<()> {
        let file = self.place.with_client(async |client, _| self.fetch(client).await).await?;
        let text = render(&file, self.format);
        match self.out.as_ref().filter(|out| out.as_os_str() != "-") {
            Some(out) => save(out, &text),
            None => print(text),
        }
    }

    async fn fetch(&self, client: &Client) -> Result<WeightsFile> {
        let (name, status) = (&self.name, client.job(&self.name).await?);
        let champion = match self.generation {
            Some(generation) => {
                let has = plural(status.generations(), "generation");
                let missing = || {
                    usage(format!(
                        "there is no generation {generation}: job {name} has {has}, counted from 1"
                    ))
                };
                let record =
                    client.history(name, Some(generation)).await?.pop().ok_or_else(missing)?;
                Champion {
                    weights: record.leader,
                    generation,
                    validation: record.validation,
                    ..Champion::default()
                }
            }
            None => status
                .champion
                .clone()
                .ok_or_else(|| anyhow!("job {name} has not completed a generation yet"))?,
        };
        if self.generation.is_none() && champion.test.is_none() {
            note(format_args!(
                "Job {name} has not finished, so these are its best weights so far, with no test score."
            ));
        }
        Ok(weights_file(status.job(), &champion))
    }
}
