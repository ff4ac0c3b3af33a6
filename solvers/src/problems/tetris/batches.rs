//! All the placements of each piece, a vector at a time.

use super::board::{Board, Placement};
use super::features::{Batch, Pile};
use super::lanes::{LANES, Lanes};
use super::shape::Scratch;
use crate::tetromino::Piece;

/// Every placement, by piece.
pub(super) type Placements = [Vec<Placement>; 7];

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
    pub(super) fn best<const N: usize>(
        &mut self,
        board: &Board,
        piece: Piece,
        weights: &[f32; N],
    ) -> Option<usize> {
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
