//! A model of each loss and one of failure, and what they say that a point is worth: its expected
//! improvement, times its chances of working and of keeping each limit (Schonlau, Welch and Jones, 1998).

use std::iter::once;

use super::history::{History, Observation, SAFETIES};
use super::region::{Frame, Region};
use super::sizing::Sizing;
use crate::dominance::{Front, keeps_limits};
use crate::evolution::Plan;
use crate::gaussian_process::{Fitting, Hyperparameters, Input, Inputs, Normal, Posterior};

/// An improvement on a front has a longer tail than a normal variable, so its deviation counts this many
/// times. Set on generated functions.
const OPTIMISM: f64 = 2.0;

/// What fits have learnt so far.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Models {
    #[prost(message, repeated, tag = "1")]
    losses: Vec<Hyperparameters>,
    #[prost(message, required, tag = "2")]
    failure: Hyperparameters,
}

pub(super) struct Forecast<'a> {
    plan: &'a Plan,
    frame: &'a Frame<'a>,
    losses: Vec<Posterior>,
    /// Of 1 for a failure and -1 for any other child, if any has failed.
    failure: Option<Posterior>,
    /// The warped excess that each limit is to stay below.
    thresholds: Vec<f64>,
    record: Record,
    games: f64,
}

/// What is to be improved on.
enum Record {
    /// Nothing keeps the limits. These are the nearest's warped excesses, if any child has been judged.
    Nearest(Vec<f64>),
    /// The least warped loss.
    Best(f64),
    Front(Front),
}

impl Models {
    /// Fits the models to a region's children. Under noise, those take their estimates from them.
    pub(super) fn fit<'a>(
        &mut self,
        plan: &'a Plan,
        history: &mut History,
        Region { frame, members, .. }: &'a Region<'a>,
        steps: usize,
    ) -> Option<Forecast<'a>> {
        let input = |one: &&Observation| Input {
            cohort: one.cohort,
            games: one.games.into(),
            ..frame.input(&one.weights, one.is_foreign)
        };
        let all = Vec::from_iter(members.iter().map(|at| &history.all[*at]));
        let (failed, working): (Vec<&Observation>, Vec<_>) =
            all.iter().partition(|o| o.has_failed());
        let (inputs, is_noisy) =
            (Inputs::new(working.iter().map(input).collect()), history.is_noisy);
        self.losses.resize_with(plan.goals.count(), Hyperparameters::default);
        let fit = |(at, model): (usize, &mut Hyperparameters)| {
            // A limit is on the mean.
            let warps = !is_noisy || at < plan.goals.objectives;
            let values = Vec::from_iter(working.iter().map(|one| one.losses[at]));
            model.fit(&inputs, &values, Fitting { is_noisy, warps, steps })
        };
        let mut losses: Vec<_> =
            self.losses.iter_mut().enumerate().map(fit).collect::<Option<_>>()?;
        let failure = failed.first().and_then(|_| {
            let signs =
                Vec::from_iter(all.iter().map(|one| if one.has_failed() { 1.0 } else { -1.0 }));
            let fitting = Fitting { is_noisy: true, warps: false, steps };
            self.failure.fit(&Inputs::new(all.iter().map(input).collect()), &signs, fitting)
        });
        // Nothing is to be learnt where a child has failed.
        for at in failed.iter().map(input) {
            losses.iter_mut().for_each(|model| model.believe(&at));
        }
        if is_noisy {
            estimate(plan, history, frame, members, &losses);
        }
        Some(Forecast::new(plan, history, frame, losses, failure))
    }
}

fn estimate(
    plan: &Plan,
    history: &mut History,
    frame: &Frame<'_>,
    members: &[usize],
    losses: &[Posterior],
) {
    for &at in members {
        let one = &mut history.all[at];
        if !one.has_failed() {
            let input = frame.input(&one.weights, false);
            one.estimates = losses.iter().map(|m| m.unwarped(m.predict(&input).mean)).collect();
        }
    }
    let games = f64::from(Sizing::new(plan, true).test_games());
    history.errors = losses.iter().map(|model| model.noise() / games.sqrt()).collect();
}

impl<'a> Forecast<'a> {
    fn new(
        plan: &'a Plan,
        history: &History,
        frame: &'a Frame<'a>,
        losses: Vec<Posterior>,
        failure: Option<Posterior>,
    ) -> Self {
        let safety = SAFETIES[history.seen as usize % SAFETIES.len()];
        let limits = losses.iter().enumerate().skip(plan.goals.objectives);
        let thresholds =
            limits.map(|(at, model)| model.warped(-history.margin(at, safety))).collect();
        let best = history.best(plan, safety);
        let first = best.first().map(|at| history.guarded(plan, &history.all[*at], safety));
        let record = match first {
            Some(first) if !keeps_limits(&plan.goals, &first) => {
                let nearest = losses.iter().zip(&history.all[best[0]].estimates);
                let limits = nearest.skip(plan.goals.objectives);
                Record::Nearest(limits.map(|(model, excess)| model.warped(*excess)).collect())
            }
            Some(_) if plan.goals.has_front() => Record::Front(history.front(plan, &best)),
            Some(first) => Record::Best(losses[0].warped(first[0])),
            None => Record::Nearest(Vec::new()),
        };
        let games = Sizing::new(plan, history.is_noisy).games().into();
        Self { plan, frame, losses, failure, thresholds, record, games }
    }

    fn input(&self, weights: &[f64]) -> Input {
        Input { games: self.games, ..self.frame.input(weights, false) }
    }

    /// Takes a child that is in play to score as predicted, so that the next is another.
    pub(super) fn believe(&mut self, weights: &[f64]) {
        let (at, objectives) = (self.input(weights), self.plan.goals.objectives);
        let means = Vec::from_iter(self.losses.iter().map(|model| model.predict(&at).mean));
        self.losses.iter_mut().for_each(|model| model.believe(&at));
        if means[objectives..].iter().zip(&self.thresholds).any(|(mean, most)| mean > most) {
            return;
        }
        let losses =
            Vec::from_iter(self.losses.iter().zip(&means).map(|(m, mean)| m.unwarped(*mean)));
        let goals = &self.plan.goals;
        match &mut self.record {
            Record::Best(best) => *best = best.min(means[0]),
            Record::Front(front) => front.add(&losses),
            none if goals.has_front() => {
                *none = Record::Front(Front::new(goals, once(&losses[..])))
            }
            none => *none = Record::Best(means[0]),
        }
    }

    /// The logarithm of what a point is worth.
    pub(super) fn worth(&self, weights: &[f64]) -> f64 {
        let at = self.input(weights);
        let predict = |model: &Posterior| model.predict(&at);
        let (objectives, limits) = self.losses.split_at(self.plan.goals.objectives);
        let nearest =
            if let Record::Nearest(excesses) = &self.record { &excesses[..] } else { &[] };
        let keeps =
            limits.iter().zip(&self.thresholds).enumerate().map(|(limit, (model, most))| {
                match nearest.get(limit).filter(|excess| *excess > most) {
                    // There may be no way to keep it, and then the answer is the nearest.
                    Some(excess) => predict(model).log_expected_improvement(*excess),
                    None => predict(model).log_chance_below(*most),
                }
            });
        let keeps: f64 = keeps.sum();
        let works =
            self.failure.as_ref().map_or(0.0, |m| m.predict(&at).log_chance_below(m.warped(0.0)));
        let gain = match &self.record {
            Record::Nearest(_) => 0.0,
            Record::Best(best) => predict(&objectives[0]).log_expected_improvement(*best),
            Record::Front(front) => {
                let predictions = Vec::from_iter(objectives.iter().map(predict));
                let improvement = |optimism: f64| {
                    let losses = objectives.iter().zip(&predictions);
                    let losses = losses.map(|(m, p)| m.unwarped(p.mean - optimism * p.deviation));
                    front.improvement(&Vec::from_iter(losses))
                };
                // The improvement is taken to be normal, with the deviation that one in each loss makes.
                let mean = improvement(0.0);
                let deviation = (improvement(1.0) - mean).max(1e-12) * OPTIMISM;
                Normal { mean: -mean, deviation }.log_expected_improvement(0.0)
            }
        };
        Some(gain + keeps + works).filter(|worth| !worth.is_nan()).unwrap_or(f64::NEG_INFINITY)
    }
}
