//! Where one more cell of a colour would complete a run.

use super::batch::Batch;
use super::columns::Columns;
use super::rules::{Colour, WIDTH};
use super::simd::Lanes;

/// The places that the next brick can fill, as bit 3x + n for n rows above the top of column x.
pub(super) type Places = u32;

/// The places that lie directly on a column.
pub(super) const ON_TOP: Places = 0o1_111_111_111;

/// The cells of one colour in each column, with three empty columns beyond either wall.
#[derive(Clone, Copy)]
pub(super) struct ColourCells<L>([L; WIDTH + 6]);

impl<L: Lanes> ColourCells<L> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self([L::zero(); _])
    }

    #[inline(always)]
    pub(super) fn load<const PLANES: usize>(&mut self, colour: Colour, batch: &Batch, slot: usize) {
        for x in 0..WIDTH {
            self.set(x, colour, batch.columns::<L, PLANES>(x, slot));
        }
    }

    #[inline(always)]
    pub(super) fn set<const PLANES: usize>(
        &mut self,
        x: usize,
        colour: Colour,
        columns: Columns<L, PLANES>,
    ) {
        let mut cells = L::splat(u32::MAX);
        for (p, plane) in columns.0.into_iter().enumerate() {
            cells = cells & (plane ^ L::splat(u32::from(colour >> p & 1).wrapping_sub(1)));
        }
        self.0[x + 3] = cells;
    }

    /// The level, rising and falling lines through column `x`: the cells from three to its left to
    /// three to its right, each moved to the row in which its line crosses the column.
    #[inline(always)]
    pub(super) fn lines(&self, x: usize) -> [[L; 6]; 3] {
        let c = &self.0[x..x + 7];
        [
            [c[0], c[1], c[2], c[4], c[5], c[6]],
            [c[0] << 3, c[1] << 2, c[2] << 1, c[4] >> 1, c[5] >> 2, c[6] >> 3],
            [c[0] >> 3, c[1] >> 2, c[2] >> 1, c[4] << 1, c[5] << 2, c[6] << 3],
        ]
    }

    /// The rows of column `x` that are in line with two cells, beside or below.
    #[inline(always)]
    pub(super) fn completing(&self, x: usize) -> L {
        let [level, rising, falling] = self.lines(x);
        let vertical = (self.0[x + 3] << 1) & (self.0[x + 3] << 2);
        vertical | completing(level) | completing(rising) | completing(falling)
    }
}

/// The rows in which a cell would make three or more in this line.
#[inline(always)]
pub(super) fn completing<L: Lanes>([_, far_left, left, right, far_right, _]: [L; 6]) -> L {
    (left & (far_left | right)) | (right & far_right)
}
