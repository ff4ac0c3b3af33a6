//! What the players have in common.

use super::rules::{Brick, Move};

/// A move and what it scored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Turn {
    pub at: Move,
    pub points: u32,
}

/// The work that the clock leaves for the lookahead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Allowance {
    /// A brick's share, and what the bricks so far have saved of theirs.
    pub effort: u64,
    pub credit: u64,
}

/// One game in progress. A player is handed one brick at a time, so it cannot see ahead.
pub(super) trait Player {
    /// Plays the next brick, or returns `None` if it fits nowhere. It does not allocate.
    fn play(&mut self, brick: Brick) -> Option<Turn>;

    /// How many more bricks would fit if nothing dissolved.
    fn room(&self) -> usize;

    /// The work that it has done, if it has a lookahead.
    fn work(&self) -> u64 {
        0
    }

    /// Plays the next brick with this, in place of its effort.
    fn allow(&mut self, _: Allowance) {}
}
