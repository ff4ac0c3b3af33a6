//! A field, and a piece at rest on it.

use std::fmt;

use crate::tetromino::{Cell, Piece, Rotation, clear_lines};

/// Columns of the well. A field of this width is the well alone, between endless walls.
pub(super) const WELL: usize = 4;
/// Columns of a whole field.
pub(super) const FULL_WIDTH: usize = 10;
/// Rows that a field may have at the start.
pub(super) const MAX_HEIGHT: usize = 24;
/// No piece comes to rest in this row or above.
pub(super) const CEILING: i32 = 32;

/// A piece, and the column and row of the cell that it turns about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Placement {
    pub(crate) piece: Piece,
    pub(crate) rotation: Rotation,
    pub(crate) x: i32,
    pub(crate) y: i32,
}

impl Placement {
    /// The cells that it covers, in ascending order.
    pub(crate) fn cells(self) -> [Cell; 4] {
        let mut cells = self.piece.cells(self.rotation).map(|(x, y)| (self.x + x, self.y + y));
        cells.sort_unstable();
        cells
    }
}

/// A field without full rows. Bit `y` of a column is its cell in row `y` from the floor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Board {
    columns: [u32; FULL_WIDTH],
    width: u8,
}

impl Board {
    /// The field with these cells filled, less any full rows.
    pub(super) fn new(width: usize, cells: impl IntoIterator<Item = Cell>) -> Self {
        Self { columns: [0; FULL_WIDTH], width: width as u8 }.filled(cells).0
    }

    pub(crate) fn columns(&self) -> &[u32] {
        &self.columns[..usize::from(self.width)]
    }

    pub(crate) fn width(&self) -> usize {
        self.width.into()
    }

    /// Rows up to the highest filled cell.
    pub(crate) fn height(&self) -> usize {
        let any = self.columns().iter().fold(0, |any, column| any | column);
        (u32::BITS - any.leading_zeros()) as usize
    }

    pub(crate) fn is_filled(&self, x: usize, y: usize) -> bool {
        self.columns[x] >> y & 1 == 1
    }

    /// The field once `placement` is locked, and how many lines that cleared.
    pub(super) fn after(&self, placement: Placement) -> (Self, u32) {
        self.filled(placement.cells())
    }

    fn filled(mut self, cells: impl IntoIterator<Item = Cell>) -> (Self, u32) {
        for (x, y) in cells {
            self.columns[x as usize] |= 1 << y;
        }
        let lines = clear_lines(&mut self.columns, self.width.into());
        (self, lines)
    }

    /// The well by itself: the four adjacent columns that hold the fewest cells.
    pub(super) fn well(&self) -> Self {
        let cells = |well: &&[u32]| well.iter().map(|column| column.count_ones()).sum::<u32>();
        let well = self.columns().windows(WELL).min_by_key(cells).unwrap_or_default();
        let mut columns = [0; FULL_WIDTH];
        columns[..WELL].copy_from_slice(well);
        Self { columns, width: WELL as u8 }
    }
}

/// Rows from the top down, in the form that `format` reads.
impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cell = |x, y| if self.is_filled(x, y) { '#' } else { '.' };
        let row = |y| (0..self.width()).map(|x| cell(x, y)).collect::<String>();
        f.write_str(&(0..self.height().max(1)).rev().map(row).collect::<Vec<_>>().join("\n"))
    }
}
