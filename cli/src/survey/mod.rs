//! Playing a fixed list of games, on this machine's threads or on a cluster.

mod cluster;
mod objective;
mod tally;

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use anyhow::{Context, Result, anyhow};
use genitor_datasets::Arrays;
use genitor_job::{InstanceFile, describe_problem};
use genitor_proto::{Batch, Briefing, Gene, Instance, Outcome, limits};
use genitor_results::Tally;
use genitor_solvers::{Fitness, Problem, Settings, Stop};
use genitor_worker::in_parallel;

pub(crate) use self::cluster::{Tasks, play_on_cluster};
pub(crate) use self::objective::Crew;
pub(crate) use self::tally::{Counter, News};
use crate::client::Client;

/// Where games are played.
#[derive(Clone, Debug)]
pub(crate) enum Venue {
    Here(NonZeroUsize),
    Cluster(Client),
}

/// A list of games for one built-in problem.
#[derive(Clone, Copy)]
pub(crate) struct Survey<'a> {
    pub(crate) problem: &'static Problem,
    pub(crate) instances: &'a [Instance],
    /// The files that the instances index.
    pub(crate) files: &'a [InstanceFile],
}

impl Survey<'_> {
    /// Plays every game. The result is the same at either kind of venue.
    pub(crate) async fn play(
        self,
        settings: &Settings,
        weights: &[f64],
        arrays: &Arrays,
        venue: &Venue,
    ) -> Result<Tally> {
        let mut counter = Counter::new(1, self.instances.len(), None);
        let players = Batch::of(weights.to_vec(), Vec::new());
        self.play_for(settings, players, arrays, venue, |news| counter.record(news)).await?;
        Ok(counter.into_tally())
    }

    /// The same for one who does the counting, until that one breaks.
    pub(crate) async fn play_for(
        self,
        settings: &Settings,
        players: Batch,
        arrays: &Arrays,
        venue: &Venue,
        record: impl FnMut(News) -> ControlFlow<()>,
    ) -> Result<()> {
        let fitness = self.problem.fitness(settings)?;
        match venue {
            Venue::Here(threads) => {
                let players =
                    [players.weights, players.opponent].map(|weights| arrays.flatten(&weights));
                self.play_here(fitness, players, *threads, record).await
            }
            Venue::Cluster(client) => {
                let matches = !players.opponent.is_empty();
                let (briefing, sets) =
                    (Briefing { matches, ..self.brief(client, settings).await? }, [players]);
                let tasks = Tasks::by_set(&sets, arrays, self.instances);
                play_on_cluster(client, &briefing, tasks, limits::TASK_SECONDS, record).await
            }
        }
    }

    /// Uploads the files, and describes the problem for a cluster's workers.
    pub(crate) async fn brief(self, client: &Client, settings: &Settings) -> Result<Briefing> {
        client.upload(self.files).await?;
        let genes = self.problem.fitness(settings)?.genes();
        let define = |gene: &genitor_solvers::Gene| Gene {
            name: gene.name.clone(),
            min: gene.min,
            max: gene.max,
            shape: gene.shape.iter().map(|side| *side as u32).collect(),
            ..Gene::default()
        };
        let definitions: Vec<Gene> = genes.iter().map(define).collect();
        Ok(Briefing {
            definitions: if definitions.iter().any(Gene::is_array) {
                definitions
            } else {
                Vec::new()
            },
            problem: Some(describe_problem(self.problem, settings)?),
            genes: genes.into_iter().map(|gene| gene.name).collect(),
            files: self.files.iter().map(|file| file.file.clone()).collect(),
            ..Briefing::default()
        })
    }

    async fn play_here(
        self,
        fitness: Box<dyn Fitness>,
        [weights, opponent]: [Vec<f64>; 2],
        threads: NonZeroUsize,
        mut record: impl FnMut(News) -> ControlFlow<()>,
    ) -> Result<()> {
        let instances = self.instances.to_vec();
        let files = self.files.to_vec();
        let mut results = in_parallel(threads.get(), instances.len(), move |place| {
            let Instance { seed, file } = instances[place];
            let file = file.and_then(|file| files[file as usize].text());
            fitness.play(
                &weights,
                &opponent,
                genitor_solvers::Instance { seed, file },
                &Stop::default(),
            )
        });
        for _ in self.instances {
            let done = results.recv().await.context("a game has panicked")?;
            let (game, result) = done.map_err(anyhow::Error::msg)?;
            let genitor_solvers::Outcome { score, steps, died, .. } =
                result.map_err(|error| anyhow!(error))?;
            let outcome = Outcome { score, steps, died, ..Outcome::default() };
            if record(News::Outcome { set: 0, game, outcome }).is_break() {
                break;
            }
        }
        Ok(())
    }
}
