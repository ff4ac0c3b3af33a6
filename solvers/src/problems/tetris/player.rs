//! Choosing the placement whose features weigh most.

use super::batches::{Batches, Placements};
use super::board::{Board, Placement};
use super::features::{BASIC, EXTENDED};
use super::lanes::Portable;
use super::vectorised::Vectorised;
use crate::instructions::Instructions;
use crate::tetromino::Piece;

/// Each set of features has a kernel of its own, so that the basic one pays nothing for the other.
#[derive(Clone, Debug)]
enum Weights {
    Basic([f32; BASIC]),
    Extended([f32; EXTENDED]),
}

/// The placements in every kind of lanes that this processor has.
#[derive(Clone, Debug)]
struct Kernels {
    portable: Batches<Portable>,
    vectorised: Option<Vectorised>,
}

impl Kernels {
    #[inline]
    fn best<const N: usize>(
        &mut self,
        board: &Board,
        piece: Piece,
        weights: &[f32; N],
    ) -> Option<usize> {
        let vectorised = self.vectorised.as_mut().and_then(|set| set.best(board, piece, weights));
        vectorised.unwrap_or_else(|| self.portable.best(board, piece, weights))
    }
}

/// A player for boards of one width.
#[derive(Clone, Debug)]
pub(crate) struct Player {
    weights: Weights,
    placements: Placements,
    kernels: Kernels,
}

impl Player {
    /// A player that takes the first placement that fits, until it is given weights.
    pub(crate) fn new(width: usize, allowed: Instructions) -> Self {
        let placements = Piece::ALL.map(|piece| Placement::all(piece, width));
        let kernels = Kernels {
            portable: Batches::new(&placements),
            vectorised: Vectorised::new(&placements, allowed),
        };
        Self { weights: Weights::Basic([0.0; _]), placements, kernels }
    }

    /// Takes a weight for each of the basic features, or for each of the extended ones.
    pub(crate) fn with_weights(self, weights: &[f64]) -> Self {
        let weights = match weights.len() {
            BASIC => Weights::Basic(scaled(weights)),
            _ => Weights::Extended(scaled(weights)),
        };
        Self { weights, ..self }
    }

    /// Where to drop `piece`, unless it sticks out everywhere.
    #[inline]
    pub(crate) fn choose(&mut self, board: &Board, piece: Piece) -> Option<Placement> {
        let number = match &self.weights {
            Weights::Basic(weights) => self.kernels.best(board, piece, weights),
            Weights::Extended(weights) => self.kernels.best(board, piece, weights),
        };
        Some(self.placements[piece as usize][number?])
    }
}

/// Only the ratios of the weights matter. They are scaled by a power of two, which is exact, so that
/// no sum can overflow.
fn scaled<const N: usize>(weights: &[f64]) -> [f32; N] {
    let (_, exponent) = libm::frexp(weights.iter().fold(0.0, |most, w| w.abs().max(most)));
    let mut weights = std::array::from_fn(|i| libm::ldexp(weights[i], -exponent) as f32);
    // The landing height comes doubled, to be a whole number.
    weights[0] /= 2.0;
    weights
}
