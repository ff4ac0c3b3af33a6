//! The rules of a move, on a board of any size.

use std::fmt;
use std::hash::Hash;

/// The longest side of a board.
pub(super) const MAX_SIZE: usize = 5;

/// A tile's power of two: 1 for a 2, 11 for 2048, and 0 for an empty cell.
pub(crate) type Rank = u8;

/// A move. The order is the one in which solutions are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Move {
    Up,
    Left,
    Down,
    Right,
}

impl Move {
    pub(super) const ALL: [Self; 4] = [Self::Up, Self::Left, Self::Down, Self::Right];

    pub(crate) fn name(self) -> &'static str {
        ["up", "left", "down", "right"][self as usize]
    }
}

/// What the searches need of a board. Cells are numbered in reading order.
pub(super) trait Grid: Copy + Eq + Hash {
    /// The board after the tiles slide and merge, before a new one appears.
    fn slid(self, towards: Move) -> Self;

    fn empty_cells(self) -> impl Iterator<Item = usize>;

    fn empty_count(self) -> usize {
        self.empty_cells().count()
    }

    /// The board with a tile in `cell`, which was empty.
    fn with_tile(self, cell: usize, rank: Rank) -> Self;

    fn holds(self, rank: Rank) -> bool;

    fn to_board(self) -> Board;

    /// The board after a move of the deterministic puzzle, if the move changes anything.
    #[inline]
    fn after(self, towards: Move) -> Option<Self> {
        let slid = Some(self.slid(towards)).filter(|&slid| slid != self)?;
        Some(slid.with_tile(slid.empty_cells().next()?, 1))
    }
}

/// A square board.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Board {
    ranks: [Rank; MAX_SIZE * MAX_SIZE],
    size: u8,
}

impl Board {
    /// A board whose first cells hold `ranks`, and whose others are empty.
    pub(super) fn new(size: usize, ranks: &[Rank]) -> Self {
        let mut board = Self { ranks: [0; _], size: size as u8 };
        board.ranks[..ranks.len()].copy_from_slice(ranks);
        board
    }

    pub(crate) fn size(&self) -> usize {
        self.size.into()
    }

    /// The cells in reading order.
    pub(crate) fn ranks(&self) -> &[Rank] {
        &self.ranks[..self.size() * self.size()]
    }

    pub(super) fn max_rank(&self) -> Rank {
        self.ranks.iter().copied().max().unwrap_or(0)
    }

    /// The values of the tiles, in reading order, with 0 for an empty cell.
    pub(crate) fn tiles(&self) -> impl Iterator<Item = u64> {
        self.ranks().iter().map(|&rank| 1 << rank & !1)
    }

    /// The board mirrored in its main diagonal, so that its rows are this one's columns.
    pub(super) fn transposed(&self) -> Self {
        let (mut mirrored, size) = (*self, self.size());
        for row in 0..size {
            for column in 0..row {
                mirrored.ranks.swap(row * size + column, column * size + row);
            }
        }
        mirrored
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[Rank]> {
        self.ranks().chunks_exact(self.size())
    }
}

impl Grid for Board {
    fn slid(self, towards: Move) -> Self {
        let (size, last) = (self.size as isize, self.size as isize - 1);
        // The first cell of the first line, the step to the next line, and the step along one.
        let (corner, across, along) = match towards {
            Move::Up => (0, 1, size),
            Move::Left => (0, size, 1),
            Move::Down => (last * size, 1, -size),
            Move::Right => (last, size, -1),
        };
        let mut slid = Self { ranks: [0; _], ..self };
        for start in (0..size).map(|line| corner + line * across) {
            // Where the next tile goes, and the tile before it if that may still merge.
            let (mut free, mut open) = (start, 0);
            for rank in (0..size).map(|place| self.ranks[(start + place * along) as usize]) {
                if rank == 0 {
                    continue;
                } else if rank == open {
                    slid.ranks[(free - along) as usize] += 1;
                    open = 0;
                } else {
                    slid.ranks[free as usize] = rank;
                    (free, open) = (free + along, rank);
                }
            }
        }
        slid
    }

    fn empty_cells(self) -> impl Iterator<Item = usize> {
        (0..self.ranks().len()).filter(move |&cell| self.ranks[cell] == 0)
    }

    fn with_tile(mut self, cell: usize, rank: Rank) -> Self {
        self.ranks[cell] = rank;
        self
    }

    fn holds(self, rank: Rank) -> bool {
        self.ranks.contains(&rank)
    }

    fn to_board(self) -> Board {
        self
    }
}

/// Rows of tiles, in the form that `format` reads.
impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = (1_u64 << self.max_rank()).to_string().len();
        let shown = |tile| if tile == 0 { ".".to_owned() } else { u64::to_string(&tile) };
        let cells: Vec<_> = self.tiles().map(|tile| format!("{:>width$}", shown(tile))).collect();
        let rows: Vec<_> = cells.chunks(self.size()).map(|row| row.join(" ")).collect();
        f.write_str(&rows.join("\n"))
    }
}
