//! The problems that genitor trains, and the solvers that they share.
//!
//! A [`Problem`] declares its settings and, given values for them, makes a [`Fitness`]: named
//! genes, and a pure function from weights and an [`Instance`] to an [`Outcome`]. Nothing here
//! is asynchronous or touches the network.
//!
//! | folder | holds |
//! | --- | --- |
//! | `interface` | those two, with genes, settings and weights |
//! | `problems` | the built-in problems, a folder for each |
//! | `common` | parts that several of them use |
//! | `search`, `solve` | the backtracking search, and `genitor solve`'s questions and answers |
//! | `replay` | a game as pictures |
//!
//! Without the feature `games`, `PROBLEMS` is empty and neither `problems` nor `common` is built.
//!
//! These items serve genitor's own crates, and may change in any release. Other programs use the
//! command line, or `genitor-worker`.

// Clippy still sees the items, so that it asks for their comments.
#![cfg_attr(not(clippy), doc(hidden))]
// Only the problems drive the search and draw replays.
#![cfg_attr(not(feature = "games"), allow(dead_code, unused_imports))]

#[cfg(feature = "games")]
mod common;
mod interface;
#[cfg(feature = "games")]
mod problems;
pub mod replay;
mod search;
pub mod solve;
#[cfg(test)]
mod tests;

#[cfg(feature = "games")]
use common::{bits, genes, instructions, links, random, table, tetromino};
pub use genitor_datasets::{InputError, Settings, Text};
pub use interface::*;
#[cfg(feature = "games")]
pub use problems::PROBLEMS;
#[cfg(feature = "games")]
pub use problems::colour_brick::{
    BrickError, BrickScore, colour_brick_submission, play_colour_brick, play_colour_brick_within,
    read_colour_brick, score_colour_brick,
};

/// The built-in problems, of which this build has none.
#[cfg(not(feature = "games"))]
pub static PROBLEMS: &[Problem] = &[];

/// The built-in problem called `name`, or a message that suggests the nearest.
pub fn find_problem(name: &str) -> Result<&'static Problem, String> {
    let found = PROBLEMS.iter().find(|problem| problem.name.eq_ignore_ascii_case(name));
    found.ok_or_else(|| {
        genitor_datasets::unknown_name("problem", name, PROBLEMS.iter().map(|p| p.name))
    })
}
