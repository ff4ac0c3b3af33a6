//! `genitor history`.

use anyhow::Result;
use clap::Args;
use genitor_coordinator::Downloads;
use genitor_proto::{Generation, JobSpec};
use serde_json::{Value, json};

use crate::client::Place;
use crate::export::{Exports, figures, weights_json};
use crate::output::{count, number, print, print_json, score, table};

#[derive(Debug, Args)]
#[command(after_help = "Example:\n  genitor history colour-brick --csv > history.csv")]
pub(crate) struct History {
    /// The job
    name: String,
    #[command(flatten)]
    place: Place,
    /// Print every column as CSV, with each generation's leading weights
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl History {
    pub(super) async fn run(self) -> Result<()> {
        let fetched = self.place.with_client(async |client, _| {
            Ok((
                client.job(&self.name).await?.spec.unwrap_or_default(),
                client.history(&self.name, None).await?,
            ))
        });
        let (spec, history) = fetched.await?;
        if self.csv {
            let rows = history.iter().map(|generation| Exports.history_row(&spec, generation));
            print(rows.fold(Exports.history_heading(&spec), |csv, row| csv + &row))
        } else if self.json {
            print_json(
                &json!({ "generations": history.iter().map(|g| to_json(&spec, g)).collect::<Value>() }),
            )
        } else {
            let heading = ["generation", "games", "best", "mean", "validation"].map(String::from);
            let row = |g: &Generation| {
                [
                    count(g.number),
                    count(g.evaluations),
                    number(g.best),
                    number(g.mean),
                    g.validation.map(score).unwrap_or_default(),
                ]
            };
            print(table([heading].into_iter().chain(history.iter().map(row))))
        }
    }
}

fn to_json(spec: &JobSpec, generation: &Generation) -> Value {
    let weights = ("weights", weights_json(spec, &generation.leader));
    figures(generation).into_iter().chain([weights]).collect()
}
