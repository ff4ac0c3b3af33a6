//! The player that ranked first on SPOJ.
//!
//! It takes the move that leaves the board with the best weighted sum of [`features`], unless some
//! move scores above a limit, or scores at all when the game or the room is running out.

mod features;

use self::features::{FEATURES, Value};
use super::batch::Batch;
use super::board::Board;
use super::player::{Player, Turn, try_moves};
use super::rules::{Brick, CELLS, Move, Size};
use super::simd::Simd;
use crate::Gene;

pub(super) const SCORE_LIMIT: &str = "score_limit";
/// With fewer bricks or empty cells left than these, any points are taken.
const FEW_BRICKS: u32 = 3;
const FEW_CELLS: usize = 10;

pub(super) fn genes() -> Vec<Gene> {
    let weights = FEATURES.into_iter().map(|(name, help)| {
        let gene = Gene::new(name, -500.0, 500.0).help(help);
        if name == "pile_height" { gene.fixed_at(0.0) } else { gene }
    });
    let limit = Gene::new(SCORE_LIMIT, 10.0, 50_000.0).log_scale();
    weights.chain([limit.help("a move that scores more than this is always taken")]).collect()
}

pub(super) struct Classic {
    weights: [f64; FEATURES.len()],
    score_limit: f64,
    bricks_left: u32,
    board: Board,
    scratch: Batch,
    moves: Batch,
}

impl Classic {
    /// `values` has a number for each of the [`genes`].
    pub(super) fn new(values: &[f64], size: Size, simd: Simd) -> Self {
        Self {
            weights: std::array::from_fn(|feature| values[feature]),
            score_limit: values[FEATURES.len()],
            bricks_left: size.bricks,
            board: Board::default(),
            scratch: Batch::new(size.colours, simd),
            moves: Batch::new(size.colours, simd),
        }
    }
}

impl Player for Classic {
    fn play(&mut self, brick: Brick) -> Option<Turn> {
        try_moves(&self.board, brick, &mut self.scratch, &mut self.moves);
        let moves = &self.moves;
        let richest = first_best(moves, |slot| moves.cascade(slot).points.into())?;
        let pressed = self.bricks_left < FEW_BRICKS || CELLS - self.board.blocks() < FEW_CELLS;
        let limit = if pressed { 0.0 } else { self.score_limit };
        let slot = if f64::from(moves.cascade(richest).points) > limit {
            richest
        } else {
            let values = moves.run(Value { batch: moves, weights: &self.weights });
            first_best(moves, |slot| ordered(values[slot]))?
        };

        self.board = moves.board(slot);
        self.bricks_left = self.bricks_left.saturating_sub(1);
        let cascade = moves.cascade(slot);
        Some(Turn { at: Move::numbered(cascade.stack.label()), points: cascade.points })
    }
}

/// The slot with the highest key; of equals, the one whose move has the lowest number.
#[inline]
fn first_best(moves: &Batch, key: impl Fn(usize) -> i64) -> Option<usize> {
    let best = (0..moves.len()).map(&key).max()?;
    let rank = |slot| {
        let beaten = usize::from(key(slot) != best);
        beaten << 16 | moves.cascade(slot).stack.label() << 8 | slot
    };
    (0..moves.len()).map(rank).min().map(|rank| rank & 0xff)
}

/// An integer that orders as `value` does, with a NaN lowest.
#[inline]
fn ordered(value: f64) -> i64 {
    let magnitude = value.abs().to_bits().cast_signed();
    if value >= 0.0 { magnitude } else { -magnitude }
}

#[cfg(test)]
mod tests {
    use super::features::tests::plain_features;
    use super::*;
    use crate::colour_brick::ColourBrick;
    use crate::colour_brick::plain::PlainBoard;
    use crate::colour_brick::rules::MOVES;
    use crate::{Settings, Weights};

    fn plain_turn(board: &mut PlainBoard, brick: Brick, left: u32, genes: &[f64]) -> Option<Turn> {
        let options = (0..MOVES).map(Move::numbered).filter_map(|at| {
            let mut after = board.clone();
            let points = after.play(brick, at)? as u32;
            let value: f64 = plain_features(&after).iter().zip(genes).map(|(f, w)| f * w).sum();
            Some((Turn { at, points }, value))
        });
        let options: Vec<_> = options.collect();
        let richest = options.iter().reduce(|a, b| if b.0.points > a.0.points { b } else { a })?.0;
        let best = options.iter().reduce(|a, b| if b.1 > a.1 { b } else { a })?.0;
        let limit = if left < 3 || board.cells().count() > 190 { 0.0 } else { genes[7] };
        let turn = if f64::from(richest.points) > limit { richest } else { best };
        board.play(brick, turn.at);
        Some(turn)
    }

    #[test]
    fn whole_games_agree_with_a_plain_player() {
        for colours in 3..=9 {
            let size = Size { bricks: 400, colours };
            let settings = Settings::from([("colours", colours)]);
            let genes = Weights::bundled(&ColourBrick, Some("classic"), &settings).unwrap().values;
            let mut board = PlainBoard::default();
            let turns = size.deal(1).zip((1..=size.bricks).rev());
            let expected: Vec<_> = turns
                .map_while(|(brick, left)| plain_turn(&mut board, brick, left, &genes))
                .collect();
            for simd in Simd::available() {
                let mut player = Classic::new(&genes, size, simd);
                let found: Vec<_> = size.deal(1).map_while(|brick| player.play(brick)).collect();
                assert_eq!(found, expected, "{colours} colours, {simd:?}");
            }
        }
    }
}
