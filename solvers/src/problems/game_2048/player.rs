//! Choosing moves in the standard game.

use std::rc::Rc;

use super::board::{Board, Move};
use super::expectimax::{Expectimax, MAX_DEPTH};
use super::features::Heuristic;
use super::judge::Tables;
use super::packed::{MAX_RANK, Packed};
use crate::Stop;
use crate::search::highest;

/// How many spawns to look through.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Depth {
    pub(crate) least: u8,
    /// Whether it grows to two less than the number of different tiles.
    pub(crate) deepens: bool,
}

/// The player of one game.
pub(crate) struct Player {
    depth: Depth,
    packed: Expectimax<Tables>,
    plain: Expectimax<Heuristic>,
}

impl Player {
    pub(crate) fn new(weights: &[f64], depth: Depth, stop: &Stop) -> Self {
        let heuristic = Heuristic::new(weights);
        let cutoff = heuristic.cutoff;
        let packed = Expectimax::new(Tables::shared(&heuristic), cutoff, stop);
        Self { depth, packed, plain: Expectimax::new(Rc::new(heuristic), cutoff, stop) }
    }

    /// The best move on a 4×4 board, unless the game is over.
    pub(crate) fn choose(&mut self, board: &Board) -> Option<Move> {
        let mut depth = self.depth.least;
        if self.depth.deepens {
            let kinds = board.tiles().fold(0, |kinds, tile| kinds | tile).count_ones() as u8;
            depth = depth.max(kinds.saturating_sub(2)).min(MAX_DEPTH);
        }
        // The packed board will do while all the tiles together cannot make one too large for it.
        let fits = board.tiles().sum::<u64>() + 4 * u64::from(depth) < 2 << MAX_RANK;
        let values = match Packed::new(board).filter(|_| fits) {
            Some(packed) => self.packed.rate(packed, depth),
            None => self.plain.rate(*board, depth),
        };
        highest(
            Move::ALL
                .into_iter()
                .zip(values)
                .filter_map(|(towards, value)| Some((towards, value?))),
        )
    }
}
