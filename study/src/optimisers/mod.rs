//! The optimisers from the third release on. Like those in [`released`](crate::released), each is
//! frozen once it has been released: an improvement needs a new preset.

pub(crate) mod arrays;
mod duels;
pub(crate) mod hybrid;
mod lineup;
mod mirrored;
mod model_based;
pub(crate) mod random;
pub(crate) mod self_play;

use rand::RngExt;
use rand::seq::SliceRandom;

pub(crate) use self::model_based::sizing::SMALL_BUDGET;
use crate::evolution::Plan;
use crate::seeds::{Stream, generator};

/// The shares of point `index` in a run of Latin hypercubes (McKay, Beckman and Conover, 1979), each of
/// which tries every one of so many `strata` of every gene's range.
fn latin_hypercube(plan: &Plan, stream: Stream, strata: u64, index: u64) -> Vec<f64> {
    let mut random = generator(plan.seed, stream, index / strata);
    let share = |_| {
        let mut order = Vec::from_iter(0..strata);
        order.shuffle(&mut random);
        (order[(index % strata) as usize] as f64 + random.random::<f64>()) / strata as f64
    };
    plan.space.axes().iter().map(share).collect()
}
