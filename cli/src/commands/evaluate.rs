//! `genitor evaluate`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, bail};
use clap::Args;
use genitor_coordinator::Store;
use genitor_job::{Flags, Job, OBJECTIVE_TEST_GAMES, is_job_file, read_instances, read_weights};
use genitor_proto::{Feature, Instance, JobSpec};
use genitor_results::{Entrant, Tally, evaluation_json, evaluation_text};
use genitor_solvers::{Problem, Settings, Weights, game_settings};

use crate::client::{Client, Local, Remote};
use crate::failure::{Exit, usage};
use crate::options::{Sets, Threads, game_seed, problem};
use crate::output::{note, plural, print, print_json, warn};
use crate::program::Program;
use crate::runtime::interrupt;
use crate::survey::{Crew, Survey, Venue};

const EXAMPLES: &str = "\
Examples:
  genitor evaluate colour-brick --set colours=7 --games 20
  genitor evaluate colour-brick --weights mine.json --weights classic
  genitor evaluate job.toml --command 'solver {genes} {file}' --weights mine.json --weights start";

/// The word for a job's start, wherever weights are named.
const START: &str = "start";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Evaluate {
    /// A problem's name, or a job file
    #[arg(value_name = "PROBLEM|JOB.toml")]
    what: String,
    #[command(flatten)]
    sets: Sets,
    /// A weights file, a bundled set or `start`; give two to compare them [default: a problem's
    /// best bundled set, or a job's start]
    #[arg(long, value_name = "W", num_args = 1..=2)]
    weights: Vec<String>,
    /// How many games [default: as many as a job's test]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    games: Option<u32>,
    /// Which games: those that `generate` prints for the seeds from N × 2³² on
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Play these files, or folders of them, in place of generated games or the job's test files
    #[arg(long, value_name = "PATH", num_args = 1.., conflicts_with = "games")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    remote: Remote,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// Weights for a built-in problem, by the name that they were given.
struct Entry {
    name: String,
    settings: Settings,
    weights: Vec<f64>,
}

impl Evaluate {
    pub(super) async fn run(mut self) -> Result<()> {
        if self.weights.len() > 2 {
            return Err(usage("give --weights once, or twice to compare"));
        }
        if !is_job_file(&self.what) {
            return self.built_in(problem(&self.what)?, None).await;
        }
        if self.weights.is_empty() {
            self.weights.push(START.to_owned());
        }
        let flags = Flags {
            settings: self.sets.settings(),
            has_command: self.program.has_command(),
            only_test_files: self.files.clone(),
            ..Flags::default()
        };
        let job = Job::load(&self.what, &flags)?;
        if job.is_objective() {
            self.objective(&job).await
        } else {
            self.built_in(problem(job.spec.problem_name())?, Some(&job)).await
        }
    }

    async fn built_in(&self, problem: &'static Problem, job: Option<&Job>) -> Result<()> {
        self.program.check_absent()?;
        let entries = self.load(problem, job)?;
        let fitness = problem.fitness(&entries[0].settings)?;
        let default = fitness.advice().test_games;
        let (files, instances) = match job {
            Some(job) => (job.test_files().to_vec(), self.unseen(&job.spec, default)),
            None => {
                let files = read_instances(&self.files, &*fitness)?;
                let instances = self.instances(files.len() as u32, default);
                (files, instances)
            }
        };
        let venue = match self.remote.access().await? {
            Some(access) => Venue::Cluster(Client::connect(&access).await?),
            None => Venue::Here(self.threads.get()),
        };
        let survey = Survey { problem, instances: &instances, files: &files };
        let mut entrants = Vec::new();
        for Entry { name, settings, weights } in &entries {
            entrants.push(timed(name, survey.play(settings, weights, &venue)).await?);
        }
        self.print(problem.name, &game_settings(problem, &entries[0].settings), &entrants)
    }

    /// Two sets must play the same games, so a file's settings apply to both, the first file's
    /// before the second's. Each keeps those that select its genes.
    fn load(&self, problem: &Problem, job: Option<&Job>) -> Result<Vec<Entry>> {
        let given = job.map_or_else(|| self.sets.settings(), |job| job.spec.settings());
        let load = |name: &str, settings: &Settings| Weights::load(problem, Some(name), settings);
        let entry = |name: &str, Weights { settings, values, .. }| Entry {
            name: name.to_owned(),
            settings,
            weights: values,
        };
        if self.weights.is_empty() {
            return Ok(vec![entry("bundled", Weights::load(problem, None, &given)?)]);
        }
        let others = || self.weights.iter().filter(|name| !is_start(name));
        let mut shared = Settings::default();
        for name in others().rev().filter(|name| Weights::bundled_set(problem, name).is_none()) {
            shared = shared.overridden_by(&game_settings(problem, &load(name, &given)?.settings));
        }
        let shared = shared.overridden_by(&given);
        let start = |spec: &JobSpec| {
            Ok(Entry {
                name: START.to_owned(),
                settings: spec.settings(),
                weights: start_of(spec)?,
            })
        };
        let entries = self.weights.iter().map(|name| match job {
            _ if !is_start(name) => Ok(entry(name, load(name, &shared)?)),
            Some(job) => start(&job.spec),
            None => {
                // The start of the player that it is compared with.
                let other = others().next().map(|other| load(other, &shared)).transpose()?;
                let settings = other.map_or_else(|| shared.clone(), |other| other.settings);
                start(&Job::load(problem.name, &Flags { settings, ..Flags::default() })?.spec)
            }
        });
        entries.collect()
    }

    async fn objective(&self, job: &Job) -> Result<()> {
        let load = |name: &String| match is_start(name) {
            true => start_of(&job.spec),
            false => Ok(read_weights(Path::new(name), &job.spec.genes)?),
        };
        if !self.files.is_empty() {
            note("All of --files are played, whether or not a job has trained on some of them.");
        }
        let sets = self.weights.iter().map(load).collect::<Result<Vec<_>>>()?;
        let entrants = match self.remote.access().await? {
            Some(access) => {
                let client = Client::connect(&access).await?;
                client
                    .require(&[Feature { what: "evaluating an objective", ..Feature::ON_FAILURE }])
                    .await?;
                self.play(&client, job, &sets).await?
            }
            None => {
                let (player, interrupt) = (self.program.player(job)?, interrupt()?);
                let folder = tempfile::tempdir()?;
                let local = Local::serve(Store::open_or_create(folder.path())?, None)?;
                let client = Client::new(&local.access);
                let worker = player.worker(&job.spec, &local.access, self.threads);
                let playing = async {
                    tokio::select! {
                        entrants = self.play(&client, job, &sets) => entrants,
                        () = interrupt => Err(Exit::Interrupted("nothing is kept".into()).into()),
                    }
                };
                local.run(worker, playing).await?
            }
        };
        self.print(job.spec.problem_name(), &job.spec.settings(), &entrants)
    }

    async fn play(&self, client: &Client, job: &Job, sets: &[Vec<f64>]) -> Result<Vec<Entrant>> {
        let crew = Crew { client, is_awaited: true };
        let job = crew.fitting_form(job).await?.unwrap_or(job);
        let instances = self.unseen(&job.spec, OBJECTIVE_TEST_GAMES);
        // Only the test's files travel.
        let spec = JobSpec { training: None, validation: None, ..job.spec.clone() };
        client.upload(job.test_files()).await?;
        let mut entrants = Vec::new();
        for (name, weights) in self.weights.iter().zip(sets) {
            entrants.push(timed(name, crew.play(&spec, weights, &instances)).await?);
        }
        Ok(entrants)
    }

    /// Instances that a job does not train on, which index its test files alone.
    fn unseen(&self, spec: &JobSpec, default: u32) -> Vec<Instance> {
        let [.., (_, test)] = spec.stages();
        let default = if spec.noisy == Some(false) { 1 } else { default };
        self.instances(test.files.len() as u32, if test.count > 0 { test.count } else { default })
    }

    /// Each of `files` in turn or, with none, generated games.
    fn instances(&self, files: u32, default: u32) -> Vec<Instance> {
        let games = self.games.unwrap_or(if files > 0 { files } else { default });
        let instance =
            |game| Instance { seed: game_seed(self.seed, game), file: game.checked_rem(files) };
        (0..games).map(instance).collect()
    }

    fn print(&self, problem: &str, settings: &Settings, entrants: &[Entrant]) -> Result<()> {
        for Entrant { name, tally, .. } in entrants.iter().filter(|one| one.tally.failed > 0) {
            if tally.score.games == 0 {
                bail!("{name} failed in every game\n{}", tally.cause);
            }
            let failed = format!("{name} failed in {}", plural(tally.failed, "game"));
            let warning = format!("{failed}, which the figures leave out\n{}", tally.cause);
            warn(warning.trim_end());
        }
        entrants.iter().find_map(|entrant| entrant.tally.doubt.as_ref()).into_iter().for_each(warn);
        if self.json {
            print_json(&evaluation_json(entrants))
        } else {
            print(evaluation_text(problem, settings, entrants))
        }
    }
}

async fn timed(name: &str, play: impl Future<Output = Result<Tally>>) -> Result<Entrant> {
    let began = Instant::now();
    let tally = play.await?;
    Ok(Entrant { name: name.to_owned(), tally, seconds: began.elapsed().as_secs_f64() })
}

/// A file of that name comes first.
fn is_start(name: &str) -> bool {
    name.eq_ignore_ascii_case(START) && !Path::new(name).is_file()
}

fn start_of(spec: &JobSpec) -> Result<Vec<f64>> {
    spec.start().ok_or_else(|| {
        let open = spec.genes.iter().find(|gene| gene.start.is_none() && gene.min < gene.max);
        let name = open.map_or("", |gene| &gene.name);
        usage(format!("there is no start to play, as gene `{name}` has none; give --weights W"))
    })
}
