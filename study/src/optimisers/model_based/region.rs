//! The part of the space that one model is of: the children that it holds, how it sees a point, and
//! where it is trusted.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::history::{History, Observation, SAFETY};
use crate::evolution::{Axis, Plan};
use crate::gaussian_process::Input;
use crate::seeds::Random;

/// The children nearest to a parent that it is crossed with. A judgement.
const MATES: usize = 12;

/// A neighbourhood's narrowest axis, as a share of its widest. A judgement.
const LEAST_SPAN: f64 = 0.02;

/// The least and the most that offspring may lie from their parent, as shares of its neighbourhood; how
/// often that is an end of the front; and else how many members compete to be it. On generated functions
/// none of these matters much.
const REACH: [f64; 2] = [0.05, 0.5];
const ENDS: f64 = 0.25;
const TOURNAMENT: usize = 3;

pub(super) struct Region<'a> {
    pub(super) frame: Frame<'a>,
    /// The places of its children in the history.
    pub(super) members: Vec<usize>,
    /// The weights of those that offspring are bred from. The first are the likeliest to be drawn.
    pub(super) parents: Vec<Vec<f64>>,
    /// For each axis, the shares that offspring may have.
    pub(super) bounds: Vec<[f64; 2]>,
    pub(super) is_whole: bool,
}

/// How weights become a model's input.
pub(super) struct Frame<'a> {
    plan: &'a Plan,
    /// For each axis, the middle of the shares that the model holds, and how far those reach.
    middles: Vec<f64>,
    spans: Vec<f64>,
}

impl<'a> Frame<'a> {
    fn whole(plan: &'a Plan) -> Self {
        let axes = plan.space.axes().len();
        Self { plan, middles: vec![0.5; axes], spans: vec![1.0; axes] }
    }

    fn around(plan: &'a Plan, members: &[&Observation]) -> Self {
        let ends = |axis: &Axis| {
            let shares = members.iter().map(|one| axis.share(one.weights[axis.place]));
            shares
                .fold([f64::MAX, f64::MIN], |[low, high], share| [low.min(share), high.max(share)])
        };
        let ends = Vec::from_iter(plan.space.axes().iter().map(ends));
        // An axis on which they all agree must still have room to move.
        let least = ends.iter().map(|[low, high]| high - low).fold(1e-7, f64::max) * LEAST_SPAN;
        Self {
            plan,
            middles: ends.iter().map(|[low, high]| low.midpoint(*high)).collect(),
            spans: ends.iter().map(|[low, high]| (high - low).max(least)).collect(),
        }
    }

    /// A gene that is not in use is at the middle, or has a choice of its own. Whether a point is an
    /// earlier trial is one more choice, so that the model learns how far to trust those.
    pub(super) fn input(&self, weights: &[f64], is_foreign: bool) -> Input {
        let space = &self.plan.space;
        let used = space.has_conditions().then(|| space.in_use(weights));
        let weight = |axis: &Axis| {
            used.as_ref().is_none_or(|used| used[axis.place]).then(|| weights[axis.place])
        };
        let axes = space.axes().iter().zip(self.middles.iter().zip(&self.spans));
        let ordered = axes.filter(|(axis, _)| axis.choices() == 0).map(|(axis, (middle, span))| {
            weight(axis).map_or(0.0, |weight| (axis.share(weight) - middle) / span)
        });
        let mut coordinates = Vec::with_capacity(space.axes().len() + 1);
        coordinates.extend(ordered);
        let ordered = coordinates.len();
        let choices = space.axes().iter().filter(|axis| axis.choices() > 0);
        coordinates.extend(choices.map(|axis| weight(axis).unwrap_or(-1.0)));
        coordinates.extend((!self.plan.earlier_trials.is_empty()).then_some(f64::from(is_foreign)));
        Input { coordinates, ordered, cohort: 0, games: 1.0 }
    }
}

impl<'a> Region<'a> {
    /// Everywhere. If not all children fit, it holds the newest, the best and a sample of the rest.
    pub(super) fn whole(
        plan: &'a Plan,
        history: &History,
        most: usize,
        random: &mut Random,
    ) -> Self {
        let mut ranked =
            Vec::from_iter((0..history.len()).filter(|at| !history.all[*at].has_failed()));
        let loss =
            |at: &usize| *history.all[*at].estimates.first().unwrap_or(&history.all[*at].losses[0]);
        ranked.sort_by(|a, b| loss(a).total_cmp(&loss(b)));
        let mut best = history.thinned(plan, most / 3);
        best.shuffle(random);
        let good = if plan.goals.has_trade_offs() { 0 } else { most / 3 };
        let parents = best.iter().chain(&ranked).take(best.len().max(MATES / 2));
        let parents = parents.map(|at| history.all[*at].weights.clone()).collect();
        let mut rest = Vec::from_iter(0..history.len());
        rest.shuffle(random);
        let newest =
            (0..history.len()).rev().filter(|at| !history.all[*at].is_foreign).take(most / 3);
        let order = newest.chain(best).chain(ranked.into_iter().take(good)).chain(rest);
        let (members, frame) = (first_of(history, order, most), Frame::whole(plan));
        let bounds = vec![[0.0, 1.0]; plan.space.axes().len()];
        Self { frame, members, parents, bounds, is_whole: true }
    }

    /// The neighbourhood of a parent.
    pub(super) fn near(
        plan: &'a Plan,
        history: &History,
        most: usize,
        random: &mut Random,
    ) -> Self {
        let Some(parent) = parent(plan, history, random) else {
            return Self::whole(plan, history, most, random);
        };
        let (whole, parent) = (Frame::whole(plan), &history.all[parent].weights);
        let here = whole.input(parent, false);
        let distance = |one: &Observation| whole.input(&one.weights, false).plain_distance2(&here);
        let distances = Vec::from_iter(history.all.iter().map(distance));
        let mut nearest = Vec::from_iter(0..history.len());
        nearest.sort_by(|a, b| distances[*a].total_cmp(&distances[*b]));
        let members = first_of(history, nearest.iter().copied(), most);
        let nearest = Vec::from_iter(nearest.iter().take(most).map(|at| &history.all[*at]));
        let frame = Frame::around(plan, &nearest);
        let reach = REACH[1] * libm::pow(REACH[0] / REACH[1], random.random());
        let bound = |(axis, span): (&Axis, &f64)| {
            let (share, reach) = (axis.share(parent[axis.place]), reach * span);
            [(share - reach).clamp(0.0, 1.0), (share + reach).clamp(0.0, 1.0)]
        };
        let bounds = plan.space.axes().iter().zip(&frame.spans).map(bound).collect();
        let mates = nearest.iter().filter(|one| !one.has_failed()).take(MATES);
        let parents =
            std::iter::once(parent).chain(mates.map(|one| &one.weights)).cloned().collect();
        Self { frame, members, parents, bounds, is_whole: false }
    }
}

/// One of the best: an end of the front, or else likelier the wider the gaps beside it.
fn parent(plan: &Plan, history: &History, random: &mut Random) -> Option<usize> {
    let best = history.best(plan, SAFETY);
    let front = history.front(plan, &best);
    if best.len() < 3 || random.random_bool(ENDS) {
        return front.ends().choose(random).map(|at| best[*at]);
    }
    let contributions = front.contributions();
    let rivals = (0..TOURNAMENT).map(|_| random.random_range(0..best.len()));
    rivals.max_by(|a, b| contributions[*a].total_cmp(&contributions[*b])).map(|at| best[at])
}

/// The first so many different places in some order, after some that a model has yet to judge.
fn first_of(history: &History, order: impl Iterator<Item = usize>, most: usize) -> Vec<usize> {
    let awaits = |at: &usize| history.is_noisy && history.all[*at].awaits_estimates();
    let unjudged = (0..history.len()).rev().filter(awaits).take(most / 3);
    let mut is_taken = vec![false; history.len()];
    let new = unjudged.chain(order).filter(|at| !std::mem::replace(&mut is_taken[*at], true));
    let mut members = Vec::from_iter(new.take(most));
    members.sort_unstable();
    members
}
