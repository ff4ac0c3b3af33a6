//! One board at a time, with a column in each lane.
//!
//! A batch needs hundreds of boards to keep its lanes full. The classic player has a handful of
//! cascades to play out for each brick, and this layout suits those better.

use crate::problems::colour_brick::board::{MAX_PLANES, Stack};
use crate::problems::colour_brick::columns::Columns;
use crate::problems::colour_brick::rules::{BRICK, WIDTH};
use crate::problems::colour_brick::simd::{Lanes, MAX_LANES};

/// The most vectors that ten columns take.
const MAX_PARTS: usize = 3;

/// A word for each column. Those beyond the board are 0.
pub(super) type Words = [u32; MAX_LANES];
/// Something for each of the vectors across a board. Only the first [`parts`] are used.
pub(super) type Parts<T> = [T; MAX_PARTS];

#[inline(always)]
pub(super) fn parts<L: Lanes>() -> std::ops::Range<usize> {
    0..WIDTH.div_ceil(L::COUNT)
}

/// All bits set in the columns that lie within `reach` of each column.
pub(super) const fn columns_within(reach: usize) -> [Words; WIDTH] {
    let mut table = [[0; MAX_LANES]; WIDTH];
    let mut pair = 0;
    while pair < WIDTH * WIDTH {
        let (x, other) = (pair / WIDTH, pair % WIDTH);
        table[x][other] = if x.abs_diff(other) <= reach { u32::MAX } else { 0 };
        pair += 1;
    }
    table
}

/// Each column gets the word of the one to its right, or `beyond` if there is none.
#[inline(always)]
pub(super) fn from_right<L: Lanes>(mut words: Parts<L>, beyond: L) -> Parts<L> {
    for part in parts::<L>() {
        let next = if part + 1 < parts::<L>().end { words[part + 1] } else { beyond };
        words[part] = words[part].slide_down(next);
    }
    words
}

/// Each column gets the word of the one to its left, or `beyond` if there is none.
#[inline(always)]
pub(super) fn from_left<L: Lanes>(mut words: Parts<L>, beyond: L) -> Parts<L> {
    for part in parts::<L>().rev() {
        words[part] = words[part].slide_up(if part > 0 { words[part - 1] } else { beyond });
    }
    words
}

/// A board in memory: each plane's words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(64))]
pub(super) struct Stored(pub [Words; MAX_PLANES]);

/// A board in registers: each plane's vectors.
#[derive(Clone, Copy)]
pub(super) struct Strip<L, const PLANES: usize>([Parts<L>; PLANES]);

impl<L: Lanes, const PLANES: usize> Strip<L, PLANES> {
    #[inline(always)]
    pub(super) fn load(board: &Stored) -> Self {
        let mut strip = Self([[L::zero(); MAX_PARTS]; PLANES]);
        for (plane, words) in strip.0.iter_mut().zip(&board.0) {
            for part in parts::<L>() {
                plane[part] = L::load(&words[part * L::COUNT..]);
            }
        }
        strip
    }

    #[inline(always)]
    pub(super) fn part(&self, part: usize) -> Columns<L, PLANES> {
        let mut columns = Columns::empty();
        for (word, plane) in columns.0.iter_mut().zip(&self.0) {
            *word = plane[part];
        }
        columns
    }

    /// Each column's neighbour to the right.
    #[inline(always)]
    pub(super) fn right(mut self) -> Self {
        for plane in &mut self.0 {
            *plane = from_right(*plane, L::zero());
        }
        self
    }

    /// Each column's neighbour to the left.
    #[inline(always)]
    pub(super) fn left(mut self) -> Self {
        for plane in &mut self.0 {
            *plane = from_left(*plane, L::zero());
        }
        self
    }

    /// The columns of one part, each with `stack` on it if `chosen` has its bits set.
    #[inline(always)]
    pub(super) fn under(&self, stack: Stack, part: usize, chosen: L) -> Columns<L, PLANES> {
        let mut columns = self.part(part);
        let top = (columns.filled() + L::splat(1)) & chosen;
        for (p, plane) in columns.0.iter_mut().enumerate() {
            *plane = *plane | top.times(stack.0 >> (BRICK * p) & 0b111);
        }
        columns
    }

    /// Stores this board with `stack` on column `x`.
    #[inline(always)]
    pub(super) fn store_under(&self, stack: Stack, x: usize, board: &mut Stored) {
        const ONLY: [Words; WIDTH] = columns_within(0);
        for part in parts::<L>() {
            store(self.under(stack, part, L::load(&ONLY[x][part * L::COUNT..])), part, board);
        }
    }

    /// The lines of two equal cells.
    #[inline(always)]
    pub(super) fn pairs(&self) -> Lines<L> {
        let (mut lines, right) = (Lines([[L::zero(); MAX_PARTS]; 4]), self.right());
        for part in parts::<L>() {
            let column = self.part(part);
            [lines.0[0][part], lines.0[1][part], lines.0[2][part]] = column.pairs(right.part(part));
            lines.0[3][part] = column.matching(column, 1);
        }
        lines
    }

    /// Stores this board once the cells of `triples` have dissolved.
    #[inline(always)]
    pub(super) fn store_without(&self, triples: &Lines<L>, board: &mut Stored) {
        let [level, rising, falling, vertical] = triples.0;
        let (mut second, mut third) = (level, level);
        for part in parts::<L>() {
            third[part] = level[part] | (rising[part] << 2) | falling[part];
        }
        let third = from_left(third, L::zero());
        for part in parts::<L>() {
            second[part] = level[part] | ((rising[part] | falling[part]) << 1) | third[part];
        }
        let from_the_left = from_left(second, L::zero());
        for part in parts::<L>() {
            let above = (vertical[part] << 1) | ((vertical[part] | falling[part]) << 2);
            let gone = level[part] | rising[part] | vertical[part] | above | from_the_left[part];
            store(self.part(part).without(gone), part, board);
        }
    }
}

#[inline(always)]
fn store<L: Lanes, const PLANES: usize>(
    columns: Columns<L, PLANES>,
    part: usize,
    board: &mut Stored,
) {
    for (plane, words) in columns.0.into_iter().zip(&mut board.0) {
        plane.store(&mut words[part * L::COUNT..]);
    }
}

/// Level, rising, falling and vertical lines of so many equal cells, each marked in its first column
/// and its lowest row.
#[derive(Clone, Copy)]
pub(super) struct Lines<L>(pub [Parts<L>; 4]);

impl<L: Lanes> Lines<L> {
    /// The lines that are one cell longer.
    #[inline(always)]
    pub(super) fn longer(&self) -> Self {
        let [mut level, mut rising, mut falling, mut vertical] = self.0;
        let zero = L::zero();
        let next = [from_right(level, zero), from_right(rising, zero), from_right(falling, zero)];
        for part in parts::<L>() {
            level[part] = level[part] & next[0][part];
            rising[part] = rising[part] & (next[1][part] >> 1);
            falling[part] = (falling[part] >> 1) & next[2][part];
            vertical[part] = vertical[part] & (vertical[part] >> 1);
        }
        Self([level, rising, falling, vertical])
    }

    #[inline(always)]
    pub(super) fn any(&self) -> bool {
        let mut any = L::zero();
        for part in parts::<L>() {
            any = any | self.0[0][part] | self.0[1][part] | self.0[2][part] | self.0[3][part];
        }
        any.any()
    }

    /// How many there are, spread over the lanes.
    #[inline(always)]
    fn count(&self) -> L {
        let mut count = L::zero();
        for direction in &self.0 {
            for part in parts::<L>() {
                count += direction[part].tally();
            }
        }
        count.total()
    }

    /// For triples: the sum of the squared run lengths, times the number of runs.
    ///
    /// With nᵢ lines of i cells, there are n₃ - n₄ runs, and the sum is 9 n₃ - 2 n₄ + 2 (n₅ + n₆ + …).
    #[inline(always)]
    pub(super) fn worth(&self) -> u32 {
        let fours = self.longer();
        let counts = (self.count() + (fours.count() << 16)).sum();
        let (n3, n4) = (counts & 0xffff, counts >> 16);
        let (mut lines, mut count, mut squares) = (fours, n4, 9 * n3 - 2 * n4);
        // It takes two lines to make a longer one.
        while count > 1 {
            lines = lines.longer();
            count = lines.count().sum();
            squares += 2 * count;
        }
        squares * (n3 - n4)
    }
}
