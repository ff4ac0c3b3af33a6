//! The search of a job's arrays: SPSA (Spall, 1992), with each child's signs drawn from a seed, as in the
//! evolution strategy of Salimans and others (2017).
//!
//! Most cohorts are a pair. Now and then one is a *survey*, in which a pair plays the same games as the
//! centre, as a *probe*, which is a pair that differs in one array alone, and as a *bracket*, which lies
//! ahead of the centre and behind it.

use genitor_proto::{Draw, Generation, Score};
use rand::RngExt;

use super::centre::Centre;
use super::ranks::Ranks;
use super::widths::{Reading, Widths};
use crate::evolution::Plan;
use crate::optimisers::mirrored::{Ceiling, Differences, FAILURE, Pace};
use crate::seeds::Random;

/// The pairs from one survey to the next, over the root of the job's pairs, and the least and most of
/// them. Tuned.
const BETWEEN_SURVEYS: f64 = 0.25;
const BETWEEN_SURVEYS_WITHIN: [f64; 2] = [4.0, 24.0];

/// Once each array has had so many probes, only one survey in so many has one. Tuned.
const EARLY_PROBES: u64 = 10;
const SURVEYS_PER_LATE_PROBE: u64 = 4;

/// The share of a step that is by [ranks](super::ranks). Tuned.
const BY_RANK: f64 = 0.7;

/// About the share of a budget that is left for the search by the duels, the playoff and the test.
const SEARCHED: f64 = 0.9;

/// The pairs that the usual difference is of, as [`Differences`] counts them. Tuned.
const MEMORY: f64 = 50.0;

/// The surveys in a row that the centre must fail before it goes back. A judgement: where a tenth of all
/// games fail, that happens by chance once in ten thousand.
const MOST_FAILURES: u32 = 4;

/// What a cohort is meant to measure.
#[derive(Clone, PartialEq, prost::Message)]
pub(in crate::optimisers) struct Design {
    /// That of the first child of its pair.
    #[prost(message, required, tag = "1")]
    pair: Draw,
    #[prost(message, optional, tag = "2")]
    survey: Option<Survey>,
}

/// Its players are the centre, the pair, the probe if it has one, and the ends of the bracket if
/// there is one.
#[derive(Clone, PartialEq, prost::Message)]
struct Survey {
    #[prost(double, repeated, tag = "1")]
    centre: Vec<f64>,
    #[prost(message, optional, tag = "2")]
    probe: Option<Draw>,
    #[prost(bool, tag = "3")]
    has_bracket: bool,
}

impl Design {
    /// How each of its players is drawn.
    pub(in crate::optimisers) fn draws(&self) -> Vec<Option<Draw>> {
        let both = |draw: &Draw| [Some(draw.clone()), Some(draw.mirrored())];
        let Some(Survey { probe, has_bracket, .. }) = &self.survey else {
            return both(&self.pair).into();
        };
        let pairs = [&self.pair].into_iter().chain(probe).flat_map(both);
        [None].into_iter().chain(pairs).chain(vec![None; 2 * usize::from(*has_bracket)]).collect()
    }
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Search {
    #[prost(message, required, tag = "1")]
    centre: Centre,
    #[prost(message, required, tag = "2")]
    widths: Widths,
    #[prost(message, required, tag = "3")]
    differences: Differences,
    #[prost(message, required, tag = "4")]
    ceiling: Ceiling,
    /// The surveys that have been bred, and the pairs since the last.
    #[prost(uint64, tag = "5")]
    surveys: u64,
    #[prost(uint32, tag = "6")]
    since_survey: u32,
    /// What it has learnt from, in pairs of the job's pace.
    #[prost(double, tag = "7")]
    spent: f64,
    /// The latest centre to have had a score, and the surveys that have failed since.
    #[prost(double, repeated, tag = "8")]
    feasible: Vec<f64>,
    #[prost(uint32, tag = "9")]
    failures: u32,
    #[prost(uint64, tag = "10")]
    probes: u64,
    #[prost(message, required, tag = "11")]
    ranks: Ranks,
}

impl Search {
    pub(super) fn new(plan: &Plan, pace: Pace) -> Self {
        let centre = Centre::new(plan);
        Self {
            feasible: centre.arrays.clone(),
            centre,
            widths: Widths::new(plan, pace),
            ..Self::default()
        }
    }

    /// Gives `weights` the centre's arrays.
    pub(super) fn put_centre(&self, plan: &Plan, weights: &mut [f64]) {
        put(plan, &self.centre.arrays, weights);
    }

    /// Adds the arrays that it recommends, and their widths, to a generation's record.
    pub(super) fn outline(&self, plan: &Plan, record: &mut Generation) {
        let Centre { arrays, average, .. } = &self.centre;
        put(plan, if self.widths.is_centre_ahead() { arrays } else { average }, &mut record.leader);
        put(plan, &self.scales(plan), &mut record.spread);
        record.diversity = self.widths.shares.iter().copied().fold(record.diversity, f64::max);
    }

    /// The next cohort's players, which have the single genes of the `leader`.
    pub(super) fn design(
        &mut self,
        plan: &Plan,
        leader: &[f64],
        pace: Pace,
        random: &mut Random,
    ) -> (Vec<Vec<f64>>, Design) {
        let pair = Draw { seed: random.random(), scales: self.scales(plan) };
        let [fewest, most] = BETWEEN_SURVEYS_WITHIN;
        // The first come sooner, since the first widths are a guess.
        let between = (BETWEEN_SURVEYS * pace.pairs.sqrt())
            .clamp(fewest, most)
            .min(self.surveys as f64 / 2.0);
        let is_due = f64::from(self.since_survey) >= between;
        self.since_survey = if is_due { 0 } else { self.since_survey + 1 };
        let bracket =
            is_due.then(|| self.centre.bracket(plan, &pair.scales, self.widths.boldness)).flatten();
        let bracket = Vec::from_iter(bracket.into_iter().flatten().map(<[f64]>::to_vec));
        let survey = is_due.then(|| Survey {
            centre: self.centre.arrays.clone(),
            probe: self.probe(plan, random),
            has_bracket: !bracket.is_empty(),
        });
        self.surveys += u64::from(is_due);
        let design = Design { pair, survey };
        let around_centre = vec![&self.centre.arrays; design.draws().len() - bracket.len()];
        let player = |arrays: &Vec<f64>| {
            let mut weights = leader.to_vec();
            put(plan, arrays, &mut weights);
            weights
        };
        let players = around_centre.into_iter().chain(&bracket).map(player).collect();
        (players, design)
    }

    /// The arrays take turns. Each is moved so far that it would change the loss as much as all do, if
    /// its share of that were by the root of its size.
    fn probe(&mut self, plan: &Plan, random: &mut Random) -> Option<Draw> {
        let genes = plan.space.arrays().map(|(_, gene)| gene).enumerate();
        let free: Vec<_> = genes.filter(|(_, gene)| gene.min < gene.max).collect();
        let (nth, gene) = free[(self.probes % free.len() as u64) as usize];
        let all: f64 = free.iter().map(|(_, gene)| (gene.size() as f64).sqrt()).sum();
        let mut scales = vec![0.0; self.widths.shares.len()];
        scales[nth] = self.scales(plan)[nth] * (all / (gene.size() as f64).sqrt()).sqrt();
        let rounds = self.probes / free.len() as u64;
        let is_due = rounds < EARLY_PROBES || self.surveys.is_multiple_of(SURVEYS_PER_LATE_PROBE);
        let is_due = is_due && free.len() > 1 && self.widths.have_settled;
        self.probes += u64::from(is_due);
        is_due.then(|| Draw { seed: random.random(), scales })
    }

    /// Takes in the leader's score minus the start's. Only what is beyond its standard error makes it bold.
    pub(super) fn see_lead(&mut self, plan: &Plan, lead: Score) {
        let gain = self.differences.in_deviations(plan.merit(lead.mean) - lead.stderr, &[]);
        if lead.games > 1 && !gain.is_nan() {
            self.widths.boldness = gain.clamp(0.0, 1.0);
        }
    }

    /// Learns from the `losses` of a design's players.
    pub(super) fn learn(&mut self, plan: &Plan, pace: Pace, design: &Design, losses: &[f64]) {
        self.spent +=
            if pace.has_matches { losses.len() as f64 - 1.0 } else { losses.len() as f64 / 2.0 };
        if design.survey.is_some() {
            self.ceiling.see_leader(losses[0]);
            if self.differences.usual() > self.ceiling.margin() {
                // Its scale is that of penalties, from before they could be told.
                self.differences = Differences::default();
            }
        }
        let losses: Vec<f64> = losses.iter().map(|loss| self.ceiling.cut(*loss)).collect();
        let first = usize::from(design.survey.is_some());
        let pair = [losses[first], losses[first + 1]];
        let memory = if self.widths.have_settled { MEMORY } else { 1.0 };
        let difference = match pair.map(f64::is_finite) {
            [true, true] => {
                // A match has one score, so there is nothing to rank its players by.
                let share = if pace.has_matches { 0.0 } else { BY_RANK };
                (1.0 - share) * self.differences.learn(pair, &[], memory)
                    + share * self.ranks.learn(pair)
            }
            [false, true] => FAILURE,
            [true, false] => -FAILURE,
            [false, false] => 0.0,
        };
        if let Some(survey) = &design.survey {
            self.read(plan, pace, &design.pair, survey, &losses);
        }
        if self.widths.have_settled {
            // A job with no budget is never more than half way.
            let size = -difference * self.widths.step(self.spent / pace.pairs / SEARCHED);
            let scales = self.scales(plan).into_iter().zip(&design.pair.scales);
            let scales = scales.map(|(now, then)| size * now.min(*then)).collect();
            self.centre.step(plan, pace, Draw { seed: design.pair.seed, scales });
        }
    }

    fn read(&mut self, plan: &Plan, pace: Pace, pair: &Draw, survey: &Survey, losses: &[f64]) {
        let centre = losses[0];
        if !centre.is_finite() {
            self.failures += 1;
            if self.failures.is_multiple_of(MOST_FAILURES) && self.feasible != self.centre.arrays {
                self.centre.retreat(&self.feasible);
                self.widths.retreat();
            }
            return;
        }
        (self.feasible, self.failures) = (survey.centre.clone(), 0);
        let behind = |loss: f64| self.differences.in_deviations(loss - centre, losses);
        let reading = match losses[1..3].iter().filter(|loss| !loss.is_finite()).count() {
            0 if self.differences.usual() == 0.0 && losses[1] == centre => Reading::Flat,
            0 => Reading::Loss(behind(losses[1].midpoint(losses[2]))),
            failures => Reading::Failures(failures as u8),
        };
        let ratio = pair.scales.iter().sum::<f64>() / self.scales(plan).iter().sum::<f64>();
        self.widths.see_pair(plan, pace, reading, ratio);
        let change = |pair: &[f64]| pair.iter().map(|loss| (loss - centre).abs()).sum::<f64>();
        if let Some(nth) =
            survey.probe.as_ref().and_then(|probe| probe.scales.iter().position(|s| *s > 0.0))
            && let [all, alone] = [change(&losses[1..3]), change(&losses[3..5])]
            && all != alone
        {
            self.widths.see_probe(plan, nth, alone > all);
        }
        if let [.., ahead, back] = *losses
            && survey.has_bracket
            && (ahead.is_finite() || back.is_finite())
        {
            let lead = if ahead.is_finite() && back.is_finite() {
                self.differences.in_deviations(back - ahead, losses)
            } else {
                back - ahead
            };
            self.widths.see_bracket(plan, pace, lead);
        }
    }

    /// Each array's width, in its own units.
    fn scales(&self, plan: &Plan) -> Vec<f64> {
        let genes = self.widths.shares.iter().zip(plan.space.arrays());
        genes.map(|(share, (_, gene))| share * (gene.max - gene.min)).collect()
    }
}

/// Puts a number for each array in its place among those for all genes.
fn put(plan: &Plan, numbers: &[f64], all: &mut [f64]) {
    plan.space.arrays().zip(numbers).for_each(|((place, _), number)| all[place] = *number);
}
