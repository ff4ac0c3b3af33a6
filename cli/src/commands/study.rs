//! `genitor study`, which serves the Python package's `Study`.
//!
//! It opens a job, prints its name, and then answers each line of JSON on standard input with one. The
//! package is installed with its own binary, so this form is private and may change with it.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use genitor_job::{Flags, Job};
use genitor_proto::{AskRequest, Asked, JobSpec, Outcome, Scores, TellRequest, printable};
use genitor_results::weights_json;
use genitor_worker::{Worker, short_seed};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};
use tracing::level_filters::LevelFilter;

use super::train::submit;
use crate::client::{Client, Place, Seat, Unreachable, at_store};
use crate::failure::{Exit, usage};
use crate::output::print;
use crate::runtime::{interrupt, log_at};
use crate::weights::load_job;

#[derive(Debug, Args)]
pub(crate) struct Study {
    job: String,
    #[arg(long)]
    start: Option<PathBuf>,
    #[arg(long)]
    restart: bool,
    #[command(flatten)]
    place: Place,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Request {
    Ask {
        again: bool,
    },
    /// A score that is not finite is null.
    Tell {
        number: u64,
        fitness: Option<f64>,
        scores: Vec<(String, Option<f64>)>,
    },
    Fail {
        number: u64,
        cause: String,
    },
}

/// A client's stay, which outlasts any one host of its store.
struct Session<'a> {
    job: &'a Job,
    restart: bool,
    /// The job as it was stored.
    spec: Option<JobSpec>,
    lines: UnboundedReceiver<String>,
    unanswered: Option<Request>,
}

impl Study {
    pub(super) async fn run(self) -> Result<()> {
        log_at(LevelFilter::OFF)?;
        let flags = Flags { start: self.start.clone(), is_told: true, ..Flags::default() };
        let job = &load_job(&self.job, flags, &self.place).await?;
        let (sender, lines) = unbounded_channel();
        std::thread::spawn(move || {
            std::io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        let mut session =
            Session { job, restart: self.restart, spec: None, lines, unanswered: None };
        if let Some(access) = self.place.remote.access().await? {
            return session.serve(&Client::connect(&access).await?, None).await;
        }
        let interrupt = interrupt()?;
        let stop = std::pin::pin!(async {
            interrupt.await;
            Exit::Interrupted("the job is stored".to_owned())
        });
        let worker = |access: &genitor_proto::Access| {
            Worker::with_access(access.clone()).threads(std::num::NonZeroUsize::MIN)
        };
        let serve = async |seat: &Seat| session.serve(&seat.client, Some(seat)).await;
        at_store(self.place.store(), &mut None, worker, stop, serve).await
    }
}

impl Session<'_> {
    async fn serve(&mut self, client: &Client, seat: Option<&Seat>) -> Result<()> {
        let spec = match self.spec.clone() {
            Some(spec) => spec,
            None => {
                // Several processes may ask of one job, so it is reserved for none.
                let mut anyones = client.clone();
                anyones.worker.clear();
                let spec = submit(&anyones, self.job, self.restart).await?.job().clone();
                print(json!({ "name": spec.name }))?;
                self.spec.insert(spec).clone()
            }
        };
        seat.iter().for_each(|seat| seat.announce());
        loop {
            if self.unanswered.is_none() {
                let Some(line) = self.lines.recv().await else { return Ok(()) };
                self.unanswered = Some(serde_json::from_str(&line)?);
            }
            let Some(request) = self.unanswered.clone() else { continue };
            let answer = match answer(client, &spec, request).await {
                Ok(answer) => answer,
                // The store's next host will be asked.
                Err(error) if seat.is_some() && error.is::<Unreachable>() => return Err(error),
                Err(error) => {
                    let is_usage = matches!(error.downcast_ref(), Some(Exit::Usage(_)));
                    json!({ "error": format!("{error:#}"), "is_usage": is_usage })
                }
            };
            self.unanswered = None;
            print(answer)?;
        }
    }
}

async fn answer(client: &Client, spec: &JobSpec, request: Request) -> Result<Value> {
    let name = spec.name.clone();
    let (number, outcome) = match request {
        Request::Ask { again } => {
            let request = AskRequest { name, only_new: !again };
            let Asked { number, weights, instance } =
                client.call(async |control| control.ask(request).await).await?;
            let trial = instance.map(|instance| {
                let seed = short_seed(instance.seed);
                json!({ "number": number, "weights": weights_json(spec, &weights), "seed": seed })
            });
            return Ok(json!({ "trial": trial }));
        }
        Request::Tell { number, fitness, scores } => {
            let scores = scores.into_iter().map(|(name, score)| (name, score.unwrap_or(f64::NAN)));
            (
                number,
                Outcome::of_scores(&spec.goals, fitness, Scores::from_iter(scores))
                    .map_err(usage)?,
            )
        }
        Request::Fail { number, cause } => {
            let detail = printable(&cause).into();
            (number, Outcome { score: f64::NAN, failed: true, detail, ..Outcome::default() })
        }
    };
    let request = TellRequest { name, number, outcome: Some(outcome) };
    let told = client.call(async |control| control.tell(request).await).await?;
    Ok(json!({ "has_counted": told.has_counted }))
}
