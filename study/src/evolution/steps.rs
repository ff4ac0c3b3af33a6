//! The steps from one outcome to the next tasks: fold, validate, record, breed, and end.

use genitor_proto::{Ending, Generation};

use super::state::{State, Validating};
use super::{Evolution, Sheet, Turn};
use crate::{Phase, Study};

impl Evolution {
    /// Advances now, unless that takes long.
    pub(super) fn advance_soon(&mut self) {
        self.is_due = true;
        if !self.is_large {
            self.advance();
        }
    }

    /// Does everything that the outcomes so far allow, up to the optimiser's next chore.
    pub(super) fn advance(&mut self) {
        self.is_due = false;
        while self.phase() == Phase::Breeding {
            self.breed();
            let progressed = match self.reached_limit() {
                Some(ending) => self.begin_finale(ending),
                None if self.record_generation() => true,
                None => !self.optimiser.has_chore() && (self.fold_birth() || self.run_dry()),
            };
            if !progressed {
                break;
            }
            self.plan.arrays.sweep(|| self.save());
        }
    }

    /// The limit that the job has reached with its latest generation, apart from that on time.
    pub(super) fn reached_limit(&self) -> Option<Ending> {
        let latest = self.state.latest.as_ref()?;
        let plan = &self.plan;
        let rules = self.rules();
        let limits = &plan.limits;
        let validation = plan.merit(latest.validation.map_or(f64::NAN, |score| score.mean));
        // Generations that can be cut short run until the budget has no room for another child.
        let needed = rules.generation_games.map(|games| {
            latest.evaluations
                + games
                + u64::from(rules.sizes.validation_games)
                + rules.finale_games()
        });
        let is_believed = latest.number > self.state.disbelieved;
        if is_believed && limits.target.is_some_and(|target| validation >= plan.merit(target)) {
            Some(Ending::Target)
        } else if is_believed && latest.diversity < limits.convergence {
            Some(Ending::Converged)
        } else if latest.number >= limits.generations {
            Some(Ending::Generations)
        } else {
            let is_spent =
                limits.evaluations.zip(needed).is_some_and(|(budget, needed)| needed > budget);
            is_spent.then_some(Ending::Evaluations)
        }
    }

    pub(super) fn begin_finale(&mut self, ending: Ending) -> bool {
        let plan = &self.plan;
        let spent = self.evaluations();
        // A job that ends early gets a finale in proportion to what it has spent.
        let budget = plan.limits.evaluations.filter(|_| ending == Ending::Evaluations);
        let rules = self.optimiser.rules(plan, budget.or(Some(spent)));
        let rules = if ending == Ending::Time { rules.hurried(spent / 2) } else { rules };
        let State { latest, health, .. } = &mut self.state;
        let Some(last) = latest.as_ref().filter(|last| health.allows_finale(last)) else {
            return false;
        };
        self.finale.begin(plan, &rules, last, self.optimiser.start_score());
        self.finale.set_ending(ending);
        true
    }

    /// Calls off a finale that has found noise, and goes on as a noisy job as far as the limits allow.
    pub(super) fn go_on_with_noise(&mut self) {
        self.optimiser.assume_noise(&self.plan);
        self.state.disbelieved = self.state.generations();
        self.state.charge(&self.plan, self.finale.evaluations());
        self.finale.call_off();
        self.ask_again();
        self.advance_soon();
    }

    pub(super) fn record_generation(&mut self) -> bool {
        if !self.state.validating.first().is_some_and(|waiting| waiting.sheet.is_complete()) {
            return false;
        }
        let rules = self.rules();
        let state = &mut self.state;
        let Validating { mut generation, sheet, trials, evidence, disasters, contenders } =
            state.validating.remove(0);
        if sheet.games() > 0 {
            generation.validation = Some(sheet.score());
        }
        state.invalid += u64::from(generation.invalid);
        state.health.see_generation(&generation, &rules);
        self.finale.consider(&self.plan, state.latest.as_ref(), &generation, evidence);
        self.finale.shortlist(contenders);
        state.disasters = disasters;
        self.records.push(self.on_record(&generation));
        self.state.latest = Some(generation);
        self.trials.extend(trials);
        true
    }

    fn fold_birth(&mut self) -> bool {
        let rules = self.rules();
        let Self { plan, state, optimiser, .. } = self;
        state.births.screen(plan, &rules);
        if state.validating.len() >= rules.most_validating {
            return false;
        }
        let Some(child) = state.births.take_next(plan) else { return false };
        let generation = state.generations() + 1;
        let is_broken = state.health.see_child(&child, &rules);
        // The start may be far worse than anything that the search now plays. A match has no disasters.
        let is_apart = (plan.start.as_ref() == Some(&child.point) && child.sheet.draw().is_none())
            || optimiser.ranges_widely();
        if !is_apart && !plan.has_matches {
            child.sheet.scores().iter().for_each(|score| state.watch.see(plan.loss(*score)));
        }
        let weights = optimiser.weights(plan, &child);
        if let Some(ties) = &mut state.ties {
            ties.see(&child, &weights, optimiser.first_game(plan, &child));
        }
        let weights = plan.arrays.on_record(plan.space.genes(), &weights, child.sheet.draw());
        // What a person has told is on record at once.
        let trials = if plan.is_told { &mut self.trials } else { &mut state.trials };
        trials.push(child.trial(generation, optimiser.cohort(&child), weights));
        optimiser.fold(plan, child).into_iter().for_each(|generation| self.validate(generation));
        if is_broken {
            self.cut_short();
        }
        true
    }

    /// Ends a job that has no children in play and can breed no more.
    fn run_dry(&mut self) -> bool {
        let rules = self.rules();
        let Self { plan, state, .. } = self;
        let has_room = state.games_left(plan, rules.finale_games()) >= rules.sizes.games.into();
        let awaits_request = plan.is_told && !state.is_requested && has_room;
        if state.births.in_play() > 0 || !state.validating.is_empty() || awaits_request {
            return false;
        }
        let is_exhausted = self.optimiser.is_exhausted();
        let ending = if is_exhausted { Ending::Exhausted } else { Ending::Evaluations };
        self.cut_short() || self.begin_finale(ending)
    }

    pub(super) fn cut_short(&mut self) -> bool {
        let generation = self.optimiser.cut_short(&self.plan);
        generation.map(|generation| self.validate(generation)).is_some()
    }

    fn validate(&mut self, mut generation: Generation) {
        let rules = self.rules();
        let state = &mut self.state;
        let mut games = u64::from(rules.sizes.validation_games);
        if rules.generation_games.is_none() {
            games = games.min(state.games_left(&self.plan, rules.finale_games()));
        }
        state.other_games = Some(state.other_games() + games);
        generation.evaluations = state.births.games_folded + state.other_games();
        let sheet = Sheet::new(games as usize);
        let trials = std::mem::take(&mut state.trials);
        let evidence = self.optimiser.evidence();
        let disasters = state.watch.disasters(&self.plan);
        let contenders = self.optimiser.contenders(&self.plan);
        state.validating.push(Validating {
            generation,
            sheet,
            trials,
            evidence,
            disasters,
            contenders,
        });
    }

    fn breed(&mut self) {
        let rules = self.rules();
        let Self { plan, state, optimiser, .. } = self;
        while !plan.is_told || state.is_requested {
            let turn = Turn {
                birth: state.births.born(),
                // Whoever asks decides how many are in play.
                in_play: if plan.is_told { 0 } else { state.births.in_play() },
                games_left: state.games_left(plan, rules.finale_games()),
            };
            let Some(child) = optimiser.breed(plan, turn) else { break };
            state.births.add(&rules, child);
            state.is_requested = false;
        }
    }
}
