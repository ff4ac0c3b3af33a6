//! Colour Brick: a Columns-like game in which cascades score far more than single runs.
//!
//! The layers, from the bottom up:
//!
//! - [`rules`] names things, and [`plain`] is the game on an array of cells.
//! - [`simd`] gives vectors of 32-bit lanes, and [`columns`] puts a column of a [`board`] in each.
//! - A [`batch`] holds many boards, one to a lane. [`runs`] finds their runs, and [`cascade`] plays
//!   out hundreds at once. [`lines`] finds where a run is one cell short.
//! - [`classic`], [`chain`] and [`blueprint`] are each a [`player`]: they try every move and value what
//!   is left. The last two have many [`weights`], and a [`lookahead`] that [`effort`] limits, or the clock's [`pace`].
//! - [`format`] reads files, [`judge`] plays and scores them, and [`problem`] offers it all to training.
//! - [`submission`] has the last two players again, in C++ for the judge.

mod batch;
mod blueprint;
mod board;
mod cascade;
mod chain;
mod classic;
mod columns;
mod effort;
mod format;
mod judge;
mod lines;
mod lookahead;
mod pace;
mod plain;
mod player;
mod problem;
mod replay;
mod rules;
mod runs;
mod simd;
mod submission;
#[cfg(test)]
mod tests;
mod weights;

pub use judge::{
    BrickError, BrickScore, play_colour_brick, play_colour_brick_within, read_colour_brick,
    score_colour_brick,
};
pub(crate) use problem::PROBLEM;
pub use submission::colour_brick_submission;
