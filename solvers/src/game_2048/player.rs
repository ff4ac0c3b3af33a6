//! Expectimax for the standard game.
//!
//! The search ends at its depth, and where the spawns so far are too unlikely. Their odds are
//! counted in whole bits, so that different ways to a board tend to arrive with the same
//! allowance. The cache is keyed on all that a value depends on, and never changes one.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;

use foldhash::fast::FixedState;

use super::board::{Board, Grid, Move};
use super::features::Heuristic;
use super::packed::{MAX_RANK, Packed, RowTable, SLIDES, ranks_of, row_table};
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

/// The heuristic, applied to one kind of board.
pub(super) trait Judge {
    type Grid: Grid;

    /// The sum over the rows, plus the sum over the columns.
    fn value(&self, board: Self::Grid) -> f32;

    /// The highest value that one move leads to, or minus infinity if there is no move.
    fn best_move(&self, board: Self::Grid) -> f32 {
        let moved =
            Move::ALL.map(|towards| board.slid(towards)).into_iter().filter(|&b| b != board);
        moved.map(|slid| self.value(slid)).fold(f32::NEG_INFINITY, f32::max)
    }
}

impl Judge for Heuristic {
    type Grid = Board;

    fn value(&self, board: Board) -> f32 {
        let rows = |board: Board| board.rows().map(|row| self.line(row)).sum::<f32>();
        rows(board) + rows(board.transposed())
    }
}

/// The heuristic's value for every packed row.
pub(super) struct Tables {
    heuristic: Heuristic,
    values: RowTable<f32>,
    slides: &'static [[u16; 2]; 1 << 16],
}

impl Tables {
    /// Filling the table takes as long as a short game, so each thread keeps its last.
    pub(super) fn shared(heuristic: &Heuristic) -> Rc<Self> {
        thread_local!(static LAST: RefCell<Option<Rc<Tables>>> = const { RefCell::new(None) });
        LAST.with_borrow_mut(|last| {
            last.take_if(|tables| tables.heuristic != *heuristic);
            Rc::clone(last.get_or_insert_with(|| {
                let values = row_table(|row| heuristic.line(&ranks_of(row)));
                Rc::new(Self { heuristic: heuristic.clone(), values, slides: &SLIDES })
            }))
        })
    }

    #[inline]
    fn rows(&self, [a, b, c, d]: [u16; 4]) -> f32 {
        let value = |row: u16| self.values[usize::from(row)];
        value(a) + value(b) + value(c) + value(d)
    }

    /// The better of sliding left and sliding right.
    #[inline(always)]
    fn best_sideways(&self, board: Packed) -> f32 {
        let [a, b, c, d] = board.rows();
        let slides = |row: u16| self.slides[usize::from(row)];
        let (a, b, c, d) = (slides(a), slides(b), slides(c), slides(d));
        let value = |rows: [u16; 4]| match Packed::from_rows(rows) {
            slid if slid == board => f32::NEG_INFINITY,
            slid => self.rows(rows) + self.rows(slid.transposed().rows()),
        };
        higher(value([a[0], b[0], c[0], d[0]]), value([a[1], b[1], c[1], d[1]]))
    }
}

/// `f32::max` without its care for NaN, which cannot arise.
#[inline]
fn higher(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

impl Judge for Tables {
    type Grid = Packed;

    #[inline]
    fn value(&self, board: Packed) -> f32 {
        self.rows(board.rows()) + self.rows(board.transposed().rows())
    }

    /// A board is worth the same as its transpose, so up and down need not be turned back.
    #[inline(always)]
    fn best_move(&self, board: Packed) -> f32 {
        higher(self.best_sideways(board), self.best_sideways(board.transposed()))
    }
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
        let legal = values.into_iter().zip(Move::ALL).filter_map(|(value, m)| Some((value?, m)));
        legal.reduce(|best, other| if other.0 > best.0 { other } else { best }).map(|best| best.1)
    }
}
