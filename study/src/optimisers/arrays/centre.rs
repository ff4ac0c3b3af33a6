//! The arrays that children are drawn around, and their running average (Polyak and Juditsky, 1992).
//!
//! Each new centre must reach every worker. So a pair's step is only noted, as a seed and a scale for
//! each array, and the centre takes several at once.

use std::sync::Arc;

use genitor_datasets::Array;
use genitor_proto::{Draw, Gene};

use super::widths::between;
use crate::evolution::Plan;
use crate::optimisers::mirrored::Pace;

/// A centre serves at least this many pairs, and more with the root of the weights: a million get 60, so
/// that their 8 MB are sent to a worker once for 120 tasks. Judgements.
const FEWEST_PAIRS: f64 = 4.0;
const PAIRS_PER_ROOT: f64 = 0.06;

/// However short a job is, its centre moves about this often. A judgement.
const FEWEST_CENTRES: f64 = 50.0;

/// The share of the steps so far that the average remembers. Tuned.
const AVERAGED: f64 = 0.2;

/// In a cautious search and in a bold one: how many widths apart the ends of a bracket are at least, and
/// where its middle lies on the way from the average to the centre. The further on that is, the sooner the
/// step size falls. Tuned.
const BRACKET: [f64; 2] = [1.5, 0.0];
const MIDDLE: [f64; 2] = [0.8, 0.5];

/// Any more would magnify rounding errors.
const MOST_MAGNIFIED: f64 = 1e6;

/// Each list has an id for every array of the job.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Centre {
    #[prost(double, repeated, tag = "1")]
    pub(super) arrays: Vec<f64>,
    #[prost(double, repeated, tag = "2")]
    pub(super) average: Vec<f64>,
    /// The steps that it has yet to take, and how many it has taken.
    #[prost(message, repeated, tag = "3")]
    pending: Vec<Draw>,
    #[prost(uint64, tag = "4")]
    taken: u64,
    /// Its bracket, once that has been asked for.
    #[prost(double, repeated, tag = "5")]
    ahead: Vec<f64>,
    #[prost(double, repeated, tag = "6")]
    behind: Vec<f64>,
}

impl Centre {
    /// At the job's start or, for an array that has none, in the middle of its range.
    pub(super) fn new(plan: &Plan) -> Self {
        let arrays = plan.space.arrays().map(|(_, gene)| {
            let middle = || Array::filled(&gene.dimensions(), gene.min.midpoint(gene.max));
            gene.start.unwrap_or_else(|| plan.arrays.add(middle()))
        });
        let arrays: Vec<f64> = arrays.collect();
        Self { average: arrays.clone(), arrays, ..Self::default() }
    }

    /// Moves by the signs of a draw, times its scales, now or with the next few.
    pub(super) fn step(&mut self, plan: &Plan, pace: Pace, step: Draw) {
        self.pending.push(step);
        let for_size = PAIRS_PER_ROOT * (plan.space.numbers_in_arrays() as f64).sqrt();
        // With many threads, each plays a pair or so of one centre.
        let wanted = FEWEST_PAIRS.max(for_size).max(pace.window as f64 / 8.0);
        if self.pending.len() as f64 >= wanted.min(pace.pairs / FEWEST_CENTRES) {
            self.take_steps(plan);
        }
    }

    /// Arrays ahead of it and behind it on the line through its average, unless that is itself. Where it has
    /// moved too little for a game to tell it from its average, they magnify the difference.
    pub(super) fn bracket(
        &mut self,
        plan: &Plan,
        scales: &[f64],
        boldness: f64,
    ) -> Option<[&[f64]; 2]> {
        if self.ahead.is_empty() && self.average != self.arrays {
            let ends = self.arrays.iter().zip(&self.average);
            let ends =
                Vec::from_iter(ends.map(|ends| [ends.0, ends.1].map(|id| plan.arrays.get(*id))));
            let squares = |([centre, average], scale): (&[Arc<Array>; 2], &f64)| {
                let ways =
                    centre.values().iter().zip(average.values()).map(|(a, b)| (a - b) / scale);
                if *scale > 0.0 { ways.map(|way| way * way).sum() } else { 0.0 }
            };
            let squares: f64 = ends.iter().zip(scales).map(squares).sum();
            let distance = (squares / plan.space.numbers_in_arrays() as f64).sqrt();
            let magnified = (between(BRACKET, boldness) / distance.max(f64::MIN_POSITIVE))
                .clamp(1.0, MOST_MAGNIFIED);
            let middle = between(MIDDLE, boldness);
            [self.ahead, self.behind] = [magnified, -magnified].map(|side| {
                let moved = |([centre, average], (_, gene)): (&[Arc<Array>; 2], (usize, &Gene))| {
                    let value = |(a, b): (&f64, &f64)| {
                        (b + (a - b) * (middle + side / 2.0)).clamp(gene.min, gene.max)
                    };
                    let values = centre.values().iter().zip(average.values()).map(value).collect();
                    plan.arrays.add(Array::new(gene.dimensions(), values))
                };
                ends.iter().zip(plan.space.arrays()).map(moved).collect()
            });
        }
        (!self.ahead.is_empty()).then_some([&self.ahead, &self.behind])
    }

    /// Starts again from these arrays.
    pub(super) fn retreat(&mut self, arrays: &[f64]) {
        *self = Self {
            arrays: arrays.to_vec(),
            average: arrays.to_vec(),
            taken: self.taken,
            ..Self::default()
        };
    }

    fn take_steps(&mut self, plan: &Plan) {
        let steps = std::mem::take(&mut self.pending);
        let weight = steps.len() as f64 / (steps.len() as f64 + AVERAGED * self.taken as f64);
        self.taken += steps.len() as u64;
        (self.ahead, self.behind) = Default::default();
        let genes = plan.space.arrays().map(|(_, gene)| gene).enumerate();
        for (nth, gene) in genes.filter(|(_, gene)| gene.min < gene.max) {
            let mut values = plan.arrays.get(self.arrays[nth]).values().to_vec();
            steps.iter().for_each(|step| step.add_signs(nth, step.scales[nth], &mut values));
            values.iter_mut().for_each(|value| *value = value.clamp(gene.min, gene.max));
            let old = plan.arrays.get(self.average[nth]);
            let blend =
                |(old, new): (&f64, &f64)| (old + weight * (new - old)).clamp(gene.min, gene.max);
            let average = old.values().iter().zip(&values).map(blend).collect();
            self.average[nth] = plan.arrays.add(Array::new(gene.dimensions(), average));
            self.arrays[nth] = plan.arrays.add(Array::new(gene.dimensions(), values));
        }
    }
}
