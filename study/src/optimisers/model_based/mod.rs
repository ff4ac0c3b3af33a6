//! A search that asks Gaussian processes of the scores where to play next.
//!
//! While it has few children it is Bayesian optimisation: the models hold all of them, and the next is
//! the point anywhere with the most expected improvement. With more it is a steady-state GA. A parent
//! is drawn from the best so far, the models hold its neighbours, and they choose among its offspring.
//!
//! | part | its job |
//! | --- | --- |
//! | [`history`] | the children that have played, and which are best |
//! | [`region`] | the part of the space that one model is of |
//! | [`forecast`] | the models, and what they say that a point is worth |
//! | [`breeding`] | the first points, and the search for the worthiest offspring |
//! | [`restarts`] | when the GA begins afresh |
//! | [`sizing`] | the games, the population and the arithmetic that a budget allows |

mod breeding;
mod forecast;
mod history;
mod region;
mod restarts;
pub(super) mod sizing;
#[cfg(test)]
mod tests;

use genitor_proto::{Generation, Member, Score};
use rand::RngExt;

use self::breeding::{Breeder, design};
use self::forecast::Models;
use self::history::History;
use self::region::Region;
use self::restarts::Restarts;
use self::sizing::Sizing;
use super::lineup::{Cohort, Role};
use crate::evolution::{Chromosome, Plan};
use crate::released::Tried;
use crate::seeds::{Random, Stream, generator};

/// Its games begin here among the training instances, where no other search's do.
const FIRST_GAME: u64 = 1 << 53;

/// The share of the GA's children that a model of the whole space chooses, so that it can leave a local
/// optimum. Set on generated functions.
const GLOBAL_SHARE: f64 = 0.2;

#[derive(Clone, PartialEq, prost::Message)]
struct Point {
    #[prost(double, repeated, tag = "1")]
    weights: Vec<f64>,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct ModelBased {
    #[prost(message, required, tag = "1")]
    history: History,
    /// Those of the whole space, and those of a neighbourhood.
    #[prost(message, required, tag = "2")]
    global: Models,
    #[prost(message, required, tag = "3")]
    local: Models,
    /// Under noise, only on the present games.
    #[prost(message, required, tag = "4")]
    tried: Tried,
    /// Points that have been chosen and have no score yet. The first `in_play` have been born.
    #[prost(message, repeated, tag = "5")]
    pending: Vec<Point>,
    #[prost(uint32, tag = "6")]
    in_play: u32,
    /// Whether a point is wanted, and whether a child has come in since the last fit.
    #[prost(bool, tag = "7")]
    is_due: bool,
    #[prost(bool, tag = "8")]
    has_news: bool,
    /// The points that it has chosen, and those of them that no model chose.
    #[prost(uint64, tag = "9")]
    chosen: u64,
    #[prost(uint64, tag = "10")]
    designed: u64,
    /// A generation's children share their games. These are the first of the present ones, the
    /// children that have been given them, and those folded into the present generation.
    #[prost(uint64, tag = "11")]
    first_game: u64,
    #[prost(uint32, tag = "12")]
    siblings: u32,
    #[prost(uint32, tag = "13")]
    folded: u32,
    #[prost(message, required, tag = "14")]
    restarts: Restarts,
}

impl ModelBased {
    /// It first plays the job's start, and the best of its earlier trials.
    pub(super) fn new(plan: &Plan, is_noisy: bool) -> Self {
        let mut new = Self { history: History::new(plan, is_noisy), ..Self::default() };
        for weights in plan.start.clone().into_iter().chain(new.history.best_earlier(plan)) {
            if !new.tried.contains(&weights) {
                new.choose(plan, weights);
            }
        }
        new
    }

    pub(super) fn sizing<'a>(&self, plan: &'a Plan) -> Sizing<'a> {
        Sizing::new(plan, self.history.is_noisy)
    }

    /// The next child, unless choosing it is a chore or nothing is left to try.
    pub(super) fn next_cohort(&mut self, plan: &Plan) -> Option<Cohort> {
        if self.pending.len() == self.in_play as usize && !self.is_exhausted() {
            let earlier = if self.restarts.count == 0 { plan.earlier_trials.len() } else { 0 };
            let known = (self.chosen - self.restarts.began) as usize + earlier;
            self.is_due = self.history.is_enough() && known >= self.sizing(plan).design();
            if !self.is_due {
                self.choose_blindly(plan, &mut generator(plan.seed, Stream::Design, self.chosen));
            }
        }
        let weights = self.pending.get(self.in_play as usize)?.weights.clone();
        let mut cohort = Cohort::new(Role::Search, vec![weights]);
        cohort.first_game = Some(FIRST_GAME + self.first_game);
        self.in_play += 1;
        self.siblings += 1;
        if self.siblings >= self.sizing(plan).population() {
            self.change_games(plan);
        }
        Some(cohort)
    }

    fn change_games(&mut self, plan: &Plan) {
        self.first_game += u64::from(self.sizing(plan).games());
        self.siblings = 0;
        if self.history.is_noisy {
            self.tried = Tried::default();
            let waiting = &self.pending[self.in_play as usize..];
            waiting.iter().for_each(|point| self.tried.insert(&plan.space, &point.weights));
        }
    }

    fn choose(&mut self, plan: &Plan, weights: Vec<f64>) {
        self.tried.insert(&plan.space, &weights);
        self.pending.push(Point { weights });
        self.chosen += 1;
    }

    /// Chooses the design's next point or, if that has been tried, any other.
    fn choose_blindly(&mut self, plan: &Plan, random: &mut Random) {
        let designed = design(plan, self.designed, self.restarts.count == 0, random);
        self.designed += 1;
        let new = Some(designed).filter(|weights| !self.tried.contains(weights));
        match new.or_else(|| self.tried.first_left(&plan.space, random)) {
            Some(weights) => self.choose(plan, weights),
            None if self.history.is_noisy => {
                self.change_games(plan);
                self.choose_blindly(plan, random);
            }
            None => {}
        }
    }

    /// Takes in any child, whose games began at `first_game`.
    pub(super) fn observe(&mut self, plan: &Plan, child: &Chromosome, first_game: u64) {
        let vouched = self.history.add(plan, child, first_game);
        let games = FIRST_GAME + self.restarts.first_game..FIRST_GAME + self.first_game + 1;
        self.restarts.sort_out(&mut self.history, games);
        if !self.history.is_noisy {
            vouched.iter().chain([&child.point]).for_each(|w| self.tried.insert(&plan.space, w));
        }
        self.has_news = true;
    }

    /// Notes that one of its own children is in, and says whether that completes a generation.
    pub(super) fn learn(&mut self, plan: &Plan, child: &Chromosome) -> bool {
        if let Some(at) = self.pending.iter().position(|point| point.weights == child.point) {
            self.pending.remove(at);
        }
        self.in_play -= 1;
        self.folded = (self.folded + 1) % self.sizing(plan).population();
        self.folded == 0
    }

    /// Keeps what it has seen, and forgets its children in play, which will only be observed.
    pub(super) fn assume_noise(&mut self, plan: &Plan) {
        self.history.is_noisy = true;
        self.restarts.unshelve(&mut self.history);
        self.pending.drain(..std::mem::take(&mut self.in_play) as usize);
        (self.global, self.local) = Default::default();
        self.folded = 0;
        self.has_news = true;
        self.change_games(plan);
    }

    /// Under noise the leader rests on the models, so they are fitted even when no point is wanted.
    pub(super) fn has_chore(&self) -> bool {
        self.is_due || (self.has_news && self.history.awaits_estimates())
    }

    pub(super) fn do_chore(&mut self, plan: &Plan) {
        let index = (self.chosen << 32) ^ self.history.seen;
        let random = &mut generator(plan.seed, Stream::Model, index);
        if self.is_due && self.restarts.review(plan, &mut self.history, self.chosen) {
            (self.global, self.local) = Default::default();
            self.is_due = false;
            self.change_games(plan);
            self.restarts.first_game = self.first_game;
            return;
        }
        let effort = self.sizing(plan).effort(self.history.len());
        let is_global = self.history.len() <= effort.samples
            || !plan.goals.has_trade_offs()
            || random.random_bool(GLOBAL_SHARE);
        let region = match is_global {
            true => Region::whole(plan, &self.history, effort.samples, random),
            false => Region::near(plan, &self.history, effort.samples, random),
        };
        let models = if is_global { &mut self.global } else { &mut self.local };
        let steps = if std::mem::take(&mut self.has_news) { effort.steps } else { 0 };
        let forecast = models.fit(plan, &mut self.history, &region, steps);
        if !std::mem::take(&mut self.is_due) {
            return;
        }
        let Some(mut forecast) = forecast else { return self.choose_blindly(plan, random) };
        self.pending.iter().rev().take(effort.samples).for_each(|p| forecast.believe(&p.weights));
        for _ in 0..effort.batch {
            let breeder = Breeder { plan, region: &region, tried: &self.tried };
            let Some(weights) = breeder.worthiest(&forecast, effort.offspring, random) else {
                break;
            };
            forecast.believe(&weights);
            self.choose(plan, weights);
        }
        if self.pending.len() == self.in_play as usize {
            self.choose_blindly(plan, random);
        }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.tried.is_complete && !self.history.is_noisy
    }

    /// Whether evolution would make better use of the rest of the budget.
    pub(super) fn is_spent(&self, plan: &Plan, spent: u64) -> bool {
        self.history.leader(plan).is_some() && self.sizing(plan).hands_over(self.chosen, spent)
    }

    /// Without noise, the children that have played.
    pub(super) fn children(&self) -> impl Iterator<Item = Chromosome> {
        self.history.children()
    }

    /// How far the better children lie from the leader along each axis, as a share of its range.
    pub(super) fn spreads(&self, plan: &Plan) -> Vec<f64> {
        self.history.spreads(plan)
    }

    /// Those that a finale should choose among.
    pub(super) fn contenders(&self, plan: &Plan) -> Vec<Member> {
        self.restarts.whole(&self.history).contenders(plan)
    }

    /// The part of a generation's record that describes the search.
    pub(super) fn outline(&self, plan: &Plan) -> Generation {
        let history = self.restarts.whole(&self.history);
        let (leader, spreads) = (history.leader(plan), history.spreads(plan));
        let axes = plan.space.axes();
        let middle = || plan.space.tidy(plan.space.weights_at_shares(&vec![0.5; axes.len()]));
        let fallback = || plan.start.clone().unwrap_or_else(middle);
        let weights = leader.map_or_else(fallback, |leader| leader.weights.clone());
        let slopes = axes.iter().map(|axis| axis.slope(axis.share(weights[axis.place])));
        let spread: Vec<f64> = slopes.zip(&spreads).map(|(slope, share)| slope * share).collect();
        let exact = leader.filter(|_| !self.history.is_noisy);
        Generation {
            leader: weights,
            validation: exact.map(|leader| Score::of(&[leader.fitness], 0)),
            spread: plan.space.per_gene(&spread),
            diversity: spreads.iter().copied().fold(0.0, f64::max),
            restarts: self.restarts.count,
            ..Generation::default()
        }
    }
}
