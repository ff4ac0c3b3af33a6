//! What each count is worth, for all the boards that are compared for one move.
//!
//! A cycle lasts as long as its slowest column. So a column has a *lag*, which is 1 if it has the most
//! work left and falls towards 0 the further ahead it is, and what holds it up costs more with its
//! lag. It costs more again once the column has *stalled*, until going through its neighbours pays.

use std::array::from_fn;

use super::drawing::{Drawing, USUAL_HEIGHT};
use super::genes::Weights;
use super::waits::TICKS;
use crate::problems::colour_brick::board::Board;
use crate::problems::colour_brick::rules::WIDTH;

/// A weight of 1 in a value.
pub(super) const UNIT: f32 = 4096.0;
/// A stall counts for no more than this many waits for one particular brick.
const LONGEST_STALL: f32 = 20.0;

/// A weight as a whole number, which lanes multiply as they would a signed one.
pub(super) fn price(weight: f32) -> u32 {
    ((weight * UNIT) as i32).cast_unsigned()
}

/// The prices that differ between columns.
#[derive(Clone, Copy)]
pub(super) struct ColumnPrices {
    /// For a tick of the wait in the open, and of that between finished neighbours.
    pub waits: [u32; 2],
    pub missing: u32,
    pub covered: u32,
    pub rubble: u32,
}

pub(super) struct Prices {
    pub columns: [ColumnPrices; WIDTH],
    pub weights: Weights,
}

/// What is remembered of each column in a cycle.
#[derive(Clone, Copy)]
struct Record {
    least_work: f32,
    /// The lags that it has had since then, in waits for one particular brick.
    stall: f32,
}

pub(super) struct Lags([Record; WIDTH]);

impl Default for Lags {
    fn default() -> Self {
        Self([Record { least_work: f32::MAX, stall: 0.0 }; WIDTH])
    }
}

impl Lags {
    /// Takes note of `board`, and gives the prices for the next move on it.
    pub(super) fn prices(&mut self, w: &Weights, drawing: &Drawing, board: &Board) -> Prices {
        let built: [_; WIDTH] = from_fn(|x| drawing.built(board, x));
        let work: [_; WIDTH] = from_fn(|x| {
            let missing = (drawing.heights[x] - built[x]) as f32;
            let wait = drawing.waits.of(x, built[x], board.0[x])[1] as f32 / TICKS;
            let rubble = (board.height(x) as u32 - built[x]) as f32;
            let wall = if x == 0 || x == WIDTH - 1 { w.lag_wall } else { 0.0 };
            let short = w.lag_short * (USUAL_HEIGHT as f32 - drawing.heights[x] as f32);
            let trigger = if x == drawing.trigger { w.lag_trigger } else { 0.0 };
            missing + w.lag_wait * (wait - missing) + w.lag_rubble * rubble + wall + short + trigger
        });
        let most = work.into_iter().fold(0.0, f32::max);
        let columns = from_fn(|x| {
            let (root, record) = (w.lag_span / (w.lag_span + most - work[x]), &mut self.0[x]);
            let lag = root * root;
            record.stall += lag * 3.0 / f32::from(drawing.colours.pow(3));
            if work[x] < record.least_work - 0.5 || built[x] == drawing.heights[x] {
                *record = Record { least_work: work[x].min(record.least_work), stall: 0.0 };
            }
            let stall = 0f32.max(record.stall - w.calm).min(LONGEST_STALL);
            let open = w.wait + w.wait_lagging * lag + w.wait_stalled * stall;
            let walled = w.walled_wait + w.walled_wait_lagging * lag;
            ColumnPrices {
                waits: [price(open / TICKS), price(walled / TICKS)],
                missing: price(w.missing + w.missing_lagging * lag + w.missing_stalled * stall),
                covered: price(w.covered + w.covered_lagging * lag),
                rubble: price(w.rubble + w.rubble_lagging * lag + w.rubble_stalled * stall),
            }
        });
        Prices { columns, weights: *w }
    }
}
