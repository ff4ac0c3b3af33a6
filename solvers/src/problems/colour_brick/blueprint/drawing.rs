//! The boards that the player builds.
//!
//! Each is the output of the example `blueprint`, with the arguments on its first line. A drawing
//! decides the player's moves, so it never changes: a better one needs a new player.

use std::array::from_fn;
use std::sync::OnceLock;

use super::waits::Waits;
use crate::problems::colour_brick::board::Board;
use crate::problems::colour_brick::plain::PlainBoard;
use crate::problems::colour_brick::rules::{COLOURS, Colour, WIDTH};
use crate::problems::colour_brick::simd::Simd;

/// From three colours up. With more, too few bricks fit for this way of playing to pay.
pub(super) const TEXTS: [&str; 2] =
    [include_str!("drawings/k3.txt"), include_str!("drawings/k4.txt")];

/// A board on which one more cell, the trigger, sets off a great cascade.
pub(in crate::problems::colour_brick) struct Drawing {
    pub(super) colours: u8,
    pub(super) board: Board,
    pub(super) heights: [u32; WIDTH],
    pub(super) points: u32,
    pub(super) waits: Waits,
}

impl Drawing {
    pub(in crate::problems::colour_brick) fn exists(colours: u8) -> bool {
        usize::from(colours - COLOURS.start()) < TEXTS.len()
    }

    /// The drawing for so many `colours`. Its waits take a fraction of a second, once.
    pub(in crate::problems::colour_brick) fn of(colours: u8, simd: Simd) -> Option<&'static Self> {
        static DRAWINGS: [OnceLock<Drawing>; TEXTS.len()] = [const { OnceLock::new() }; _];
        let place = usize::from(colours - COLOURS.start());
        Some(DRAWINGS.get(place)?.get_or_init(|| Self::new(parse(TEXTS[place]), colours, simd)))
    }

    /// `lit` has its trigger.
    fn new(mut lit: PlainBoard, colours: u8, simd: Simd) -> Self {
        let without_top = |x: usize| {
            let mut board = lit.clone();
            board.columns[x].pop();
            board
        };
        let unlit = (0..WIDTH).map(without_top).find(|board| board.runs().is_empty());
        let unlit = unlit.expect("a drawing has a trigger");
        Self {
            colours,
            board: Board::from(&unlit),
            heights: from_fn(|x| unlit.columns[x].len() as u32),
            waits: Waits::new(&lit, &unlit, colours, simd),
            points: lit.settle() as u32,
        }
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

/// Reads rows from the top down, with a digit for each cell or a dot, after a line of comment.
pub(super) fn parse(text: &str) -> PlainBoard {
    let mut board = PlainBoard::default();
    for row in text.lines().rev().filter(|line| !line.starts_with('#')) {
        for (column, cell) in board.columns.iter_mut().zip(row.chars()) {
            column.extend(cell.to_digit(10).map(|colour| colour as Colour));
        }
    }
    board
}
