//! `genitor score`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueEnum};
use genitor_solvers::score_colour_brick;
use serde_json::json;

use crate::failure::usage;
use crate::output::{count, note, plural, print, print_json};

/// The games that have a judge's format.
#[derive(Clone, Copy, Debug, ValueEnum)]
enum Judged {
    ColourBrick,
}

#[derive(Debug, Args)]
#[command(after_help = "Example:
  genitor play colour-brick game.txt | genitor score colour-brick game.txt -")]
pub(crate) struct Score {
    /// The problem
    #[arg(ignore_case = true)]
    problem: Judged,
    /// The game
    game: PathBuf,
    /// The moves, each a column and a rotation
    moves: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Score {
    pub(super) fn run(self) -> Result<()> {
        let Self { problem: Judged::ColourBrick, game, moves, json } = self;
        if game == Path::new("-") && moves == game {
            return Err(usage("the game and the moves cannot both be on standard input"));
        }
        let scored = score_colour_brick(&game, &moves)?;
        if scored.blocked {
            let number = count(scored.moves + 1);
            note(format_args!("move {number} does not fit, so the game ends before it"));
        }
        if scored.moves == 0 && !scored.blocked && scored.bricks > 0 {
            note(format_args!("note: {} holds no moves, so the score is 0", moves.display()));
        }
        if json {
            print_json(
                &json!({ "moves": scored.moves, "score": scored.score, "bricks": scored.bricks }),
            )
        } else {
            let (points, bricks) = (plural(scored.score, "point"), plural(scored.bricks, "brick"));
            print(format_args!("{points} from {} of {bricks}", count(scored.moves)))
        }
    }
}
