//! Estimating the mean length of a game without playing it out.
//!
//! A good player spends nearly all of a game on low boards, which say little about when it will
//! end. So a crowd of weighted boards is played instead, with as many at each level of danger as
//! at any other. Every few pieces each level is redrawn to that number, sharing its weight, which
//! leaves all expectations as they were. A lost board starts again, and the lines cleared for each
//! unit of weight lost are the mean of a game. The method is known as a weighted ensemble.

use rand::RngExt;

use super::board::{Board, height};
use super::player::Player;
use crate::random::{Random, seeded};
use crate::tetromino::Piece;
use crate::{Outcome, Stop};

/// Boards at each level: two for each kind of piece.
const CROWD: usize = 14;
/// Pieces that each board gets before the levels are redrawn.
const ROUND: usize = 2;
/// One piece in this many is played before counting starts, while the crowd spreads upward.
const WARM_UP: u64 = 16;

/// The mean height of the columns, with the lowest few taken together.
fn level(board: &Board) -> usize {
    let heights: u32 = board.columns().iter().map(|&column| height(column)).sum();
    (heights as usize / board.columns().len()).saturating_sub(1)
}

/// Plays about `pieces` pieces from the `empty` board.
pub(super) fn mean_lines(
    player: &mut Player,
    empty: &Board,
    pieces: u64,
    seed: u64,
    stop: &Stop,
) -> Outcome {
    let mut random = seeded(seed);
    let mut crowd = vec![(empty.clone(), 1.0)];
    let mut levels = vec![Vec::new(); empty.height() as usize];
    let (mut played, mut lines, mut lost, mut lightest) = (0, 0.0, 0.0, 1.0_f64);
    while played < pieces && !stop.is_requested() {
        if played <= pieces / WARM_UP {
            (lines, lost) = (0.0, 0.0);
        }
        played += (ROUND * crowd.len()) as u64;
        // Each board's pieces are uniformly random, but copies of one board get different ones.
        let deals = [(); ROUND]
            .map(|()| [0..7, 1..7].map(|range| random.random_range::<u32, _>(range) as usize));
        for (place, (mut board, weight)) in crowd.drain(..).enumerate() {
            for [first, stride] in deals {
                match player.choose(&board, Piece::ALL[(first + stride * place) % 7]) {
                    Some(placement) => lines += weight * f64::from(board.drop(&placement)),
                    None => (board, lost) = (empty.clone(), lost + weight),
                }
            }
            lightest = lightest.min(weight);
            levels[level(&board)].push((board, weight));
        }
        for level in &mut levels {
            redraw(level, &mut crowd, &mut random);
            level.clear();
        }
    }
    // If no board was lost, the estimate is that the lightest was about to be.
    Outcome::new(lines / lost.max(lightest)).steps(played).died(lost > 0.0)
}

/// Adds [`CROWD`] boards of equal weight to `crowd`, taken at even steps through `level`'s weight.
fn redraw(level: &[(Board, f64)], crowd: &mut Vec<(Board, f64)>, random: &mut Random) {
    let share = level.iter().map(|(_, weight)| weight).sum::<f64>() / CROWD as f64;
    if share < f64::MIN_POSITIVE {
        return;
    }
    let mut next = share * random.random::<f64>();
    for (board, weight) in level {
        next -= weight;
        while next < 0.0 {
            crowd.push((board.clone(), share));
            next += share;
        }
    }
}
