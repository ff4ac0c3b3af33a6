//! Colour Brick: a Columns-like game in which cascades score far more than single runs.
//!
//! The layers, from the bottom up:
//!
//! - [`rules`] names things, and [`plain`] is the game on an array of cells.
//! - [`simd`] gives vectors of 32-bit lanes. [`boards`] puts a whole [`board`] of bit planes in each
//!   lane, and [`batch`] plays out hundreds of cascades at once with them.
//! - [`classic`] is a [`player`]: it tries every move in a batch and values what is left.
//! - [`format`] reads files, [`judge`] plays and scores them, and [`problem`] offers it all to training.

mod batch;
mod board;
mod boards;
mod classic;
mod format;
mod judge;
mod plain;
mod player;
mod problem;
mod rules;
mod simd;

pub use judge::{BrickError, BrickScore, play_colour_brick, score_colour_brick};
pub(crate) use problem::ColourBrick;
