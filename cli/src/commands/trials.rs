//! `genitor trials`.

use anyhow::Result;
use clap::Args;
use genitor_proto::{Feature, Gene, Goal, JobStatus, Trial, limits, values};
use genitor_results::text::{number, table, value};
use genitor_results::{
    attribution_columns, importance_json, importance_text, score_columns, trial_figures,
    trials_column, trials_heading, trials_row, weights_json,
};
use serde_json::{Value, json};
use tonic::Streaming;

use crate::client::{Client, Place};
use crate::output::{count, note, print, write};

const EXAMPLES: &str = "\
Examples:
  genitor trials solver
  genitor trials solver --csv > trials.csv";

/// The rows of the table, which is for a look and not for keeping.
const BEST_SHOWN: usize = 20;
/// Output is written in pieces of about this size, since all of it may not fit in memory.
const PIECE_BYTES: usize = 64 << 10;

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Trials {
    /// The job
    name: String,
    #[command(flatten)]
    place: Place,
    /// Print every child as CSV, in the order that they counted
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print one JSON object, with every child
    #[arg(long)]
    json: bool,
}

impl Trials {
    pub(super) async fn run(self) -> Result<()> {
        let has_begun = std::cell::Cell::new(false);
        let printed = self.place.with_client(async |client, _| {
            anyhow::ensure!(!has_begun.get(), "the job's `train` has just ended; run this again");
            client.require(&[Feature::TRIALS]).await?;
            let stream = client.call_on(&self.name, async |control, job| control.trials(job).await);
            let trials = stream.await?;
            // Afterwards, so that it has every worker and cause that those trials refer to.
            let status = client.job(&self.name).await?;
            if !self.csv && !self.json {
                return print(overview(client, &status, trials).await?);
            }
            has_begun.set(true);
            let genes = &status.job().genes;
            if self.csv {
                write_all(client, trials, trials_heading(&status), |trial| {
                    trials_row(&status, trial)
                })
                .await?;
            } else {
                to_json(client, &status, trials).await?;
            }
            if status.trials >= limits::trials(genes.len()) {
                note(format_args!("Only the first {} children are stored.", count(status.trials)));
            }
            Ok(())
        });
        printed.await
    }
}

/// Writes `head`, and then the `line` of each trial.
async fn write_all(
    client: &Client,
    mut trials: Streaming<Trial>,
    head: String,
    mut line: impl FnMut(&Trial) -> String,
) -> Result<()> {
    let mut piece = head;
    while let Some(trial) = client.next_trial(&mut trials).await? {
        piece += &line(&trial);
        if piece.len() >= PIECE_BYTES {
            write(&std::mem::take(&mut piece))?;
        }
    }
    write(&piece)
}

async fn to_json(client: &Client, status: &JobStatus, trials: Streaming<Trial>) -> Result<()> {
    let spec = status.job();
    let headings = attribution_columns(&spec.genes);
    let explanation = client.explanation(&spec.name).await?.unwrap_or_default();
    let (importance, remark) = (importance_json(spec, &explanation), json!(explanation.note));
    let columns: Value = spec.genes.iter().map(|gene| (&*gene.name, trials_column(gene))).collect();
    let scores: Value = status.score_names.iter().zip(score_columns(status)).collect();
    let head = format!(
        "{{\n  \"importance\": {importance},\n  \"importance_note\": {remark},\n  \
         \"columns\": {columns},\n  \"score_columns\": {scores},\n  \"trials\": ["
    );
    let mut comma = "";
    let line = |trial: &Trial| {
        let weights = ("weights", weights_json(spec, &trial.weights));
        let attribution =
            headings.iter().map(String::as_str).zip(status.attribution(trial).map(Value::from));
        let scores = (!status.score_names.is_empty()).then(|| ("scores", json!(trial.scores)));
        let object: Value = trial_figures(trial)
            .into_iter()
            .chain([weights])
            .chain(attribution)
            .chain(scores)
            .collect();
        format!("{}\n    {object}", std::mem::replace(&mut comma, ","))
    };
    write_all(client, trials, head, line).await?;
    write("\n  ]\n}\n")
}

/// The fittest trials, and which genes matter.
async fn overview(
    client: &Client,
    status: &JobStatus,
    mut trials: Streaming<Trial>,
) -> Result<String> {
    let spec = status.job();
    let breaks_limit = |trial: &Trial| {
        let breaks = |goal: &Goal| goal.broken_by(*trial.scores.get(&goal.name)?);
        !trial.fitness.is_finite() || spec.goals.iter().any(|goal| breaks(goal).is_some())
    };
    let loss = |trial: &Trial| match trial.fitness {
        fitness if !fitness.is_finite() => f64::INFINITY,
        fitness if spec.minimise => fitness,
        fitness => -fitness,
    };
    let (mut best, mut total) = (Vec::<Trial>::new(), 0);
    while let Some(trial) = client.next_trial(&mut trials).await? {
        let rank = |trial: &Trial| (breaks_limit(trial), loss(trial));
        best.insert(best.partition_point(|other| rank(other) <= rank(&trial)), trial);
        best.truncate(BEST_SHOWN);
        total += 1;
    }
    if best.is_empty() {
        return Ok(format!("Job {} has no stored trials.", spec.name));
    }
    let column =
        |gene: &Gene| format!("{}{}", gene.name, if gene.is_array() { " (RMS)" } else { "" });
    let heading = trial_figures(&best[0]).map(|(name, _)| name.to_owned());
    let heading = heading.into_iter().chain(spec.genes.iter().map(column));
    let heading = heading.chain(status.score_names.iter().cloned());
    let row = |trial: &Trial| {
        let Trial { number: birth, generation, fitness, games, .. } = *trial;
        let figures = [count(birth), count(generation), number(fitness), count(games.into())];
        let values = values(&spec.genes, &trial.weights).into_iter();
        let values = values.map(|weight| value(weight.as_ref()));
        let scores = status.score_names.iter().map(|name| trial.scores.get(name));
        let cells =
            values.chain(scores.map(|score| score.copied().map(number).unwrap_or_default()));
        figures.into_iter().chain([trial.state().word().to_owned()]).chain(cells).collect()
    };
    let rows = [heading.collect::<Vec<_>>()].into_iter().chain(best.iter().map(row));
    let explanation = client.explanation(&spec.name).await?.unwrap_or_default();
    Ok(format!(
        "The {} fittest of {} stored trials, by their training games; --csv prints them all.\n\n{}\n\n{}",
        best.len(),
        count(total),
        table(rows),
        importance_text(spec, &explanation)
    ))
}
