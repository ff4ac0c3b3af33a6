//! 2048, as the standard game and as a deterministic puzzle.
//!
//! `board` states the rules for any size and any tile. `packed` is the same [`Grid`] for 4×4 in one
//! word, moved by row tables. Every search is generic over the two, and takes the packed one
//! whenever its tiles are sure to fit, so speed sets no limit on the rules.
//!
//! In the `standard` `game`, tiles appear at random. Its `player` is `expectimax` over the heuristic
//! in `features`, which a `judge` applies to whole boards.
//!
//! In the `deterministic` puzzle, a 2 appears in the first empty cell. `solver` backtracks in the
//! `order` that the genes give. The tile sum grows by 2 a move, so all ways to one board are equally
//! long: a search need enter a board only once, and `count` can go layer by layer.
//!
//! [`Grid`]: board::Grid

mod board;
mod count;
mod deterministic;
mod expectimax;
mod features;
mod format;
mod game;
mod judge;
mod order;
mod packed;
mod player;
mod problem;
mod replay;
mod solver;
mod standard;
mod tables;
#[cfg(test)]
mod tests;

pub(crate) use problem::PROBLEM;
