//! The first points, and the search for the offspring that a forecast thinks the most of.
//!
//! A *genotype* has a share of each axis's range, also for a gene that is not in use.

use rand::RngExt;

use super::forecast::Forecast;
use super::region::Region;
use super::sizing::Sizing;
use crate::evolution::{Axis, Plan};
use crate::optimisers::latin_hypercube;
use crate::released::Tried;
use crate::seeds::{Random, Stream, normal};

/// How far the design's points around a start lie from it, as a share of each range, unless the job
/// gives `mutation` or is from an earlier one; and the least median of what that one hands on. Judgements.
const NEAR_START: f64 = 0.12;
const LEAST_INHERITED: f64 = 0.03;

/// There is one climb for this many offspring, so that each has steps enough to settle. A judgement.
const OFFSPRING_PER_CLIMB: usize = 500;

/// The design's point at `place`: the middle, unless the job has a start, and then Latin hypercubes. In the
/// first run, every other one lies around the start, if there is one.
pub(super) fn design(plan: &Plan, place: u64, is_first_run: bool, random: &mut Random) -> Vec<f64> {
    let (axes, strata) = (plan.space.axes(), Sizing::new(plan, false).design() as u64);
    let mut shares = latin_hypercube(plan, Stream::Design, strata, place + (1 << 40) * strata);
    let width = if plan.mutation > 0.0 { plan.mutation } else { NEAR_START };
    let widths = plan.heritage.widths(&Vec::from_iter(axes), LEAST_INHERITED, width);
    for ((axis, share), width) in
        axes.iter().zip(&mut shares).zip(widths.unwrap_or(vec![width; axes.len()]))
    {
        match axis.gene.start.map(|start| axis.share(axis.nearest(start))) {
            _ if place % 2 == 1 || !is_first_run => {}
            Some(start) if axis.choices() == 0 => *share = start + width * normal(random),
            Some(start) if random.random_bool(0.5) => *share = start,
            None if place == 0 && axis.choices() == 0 => *share = 0.5,
            _ => {}
        }
    }
    plan.space.tidy(plan.space.weights_at_shares(&shares))
}

pub(super) struct Breeder<'a> {
    pub(super) plan: &'a Plan,
    pub(super) region: &'a Region<'a>,
    pub(super) tried: &'a Tried,
}

#[derive(Clone)]
struct Offspring {
    genotype: Vec<f64>,
    weights: Vec<f64>,
    /// Minus infinity if it has been tried.
    worth: f64,
}

impl Breeder<'_> {
    /// The worthiest of so many offspring that has not been tried. Half are bred from the region's
    /// parents, and the others climb from the best of those.
    pub(super) fn worthiest(
        &self,
        forecast: &Forecast<'_>,
        count: usize,
        random: &mut Random,
    ) -> Option<Vec<f64>> {
        let brood = (0..count / 2).map(|_| self.judged(self.bred(random), forecast));
        let mut brood = Vec::from_iter(brood);
        brood.sort_by(|a, b| b.worth.total_cmp(&a.worth));
        brood.truncate((count / OFFSPRING_PER_CLIMB).max(1));
        let steps = count / 2 / brood.len();
        let peaks = brood.into_iter().map(|from| self.climb(from, forecast, steps, random));
        let best = peaks.max_by(|a, b| a.worth.total_cmp(&b.worth))?;
        (!self.tried.contains(&best.weights)).then_some(best.weights)
    }

    fn judged(&self, mut genotype: Vec<f64>, forecast: &Forecast<'_>) -> Offspring {
        let space = &self.plan.space;
        let axes = space.axes().iter().zip(&self.region.bounds);
        for (share, (axis, [low, high])) in genotype.iter_mut().zip(axes) {
            // The next step or choice may lie beyond a narrow region.
            *share = if axis.is_real() { share.clamp(*low, *high) } else { share.clamp(0.0, 1.0) };
        }
        let weights = space.tidy(space.weights_at_shares(&genotype));
        let is_new = !self.tried.contains(&weights);
        let worth = if is_new { forecast.worth(&weights) } else { f64::NEG_INFINITY };
        Offspring { genotype, weights, worth }
    }

    /// A random point, a mutant, or a cross of two parents along the line between them or gene by gene.
    fn bred(&self, random: &mut Random) -> Vec<f64> {
        let (mut child, mate) = (self.parent(random), self.parent(random));
        let pairs = child.iter_mut().zip(mate).zip(self.plan.space.axes());
        match random.random_range(0..if self.region.is_whole { 6 } else { 4 }) {
            0 => {
                let along = 2.0 * random.random::<f64>() - 0.5;
                let ordered = pairs.filter(|(_, axis)| axis.choices() == 0);
                ordered.for_each(|((own, other), _)| *own += along * (other - *own));
            }
            1 => {
                pairs.filter(|_| random.random_bool(0.5)).for_each(|((own, other), _)| *own = other)
            }
            2 | 3 => {
                let step = libm::pow(1e-3, random.random()) / 2.0;
                self.mutate(&mut child, step, random);
            }
            _ => child.fill_with(|| random.random()),
        }
        child
    }

    fn parent(&self, random: &mut Random) -> Vec<f64> {
        let (parents, space) = (&self.region.parents, &self.plan.space);
        let skewed = random.random::<f64>() * random.random::<f64>();
        let weights = &parents[(skewed * parents.len() as f64) as usize];
        let used = space.in_use(weights);
        let share = |axis: &Axis| match used[axis.place] {
            true => axis.share(weights[axis.place]),
            false => random.random(),
        };
        space.axes().iter().map(share).collect()
    }

    /// Moves all genes or a few, by about `step` of the region. One that has steps or choices may also
    /// jump to another.
    fn mutate(&self, genotype: &mut [f64], step: f64, random: &mut Random) {
        let genes = genotype.len();
        let (certain, few) = (random.random_range(0..genes), 1.0 / genes as f64);
        let chance = if random.random_bool(0.5) { 1.0 } else { few };
        for (at, (share, axis)) in genotype.iter_mut().zip(self.plan.space.axes()).enumerate() {
            let [low, high] = self.region.bounds[at];
            let jumps = at == certain && !axis.is_real() && random.random_bool(0.5);
            match axis.step() {
                _ if axis.choices() > 0 && jumps => *share = random.random(),
                _ if axis.choices() > 0 => {}
                Some(size) if jumps => {
                    let next = axis.value(*share) + if random.random() { size } else { -size };
                    *share = axis.share(axis.nearest(next));
                }
                _ if at == certain || random.random_bool(chance) => {
                    *share += step * (high - low) * normal(random);
                }
                _ => {}
            }
        }
    }

    /// A (1+1) evolution strategy, whose step keeps to Rechenberg's rule of a fifth.
    fn climb(
        &self,
        mut best: Offspring,
        forecast: &Forecast<'_>,
        steps: usize,
        random: &mut Random,
    ) -> Offspring {
        let mut step: f64 = 0.05;
        for _ in 0..steps {
            let mut genotype = best.genotype.clone();
            self.mutate(&mut genotype, step, random);
            let child = self.judged(genotype, forecast);
            let is_better = child.worth > best.worth;
            step = (step * if is_better { 1.5 } else { 0.9 }).min(0.5);
            step = if step < 1e-5 { 0.1 } else { step };
            best = if is_better { child } else { best };
        }
        best
    }
}
