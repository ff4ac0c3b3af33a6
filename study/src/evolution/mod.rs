//! The study that trains one champion.
//!
//! What it breeds depends on the job's spec alone or, in arrival order, on that and the order in
//! which children finish:
//!
//! - Births are numbered, and each has a generator derived from the seed and its number. A child is
//!   bred when one is folded into the population, so that a window of them is in play ([`births`]).
//! - An [`Optimiser`] breeds and folds. It also sets the [`Rules`] for everything below, which does
//!   not know one from another.
//! - Each generation names a leader, which plays the validation instances. That never feeds back
//!   into breeding, so it runs beside the next generation.
//! - When a limit is reached, a [`Finale`] confirms the champion and tests it.

mod births;
mod chromosome;
mod disasters;
mod evidence;
mod finale;
mod goals;
mod health;
mod heritage;
mod noise;
mod optimiser;
mod plan;
mod rules;
mod sheet;
mod shelf;
mod space;
mod state;
mod steps;
mod stored;
mod ties;

use genitor_datasets::Arrays;
use genitor_proto::{Ending, Generation, JobStatus, Limits, Outcome, Trial};

pub(crate) use self::chromosome::{
    Chromosome, pass_over_failed_games, summarise, summarise_search,
};
pub(crate) use self::evidence::{Evidence, is_beyond_chance};
pub(crate) use self::finale::{Entry, Finale, Finalist};
pub(crate) use self::goals::Goals;
pub(crate) use self::noise::{agreement, rank_weights};
pub(crate) use self::optimiser::{Optimiser, Turn};
pub(crate) use self::plan::{Games, Plan, Stage};
pub(crate) use self::rules::Rules;
pub(crate) use self::sheet::Sheet;
use self::shelf::Shelf;
pub(crate) use self::space::{Axis, Space, reflect};
use self::state::{State, Validating};
pub(crate) use self::stored::open;
use self::ties::Ties;
use crate::{Phase, Purpose, Study, Task, TaskId};

/// From this many genes on, folding and breeding count as long calculations: one Cholesky
/// factorisation is then 350,000 multiplications, which outweighs a change of thread.
const MANY_GENES: usize = 128;

/// The same for a window of this many weights, which is bred or folded all at once.
const MANY_WEIGHTS: usize = 100_000;

#[derive(Debug)]
struct Evolution {
    plan: Plan,
    state: State,
    optimiser: Box<dyn Optimiser>,
    finale: Box<dyn Finale>,
    /// Whether [`advance`](Self::advance) is left to [`Study::catch_up`], and whether it is due.
    is_large: bool,
    is_due: bool,
    /// What has been recorded and not yet taken.
    records: Vec<Generation>,
    trials: Vec<Trial>,
}

impl Study for Evolution {
    fn ask(&mut self) -> Vec<Task> {
        let plan = &self.plan;
        let mut tasks = Vec::new();
        if self.finale.phase().is_some() {
            self.finale.ask(plan, &mut tasks);
            return tasks;
        }
        for Validating { generation, sheet, .. } in &mut self.state.validating {
            if generation.number <= plan.limits.generations {
                let purpose = Purpose::Validation { generation: generation.number };
                let weights = || generation.leader.clone();
                sheet.offer(plan, purpose, Stage::Validation, weights, &mut tasks);
            }
        }
        self.state.births.offer(plan, &*self.optimiser, &mut tasks);
        tasks
    }

    fn ask_again(&mut self) {
        self.state.births.offer_again();
        self.state.validating.iter_mut().for_each(|waiting| waiting.sheet.offer_again());
        self.finale.ask_again();
    }

    fn request(&mut self) {
        self.state.is_requested = true;
        self.advance_soon();
    }

    fn tell(&mut self, id: TaskId, outcome: &Outcome) {
        let State { births, validating, .. } = &mut self.state;
        let is_news = match id.purpose {
            Purpose::Birth(number) => births.record(&self.plan, number, id.game, outcome),
            Purpose::Validation { generation } => validating
                .iter_mut()
                .find(|waiting| waiting.generation.number == generation)
                .is_some_and(|waiting| waiting.sheet.record(id.game, outcome)),
            _ => {
                self.finale.tell(&self.plan, id, outcome);
                if self.finale.has_found_noise(&self.plan) {
                    self.go_on_with_noise();
                }
                false
            }
        };
        if is_news {
            self.advance_soon();
        }
    }

    fn is_behind(&self) -> bool {
        self.phase() == Phase::Breeding && (self.is_due || self.optimiser.has_chore())
    }

    fn catch_up(&mut self) {
        if self.is_behind() {
            if self.optimiser.has_chore() {
                self.optimiser.do_chore(&self.plan);
            }
            self.advance();
        }
    }

    fn phase(&self) -> Phase {
        let State { latest, health, .. } = &self.state;
        let is_barren = latest.as_ref().is_some_and(|latest| health.stops(latest));
        self.finale.phase().unwrap_or(if is_barren { Phase::Barren } else { Phase::Breeding })
    }

    fn status(&self) -> JobStatus {
        let detail = if self.phase() == Phase::Finale { self.finale.activity() } else { "" };
        let latest = self.state.latest.as_ref();
        let has_only_failed =
            !self.state.health.has_worked && latest.is_some_and(|latest| latest.best.is_nan());
        let champion = self.finale.champion(&self.plan, latest).filter(|_| !has_only_failed);
        let challenger =
            champion.iter().flat_map(|one| &one.challenger).flat_map(|one| &one.weights);
        let starts = self.plan.space.arrays().flat_map(|(_, gene)| &gene.start);
        let shown = champion.iter().flat_map(|one| &one.weights).chain(challenger).chain(starts);
        JobStatus {
            arrays: self.plan.arrays.summaries(shown),
            detail: detail.to_owned(),
            ending: self.finale.ending().into(),
            latest: latest.map(|latest| self.on_record(latest)),
            champion,
            disasters: self.state.disasters,
            evaluations: self.evaluations(),
            invalid: self.state.invalid,
            never_differs: self.state.ties.as_ref().is_some_and(Ties::are_all),
            sizes: Some(self.finale.resize(&self.plan, self.rules().sizes)),
            ..JobStatus::default()
        }
    }

    fn finale_games(&self) -> u64 {
        self.rules().finale_games()
    }

    fn take_generations(&mut self) -> Vec<Generation> {
        std::mem::take(&mut self.records)
    }

    fn take_trials(&mut self) -> Vec<Trial> {
        std::mem::take(&mut self.trials)
    }

    fn set_limits(&mut self, limits: Limits, out_of_time: bool) {
        let old = std::mem::replace(&mut self.plan.limits, limits);
        let ending = self.finale.ending();
        let is_spent = limits.evaluations.is_some_and(|budget| {
            let room = u64::from(self.rules().sizes.games) + self.finale_games();
            self.evaluations() + room > budget
                || (ending == Ending::Evaluations && Some(budget) <= old.evaluations)
        });
        let ending = (self.reached_limit())
            .or(Some(ending).filter(|ending| *ending == Ending::Exhausted))
            .or(is_spent.then_some(Ending::Evaluations))
            .or(out_of_time.then_some(Ending::Time));
        if let Some(ending) = ending {
            self.finale.set_ending(ending);
        } else {
            self.state.charge(&self.plan, self.finale.evaluations());
            self.finale.call_off();
        }
        self.advance_soon();
    }

    fn run_out_of_time(&mut self) {
        if self.phase() == Phase::Breeding {
            if self.state.generations() == 0 && self.cut_short() {
                self.record_generation();
            }
            self.begin_finale(Ending::Time);
        }
    }

    fn go_on(&mut self) {
        let is_barren = self.phase() == Phase::Barren;
        let State { health, latest, births, .. } = &mut self.state;
        if let Some(latest) = latest.as_ref().filter(|_| is_barren) {
            health.excuse(latest);
            births.replay_failures();
            if !health.has_worked {
                self.optimiser.forget_failures(&self.plan);
            }
            self.advance_soon();
        }
    }

    fn save(&self) -> Vec<u8> {
        stored::save(self)
    }

    fn arrays(&self) -> Arrays {
        self.plan.arrays.all()
    }
}

impl Evolution {
    fn new(
        plan: Plan,
        mut state: State,
        optimiser: Box<dyn Optimiser>,
        finale: Box<dyn Finale>,
    ) -> Self {
        state.births.restore(&plan);
        state.other_games.get_or_insert(state.generations() * plan.validation.count as u64);
        let genes = plan.space.axes().len();
        let window = optimiser.rules(&plan, plan.limits.evaluations).sizes.window as usize;
        let is_large = genes >= MANY_GENES
            || (genes + plan.space.numbers_in_arrays()) * window >= MANY_WEIGHTS;
        let mut evolution = Self {
            plan,
            state,
            optimiser,
            finale,
            is_large,
            // It may have been saved while it was behind.
            is_due: true,
            records: Vec::new(),
            trials: Vec::new(),
        };
        evolution.ask_again();
        evolution
    }

    /// A generation as others see it, who do not have its arrays.
    fn on_record(&self, generation: &Generation) -> Generation {
        let Plan { arrays, space, .. } = &self.plan;
        let [leader, fittest] = [&generation.leader, &generation.fittest]
            .map(|weights| arrays.on_record(space.genes(), weights, None));
        Generation { leader, fittest, ..generation.clone() }
    }

    /// The tasks folded in, which leaves out repeats and any played ahead of the latest generation.
    fn evaluations(&self) -> u64 {
        let bred = self.state.latest.as_ref().map_or(0, |latest| latest.evaluations);
        bred + self.finale.evaluations()
    }

    fn rules(&self) -> Rules {
        self.optimiser.rules(&self.plan, self.plan.limits.evaluations)
    }
}
