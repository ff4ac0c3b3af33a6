//! Playing a fixed list of games, on this machine's threads or on a cluster.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Result, anyhow};
use genitor_proto::{Backoff, Batch, Briefing, Instance, Outcome, Score, SurveyRequest, limits};
use genitor_solvers::{Fitness, Problem, Stop, Weights};

use crate::client::{Client, Unreachable};
use crate::job::{InstanceFile, describe_problem};
use crate::output::count;
use crate::progress::Progress;

/// The most tasks in one request, which keeps it within one message.
const TASKS_PER_REQUEST: usize = limits::GAMES as usize / 2;

/// Where games are played.
#[derive(Clone, Debug)]
pub(crate) enum Venue {
    Here(NonZeroUsize),
    Cluster(Client),
}

/// A list of games for one problem.
#[derive(Clone, Copy)]
pub(crate) struct Survey<'a> {
    pub(crate) problem: &'static dyn Problem,
    pub(crate) instances: &'a [Instance],
    /// The files that the instances index.
    pub(crate) files: &'a [InstanceFile],
}

/// How some weights did.
#[derive(Debug)]
pub(crate) struct Tally {
    pub(crate) scores: Vec<f64>,
    pub(crate) score: Score,
    pub(crate) steps: u64,
}

impl Survey<'_> {
    /// Plays every game. The result is the same at either kind of venue.
    pub(crate) async fn play(self, weights: &Weights, venue: &Venue) -> Result<Tally> {
        let fitness: Arc<dyn Fitness> = self.problem.fitness(&weights.settings)?.into();
        let (total, mut progress) = (self.instances.len(), Progress::new());
        let (mut outcomes, mut played) = (vec![Outcome::default(); total], 0);
        let record = |news: News| match news {
            News::Outcome(place, outcome) => {
                (outcomes[place], played) = (outcome, played + 1);
                progress.show(
                    played as f64 / total as f64,
                    format!("game {}/{}", count(played), count(total as u64)),
                );
            }
            News::Waiting(cause) => progress.show_now(played as f64 / total as f64, cause),
        };
        match venue {
            Venue::Here(threads) => {
                self.play_here(&fitness, &weights.values, *threads, record).await?
            }
            Venue::Cluster(client) => {
                client.upload(self.files).await?;
                let briefing = Briefing {
                    problem: Some(describe_problem(self.problem, &weights.settings)?),
                    genes: fitness.genes().into_iter().map(|gene| gene.name).collect(),
                    files: self.files.iter().map(|file| file.file.clone()).collect(),
                    ..Briefing::default()
                };
                play_on_cluster(client, &briefing, &weights.values, self.instances, record).await?;
            }
        }
        let scores: Vec<f64> = outcomes.iter().map(|outcome| outcome.score).collect();
        let score =
            Score::of(&scores, outcomes.iter().filter(|outcome| outcome.died).count() as u32);
        Ok(Tally { scores, score, steps: outcomes.iter().map(|outcome| outcome.steps).sum() })
    }

    async fn play_here(
        self,
        fitness: &Arc<dyn Fitness>,
        weights: &[f64],
        threads: NonZeroUsize,
        mut record: impl FnMut(News),
    ) -> Result<()> {
        let shared = Arc::new((
            self.instances.to_vec(),
            self.files.to_vec(),
            weights.to_vec(),
            AtomicUsize::new(0),
        ));
        let (sender, mut results) = tokio::sync::mpsc::unbounded_channel();
        for _ in 0..threads.get().min(self.instances.len()) {
            let (shared, fitness, sender) =
                (Arc::clone(&shared), Arc::clone(fitness), sender.clone());
            std::thread::Builder::new().spawn(move || {
                let (instances, files, weights, next) = &*shared;
                let take = || {
                    Some(next.fetch_add(1, Ordering::Relaxed))
                        .filter(|place| *place < instances.len())
                };
                while let Some(place) = take().filter(|_| !sender.is_closed()) {
                    let Instance { seed, file } = instances[place];
                    let instance = genitor_solvers::Instance::seeded(seed)
                        .with_file(file.and_then(|file| files[file as usize].text()));
                    let _ =
                        sender.send((place, fitness.evaluate(weights, instance, &Stop::default())));
                }
            })?;
        }
        drop(sender);
        for _ in self.instances {
            let (place, result) =
                results.recv().await.ok_or_else(|| anyhow!("a game has panicked"))?;
            let genitor_solvers::Outcome { score, steps, died, .. } =
                result.map_err(|error| anyhow!(error))?;
            record(News::Outcome(
                place,
                Outcome { failed: false, score, steps, died, detail: Vec::new() },
            ));
        }
        Ok(())
    }
}

/// What happens during a survey.
#[derive(Debug)]
pub(crate) enum News {
    /// The outcome of the instance at this place. Each comes exactly once, in any order.
    Outcome(usize, Outcome),
    /// Why nothing is happening.
    Waiting(String),
}

/// Has a cluster play `instances`, whose files it already holds. After a lost connection it asks
/// again for what is missing. Dropping the future calls the rest off.
pub(crate) async fn play_on_cluster(
    client: &Client,
    briefing: &Briefing,
    weights: &[f64],
    instances: &[Instance],
    mut record: impl FnMut(News),
) -> Result<()> {
    let (mut known, mut backoff) = (vec![false; instances.len()], Backoff::default());
    loop {
        let places: Vec<usize> =
            (0..known.len()).filter(|&place| !known[place]).take(TASKS_PER_REQUEST).collect();
        if places.is_empty() {
            return Ok(());
        }
        let batch = Batch {
            weights: weights.to_vec(),
            instances: places.iter().map(|&place| instances[place]).collect(),
        };
        let request = SurveyRequest {
            briefing: Some(briefing.clone()),
            batches: vec![batch],
            task_seconds: limits::TASK_SECONDS,
        };
        let asked = async {
            let mut updates = client.call(async |control| control.survey(request).await).await?;
            while let Some(update) =
                updates.message().await.map_err(|status| client.explain(&status))?
            {
                if !update.waiting.is_empty() {
                    record(News::Waiting(format!("waiting: {}", update.waiting)));
                }
                for result in update.results {
                    let place = places.get(result.task as usize).filter(|&&place| !known[place]);
                    let place = *place.ok_or_else(|| {
                        anyhow!("the coordinator answered a task that was not asked")
                    })?;
                    (known[place], backoff) = (true, Backoff::default());
                    record(News::Outcome(place, result.outcome.unwrap_or_default()));
                }
            }
            Ok::<_, anyhow::Error>(())
        };
        match asked.await {
            Err(error) if error.is::<Unreachable>() => {
                record(News::Waiting(format!("{error}; trying again")));
                tokio::time::sleep(backoff.next_delay()).await;
            }
            result => result?,
        }
    }
}
