//! The search that is running, and when the other takes over.
//!
//! Mirrored pairs are better where noise hides the differences between good weights. CMA-ES is better
//! where the spread of scores keeps falling as the search closes in, since it learns how genes
//! interact and can then converge at a steady rate. That is so without noise, with faint noise, and
//! with noise in proportion to the distance from the optimum. So pairs hand over when their
//! differences have faded, and take over when the fading stops. A noisy job with a start begins with
//! pairs, which keep what is good in it, and one without begins with CMA-ES, which ranges more widely.
//!
//! A model-based search may come before either, and hands over once it has had its share of the budget.
//! With limits or several objectives it is the only one.

use genitor_proto::{Generation, Member};

use super::fading::Fading;
use super::sizing::Sizing;
use crate::evolution::{Axis, Chromosome, Optimiser, Plan, Rules, Turn};
use crate::optimisers::lineup::{Cohort, Role};
use crate::optimisers::mirrored::Mirrored;
use crate::optimisers::model_based::ModelBased;
use crate::released::CmaEs;
use crate::seeds::{Stream, generator};

/// CMA-ES's first step size when it takes over, in the pairs' last widths. A judgement.
const STEP_SIZE: f64 = 2.0;

/// The bounds on its first spreads after a model-based search, as shares of the ranges. Judgements.
const SPREADS: [f64; 2] = [0.01, 0.2];

/// One of its three searches is present.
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
    #[prost(message, required, tag = "6")]
    fading: Fading,
    /// The games spent when it began.
    #[prost(uint64, tag = "7")]
    began: u64,
    #[prost(message, optional, boxed, tag = "8")]
    model_based: Option<Box<ModelBased>>,
}

impl Engine {
    /// The search that a job begins with.
    pub(super) fn first(plan: &Plan, sizing: Sizing<'_>, is_noisy: bool) -> Self {
        if !plan.is_model_based {
            return Self::new(plan, sizing, is_noisy, None);
        }
        let model_based = Some(Box::new(ModelBased::new(plan, is_noisy)));
        Self { is_noisy, model_based, ..Self::default() }
    }

    /// A search around a child that has played, or else around the job's start.
    pub(super) fn new(
        plan: &Plan,
        sizing: Sizing<'_>,
        is_noisy: bool,
        around: Option<&Chromosome>,
    ) -> Self {
        let weights = around.map(|child| &child.point[..]);
        let has_start = plan.space.axes().iter().any(|axis| axis.gene.start.is_some());
        let mut new = Self { is_noisy, began: sizing.spent, ..Self::default() };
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
        let has_other = self.mirrored.is_some() || self.is_model_based();
        self.cma_es.as_ref().map_or(has_other, |cma_es| cma_es.has_begun())
    }

    pub(super) fn is_model_based(&self) -> bool {
        self.model_based.is_some()
    }

    /// Goes on under noise with all that it has seen, and says whether it can.
    pub(super) fn absorbs_noise(&mut self, plan: &Plan) -> bool {
        self.is_noisy |= self.is_model_based();
        self.model_based.as_mut().map(|search| search.assume_noise(plan)).is_some()
    }

    pub(super) fn is_noisy(&self) -> bool {
        self.is_noisy
    }

    /// Whether [`learn`](Self::learn) says when a generation is complete.
    pub(super) fn counts_generations(&self) -> bool {
        self.mirrored.is_none()
    }

    pub(super) fn rules(&self, plan: &Plan, sizing: Sizing<'_>, budget: Option<u64>) -> Rules {
        let of_cma_es = self.cma_es.as_ref().map(|cma_es| cma_es.rules(plan, budget));
        let own = self.model_based.as_ref().map(|search| search.sizing(plan).rules(budget));
        sizing.rules(own.or(of_cma_es), self.cma_es.is_some(), budget)
    }

    pub(super) fn contenders(&self, plan: &Plan) -> Vec<Member> {
        let search = self.model_based.as_ref().filter(|_| plan.goals.has_trade_offs());
        search.map(|search| search.contenders(plan)).unwrap_or_default()
    }

    /// The part of a generation's record that describes the search.
    pub(super) fn outline(&self, plan: &Plan, sizing: Sizing<'_>) -> Generation {
        if let Some(search) = &self.model_based {
            return search.outline(plan);
        }
        let Some(mirrored) = &self.mirrored else {
            return self.cma_es.as_ref().map(|cma_es| cma_es.outline(plan)).unwrap_or_default();
        };
        mirrored.outline(plan, sizing.pace(0))
    }

    pub(super) fn next_cohort(
        &mut self,
        plan: &Plan,
        sizing: Sizing<'_>,
        turn: Turn,
        children_left: u64,
    ) -> Option<Cohort> {
        if let Some(search) = &mut self.model_based {
            return search.next_cohort(plan);
        }
        if let Some(cma_es) = &mut self.cma_es {
            let in_play = turn.in_play.min(self.in_play as usize);
            let turn = Turn { birth: self.born, in_play, ..turn };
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
        if let Some(search) = &mut self.model_based {
            return search.learn(plan, child);
        }
        if let Some((mirrored, design)) = self.mirrored.as_mut().zip(cohort.design) {
            mirrored.learn(plan, sizing.pace(0), *design, &cohort.losses);
        }
        let Some(cma_es) = &mut self.cma_es else { return false };
        self.in_play -= 1;
        let child = Chromosome { number: cohort.inner_birth, ..child.clone() };
        let Some(Generation { deviation, .. }) = cma_es.fold(plan, child) else { return false };
        self.fading.see(deviation);
        true
    }

    /// Takes note of any child, whose games began at `first_game`.
    pub(super) fn observe(&mut self, plan: &Plan, child: &Chromosome, first_game: u64) {
        self.model_based.iter_mut().for_each(|search| search.observe(plan, child, first_game));
    }

    /// Takes note, without noise, of a child that it has not bred.
    pub(super) fn remember(&mut self, plan: &Plan, child: &Chromosome) {
        self.cma_es.iter_mut().for_each(|cma_es| cma_es.remember(plan, child));
    }

    /// The search that should take over after this generation, if any.
    pub(super) fn successor(&mut self, plan: &Plan, sizing: Sizing<'_>) -> Option<Self> {
        if let Some(search) = &self.model_based {
            return search.is_spent(plan, sizing.spent).then(|| self.heir(plan, sizing, search));
        }
        if !self.is_noisy || !suits_cma_es(plan) {
            return None;
        }
        let pace = sizing.pace(0);
        let next = Self { is_noisy: true, began: sizing.spent, ..Self::default() };
        if let Some(mirrored) = &self.mirrored {
            let has_faded = self.fading.has_faded(mirrored.usual_difference());
            return (has_faded && mirrored.is_travelling()).then(|| {
                let sigma = STEP_SIZE * mirrored.usual_width(plan, pace);
                let cma_es = CmaEs::under_noise(plan, Some((&mirrored.leader(plan, pace), sigma)));
                Self { cma_es: Some(Box::new(cma_es)), ..next }
            });
        }
        let cma_es = self.cma_es.as_ref()?;
        let genes = plan.space.axes().len();
        self.fading.has_stopped(genes, pace.window, sizing.spent, sizing.horizon()).then(|| {
            let leader = cma_es.outline(plan).leader;
            let mirrored = Mirrored::new(plan, Some(&leader), Some(cma_es.spreads()), pace);
            Self { mirrored: Some(mirrored), ..next }
        })
    }

    /// The evolution that goes on from a model-based search.
    fn heir(&self, plan: &Plan, sizing: Sizing<'_>, search: &ModelBased) -> Self {
        let point = search.outline(plan).leader;
        let unplayed = Chromosome { point, ..Chromosome::default() };
        let played = search.children().find(|child| child.point == unplayed.point);
        let mut heir = Self::new(plan, sizing, self.is_noisy, Some(&played.unwrap_or(unplayed)));
        if let Some(cma_es) = &mut heir.cma_es {
            let spreads = plan.space.axes().iter().zip(search.spreads(plan));
            let ordered = spreads.filter(|(axis, _)| axis.choices() == 0);
            let widths =
                Vec::from_iter(ordered.map(|(_, width)| width.clamp(SPREADS[0], SPREADS[1])));
            cma_es.take_over(plan, &widths, &Vec::from_iter(search.children()));
        }
        heir
    }

    pub(super) fn has_chore(&self) -> bool {
        self.cma_es.as_ref().is_some_and(|cma_es| cma_es.has_chore())
            || self.model_based.as_ref().is_some_and(|search| search.has_chore())
    }

    pub(super) fn do_chore(&mut self, plan: &Plan) {
        self.cma_es.iter_mut().for_each(|cma_es| cma_es.do_chore(plan));
        self.model_based.iter_mut().for_each(|search| search.do_chore(plan));
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.cma_es.as_ref().is_some_and(|cma_es| cma_es.is_exhausted())
            || self.model_based.as_ref().is_some_and(|search| search.is_exhausted())
    }
}

/// Under noise, choices are better left to a bandit, and on steps alone some tasks would be played
/// twice.
fn suits_cma_es(plan: &Plan) -> bool {
    let axes = plan.space.axes();
    axes.iter().any(Axis::is_real)
        && axes.iter().all(|axis| axis.choices() == 0 && !axis.has_conditions())
}
