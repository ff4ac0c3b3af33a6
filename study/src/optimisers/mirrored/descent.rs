//! The centre, its step size and its average (Polyak and Juditsky, 1992).
//!
//! One *clock* sets the pace. It counts pairs, the step size falls with its root, and the average
//! spans no more than it. While the steps keep pointing one way the centre has far to go, so the
//! clock is set back: steps lengthen, and what was averaged is forgotten.

use super::Pace;
use super::path::{Path, sign};
use crate::evolution::Axis;

/// The step, in widths, times the root of the clock. Tuned.
const GAIN: f64 = 1.05;

/// The clock begins at this share of the job's pairs, so that a long job does not wander from a good
/// start before it has evidence. Tuned.
const HEAD_START: f64 = 0.05;

/// The clock's least, and what each gene adds to how far it can be set back, since a pair measures only
/// one direction. Set on Tetris, with other seeds than those reported.
const EARLIEST: f64 = 10.0;
const EARLIEST_PER_GENE: f64 = 7.0;

/// The share of the clock that the path remembers, the standard deviations by which it may be long
/// by chance, and the pairs by which each further one sets the clock back. Tuned.
const PATH_MEMORY: f64 = 0.6;
const PATH_MARGIN: f64 = 1.8;
const SETBACK: f64 = 1.3;

/// A setback shows that the program has changed, so it takes this many times as much off what an
/// earlier job adds to the clock. A judgement.
const DISINHERITING: f64 = 3.0;

/// The average weighs each centre by this power of its time. Tuned.
const RECENCY: f64 = 2.0;

/// A whole window of steps from one stale centre goes at most this many times the way to the optimum
/// that the widths imply. Set on the scaling benchmark's games, with other seeds.
const MOST_PER_WINDOW: f64 = 2.0;

/// Users put bounds where they expect the best value not to be. So a centre whose children pass one is
/// drawn inwards, by this many times the step size, until a slope shows otherwise. Tuned.
const INWARDS: f64 = 2.0;
const INWARDS_IN_MATCHES: f64 = 4.0;

/// A match between wide children is still even, so their widths are set as for this share of the pairs.
/// Their steps would then be needlessly long, so a gene takes at least one part in so many of the clock to
/// settle. Tuned.
const HORIZON_IN_MATCHES: f64 = 0.42;
const SETTLINGS_IN_MATCHES: f64 = 5.0;

/// A gene this near a bound is held there by its slope, and has nowhere to go. A judgement.
const AT_BOUND: f64 = 0.02;

/// What one pair says.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step<'a> {
    /// By how much its first child did worse, where the usual pair has ±1.
    pub(super) difference: f64,
    /// The centre that it was bred around, and the way from there to that child.
    pub(super) from: &'a [f64],
    pub(super) offsets: &'a [f64],
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Descent {
    #[prost(double, repeated, tag = "1")]
    pub(super) centre: Vec<f64>,
    #[prost(double, repeated, tag = "2")]
    pub(super) average: Vec<f64>,
    /// The centre of the latest pair in which a child had a score.
    #[prost(double, repeated, tag = "3")]
    feasible: Vec<f64>,
    #[prost(message, required, tag = "4")]
    path: Path,
    #[prost(double, tag = "5")]
    clock: f64,
    /// The pairs that the average spans, and all that it has learnt from.
    #[prost(double, tag = "6")]
    averaged: f64,
    #[prost(uint64, tag = "7")]
    pairs: u64,
    /// Each gene's least and greatest value, which for one with steps lie half a step inside its range.
    #[prost(double, repeated, tag = "8")]
    lows: Vec<f64>,
    #[prost(double, repeated, tag = "9")]
    highs: Vec<f64>,
    /// For each gene, what an earlier job's pairs add to the clock. Empty if there was none.
    #[prost(double, repeated, tag = "10")]
    inherited: Vec<f64>,
}

impl Descent {
    pub(super) fn new(axes: &[&Axis], centre: Vec<f64>, pace: Pace) -> Self {
        let ends =
            |end| axes.iter().map(|axis| axis.share(axis.value(end)).clamp(0.0, 1.0)).collect();
        Self {
            lows: ends(0.0),
            highs: ends(1.0),
            average: centre.clone(),
            feasible: centre.clone(),
            centre,
            clock: (HEAD_START * pace.pairs).max(EARLIEST),
            ..Self::default()
        }
    }

    /// Has each gene step as if it had been through so many pairs more, until the clock is set back.
    pub(super) fn inherit(&mut self, pairs: Vec<f64>) {
        self.inherited = pairs;
    }

    /// The most pairs that any gene still has so.
    pub(super) fn inherited(&self) -> f64 {
        self.inherited.iter().copied().fold(0.0, f64::max)
    }

    pub(super) fn clock(&self) -> f64 {
        self.clock
    }

    pub(super) fn pairs(&self) -> f64 {
        self.pairs as f64
    }

    /// The pairs that were played near enough to the centre to say something of it.
    pub(super) fn memory(&self) -> f64 {
        self.clock.min(self.pairs())
    }

    /// The pairs that the widths are set for: those that the search expects to play around here.
    pub(super) fn horizon(&self, pace: Pace) -> f64 {
        (self.clock / HEAD_START).min(pace.pairs)
            * if pace.has_matches { HORIZON_IN_MATCHES } else { 1.0 }
    }

    /// `losses` are what each gene's width is believed to cost, in deviations.
    pub(super) fn step(&mut self, step: Step<'_>, losses: &[f64], pace: Pace) {
        self.pairs += 1;
        self.feasible.copy_from_slice(step.from);
        let lag = (pace.window / 2) as f64;
        let inwards =
            pace.ampleness() * if pace.has_matches { INWARDS_IN_MATCHES } else { INWARDS };
        for (gene, share) in self.centre.iter_mut().enumerate() {
            let size = GAIN / (self.clock + self.inherited.get(gene).unwrap_or(&0.0)).sqrt();
            // On a parabola, how a pair's difference grows with the widths that the centre moves.
            let curvature = 2.0 * std::f64::consts::SQRT_2 * losses[gene];
            let size = size.min(MOST_PER_WINDOW / (lag * curvature));
            let most = SETTLINGS_IN_MATCHES / (self.clock * curvature);
            let size = if pace.has_matches { size.min(most) } else { size };
            // A late pair measured the slope where it was bred (delay compensation).
            let late = curvature * (*share - step.from[gene]);
            let offset = step.offsets[gene];
            let beyond = (offset.abs() - *share).max(0.0) - (offset.abs() + *share - 1.0).max(0.0);
            let slope = step.difference * offset + late - inwards * size * beyond;
            *share = (*share - size * slope).clamp(self.lows[gene], self.highs[gene]);
        }
        let kept = 1.0 - 1.0 / (PATH_MEMORY * self.clock);
        self.path.add(kept, step.difference, step.offsets.iter().copied().map(sign));
        self.tick();
        let weight = (RECENCY + 1.0) / (RECENCY + self.averaged);
        let genes = self.average.iter_mut().zip(&self.centre);
        genes.for_each(|(average, centre)| *average += weight * (centre - *average));
    }

    /// Counts a pair that was too wide to step by.
    pub(super) fn wait(&mut self) {
        self.pairs += 1;
    }

    /// Goes half way back to where children had scores, since both of a pair have failed.
    pub(super) fn retreat(&mut self) {
        let genes = self.centre.iter_mut().zip(&self.feasible);
        genes.for_each(|(share, feasible)| *share = (*share + feasible) / 2.0);
    }

    fn tick(&mut self) {
        let is_free = |gene: usize| {
            (self.lows[gene] + AT_BOUND..self.highs[gene] - AT_BOUND).contains(&self.centre[gene])
        };
        let excess = (self.path.length(is_free).excess() - PATH_MARGIN).max(0.0);
        // No one pair takes more than a tenth off, and the first twenty count as that many.
        let kept = 1.0 - (SETBACK * excess / self.averaged.max(20.0)).min(0.1);
        let earliest =
            (EARLIEST + EARLIEST_PER_GENE * self.centre.len() as f64).min(self.clock + 1.0);
        let still_holds = libm::pow(kept, DISINHERITING);
        self.inherited.iter_mut().for_each(|pairs| *pairs *= still_holds);
        self.clock = (kept * self.clock + 1.0).max(earliest);
        self.averaged =
            (kept * self.averaged + 1.0).max(earliest.min(self.pairs())).min(self.clock);
    }
}
