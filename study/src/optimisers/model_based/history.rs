//! The children that have played, and which of them are best.

use genitor_proto::{Member, Score, Scores, Trial};

use super::sizing::Sizing;
use crate::dominance::{Front, best, keeps_limits};
use crate::evolution::{Axis, Chromosome, Plan};

/// Under noise the leader keeps each limit by this many of the test's standard errors. The search aims at
/// each of the others in turn too, so that the finale has a good child for whatever margin it needs.
/// Judgements.
pub(super) const SAFETY: f64 = 2.0;
pub(super) const SAFETIES: [f64; 8] = [SAFETY, 3.0, SAFETY, 1.0, 4.5, SAFETY, 3.0, 7.0];

/// The standard deviation of a uniform share.
const UNIFORM_SPREAD: f64 = 0.289;

/// A spread of 0 would say that a gene is fixed.
const LEAST_SPREAD: f64 = 1e-12;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Observation {
    #[prost(double, repeated, tag = "1")]
    pub(super) weights: Vec<f64>,
    #[prost(double, tag = "2")]
    pub(super) fitness: f64,
    #[prost(btree_map = "string, double", tag = "3")]
    scores: Scores,
    /// Empty if it failed.
    #[prost(double, repeated, tag = "4")]
    pub(super) losses: Vec<f64>,
    /// What it is judged by: its losses or, under noise, the models' word for them. Empty until then.
    #[prost(double, repeated, tag = "5")]
    pub(super) estimates: Vec<f64>,
    /// Where its games began, and how many they were.
    #[prost(uint64, tag = "6")]
    pub(super) cohort: u64,
    #[prost(uint32, tag = "7")]
    pub(super) games: u32,
    #[prost(uint64, tag = "8")]
    generation: u64,
    /// Whether it is an earlier trial, which may be of another program.
    #[prost(bool, tag = "9")]
    pub(super) is_foreign: bool,
}

impl Observation {
    fn earlier(plan: &Plan, trial: &Trial, place: u64) -> Self {
        Self {
            weights: plan.space.nearest(&trial.weights),
            fitness: trial.fitness,
            scores: trial.scores.clone(),
            losses: plan.goals.losses(trial.fitness, &trial.scores).unwrap_or_default(),
            cohort: place,
            games: 1,
            generation: 1,
            is_foreign: true,
            ..Self::default()
        }
    }

    pub(super) fn has_failed(&self) -> bool {
        self.losses.is_empty()
    }

    pub(super) fn awaits_estimates(&self) -> bool {
        self.estimates.is_empty() && !self.has_failed()
    }

    fn member(&self, plan: &Plan, is_noisy: bool) -> Member {
        let score = |mean: f64| Score { mean, games: self.games, ..Score::default() };
        let mut member = Member {
            weights: self.weights.clone(),
            generation: self.generation,
            fitness: Some(score(self.fitness)),
            scores: self.scores.iter().map(|(name, mean)| (name.clone(), score(*mean))).collect(),
        };
        if is_noisy {
            plan.goals.set_losses(&mut member, &self.estimates);
        }
        member
    }
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct History {
    /// Oldest first.
    #[prost(message, repeated, tag = "1")]
    pub(super) all: Vec<Observation>,
    #[prost(bool, tag = "2")]
    pub(super) is_noisy: bool,
    /// The children that it has been given.
    #[prost(uint64, tag = "3")]
    pub(super) seen: u64,
    /// Under noise, the standard error that the test will have for each loss.
    #[prost(double, repeated, tag = "4")]
    pub(super) errors: Vec<f64>,
    /// Whether an earlier trial has been played again.
    #[prost(bool, tag = "5")]
    has_checked: bool,
}

impl History {
    pub(super) fn new(plan: &Plan, is_noisy: bool) -> Self {
        let earlier = plan.earlier_trials.iter().zip(0..);
        let all = earlier.map(|(trial, place)| Observation::earlier(plan, trial, place)).collect();
        Self { all, is_noisy, ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    /// Whether there is anything to model.
    pub(super) fn is_enough(&self) -> bool {
        self.len() >= 3 && self.all.iter().filter(|one| !one.has_failed()).count() >= 2
    }

    pub(super) fn awaits_estimates(&self) -> bool {
        self.is_noisy && self.all.iter().any(Observation::awaits_estimates)
    }

    pub(super) fn best_earlier(&self, plan: &Plan) -> Option<Vec<f64>> {
        let working = Vec::from_iter(self.all.iter().filter(|one| !one.has_failed()));
        let losses = Vec::from_iter(working.iter().map(|one| &one.losses[..]));
        let best = best(&plan.goals, &losses);
        let front = Front::new(&plan.goals, best.iter().map(|at| losses[*at]));
        Some(working[best[front.compromise()?]].weights.clone())
    }

    /// Takes in a child. If that repeats the scores of an earlier trial, all of those count as the job's
    /// own from now on, and their weights are returned.
    pub(super) fn add(&mut self, plan: &Plan, child: &Chromosome, cohort: u64) -> Vec<Vec<f64>> {
        let scores = child.sheet.named_means();
        let losses = plan.goals.losses(child.fitness, &scores).unwrap_or_default();
        let mut vouched = Vec::new();
        let twin = self.all.iter().find(|one| one.is_foreign && one.weights == child.point);
        if let Some(twin) = twin.filter(|_| !self.has_checked && !self.is_noisy) {
            self.has_checked = true;
            let is_same = twin.losses == losses;
            for one in self.all.iter_mut().filter(|one| one.is_foreign && is_same) {
                one.is_foreign = false;
                one.estimates.clone_from(&one.losses);
                vouched.push(one.weights.clone());
            }
        }
        self.seen += 1;
        self.all.push(Observation {
            weights: child.point.clone(),
            fitness: child.fitness,
            estimates: if self.is_noisy { Vec::new() } else { losses.clone() },
            scores,
            losses,
            cohort,
            games: child.sheet.games() as u32,
            generation: child.generation,
            is_foreign: false,
        });
        self.prune(plan);
        vouched
    }

    /// Once it is full, forgets a tenth: the oldest, but for the best.
    fn prune(&mut self, plan: &Plan) {
        let most = Sizing::new(plan, self.is_noisy).history();
        if self.len() > most {
            let mut is_kept = vec![false; self.len()];
            self.thinned(plan, most / 2).into_iter().for_each(|at| is_kept[at] = true);
            let (mut is_kept, mut surplus) = (is_kept.into_iter(), self.len() - most + most / 10);
            self.all.retain(|_| {
                let stays = is_kept.next() == Some(true) || surplus == 0;
                surplus -= usize::from(!stays);
                stays
            });
        }
    }

    /// How far below 0 a limit's excess is to be.
    pub(super) fn margin(&self, limit: usize, safety: f64) -> f64 {
        self.errors.get(limit).map_or(0.0, |error| safety * error)
    }

    /// The places of the [`best`], if they must keep the limits with this `safety`.
    pub(super) fn best(&self, plan: &Plan, safety: f64) -> Vec<usize> {
        let known =
            Vec::from_iter((0..self.len()).filter(|at| !self.all[*at].estimates.is_empty()));
        let losses = known.iter().map(|at| self.guarded(plan, &self.all[*at], safety));
        best(&plan.goals, &Vec::from_iter(losses)).into_iter().map(|at| known[at]).collect()
    }

    /// Its estimates, with each limit's margin added.
    pub(super) fn guarded(&self, plan: &Plan, one: &Observation, safety: f64) -> Vec<f64> {
        let mut losses = one.estimates.clone();
        let limits = losses.iter_mut().enumerate().skip(plan.goals.objectives);
        limits.for_each(|(limit, excess)| *excess += self.margin(limit, safety));
        losses
    }

    pub(super) fn front(&self, plan: &Plan, places: &[usize]) -> Front {
        Front::new(&plan.goals, places.iter().map(|at| &self.all[*at].estimates[..]))
    }

    /// The places of at most so many of the best.
    pub(super) fn thinned(&self, plan: &Plan, most: usize) -> Vec<usize> {
        let best = self.best(plan, SAFETY);
        self.front(plan, &best).thinned(most).into_iter().map(|at| best[at]).collect()
    }

    /// The best child, or the best compromise. Until a model has judged any, it is one that has worked.
    pub(super) fn leader(&self, plan: &Plan) -> Option<&Observation> {
        let best = self.best(plan, SAFETY);
        let judged = self.front(plan, &best).compromise().map(|at| &self.all[best[at]]);
        let working = self.all.iter().filter(|one| !one.has_failed() && !one.is_foreign);
        judged.or_else(|| working.min_by(|a, b| a.losses[0].total_cmp(&b.losses[0])))
    }

    /// The front or, for one objective under noise, the best child for each of several margins.
    pub(super) fn contenders(&self, plan: &Plan) -> Vec<Member> {
        let places = match self.is_noisy && !plan.goals.has_front() {
            true => SAFETIES.iter().flat_map(|safety| self.best(plan, *safety)).collect(),
            false => self.thinned(plan, Sizing::new(plan, self.is_noisy).front()),
        };
        let unjudged = self.leader(plan).filter(|_| places.is_empty());
        let start =
            self.all.iter().filter(|_| self.is_noisy).rfind(|one| {
                Some(&one.weights) == plan.start.as_ref() && !one.estimates.is_empty()
            });
        let mut members: Vec<Member> = Vec::new();
        for one in places.iter().map(|at| &self.all[*at]).chain(unjudged).chain(start) {
            if members.iter().all(|member| member.weights != one.weights) {
                members.push(one.member(plan, self.is_noisy));
            }
        }
        members
    }

    pub(super) fn children(&self) -> impl Iterator<Item = Chromosome> {
        self.all.iter().filter(|one| !one.is_foreign).map(|one| Chromosome {
            point: one.weights.clone(),
            fitness: one.fitness,
            generation: one.generation,
            ..Chromosome::default()
        })
    }

    /// The root mean square distance along each axis from the leader to the front or, with one
    /// objective, to the best fifth.
    pub(super) fn spreads(&self, plan: &Plan) -> Vec<f64> {
        let axes = plan.space.axes();
        let mut better = Vec::from_iter(self.all.iter().filter(|one| !one.estimates.is_empty()));
        let key =
            |one: &Observation| (!keeps_limits(&plan.goals, &one.estimates), one.estimates[0]);
        better.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        better.truncate((better.len() / 5).max(4));
        if plan.goals.has_front() {
            better = self.best(plan, SAFETY).iter().map(|at| &self.all[*at]).collect();
        }
        let Some(leader) = self.leader(plan).filter(|_| better.len() > 1) else {
            return vec![UNIFORM_SPREAD; axes.len()];
        };
        let spread = |axis: &Axis| {
            let share = |one: &Observation| axis.share(one.weights[axis.place]);
            let gaps = better.iter().map(|one| share(one) - share(leader));
            (gaps.map(|gap| gap * gap).sum::<f64>() / better.len() as f64).sqrt().max(LEAST_SPREAD)
        };
        axes.iter().map(spread).collect()
    }
}
