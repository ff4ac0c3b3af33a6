//! The `cma-es` preset: asynchronous CMA-ES with a surrogate and restarts, sized from the budget.
//!
//! | part | its job |
//! | --- | --- |
//! | [`sizing`] | the population, games, window and finale that a budget allows |
//! | [`roster`] | which children are in play, and which games and generation each has |
//! | [`search`] | one run: a [`distribution`] that is updated from [`cohort`]s of siblings |
//! | [`surrogate`] | a [`model`] of the loss, weighted by how well it predicts |
//! | [`sampling`] | each child's point |
//! | [`restarts`] | where the next run begins |
//! | [`noise_detection`], [`tried`] | whether there is noise and, if not, which points to avoid |
//!
//! Inside, a *loss* is a score turned so that less is better, and is infinite for a failure.
//!
//! A number that is called *ours*, or has no source beside it, was set by judgement and by trial on
//! our own test functions, Tetris and Colour Brick. `docs/benchmarks/optimisers.md` measures them
//! only all together. Tiny tolerances and huge bounds only guard against rounding and overflow.

mod categorical;
mod cohort;
mod distribution;
mod gaussian;
mod genome;
mod model;
mod noise_detection;
mod noise_handling;
mod progress;
mod recombination;
mod restarts;
mod roster;
mod sampling;
mod search;
mod sizing;
mod surrogate;
#[cfg(test)]
mod tests;
mod tried;

use genitor_proto::{Generation, Score};

use self::distribution::Distribution;
pub(crate) use self::genome::{Genome, Point};
use self::model::Sample;
pub(crate) use self::model::Warp;
use self::noise_detection::NoiseDetector;
use self::restarts::Restarts;
use self::roster::{Role, Roster};
use self::sampling::{Candidate, Sampler};
use self::search::Search;
pub(crate) use self::sizing::{Sizing, stage_games};
pub(crate) use self::tried::Tried;
use super::Playoff;
use crate::evolution::{
    Chromosome, Optimiser, Plan, Rules, Turn, open, pass_over_failed_games, summarise_search,
};
use crate::presets::Preset;
use crate::seeds::{Stream, generator};

pub(crate) const PRESET: Preset = Preset {
    name: "cma-es",
    about: "CMA-ES in a steady state, with a surrogate model and restarts",
    mutation: Some(1e-9..=1.0),
    given_sizes: None,
    open: open::<CmaEs, Playoff>,
};

/// The least median of the spreads that an earlier job hands on, as a share of the ranges. Ours.
const LEAST_INHERITED: f64 = 0.02;

#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct CmaEs {
    #[prost(message, required, tag = "1")]
    search: Search,
    #[prost(message, required, tag = "2")]
    roster: Roster,
    #[prost(message, required, tag = "3")]
    restarts: Restarts,
    /// Until this is known, the search runs as if there were no noise.
    #[prost(bool, optional, tag = "4")]
    noisy: Option<bool>,
    #[prost(message, required, tag = "5")]
    detector: NoiseDetector,
    #[prost(message, required, tag = "6")]
    tried: Tried,
    /// The children folded into this generation so far, best first. Their points are their weights.
    #[prost(message, repeated, tag = "7")]
    members: Vec<Chromosome>,
    /// Without noise: the fittest child of the whole job, and the score of its start.
    #[prost(message, optional, tag = "8")]
    best: Option<Chromosome>,
    #[prost(double, optional, tag = "9")]
    start_score: Option<f64>,
    #[prost(bool, tag = "10")]
    is_start_due: bool,
    #[prost(uint64, tag = "11")]
    generations: u64,
}

/// For an optimiser that runs this one for a part of its job.
impl CmaEs {
    /// A search around the `best` child so far, or else around the job's start.
    pub(crate) fn without_noise(plan: &Plan, best: Option<&Chromosome>) -> Self {
        let mut new = Self { noisy: Some(false), ..Self::default() };
        new.begin_at_start(plan);
        let sigma = new.search.distribution.gaussian.sigma;
        if let Some(best) = best {
            new.move_to(plan, &best.point, sigma);
            new.search
                .anchor(&(Genome::new(&plan.space).point(&best.point), plan.loss(best.fitness)));
            new.remember(plan, best);
        }
        let genome = Genome::new(&plan.space);
        if let Some(widths) = plan.heritage.widths(&genome.ordered, LEAST_INHERITED, sigma) {
            new.search.distribution.reshape(&genome, &widths);
        }
        new
    }

    /// Goes on, without noise, from another search's `children`, with these standard deviations for the
    /// ordered genes, as shares of their ranges.
    pub(crate) fn take_over(&mut self, plan: &Plan, widths: &[f64], children: &[Chromosome]) {
        let genome = Genome::new(&plan.space);
        if !widths.is_empty() {
            self.search.distribution.reshape(&genome, widths);
        }
        let context = self.sizing(plan).context(self.search.population());
        for child in children {
            self.remember(plan, child);
            let point = genome.phenotype(&genome.point(&child.point));
            let sample = Sample { point, loss: plan.loss(child.fitness), cohort: 0 };
            self.search.surrogate.see(&genome, sample, context);
        }
    }

    /// Takes note, without noise, of a child that it has not bred.
    pub(crate) fn remember(&mut self, plan: &Plan, child: &Chromosome) {
        self.tried.insert(&plan.space, &child.point);
        let record = self.best.as_ref().map_or(f64::INFINITY, |best| plan.loss(best.fitness));
        if plan.loss(child.fitness) < record {
            self.best = Some(child.clone());
        }
    }

    /// A search `around` some weights with a step size, or else around the job's start.
    pub(crate) fn under_noise(plan: &Plan, around: Option<(&[f64], f64)>) -> Self {
        let mut new = Self { noisy: Some(true), ..Self::default() };
        new.begin_at_start(plan);
        around.inspect(|(weights, sigma)| new.move_to(plan, weights, *sigma));
        new
    }

    /// The part of a generation's record that describes the search.
    pub(crate) fn outline(&self, plan: &Plan) -> Generation {
        let genome = &Genome::new(&plan.space);
        let best = self.best.as_ref();
        let leader = || genome.weights(&self.search.leader());
        Generation {
            leader: best.map_or_else(leader, |best| best.point.clone()),
            validation: best.map(|best| Score::of(&[best.fitness], 0)),
            spread: plan.space.per_gene(&self.search.distribution.spreads(genome)),
            diversity: self.search.distribution.diversity(genome),
            restarts: self.restarts.count,
            ..Generation::default()
        }
    }

    /// The ordered genes' standard deviations, as shares of their ranges.
    pub(crate) fn spreads(&self) -> Vec<f64> {
        self.search.distribution.gaussian.spreads().collect()
    }

    fn move_to(&mut self, plan: &Plan, weights: &[f64], sigma: f64) {
        let genome = Genome::new(&plan.space);
        let Point { shares, picks } = genome.point(weights);
        let distribution = Distribution::new(&genome, shares, picks.into_iter().map(Some), sigma);
        self.search =
            Search::new(distribution, self.sizing(plan).population(0, 0), self.is_noisy());
        self.is_start_due = false;
    }
}

impl CmaEs {
    fn is_noisy(&self) -> bool {
        self.noisy == Some(true)
    }

    fn sizing<'a>(&self, plan: &'a Plan) -> Sizing<'a> {
        Sizing::new(plan, self.is_noisy())
    }

    fn begin_at_start(&mut self, plan: &Plan) {
        self.tried = Tried::default();
        self.best = None;
        self.start_score = None;
        self.restarts = Restarts::default();
        self.is_start_due = !self.is_noisy() && plan.start.is_some();
        let population = self.sizing(plan).population(0, 0);
        self.search = Search::new(restarts::first(plan), population, self.is_noisy());
        self.roster.begin_search();
    }

    fn restart_if_over(&mut self, plan: &Plan, genome: &Genome<'_>) {
        let sizing = self.sizing(plan);
        let spent = self.roster.games_spent;
        let record = self.best.as_ref().map(|c| (genome.point(&c.point), plan.loss(c.fitness)));
        let record = record.as_ref();
        let rival = record.filter(|(_, loss)| self.restarts.came_before(*loss));
        if self.search.is_over(genome, rival, sizing.window()) && sizing.allows_restart(spent) {
            let births = self.roster.search_births();
            let all_failed = self.search.has_only_failed();
            let (distribution, doublings) = self.restarts.next(plan, record, births, all_failed);
            let population = sizing.population(doublings, spent);
            self.search = Search::new(distribution, population, self.is_noisy());
            record.filter(|_| all_failed).inspect(|record| self.search.anchor(record));
            self.roster.begin_search();
        }
    }

    fn candidate(&mut self, plan: &Plan, birth: u64, places_left: u64) -> Option<Candidate> {
        let genome = Genome::new(&plan.space);
        if let Some(weights) = self.detector.take() {
            return Some(Candidate::at(weights, Role::Repeat));
        }
        if std::mem::take(&mut self.is_start_due) {
            return plan.start.clone().map(|start| Candidate::at(start, Role::Start));
        }
        let context = self.sizing(plan).context(self.search.population());
        let tried = (!self.is_noisy()).then_some(&mut self.tried);
        let mut sampler = Sampler { genome: &genome, search: &mut self.search, tried, context };
        let candidate = sampler.child(plan.seed, birth, places_left);
        // With nothing new left, the best child shows whether there is noise.
        let repeat = self.best.as_ref().filter(|_| candidate.is_none() && self.noisy.is_none());
        repeat.inspect(|best| self.detector.insist(&best.point, plan.loss(best.fitness)));
        candidate.or_else(|| Some(Candidate::at(self.detector.take()?, Role::Repeat)))
    }

    fn close_generation(&mut self, plan: &Plan, genome: &Genome<'_>) -> Generation {
        let mut ranked = std::mem::take(&mut self.members);
        let passed_over =
            if self.is_noisy() { pass_over_failed_games(plan, &mut ranked) } else { 0 };
        let pace = self.sizing(plan).pace(self.search.population(), self.roster.games_spent);
        self.search.close_generation(genome, pace);
        self.generations += 1;
        summarise_search(
            plan,
            self.generations,
            &ranked,
            Generation { passed_over, ..self.outline(plan) },
        )
    }
}

impl Optimiser for CmaEs {
    fn begin(&mut self, plan: &Plan) {
        // Files differ, whatever a program does with its seed.
        self.noisy = plan.noisy.or((plan.training.files > 1).then_some(true));
        self.begin_at_start(plan);
    }

    /// From then on a search has a population, which sizes are divided by.
    fn has_begun(&self) -> bool {
        self.search.population() > 0
    }

    fn rules(&self, plan: &Plan, budget: Option<u64>) -> Rules {
        self.sizing(plan).rules(self.noisy, self.search.population(), budget)
    }

    fn breed(&mut self, plan: &Plan, turn: Turn) -> Option<Chromosome> {
        let sizing = self.sizing(plan);
        let size = self.search.population() as u64;
        let games = u64::from(sizing.games());
        if self.has_chore() || turn.in_play >= sizing.window() || turn.games_left < games {
            return None;
        }
        let places_left = self.roster.places_left();
        let Candidate { weights, role, draw } =
            self.candidate(plan, turn.birth, places_left.unwrap_or(size))?;
        if places_left.is_none() {
            self.search.open_cohort(self.roster.open_cohort(size, games));
        }
        if !self.is_noisy() {
            self.tried.insert(&plan.space, &weights);
        }
        self.roster.enter(role, draw);
        let generation = self.generations + 1;
        Some(Chromosome { generation, point: weights, ..Chromosome::default() })
    }

    fn first_game(&self, _: &Plan, child: &Chromosome) -> u64 {
        self.roster.first_game(child.number)
    }

    fn fold(&mut self, plan: &Plan, child: Chromosome) -> Option<Generation> {
        let genome = Genome::new(&plan.space);
        let loss = plan.loss(child.fitness);
        let (entry, completes_generation) = self.roster.fold(child.number, child.sheet.games());
        let role = entry.role();
        let was_noisy = self.is_noisy();
        if self.roster.is_of_this_search(child.number) {
            let losses = child.sheet.scores().iter().map(|score| plan.loss(*score)).collect();
            let context = self.sizing(plan).context(self.search.population());
            self.search.see(&genome, entry, genome.point(&child.point), losses, context);
        }
        if role == Role::Start {
            self.start_score = Some(child.fitness);
        }
        let record = self.best.as_ref().map_or(f64::INFINITY, |best| plan.loss(best.fitness));
        if loss < record && !was_noisy {
            self.best = Some(child.clone());
        }
        match (self.noisy, role) {
            (Some(_), _) => {}
            (None, Role::Repeat) => self.noisy = self.detector.judge(loss),
            (None, _) => self.detector.see(&child.point, loss),
        }
        child.join(plan, &mut self.members);
        if self.is_noisy() != was_noisy {
            // What was learnt so far mistook noise for signal.
            self.begin_at_start(plan);
        }
        let generation = completes_generation.then(|| self.close_generation(plan, &genome))?;
        self.restart_if_over(plan, &genome);
        Some(generation)
    }

    fn cut_short(&mut self, plan: &Plan) -> Option<Generation> {
        (!self.members.is_empty()).then(|| self.close_generation(plan, &Genome::new(&plan.space)))
    }

    fn has_chore(&self) -> bool {
        self.search.surrogate.is_due
    }

    fn do_chore(&mut self, plan: &Plan) {
        let context = self.sizing(plan).context(self.search.population());
        let mut random = generator(plan.seed, Stream::Model, self.roster.games_spent);
        let Search { surrogate, distribution, .. } = &mut self.search;
        surrogate.refit(&Genome::new(&plan.space), distribution, context, &mut random);
    }

    fn is_exhausted(&self) -> bool {
        self.tried.is_complete
    }

    fn start_score(&self) -> Option<f64> {
        self.start_score
    }

    fn forget_failures(&mut self, plan: &Plan) {
        self.begin_at_start(plan);
    }
}
