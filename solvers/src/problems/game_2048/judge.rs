//! Valuing whole boards: by the heuristic itself, or by its table for packed rows.

use std::cell::RefCell;
use std::rc::Rc;

use super::board::{Board, Grid, Move, Rank};
use super::features::Heuristic;
use super::packed::{Packed, SLIDES, ranks_of, row_table};

/// The heuristic, applied to one kind of board.
pub(super) trait Judge {
    type Grid: Grid;

    /// The sum over the rows, plus the sum over the columns.
    fn value(&self, board: Self::Grid) -> f32;

    /// The highest value that one move leads to, or minus infinity if there is no move.
    fn best_move(&self, board: Self::Grid) -> f32 {
        let moved =
            Move::ALL.map(|towards| board.slid(towards)).into_iter().filter(|&b| b != board);
        moved.map(|slid| self.value(slid)).fold(f32::NEG_INFINITY, f32::max)
    }
}

impl Judge for Heuristic {
    type Grid = Board;

    fn value(&self, board: Board) -> f32 {
        let line = |(row, is_inner): (&[Rank], bool)| {
            self.placed(self.line(row), std::array::from_fn(|cell| row[cell]), is_inner)
        };
        let rows =
            |board: Board| board.rows().zip([false, true, true, false]).map(line).sum::<f32>();
        rows(board) + rows(board.transposed())
    }
}

/// The heuristic's value for every packed row.
pub(super) struct Tables {
    heuristic: Heuristic,
    /// At the edge of the board and inside it. Unless those differ, they are one table.
    outer: Rc<[f32; 1 << 16]>,
    inner: Rc<[f32; 1 << 16]>,
    slides: &'static [[u16; 2]; 1 << 16],
}

impl Tables {
    /// Filling the table takes as long as a short game, so each thread keeps its last.
    pub(super) fn shared(heuristic: &Heuristic) -> Rc<Self> {
        thread_local!(static LAST: RefCell<Option<Rc<Tables>>> = const { RefCell::new(None) });
        LAST.with_borrow_mut(|last| {
            last.take_if(|tables| tables.heuristic != *heuristic);
            Rc::clone(last.get_or_insert_with(|| Rc::new(Self::new(heuristic))))
        })
    }

    fn new(heuristic: &Heuristic) -> Self {
        let alone: Rc<[f32; _]> = row_table(|row| heuristic.line(&ranks_of(row))).into();
        let [outer, inner] = [false, true].map(|is_inner| match heuristic.tuples {
            Some(_) => {
                row_table(|row| heuristic.placed(alone[usize::from(row)], ranks_of(row), is_inner))
                    .into()
            }
            None => Rc::clone(&alone),
        });
        Self { heuristic: heuristic.clone(), outer, inner, slides: &SLIDES }
    }

    #[inline]
    fn rows(&self, [a, b, c, d]: [u16; 4]) -> f32 {
        let [a, b, c, d] = [a, b, c, d].map(usize::from);
        self.outer[a] + self.inner[b] + self.inner[c] + self.outer[d]
    }

    /// The better of sliding left and sliding right.
    #[inline(always)]
    fn best_sideways(&self, board: Packed) -> f32 {
        let [a, b, c, d] = board.rows();
        let slides = |row: u16| self.slides[usize::from(row)];
        let (a, b, c, d) = (slides(a), slides(b), slides(c), slides(d));
        let value = |rows: [u16; 4]| match Packed::from_rows(rows) {
            slid if slid == board => f32::NEG_INFINITY,
            slid => self.rows(rows) + self.rows(slid.transposed().rows()),
        };
        higher(value([a[0], b[0], c[0], d[0]]), value([a[1], b[1], c[1], d[1]]))
    }
}

/// `f32::max` without its care for NaN, which cannot arise.
#[inline]
pub(super) fn higher(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

impl Judge for Tables {
    type Grid = Packed;

    #[inline]
    fn value(&self, board: Packed) -> f32 {
        self.rows(board.rows()) + self.rows(board.transposed().rows())
    }

    /// A board is worth the same as its transpose, so up and down need not be turned back.
    #[inline(always)]
    fn best_move(&self, board: Packed) -> f32 {
        higher(self.best_sideways(board), self.best_sideways(board.transposed()))
    }
}
