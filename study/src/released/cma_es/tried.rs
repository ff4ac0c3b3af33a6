//! The points that a job without noise has tried, so that it tries none twice.

use std::cmp::Reverse;

use rand::RngExt;

use crate::evolution::{Axis, Space};
use crate::seeds::{Random, mix};

/// Between this many points and twice as many are remembered: a judgement, at 16 MiB of hashes.
/// While a real gene is always in use, only a converged run comes near a point twice, so far fewer
/// do.
const REMEMBERED: usize = 1 << 20;
const REMEMBERED_WITH_REALS: usize = 1 << 13;

#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Tried {
    /// Hashes of weights, sorted.
    #[prost(fixed64, repeated, tag = "1")]
    recent: Vec<u64>,
    #[prost(fixed64, repeated, tag = "2")]
    older: Vec<u64>,
    /// The weights that counting through all points has reached, and whether it has ended.
    #[prost(double, repeated, tag = "3")]
    counted: Vec<f64>,
    #[prost(bool, tag = "4")]
    pub(crate) is_complete: bool,
}

impl Tried {
    pub(crate) fn contains(&self, weights: &[f64]) -> bool {
        let hash = hash(weights);
        [&self.recent, &self.older].iter().any(|hashes| hashes.binary_search(&hash).is_ok())
    }

    pub(crate) fn insert(&mut self, space: &Space, weights: &[f64]) {
        let hash = hash(weights);
        if let Err(place) = self.recent.binary_search(&hash) {
            self.recent.insert(place, hash);
        }
        let has_reals = space.axes().iter().any(|axis| axis.is_real() && !axis.has_conditions());
        if self.recent.len() >= if has_reals { REMEMBERED_WITH_REALS } else { REMEMBERED } {
            self.older = std::mem::take(&mut self.recent);
        }
    }

    /// The first point that is left, counting through the genes that have steps like an odometer.
    pub(crate) fn first_left(&mut self, space: &Space, random: &mut Random) -> Option<Vec<f64>> {
        let lowest = space.tidy(space.weights_at_shares(&vec![0.0; space.axes().len()]));
        if self.counted.is_empty() {
            self.counted.clone_from(&lowest);
        }
        // A gene turns faster than those that decide whether it is in use.
        let depths = space.depths();
        let mut wheels = Vec::from_iter(space.axes());
        wheels.sort_by_key(|axis| Reverse(depths[axis.place]));
        loop {
            let used = space.in_use(&self.counted);
            let mut weights = self.counted.clone();
            for axis in wheels.iter().filter(|axis| axis.is_real() && used[axis.place]) {
                weights[axis.place] = axis.value(random.random());
            }
            if !self.contains(&weights) {
                return Some(weights);
            }
            let next = |axis: &Axis| axis.next(weights[axis.place]).filter(|_| used[axis.place]);
            let turned = wheels.iter().enumerate().find_map(|(at, axis)| Some((at, next(axis)?)));
            self.is_complete = turned.is_none();
            let (wheel, value) = turned?;
            self.counted[wheels[wheel].place] = value;
            for axis in &wheels[..wheel] {
                self.counted[axis.place] = lowest[axis.place];
            }
        }
    }
}

fn hash(weights: &[f64]) -> u64 {
    weights.iter().fold(0, |hash, weight| mix(hash ^ (weight + 0.0).to_bits()))
}
