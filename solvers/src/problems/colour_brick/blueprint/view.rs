//! Seeing the game mirrored, or with its colours exchanged. The rules are the same in every view.

use std::array::from_fn;

use crate::problems::colour_brick::board::Board;
use crate::problems::colour_brick::rules::{Brick, Colour, Move, WIDTH};

/// The most colours that a drawing has.
const COLOURS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct View {
    is_mirrored: bool,
    /// What each colour is seen as. An empty cell stays empty.
    colours: [Colour; COLOURS + 1],
}

impl View {
    pub(super) const PLAIN: Self = Self { is_mirrored: false, colours: [0, 1, 2, 3, 4] };

    /// Every view of a game in so many `colours`, the plain one first.
    pub(super) fn all(colours: u8) -> Vec<Self> {
        let mut views = vec![Self::PLAIN, Self { is_mirrored: true, ..Self::PLAIN }];
        for last in 2..=usize::from(colours) {
            let exchanged = |(other, mut view): (usize, Self)| {
                view.colours.swap(last, other);
                view
            };
            let pairs =
                (1..=last).rev().flat_map(|other| views.iter().map(move |&view| (other, view)));
            views = pairs.map(exchanged).collect();
        }
        views
    }

    /// The view in which one sees through this, and then through `next`.
    pub(super) fn then(self, next: Self) -> Self {
        let colours = self.colours.map(|colour| next.colours[usize::from(colour)]);
        Self { is_mirrored: self.is_mirrored != next.is_mirrored, colours }
    }

    pub(super) fn inverse(self) -> Self {
        let mut colours = self.colours;
        (0..).zip(self.colours).for_each(|(colour, seen)| colours[usize::from(seen)] = colour);
        Self { colours, ..self }
    }

    pub(super) fn brick(self, brick: Brick) -> Brick {
        Brick(brick.0.map(|colour| self.colours[usize::from(colour)]))
    }

    /// A move in the game as one in the view, or the other way round.
    pub(super) fn at(self, at: Move) -> Move {
        Move { column: self.column(at.column), ..at }
    }

    pub(super) fn board(self, board: &Board) -> Board {
        Board(from_fn(|x| {
            let (planes, mut seen) = (board.0[self.column(x)], [0; _]);
            for colour in 1..=COLOURS {
                let agrees = |p: usize| if colour >> p & 1 == 1 { planes[p] } else { !planes[p] };
                let cells = (0..planes.len()).fold(u32::MAX, |cells, p| cells & agrees(p));
                for (p, plane) in seen.iter_mut().enumerate() {
                    *plane |= cells * u32::from(self.colours[colour] >> p & 1);
                }
            }
            seen
        }))
    }

    fn column(self, x: usize) -> usize {
        if self.is_mirrored { WIDTH - 1 - x } else { x }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn views_are_distinct_and_compose_and_invert() {
        let mut board = Board::default();
        board.set_column(1, &[1, 2, 3, 4, 1]);
        let views = View::all(4);
        assert_eq!((views.len(), View::all(3).len(), views[0]), (48, 12, View::PLAIN));
        for (place, &view) in views.iter().enumerate() {
            assert!(views[..place].iter().all(|other| other.board(&board) != view.board(&board)));
            assert_eq!(view.then(view.inverse()), View::PLAIN);
            assert_eq!(view.then(views[21]).board(&board), views[21].board(&view.board(&board)));
        }
    }
}
