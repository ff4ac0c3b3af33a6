//! A 4×4 board in one word, moved by looking up its rows.

use std::sync::LazyLock;

use super::board::{Board, Grid, Move, Rank};

/// The highest rank that a cell can hold: 32768. Two of these must never meet.
pub(super) const MAX_RANK: Rank = 15;

/// The lowest bit of every cell.
const CELLS: u64 = 0x1111_1111_1111_1111;

/// Something for each possible row.
pub(super) type RowTable<T> = Box<[T; 1 << 16]>;

/// Each row after sliding left, and right.
pub(super) static SLIDES: LazyLock<RowTable<[u16; 2]>> = LazyLock::new(|| {
    let left = |row: u16| {
        let (mut slid, mut free, mut open) = (0, 0, 0);
        for rank in ranks_of(row).map(u16::from).into_iter().filter(|&rank| rank != 0) {
            if rank == open && rank < MAX_RANK.into() {
                (slid, open) = (slid + (1 << (free - 4)), 0);
            } else {
                (slid, free, open) = (slid | rank << free, free + 4, rank);
            }
        }
        slid
    };
    let reversed = |row: u16| (row << 4 & 0xf0f0 | row >> 4 & 0x0f0f).swap_bytes();
    row_table(|row| [left(row), reversed(left(reversed(row)))])
});

pub(super) fn row_table<T>(entry: impl FnMut(u16) -> T) -> RowTable<T> {
    let entries: Box<[T]> = (0..=u16::MAX).map(entry).collect();
    entries.try_into().unwrap_or_else(|_| unreachable!("there is an entry for each row"))
}

/// The cells of a row, from the left.
pub(super) fn ranks_of(row: u16) -> [Rank; 4] {
    [0, 4, 8, 12].map(|shift| (row >> shift & 0xf) as Rank)
}

/// Cell `n`, in reading order, is bits `4n` to `4n + 3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Packed(u64);

impl Packed {
    /// The same board, if it is 4×4 and its tiles fit.
    pub(super) fn new(board: &Board) -> Option<Self> {
        let word = board.ranks().iter().rev().fold(0, |word, &rank| word << 4 | u64::from(rank));
        (board.size() == 4 && board.max_rank() <= MAX_RANK).then_some(Self(word))
    }

    #[inline]
    pub(super) fn from_rows([a, b, c, d]: [u16; 4]) -> Self {
        Self(u64::from(a) | u64::from(b) << 16 | u64::from(c) << 32 | u64::from(d) << 48)
    }

    #[inline]
    pub(super) fn rows(self) -> [u16; 4] {
        [self.0 as u16, (self.0 >> 16) as u16, (self.0 >> 32) as u16, (self.0 >> 48) as u16]
    }

    /// Swaps the odd corners of each 2×2 block, then the odd blocks.
    #[inline]
    pub(super) fn transposed(self) -> Self {
        let swap = |word: u64, mask: u64, distance: u32| {
            let difference = (word ^ word >> distance) & mask;
            word ^ difference ^ difference << distance
        };
        Self(swap(swap(self.0, 0x0000_f0f0_0000_f0f0, 12), 0x0000_0000_ff00_ff00, 24))
    }

    /// The lowest bit of each empty cell.
    #[inline]
    fn empty_marks(self) -> u64 {
        let pairs = self.0 | self.0 >> 2;
        !(pairs | pairs >> 1) & CELLS
    }
}

impl Grid for Packed {
    #[inline(always)]
    fn slid(self, towards: Move) -> Self {
        let slides = &**SLIDES;
        let rows = |board: Self, side: usize| {
            Self::from_rows(board.rows().map(|row| slides[usize::from(row)][side]))
        };
        match towards {
            Move::Left => rows(self, 0),
            Move::Right => rows(self, 1),
            Move::Up => rows(self.transposed(), 0).transposed(),
            Move::Down => rows(self.transposed(), 1).transposed(),
        }
    }

    #[inline]
    fn empty_cells(self) -> impl Iterator<Item = usize> {
        let mut marks = self.empty_marks();
        std::iter::from_fn(move || {
            let cell = (marks != 0).then_some(marks.trailing_zeros() as usize / 4)?;
            marks &= marks - 1;
            Some(cell)
        })
    }

    #[inline]
    fn empty_count(self) -> usize {
        self.empty_marks().count_ones() as usize
    }

    #[inline]
    fn with_tile(self, cell: usize, rank: Rank) -> Self {
        Self(self.0 | u64::from(rank) << (4 * cell))
    }

    #[inline]
    fn holds(self, rank: Rank) -> bool {
        rank <= MAX_RANK && Self(self.0 ^ (CELLS * u64::from(rank))).empty_marks() != 0
    }

    fn to_board(self) -> Board {
        Board::new(4, self.rows().map(ranks_of).as_flattened())
    }
}
