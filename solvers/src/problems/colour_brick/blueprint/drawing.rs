//! The boards that the player builds.
//!
//! A bundled one decides its player's moves, so it never changes. A better one is a setting of its weights.

use std::array::from_fn;
use std::sync::{Arc, OnceLock};

use super::Edition;
use super::waits::Waits;
use crate::problems::colour_brick::board::Board;
use crate::problems::colour_brick::plain::PlainBoard;
use crate::problems::colour_brick::rules::{COLOURS, Colour, HEIGHT, WIDTH};
use crate::problems::colour_brick::simd::Simd;

/// Each edition's, from three colours up. With more, too few bricks fit for this way of playing to pay.
pub(super) const TEXTS: [[&str; 2]; 2] = [
    [include_str!("drawings/k3.txt"), include_str!("drawings/k4.txt")],
    [include_str!("drawings/k3-2.txt"), include_str!("drawings/k4-2.txt")],
];

/// About the height of the bundled drawings. The rows above it are for rubble.
pub(super) const USUAL_HEIGHT: usize = 15;

/// A board whose top cell in one column, the trigger, sets off a cascade.
#[derive(Clone, Debug)]
pub(in crate::problems::colour_brick) struct Design {
    pub lit: PlainBoard,
    pub trigger: usize,
}

impl Design {
    /// Reads rows from the top down, with a digit for each cell or a dot. Slashes, spaces or line ends part
    /// them, and `#` begins a comment.
    pub(in crate::problems::colour_brick) fn parse(
        text: &str,
        colours: u8,
    ) -> Result<Self, String> {
        let lines = text.split(['\n', '\r']).filter_map(|line| line.split('#').next());
        let rows = lines.flat_map(|line| line.split(|c: char| c == '/' || c.is_whitespace()));
        let rows: Vec<_> = rows.filter(|row| !row.is_empty()).collect();
        if rows.len() > HEIGHT {
            return Err(format!("it has {} rows, and the board {HEIGHT}", rows.len()));
        }
        let mut lit = PlainBoard::default();
        for (y, row) in rows.into_iter().rev().enumerate() {
            let refuse = |cause: String| Err(format!("the row `{row:.40}` {cause}"));
            if row.chars().count() != WIDTH {
                return refuse(format!("must have {WIDTH} cells"));
            }
            for (column, cell) in lit.columns.iter_mut().zip(row.chars()) {
                match cell.to_digit(10).filter(|&colour| (1..=colours.into()).contains(&colour)) {
                    Some(colour) if column.len() == y => column.push(colour as Colour),
                    Some(_) => return refuse("has a cell with none under it".to_owned()),
                    None if cell == '.' => {}
                    None => {
                        return refuse(format!("has `{cell}`; a cell is 1 to {colours}, or a dot"));
                    }
                }
            }
        }
        let is_trigger = |&x: &usize| without_top(&lit, x).runs().is_empty();
        match (0..WIDTH).find(is_trigger).filter(|_| !lit.runs().is_empty()) {
            Some(trigger) => Ok(Self { lit, trigger }),
            None => {
                Err("it must have runs, which all end in one cell on top of a column".to_owned())
            }
        }
    }

    /// The bundled one for so many `colours`.
    pub(in crate::problems::colour_brick) fn of(edition: Edition, colours: u8) -> Option<Self> {
        let text = TEXTS[edition as usize].get(usize::from(colours - COLOURS.start()))?;
        Some(Self::parse(text, colours).expect("it is well drawn"))
    }
}

fn without_top(board: &PlainBoard, x: usize) -> PlainBoard {
    let mut board = board.clone();
    board.columns[x].pop();
    board
}

/// A design without its trigger, and all that the player needs to build it.
pub(in crate::problems::colour_brick) struct Drawing {
    pub(super) colours: u8,
    pub(super) board: Board,
    pub(super) heights: [u32; WIDTH],
    pub(super) trigger: usize,
    pub(super) points: u32,
    pub(super) waits: Waits,
}

impl Drawing {
    /// The bundled one for so many `colours`, which is made once.
    pub(in crate::problems::colour_brick) fn of(
        edition: Edition,
        colours: u8,
        simd: Simd,
    ) -> Option<Arc<Self>> {
        static DRAWINGS: [[OnceLock<Arc<Drawing>>; 2]; 2] =
            [const { [const { OnceLock::new() }; _] }; _];
        let drawing = DRAWINGS[edition as usize].get(usize::from(colours - COLOURS.start()))?;
        let design = || Design::of(edition, colours).expect("it is bundled");
        Some(Arc::clone(drawing.get_or_init(|| Self::new(&design(), colours, edition, simd))))
    }

    /// Its waits take a fraction of a second.
    pub(in crate::problems::colour_brick) fn new(
        Design { lit, trigger }: &Design,
        colours: u8,
        edition: Edition,
        simd: Simd,
    ) -> Arc<Self> {
        let unlit = without_top(lit, *trigger);
        Arc::new(Self {
            colours,
            board: Board::from(&unlit),
            heights: from_fn(|x| unlit.columns[x].len() as u32),
            trigger: *trigger,
            waits: Waits::new(lit, &unlit, colours, edition, simd),
            points: lit.clone().settle() as u32,
        })
    }

    /// How far up column `x` of `board` agrees with this.
    pub(super) fn built(&self, board: &Board, x: usize) -> u32 {
        let planes = board.0[x].iter().zip(self.board.0[x]);
        planes.fold(1u32 << self.heights[x], |differs, (a, b)| differs | (a ^ b)).trailing_zeros()
    }

    /// The share of this that stands on `board`.
    pub(super) fn progress(&self, board: &Board) -> f32 {
        let built: u32 = (0..WIDTH).map(|x| self.built(board, x)).sum();
        built as f32 / self.heights.iter().sum::<u32>() as f32
    }
}
