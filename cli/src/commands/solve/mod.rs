//! `genitor solve`.
//!
//! The puzzle is opened here, so that bad input is refused before any work starts. `parts` solves or
//! counts it, on threads or on a cluster; `list` prints solutions as they are found; `report` turns
//! the answer into output and an exit status.

mod list;
mod parts;
mod report;

use std::num::NonZeroU64;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use clap::{Args, value_parser};
use genitor_proto::limits;
use genitor_solvers::solve::{Puzzle, Question, Request, SIZE_LIMIT};
use genitor_solvers::{
    Instance, PROBLEMS, Problem, Setting, Settings, Text, Weights, canonical_settings,
};

use crate::client::{Client, Place};
use crate::failure::usage;
use crate::options::{Sets, problem};
use crate::output::note;
use crate::weights::loadable;

/// Enough parts to keep a few dozen threads busy, though parts differ in size.
const PARTS: u32 = 256;

const EXAMPLES: &str = "\
Examples:
  genitor solve tetravex tiles.txt
  genitor generate pipes | genitor solve pipes - --set route=fewest-clicks
  genitor solve 2048 --set size=3 --set goal=8 --count
  genitor solve tetravex --set size=9 --seed 4 --count --join cluster.join

Exit status: 0 solved, 1 no solution or gave up, 2 bad usage or input, 130 interrupted.";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Solve {
    /// The kind of puzzle: tetravex, pipes, 2048 or four-wide
    problem: String,
    /// The puzzle, or `-` for standard input [default: the one that the settings and --seed give]
    file: Option<PathBuf>,
    #[command(flatten)]
    sets: Sets,
    /// A weights file, a job or a bundled set, to order the search [default: the best bundled set]
    #[arg(long, value_name = "W")]
    weights: Option<String>,
    /// Solve the puzzle that `genitor generate` prints for this seed
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with = "file")]
    seed: u64,
    /// Count the solutions
    #[arg(long)]
    count: bool,
    /// Print every solution, as it is found
    #[arg(long, conflicts_with_all = ["count", "remote", "threads", "parts"])]
    list: bool,
    /// End the list after this many
    #[arg(long, value_name = "N", requires = "list")]
    limit: Option<NonZeroU64>,
    /// Give up after this many nodes [default: never]
    #[arg(long, value_name = "NODES")]
    budget: Option<u64>,
    /// Threads to share the search; the answer is the same on any number
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "remote",
        value_parser = value_parser!(u32).range(1..=limits::THREADS.into()))]
    threads: u32,
    /// Parts to split a shared search into [default: 256]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=10_000))]
    parts: Option<u32>,
    #[command(flatten)]
    place: Place,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// A puzzle, with what a worker needs to open it too.
struct Opened {
    problem: &'static Problem,
    weights: Weights,
    file: Option<Text>,
    puzzle: Arc<dyn Puzzle>,
}

impl Solve {
    pub(super) async fn run(mut self) -> Result<()> {
        let problem = problem(&self.problem)?;
        if let Some(name) = &mut self.weights {
            *name = loadable(name, Some(problem), &self.place).await?;
        }
        let given = canonical_settings(problem, &self.sets.settings())?;
        let opened = self.open(problem, &given)?;
        // The default of the setting is for training, which must end; a person can press Ctrl-C.
        let budget = self.budget.or(Setting::optional(&given, "budget")?).unwrap_or(u64::MAX);
        let notes = opened.puzzle.notes();
        notes.iter().for_each(|text| note(format_args!("note: {text}")));
        let report = report::Report { notes, json: self.json, began: Instant::now() };
        if self.list {
            return list::print_all(opened.puzzle, budget, self.limit, &report).await;
        }
        let question = if self.count { Question::Count } else { Question::Solve };
        let is_shared = self.threads > 1 || self.place.remote.is_given();
        let parts = self.parts.unwrap_or(if is_shared { PARTS } else { 1 });
        let request = Request { question, seed: self.seed, budget, parts };
        let answer = match self.place.remote.access().await? {
            Some(access) => {
                parts::on_cluster(&Client::connect(&access).await?, &opened, request).await?
            }
            None => parts::here(opened.puzzle, request, self.threads).await?,
        };
        report.answer(&answer)
    }

    fn open(&self, problem: &'static Problem, given: &Settings) -> Result<Opened> {
        let solver = problem.solver.ok_or_else(|| {
            let puzzles = PROBLEMS.iter().filter(|problem| problem.solver.is_some());
            let names = puzzles.map(|problem| problem.name).collect::<Vec<_>>().join(", ");
            usage(format!("{} has nothing to solve; the puzzles are {names}", problem.name))
        })?;
        let file = self.file.as_ref().map(|path| Text::read(path, SIZE_LIMIT)).transpose()?;

        let settings = (solver.implied_settings)(given, file.as_ref()).map_err(usage)?;
        let weights = Weights::load(problem, self.weights.as_deref(), &settings)?;
        let instance = Instance { seed: self.seed, file: file.as_ref() };
        let puzzle = (solver.open)(&weights.settings, &weights.values, instance).map_err(usage)?;
        if file.is_none() && solver.generates {
            note(format_args!(
                "note: with no file, the puzzle is the random one of seed {}",
                self.seed
            ));
        }
        Ok(Opened { problem, weights, file, puzzle: puzzle.into() })
    }
}
