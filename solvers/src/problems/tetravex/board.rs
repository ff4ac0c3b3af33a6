//! Tiles, boards, and random puzzles.

use std::fmt;
use std::str::FromStr;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::random::seeded;

/// The most rows, and the most columns.
pub(super) const MAX_SIDE: usize = 64;

/// One edge of a tile. A side's axis is its number modulo 2: rows first, then columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    North,
    West,
    South,
    East,
}

impl Side {
    pub(super) const ALL: [Self; 4] = [Self::North, Self::West, Self::South, Self::East];

    pub(super) fn opposite(self) -> Self {
        Self::ALL[(self as usize + 2) % 4]
    }

    pub(super) fn axis(self) -> usize {
        self as usize % 2
    }

    /// The sides at the low and the high end of an axis.
    pub(super) fn ends_of(axis: usize) -> [Self; 2] {
        [Self::ALL[axis], Self::ALL[axis + 2]]
    }

    pub(super) fn name(self) -> &'static str {
        ["north", "west", "south", "east"][self as usize]
    }
}

/// The number on each [`Side`].
pub(super) type Tile = [u32; 4];

/// Rows and columns, written `4x6`, or `5` for a square.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Size {
    pub(super) rows: usize,
    pub(super) columns: usize,
}

impl Size {
    pub(super) fn new(rows: usize, columns: usize) -> Result<Self, String> {
        if [rows, columns].iter().all(|side| (1..=MAX_SIDE).contains(side)) {
            Ok(Self { rows, columns })
        } else {
            Err(format!("a board has 1 to {MAX_SIDE} rows and columns, not {rows}x{columns}"))
        }
    }

    pub(super) fn area(self) -> usize {
        self.rows * self.columns
    }

    /// The number of cells along an axis.
    pub(super) fn along(self, axis: usize) -> usize {
        [self.rows, self.columns][axis]
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (rows, columns) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
        match (rows.trim().parse(), columns.trim().parse()) {
            (Ok(rows), Ok(columns)) => Self::new(rows, columns),
            _ => Err(format!("`{text}` is not a size such as `5`, or `4x6` for rows and columns")),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.rows, self.columns)
    }
}

/// A puzzle: a tile for each cell in reading order, of which some may not move.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Board {
    pub(super) size: Size,
    pub(super) tiles: Vec<Tile>,
    pub(super) fixed: Vec<bool>,
}

impl Board {
    /// Colours every edge of a board at random, and shuffles all the tiles but `fixed` of them.
    pub(super) fn random(size: Size, colours: u32, fixed: usize, seed: u64) -> Self {
        let mut random = seeded(seed);
        let mut solved: Vec<Tile> = Vec::with_capacity(size.area());
        for cell in 0..size.area() {
            let mut tile = [(); 4].map(|()| random.random_range(0..colours));
            if cell >= size.columns {
                tile[Side::North as usize] = solved[cell - size.columns][Side::South as usize];
            }
            if cell % size.columns > 0 {
                tile[Side::West as usize] = solved[cell - 1][Side::East as usize];
            }
            solved.push(tile);
        }
        let mut cells: Vec<usize> = (0..size.area()).collect();
        cells.shuffle(&mut random);
        let mut board = Self { size, tiles: solved.clone(), fixed: vec![true; size.area()] };
        let mut places = cells[fixed..].to_vec();
        places.sort_unstable();
        for (place, &from) in places.into_iter().zip(&cells[fixed..]) {
            (board.tiles[place], board.fixed[place]) = (solved[from], false);
        }
        board
    }

    /// The numbers on its tiles, in order, each once.
    pub(super) fn palette(&self) -> Vec<u32> {
        let mut numbers = self.tiles.concat();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    /// Says where two fixed tiles touch and differ, if any do.
    pub(super) fn clash(&self) -> Option<String> {
        let columns = self.size.columns;
        (0..self.tiles.len()).filter(|&cell| self.fixed[cell]).find_map(|cell| {
            let (row, column) = (cell / columns, cell % columns);
            let before = [(Side::North, row, columns), (Side::West, column, 1)];
            let (side, ..) = before.into_iter().find(|&(side, line, gap)| {
                line > 0
                    && self.fixed[cell - gap]
                    && self.tiles[cell - gap][side.opposite() as usize]
                        != self.tiles[cell][side as usize]
            })?;
            let (row, column, side) = (row + 1, column + 1, side.name());
            Some(format!(
                "the fixed tile in row {row}, column {column} does not match the one to its {side}"
            ))
        })
    }
}
