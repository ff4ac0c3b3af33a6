//! The games that measure widths. The leader plays them, with mirrored pairs far around it: one in
//! all genes at once, and some *probes* in one gene each. A probe puts its whole loss on one gene,
//! and so says about n times as much of it as a pair in all n does.

use rand::RngExt;

use super::differences::Differences;
use super::widths::Widths;
use super::{Pace, stride};
use crate::released::{Genome, Point};
use crate::seeds::Random;

/// The most probes in a survey, which share the leader's game. Tuned.
const PROBES: usize = 5;

/// A job affords a probe in each survey for this many of its pairs. A judgement.
const PAIRS_PER_PROBE: f64 = 50.0;

/// Surveys' children for each of the pairs': at the least, at the most, and over the first pairs. In
/// between, the number that is further divided by the memory, for each root of the genes. Tuned.
const LEAST_SHARE: f64 = 0.075;
const MOST_SHARE: f64 = 0.5;
const FIRST_SHARE: f64 = 1.2;
const EFFORT: f64 = 14.0;

/// As shares of a range: the furthest that a gene goes in the pair of all genes and in a probe, and
/// the furthest that a probe goes when a bound is nearer. Tuned.
const FURTHEST: f64 = 0.35;
const FURTHEST_PROBE: f64 = 0.5;
const PAST_BOUND: f64 = 0.15;

/// Rounding makes a probe lopsided unless it spans this many steps. A judgement.
const FEWEST_STEPS: f64 = 3.0;

/// In deviations: what a failure loses, and the most that any reading counts for. Judgements.
const FAILURE: f64 = 3.0;
const MOST: f64 = 6.0;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Survey {
    /// The pair of all genes first. The leader is child 0.
    #[prost(message, repeated, tag = "1")]
    probes: Vec<Probe>,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Probe {
    /// The genes that it moves, and how far each goes within its range: the two sides' root mean
    /// square.
    #[prost(uint32, repeated, tag = "1")]
    pub(super) genes: Vec<u32>,
    #[prost(double, repeated, tag = "2")]
    pub(super) radii: Vec<f64>,
    /// Whether both sides go equally far, so that their difference shows skew.
    #[prost(bool, tag = "3")]
    pub(super) is_even: bool,
    /// The places of its two sides among the survey's children.
    #[prost(uint32, tag = "4")]
    up: u32,
    #[prost(uint32, tag = "5")]
    down: u32,
}

/// What a probe measured, in deviations.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading<'a> {
    pub(super) probe: &'a Probe,
    /// Its sides' mean loss beyond the leader's, and half of the upper's beyond the lower's.
    pub(super) loss: f64,
    pub(super) tilt: f64,
}

impl Survey {
    pub(super) fn most_children(genes: usize, pace: Pace) -> usize {
        3 + 2 * probes(genes, pace)
    }

    /// The children that surveys get for each of a pair's.
    pub(super) fn share(genes: usize, memory: f64, is_early: bool, pace: Pace) -> f64 {
        let most = if is_early { FIRST_SHARE } else { pace.ampleness() * MOST_SHARE };
        let share = LEAST_SHARE + EFFORT * (genes as f64).sqrt() / (memory + 10.0);
        if genes == 0 { 0.0 } else { share.min(most) }
    }

    /// A survey around `centre`, and its children, which all differ.
    pub(super) fn new(
        genome: &Genome<'_>,
        centre: Point,
        widths: &mut Widths,
        pace: Pace,
        random: &mut Random,
    ) -> (Vec<Vec<f64>>, Self) {
        let mut children = vec![genome.weights(&centre)];
        let used = genome.space.in_use(&children[0]);
        let is_used = |gene: &usize| used[genome.ordered[*gene].place];
        let all = (0..genome.ordered.len()).filter(is_used).map(|gene| {
            let sign = if random.random() { 1.0 } else { -1.0 };
            (gene, sign * widths.joint_reach(gene).min(FURTHEST))
        });
        let mut moves = vec![all.collect::<Vec<_>>()];
        for _ in 0..probes(moves[0].len(), pace) {
            let gene = widths.next_gene(is_used);
            let share = centre.shares[gene];
            let room = share.min(1.0 - share).clamp(PAST_BOUND, FURTHEST_PROBE);
            let radius = widths.reach(gene).min(room).max(stride(genome.ordered[gene], share));
            moves.push(vec![(gene, radius)]);
        }
        let probes = moves.iter().map(|moves| Probe::new(genome, &centre, moves, &mut children));
        let probes = probes.collect();
        (children, Self { probes })
    }

    pub(super) fn read(&self, losses: &[f64], differences: &Differences) -> Vec<Reading<'_>> {
        let half_gap = |a: u32, b: u32| match [a, b].map(|child| losses[child as usize]) {
            [a, b] if a.is_finite() && b.is_finite() => a / 2.0 - b / 2.0,
            [a, b] if a == b => 0.0,
            [a, b] => a - b,
        };
        let in_deviations = |halves: &[f64]| {
            let failures = halves.iter().filter(|half| half.is_infinite());
            let failures: f64 = failures.map(|half| half.signum() * FAILURE / 2.0).sum();
            let raw = halves.iter().filter(|half| half.is_finite()).sum();
            (failures + differences.in_deviations(raw, losses)).clamp(-MOST, MOST)
        };
        let read = |probe| {
            let &Probe { up, down, .. } = probe;
            let loss = in_deviations(&[half_gap(up, 0), half_gap(down, 0)]);
            Reading { probe, loss, tilt: in_deviations(&[half_gap(up, down)]) }
        };
        self.probes.iter().map(read).collect()
    }
}

impl Probe {
    /// Moves some genes by their offsets both ways, and adds each side that is new to `children`.
    fn new(
        genome: &Genome<'_>,
        centre: &Point,
        moves: &[(usize, f64)],
        children: &mut Vec<Vec<f64>>,
    ) -> Self {
        let [up, down] = [1.0, -1.0].map(|side| {
            let mut point = centre.clone();
            for &(gene, offset) in moves {
                point.shares[gene] = (point.shares[gene] + side * offset).clamp(0.0, 1.0);
            }
            let weights = genome.weights(&point);
            children.iter().position(|child| *child == weights).unwrap_or_else(|| {
                children.push(weights);
                children.len() - 1
            }) as u32
        });
        let radius = |&(gene, offset): &(usize, f64)| {
            let share = centre.shares[gene];
            let [below, above] = [share, 1.0 - share].map(|room| room.min(offset.abs()));
            ((below * below + above * above) / 2.0).sqrt()
        };
        let is_even = moves.iter().all(|&(gene, offset)| {
            let share = centre.shares[gene];
            let shortest = FEWEST_STEPS * stride(genome.ordered[gene], share);
            (shortest..=share.min(1.0 - share)).contains(&offset.abs())
        });
        let genes = moves.iter().map(|(gene, _)| *gene as u32).collect();
        Self { genes, radii: moves.iter().map(radius).collect(), is_even, up, down }
    }
}

fn probes(genes: usize, pace: Pace) -> usize {
    PROBES.min(genes).min((pace.pairs / PAIRS_PER_PROBE) as usize)
}
