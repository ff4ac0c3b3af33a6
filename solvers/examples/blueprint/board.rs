//! A Colour Brick board on which cells are cheap to insert.

use std::array::from_fn;
use std::fmt;

pub(crate) const WIDTH: usize = 10;
const HEIGHT: usize = 20;
/// The bits of a cell. A column is one word, with the floor in its lowest bits.
const CELL: usize = 3;
/// The lowest bit of every cell. A set of cells is a word of these for each column.
const MARKS: u64 = 0o111_111_111_111_111_111_111;

/// The cells of a column that are not 0.
fn marks(column: u64) -> u64 {
    (column | column >> 1 | column >> 2) & MARKS
}

/// The filled cells of `column` that equal those of `other`.
fn matching(column: u64, other: u64) -> u64 {
    marks(column) & !marks(column ^ other)
}

/// All the bits of the rows below `y`.
fn below(y: usize) -> u64 {
    (1 << (CELL * y)) - 1
}

/// A number from 0 to 7 for each cell: its colour, or 1 if it belongs to a set.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Board([u64; WIDTH]);

impl Board {
    /// Reads what [`Display`](fmt::Display) writes, after any comments.
    pub(crate) fn parse(text: &str) -> Self {
        let mut board = Self::default();
        let rows = text.lines().rev().filter(|line| !line.starts_with('#')).take(HEIGHT);
        for (y, row) in rows.enumerate() {
            for (x, cell) in row.chars().take(WIDTH).enumerate() {
                board.set(x, y, cell.to_digit(8).unwrap_or(0) as u8);
            }
        }
        board
    }

    pub(crate) fn at(&self, x: usize, y: usize) -> u8 {
        (self.0[x] >> (CELL * y) & 7) as u8
    }

    pub(crate) fn set(&mut self, x: usize, y: usize, colour: u8) {
        self.0[x] = self.0[x] & !(7 << (CELL * y)) | u64::from(colour) << (CELL * y);
    }

    /// Cuts column `x` off at `rows`, or fills it up to there with colours that make no runs however it falls.
    pub(crate) fn fill(&mut self, x: usize, rows: usize) {
        self.0[x] &= below(rows);
        (self.height(x)..rows).for_each(|y| self.set(x, y, (4 + x % 2 * 2 + y % 2) as u8));
    }

    /// Lifts the cells from row `y` up to make room. One that passes `rows` is lost.
    pub(crate) fn insert(&mut self, x: usize, y: usize, colour: u8, rows: usize) {
        self.0[x] = (self.0[x] & below(y) | (self.0[x] & !below(y)) << CELL) & below(rows);
        self.set(x, y, colour);
    }

    /// The row above the highest cell that is not 0.
    pub(crate) fn height(&self, x: usize) -> usize {
        (self.0[x].checked_ilog2()).map_or(0, |bit| bit as usize / CELL + 1)
    }

    /// The number of cells that are not 0.
    pub(crate) fn count(&self) -> u32 {
        self.0.iter().map(|&column| marks(column).count_ones()).sum()
    }

    /// The set of cells that are not 0.
    pub(crate) fn filled(&self) -> Self {
        Self(self.0.map(marks))
    }

    /// The members of this set that are not in `other`.
    pub(crate) fn without(&self, other: &Self) -> Self {
        Self(from_fn(|x| self.0[x] & !other.0[x]))
    }

    /// The set of cells in `colour`.
    pub(crate) fn cells_of(&self, colour: u8) -> Self {
        Self(self.0.map(|column| matching(column, MARKS * u64::from(colour))))
    }

    /// The level, rising, falling and upright triples, each marked at its first cell.
    fn triples(&self) -> [[u64; WIDTH]; 4] {
        let column = |x: usize| self.0.get(x).copied().unwrap_or(0);
        let three = |a, b, c| marks(a) & !marks((a ^ b) | (a ^ c));
        [
            from_fn(|x| three(column(x), column(x + 1), column(x + 2))),
            from_fn(|x| three(column(x), column(x + 1) >> CELL, column(x + 2) >> (2 * CELL))),
            from_fn(|x| three(column(x), column(x + 1) << CELL, column(x + 2) << (2 * CELL))),
            from_fn(|x| three(column(x), column(x) >> CELL, column(x) >> (2 * CELL))),
        ]
    }

    /// The set of cells that are in a run.
    pub(crate) fn runs(&self) -> Self {
        let [level, rising, falling, upright] = self.triples();
        let mut cells = upright.map(|first| first | first << CELL | first << (2 * CELL));
        for i in 0..3 {
            for x in 0..WIDTH - 2 {
                cells[x + i] |= level[x] | rising[x] << (CELL * i) | falling[x] >> (CELL * i);
            }
        }
        Self(cells)
    }

    /// The sum of the squared run lengths, times the number of runs.
    fn worth(&self) -> u32 {
        let mut lines = self.triples();
        let count = |lines: &[[u64; WIDTH]; 4]| -> u32 {
            lines.as_flattened().iter().map(|word| word.count_ones()).sum()
        };
        let mut lengthen = || {
            let [level, rising, falling, upright] = &mut lines;
            for x in 0..WIDTH - 1 {
                level[x] &= level[x + 1];
                rising[x] &= rising[x + 1] >> CELL;
                falling[x] &= falling[x + 1] << CELL;
            }
            upright.iter_mut().for_each(|word| *word &= *word >> CELL);
            count(&lines)
        };
        let (threes, fours) = (count(&self.triples()), lengthen());
        let longer: u32 = std::iter::repeat_with(lengthen).take_while(|&lines| lines > 0).sum();
        (9 * threes - 2 * fours + 2 * longer) * (threes - fours)
    }

    /// This once the cells of `gone` have dissolved.
    fn fallen(mut self, gone: &Self) -> Self {
        for (column, mut gone) in self.0.iter_mut().zip(gone.0) {
            while let Some(bit) = gone.checked_ilog2() {
                let kept = (1 << bit) - 1;
                *column = *column & kept | *column >> CELL & !kept;
                gone &= kept;
            }
        }
        self
    }

    /// The board before each step of its cascade, and the cells that the step dissolves.
    pub(crate) fn stages(mut self) -> impl Iterator<Item = (Self, Self)> {
        std::iter::from_fn(move || {
            let (board, runs) = (self, self.runs());
            self = self.fallen(&runs);
            (runs != Self::default()).then_some((board, runs))
        })
    }

    /// The number of steps before the one that dissolves most cells.
    pub(crate) fn steps_to_blast(self) -> usize {
        self.stages().enumerate().max_by_key(|(_, (_, runs))| runs.count()).map_or(0, |best| best.0)
    }

    /// The points of the whole cascade, and the cells that it leaves.
    pub(crate) fn cascade(self) -> (u32, u32) {
        self.stages().zip(1..).fold((0, self.count()), |(points, left), ((board, runs), step)| {
            (points + step * board.worth(), left - runs.count())
        })
    }

    /// The column whose top cell alone sets the board off, if there is one.
    pub(crate) fn trigger(&self) -> Option<usize> {
        let runs = self.runs();
        (0..WIDTH).find(|&x| {
            let (mut unlit, height) = (*self, self.height(x));
            height > 0 && runs.height(x) == height && {
                unlit.set(x, height - 1, 0);
                unlit.runs() == Self::default()
            }
        })
    }
}

/// The rows from the top down, with a dot for an empty cell.
impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let symbol = |colour| if colour == 0 { '.' } else { char::from(b'0' + colour) };
        for y in (0..(0..WIDTH).map(|x| self.height(x)).max().unwrap_or(0)).rev() {
            writeln!(f, "{}", (0..WIDTH).map(|x| symbol(self.at(x, y))).collect::<String>())?;
        }
        Ok(())
    }
}
