//! What stands in for `x86.rs` on a processor that has no lanes of its own here.

use super::batches::Placements;
use super::board::Board;
use crate::instructions::Instructions;
use crate::tetromino::Piece;

#[derive(Clone, Debug)]
pub(super) enum Vectorised {}

impl Vectorised {
    pub(super) fn new(_: &Placements, _: Instructions) -> Option<Self> {
        None
    }

    pub(super) fn best<const N: usize>(
        &mut self,
        _: &Board,
        _: Piece,
        _: &[f32; N],
    ) -> Option<Option<usize>> {
        match *self {}
    }
}
