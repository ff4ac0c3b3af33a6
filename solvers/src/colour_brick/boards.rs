//! One board in each lane of a vector, and one step of a cascade on all of them at once.

use super::rules::WIDTH;
use super::simd::Lanes;

/// A mask of cells: a word for each column.
pub(super) type Cells<L> = [L; WIDTH];

/// The planes of each column, as in [`Board`](super::board::Board).
#[derive(Clone, Copy)]
pub(super) struct Boards<L, const PLANES: usize>(pub [[L; PLANES]; WIDTH]);

/// Where three equal cells lie in a line.
pub(super) struct Triples<L> {
    /// Marked at the lowest cell.
    vertical: Cells<L>,
    /// Marked at the leftmost cell: level, rising and falling lines.
    across: [Cells<L>; 3],
}

impl<L: Lanes, const PLANES: usize> Boards<L, PLANES> {
    #[inline(always)]
    pub(super) fn filled(&self, x: usize) -> L {
        let mut filled = self.0[x][0];
        for p in 1..PLANES {
            filled = filled | self.0[x][p];
        }
        filled
    }

    /// Bit y says that cell (x, y) differs from cell (`other`, y + `rise`).
    #[inline(always)]
    pub(super) fn differs(&self, x: usize, other: usize, rise: usize) -> L {
        let mut differs = L::zero();
        for p in 0..PLANES {
            differs = differs | (self.0[x][p] ^ (self.0[other][p] >> rise));
        }
        differs
    }

    /// The number of filled cells.
    #[inline(always)]
    pub(super) fn blocks(&self) -> L {
        let mut blocks = L::zero();
        for x in 0..WIDTH {
            blocks = blocks + self.filled(x).height();
        }
        blocks
    }

    /// The level, rising and falling pairs of equal cells between column `x` and the next, each
    /// marked at its lower cell.
    #[inline(always)]
    pub(super) fn pairs(&self, x: usize) -> [L; 3] {
        [
            self.filled(x).without(self.differs(x, x + 1, 0)),
            self.filled(x).without(self.differs(x, x + 1, 1)),
            self.filled(x + 1).without(self.differs(x + 1, x, 1)),
        ]
    }

    #[inline(always)]
    pub(super) fn triples(&self) -> Triples<L> {
        let mut triples = Triples { vertical: [L::zero(); WIDTH], across: [[L::zero(); WIDTH]; 3] };
        for x in 0..WIDTH {
            let up = self.differs(x, x, 1);
            triples.vertical[x] = self.filled(x).without(up | (up >> 1));
        }
        let mut before = self.pairs(0);
        for x in 0..WIDTH - 2 {
            let after = self.pairs(x + 1);
            triples.across[0][x] = before[0] & after[0];
            triples.across[1][x] = before[1] & (after[1] >> 1);
            triples.across[2][x] = ((before[2] >> 1) & after[2]) << 2;
            before = after;
        }
        triples
    }

    /// Takes the `gone` cells out of column `x`, and lets those above them fall.
    #[inline(always)]
    pub(super) fn remove(&mut self, x: usize, mut gone: L) {
        /// Gaps closed between one look at whether any are left and the next.
        const ROUND: usize = 3;
        let column = &mut self.0[x];
        for plane in column.iter_mut() {
            *plane = plane.without(gone);
        }
        loop {
            // Adding the cells under the lowest gap to themselves lifts them into it, which is
            // cheaper than lowering the rest. A column without a gap is lifted whole, so one shift
            // brings every lane back to the floor.
            for _ in 0..ROUND {
                let borrowed = gone - L::splat(1);
                for plane in column.iter_mut() {
                    *plane = *plane + (*plane & borrowed);
                }
                gone = gone & borrowed;
            }
            for plane in column.iter_mut() {
                *plane = *plane >> ROUND;
            }
            if !gone.any() {
                return;
            }
            gone = gone >> ROUND;
        }
    }
}

impl<L: Lanes> Triples<L> {
    /// Not zero in the lanes that have a run.
    #[inline(always)]
    pub(super) fn any(&self) -> L {
        let [level, rising, falling] = &self.across;
        let mut any = L::zero();
        for x in 0..WIDTH {
            any = any | self.vertical[x] | level[x] | rising[x] | falling[x];
        }
        any
    }

    /// The cells of column `x` that are in a run.
    #[inline(always)]
    pub(super) fn cells(&self, x: usize) -> L {
        let [level, rising, falling] = &self.across;
        let vertical = self.vertical[x];
        let (mut here, mut up, mut down) = (vertical, vertical, L::zero());
        here = here | level[x] | rising[x] | falling[x];
        let mut two_up = vertical;
        if x >= 1 {
            (here, up, down) = (here | level[x - 1], up | rising[x - 1], falling[x - 1]);
        }
        if x >= 2 {
            (here, two_up) = (here | level[x - 2], two_up | rising[x - 2]);
            down = down | (falling[x - 2] >> 1);
        }
        here | (up << 1) | (two_up << 2) | (down >> 1)
    }

    /// The sum of the squared run lengths, times the number of runs.
    ///
    /// With rₙ the number of runs of n cells or more, that sum is 9 r₃ + 7 r₄ + 9 r₅ + 11 r₆ + ….
    #[inline(always)]
    pub(super) fn points(&self) -> L {
        // Sheared, each diagonal lies in one bit, as a row does.
        let [level, mut rising, mut falling] = self.across;
        for x in 0..WIDTH - 2 {
            (rising[x], falling[x]) = (rising[x] << (WIDTH - x), falling[x] << x);
        }
        let (mut vertical, mut across) = (self.vertical, [level, rising, falling]);
        // A run of n cells lasts for n - 2 rounds of shortening.
        let (upright, mut more_upright) = shorten_vertical(&mut vertical);
        let (slanting, mut more_slanting) = shorten_across(&mut across);
        let runs = (upright + slanting).total();
        let mut squares = (runs << 3) + runs;
        let mut growth = L::splat(7);
        while more_upright || more_slanting {
            let [mut upright, mut slanting] = [L::zero(); 2];
            if more_upright {
                (upright, more_upright) = shorten_vertical(&mut vertical);
            }
            if more_slanting {
                (slanting, more_slanting) = shorten_across(&mut across);
            }
            squares = squares + (upright + slanting).total() * growth;
            growth = growth + L::splat(2);
        }
        squares * runs
    }
}

/// Takes the last triple off each vertical run. Tallies the runs, and says whether any remain.
#[inline(always)]
fn shorten_vertical<L: Lanes>(columns: &mut Cells<L>) -> (L, bool) {
    let [mut runs, mut left] = [L::zero(); 2];
    for triples in columns {
        runs = runs + triples.without(*triples >> 1).tally();
        *triples = *triples & (*triples >> 1);
        left = left | *triples;
    }
    (runs, left.any())
}

/// The same for the runs that lie across the columns.
#[inline(always)]
fn shorten_across<L: Lanes>(lines: &mut [Cells<L>; 3]) -> (L, bool) {
    let [mut runs, mut left] = [L::zero(); 2];
    for line in lines {
        // Two runs in a line end three or more columns apart, so three columns can share a word.
        let mut ends = [L::zero(); 3];
        for x in 0..WIDTH - 2 {
            ends[x / 3] = ends[x / 3] | line[x].without(line[x + 1]);
            line[x] = line[x] & line[x + 1];
            left = left | line[x];
        }
        runs = runs + ends[0].tally() + ends[1].tally() + ends[2].tally();
    }
    (runs, left.any())
}
