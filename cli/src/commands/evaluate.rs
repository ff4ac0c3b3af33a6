//! `genitor evaluate`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::Args;
use genitor_proto::{Instance, Score};
use genitor_solvers::{Problem, Settings, Weights, game_settings};
use serde_json::{Value, json};

use crate::client::{Client, Remote};
use crate::failure::usage;
use crate::interval::{confidence_interval, difference_text};
use crate::job::read_instances;
use crate::options::{Sets, Threads, game_seed, problem};
use crate::output::{self, count, duration, plural, print, print_json, score_json, table};
use crate::survey::{Survey, Tally, Venue};

const EXAMPLES: &str = "\
Examples:
  genitor evaluate colour-brick --set colours=7 --games 20
  genitor evaluate colour-brick --weights mine.json --weights classic";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Evaluate {
    /// The problem
    problem: String,
    #[command(flatten)]
    sets: Sets,
    /// A weights file or bundled set; give two to compare them [default: the best bundled set]
    #[arg(long, value_name = "W", num_args = 1..=2)]
    weights: Vec<String>,
    /// How many games [default: as many as a job's test]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    games: Option<u32>,
    /// Which games: those that `generate` prints for the seeds from N × 2³² on
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Play these files, or folders of them, in place of generated games
    #[arg(long, value_name = "PATH", num_args = 1.., conflicts_with = "games")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    remote: Remote,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

struct Entrant {
    name: String,
    tally: Tally,
    seconds: f64,
}

impl Evaluate {
    pub(super) async fn run(self) -> Result<()> {
        let problem = problem(&self.problem)?;
        let entries = self.load(problem)?;
        let fitness = problem.fitness(&entries[0].1.settings)?;
        let files = read_instances(&self.files, &*fitness)?;
        let games = if files.is_empty() {
            self.games.unwrap_or(fitness.advice().test_games)
        } else {
            files.len() as u32
        };
        let seed = |game| game_seed(self.seed, game);
        let instance =
            |game| Instance { seed: seed(game), file: (!files.is_empty()).then_some(game) };
        let instances: Vec<_> = (0..games).map(instance).collect();
        let venue = match self.remote.access()? {
            Some(access) => Venue::Cluster(Client::connect(&access).await?),
            None => Venue::Here(self.threads.get()),
        };
        let mut entrants = Vec::new();
        for (name, weights) in &entries {
            let began = Instant::now();
            let tally = Survey { problem, instances: &instances, files: &files }
                .play(weights, &venue)
                .await?;
            entrants.push(Entrant {
                name: name.clone(),
                tally,
                seconds: began.elapsed().as_secs_f64(),
            });
        }
        if self.json {
            print_json(&to_json(&entrants))
        } else {
            print(to_text(problem, &entries[0].1.settings, &entrants))
        }
    }

    /// Two sets must play the same games, so a file's settings apply to both, the first file's
    /// before the second's. Each keeps those that select its genes.
    fn load(&self, problem: &dyn Problem) -> Result<Vec<(String, Weights)>> {
        let given = self.sets.settings();
        let load =
            |name: &String, settings: &Settings| Weights::load(problem, Some(name), settings);
        match &self.weights[..] {
            [] => Ok(vec![("bundled".to_owned(), Weights::load(problem, None, &given)?)]),
            [only] => Ok(vec![(only.clone(), load(only, &given)?)]),
            pair @ [_, _] => {
                let mut shared = Settings::default();
                for name in
                    pair.iter().rev().filter(|name| Weights::bundled_set(problem, name).is_none())
                {
                    shared = shared
                        .overridden_by(&game_settings(problem, &load(name, &given)?.settings));
                }

                let shared = shared.overridden_by(&given);
                pair.iter().map(|name| Ok((name.clone(), load(name, &shared)?))).collect()
            }
            _ => Err(usage("give --weights once, or twice to compare")),
        }
    }
}

fn to_text(problem: &dyn Problem, settings: &Settings, entrants: &[Entrant]) -> String {
    let row = |Entrant { name, tally, seconds }: &Entrant| {
        let deaths = count(tally.score.deaths.into());
        [
            name.clone(),
            output::score(tally.score),
            deaths,
            count(tally.steps),
            duration(*seconds),
            count((tally.steps as f64 / seconds) as u64),
        ]
    };
    let heading = ["weights", "mean ± standard error", "deaths", "steps", "time", "steps/s"]
        .map(String::from);
    let (games, settings) =
        (plural(entrants[0].tally.score.games, "game"), game_settings(problem, settings));
    let mut text = format!("{} on {games} ({settings})\n\n", problem.name());
    text += &table([heading].into_iter().chain(entrants.iter().map(row)));
    if let [first, second] = entrants {
        let difference = Score::of_difference(&first.tally.scores, &second.tally.scores);
        text += &format!(
            "\n\n{} minus {}, game by game: {}",
            first.name,
            second.name,
            difference_text(difference)
        );
    }
    text
}

fn to_json(entrants: &[Entrant]) -> Value {
    let one = |entrant: &Entrant| {
        let mut json = score_json(entrant.tally.score);
        (json["steps"], json["seconds"]) = (entrant.tally.steps.into(), entrant.seconds.into());
        json
    };
    let mut json = one(&entrants[0]);
    if let [first, second] = entrants {
        let difference = Score::of_difference(&first.tally.scores, &second.tally.scores);
        let (low, high) = confidence_interval(difference).unzip();
        json["second"] = one(second);
        json["difference"] = json!({ "mean": difference.mean, "stderr": difference.stderr, "low": low, "high": high });
    }
    json
}
