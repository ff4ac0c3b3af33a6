//! How far each gene's children lie from the centre.
//!
//! A wide pair measures the slope well, but a wide crowd's best centre lies off the true best, on the
//! gentle side of a lopsided gene. If a width costs a loss of L deviations, N pairs leave an error of
//! about 1 / NL, and a skew of a leaves a bias of about a²L. Their sum is least where L is about
//! 1 / √(a²N), which is what each gene is given.
//!
//! A gene's *reach* turns that loss into a width. It is the distance at which the gene alone costs a
//! loss that a survey can measure, and is followed by a Kalman filter on its logarithm.

use super::Pace;
use super::skew::Skews;
use super::survey::Reading;

/// In deviations: what a gene costs at its reach, and all genes at their joint reach. Tuned.
const REACH_LOSS: f64 = 0.75;
const JOINT_LOSS: f64 = 0.8;

/// The factor in L = 1 / √(a²N), and the most that all genes' L come to. Tuned.
const BALANCE: f64 = 0.55;
const MOST_LOSS: f64 = 1.0;

/// As shares of a range: the widest that a gene is searched, which is tuned, and the narrowest, which
/// leaves a double a few digits.
const WIDEST: f64 = 0.25;
const NARROWEST: f64 = 1e-13;

/// The variance of the logarithm of a gene's curvature at first, what each probe adds to it, and that
/// of a probe's reading. Tuned.
const PRIOR: f64 = 1.5;
const DRIFT: f64 = 0.02;
const READING_VARIANCE: f64 = 1.2;

/// The Robbins-Monro gains on all reaches together, of the pair of all genes and of the probes. Tuned.
const JOINT_GAIN: f64 = 1.4;
const PROBE_GAIN: f64 = 0.4;

/// Probes are read in units of the leader's own noise, to this power. Where scores fall to nothing,
/// that is far more than the pairs' noise. Tuned.
const LEADER_NOISE: f64 = 0.7;

/// The share of its bias that the leader is moved back by. At a kink all of it would be right, and
/// on a smooth curve next to none. Tuned.
const BIAS_CORRECTION: f64 = 0.25;
const BIAS_CORRECTION_IN_MATCHES: f64 = 0.45;

/// The first widths are too wide to step by while a survey loses more than expected by this share,
/// for at most this many surveys. Tuned.
const TOO_WIDE: f64 = 0.5;
const MOST_SETTLING: f64 = 16.0;

/// The surveys after that before genes are told apart. Until then an error that all share would be
/// put down to the few that have been probed. Tuned.
const SHARED_SURVEYS: f64 = 4.0;

/// The surveys that an earlier job's count for. Tuned.
const INHERITED_SURVEYS: f64 = 8.0;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Widths {
    #[prost(double, repeated, tag = "1")]
    reaches: Vec<f64>,
    #[prost(double, repeated, tag = "2")]
    variances: Vec<f64>,
    /// The genes' joint reach, as a share of their own.
    #[prost(double, tag = "3")]
    joint: f64,
    #[prost(message, required, tag = "4")]
    skews: Skews,
    #[prost(double, tag = "5")]
    surveys: f64,
    #[prost(uint32, tag = "6")]
    probed: u32,
    /// The mean and variance of a survey's mean reading, which is mostly the leader's noise.
    #[prost(double, tag = "7")]
    usual_reading: f64,
    #[prost(double, tag = "8")]
    leader_variance: f64,
    /// Those since the first widths were found to be narrow enough.
    #[prost(double, tag = "9")]
    settled_surveys: f64,
}

impl Widths {
    pub(super) fn new(joint_reaches: Vec<f64>) -> Self {
        let genes = joint_reaches.len();
        let widest = joint_reaches.iter().copied().fold(0.0, f64::max);
        let joint = (1.0 / (genes.max(1) as f64).sqrt()).max(widest);
        Self {
            reaches: joint_reaches.iter().map(|reach| reach.max(NARROWEST) / joint).collect(),
            variances: vec![PRIOR; genes],
            joint,
            skews: Skews::new(genes),
            leader_variance: 1.0,
            ..Self::default()
        }
    }

    /// Takes its reaches for ones that an earlier job's surveys have measured.
    pub(super) fn inherit(&mut self) {
        (self.surveys, self.settled_surveys) = (INHERITED_SURVEYS, INHERITED_SURVEYS);
    }

    pub(super) fn have_settled(&self) -> bool {
        self.settled_surveys > 0.0
    }

    pub(super) fn reach(&self, gene: usize) -> f64 {
        self.reaches[gene]
    }

    pub(super) fn joint_reach(&self, gene: usize) -> f64 {
        self.joint * self.reaches[gene]
    }

    /// The next gene in turn that `is_used`, of which there must be one.
    pub(super) fn next_gene(&mut self, is_used: impl Fn(&usize) -> bool) -> usize {
        let genes = self.reaches.len();
        let mut turns = (1..=genes).map(|turn| (self.probed as usize + turn) % genes);
        self.probed = turns.find(is_used).unwrap_or(0) as u32;
        self.probed as usize
    }

    /// Each gene's width, for a search that will play `horizon` pairs here.
    pub(super) fn current(&self, horizon: f64) -> Vec<f64> {
        (0..self.reaches.len()).map(|gene| self.width(gene, horizon)).collect()
    }

    /// What each of those widths is believed to cost.
    pub(super) fn losses(&self, horizon: f64) -> Vec<f64> {
        let loss = |gene| self.joint_loss(gene, self.width(gene, horizon));
        (0..self.reaches.len()).map(loss).collect()
    }

    /// Moves the best centre of a crowd towards the true best.
    pub(super) fn correct_bias(&self, shares: &mut [f64], horizon: f64, pace: Pace) {
        let correction =
            if pace.has_matches { BIAS_CORRECTION_IN_MATCHES } else { BIAS_CORRECTION };
        for (gene, share) in shares.iter_mut().enumerate() {
            let bias = self.skews.mean(gene) * self.width(gene, horizon);
            *share = (*share + correction * bias).clamp(0.0, 1.0);
        }
    }

    /// Takes in a survey, after so many `pairs`, of which `memory` still count. What a reading should
    /// be is worked out from today's reaches, so a late survey does not repeat a correction.
    pub(super) fn learn(&mut self, readings: &[Reading<'_>], memory: f64, pairs: f64) {
        let Some((all, probes)) = readings.split_first() else { return };
        self.surveys += 1.0;
        // About the surveys that were played within the memory.
        let recent = self.surveys.min(memory / 18.0 + 2.0);
        let moved = all.probe.genes.iter().zip(&all.probe.radii);
        let expected: f64 =
            moved.map(|(gene, radius)| self.joint_loss(*gene as usize, *radius)).sum();
        let excess = (all.loss - expected) / JOINT_LOSS * (expected / JOINT_LOSS).min(1.0).sqrt();
        if self.have_settled() || excess < TOO_WIDE || self.surveys >= MOST_SETTLING {
            self.settled_surveys += 1.0;
        }
        let joint = correction(JOINT_GAIN * excess / (recent + 2.0));
        let own =
            correction(PROBE_GAIN * self.learn_probes(probes, memory, pairs) / (recent + 2.0));

        // Half of what the pair of all genes says is taken to hold for each gene alone.
        let root = (self.reaches.len() as f64).sqrt();
        let factor = libm::exp(joint / 2.0 + own);
        let furthest = 2.0 * root;
        self.reaches.iter_mut().for_each(|r| *r = (*r * factor).clamp(NARROWEST, furthest));
        self.joint = (self.joint * libm::exp((joint - own) / 2.0)).clamp(0.2 / root, 5.0 / root);
    }

    /// Returns the share by which the probes lost more than expected.
    fn learn_probes(&mut self, probes: &[Reading<'_>], memory: f64, pairs: f64) -> f64 {
        if probes.is_empty() {
            return 0.0;
        }
        let count = probes.len() as f64;
        let unit = self.leader_noise(probes.iter().map(|p| p.loss).sum::<f64>() / count, memory);
        let expect = |reading: &Reading<'_>| {
            let gene = reading.probe.genes[0] as usize;
            let radius = reading.probe.radii[0] / self.reaches[gene];
            // A gene whose least step is far beyond its reach is expected to lose all that counts.
            let expected = (REACH_LOSS * radius * radius).min(4.0 * REACH_LOSS);
            (gene, expected, reading.loss / unit - expected)
        };
        let expectations: Vec<_> = probes.iter().map(expect).collect();
        let errors: f64 = expectations.iter().map(|(.., error)| error).sum();
        let mut excess = 0.0;
        for (reading, &(gene, expected, error)) in probes.iter().zip(&expectations) {
            excess += error * expected / (REACH_LOSS * REACH_LOSS * count);
            if self.settled_surveys < SHARED_SURVEYS {
                continue;
            }
            // All share the leader's luck, which the others' errors show.
            let own_error = error - (errors - error) / count;
            let variance = &mut self.variances[gene];
            let gain = *variance * expected / (READING_VARIANCE + *variance * expected * expected);
            *variance += expected * (DRIFT * expected - gain * *variance);
            self.reaches[gene] *= libm::exp(-(gain * own_error).clamp(-1.5, 1.5) / 2.0);
            if reading.probe.is_even {
                self.skews.see(gene, expected, reading.tilt / unit, pairs + 1.0);
            }
        }
        self.skews.estimate();
        excess
    }

    /// Takes in a survey's mean reading, and returns the unit that its probes are read in.
    fn leader_noise(&mut self, reading: f64, memory: f64) -> f64 {
        if self.surveys == 1.0 {
            self.usual_reading = reading;
        } else {
            let rate = 1.0 / (2.0 + 0.3 * (self.surveys - 1.0).min(memory / 4.0));
            let error = reading - self.usual_reading;
            self.usual_reading += rate * error;
            self.leader_variance += rate * (error * error / 1.1 - self.leader_variance);
        }
        libm::pow(self.leader_variance.max(1.0), LEADER_NOISE / 2.0)
    }

    fn width(&self, gene: usize, horizon: f64) -> f64 {
        let genes = self.reaches.len() as f64;
        let loss = (BALANCE / (self.skews.square(gene) * horizon).sqrt()).min(MOST_LOSS / genes);
        (self.joint_reach(gene) * (loss * genes / JOINT_LOSS).sqrt()).clamp(NARROWEST, WIDEST)
    }

    /// What a gene costs at `radius` while all genes move.
    fn joint_loss(&self, gene: usize, radius: f64) -> f64 {
        let radius = radius / self.joint_reach(gene);
        JOINT_LOSS / self.reaches.len() as f64 * radius * radius
    }
}

/// The change in the logarithm of a distance that undoes this `excess` in that of a loss. One survey
/// at most about halves a distance, or adds two fifths.
fn correction(excess: f64) -> f64 {
    -excess.clamp(-0.7, 1.2) / 2.0
}
