//! `genitor export`.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use genitor_datasets::WeightsFile;
use genitor_proto::{Challenger, Champion, Generation, JobStatus};
use genitor_results::{FORMATS, Format, waiting_challenger, weights_file};

use crate::client::{Client, Place};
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
    /// Export the search's best weights, even if the job's start stands as champion
    #[arg(long, conflicts_with = "generation")]
    challenger: bool,
    /// The form to write
    #[arg(long, default_value = "json", ignore_case = true, value_parser = formats())]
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
        let text = (self.format.render)(&file);
        match self.out.as_ref().filter(|out| out.as_os_str() != "-") {
            Some(out) => save(out, &text),
            None => print(text),
        }
    }

    async fn fetch(&self, client: &Client) -> Result<WeightsFile> {
        let (name, status) = (&self.name, client.job(&self.name).await?);
        let champion = match self.generation {
            Some(generation) => {
                let has = format!("job {name} has {}", plural(status.generations(), "generation"));
                let missing = format!("there is no generation {generation}: {has}, counted from 1");
                let mut history = client.history(name, generation, Some(generation)).await?;
                let Generation { leader: weights, validation, .. } =
                    client.next(&mut history).await?.ok_or_else(|| usage(missing))?;
                Champion { weights, generation, validation, ..Champion::default() }
            }
            None => self.champion(&status)?,
        };
        Ok(weights_file(status.job(), &champion))
    }

    fn champion(&self, status: &JobStatus) -> Result<Champion> {
        let name = &self.name;
        let none = || anyhow!("job {name} has not completed a generation with a score yet");
        let champion = status.champion.clone().ok_or_else(none)?;
        if champion.test.is_none() {
            note(format_args!(
                "Job {name} has not finished, so these are its best weights so far, with no test score."
            ));
        }
        match waiting_challenger(status).cloned() {
            Some(Challenger { weights, generation, .. }) if self.challenger => {
                return Ok(Champion { weights, generation, ..Champion::default() });
            }
            Some(_) => {
                note("The start stands; --challenger exports the weights that have not beaten it.")
            }
            None if self.challenger => {
                note("No challenger is waiting, so these are the champion's.")
            }
            None => {}
        }
        Ok(champion)
    }
}

fn formats() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(FORMATS.map(|format| format.name))
        .try_map(|name| Format::named(&name).ok_or("there is no such format"))
}
