//! The search of a noisy job: stochastic approximation on mirrored pairs, as in SPSA (Spall, 1992),
//! that finds its own widths and step.
//!
//! Two children lie on opposite sides of the centre and play the same games. The centre steps along
//! the difference of their scores, and the leader is its running average.
//!
//! | part | its job |
//! | --- | --- |
//! | [`differences`] | a difference of scores in units of the noise, whatever its tails |
//! | [`descent`] | the centre, its step size and its average |
//! | [`widths`] | how far each gene's children lie from the centre |
//! | [`survey`] | the games that measure those widths, and each gene's [`skew`] |
//! | [`bandit`] | the genes whose values have no order |
//! | [`ceiling`] | which scores are penalties, and so count as failures |
//!
//! A *loss* is a score turned so that less is better, and is infinite for a failure. A *deviation*
//! is the standard deviation of one game's loss. Ordered genes are shares of their ranges.
//!
//! A number that is called *tuned* was set by trial, as `docs/benchmarks/optimisers.md` describes.
//! That page measures the numbers only all together.

mod bandit;
mod ceiling;
mod descent;
mod differences;
mod path;
mod skew;
mod survey;
mod widths;

use genitor_proto::Generation;
use rand::RngExt;

use self::bandit::Bandit;
pub(super) use self::ceiling::Ceiling;
use self::descent::{Descent, Step};
pub(super) use self::differences::Differences;
use self::survey::Survey;
use self::widths::Widths;
use crate::evolution::{Axis, Plan};
use crate::released::{Genome, Point};
use crate::seeds::Random;

/// The first width, as a share of each range, of a job that gives no `mutation`. Ranges that are
/// centred on the start were drawn around it, and are often far too wide. Others were not, so the
/// width is at least some share of the start's distance from the middle. Tuned.
const FIRST_WIDTH: f64 = 0.06;
const OFF_CENTRE: f64 = 0.45;

/// The least median of the widths that an earlier job hands on. Surveys soon make up the rest.
const LEAST_INHERITED: f64 = 0.005;

/// The pairs that each of that job's games counts for, up to as many as this job has. Without them the
/// first steps undo what it found. Tuned.
const INHERITED_PAIRS: f64 = 0.2;

/// The pairs among which surveys are most frequent, even once the widths have settled, unless that
/// is more than a twenty-fifth of the job's. Tuned.
const FIRST_PAIRS: u64 = 20;

/// What a failure counts for beside a sibling that has a score, in the usual pair's differences. A
/// judgement: enough to steer away, and too little for failures by chance to throw the centre.
pub(super) const FAILURE: f64 = 1.5;

/// After this many pairs of equal children, the search has nothing to compare, and the leader plays
/// alone. The later half are drawn ever wider, until they span any range.
const REDRAWS: u32 = 90;

/// A job with fewer pairs than this cannot learn much of each gene's width, nor show the slope that
/// holds a start at its bound. Set on CaDiCaL and on generated programs, with other instances than
/// those reported.
const AMPLE_PAIRS: f64 = 500.0;

/// How the job stands, which the search's sizes follow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    /// The pairs that the whole job is expected to play.
    pub(super) pairs: f64,
    /// The children that may be in play at once, and that the budget still has room for.
    pub(super) window: usize,
    pub(super) children_left: u64,
    /// Whether a pair's children play each other. Some numbers are then those of matches.
    pub(super) has_matches: bool,
}

impl Pace {
    /// From 0 to 1: how much the job affords of surveys, and of the pull away from bounds.
    fn ampleness(self) -> f64 {
        let share = (self.pairs / AMPLE_PAIRS).min(1.0);
        share * share
    }
}

/// What some children that play the same games are meant to measure.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Design {
    #[prost(message, optional, tag = "1")]
    pair: Option<Pair>,
    #[prost(message, optional, tag = "2")]
    survey: Option<Survey>,
}

impl Design {
    /// Whether its first child is the leader, with which the others are compared.
    pub(super) fn is_survey(&self) -> bool {
        self.survey.is_some()
    }
}

#[derive(Clone, PartialEq, prost::Message)]
struct Pair {
    /// The centre that it was bred around.
    #[prost(double, repeated, tag = "1")]
    centre: Vec<f64>,
    /// From there to the first child, with 0 for a gene in which the children do not differ.
    #[prost(double, repeated, tag = "2")]
    offsets: Vec<f64>,
    /// For each choice, the first child's pick and the second's.
    #[prost(uint32, repeated, tag = "3")]
    picks: Vec<u32>,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Mirrored {
    #[prost(message, required, tag = "1")]
    descent: Descent,
    #[prost(message, required, tag = "2")]
    widths: Widths,
    #[prost(message, required, tag = "3")]
    differences: Differences,
    #[prost(message, repeated, tag = "4")]
    bandits: Vec<Bandit>,
    #[prost(message, required, tag = "5")]
    ceiling: Ceiling,
    #[prost(uint64, tag = "6")]
    pairs_bred: u64,
    /// The children that surveys are owed.
    #[prost(double, tag = "7")]
    owed: f64,
}

impl Mirrored {
    /// A search around `weights`, or else around the job's start. `spreads` are the first widths of
    /// the ordered genes, if an earlier search has found any.
    pub(super) fn new(
        plan: &Plan,
        weights: Option<&[f64]>,
        spreads: Option<Vec<f64>>,
        pace: Pace,
    ) -> Self {
        let genome = Genome::new(&plan.space);
        let start = |axis: &&Axis| {
            let value = weights.map(|weights| weights[axis.place]).or(axis.gene.start);
            value.map_or(0.5, |value| axis.share(value).clamp(0.0, 1.0))
        };
        let bandit = |axis: &&Axis| Bandit::new(axis.choices(), axis.gene.start);
        let centre: Vec<f64> = genome.ordered.iter().map(start).collect();
        let off_centre = centre.iter().map(|share| (share - 0.5).abs() / centre.len() as f64);
        let chosen = FIRST_WIDTH.max(OFF_CENTRE * off_centre.sum::<f64>());
        let width = if plan.mutation > 0.0 { plan.mutation } else { chosen };
        let inherited = plan
            .heritage
            .widths(&genome.ordered, LEAST_INHERITED, width)
            .filter(|_| spreads.is_none());
        let is_heir = inherited.is_some() && plan.heritage.games > 0;
        let spreads = spreads.or(inherited).unwrap_or_else(|| vec![width; genome.ordered.len()]);
        let (mut descent, mut widths) =
            (Descent::new(&genome.ordered, centre, pace), Widths::new(spreads));
        if is_heir {
            let pairs = (INHERITED_PAIRS * plan.heritage.games as f64
                / plan.training.count.max(1) as f64)
                .min(pace.pairs);
            let of = |axis: &&Axis| if plan.heritage.spread(axis).is_some() { pairs } else { 0.0 };
            descent.inherit(genome.ordered.iter().map(of).collect());
            widths.inherit();
        }
        Self {
            descent,
            widths,
            bandits: genome.choices.iter().map(bandit).collect(),
            ..Self::default()
        }
    }

    /// The weights that it recommends.
    pub(super) fn leader(&self, plan: &Plan, pace: Pace) -> Vec<f64> {
        let mut point = self.average();
        self.widths.correct_bias(&mut point.shares, self.descent.horizon(pace), pace);
        Genome::new(&plan.space).weights(&point)
    }

    /// The part of a generation's record that describes it. A spread is a width in the gene's own units
    /// or, for a choice, the chance that another is better.
    pub(super) fn outline(&self, plan: &Plan, pace: Pace) -> Generation {
        let genome = Genome::new(&plan.space);
        let widths = self.current_widths(&genome, pace);
        let doubts = || self.bandits.iter().map(Bandit::doubt);
        let diversity = widths.iter().copied().chain(doubts()).fold(0.0, f64::max);
        let ordered = genome.ordered.iter().zip(&widths).zip(&self.descent.average);
        let ordered = ordered.map(|((axis, width), share)| width * axis.slope(*share));
        let spread = plan.space.per_gene(&genome.interleave(ordered, doubts()));
        Generation { leader: self.leader(plan, pace), spread, diversity, ..Generation::default() }
    }

    /// The usual width, as a share of the ranges.
    pub(super) fn usual_width(&self, plan: &Plan, pace: Pace) -> f64 {
        let widths = self.current_widths(&Genome::new(&plan.space), pace);
        libm::exp(widths.iter().map(|width| libm::log(*width)).sum::<f64>() / widths.len() as f64)
    }

    /// Half of the usual difference between a pair's scores.
    pub(super) fn usual_difference(&self) -> f64 {
        self.differences.usual()
    }

    /// Whether the centre has lately moved so far that most pairs no longer say anything of it.
    pub(super) fn is_travelling(&self) -> bool {
        2.0 * self.descent.memory() < self.descent.pairs()
    }

    /// The next children, which all differ.
    pub(super) fn design(
        &mut self,
        plan: &Plan,
        pace: Pace,
        random: &mut Random,
    ) -> (Vec<Vec<f64>>, Design) {
        let genome = Genome::new(&plan.space);
        let size = Survey::most_children(genome.ordered.len(), pace);
        if self.owed >= size as f64 && pace.children_left >= size as u64 + 2 {
            self.owed -= size as f64;
            let centre = self.average();
            let (children, survey) = Survey::new(&genome, centre, &mut self.widths, pace, random);
            return (children, Design { survey: Some(survey), pair: None });
        }
        let widths = self.current_widths(&genome, pace);
        let draw = |attempt| self.pair(&genome, &widths, attempt, random);
        let Some((children, pair)) = (0..REDRAWS).map(draw).find(|([a, b], _)| a != b) else {
            return (vec![self.leader(plan, pace)], Design::default());
        };
        self.pairs_bred += 1;
        let memory = self.descent.clock().min(self.pairs_bred as f64) + self.descent.inherited();
        let first_pairs = FIRST_PAIRS.min(pace.pairs as u64 / 25);
        let is_early = !self.widths.have_settled() || self.pairs_bred <= first_pairs;
        self.owed += 2.0 * Survey::share(genome.ordered.len(), memory, is_early, pace);
        (children.into(), Design { pair: Some(pair), survey: None })
    }

    /// Learns from the `losses` of a design's children.
    pub(super) fn learn(&mut self, plan: &Plan, pace: Pace, design: Design, losses: &[f64]) {
        let genome = Genome::new(&plan.space);
        if design.survey.is_some() {
            self.ceiling.see_leader(losses[0]);
            if self.differences.usual() > self.ceiling.margin() {
                // Its scale is that of penalties, from before they could be told.
                self.differences = Differences::default();
            }
        }
        let losses: Vec<f64> = losses.iter().map(|loss| self.ceiling.cut(*loss)).collect();
        if let Some(survey) = design.survey {
            let readings = survey.read(&losses, &self.differences);
            self.widths.learn(&readings, self.descent.memory(), self.descent.pairs());
        }
        if let Some(pair) = design.pair {
            self.learn_from_pair(&genome, pace, &pair, [losses[0], losses[1]]);
        }
    }

    fn learn_from_pair(&mut self, genome: &Genome<'_>, pace: Pace, pair: &Pair, losses: [f64; 2]) {
        let memory = self.descent.memory();
        let picks = pair.picks.as_chunks::<2>().0;
        let difference = match losses.map(f64::is_finite) {
            [true, true] => {
                let mut signs: Vec<f64> = pair.offsets.iter().copied().map(path::sign).collect();
                self.bandits.iter().zip(picks).for_each(|(b, picks)| signs.extend(b.signs(*picks)));
                self.differences.learn(losses, &signs, memory)
            }
            [false, true] => FAILURE,
            [true, false] => -FAILURE,
            [false, false] => return self.descent.retreat(),
        };
        let error = bandit::learn(&mut self.bandits, picks, difference, memory);
        if !self.widths.have_settled() && !genome.ordered.is_empty() {
            return self.descent.wait();
        }
        let losses = self.widths.losses(self.descent.horizon(pace));
        let step = Step { difference: error, from: &pair.centre, offsets: &pair.offsets };
        self.descent.step(step, &losses, pace);
    }

    fn average(&self) -> Point {
        let picks = self.bandits.iter().map(Bandit::best).collect();
        Point { shares: self.descent.average.clone(), picks }
    }

    /// A gene with steps is never so narrow that its neighbours go unplayed: about one pair in two
    /// tries one of some gene.
    fn current_widths(&self, genome: &Genome<'_>, pace: Pace) -> Vec<f64> {
        let mut widths = self.widths.current(self.descent.horizon(pace));
        let least_steps = 0.25 / widths.len() as f64;
        let genes = widths.iter_mut().zip(&genome.ordered).zip(&self.descent.centre);
        genes.for_each(|((width, axis), at)| *width = width.max(least_steps * stride(axis, *at)));
        widths
    }

    /// Each gene goes a whole width up or down. One with steps is first dithered by up to half a
    /// step, so that rounding leaves the children two widths apart on average.
    fn pair(
        &self,
        genome: &Genome<'_>,
        widths: &[f64],
        attempt: u32,
        random: &mut Random,
    ) -> ([Vec<f64>; 2], Pair) {
        let centre = self.descent.centre.clone();
        let picks: Vec<[u32; 2]> = self.bandits.iter().map(|b| b.draw(attempt, random)).collect();
        let mut points = [0, 1].map(|side| Point {
            shares: Vec::with_capacity(centre.len()),
            picks: picks.iter().map(|picks| picks[side]).collect(),
        });
        let mut offsets = Vec::with_capacity(centre.len());
        for ((axis, share), width) in genome.ordered.iter().zip(&centre).zip(widths) {
            let stride = stride(axis, *share);
            let dithered = share + stride * (random.random::<f64>() - 0.5);
            let sign = if random.random() { 1.0 } else { -1.0 };
            // Rounding can swallow a width that is tiny beside the gene's value.
            let width = width * libm::exp2(f64::from(attempt.saturating_sub(REDRAWS / 2)));
            points[0].shares.push((dithered + sign * width).clamp(0.0, 1.0));
            points[1].shares.push((dithered - sign * width).clamp(0.0, 1.0));
            offsets.push(sign * width.max(stride / 2.0));
        }
        let children = points.map(|point| genome.weights(&point));
        let used = children.each_ref().map(|weights| genome.space.in_use(weights));
        let differs = |axis: &Axis| {
            let at = axis.place;
            used[0][at] && used[1][at] && children[0][at] != children[1][at]
        };
        let alike = offsets.iter_mut().zip(&genome.ordered).filter(|(_, axis)| !differs(axis));
        alike.for_each(|(offset, _)| *offset = 0.0);
        let compared = |(picks, axis): (&[u32; 2], &&Axis)| match differs(axis) {
            true => *picks,
            false => [picks[0]; 2],
        };
        let picks = picks.iter().zip(&genome.choices).flat_map(compared).collect();
        (children, Pair { centre, offsets, picks })
    }
}

/// The share of a gene's range that one step takes at `share`, or 0 if it has no steps.
fn stride(axis: &Axis, share: f64) -> f64 {
    axis.step().map_or(0.0, |step| (step / axis.slope(share)).min(1.0))
}
