//! The board, and a piece dropped on it.

use crate::tetromino::{Piece, Rotation, clear_lines};

pub(super) const MAX_WIDTH: usize = 16;
pub(super) const MAX_HEIGHT: u32 = 20;

/// A piece in one rotation, above one column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Placement {
    /// The leftmost column that it covers.
    pub(crate) left: usize,
    /// Its cells in that column and the next three. Bit 0 is its bottom row.
    pub(crate) shape: [u32; 4],
}

impl Placement {
    /// Every distinct placement of `piece`, by rotation and then from the left.
    pub(super) fn all(piece: Piece, width: usize) -> Vec<Self> {
        let mut all = Vec::new();
        for cells in Rotation::ALL.map(|rotation| piece.cells(rotation)) {
            let (x0, y0) =
                cells.iter().fold((0, 0), |least, c| (c.0.min(least.0), c.1.min(least.1)));
            let mut shape = [0; 4];
            for (x, y) in cells {
                shape[(x - x0) as usize] |= 1 << (y - y0);
            }
            let span = shape.iter().filter(|&&column| column != 0).count();
            if !all.contains(&Self { left: 0, shape }) {
                all.extend((0..=width - span).map(|left| Self { left, shape }));
            }
        }
        all
    }

    pub(super) fn height(&self) -> u32 {
        height(self.shape.iter().fold(0, |rows, column| rows | column))
    }
}

/// Rows up to the highest filled cell of a column.
#[inline(always)]
pub(super) fn height(column: u32) -> u32 {
    u32::BITS - column.leading_zeros()
}

/// Bit `y` of a column is its cell in row `y` from the floor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Board {
    /// Three spare columns let every shape be handled as four wide.
    columns: [u32; MAX_WIDTH + 3],
    width: usize,
    height: u32,
}

impl Board {
    pub(crate) fn new(width: usize, height: u32) -> Self {
        Self { columns: [0; _], width, height }
    }

    #[inline(always)]
    pub(crate) fn columns(&self) -> &[u32] {
        &self.columns[..self.width]
    }

    /// The columns, and empty ones after them.
    #[inline(always)]
    pub(super) fn padded_columns(&self) -> &[u32; MAX_WIDTH] {
        self.columns.first_chunk().expect("there are more columns than that")
    }

    pub(crate) fn height(&self) -> u32 {
        self.height
    }

    /// The row in which the bottom of the piece comes to rest.
    #[inline(always)]
    pub(crate) fn landing_row(&self, placement: &Placement) -> u32 {
        let under = self.columns[placement.left..][..4].iter().zip(placement.shape);
        under.fold(0, |row, (&column, cells)| {
            row.max(height(column).saturating_sub(cells.trailing_zeros()))
        })
    }

    /// Drops a piece that fits, and gives the number of lines that it clears.
    #[inline(always)]
    pub(super) fn drop(&mut self, placement: &Placement) -> u32 {
        let row = self.landing_row(placement);
        for (column, cells) in self.columns[placement.left..][..4].iter_mut().zip(placement.shape) {
            *column |= cells << row;
        }
        clear_lines(&mut self.columns[..MAX_WIDTH], self.width)
    }
}
