//! A training job, as a state machine with no sockets, clock or disk.
//!
//! [`Evolution`] offers tasks and takes their outcomes, in any order and any number of times. What
//! it breeds depends on the job's spec alone or, in arrival order, on that and the order in which
//! children finish:
//!
//! - Births are numbered, and each has a generator derived from the seed and its number. A child is
//!   bred when one is folded into the population, so that a window of them is in play ([`births`]).
//! - An [`algorithm`] breeds and folds: [`auto`], [`adaptive`] or [`classic`]. It also sets the
//!   rules for everything below, which does not know one from another.
//! - Each generation names a leader, which plays the validation instances. That never feeds back
//!   into breeding, so it runs beside the next generation.
//! - When a limit is reached, the [`elite`] play off, and the winner plays the test instances
//!   ([`finale`]). The finale changes nothing else, so a job that is given more generations ends as
//!   if it had never stopped.

mod adaptive;
mod algorithm;
mod auto;
mod births;
mod chromosome;
mod classic;
mod elite;
mod finale;
mod health;
mod limits;
mod noise;
mod plan;
mod population;
mod random;
mod sheet;
mod space;
mod state;
mod task;
#[cfg(test)]
pub(crate) mod tests;

use genitor_proto::{Champion, Ending, Generation, JobSpec, Limits, Outcome, Sizes, Trial};

use self::algorithm::{Algorithm, Rules, Turn};
use self::finale::Finale;
use self::plan::{Plan, Stage};
use self::population::Population;
use self::sheet::Sheet;
use self::state::Validating;
pub(crate) use self::state::{Phase, State};
pub(crate) use self::task::{Purpose, Task, TaskId};

/// One training job.
#[derive(Debug)]
pub(crate) struct Evolution {
    plan: Plan,
    state: State,
    /// What has been recorded and not yet taken.
    records: Vec<Generation>,
    trials: Vec<Trial>,
}

impl Evolution {
    /// Starts a job whose spec has been checked.
    pub(crate) fn new(spec: &JobSpec) -> Self {
        let population = Population::new(&Plan::new(spec));
        let mut evolution = Self::restore(spec, State { population, ..State::default() });
        evolution.advance();
        evolution
    }

    /// Continues from a stored state. Every task with no outcome is offered again.
    pub(crate) fn restore(spec: &JobSpec, mut state: State) -> Self {
        let plan = Plan::new(spec);
        state.births.restore(&plan);
        state.other_games.get_or_insert(state.generations() * plan.validation.count as u64);
        let mut evolution = Self { plan, state, records: Vec::new(), trials: Vec::new() };
        evolution.offer_again();
        evolution
    }

    pub(crate) fn state(&self) -> &State {
        &self.state
    }

    /// Makes [`take_tasks`](Self::take_tasks) return every task that still has no outcome.
    pub(crate) fn offer_again(&mut self) {
        let State { births, validating, finale, .. } = &mut self.state;
        births.offer_again();
        validating.iter_mut().for_each(|waiting| waiting.sheet.offer_again());
        finale.iter_mut().for_each(Finale::offer_again);
    }

    /// Changes the limits. A job that has ended goes on if the new ones allow it.
    pub(crate) fn set_limits(&mut self, limits: Limits, out_of_time: bool) {
        let old = std::mem::replace(&mut self.plan.limits, limits);
        let ending = self.state.ending();
        let is_spent = limits.evaluations.is_some_and(|budget| {
            let room = u64::from(self.sizes().games) + self.rules().finale_games();
            self.state.evaluations() + room > budget
                || (ending == Ending::Evaluations && Some(budget) <= old.evaluations)
        });
        let ending = (self.reached_limit())
            .or(Some(ending).filter(|ending| *ending == Ending::Exhausted))
            .or(is_spent.then_some(Ending::Evaluations))
            .or(out_of_time.then_some(Ending::Time));
        match (ending, &mut self.state.finale) {
            (Some(ending), Some(finale)) => finale.set_ending(ending),
            _ => self.state.call_off_finale(&self.plan),
        }
        self.advance();
    }

    /// Ends the job at its latest generation, with a finale that takes at most half as long again.
    pub(crate) fn run_out_of_time(&mut self) {
        if self.phase() == Phase::Breeding {
            if self.state.generations() == 0 && self.cut_short() {
                self.record_generation();
            }
            self.begin_finale(Ending::Time);
        }
    }

    /// Lets a job that is [`Phase::Barren`] go on. Games that failed and have not been folded in
    /// are played again.
    pub(crate) fn go_on(&mut self) {
        let is_barren = self.phase() == Phase::Barren;
        let State { health, latest, births, population, .. } = &mut self.state;
        if let Some(latest) = latest.as_ref().filter(|_| is_barren) {
            health.excuse(latest);
            births.replay_failures();
            if !health.has_worked() {
                population.algorithm_mut(&self.plan).forget_failures(&self.plan);
            }
            self.advance();
        }
    }

    /// Takes one outcome. One that is already known, or no longer wanted, changes nothing.
    pub(crate) fn record(&mut self, id: TaskId, outcome: &Outcome) {
        let State { births, validating, finale, .. } = &mut self.state;
        let enter = |sheet: &mut Sheet| sheet.record(id.game, outcome);
        let is_news = match id.purpose {
            Purpose::Birth(number) => births.record(&self.plan, number, id.game, outcome),
            Purpose::Validation { generation } => validating
                .iter_mut()
                .find(|waiting| waiting.generation.number == generation)
                .is_some_and(|waiting| enter(&mut waiting.sheet)),
            purpose => finale.as_mut().and_then(|finale| finale.sheet(purpose)).is_some_and(enter),
        };
        if is_news {
            self.advance();
        }
    }

    /// Whether it has stopped before a long calculation, so as not to keep its caller waiting.
    pub(crate) fn is_behind(&self) -> bool {
        self.phase() == Phase::Breeding && self.algorithm().has_chore()
    }

    /// Does a few milliseconds of that.
    pub(crate) fn catch_up(&mut self) {
        if self.is_behind() {
            self.state.population.algorithm_mut(&self.plan).do_chore(&self.plan);
            self.advance();
        }
    }

    /// The tasks that have become playable since the last call, the most urgent first.
    pub(crate) fn take_tasks(&mut self) -> Vec<Task> {
        let (plan, mut tasks) = (&self.plan, Vec::new());
        let State { births, population, validating, finale, .. } = &mut self.state;
        if let Some(finale) = finale {
            finale.offer(plan, &mut tasks);
            return tasks;
        }
        for Validating { generation, sheet, .. } in validating {
            if generation.number <= plan.limits.generations {
                let purpose = Purpose::Validation { generation: generation.number };
                let weights = || generation.leader.clone();
                sheet.offer(plan, purpose, Stage::Validation, weights, &mut tasks);
            }
        }
        births.offer(plan, population.algorithm(plan), &mut tasks);
        tasks
    }

    /// The generations recorded since the last call.
    pub(crate) fn take_records(&mut self) -> Vec<Generation> {
        std::mem::take(&mut self.records)
    }

    /// The children of the generations recorded since the last call.
    pub(crate) fn take_trials(&mut self) -> Vec<Trial> {
        std::mem::take(&mut self.trials)
    }

    pub(crate) fn sizes(&self) -> Sizes {
        let sizes = self.rules().sizes;
        self.state.finale.as_ref().map_or(sizes, |finale| finale.resize(sizes))
    }

    /// The most games that its finale takes.
    pub(crate) fn finale_games(&self) -> u64 {
        self.rules().finale_games()
    }

    pub(crate) fn phase(&self) -> Phase {
        self.state.phase()
    }

    pub(crate) fn latest(&self) -> Option<&Generation> {
        self.state.latest.as_ref()
    }

    pub(crate) fn ending(&self) -> Ending {
        self.state.ending()
    }

    /// The winner of the finale or, before there is one, the best leader so far.
    pub(crate) fn champion(&self) -> Option<Champion> {
        self.state.champion(&self.plan)
    }

    /// The tasks folded in, which leaves out repeats and any played ahead of the latest generation.
    pub(crate) fn evaluations(&self) -> u64 {
        self.state.evaluations()
    }

    pub(crate) fn invalid(&self) -> u64 {
        self.state.invalid
    }

    fn algorithm(&self) -> &dyn Algorithm {
        self.state.population.algorithm(&self.plan)
    }

    fn rules(&self) -> Rules {
        self.algorithm().rules(&self.plan, self.plan.limits.evaluations)
    }

    /// Does everything that the outcomes so far allow, up to the algorithm's next chore.
    fn advance(&mut self) {
        while self.phase() == Phase::Breeding {
            self.breed();
            let progressed = match self.reached_limit() {
                Some(ending) => self.begin_finale(ending),
                None if self.record_generation() => true,
                None => !self.algorithm().has_chore() && (self.fold_birth() || self.run_dry()),
            };
            if !progressed {
                break;
            }
        }
        if let Some(finale) = &mut self.state.finale {
            finale.advance(&self.plan);
        }
    }

    fn reached_limit(&self) -> Option<Ending> {
        limits::reached(&self.plan, &self.rules(), self.latest()?)
    }

    fn begin_finale(&mut self, ending: Ending) -> bool {
        let (plan, spent) = (&self.plan, self.evaluations());
        // A job that ends early gets a finale in proportion to what it has spent.
        let budget = plan.limits.evaluations.filter(|_| ending == Ending::Evaluations);
        let rules = self.algorithm().rules(plan, budget.or(Some(spent)));
        let rules = if ending == Ending::Time { rules.hurried(spent / 2) } else { rules };
        let start_score = self.algorithm().start_score();
        let State { latest, elite, finale, health, .. } = &mut self.state;
        let Some(last) = latest.as_ref().filter(|last| health.allows_finale(last)) else {
            return false;
        };
        let begun = if rules.is_exact() {
            Finale::exact(plan, last, elite, start_score)
        } else {
            Finale::new(plan, &rules, last, elite)
        };
        finale.insert(begun).set_ending(ending);
        true
    }

    fn record_generation(&mut self) -> bool {
        if !self.state.validating.first().is_some_and(|waiting| waiting.sheet.is_complete()) {
            return false;
        }
        let (rules, state) = (self.rules(), &mut self.state);
        let Validating { mut generation, sheet, trials } = state.validating.remove(0);
        if sheet.games() > 0 {
            generation.validation = Some(sheet.score());
        }
        state.invalid += u64::from(generation.invalid);
        state.health.see_generation(&generation, rules.most_barren);
        state.elite.consider(&self.plan, state.latest.as_ref(), &generation);
        state.latest = Some(generation.clone());
        self.records.push(generation);
        self.trials.extend(trials);
        true
    }

    fn fold_birth(&mut self) -> bool {
        let (rules, plan, state) = (self.rules(), &self.plan, &mut self.state);
        state.births.screen(plan, &rules);
        if state.validating.len() >= rules.most_validating {
            return false;
        }
        let Some(child) = state.births.take_next(plan) else { return false };
        let (generation, is_broken) = (state.generations() + 1, state.health.see_child(&child));
        let algorithm = state.population.algorithm_mut(plan);
        state.trials.push(child.trial(generation, algorithm.weights(plan, &child)));
        algorithm.fold(plan, child).into_iter().for_each(|generation| self.validate(generation));
        if is_broken {
            self.cut_short();
        }
        true
    }

    /// Ends a job that has no children in play and can breed no more.
    fn run_dry(&mut self) -> bool {
        if self.state.births.in_play() > 0 || !self.state.validating.is_empty() {
            return false;
        }
        let is_exhausted = self.algorithm().is_exhausted();
        let ending = if is_exhausted { Ending::Exhausted } else { Ending::Evaluations };
        self.cut_short() || self.begin_finale(ending)
    }

    fn cut_short(&mut self) -> bool {
        let generation = self.state.population.algorithm_mut(&self.plan).cut_short(&self.plan);
        generation.map(|generation| self.validate(generation)).is_some()
    }

    fn validate(&mut self, mut generation: Generation) {
        let (rules, state) = (self.rules(), &mut self.state);
        let mut games = u64::from(rules.sizes.validation_games);
        if rules.generation_games.is_none() {
            games = games.min(state.games_left(&self.plan, rules.finale_games()));
        }
        state.other_games = Some(state.other_games() + games);
        generation.evaluations = state.births.games_folded() + state.other_games();
        let (sheet, trials) = (Sheet::new(games as usize), std::mem::take(&mut state.trials));
        state.validating.push(Validating { generation, sheet, trials });
    }

    fn breed(&mut self) {
        let (rules, plan, state) = (self.rules(), &self.plan, &mut self.state);
        loop {
            let (birth, in_play) = (state.births.born(), state.births.in_play());
            let turn =
                Turn { birth, in_play, games_left: state.games_left(plan, rules.finale_games()) };
            match state.population.algorithm_mut(plan).breed(plan, turn) {
                Some(child) => state.births.add(&rules, child),
                None => break,
            }
        }
    }
}
