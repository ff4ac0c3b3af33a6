//! What stands in for `x86.rs` on a processor that has no lanes of its own here.

use super::board::Board;
use super::player::{Placements, Weights};
use crate::instructions::Instructions;
use crate::tetromino::Piece;

#[derive(Clone, Debug)]
pub(super) enum Vectorised {}

impl Vectorised {
    pub(super) fn new(_: &Placements, _: Instructions) -> Option<Self> {
        None
    }

    pub(super) fn best(&mut self, _: &Board, _: Piece, _: &Weights) -> Option<Option<usize>> {
        match *self {}
    }
}
