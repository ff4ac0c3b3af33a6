//! Searching the parts of a puzzle, on this machine's threads or on a cluster.

use std::ops::ControlFlow;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use genitor_job::InstanceFile;
use genitor_proto::limits::TASK_SECONDS;
use genitor_proto::{Batch, Instance};
use genitor_solvers::Stop;
use genitor_solvers::solve::{Answer, Merge, Puzzle, Request, Scope};
use genitor_worker::in_parallel;
use tokio::sync::mpsc::unbounded_channel;
use tokio::time::{interval, timeout};

use super::Opened;
use crate::client::Client;
use crate::output::count;
use crate::progress::Progress;
use crate::runtime::interrupt;
use crate::survey::{News, Survey, Tasks, play_on_cluster};

/// How often the progress is redrawn.
pub(super) const TICK: Duration = Duration::from_millis(200);

/// How long a stopped search has to hand in the best that it found.
const GRACE: Duration = Duration::from_secs(2);

/// The parts that have come in.
struct Tally {
    merge: Merge,
    parts: u32,
    done: u32,
    nodes: u64,
}

impl Tally {
    fn new(request: Request) -> Self {
        Self { merge: request.merge(), parts: request.parts, done: 0, nodes: 0 }
    }

    fn add(&mut self, index: usize, answer: Answer) {
        (self.done, self.nodes) = (self.done + 1, self.nodes.saturating_add(answer.nodes()));
        self.merge.add(index as u32, answer);
    }

    fn share(&self) -> f64 {
        f64::from(self.done) / f64::from(self.parts)
    }

    fn line(&self) -> String {
        format!("part {}/{}  {} nodes", self.done, self.parts, count(self.nodes))
    }
}

/// Shows how far an unsplit search is.
pub(super) fn show(progress: &mut Progress, scope: &Scope) {
    progress.show(scope.share(), format!("searching: {} nodes", count(scope.nodes())));
}

pub(super) async fn here(
    puzzle: Arc<dyn Puzzle>,
    request: Request,
    threads: u32,
) -> Result<Answer> {
    let (mut interrupted, stop) = (pin!(interrupt()?), Stop::default());
    let watch = Scope::until(&stop);
    let scope = watch.clone();
    let mut answers = in_parallel(threads as usize, request.parts as usize, move |index| {
        request.answer_part(&*puzzle, index as u32, &scope).expect("it is one of the parts")
    });
    let (mut tally, mut progress, mut ticks) =
        (Tally::new(request), Progress::new(), interval(TICK));
    while !tally.merge.is_settled() && !stop.is_requested() {
        tokio::select! {
            part = answers.recv() => {
                let part = part.context("the search has panicked")?;
                let (index, answer) = part.map_err(anyhow::Error::msg)?;
                tally.add(index, answer);
            }
            _ = ticks.tick() => match request.parts {
                1 => show(&mut progress, &watch),
                _ => progress.show(tally.share(), tally.line()),
            },
            () = &mut interrupted => stop.request(),
        }
    }
    while !tally.merge.is_settled()
        && let Ok(Some(Ok((index, answer)))) = timeout(GRACE, answers.recv()).await
    {
        tally.add(index, answer);
    }
    stop.request();
    Ok(tally.merge.finish())
}

/// The parts that are still out when the answer is settled, or on Ctrl-C, are called off.
pub(super) async fn on_cluster(
    client: &Client,
    opened: &Opened,
    request: Request,
) -> Result<Answer> {
    let Opened { problem, weights, file, .. } = opened;
    let file = file.clone().map(InstanceFile::of_text);
    let part = |index: u32| Instance { seed: index.into(), file: file.as_ref().map(|_| 0) };
    let parts: Vec<_> = (0..request.parts).map(part).collect();
    let survey = Survey { problem, instances: &parts, files: file.as_slice() };
    let mut briefing = survey.brief(client, &weights.settings).await?;
    briefing.search = Some(request.to_bytes());
    let (sender, mut news) = unbounded_channel();
    let tell = move |item| sender.send(item).map_or(ControlFlow::Break(()), ControlFlow::Continue);
    let sets = [Batch::of(weights.values.clone(), Vec::new())];
    let tasks = Tasks::by_set(&sets, &weights.arrays, &parts);
    let mut survey = pin!(play_on_cluster(client, &briefing, tasks, TASK_SECONDS, tell));
    let (mut interrupted, mut is_over) = (pin!(interrupt()?), false);
    let (mut tally, mut progress) = (Tally::new(request), Progress::new());
    while !tally.merge.is_settled() {
        tokio::select! {
            biased;
            () = &mut interrupted => break,
            Some(item) = news.recv() => match item {
                News::Outcome { game: index, outcome, .. } => {
                    let unreadable = || anyhow!("a worker's answer to part {index} is unreadable");
                    tally.add(index, Answer::from_bytes(&outcome.detail).ok_or_else(unreadable)?);
                    progress.show(tally.share(), tally.line());
                }
                News::Waiting(cause) | News::Note(cause) => progress.show_now(tally.share(), cause),
            },
            result = &mut survey, if !is_over => is_over = result.map(|()| true)?,
        }
    }
    Ok(tally.merge.finish())
}
