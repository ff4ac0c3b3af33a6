//! Choosing moves, and playing a game.

use rand::RngExt;

use super::board::{Board, COLUMNS, column};
use super::features::Weights;
use crate::random::seeded;

/// The random moves that a game begins with: the most in which nobody can win.
const OPENING_PLIES: u32 = 6;

/// Of equal moves the first is played, and the middle ones make the most cut-offs.
const ORDER: [u32; COLUMNS as usize] = [3, 2, 4, 1, 5, 0, 6];

/// The least that a win is worth. Any other value is cut to half of it.
const WIN: f64 = 1e300;

pub(super) fn opening(seed: u64) -> Board {
    let mut random = seeded(seed);
    let drop =
        |board: Board, _| board.after(board.landings() & column(random.random_range(0..COLUMNS)));
    (0..OPENING_PLIES).fold(Board::default(), drop)
}

fn moves(board: Board) -> impl Iterator<Item = u64> {
    ORDER.into_iter().map(move |number| board.landings() & column(number)).filter(|cell| *cell != 0)
}

/// Negamax with alpha-beta pruning: a position's value for its mover, and the best move. A sooner win is
/// worth more.
pub(super) fn search(
    weights: &Weights,
    board: Board,
    depth: u32,
    mut alpha: f64,
    beta: f64,
) -> (f64, u64) {
    if board.can_win() {
        return (WIN * f64::from(depth + 1), 0);
    }
    if board.empty() == 0 {
        return (0.0, 0);
    }
    if depth == 0 {
        // Unlike `clamp`, these give a number for a sum that is none.
        return (f64::min(weights.value(board).max(-WIN / 2.0), WIN / 2.0), 0);
    }
    let mut best = (f64::NEG_INFINITY, 0);
    for cell in moves(board) {
        let value = -search(weights, board.after(cell), depth - 1, -beta, -alpha).0;
        if value > best.0 {
            best = (value, cell);
            alpha = alpha.max(value);
        }
        if alpha >= beta {
            break;
        }
    }
    best
}

/// The points that the first of the players wins from a position in which it is to move, and the moves
/// that this takes.
pub(super) fn game(players: [&Weights; 2], mut board: Board, depth: u32) -> (f64, u64) {
    let mut played = 0;
    while board.empty() != 0 {
        let turn = played as usize % 2;
        played += 1;
        if board.can_win() {
            return ([1.0, 0.0][turn], played);
        }
        board =
            board.after(search(players[turn], board, depth, f64::NEG_INFINITY, f64::INFINITY).1);
    }
    (0.5, played)
}
