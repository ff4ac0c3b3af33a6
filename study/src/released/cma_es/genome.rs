//! A job's genes as `cma-es` sees them: some have an order, and the others are categorical.

use crate::evolution::{Axis, Space, reflect};

/// The pick of a choice that is not in use.
pub(super) const UNUSED: u32 = u32::MAX;

#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Point {
    /// For each ordered gene, a share of its range.
    #[prost(double, repeated, tag = "1")]
    pub(crate) shares: Vec<f64>,
    /// For each other gene, the place of its choice.
    #[prost(uint32, repeated, tag = "2")]
    pub(crate) picks: Vec<u32>,
}

#[derive(Debug)]
pub(crate) struct Genome<'a> {
    pub(crate) space: &'a Space,
    pub(crate) ordered: Vec<&'a Axis>,
    pub(crate) choices: Vec<&'a Axis>,
}

impl<'a> Genome<'a> {
    pub(crate) fn new(space: &'a Space) -> Self {
        let (choices, ordered) = space.axes().iter().partition(|axis| is_choice(axis));
        Self { space, ordered, choices }
    }

    pub(super) fn genes(&self) -> usize {
        self.space.axes().len()
    }

    /// The numbers that describe a point, with one for each choice of a gene that has them.
    pub(crate) fn coordinates(&self) -> usize {
        self.ordered.len() + self.choices.iter().map(|axis| axis.choices()).sum::<usize>()
    }

    pub(crate) fn weights(&self, point: &Point) -> Vec<f64> {
        let shares = self.ordered.iter().zip(&point.shares).map(|(axis, share)| axis.value(*share));
        let values = self.interleave(shares, point.picks.iter().map(|pick| f64::from(*pick)));
        self.space.tidy(self.space.weights_at_values(&values))
    }

    /// A number for each ordered gene and for each choice, in the order of the space's axes.
    pub(crate) fn interleave(
        &self,
        mut ordered: impl Iterator<Item = f64>,
        mut choices: impl Iterator<Item = f64>,
    ) -> Vec<f64> {
        let next = |axis| if is_choice(axis) { choices.next() } else { ordered.next() };
        self.space.axes().iter().filter_map(next).collect()
    }

    pub(super) fn point(&self, weights: &[f64]) -> Point {
        Point {
            shares: self.ordered.iter().map(|axis| axis.share(weights[axis.place])).collect(),
            picks: self.choices.iter().map(|axis| weights[axis.place] as u32).collect(),
        }
    }

    /// Where a child at `point` really plays: within the ranges and on the steps, with NaN and
    /// [`UNUSED`] for the genes that are not in use.
    pub(super) fn phenotype(&self, point: &Point) -> Point {
        let phenotype = |(axis, &share): (&&Axis, &f64)| match axis.step() {
            Some(_) => axis.share(axis.value(share)),
            None => reflect(share),
        };
        let mut shares: Vec<f64> = self.ordered.iter().zip(&point.shares).map(phenotype).collect();
        let mut picks = point.picks.clone();
        if self.space.has_conditions() {
            let used = self.space.in_use(&self.weights(point));
            let is_unused = |axis: &Axis| !used[axis.place];
            let unused = shares.iter_mut().zip(&self.ordered).filter(|(_, axis)| is_unused(axis));
            unused.for_each(|(share, _)| *share = f64::NAN);
            let unused = picks.iter_mut().zip(&self.choices).filter(|(_, axis)| is_unused(axis));
            unused.for_each(|(pick, _)| *pick = UNUSED);
        }
        Point { shares, picks }
    }
}

fn is_choice(axis: &Axis) -> bool {
    axis.choices() > 0
}
