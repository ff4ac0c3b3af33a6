//! Which games are played, and where.

use std::cell::RefCell;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use genitor_coordinator::Store;
use genitor_datasets::Arrays;
use genitor_job::{InstanceFile, Job, OBJECTIVE_TEST_GAMES, read_instances};
use genitor_proto::{Feature, Instance, JobSpec};
use genitor_results::{Entrant, Sprt};
use genitor_solvers::Problem;
use genitor_worker::short_seed;
use serde_json::Value;

use super::lineup::{Entry, Lineup, Subject};
use crate::client::{Client, Local, Place};
use crate::failure::Exit;
use crate::options::{Sets, Threads, game_seed};
use crate::output::{note, plural, print, print_json, warn};
use crate::program::Program;
use crate::runtime::interrupt;
use crate::survey::{Counter, Crew, News, Survey, Tasks, Venue};

/// The name of the worker in this process.
const LOCAL: &str = "local";

/// An objective's matches, if nothing says how many. They give Elo to about ±30. A judgement.
const MATCH_GAMES: u32 = 400;

/// The flags that `evaluate` and `ablate` share.
#[derive(Debug, Args)]
pub(super) struct Games {
    /// A problem's name, or a job file
    #[arg(value_name = "PROBLEM|JOB.toml")]
    pub(super) what: String,
    #[command(flatten)]
    pub(super) sets: Sets,
    /// How many games [default: as many as a job's test]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    games: Option<u32>,
    /// Which games: those that `generate` prints for the seeds from N × 2³² on
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Play these files, or folders of them, in place of generated games or the job's test files
    #[arg(long, value_name = "PATH", num_args = 1.., conflicts_with = "games")]
    pub(super) files: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) program: Program,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    pub(super) place: Place,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// Some games, ready to be played by any weights.
pub(super) struct Arena<'a> {
    ground: Ground<'a>,
    instances: Vec<Instance>,
    /// The files that those index.
    files: &'a [InstanceFile],
    /// Those that any weights may name.
    arrays: &'a Arrays,
}

enum Ground<'a> {
    BuiltIn(&'static Problem, Venue),
    Objective(Crew<'a>, Box<JobSpec>),
}

impl Games {
    /// Prints a result in the form that was asked for.
    pub(super) fn print(
        &self,
        json: impl FnOnce() -> Value,
        text: impl FnOnce() -> String,
    ) -> Result<()> {
        if self.json { print_json(&json()) } else { print(text()) }
    }

    /// Does `work` in an arena for a lineup's subject. `count` is how many games it has if neither a
    /// flag nor files say.
    pub(super) async fn with_arena<T>(
        &self,
        lineup: &Lineup,
        count: Option<u32>,
        work: impl AsyncFnOnce(&Arena<'_>) -> Result<T>,
    ) -> Result<T> {
        let count = count.filter(|_| !lineup.is_exact);
        let (problem, job) = match &lineup.played {
            Subject::BuiltIn(problem, job) => (*problem, job),
            Subject::Objective(job) => {
                return self.with_objective(job.clone(), &lineup.arrays, count, work).await;
            }
        };
        self.program.check_absent()?;
        let fitness = problem.fitness(&lineup.entries[0].settings)?;
        let usual = fitness.advice().test_games;
        let (files, instances) = match job {
            Some(job) => (job.test_files().to_vec(), self.unseen(&job.spec, count, usual)),
            None => {
                let files = read_instances(&self.files, &*fitness)?;
                let instances = self.instances(files.len() as u32, count.unwrap_or(usual));
                (files, instances)
            }
        };
        let venue = match self.place.remote.access().await? {
            Some(access) => Venue::Cluster(Client::connect(&access).await?),
            None => Venue::Here(self.threads.get()),
        };
        work(&Arena {
            ground: Ground::BuiltIn(problem, venue),
            instances,
            files: &files,
            arrays: &lineup.arrays,
        })
        .await
    }

    async fn with_objective<T>(
        &self,
        mut job: Job,
        arrays: &Arrays,
        count: Option<u32>,
        work: impl AsyncFnOnce(&Arena<'_>) -> Result<T>,
    ) -> Result<T> {
        let player = self.program.player(&mut job, &self.place)?;
        if !self.files.is_empty() {
            note("All of --files are played, whether or not a job has trained on some of them.");
        }
        let play = async |client: &Client| {
            let crew = Crew { client, is_awaited: true };
            client.require(&job.spec.briefing().needs()).await?;
            client.upload(&job.shipped).await?;
            let job = crew.fitting_form(&job).await?.unwrap_or(&job);
            // Only the test's files travel.
            let spec = JobSpec { training: None, validation: None, ..job.spec.clone() };
            client.upload(job.test_files()).await?;
            let usual = if spec.matches.is_some() { MATCH_GAMES } else { OBJECTIVE_TEST_GAMES };
            let instances = self.unseen(&spec, count, usual);
            let ground = Ground::Objective(crew, Box::new(spec));
            work(&Arena { ground, instances, files: job.test_files(), arrays }).await
        };
        if let Some(access) = self.place.remote.access().await? {
            let client = Client::connect(&access).await?;
            client
                .require(&[Feature { what: "evaluating an objective", ..Feature::ON_FAILURE }])
                .await?;
            return play(&client).await;
        }
        let (interrupt, folder) = (interrupt()?, tempfile::tempdir()?);
        let local = Local::serve(Store::open_or_create(folder.path())?, None)?;
        let mut client = Client::new(&local.access);
        LOCAL.clone_into(&mut client.worker);
        let worker = player.worker(&job.spec, &local.access, self.threads).reserved(LOCAL);
        let playing = async {
            tokio::select! {
                result = play(&client) => result,
                () = interrupt => Err(Exit::Interrupted("nothing is kept".into()).into()),
            }
        };
        local.run(worker, playing).await
    }

    /// Instances that a job does not train on, which index its test files alone.
    fn unseen(&self, spec: &JobSpec, count: Option<u32>, usual: u32) -> Vec<Instance> {
        let [.., (_, test)] = spec.stages();
        let usual = if spec.noisy == Some(false) { 1 } else { usual };
        let usual = if test.count > 0 { test.count } else { usual };
        self.instances(test.files.len() as u32, count.unwrap_or(usual))
    }

    /// Each of `files` in turn or, with none, generated games.
    fn instances(&self, files: u32, default: u32) -> Vec<Instance> {
        let games = self.games.unwrap_or(if files > 0 { files } else { default });
        let instance =
            |game| Instance { seed: game_seed(self.seed, game), file: game.checked_rem(files) };
        (0..games).map(instance).collect()
    }
}

impl Arena<'_> {
    /// Has each entry play every game, or two of them play until a test is decided.
    pub(super) async fn play(
        &self,
        entries: &[Entry],
        sprt: Option<Sprt>,
    ) -> Result<(Vec<Entrant>, Option<Sprt>)> {
        let instances = &self.instances[..];
        let mut counter = Counter::new(entries.len(), instances.len(), sprt);
        match &self.ground {
            // In one survey, so that one build of the program plays them all.
            Ground::Objective(crew, spec) => {
                let sets: Vec<_> = entries.iter().map(Entry::players).collect();
                let tasks =
                    Tasks { sets: &sets, arrays: self.arrays, instances, by_game: sprt.is_some() };
                crew.play(spec, tasks, &mut counter).await?;
            }
            Ground::BuiltIn(problem, venue) => {
                let (survey, counter) =
                    (Survey { problem, instances, files: self.files }, RefCell::new(&mut counter));
                let play = async |set: usize| {
                    let record = |news: News| counter.borrow_mut().record(news.of_set(set));
                    survey
                        .play_for(
                            &entries[set].settings,
                            entries[set].players(),
                            self.arrays,
                            venue,
                            record,
                        )
                        .await
                };
                if sprt.is_some() && entries.len() > 1 {
                    tokio::try_join!(play(0), play(1))?;
                } else {
                    for set in 0..entries.len() {
                        play(set).await?;
                    }
                }
            }
        }
        let sprt = counter.sprt();
        let entrant = |(entry, (tally, seconds)): (&Entry, _)| Entrant {
            name: entry.name.clone(),
            tally,
            seconds,
        };
        Ok((entries.iter().zip(counter.finish()).map(entrant).collect(), sprt))
    }

    /// The seed that each of its first games is played with, and the name of its file.
    pub(super) fn games(&self, count: usize) -> Vec<(u64, Option<String>)> {
        let game = |&Instance { seed, file }: &Instance| {
            let seed =
                if matches!(self.ground, Ground::Objective(..)) { short_seed(seed) } else { seed };
            (seed, file.map(|file| self.files[file as usize].file.name.clone()))
        };
        self.instances.iter().take(count).map(game).collect()
    }
}

/// Warns of the games that failed and of workers' doubts. It is an error for one to fail them all.
pub(super) fn report_failures(entrants: &[Entrant], lineup: &Lineup) -> Result<()> {
    let who = if lineup.has_matches { "the match with " } else { "" };
    for Entrant { name, tally, .. } in entrants.iter().filter(|one| one.tally.failed > 0) {
        if tally.score.games == 0 {
            bail!("{who}{name} failed in every game\n{}", tally.cause);
        }
        let failed = format!("{who}{name} failed in {}", plural(tally.failed, "game"));
        let warning = format!("{failed}, which the figures leave out\n{}", tally.cause);
        warn(warning.trim_end());
    }
    entrants.iter().find_map(|entrant| entrant.tally.doubt.as_ref()).into_iter().for_each(warn);
    Ok(())
}
