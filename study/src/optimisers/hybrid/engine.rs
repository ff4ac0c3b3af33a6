//! The search that is running, and when the other takes over.
//!
//! Mirrored pairs are better where noise hides the differences between good weights. CMA-ES is better
//! where the spread of scores keeps falling as the search closes in, since it learns how genes
//! interact and can then converge at a steady rate. That is so without noise, with faint noise, and
//! with noise in proportion to the distance from the optimum. So pairs hand over when their
//! differences have faded, and take over when the fading stops. A noisy job with a start begins with
//! pairs, which keep what is good in it, and one without begins with CMA-ES, which ranges more widely.

use genitor_proto::Generation;

use super::lineup::{Cohort, Role};
use super::sizing::Sizing;
use crate::evolution::{Axis, Chromosome, Optimiser, Plan, Rules, Turn};
use crate::optimisers::mirrored::Mirrored;
use crate::released::CmaEs;
use crate::seeds::{Stream, generator};

/// CMA-ES takes over once the pairs' differences are this many times smaller than their geometric
/// mean so far.
/// Set, with the next four, on generated jobs with noise of every kind.
const FADED: f64 = 4.0;

/// It hands back if the spread of its scores grows by this factor before it has ever halved. It also
/// does once that has not halved for this many games for each gene, nor for as many as the job had
/// played until then. Each halving earns it that long again, up to some times in all.
const GROWN: f64 = 2.0;
const PATIENCE: f64 = 60.0;
const MOST_PATIENCE: f64 = 6.0;

/// Its first step size, in the pairs' last widths.
const STEP_SIZE: f64 = 2.0;

/// One of its two searches is present.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Engine {
    #[prost(message, optional, tag = "1")]
    mirrored: Option<Mirrored>,
    #[prost(message, optional, boxed, tag = "2")]
    cma_es: Option<Box<CmaEs>>,
    #[prost(bool, tag = "3")]
    is_noisy: bool,
    /// The children that CMA-ES has bred, and those of them in play.
    #[prost(uint64, tag = "4")]
    born: u64,
    #[prost(uint64, tag = "5")]
    in_play: u64,
    /// The games spent when the spread of CMA-ES's scores last halved.
    #[prost(uint64, tag = "6")]
    since: u64,
    /// The spread of scores that a fall is measured from, and CMA-ES's latest, smoothed.
    #[prost(double, tag = "7")]
    benchmark: f64,
    #[prost(double, tag = "8")]
    spread: f64,
    /// Those that the pairs' mean difference is taken over.
    #[prost(uint64, tag = "9")]
    generations: u64,
    #[prost(uint32, tag = "10")]
    halvings: u32,
    /// The games spent when it began.
    #[prost(uint64, tag = "11")]
    began: u64,
}

impl Engine {
    /// A search around a child that has played, or else around the job's start.
    pub(super) fn new(
        plan: &Plan,
        sizing: Sizing<'_>,
        is_noisy: bool,
        around: Option<&Chromosome>,
    ) -> Self {
        let weights = around.map(|child| &child.point[..]);
        let has_start = plan.space.axes().iter().any(|axis| axis.gene.start.is_some());
        let mut new =
            Self { is_noisy, began: sizing.spent, since: sizing.spent, ..Self::default() };
        if !is_noisy {
            new.cma_es = Some(Box::new(CmaEs::without_noise(plan, around)));
        } else if weights.is_none() && !has_start && suits_cma_es(plan) {
            new.cma_es = Some(Box::new(CmaEs::under_noise(plan, None)));
        } else {
            new.mirrored = Some(Mirrored::new(plan, weights, None, sizing.pace(0)));
        }
        new
    }

    pub(super) fn has_begun(&self) -> bool {
        self.cma_es.as_ref().map_or(self.mirrored.is_some(), |cma_es| cma_es.has_begun())
    }

    pub(super) fn is_noisy(&self) -> bool {
        self.is_noisy
    }

    /// Whether [`learn`](Self::learn) says when a generation is complete.
    pub(super) fn counts_generations(&self) -> bool {
        self.cma_es.is_some()
    }

    pub(super) fn rules(&self, plan: &Plan, sizing: Sizing<'_>, budget: Option<u64>) -> Rules {
        sizing.rules(self.cma_es.as_ref().map(|cma_es| cma_es.rules(plan, budget)), budget)
    }

    /// The part of a generation's record that describes the search.
    pub(super) fn outline(&self, plan: &Plan, sizing: Sizing<'_>) -> Generation {
        let Some(mirrored) = &self.mirrored else {
            return self.cma_es.as_ref().map(|cma_es| cma_es.outline(plan)).unwrap_or_default();
        };
        let pace = sizing.pace(0);
        let (spread, diversity) = mirrored.spreads(plan, pace);
        let spread = plan.space.per_gene(&spread);
        Generation {
            leader: mirrored.leader(plan, pace),
            spread,
            diversity,
            ..Generation::default()
        }
    }

    pub(super) fn next_cohort(
        &mut self,
        plan: &Plan,
        sizing: Sizing<'_>,
        turn: Turn,
        children_left: u64,
    ) -> Option<Cohort> {
        if let Some(cma_es) = &mut self.cma_es {
            let turn = Turn { birth: self.born, in_play: self.in_play as usize, ..turn };
            let child = Chromosome { number: self.born, ..cma_es.breed(plan, turn)? };
            // Each search counts its games from 0, and none of an earlier one's may come up again.
            let first_game = cma_es.first_game(plan, &child);
            let mut cohort = Cohort::new(Role::Search, vec![child.point]);
            cohort.first_game = Some((self.began << 16) + first_game);
            cohort.inner_birth = self.born;
            self.born += 1;
            self.in_play += 1;
            return Some(cohort);
        }
        let mirrored = self.mirrored.as_mut().filter(|_| children_left >= 2)?;
        let mut random = generator(plan.seed, Stream::Design, turn.birth);
        let (players, design) = mirrored.design(plan, sizing.pace(children_left), &mut random);
        let mut cohort = Cohort::new(Role::Search, players);
        cohort.design = Some(Box::new(design));
        Some(cohort)
    }

    /// Takes in a cohort whose last member was `child`, and says whether that completes a generation.
    pub(super) fn learn(
        &mut self,
        plan: &Plan,
        sizing: Sizing<'_>,
        cohort: Cohort,
        child: &Chromosome,
    ) -> bool {
        if let Some((mirrored, design)) = self.mirrored.as_mut().zip(cohort.design) {
            mirrored.learn(plan, sizing.pace(0), *design, &cohort.losses);
        }
        let Some(cma_es) = &mut self.cma_es else { return false };
        self.in_play -= 1;
        let child = Chromosome { number: cohort.inner_birth, ..child.clone() };
        let Some(Generation { deviation, .. }) = cma_es.fold(plan, child) else { return false };
        if deviation > 0.0 {
            // About the last four generations count.
            self.spread = blend(self.spread, deviation, 0.25);
        }
        true
    }

    /// Takes note, without noise, of a child that it has not bred.
    pub(super) fn remember(&mut self, plan: &Plan, child: &Chromosome) {
        self.cma_es.iter_mut().for_each(|cma_es| cma_es.remember(plan, child));
    }

    /// The search that should take over after this generation, if any.
    pub(super) fn successor(&mut self, plan: &Plan, sizing: Sizing<'_>) -> Option<Self> {
        if !self.is_noisy || !suits_cma_es(plan) {
            return None;
        }
        let pace = sizing.pace(0);
        let next =
            Self { is_noisy: true, began: sizing.spent, since: sizing.spent, ..Self::default() };
        if let Some(mirrored) = &self.mirrored {
            let difference = mirrored.usual_difference();
            if difference > 0.0 {
                self.generations += 1;
                self.benchmark = blend(self.benchmark, difference, 1.0 / self.generations as f64);
            }
            return (FADED * difference < self.benchmark && mirrored.is_travelling()).then(|| {
                let sigma = STEP_SIZE * mirrored.usual_width(plan, pace);
                let cma_es = CmaEs::under_noise(plan, Some((&mirrored.leader(plan, pace), sigma)));
                Self { cma_es: Some(Box::new(cma_es)), ..next }
            });
        }
        if self.benchmark == 0.0 || 2.0 * self.spread < self.benchmark {
            self.halvings += u32::from(self.benchmark > 0.0);
            self.benchmark = self.spread;
            self.since = sizing.spent;
            return None;
        }
        let cma_es = self.cma_es.as_ref()?;
        let least = PATIENCE * plan.space.axes().len() as f64;
        let patience =
            least.max(self.since as f64) * f64::from(1 + self.halvings).min(MOST_PATIENCE);
        let has_stalled = (sizing.spent - self.since) as f64 > patience + pace.window as f64;
        let has_grown = self.halvings == 0 && self.spread > GROWN * self.benchmark;
        // Pairs need some games to find their widths.
        let is_worth_it =
            2.0 * pace.pairs * f64::from(sizing.games()) > sizing.spent as f64 + least;
        ((has_stalled || has_grown) && is_worth_it).then(|| {
            let leader = cma_es.outline(plan).leader;
            let mirrored = Mirrored::new(plan, Some(&leader), Some(cma_es.spreads()), pace);
            Self { mirrored: Some(mirrored), ..next }
        })
    }

    pub(super) fn has_chore(&self) -> bool {
        self.cma_es.as_ref().is_some_and(|cma_es| cma_es.has_chore())
    }

    pub(super) fn do_chore(&mut self, plan: &Plan) {
        self.cma_es.iter_mut().for_each(|cma_es| cma_es.do_chore(plan));
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.cma_es.as_ref().is_some_and(|cma_es| cma_es.is_exhausted())
    }
}

/// Under noise, choices are better left to a bandit, and on steps alone some tasks would be played
/// twice.
fn suits_cma_es(plan: &Plan) -> bool {
    let axes = plan.space.axes();
    axes.iter().any(Axis::is_real)
        && axes.iter().all(|axis| axis.choices() == 0 && !axis.has_conditions())
}

/// A running geometric mean, which is 0 before its first value.
fn blend(mean: f64, value: f64, weight: f64) -> f64 {
    if mean > 0.0 { libm::pow(mean, 1.0 - weight) * libm::pow(value, weight) } else { value }
}
