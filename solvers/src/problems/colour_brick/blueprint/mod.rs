//! The player that builds one drawn board again and again.
//!
//! A search with all the time in the world finds far greater cascades than a player comes upon. So
//! this player follows a [`drawing`] of one, cell for cell. A column is *built* as far up as it agrees
//! with the drawing, and every cell above that is *rubble*. Few bricks fit anywhere, and the art is to
//! dissolve the others on top without harm to what is built.
//!
//! The [`builder`] values each move by the [`features`] of the board that it leaves. Chief among them
//! are the [`waits`]: the bricks that each [`column`] can expect to need. [`prices`] make the columns
//! that lag behind count for most. Early in a cycle it also chooses the [`view`], since the drawing
//! works as well mirrored or in other colours. Every weight is one of the [`genes`].
//!
//! The chain player stands in when a cycle has stalled, to fire whatever it can, and for the end of
//! the game.

mod builder;
mod column;
mod drawing;
mod features;
mod genes;
mod prices;
mod view;
mod waits;

use std::sync::Arc;

use self::builder::Builder;
pub(super) use self::drawing::{Design, Drawing};
use self::genes::Weights;
use super::chain::Chain;
use super::player::{Allowance, Player, Turn};
use super::rules::{Brick, Size};
use super::simd::Simd;

/// The players `blueprint` and `blueprint2`. They differ in their drawings, their waits and a few genes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Edition {
    First,
    Second,
}

pub(super) struct Blueprint {
    /// Those that do not depend on the board.
    weights: Weights,
    bricks_left: u32,
    builder: Builder,
    stand_in: Chain,
    is_building: bool,
}

impl Blueprint {
    /// `values` has a number for each of an edition's genes. `effort` is the work to spend on a brick.
    pub(super) fn new(
        values: &[f64],
        size: Size,
        effort: u32,
        drawing: Arc<Drawing>,
        stand_in: Chain,
        simd: Simd,
    ) -> Self {
        let genes: Vec<_> = values.iter().map(|&value| value as f32).collect();
        Self {
            weights: Weights::new(&genes, 0.0),
            bricks_left: size.bricks,
            builder: Builder::new(genes, drawing, effort, simd),
            stand_in,
            is_building: true,
        }
    }

    /// Whether the builder should play the next brick, if its cycle has taken so many.
    fn should_build(&self, cycle: u32) -> bool {
        let (w, left) = (&self.weights, self.bricks_left as f32);
        let needed = if cycle == 0 { w.least_bricks } else { w.last_bricks };
        left >= needed && cycle as f32 <= w.stale_bricks
    }
}

impl Player for Blueprint {
    fn play(&mut self, brick: Brick) -> Option<Turn> {
        if self.is_building {
            self.is_building = self.should_build(self.builder.cycle());
            if !self.is_building {
                self.stand_in.take_over(self.builder.board(), self.bricks_left);
            }
        } else if let Some(board) = self.stand_in.after_firing().filter(|_| self.should_build(0)) {
            self.builder.take_over(board);
            self.is_building = true;
        }
        self.bricks_left = self.bricks_left.saturating_sub(1);
        if self.is_building { self.builder.play(brick) } else { self.stand_in.play(brick) }
    }

    fn room(&self) -> usize {
        if self.is_building { self.builder.room() } else { self.stand_in.room() }
    }

    fn work(&self) -> u64 {
        self.builder.work() + self.stand_in.work()
    }

    fn allow(&mut self, allowance: Allowance) {
        self.builder.allow(allowance);
        self.stand_in.allow(allowance);
    }
}

#[cfg(test)]
mod tests;
