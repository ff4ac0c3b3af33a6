//! `genitor play`.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use genitor_solvers::{BrickError, play_colour_brick, play_colour_brick_within};
use genitor_system::processor_time;

use super::replay::Watching;
use crate::client::Place;
use crate::failure::{output_error, usage};
use crate::options::{Sets, problem, seconds};
use crate::output::{count, note, plural, warn};
use crate::runtime::block_on;
use crate::weights::loadable;

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  genitor play colour-brick game.txt > moves.txt
  genitor play colour-brick --weights classic < game.txt
  genitor play colour-brick --seconds 9 < game.txt
  genitor play tetris --show
  genitor play 2048 --seed 3 --html game.html")]
pub(crate) struct Play {
    /// The problem
    problem: String,
    /// A Colour Brick game; on standard input, each brick is answered before the next is read
    /// [default: standard input or, to watch, a generated game]
    game: Option<PathBuf>,
    /// A weights file, a job or a bundled set [default: the best bundled set for the game]
    #[arg(long, value_name = "W")]
    weights: Option<String>,
    /// Look ahead as far as lets the whole game take at most this processor time, in place of `effort`
    #[arg(long, value_name = "S", value_parser = seconds, conflicts_with = "watch", allow_negative_numbers = true)]
    seconds: Option<Duration>,
    #[command(flatten)]
    sets: Sets,
    #[command(flatten)]
    watching: Watching,
    #[command(flatten)]
    place: Place,
}

impl Play {
    pub(super) fn run(self) -> Result<()> {
        let Self { game, weights, seconds, sets, watching, place, .. } = self;
        let problem = problem(&self.problem)?;
        let weights =
            weights.map(|name| block_on(loadable(&name, Some(problem), &place))).transpose()?;
        if watching.is_asked_for() {
            return watching.run(problem, game.as_deref(), weights.as_deref(), &sets.settings());
        } else if problem.name != "colour-brick" {
            return Err(usage(
                "only colour-brick has moves to print; --show or --html shows a game",
            ));
        }
        let game = game.unwrap_or_else(|| "-".into());
        let moves = &mut io::stdout().lock();
        let (weights, settings) = (weights.as_deref(), &sets.settings());
        let played = match seconds {
            Some(limit) => {
                play_colour_brick_within(&game, weights, settings, limit, processor_time, moves)
            }
            None => play_colour_brick(&game, weights, settings, moves),
        };
        let played = played.map_err(|error| match error {
            BrickError::Game(error) => error.into(),
            BrickError::Weights(error) => error.into(),
            BrickError::Setting(error) => error.into(),
            BrickError::Output(error) => output_error(error),
        })?;
        if played.blocked {
            let (brick, score) = (count(played.moves + 1), plural(played.score, "point"));
            note(format_args!("brick {brick} fits nowhere: the game ends with {score}"));
        }
        if seconds.is_some_and(|limit| processor_time() > limit) {
            let taken = processor_time().as_secs_f64();
            warn(format_args!(
                "the game took {taken:.2} s: --seconds is too short for it even without the lookahead"
            ));
        }
        Ok(())
    }
}
