//! Every residual that a combo from `###.` can leave in the well, and the moves between them.

use std::sync::LazyLock;

use super::board::{Board, Placement, WELL};
use super::srs::clearing_placements;
use crate::tetromino::Piece;

/// How many residuals there are.
pub(super) const RESIDUALS: usize = 40;

static TABLE: LazyLock<Table> = LazyLock::new(Table::derive);

/// The three cells in the well, by their place in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Residual(u8);

/// A residual and a held piece: all that one move hands on to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct State(u16);

struct Table {
    boards: Vec<Board>,
    /// By residual and piece.
    moves: Vec<[Vec<(Placement, Residual)>; 7]>,
    /// By state and current piece.
    successors: Vec<[Vec<State>; 7]>,
}

impl Table {
    fn derive() -> Self {
        let mut boards = vec![Board::new(WELL, [(0, 0), (1, 0), (2, 0)])];
        let mut moves = Vec::new();
        while let Some(&board) = boards.get(moves.len()) {
            moves.push(Piece::ALL.map(|piece| {
                let mut found: Vec<(Placement, Residual)> = Vec::new();
                for (placement, after) in clearing_placements(&board, piece) {
                    let index = boards.iter().position(|&known| known == after);
                    let next = Residual(index.unwrap_or(boards.len()) as u8);
                    boards.extend(index.is_none().then_some(after));
                    if found.iter().all(|&(_, other)| other != next) {
                        found.push((placement, next));
                    }
                }
                found
            }));
        }
        assert_eq!(boards.len(), RESIDUALS);
        let successors = |state: State, current: Piece| {
            let leaving = |played: Piece, hold| {
                let moves = &moves[usize::from(state.residual().0)][played as usize];
                moves.iter().map(move |&(_, next)| State::new(next, hold))
            };
            let swapped = leaving(state.hold(), current).filter(|_| current != state.hold());
            leaving(current, state.hold()).chain(swapped).collect()
        };
        let successors = State::all().map(|s| Piece::ALL.map(|p| successors(s, p))).collect();
        Self { boards, moves, successors }
    }
}

impl Residual {
    /// `###.`
    pub(super) const START: Self = Self(0);

    /// The residual that `well` is, if it is one.
    pub(super) fn of(well: &Board) -> Option<Self> {
        TABLE.boards.iter().position(|board| board == well).map(|index| Self(index as u8))
    }

    pub(super) fn board(self) -> Board {
        TABLE.boards[usize::from(self.0)]
    }

    /// The residuals that `piece` can leave, each with a placement that does so.
    pub(super) fn moves(self, piece: Piece) -> &'static [(Placement, Self)] {
        &TABLE.moves[usize::from(self.0)][piece as usize]
    }

    /// How many kinds of piece can continue it.
    pub(super) fn kinds(self) -> usize {
        Piece::ALL.into_iter().filter(|&piece| !self.moves(piece).is_empty()).count()
    }
}

impl State {
    pub(super) const COUNT: usize = RESIDUALS * 7;

    pub(super) fn new(residual: Residual, hold: Piece) -> Self {
        Self(u16::from(residual.0) * 7 + hold as u16)
    }

    /// Every state, in order of [`index`](Self::index).
    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u16).map(Self)
    }

    pub(super) fn index(self) -> usize {
        self.0.into()
    }

    pub(super) fn residual(self) -> Residual {
        Residual((self.0 / 7) as u8)
    }

    pub(super) fn hold(self) -> Piece {
        Piece::ALL[self.index() % 7]
    }

    /// The states after placing `current`, then those after swapping it for the held piece.
    #[inline]
    pub(super) fn successors(self, current: Piece) -> &'static [Self] {
        &TABLE.successors[self.index()][current as usize]
    }
}
