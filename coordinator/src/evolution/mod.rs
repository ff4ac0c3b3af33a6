//! The genetic algorithm, as a state machine with no sockets, clock or disk.
//!
//! [`Evolution`] offers tasks and takes their outcomes, in any order and any number of times. What
//! it breeds depends on the job's spec alone:
//!
//! - Births are numbered. Child `i` is bred when exactly the children up to `i - window` have been
//!   folded into the population, from a generator derived from the seed and `i` ([`births`]).
//! - Children of one generation play the same instances, and each generation gets fresh ones
//!   ([`plan`]).
//! - Each generation names a leader, which plays the validation instances. That never feeds back
//!   into breeding, so it runs beside the next generation.
//! - When a limit is reached, the best leaders play off, and the winner plays the test instances
//!   ([`finale`]). The finale changes nothing else, so a job that is extended afterwards ends as
//!   if it had never stopped.
//!
//! [`State`] is the whole of it, outcomes still waiting their turn included, and is stored as it
//! stands: its field numbers are part of the store's format.

mod adaptive;
mod births;
mod chromosome;
mod classic;
mod finale;
mod mutation;
mod noise;
mod plan;
mod population;
mod random;
mod shape;
mod sheet;
mod space;
#[cfg(test)]
pub(crate) mod tests;

use std::sync::Arc;

use genitor_proto::{
    Champion, Ending, Generation, Instance, JobSpec, Limits, Outcome, Sizes, Trial,
};

use self::births::Births;
use self::finale::{Elite, Finale};
use self::plan::{Plan, Stage};
use self::population::Population;
use self::sheet::Sheet;

/// Breeding waits while this many generations await their validation.
const MOST_VALIDATING: usize = 4;

/// Whose games a task belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Birth(u64),
    Validation { generation: u64 },
    Playoff { generation: u64, finalist: usize },
    Test { generation: u64 },
    Survey,
}

/// Names a task within its job. The same id always means the same weights and instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TaskId {
    pub(crate) purpose: Purpose,
    pub(crate) game: usize,
}

/// One chromosome on one instance.
#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub(crate) id: TaskId,
    pub(crate) weights: Arc<[f64]>,
    pub(crate) instance: Instance,
}

/// Where a job stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Breeding,
    Playoff,
    Test,
    Finished,
    /// A whole generation had no finite fitness, so there is nothing to select.
    Barren,
}

/// Everything that a job has learnt.
#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct State {
    #[prost(message, required, tag = "1")]
    births: Births,
    #[prost(message, required, tag = "2")]
    population: Population,
    /// Generations that have been bred but not yet recorded, oldest first.
    #[prost(message, repeated, tag = "3")]
    validating: Vec<Validating>,
    /// The last generation recorded.
    #[prost(message, optional, tag = "4")]
    latest: Option<Generation>,
    #[prost(message, required, tag = "5")]
    elite: Elite,
    #[prost(message, optional, tag = "6")]
    finale: Option<Finale>,
    /// Children with no finite fitness, over all recorded generations.
    #[prost(uint64, tag = "7")]
    invalid: u64,
    /// The children folded into the generation that is being bred.
    #[prost(message, repeated, tag = "8")]
    trials: Vec<Trial>,
}

#[derive(Clone, PartialEq, prost::Message)]
struct Validating {
    #[prost(message, required, tag = "1")]
    generation: Generation,
    #[prost(message, required, tag = "2")]
    sheet: Sheet,
    #[prost(message, repeated, tag = "3")]
    trials: Vec<Trial>,
}

/// One training job.
#[derive(Debug)]
pub(crate) struct Evolution {
    plan: Plan,
    limits: Limits,
    state: State,
    /// Recorded generations that have not been taken yet.
    records: Vec<Generation>,
    trials: Vec<Trial>,
}

impl Evolution {
    /// Starts a job whose spec has been checked.
    pub(crate) fn new(spec: &JobSpec) -> Self {
        let population = Population::new(&Plan::new(spec));
        let mut evolution = Self::restore(spec, State { population, ..State::default() });
        evolution.breed();
        evolution
    }

    /// Continues from a stored state. Every task with no outcome is offered again.
    pub(crate) fn restore(spec: &JobSpec, state: State) -> Self {
        let limits = spec.limits.unwrap_or_default();
        let mut evolution =
            Self { plan: Plan::new(spec), limits, state, records: Vec::new(), trials: Vec::new() };
        evolution.offer_again();
        evolution
    }

    pub(crate) fn state(&self) -> &State {
        &self.state
    }

    /// Makes [`take_tasks`](Self::take_tasks) return every task that still has no outcome.
    pub(crate) fn offer_again(&mut self) {
        let State { births, validating, finale, .. } = &mut self.state;
        let validation = validating.iter_mut().map(|waiting| &mut waiting.sheet);
        let finale = finale.iter_mut().flat_map(Finale::sheets);
        births.sheets().chain(validation).chain(finale).for_each(Sheet::offer_again);
    }

    /// Changes the limits. A job that has ended goes on if the new ones allow it.
    pub(crate) fn set_limits(&mut self, limits: Limits, out_of_time: bool) {
        self.limits = limits;
        match (self.reached_limit().or(out_of_time.then_some(Ending::Time)), &mut self.state.finale)
        {
            (Some(ending), Some(finale)) => finale.set_ending(ending),
            (_, finale) => *finale = None,
        }
        self.advance();
    }

    /// Ends the job at its latest generation, as if that had been the limit.
    pub(crate) fn run_out_of_time(&mut self) {
        if self.phase() == Phase::Breeding {
            self.begin_finale(Ending::Time);
        }
    }

    /// Takes one outcome. One that is already known, or no longer wanted, changes nothing.
    pub(crate) fn record(&mut self, id: TaskId, outcome: &Outcome) {
        let State { births, validating, finale, .. } = &mut self.state;
        let sheet = match id.purpose {
            Purpose::Birth(number) => births.sheet(number),
            Purpose::Validation { generation } => validating
                .iter_mut()
                .find(|waiting| waiting.generation.number == generation)
                .map(|waiting| &mut waiting.sheet),
            purpose => finale.as_mut().and_then(|finale| finale.sheet(purpose)),
        };
        if sheet.is_some_and(|sheet| sheet.record(id.game, outcome)) {
            self.advance();
        }
    }

    /// The tasks that have become playable since the last call, the most urgent first.
    pub(crate) fn take_tasks(&mut self) -> Vec<Task> {
        let mut tasks = Vec::new();
        let (plan, last) = (&self.plan, self.limits.generations);
        if let Some(finale) = &mut self.state.finale {
            finale.offer(plan, &mut tasks);
        } else {
            for Validating { generation, sheet, .. } in &mut self.state.validating {
                if generation.number <= last {
                    let purpose = Purpose::Validation { generation: generation.number };
                    let weights = || generation.leader.clone();
                    sheet.offer(plan, purpose, Stage::Validation, weights, &mut tasks);
                }
            }
            self.state.births.offer(plan, last, &mut tasks);
        }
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

    /// Whether it has stopped short of all that it can do, so as not to keep its caller waiting.
    pub(crate) fn is_behind(&self) -> bool {
        false
    }

    /// Does a few milliseconds more of that.
    pub(crate) fn catch_up(&mut self) {
        self.advance();
    }

    pub(crate) fn sizes(&self) -> Sizes {
        let plan = &self.plan;
        Sizes {
            population: plan.population as u32,
            window: plan.window as u32,
            games: plan.training_games() as u32,
            validation_games: plan.games(Stage::Validation) as u32,
            playoff_games: plan.games(Stage::Playoff) as u32,
            test_games: plan.games(Stage::Test) as u32,
            noisy: None,
        }
    }

    /// Lets a job that is [`Phase::Barren`] go on.
    pub(crate) fn go_on(&mut self) {
        self.advance();
    }

    pub(crate) fn phase(&self) -> Phase {
        match (&self.state.finale, &self.state.latest) {
            (Some(finale), _) => finale.phase(),
            (None, Some(latest)) if latest.best.is_nan() => Phase::Barren,
            (None, _) => Phase::Breeding,
        }
    }

    pub(crate) fn latest(&self) -> Option<&Generation> {
        self.state.latest.as_ref()
    }

    pub(crate) fn ending(&self) -> Ending {
        self.state.finale.as_ref().map_or(Ending::Unspecified, Finale::ending)
    }

    /// The winner of the finale or, before there is one, the best leader so far.
    pub(crate) fn champion(&self) -> Option<Champion> {
        let winner = self.state.finale.as_ref().and_then(|finale| finale.champion(&self.plan));
        winner.or_else(|| self.state.elite.best().cloned())
    }

    /// The tasks folded in, which leaves out repeats and any played ahead of the latest generation.
    pub(crate) fn evaluations(&self) -> u64 {
        let finale = self.state.finale.as_ref().map_or(0, Finale::evaluations);
        self.latest().map_or(0, |latest| latest.evaluations) + finale
    }

    pub(crate) fn invalid(&self) -> u64 {
        self.state.invalid
    }

    /// Does everything that the outcomes so far allow.
    fn advance(&mut self) {
        while self.phase() == Phase::Breeding {
            if let Some(ending) = self.reached_limit() {
                self.begin_finale(ending);
            } else if !self.record_generation() && !self.fold_birth() {
                break;
            }
        }
        if let Some(finale) = &mut self.state.finale {
            finale.advance(&self.plan);
        }
    }

    fn reached_limit(&self) -> Option<Ending> {
        let latest = self.latest()?;
        let validation = self.plan.merit(latest.validation.unwrap_or_default().mean);
        if self.limits.target.is_some_and(|target| validation >= self.plan.merit(target)) {
            Some(Ending::Target)
        } else if latest.diversity < self.limits.convergence {
            Some(Ending::Converged)
        } else {
            (latest.number >= self.limits.generations).then_some(Ending::Generations)
        }
    }

    fn begin_finale(&mut self, ending: Ending) {
        let State { latest, elite, finale, .. } = &mut self.state;
        *finale = latest.as_ref().map(|latest| Finale::new(&self.plan, ending, latest, elite));
    }

    fn record_generation(&mut self) -> bool {
        let state = &mut self.state;
        if !state.validating.first().is_some_and(|waiting| waiting.sheet.is_complete()) {
            return false;
        }
        let Validating { mut generation, sheet, trials } = state.validating.remove(0);
        self.trials.extend(trials);
        generation.validation = Some(sheet.score());
        state.invalid += u64::from(generation.invalid);
        state.elite.consider(&self.plan, &generation);
        state.latest = Some(generation.clone());
        self.records.push(generation);
        true
    }

    fn fold_birth(&mut self) -> bool {
        let (plan, state) = (&self.plan, &mut self.state);
        state.births.screen(plan);
        if state.validating.len() >= MOST_VALIDATING {
            return false;
        }
        let Some(child) = state.births.take_next() else { return false };
        state.trials.push(child.trial(plan, state.births.born() - state.births.in_play() as u64));
        if let Some(mut generation) = state.population.fold(plan, child) {
            let games = plan.games(Stage::Validation);
            generation.evaluations = state.births.games_folded() + generation.number * games as u64;
            state.validating.push(Validating {
                generation,
                sheet: Sheet::new(games),
                trials: std::mem::take(&mut state.trials),
            });
        }
        self.breed();
        true
    }

    fn breed(&mut self) {
        let State { births, population, .. } = &mut self.state;
        while let Some(child) = population.breed(&self.plan, births.born(), births.in_play()) {
            births.add(&self.plan, child);
        }
    }
}
