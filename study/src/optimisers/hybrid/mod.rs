//! The `hybrid` preset: [mirrored pairs](super::mirrored) under noise, and CMA-ES where there is no
//! noise or it fades. Its champion is chosen by a [`Challenge`].
//!
//! The `bayesian` preset is the same after a [model-based search](super::model_based). In `pareto` that
//! search runs to the end, and a [`Confirmation`] follows it.
//!
//! | part | its job |
//! | --- | --- |
//! | [`engine`] | the search that is running; [`fading`] says when the other takes over |
//! | [`audit`] | whether there is noise, by playing children again |
//! | [`duels`] | the leader against the job's start |
//! | [`scouts`] | weights that work, while none has |
//! | [`sizing`] | the population, window and finale that a budget allows |

mod audit;
mod engine;
mod fading;
mod scouts;
mod sizing;
#[cfg(test)]
mod tests;

use genitor_proto::{Generation, Member, Sizes};

use self::audit::Audit;
use self::engine::Engine;
use self::scouts::Scouts;
pub(super) use self::sizing::Sizing;
use super::duels::Duels;
use super::lineup::{Cohort, Lineup, Role};
use crate::challenge::Challenge;
use crate::confirmation::Confirmation;
use crate::evolution::{
    Chromosome, Evidence, Optimiser, Plan, Rules, Turn, open, pass_over_failed_games,
    summarise_search,
};
use crate::presets::Preset;

pub(crate) const PRESET: Preset = Preset {
    name: "hybrid",
    about: "Mirrored pairs under noise and CMA-ES without, with a start that stands until beaten",
    mutation: Some(1e-9..=1.0),
    given_sizes: None,
    open: open::<Hybrid, Challenge>,
};

pub(crate) const BAYESIAN: Preset = Preset {
    name: "bayesian",
    about: "Bayesian optimisation for few evaluations, and then `hybrid` as the budget allows",
    ..PRESET
};

pub(crate) const PARETO: Preset = Preset {
    name: "pareto",
    about: "A steady-state GA that models guide, for limits and for several objectives",
    open: open::<Hybrid, Confirmation>,
    ..PRESET
};

#[derive(Clone, PartialEq, prost::Message)]
struct Hybrid {
    #[prost(message, optional, tag = "1")]
    engine: Option<Engine>,
    #[prost(message, required, tag = "2")]
    lineup: Lineup,
    #[prost(message, required, tag = "3")]
    audit: Audit,
    #[prost(message, required, tag = "4")]
    duels: Duels,
    #[prost(message, required, tag = "5")]
    scouts: Scouts,
    /// The children folded into this generation so far, best first. Their points are their weights.
    #[prost(message, repeated, tag = "6")]
    members: Vec<Chromosome>,
    #[prost(uint64, tag = "7")]
    generations: u64,
    /// Without noise: the score of the job's start.
    #[prost(double, optional, tag = "8")]
    start_score: Option<f64>,
    /// The start's latest duel in this generation, which is no member of it unless nothing else is.
    #[prost(message, optional, tag = "9")]
    aside: Option<Chromosome>,
}

impl Hybrid {
    fn engine(&self) -> &Engine {
        self.engine.as_ref().expect("an optimiser is begun before it is used")
    }

    fn engine_mut(&mut self) -> &mut Engine {
        self.engine.as_mut().expect("an optimiser is begun before it is used")
    }

    fn sizing<'a>(&self, plan: &'a Plan) -> Sizing<'a> {
        Sizing::new(plan, self.lineup.games_spent)
    }

    /// Lets another search take over. The children in play no longer teach anything.
    fn change_to(&mut self, engine: Engine) {
        self.engine = Some(engine);
        self.lineup.retire();
    }

    fn next_cohort(&mut self, plan: &Plan, turn: Turn, sizes: Sizes) -> Option<Cohort> {
        let sizing = self.sizing(plan);
        if let Some(weights) = self.scouts.next(plan) {
            return Some(Cohort::new(Role::Scout, vec![weights]));
        }
        let children_left = turn.games_left / u64::from(sizes.games);
        let engine = self.engine.as_mut()?;
        if !engine.is_noisy() {
            if let Some(weights) = self.audit.take() {
                return Some(Cohort::new(Role::Repeat, vec![weights]));
            }
        } else if children_left >= 2 && self.duels.is_due(plan, sizes, self.lineup.games_given) {
            let players = [engine.outline(plan, sizing).leader, plan.start.clone()?];
            if players[0] != players[1] {
                self.duels.begin(self.lineup.games_given);
                return Some(Cohort::new(Role::Duel, players.into()));
            }
        }
        let cohort = engine.next_cohort(plan, sizing, turn, children_left)?;
        if !engine.is_noisy() {
            self.audit.see_birth(plan, cohort.next_player());
        }
        Some(cohort)
    }

    /// Takes in a child while there seems to be no noise.
    fn audit(&mut self, plan: &Plan, child: &Chromosome, role: Role) {
        if self.start_score.is_none() && plan.start.as_ref() == Some(&child.point) {
            self.start_score = Some(child.fitness);
        }
        if matches!(role, Role::Scout | Role::Retired) && child.fitness.is_finite() {
            self.engine_mut().remember(plan, child);
        }
        if self.audit.finds_noise(plan, child, role == Role::Repeat) {
            self.assume_noise(plan);
        }
    }

    fn close_generation(&mut self, plan: &Plan) -> Generation {
        let mut ranked = std::mem::take(&mut self.members);
        let is_noisy = self.engine().is_noisy();
        let passed_over = if is_noisy { pass_over_failed_games(plan, &mut ranked) } else { 0 };
        self.generations += 1;
        let search = Generation { passed_over, ..self.engine().outline(plan, self.sizing(plan)) };
        summarise_search(plan, self.generations, &ranked, search)
    }
}

impl Optimiser for Hybrid {
    fn begin(&mut self, plan: &Plan) {
        // Files differ, whatever a program does with its seed.
        let is_noisy = plan.noisy.unwrap_or(plan.training.files > 1);
        self.engine = Some(Engine::first(plan, self.sizing(plan), is_noisy));
    }

    fn has_begun(&self) -> bool {
        self.engine.as_ref().is_some_and(Engine::has_begun)
    }

    fn rules(&self, plan: &Plan, budget: Option<u64>) -> Rules {
        self.engine().rules(plan, self.sizing(plan), budget)
    }

    fn breed(&mut self, plan: &Plan, turn: Turn) -> Option<Chromosome> {
        let sizes = self.rules(plan, None).sizes;
        let games = u64::from(sizes.games);
        if self.has_chore() || turn.in_play >= sizes.window as usize || turn.games_left < games {
            return None;
        }
        if !self.lineup.is_open() {
            let cohort = self.next_cohort(plan, turn, sizes)?;
            self.lineup.open(cohort, turn.birth, games);
        }
        let point = self.lineup.next_player(games);
        Some(Chromosome { generation: self.generations + 1, point, ..Chromosome::default() })
    }

    fn first_game(&self, _: &Plan, child: &Chromosome) -> u64 {
        self.lineup.first_game(child.number)
    }

    fn cohort(&self, child: &Chromosome) -> u32 {
        self.lineup.cohort(child.number)
    }

    fn fold(&mut self, plan: &Plan, child: Chromosome) -> Option<Generation> {
        let first_game = self.lineup.first_game(child.number);
        self.engine_mut().observe(plan, &child, first_game);
        let (role, place, complete) = self.lineup.fold(plan, &child);
        let sizing = self.sizing(plan);
        let mut is_complete = false;
        match complete {
            Some(duel) if role == Role::Duel => self.duels.end(plan, &duel.losses, sizing.spent),
            Some(cohort) if role == Role::Search => {
                is_complete = self.engine_mut().learn(plan, sizing, cohort, &child);
            }
            _ => {}
        }
        let has_found_a_way = self.scouts.is_first_success(&child) && role == Role::Scout;
        if has_found_a_way && !self.engine().is_model_based() {
            self.change_to(Engine::new(plan, sizing, self.engine().is_noisy(), Some(&child)));
        }
        if !self.engine().is_noisy() {
            self.audit(plan, &child, role);
        }
        // The start's games say nothing of how the search is doing.
        if (role, place) == (Role::Duel, 1) {
            self.aside = Some(child);
        } else {
            child.join(plan, &mut self.members);
        }
        let population = self.rules(plan, None).sizes.population as usize;
        let keeps_count = self.engine().counts_generations() && !self.scouts.are_out();
        is_complete |= self.members.len() >= if keeps_count { 2 * population } else { population };
        let generation = is_complete.then(|| self.cut_short(plan))??;
        if let Some(next) = self.engine_mut().successor(plan, sizing) {
            self.change_to(next);
        }
        Some(generation)
    }

    fn cut_short(&mut self, plan: &Plan) -> Option<Generation> {
        let aside = self.aside.take().filter(|_| self.members.is_empty());
        self.members.extend(aside);
        (!self.members.is_empty()).then(|| self.close_generation(plan))
    }

    fn has_chore(&self) -> bool {
        self.engine().has_chore()
    }

    fn do_chore(&mut self, plan: &Plan) {
        self.engine_mut().do_chore(plan);
    }

    fn ranges_widely(&self) -> bool {
        self.engine().is_model_based()
    }

    fn is_exhausted(&self) -> bool {
        self.engine().is_exhausted()
    }

    fn start_score(&self) -> Option<f64> {
        self.start_score
    }

    fn evidence(&self) -> Option<Evidence> {
        self.engine().is_noisy().then_some(self.duels.evidence)
    }

    fn assume_noise(&mut self, plan: &Plan) {
        if self.engine().is_noisy() {
            return;
        }
        let found = self.audit.take_findings(plan);
        if self.engine_mut().absorbs_noise(plan) {
            self.lineup.retire();
        } else {
            self.change_to(Engine::new(plan, self.sizing(plan), true, found.as_ref()));
        }
    }

    fn contenders(&self, plan: &Plan) -> Vec<Member> {
        self.engine().contenders(plan)
    }

    fn forget_failures(&mut self, plan: &Plan) {
        self.audit = Audit::default();
        self.start_score = None;
        self.scouts.recall();
        self.change_to(Engine::first(plan, self.sizing(plan), self.engine().is_noisy()));
    }
}
