//! Which of several lists of losses are best, where each has objectives and then excesses over limits.

use crate::evolution::Goals;

/// The places of those that keep the limits and that no other such beats on every objective. Of equal
/// ones it is the first. If none keeps the limits, it is the one that comes nearest (Deb, 2000).
pub(crate) fn best(goals: &Goals, all: &[impl AsRef<[f64]>]) -> Vec<usize> {
    let objectives = |at: usize| &all[at].as_ref()[..goals.objectives];
    let covers = |a: usize, b: usize| objectives(a).iter().zip(objectives(b)).all(|(a, b)| a <= b);
    let mut front: Vec<usize> = Vec::new();
    for new in (0..all.len()).filter(|at| keeps_limits(goals, all[*at].as_ref())) {
        if !front.iter().any(|old| covers(*old, new)) {
            front.retain(|old| !covers(new, *old));
            front.push(new);
        }
    }
    if front.is_empty() { nearest(goals, all).into_iter().collect() } else { front }
}

pub(crate) fn keeps_limits(goals: &Goals, losses: &[f64]) -> bool {
    losses[goals.objectives..].iter().all(|excess| *excess <= 0.0)
}

/// The one with the least excess over all limits, each in units of its own median size.
fn nearest(goals: &Goals, all: &[impl AsRef<[f64]>]) -> Option<usize> {
    let mut totals = vec![0.0; all.len()];
    for limit in goals.objectives..goals.count() {
        let excesses = || all.iter().map(|losses| losses.as_ref()[limit]);
        let mut sizes: Vec<f64> = excesses().map(f64::abs).collect();
        sizes.sort_by(f64::total_cmp);
        let unit = sizes[sizes.len() / 2..].iter().find(|size| **size > 0.0).unwrap_or(&1.0);
        totals.iter_mut().zip(excesses()).for_each(|(sum, excess)| *sum += excess.max(0.0) / unit);
    }
    let key = |at: &usize| (totals[*at], all[*at].as_ref()[0]);
    (0..all.len()).min_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal))
}

/// Some points' objectives, each scaled to run from 0 at its best to 1 at its worst.
#[derive(Clone, Debug)]
pub(crate) struct Front {
    ideal: Vec<f64>,
    ranges: Vec<f64>,
    points: Vec<Vec<f64>>,
}

impl Front {
    pub(crate) fn new<'a>(goals: &Goals, all: impl Iterator<Item = &'a [f64]> + Clone) -> Self {
        let column = |objective: usize| all.clone().map(move |losses| losses[objective]);
        let ideal =
            Vec::from_iter((0..goals.objectives).map(|o| column(o).fold(f64::MAX, f64::min)));
        let range = |(objective, best): (usize, &f64)| {
            let range = column(objective).fold(f64::MIN, f64::max) - best;
            [range, best.abs()].into_iter().find(|unit| unit.is_normal()).unwrap_or(1.0)
        };
        let ranges = ideal.iter().enumerate().map(range).collect();
        let mut front = Self { ideal, ranges, points: Vec::new() };
        all.for_each(|losses| front.add(losses));
        front
    }

    pub(crate) fn add(&mut self, losses: &[f64]) {
        self.points.push(self.scaled(losses));
    }

    fn scaled(&self, losses: &[f64]) -> Vec<f64> {
        let scales = self.ideal.iter().zip(&self.ranges);
        losses.iter().zip(scales).map(|(loss, (best, range))| (loss - best) / range).collect()
    }

    /// How much worse a point could be on every objective before one of these would be as good on all:
    /// the maximin improvement of Svenson and Santner (2016). It is negative for a point that is beaten.
    pub(crate) fn improvement(&self, losses: &[f64]) -> f64 {
        let point = self.scaled(losses);
        self.points.iter().map(|other| lead(&point, other)).fold(f64::INFINITY, f64::min)
    }

    /// That of each point over the others.
    pub(crate) fn contributions(&self) -> Vec<f64> {
        let all = Vec::from_iter(0..self.points.len());
        all.iter().map(|at| self.closest(*at, &all).0).collect()
    }

    /// The least lead of a point over some `others`, and the one that it has it over.
    fn closest(&self, at: usize, others: &[usize]) -> (f64, usize) {
        let leads = others.iter().filter(|other| **other != at);
        let leads = leads.map(|&other| (lead(&self.points[at], &self.points[other]), other));
        leads.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, at))
    }

    /// The place of the best point for each objective.
    pub(crate) fn ends(&self) -> Vec<usize> {
        (0..self.ideal.len()).filter_map(|objective| self.least(|point| point[objective])).collect()
    }

    /// The place of the point that is nearest to being best at everything.
    pub(crate) fn compromise(&self) -> Option<usize> {
        self.least(|point| point.iter().map(|share| share * share).sum())
    }

    fn least(&self, key: impl Fn(&[f64]) -> f64) -> Option<usize> {
        (0..self.points.len())
            .min_by(|a, b| key(&self.points[*a]).total_cmp(&key(&self.points[*b])))
    }

    /// The places of the `most` that are left, if the one that adds least goes again and again. The ends
    /// go last.
    pub(crate) fn thinned(&self, most: usize) -> Vec<usize> {
        let (mut left, ends) = (Vec::from_iter(0..self.points.len()), self.ends());
        if left.len() <= most {
            return left;
        }
        let mut closest = Vec::from_iter(left.iter().map(|at| self.closest(*at, &left)));
        while left.len() > most {
            let worth = |at: &usize| (ends.contains(at), closest[*at].0);
            let order = |a: (bool, f64), b: (bool, f64)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1));
            let least = left.iter().copied().min_by(|a, b| order(worth(a), worth(b)));
            left.retain(|at| Some(*at) != least);
            for &at in &left {
                if Some(closest[at].1) == least {
                    closest[at] = self.closest(at, &left);
                }
            }
        }
        left
    }
}

/// The most by which `point` beats `other` on any objective.
fn lead(point: &[f64], other: &[f64]) -> f64 {
    point.iter().zip(other).map(|(own, other)| other - own).fold(f64::NEG_INFINITY, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evolution::Plan;
    use crate::tests::{at_most, minimised, quiet, with_goals};

    fn goals() -> Goals {
        Plan::new(&with_goals(quiet(1, 9), [minimised("a"), minimised("b"), at_most("c", 0.0)]))
            .goals
    }

    #[test]
    fn the_best_keep_the_limits_and_are_not_beaten_or_else_come_nearest() {
        let all = [[1., 5., 0.], [2., 5., -1.], [0., 0., 0.5], [3., 1., -2.], [1., 5., 0.]];
        assert_eq!(best(&goals(), &all), [0, 3]);
        assert_eq!(best(&goals(), &[[0., 0., 3.], [9., 9., 2.], [8., 9., 2.]]), [2]);
        assert!(best(&goals(), &[[0.0; 3]; 0]).is_empty());
    }

    #[test]
    fn thinning_keeps_the_ends_and_spreads_the_rest() {
        let line = [0.0, 0.01, 0.02, 0.5, 0.51, 0.99, 1.0].map(|x| [x, 100.0 * (1.0 - x)]);
        let front = Front::new(&goals(), line.iter().map(|point| &point[..]));
        assert!(matches!(front.thinned(3)[..], [0, 3 | 4, 6]));
        assert_eq!((front.ends(), front.compromise()), (vec![0, 6], Some(3)));
        assert!((front.improvement(&[0.25, 75.0]) - 0.23).abs() < 1e-12);
        assert!(front.improvement(&[0.6, 60.0]) < 0.0);
    }
}
