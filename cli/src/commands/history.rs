//! `genitor history`.

use anyhow::Result;
use clap::Args;
use genitor_proto::{Generation, JobSpec};
use serde_json::{Map, Value, json};

use crate::client::Place;
use crate::export::csv;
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
            print(to_csv(&spec, &history)?)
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
                    score(g.validation.unwrap_or_default()),
                ]
            };
            print(table([heading].into_iter().chain(history.iter().map(row))))
        }
    }
}

/// A generation's figures by name. One that is not finite is null.
fn figures(generation: &Generation) -> [(&'static str, Value); 11] {
    let validation = generation.validation.unwrap_or_default();
    [
        ("generation", generation.number.into()),
        ("evaluations", generation.evaluations.into()),
        ("best", generation.best.into()),
        ("mean", generation.mean.into()),
        ("worst", generation.worst.into()),
        ("deviation", generation.deviation.into()),
        ("validation", validation.mean.into()),
        ("validation_stderr", validation.stderr.into()),
        ("diversity", generation.diversity.into()),
        ("dropped", generation.dropped.into()),
        ("invalid", generation.invalid.into()),
    ]
}

fn to_csv(spec: &JobSpec, history: &[Generation]) -> Result<String> {
    let names = figures(&Generation::default()).map(|(name, _)| name.to_owned());
    // The prefix keeps a gene's name from being a formula, or another column's name.
    let heading =
        names.into_iter().chain(spec.genes.iter().map(|gene| format!("gene:{}", gene.name)));
    let row = |generation: &Generation| {
        let values = figures(generation).into_iter().map(|(_, value)| value);
        let values = values.chain(generation.leader.iter().map(|&weight| weight.into()));
        values
            .map(|value| if value.is_null() { String::new() } else { value.to_string() })
            .collect()
    };
    csv([heading.collect()].into_iter().chain(history.iter().map(row)))
}

fn to_json(spec: &JobSpec, generation: &Generation) -> Value {
    let weights = spec
        .genes
        .iter()
        .zip(&generation.leader)
        .map(|(gene, &weight)| (gene.name.clone(), weight.into()));
    let weights = ("weights", weights.collect::<Map<_, _>>().into());
    figures(generation).into_iter().chain([weights]).collect()
}
