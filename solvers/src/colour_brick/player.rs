//! What the players have in common.

use super::batch::{Batch, Keep};
use super::board::{Board, Stack};
use super::rules::{BRICK, Brick, MOVES, Move, WIDTH};

/// A move and what it scored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Turn {
    pub at: Move,
    pub points: u32,
}

/// One game in progress. A player is handed one brick at a time, so it cannot see ahead.
pub(super) trait Player {
    /// Plays the next brick, or returns `None` if it fits nowhere. It does not allocate.
    fn play(&mut self, brick: Brick) -> Option<Turn>;
}

/// Adds to `batch` the board after each move that fits, labelled `first` plus the move's number.
#[inline]
pub(super) fn push_moves(batch: &mut Batch, board: &Board, brick: Brick, first: usize) {
    let mut stacks = [Stack::default(); MOVES];
    let mut count = 0;
    let open: [bool; WIDTH] = std::array::from_fn(|x| board.takes_a_brick(x));
    // A brick of one colour looks the same in every rotation.
    let rotations = if brick.upward(0) == brick.upward(1) { 1 } else { BRICK };
    for rotation in 0..rotations {
        let stack = Stack::of(&brick.upward(rotation));
        for (x, &open) in open.iter().enumerate() {
            stacks[count] = stack.placed(x, first + rotation * WIDTH + x);
            count += usize::from(open);
        }
    }
    batch.push(board, &stacks[..count]);
}

/// Puts in `settled` the board that each move leaves, labelled with the move's number.
#[inline]
pub(super) fn try_moves(board: &Board, brick: Brick, scratch: &mut Batch, settled: &mut Batch) {
    push_moves(scratch, board, brick, 0);
    scratch.settle(settled, Keep::Boards);
}
