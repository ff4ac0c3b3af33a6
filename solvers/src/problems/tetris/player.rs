//! Choosing the placement whose features weigh most.

use super::board::{Board, Placement};
use super::features::{Batch, FEATURES, Pile};
use super::lanes::{LANES, Lanes, Portable};
use super::shape::Scratch;
use super::vectorised::Vectorised;
use crate::instructions::Instructions;
use crate::tetromino::Piece;

/// Every placement, by piece.
pub(super) type Placements = [Vec<Placement>; 7];

pub(super) type Weights = [f32; FEATURES];

/// The placements, laid out in one kind of lanes.
#[derive(Clone, Debug)]
pub(super) struct Batches<L> {
    by_piece: [Vec<Batch<L>>; 7],
    scratch: Scratch<L>,
}

impl<L: Lanes> Batches<L> {
    pub(super) fn new(placements: &Placements) -> Self {
        let by_piece = placements.each_ref().map(|all| all.chunks(LANES).map(Batch::new).collect());
        Self { by_piece, scratch: Scratch::new() }
    }

    /// The number of the first of the best placements that fit.
    #[inline(always)]
    pub(super) fn best(&mut self, board: &Board, piece: Piece, weights: &Weights) -> Option<usize> {
        let pile = Pile::of(board);
        let (mut most, mut number) = (f32::NEG_INFINITY, 0);
        for (index, batch) in self.by_piece[piece as usize].iter().enumerate() {
            let (features, overflow) = batch.features(&pile, &mut self.scratch);
            let (sum, lane) = L::best(&features, weights, overflow);
            number = std::hint::select_unpredictable(sum > most, index * LANES + lane, number);
            most = most.max(sum);
        }
        most.is_finite().then_some(number)
    }
}

/// A player for boards of one width.
#[derive(Clone, Debug)]
pub(crate) struct Player {
    weights: Weights,
    placements: Placements,
    portable: Batches<Portable>,
    vectorised: Option<Vectorised>,
}

impl Player {
    /// A player that takes the first placement that fits, until it is given weights.
    pub(crate) fn new(width: usize, allowed: Instructions) -> Self {
        let placements = Piece::ALL.map(|piece| Placement::all(piece, width));
        Self {
            weights: [0.0; FEATURES],
            portable: Batches::new(&placements),
            vectorised: Vectorised::new(&placements, allowed),
            placements,
        }
    }

    /// Only the ratios of the weights matter. They are scaled by a power of two, which is exact,
    /// so that no sum can overflow.
    pub(crate) fn with_weights(self, weights: &[f64]) -> Self {
        let (_, exponent) = libm::frexp(weights.iter().fold(0.0, |most, w| w.abs().max(most)));
        let mut weights = std::array::from_fn(|i| libm::ldexp(weights[i], -exponent) as f32);
        // The landing height comes doubled, to be a whole number.
        weights[0] /= 2.0;
        Self { weights, ..self }
    }

    /// Where to drop `piece`, unless it sticks out everywhere.
    #[inline]
    pub(crate) fn choose(&mut self, board: &Board, piece: Piece) -> Option<Placement> {
        let placements = &self.placements[piece as usize];
        if let Some(vectorised) = &mut self.vectorised
            && let Some(number) = vectorised.best(board, piece, &self.weights)
        {
            return Some(placements[number?]);
        }
        Some(placements[self.portable.best(board, piece, &self.weights)?])
    }
}
