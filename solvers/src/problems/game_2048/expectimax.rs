//! Expectimax for the standard game.
//!
//! The search ends at its depth, and where the spawns so far are too unlikely. Their odds are
//! counted in whole bits, so that different ways to a board tend to arrive with the same
//! allowance. The cache is keyed on all that a value depends on, and never changes one.

use std::hash::BuildHasher;
use std::rc::Rc;

use foldhash::fast::FixedState;

use super::board::{Grid, Move};
use super::judge::{Judge, higher};
use crate::Stop;

/// The most spawns that a search looks through.
pub(super) const MAX_DEPTH: u8 = 15;

/// The rank and the probability of each tile that can appear.
pub(super) const SPAWNS: [(u8, f32); 2] = [(1, 0.9), (2, 0.1)];

/// The worth of a lost board.
const LOST: f32 = 0.0;

/// How unlikely `probability` is, to the nearest bit.
pub(super) fn surprise(probability: f64) -> i16 {
    libm::round(-libm::log2(probability)) as i16
}

/// Squeezes heuristic values below 1 in above [`LOST`], keeping their order.
#[inline]
pub(super) fn alive(value: f32) -> f32 {
    if value >= 1.0 { value } else { 1.0 / (2.0 - value) }
}

/// How much further a search may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Reach {
    spawns: u8,
    /// The [`surprise`] that is left before the cutoff.
    allowance: i16,
}

impl Reach {
    fn is_spent(self) -> bool {
        self.spawns == 0 || self.allowance < 0
    }
}

/// A board that waits for its new tile, and what its slot in the cache held.
struct Lookup<G> {
    board: G,
    reach: Reach,
    slot: usize,
    found: (G, Reach, f32),
}

/// The search on one kind of board.
pub(super) struct Expectimax<J: Judge> {
    judge: Rc<J>,
    /// The surprise of each spawn, by the number of empty cells.
    surprises: [[i16; 2]; 17],
    allowance: i16,
    /// An unused entry has no spawns, which no search asks for.
    cache: Vec<(J::Grid, Reach, f32)>,
    stop: Stop,
}

impl<J: Judge> Expectimax<J> {
    pub(super) fn new(judge: Rc<J>, cutoff: f64, stop: &Stop) -> Self {
        let surprises = std::array::from_fn(|cells| {
            SPAWNS.map(|(_, chance)| surprise(f64::from(chance) / cells.max(1) as f64))
        });
        let (allowance, stop) = (surprise(cutoff), stop.clone());
        Self { judge, surprises, allowance, cache: Vec::new(), stop }
    }

    /// What each move is worth, if it is legal, looking through `depth` spawns.
    pub(super) fn rate(&mut self, board: J::Grid, depth: u8) -> [Option<f32>; 4] {
        let slots = 1 << (3 * depth + 4).min(18);
        if self.cache.len() < slots {
            self.cache = vec![(board, Reach { spawns: 0, allowance: 0 }, LOST); slots];
        }
        let reach = Reach { spawns: depth, allowance: self.allowance };
        let slid = Move::ALL.map(|towards| Some(board.slid(towards)).filter(|&slid| slid != board));
        slid.map(|slid| match depth {
            0 => slid.map(|slid| alive(self.judge.value(slid))),
            _ => slid.map(|slid| self.value(self.look_up(slid, reach))),
        })
    }

    #[inline(always)]
    fn look_up(&self, board: J::Grid, mut reach: Reach) -> Lookup<J::Grid> {
        // Reaches that search the same tree are given the same form.
        let is_last = reach.allowance < self.surprises[board.empty_count()][0];
        reach.spawns = if is_last { 1 } else { reach.spawns };
        reach.allowance = reach.allowance.min(i16::from(reach.spawns - 1) * self.surprises[16][1]);
        let hash = FixedState::default().hash_one(board) as usize;
        let slot = hash.wrapping_add(reach.allowance as usize) & (self.cache.len() - 1);
        Lookup { board, reach, slot, found: self.cache[slot] }
    }

    #[inline(always)]
    fn value(&mut self, Lookup { board, reach, slot, found }: Lookup<J::Grid>) -> f32 {
        if (found.0, found.1) == (board, reach) {
            return found.2;
        }
        let value = self.spawn(board, reach);
        self.cache[slot] = (board, reach, value);
        value
    }

    /// The mean, over the tiles that may appear, of the best move after it.
    fn spawn(&mut self, board: J::Grid, reach: Reach) -> f32 {
        if self.stop.is_requested() {
            return LOST;
        }
        let (cells, mut sum) = (board.empty_count(), 0.0);
        for cell in board.empty_cells() {
            for ((rank, chance), surprise) in SPAWNS.into_iter().zip(self.surprises[cells]) {
                let rest =
                    Reach { spawns: reach.spawns - 1, allowance: reach.allowance - surprise };
                sum += chance * self.choose(board.with_tile(cell, rank), rest);
            }
        }
        sum / cells as f32
    }

    #[inline(always)]
    fn choose(&mut self, board: J::Grid, reach: Reach) -> f32 {
        if reach.is_spent() {
            // No move at all is minus infinity, which this makes exactly `LOST`.
            return alive(self.judge.best_move(board));
        }
        // Reading all four slots before using any lets their trips to memory overlap.
        let look_up = |towards| self.look_up(board.slid(towards), reach);
        let lookups =
            [look_up(Move::Up), look_up(Move::Left), look_up(Move::Down), look_up(Move::Right)];
        let mut best = LOST;
        for lookup in lookups {
            if lookup.board != board {
                best = higher(best, self.value(lookup));
            }
        }
        best
    }
}
