//! Asking a coordinator for a survey.

use std::ops::ControlFlow;

use anyhow::{Result, anyhow};
use genitor_datasets::Arrays;
use genitor_proto::{Backoff, Batch, Briefing, Instance, SurveyRequest, limits};

use super::tally::News;
use crate::client::{Client, Unreachable};

/// The most tasks in one request, and the most weights and tasks together, which keep it within one
/// message.
const TASKS_PER_REQUEST: usize = limits::GAMES as usize / 2;
const NUMBERS_PER_REQUEST: usize = limits::MESSAGE_BYTES / 40;

/// Each of some sets of players on each of some instances.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tasks<'a> {
    pub(crate) sets: &'a [Batch],
    /// Those that the sets name.
    pub(crate) arrays: &'a Arrays,
    pub(crate) instances: &'a [Instance],
    /// Whether every set plays one game before any plays the next, or else one set plays them all.
    pub(crate) by_game: bool,
}

impl<'a> Tasks<'a> {
    pub(crate) fn by_set(sets: &'a [Batch], arrays: &'a Arrays, instances: &'a [Instance]) -> Self {
        Self { sets, arrays, instances, by_game: false }
    }

    /// The set and the game of the task at this place.
    fn at(self, place: usize) -> (usize, usize) {
        let (sets, games) = (self.sets.len(), self.instances.len());
        if self.by_game { (place % sets, place / sets) } else { (place / games, place % games) }
    }

    /// As many of the tasks at `places` as one request holds.
    fn batches(self, places: &[usize]) -> Vec<Batch> {
        let runs = places.chunk_by(|a, b| self.at(*a).0 == self.at(*b).0);
        let batches = runs.map(|run| Batch {
            instances: run.iter().map(|place| self.instances[self.at(*place).1]).collect(),
            ..self.sets[self.at(run[0]).0].clone()
        });
        let mut numbers = 0;
        let fits = |batch: &Batch| {
            numbers += batch.weights.len() + batch.opponent.len() + batch.instances.len();
            numbers <= NUMBERS_PER_REQUEST
        };
        batches.take_while(fits).collect()
    }
}

/// Has a cluster play `tasks`, whose files it already holds. After a lost connection it asks again
/// for what is missing. A break from `record`, or dropping the future, calls the rest off.
pub(crate) async fn play_on_cluster(
    client: &Client,
    briefing: &Briefing,
    tasks: Tasks<'_>,
    task_seconds: f64,
    mut record: impl FnMut(News) -> ControlFlow<()>,
) -> Result<()> {
    let mut known = vec![false; tasks.sets.len() * tasks.instances.len()];
    let mut backoff = Backoff::default();
    loop {
        let places: Vec<usize> =
            (0..known.len()).filter(|&place| !known[place]).take(TASKS_PER_REQUEST).collect();
        if places.is_empty() {
            return Ok(());
        }
        let asked = async {
            client.require(&briefing.needs()).await?;
            let batches = tasks.batches(&places);
            let arrays = tasks.arrays.named_by(batches.iter().flat_map(Batch::all_weights));
            let request = SurveyRequest {
                briefing: Some(briefing.clone()),
                batches,
                task_seconds,
                worker: client.worker.clone(),
                arrays: client.upload_arrays(arrays).await?,
            };
            let mut updates = client.call(async |control| control.survey(request).await).await?;
            while let Some(update) = client.next(&mut updates).await? {
                if !update.waiting.is_empty() {
                    let _ = record(News::Waiting(format!("waiting: {}", update.waiting)));
                }
                update.notes.into_iter().for_each(|note| _ = record(News::Note(note)));
                for result in update.results {
                    let place = places.get(result.task as usize).filter(|&&place| !known[place]);
                    let place = *place.ok_or_else(|| {
                        anyhow!("the coordinator answered a task that was not asked")
                    })?;
                    (known[place], backoff) = (true, Backoff::default());
                    let (set, game) = tasks.at(place);
                    let outcome = result.outcome.unwrap_or_default();
                    if record(News::Outcome { set, game, outcome }).is_break() {
                        known.fill(true);
                        return Ok(());
                    }
                }
            }
            Ok::<_, anyhow::Error>(())
        };
        match asked.await {
            Err(error) if error.is::<Unreachable>() => {
                let _ = record(News::Waiting(format!("{error}; trying again")));
                tokio::time::sleep(backoff.next_delay()).await;
            }
            result => result?,
        }
    }
}
