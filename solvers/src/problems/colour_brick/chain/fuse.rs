//! Putting a value on the probes that a [`Forecast`] has watched.

use super::forecast::{Forecast, LAST_STEP, VALUE};
use super::genes::Weights;
use super::sums::floats;
use crate::problems::colour_brick::batch::{Batch, Cascade, Note};
use crate::problems::colour_brick::board::Stack;
use crate::problems::colour_brick::rules::WIDTH;
use crate::problems::colour_brick::simd::{Kernel, Lanes, MAX_LANES};

/// A way to set a board off.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fuse {
    /// The cells that light it; none if there is no fuse.
    pub stack: Stack,
    pub points: u32,
    pub cleared: u32,
    pub steps: u32,
    pub blast_step: u32,
    pub value: f32,
}

impl Fuse {
    /// The fuse that `probe` has found on a board of `blocks` cells.
    pub(super) fn of(probe: Cascade, blocks: u32, value: f32) -> Self {
        let Cascade { stack, points, verdict, steps, .. } = probe;
        let cleared = blocks.saturating_sub(probe.blocks);
        Self { stack, points, cleared, steps, blast_step: verdict & LAST_STEP, value }
    }
}

/// Puts in `values` the value of each of the settled `probes`, which were tried on `moves`.
pub(super) struct Rate<'a> {
    pub probes: &'a Batch,
    pub moves: &'a Batch,
    pub forecast: &'a Forecast,
    pub weights: &'a Weights,
    pub values: &'a mut Vec<f32>,
}

impl Kernel for Rate<'_> {
    type Output = ();
    const MOST_PLANES: usize = 2;

    #[inline(always)]
    fn run<L: Lanes, const PLANES: usize>(self) {
        let Self { probes, moves, forecast, weights: w, values } = self;
        values.clear();
        for slot in (0..probes.len()).step_by(L::COUNT) {
            // What has to be looked up comes first, so that the sums can be made in vectors.
            let (mut heights, mut blocks, mut leverage) =
                ([0; MAX_LANES], [0; MAX_LANES], [0.0; MAX_LANES]);
            for lane in 0..L::COUNT.min(probes.len() - slot) {
                let Cascade { stack, verdict, .. } = probes.cascade(slot + lane);
                heights[lane] = moves.height(stack.column(), stack.label()) as u32;
                blocks[lane] = moves.cascade(stack.label()).blocks;
                leverage[lane] = forecast.leverage(verdict & LAST_STEP);
            }
            let (stacks, verdicts) =
                (probes.note::<L>(Note::STACK, slot), probes.note::<L>(Note::VERDICT, slot));
            let (before, after) = (L::load(&blocks), probes.note(Note::BLOCKS, slot));
            let (best, roots) = (floats(verdicts >> 16), floats((verdicts >> 6) & L::splat(1023)));
            let (steps, points) = (
                floats(verdicts & L::splat(LAST_STEP)),
                floats(probes.note::<L>(Note::POINTS, slot)),
            );
            let (cleared, blocks) = (floats(before.max(after) - after), floats(before));
            let (lengths, columns) =
                (floats(Stack::lengths(stacks)), floats(Stack::columns(stacks)));
            let (heights, mut sums) = (floats(L::load(&heights)), [0.0; MAX_LANES]);
            for (i, sum) in sums[..L::COUNT].iter_mut().enumerate() {
                let aftermath = points[i].sqrt() - roots[i] / 2.0 * steps[i].sqrt();
                *sum = best[i] / VALUE as f32
                    + w.trigger_lift * (lengths[i] - 1.0) * leverage[i]
                    + w.steps * steps[i]
                    + w.aftermath.max(0.0) * aftermath
                    + w.cleared * cleared[i]
                    + w.trigger_height * (heights[i] - blocks[i] / WIDTH as f32)
                    + w.trigger_outward * (columns[i] - (WIDTH - 1) as f32 / 2.0).abs();
            }
            values.extend_from_slice(&sums[..L::COUNT]);
        }
    }
}
