//! A position, as a bitboard for each player. Each column has a spare bit on top, which no line crosses.
//!
//! ```text
//! . .  .  .  .  .  .
//! 5 12 19 26 33 40 47
//! ...
//! 0 7  14 21 28 35 42
//! ```

pub(super) const COLUMNS: u32 = 7;
pub(super) const ROWS: u32 = 6;
const STRIDE: u32 = ROWS + 1;

/// The lowest cell of each column, and every cell.
pub(super) const BOTTOM: u64 = ((1 << (COLUMNS * STRIDE)) - 1) / ((1 << STRIDE) - 1);
pub(super) const CELLS: u64 = BOTTOM * ((1 << ROWS) - 1);

/// From a cell to the next in a line: up, across, and along each diagonal.
pub(super) const DIRECTIONS: [u32; 4] = [1, STRIDE, STRIDE - 1, STRIDE + 1];

pub(super) const fn column(number: u32) -> u64 {
    ((1 << ROWS) - 1) << (number * STRIDE)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Board {
    /// The discs of the player whose turn it is, and those of the other.
    pub(super) mover: u64,
    pub(super) waiter: u64,
}

impl Board {
    pub(super) fn discs(self) -> u32 {
        (self.mover | self.waiter).count_ones()
    }

    pub(super) fn empty(self) -> u64 {
        CELLS & !(self.mover | self.waiter)
    }

    /// The cell that a disc would land in, in each column that has room.
    pub(super) fn landings(self) -> u64 {
        ((self.mover | self.waiter) + BOTTOM) & CELLS
    }

    /// The position once the mover has put a disc in this cell.
    pub(super) fn after(self, cell: u64) -> Self {
        Self { mover: self.waiter, waiter: self.mover | cell }
    }

    /// The empty cells that would complete a line of these discs.
    pub(super) fn threats(self, discs: u64) -> u64 {
        let along = |step: u32| {
            let below = discs << step & discs << (2 * step);
            let above = discs >> step & discs >> (2 * step);
            below & (discs << (3 * step) | discs >> step)
                | above & (discs >> (3 * step) | discs << step)
        };
        DIRECTIONS.into_iter().map(along).fold(0, |all, cells| all | cells) & self.empty()
    }

    pub(super) fn can_win(self) -> bool {
        self.threats(self.mover) & self.landings() != 0
    }
}
