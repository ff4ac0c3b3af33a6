//! `genitor play`.

use std::io;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use genitor_solvers::{BrickError, play_colour_brick};

use crate::failure::output_error;
use crate::options::Sets;
use crate::output::{count, note, plural};

/// The games that have a judge's format.
#[derive(Clone, Copy, Debug, ValueEnum)]
pub(super) enum Judged {
    ColourBrick,
}

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  genitor play colour-brick game.txt > moves.txt
  genitor play colour-brick --weights classic < game.txt")]
pub(crate) struct Play {
    /// The problem
    #[arg(ignore_case = true)]
    problem: Judged,
    /// The game; on standard input, each brick is answered before the next is read
    #[arg(default_value = "-")]
    game: PathBuf,
    /// A weights file or bundled set [default: the best bundled set for the game]
    #[arg(long, value_name = "W")]
    weights: Option<String>,
    #[command(flatten)]
    sets: Sets,
}

impl Play {
    pub(super) fn run(self) -> Result<()> {
        let Self { problem: Judged::ColourBrick, game, weights, sets } = self;
        let moves = &mut io::stdout().lock();
        let played = play_colour_brick(&game, weights.as_deref(), &sets.settings(), moves);
        let played = played.map_err(|error| match error {
            BrickError::Game(error) => error.into(),
            BrickError::Weights(error) => error.into(),
            BrickError::Setting(error) => error.into(),
            BrickError::Output(error) => output_error(error),
            other => anyhow::Error::new(other),
        })?;
        if played.blocked {
            let (brick, score) = (count(played.moves + 1), plural(played.score, "point"));
            note(format_args!("brick {brick} fits nowhere: the game ends with {score}"));
        }
        Ok(())
    }
}
