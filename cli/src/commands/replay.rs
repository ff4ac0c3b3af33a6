//! `genitor play --show` and `--html`.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use clap::Args;
use genitor_solvers::replay::{Frame, Replay};
use genitor_solvers::{
    Fitness, Instance, Problem, Settings, Text, Weights, read_colour_brick, resolve_settings,
};

use crate::failure::usage;
use crate::options::game_seed;
use crate::output::{count, note, plural};
use crate::page::deliver;
use crate::replay::{Billing, html, terminal};
use crate::runtime::block_on;

/// The moves in a page, unless `--moves` says otherwise. They take a megabyte or two.
const PAGE_MOVES: u64 = 2_000;
/// The most that `--moves` may put in a page.
const MOST_PAGE_MOVES: u64 = 50_000;

#[derive(Debug, Args)]
#[command(next_help_heading = "Watching")]
pub(super) struct Watching {
    /// Animate the game in the terminal
    #[arg(long, group = "watch")]
    show: bool,
    /// Write the game as a web page that can be paused and stepped
    #[arg(long, value_name = "FILE", group = "watch")]
    html: Option<PathBuf>,
    /// Which game: the first that `evaluate --seed N` plays [default: 0]
    #[arg(long, value_name = "N", requires = "watch")]
    seed: Option<u64>,
    /// Times the normal speed [default: 1]
    #[arg(long, value_name = "X", requires = "watch", value_parser = speed)]
    speed: Option<f64>,
    /// Start at this move
    #[arg(long, value_name = "N", requires = "watch")]
    from: Option<u64>,
    /// Show at most this many moves [default: all, or 2000 in a page]
    #[arg(long, value_name = "N", requires = "watch", value_parser = clap::value_parser!(u64).range(1..))]
    moves: Option<u64>,
}

impl Watching {
    pub(super) fn is_asked_for(&self) -> bool {
        self.show || self.html.is_some()
    }

    /// Shows how `weights` play the file `game`, or else a generated game.
    pub(super) fn run(
        &self,
        problem: &Problem,
        game: Option<&Path>,
        weights: Option<&str>,
        given: &Settings,
    ) -> Result<()> {
        let moves = self.most_moves()?;
        // First, so that nobody is sent to find weights for a problem with nothing to watch.
        let fitness = problem.fitness(&resolve_settings(problem, given)?)?;
        let any: Vec<_> =
            fitness.genes().iter().flat_map(|gene| vec![gene.min; gene.size()]).collect();
        drop(begin(problem, &*fitness, &any, Instance::seeded(0))?);

        let (file, settings) = self.read_game(problem, game, given)?.unzip();
        let loaded = Weights::load(problem, weights, settings.as_ref().unwrap_or(given))?;
        let seed = game_seed(self.seed.unwrap_or(0), 0);
        let instance = Instance { seed, file: file.as_ref() };
        let replay =
            begin(problem, &*problem.fitness(&loaded.settings)?, &loaded.flat(), instance)?;
        let mut frames = self.wind_on(replay)?.peekable();

        let last = self.from.unwrap_or(1).saturating_sub(1).saturating_add(moves);
        let wanted = std::iter::from_fn(|| frames.next_if(|frame| frame.moves <= last));
        let billing = self.billing(problem, &loaded.settings, weights, file.as_ref());
        let speed = self.speed.unwrap_or(1.0);
        let Some(out) = &self.html else {
            return block_on(terminal::animate(wanted, &billing, speed));
        };
        let wanted: Vec<_> = wanted.collect();
        let is_cut = frames.peek().is_some();
        if is_cut && self.moves.is_none() {
            let last = count(last);
            note(format_args!(
                "The game goes on after move {last}; --from and --moves choose a part."
            ));
        }
        deliver(&html::page(&wanted, &billing, speed, is_cut), Some(out), problem.name)
    }

    fn most_moves(&self) -> Result<u64> {
        match (self.moves, &self.html) {
            (Some(moves), Some(_)) if moves > MOST_PAGE_MOVES => {
                Err(usage(format!("--moves: a page holds at most {}", count(MOST_PAGE_MOVES))))
            }
            (moves, html) => {
                Ok(moves.unwrap_or(if html.is_some() { PAGE_MOVES } else { u64::MAX }))
            }
        }
    }

    fn read_game(
        &self,
        problem: &Problem,
        game: Option<&Path>,
        given: &Settings,
    ) -> Result<Option<(Text, Settings)>> {
        match game {
            None => Ok(None),
            Some(_) if self.seed.is_some() => Err(usage("give a game file or --seed, not both")),
            Some(_) if problem.name != "colour-brick" => {
                Err(usage(format!("{} has no game files; --seed chooses a game", problem.name)))
            }
            Some(game) => read_colour_brick(game, given).map(Some).map_err(usage),
        }
    }

    /// The frames from move `--from` on.
    fn wind_on(&self, mut replay: Replay) -> Result<impl Iterator<Item = Frame> + use<>> {
        let (from, mut reached) = (self.from.unwrap_or(0), 0);
        let first = replay.find(|frame| {
            reached = frame.moves;
            reached >= from
        });
        let short =
            || usage(format!("--from {from}: the game has only {}", plural(reached, "move")));
        Ok(std::iter::once(first.ok_or_else(short)?).chain(replay))
    }

    fn billing(
        &self,
        problem: &Problem,
        settings: &Settings,
        weights: Option<&str>,
        file: Option<&Text>,
    ) -> Billing {
        let seed = self.seed.unwrap_or(0).to_string();
        let game = file.map_or(("seed", &*seed), |file| ("game", file.name()));
        let facts =
            settings.iter().chain([("weights", weights.map_or("bundled", Text::name_of)), game]);
        let facts = facts.map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        Billing { problem: problem.name.to_owned(), facts }
    }
}

fn begin(
    problem: &Problem,
    fitness: &dyn Fitness,
    weights: &[f64],
    instance: Instance<'_>,
) -> Result<Replay> {
    let games = "colour-brick, tetris, four-wide and the standard game of 2048 have replays";
    let none = || usage(format!("there is no game of {} to watch; {games}", problem.name));
    fitness.replay(weights, instance).ok_or_else(none)?.map_err(|error| anyhow!(error))
}

fn speed(text: &str) -> Result<f64, &'static str> {
    let speed = text.parse().ok().filter(|speed| (0.01..=1000.0).contains(speed));
    speed.ok_or("expected a number from 0.01 to 1000")
}
