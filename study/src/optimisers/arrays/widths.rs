//! How far children lie from the centre, and how far a pair moves it.
//!
//! No statistic of a million coordinates is sure within a job's budget, so each is set by a comparison
//! that a few games can make, whatever the number of weights:
//!
//! | what | grows while |
//! | --- | --- |
//! | all widths | children lose less to the centre than they differ, as in the one-fifth rule |
//! | one array's width | moving it alone changes less than its share of moving all |
//! | the step size | the centre is going somewhere: ahead of it is better than behind |
//!
//! A start that is good already is easily spoilt, and what noise has done to it is not undone within a
//! budget. A start that is poor has far to go. So a search begins *cautious*, and grows *bold* as the leader
//! gains on the start: fully so once that is a deviation.
//!
//! Widths are shares of the ranges, and the step size is in widths. Losses are in deviations.

use genitor_proto::Gene;

use crate::evolution::Plan;
use crate::optimisers::mirrored::Pace;

/// The first width, and the widest. A small array may be as wide as a single gene, over the root of its
/// size. Tuned.
const FIRST: f64 = 0.03;
const WIDEST: f64 = 0.07;
const WIDEST_ALONE: f64 = 0.25;

/// It leaves a double a few digits.
const NARROWEST: f64 = 1e-13;

/// What a pair should lose to the centre in a cautious search and in a bold one; and in matches, whose
/// results say little. Tuned.
const LOSS: [f64; 2] = [0.7, 2.2];
const LOSS_IN_MATCHES: f64 = 0.5;

/// The Robbins-Monro gains on the logarithms of all widths, of one and of the step size. Tuned.
const GAIN: f64 = 0.3;
const PROBE_GAIN: f64 = 0.25;
const STEP_GAIN: f64 = 0.1;

/// A gain falls with the root of the surveys once those are past a few, to this share of itself, at which
/// it can still follow a search that converges. Until the widths have settled it is so many times itself.
/// Judgements.
const FEW_SURVEYS: f64 = 6.0;
const FEW_FOR_STEP: f64 = 25.0;
const FADED: f64 = 0.3;
const SETTLING: f64 = 1.5;

/// What one survey says is cut to this, and the centre's lead over its average is that of about so many.
/// Judgements.
const MOST_READING: f64 = 2.0;
const LEAD_MEMORY: f64 = 8.0;

/// The step size times the root of the job's pairs is how many widths noise alone would move the centre.
/// These are the first such walk, and the longest at the widest widths. A job with fewer pairs than the last
/// number has no time for caution, and begins with more. Tuned.
const FIRST_WALK: f64 = 1.0;
const LONGEST_WALK: f64 = 7.5;
const FEW_PAIRS: f64 = 10_000.0;

/// The step size times what a pair should lose is at most this. On a parabola without noise, the centre
/// stops improving at about 0.7.
const MOST_STEP_LOSS: f64 = 0.44;

/// The step size falls in a straight line over this last share of a budget, to this share of itself. Tuned.
const ANNEALING: f64 = 0.5;
const ANNEALED: f64 = 0.05;

/// The first widths are too wide to step by while pairs lose more than twice what they should, for at
/// most this many surveys. A judgement: by then they may be a million times narrower.
const MOST_SETTLING: u64 = 32;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Widths {
    /// For each array, with 0 for one that is fixed.
    #[prost(double, repeated, tag = "1")]
    pub(super) shares: Vec<f64>,
    #[prost(double, tag = "2")]
    step: f64,
    #[prost(uint64, tag = "3")]
    surveys: u64,
    #[prost(uint64, tag = "4")]
    probes: u64,
    #[prost(bool, tag = "5")]
    pub(super) have_settled: bool,
    /// The running mean of what the back of a bracket loses to its front.
    #[prost(double, tag = "6")]
    lead: f64,
    /// From 0 to 1.
    #[prost(double, tag = "7")]
    pub(super) boldness: f64,
}

impl Widths {
    pub(super) fn new(plan: &Plan, pace: Pace) -> Self {
        let first = |(place, gene): (usize, &Gene)| {
            let given = Some(plan.mutation).filter(|given| *given > 0.0);
            let inherited =
                plan.heritage.spread_at(place).map(|spread| spread / (gene.max - gene.min));
            let width = given.or(inherited).unwrap_or(FIRST);
            if gene.min < gene.max { width.clamp(NARROWEST, widest(plan, gene)) } else { 0.0 }
        };
        let walk = FIRST_WALK + (FEW_PAIRS / pace.pairs).sqrt();
        let mut widths =
            Self { shares: plan.space.arrays().map(first).collect(), ..Self::default() };
        // Without noise nothing is spoilt for good, and there are no duels.
        widths.boldness = f64::from(plan.noisy == Some(false) || plan.start.is_none());
        widths.step = (walk / pace.pairs.sqrt()).min(MOST_STEP_LOSS / LOSS[1]);
        widths
    }

    /// Whether the centre has lately been better than its average.
    pub(super) fn is_centre_ahead(&self) -> bool {
        self.lead > 0.0
    }

    /// The step size, when this share of the job is `done`.
    pub(super) fn step(&self, done: f64) -> f64 {
        self.step * (ANNEALED + (1.0 - done).max(0.0) / ANNEALING).min(1.0)
    }

    /// Takes in what a pair lost to the centre, unless a child failed. Its widths were `ratio` times
    /// today's, so a late survey does not repeat a correction.
    pub(super) fn see_pair(&mut self, plan: &Plan, pace: Pace, reading: Reading, ratio: f64) {
        let wanted = if pace.has_matches { LOSS_IN_MATCHES } else { between(LOSS, self.boldness) };
        let excess = match reading {
            Reading::Loss(loss) => {
                ((loss / ratio - wanted) / wanted.max(1.0)).clamp(-MOST_READING, MOST_READING)
            }
            Reading::Flat => -MOST_READING,
            Reading::Failures(count) => f64::from(count) - 1.0,
        };
        self.surveys += 1;
        self.have_settled |= excess < 1.0 || self.surveys >= MOST_SETTLING;
        let gain =
            GAIN * if self.have_settled { fading(self.surveys, FEW_SURVEYS) } else { SETTLING };
        for (share, (_, gene)) in self.shares.iter_mut().zip(plan.space.arrays()) {
            // On a plateau nothing is learnt until children reach its edge.
            let most = if reading == Reading::Flat {
                WIDEST_ALONE
            } else {
                widest(plan, gene).max(*share)
            };
            *share = scaled(*share, -gain * excess, most);
        }
    }

    /// Takes in whether moving the `nth` array alone changed the loss more than moving all did.
    pub(super) fn see_probe(&mut self, plan: &Plan, nth: usize, is_greater: bool) {
        self.probes += 1;
        let gain = PROBE_GAIN * fading(self.probes / self.shares.len() as u64, FEW_SURVEYS);
        let most = plan.space.arrays().nth(nth).map_or(0.0, |(_, gene)| widest(plan, gene));
        let share = &mut self.shares[nth];
        *share = scaled(*share, if is_greater { -gain } else { gain }, most.max(*share));
    }

    /// Takes in what the back of a bracket lost to its front.
    pub(super) fn see_bracket(&mut self, plan: &Plan, pace: Pace, loss: f64) {
        let lead = loss.clamp(-MOST_READING, MOST_READING);
        self.lead += (lead - self.lead) / LEAD_MEMORY;
        let genes = self.shares.iter().zip(plan.space.arrays());
        let fullness =
            genes.map(|(share, (_, gene))| share / widest(plan, gene)).fold(0.0, f64::max);
        let most = (LONGEST_WALK / pace.pairs.sqrt() / fullness)
            .min(MOST_STEP_LOSS / between(LOSS, self.boldness));
        self.step = scaled(self.step, STEP_GAIN * fading(self.surveys, FEW_FOR_STEP) * lead, most);
    }

    /// Halves the step size, since the centre has gone where the program fails.
    pub(super) fn retreat(&mut self) {
        self.step /= 2.0;
    }
}

/// What a pair shows beside a centre that has a score.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reading {
    Loss(f64),
    /// No two scores have yet differed.
    Flat,
    /// So many of its children failed.
    Failures(u8),
}

/// A number for a cautious search and one for a bold search, as this one is to have it.
pub(super) fn between([cautious, bold]: [f64; 2], boldness: f64) -> f64 {
    cautious + boldness * (bold - cautious)
}

fn widest(plan: &Plan, gene: &Gene) -> f64 {
    (WIDEST_ALONE / (gene.size() as f64).sqrt()).max(WIDEST).max(plan.mutation)
}

/// `value` times e to the `power`, within bounds. 0 stays 0.
fn scaled(value: f64, power: f64, most: f64) -> f64 {
    if value == 0.0 { 0.0 } else { (value * libm::exp(power)).min(most).max(NARROWEST) }
}

/// What is left of a gain after `count` surveys.
fn fading(count: u64, few: f64) -> f64 {
    (1.0 + count as f64 / few).sqrt().recip().max(FADED)
}
