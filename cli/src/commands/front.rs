//! `genitor front`.

use anyhow::Result;
use clap::Args;
use genitor_results::{front_csv, front_json, front_text};
use serde_json::json;

use crate::client::Place;
use crate::failure::usage;
use crate::output::print;

const EXAMPLES: &str = "\
Examples:
  genitor front xz
  genitor export xz --member 3";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Front {
    /// The job
    name: String,
    #[command(flatten)]
    place: Place,
    /// Print every gene and score as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Front {
    pub(super) async fn run(self) -> Result<()> {
        let status = self.place.with_client(async |client, _| client.job(&self.name).await).await?;
        let text = match (self.csv, self.json) {
            (true, _) => front_csv(&status),
            (_, true) => {
                front_json(&status).map(|front| format!("{:#}", json!({ "front": front })))
            }
            _ => front_text(&status, usize::MAX),
        };
        print(text.ok_or_else(|| no_front(&self.name))?)
    }
}

pub(super) fn no_front(job: &str) -> anyhow::Error {
    usage(format!("job {job} has one objective, and so no front; [scores] can give it several"))
}
