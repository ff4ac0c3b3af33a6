//! The `arrays` preset: mirrored pairs, in time and memory that are linear in the weights.
//!
//! | part | its job |
//! | --- | --- |
//! | [`search`] | the arrays' pairs and surveys, and what is learnt from them |
//! | [`centre`] | the arrays that children are drawn around, and their running average |
//! | [`widths`] | how far children lie from there, and how far a pair moves it |
//! | [`ranks`] | a difference that frequent disasters do not drown |
//! | [`sizing`] | the job's sizes |
//!
//! Single genes have the search that they would have in any noisy job, [`Mirrored`]. The two take turns,
//! and each holds the other's genes still, so that neither is noise to the other.
//!
//! In matches, each player of a cohort but the first plays that first one.

mod centre;
mod ranks;
mod search;
mod sizing;
#[cfg(test)]
mod tests;
mod widths;

use genitor_datasets::Arrays;
use genitor_proto::{Draw, Generation, JobSpec, Score};

pub(super) use self::search::Design;
use self::search::Search;
use self::sizing::Sizing;
use super::duels::Duels;
use super::lineup::{Cohort, Lineup, Role};
use super::mirrored::Mirrored;
use super::self_play;
use crate::Study;
use crate::challenge::Challenge;
use crate::evolution::{
    Chromosome, Evidence, Optimiser, Plan, Rules, Sheet, Turn, open, summarise_search,
};
use crate::presets::Preset;
use crate::seeds::{Stream, derive, generator};
use crate::tournament::Tournament;

pub(crate) const PRESET: Preset = Preset {
    name: "arrays",
    about: "Mirrored pairs for genes with a shape, in time and memory that are linear in the weights",
    mutation: Some(1e-9..=1.0),
    given_sizes: None,
    open: open_with_finale,
};

fn open_with_finale(
    spec: &JobSpec,
    saved: Option<&[u8]>,
    arrays: Arrays,
) -> Result<Box<dyn Study>, String> {
    match spec.matches {
        Some(_) => open::<ArrayPairs, Tournament>(spec, saved, arrays),
        None => open::<ArrayPairs, Challenge>(spec, saved, arrays),
    }
}

#[derive(Clone, PartialEq, prost::Message)]
struct ArrayPairs {
    #[prost(message, optional, tag = "21")]
    search: Option<Search>,
    /// Absent unless the job trains single genes too.
    #[prost(message, optional, tag = "22")]
    singles: Option<Mirrored>,
    /// The children that those are owed. Its tag has another type in `random`, which so refuses this state.
    #[prost(double, required, tag = "1")]
    owed: f64,
    /// In matches, each of its members is a child's weights and then its opponent's.
    #[prost(message, required, tag = "24")]
    lineup: Lineup,
    #[prost(message, required, tag = "25")]
    duels: Duels,
    /// The children folded into this generation so far, best first, with only their fitness.
    #[prost(message, repeated, tag = "26")]
    members: Vec<Chromosome>,
    #[prost(uint64, tag = "27")]
    generations: u64,
    #[prost(uint64, tag = "28")]
    pairs: u64,
    /// Present while the job's word that there is no noise holds.
    #[prost(message, optional, tag = "29")]
    exact: Option<Exact>,
}

/// What a job without noise knows for sure.
#[derive(Clone, PartialEq, prost::Message)]
struct Exact {
    /// The fittest child that was not drawn, and so can be a champion.
    #[prost(message, optional, tag = "1")]
    best: Option<Chromosome>,
    #[prost(double, optional, tag = "2")]
    start_score: Option<f64>,
}

impl ArrayPairs {
    fn sizing<'a>(&self, plan: &'a Plan) -> Sizing<'a> {
        Sizing::new(plan, self.lineup.games_spent, self.exact.is_none())
    }

    /// The part of a generation's record that describes both searches.
    fn outline(&self, plan: &Plan) -> Generation {
        let mut outline = match &self.singles {
            Some(singles) => singles.outline(plan, self.sizing(plan).pace_of_singles(0)),
            None => Generation {
                leader: plan.space.weights_at_values(&[]),
                spread: plan.space.per_gene(&[]),
                ..Generation::default()
            },
        };
        self.search.iter().for_each(|search| search.outline(plan, &mut outline));
        outline
    }

    fn next_cohort(&mut self, plan: &Plan, turn: Turn) -> Option<Cohort> {
        let (sizing, given) = (self.sizing(plan), self.lineup.games_given);
        let children_left = turn.games_left / u64::from(sizing.games());
        let leader = self.outline(plan).leader;
        let start = plan.start.as_ref().filter(|start| **start != leader && children_left >= 2);
        if let Some(start) = start.filter(|_| sizing.is_duel_due(&self.duels, given)) {
            self.duels.begin(given);
            return Some(self.cohort_of(
                plan,
                Role::Duel,
                vec![start.clone(), leader],
                children_left,
            ));
        }
        let search = self.search.as_mut()?;
        let mut random = generator(plan.seed, Stream::Design, turn.birth);
        let wants_singles = self.owed >= 2.0 || plan.space.numbers_in_arrays() == 0;
        if let Some(singles) = self.singles.as_mut().filter(|_| wants_singles) {
            let (mut players, design) =
                singles.design(plan, sizing.pace_of_singles(children_left), &mut random);
            players.iter_mut().for_each(|weights| search.put_centre(plan, weights));
            self.owed -= players.len() as f64;
            let cohort = self.cohort_of(plan, Role::Search, players, children_left);
            return Some(cohort.designed(design));
        }
        let (players, design) =
            search.design(plan, &leader, sizing.pace(children_left), &mut random);
        self.owed += players.len() as f64 * sizing.singles_per_child();
        Some(self.cohort_of(plan, Role::Search, players, children_left).drawn(design))
    }

    /// A cohort in which these `players` are compared.
    fn cohort_of(
        &mut self,
        plan: &Plan,
        role: Role,
        players: Vec<Vec<f64>>,
        children_left: u64,
    ) -> Cohort {
        if !plan.has_matches {
            return Cohort::new(role, players);
        }
        let facing = |players: &[Vec<f64>], opponent: &[f64]| {
            players.iter().map(|player| [player, opponent].concat()).collect()
        };
        let is_pair = role == Role::Search && players.len() == 2;
        self.pairs += u64::from(is_pair);
        match self_play::fixed_opponent(plan, self.pairs, children_left).filter(|_| is_pair) {
            Some(opponent) => Cohort::new(role, facing(&players, opponent)),
            // The single genes have nothing to compare.
            None if players.len() == 1 => Cohort::new(Role::Retired, facing(&players, &players[0])),
            None => {
                let role = if role == Role::Duel { role } else { Role::Match };
                Cohort::new(role, facing(&players[1..], &players[0]))
            }
        }
    }

    fn learn(&mut self, plan: &Plan, role: Role, cohort: Cohort) {
        let (sizing, mut losses) = (self.sizing(plan), cohort.losses);
        if role == Role::Match {
            // These were shares with their signs turned. Two losses differ by twice what one player
            // loses to the other. Nothing shows whose fault a failure was, so it teaches nothing.
            losses = [0.0].into_iter().chain(losses.iter().map(|loss| 1.0 + 2.0 * loss)).collect();
            if losses.iter().any(|loss| !loss.is_finite()) {
                return;
            }
        }
        if let Some((singles, design)) = self.singles.as_mut().zip(cohort.design) {
            singles.learn(plan, sizing.pace_of_singles(0), *design, &losses);
        }
        if let Some((search, design)) = self.search.as_mut().zip(cohort.drawing) {
            search.learn(plan, sizing.pace(0), &design, &losses);
        }
    }
}

impl Optimiser for ArrayPairs {
    fn begin(&mut self, plan: &Plan) {
        self.exact = (plan.noisy == Some(false)).then(Exact::default);
        let sizing = self.sizing(plan);
        self.search = Some(Search::new(plan, sizing.pace(0)));
        let has_singles = !plan.space.axes().is_empty();
        self.singles =
            has_singles.then(|| Mirrored::new(plan, None, None, sizing.pace_of_singles(0)));
    }

    fn has_begun(&self) -> bool {
        self.search.is_some()
    }

    fn rules(&self, plan: &Plan, budget: Option<u64>) -> Rules {
        self.sizing(plan).rules(budget)
    }

    fn breed(&mut self, plan: &Plan, turn: Turn) -> Option<Chromosome> {
        let sizing = self.sizing(plan);
        let games = u64::from(sizing.games());
        if turn.in_play >= sizing.window() || turn.games_left < games {
            return None;
        }
        if !self.lineup.is_open() {
            let cohort = self.next_cohort(plan, turn)?;
            self.lineup.open(cohort, turn.birth, games);
        }
        let draws: [Option<Draw>; 2] = self.lineup.next_draws();
        let mut point = self.lineup.next_player(games);
        let mut sheet = Sheet::default();
        if plan.has_matches {
            // A cohort shares its side of the board too, which is drawn by lot.
            let lot = derive(plan.seed, Stream::Sides, self.lineup.first_game(turn.birth));
            sheet = Sheet::against(point.split_off(point.len() / 2), lot % 2 == 1);
        }
        let (generation, sheet) = (self.generations + 1, sheet.drawn(draws));
        Some(Chromosome { generation, point, sheet, ..Chromosome::default() })
    }

    fn first_game(&self, _: &Plan, child: &Chromosome) -> u64 {
        self.lineup.first_game(child.number)
    }

    fn cohort(&self, child: &Chromosome) -> u32 {
        self.lineup.cohort(child.number)
    }

    fn fold(&mut self, plan: &Plan, child: Chromosome) -> Option<Generation> {
        let (role, _, complete) = self.lineup.fold(plan, &child);
        let spent = self.lineup.games_spent;
        match complete {
            Some(_) if role == Role::Duel && plan.has_matches => {
                self.duels.evidence.add_matches(child.sheet.scores(), spent);
            }
            Some(duel) if role == Role::Duel => {
                self.duels.end(plan, &[duel.losses[1], duel.losses[0]], spent)
            }
            Some(cohort) if role != Role::Retired => self.learn(plan, role, cohort),
            _ => {}
        }
        if let Some((search, lead)) =
            self.search.as_mut().zip(self.duels.evidence.lead()).filter(|_| role == Role::Duel)
        {
            search.see_lead(plan, lead);
        }
        if let Some(exact) = self.exact.as_mut().filter(|_| child.sheet.draw().is_none()) {
            exact.see(plan, &child);
        }
        // The start may be far worse than anything that the search now plays.
        let is_start = role == Role::Duel && plan.start.as_ref() == Some(&child.point);
        if !is_start || self.members.is_empty() {
            Chromosome { fitness: child.fitness, ..Chromosome::default() }
                .join(plan, &mut self.members);
        }
        let is_complete = self.members.len() >= self.sizing(plan).population() as usize;
        is_complete.then(|| self.cut_short(plan))?
    }

    fn cut_short(&mut self, plan: &Plan) -> Option<Generation> {
        self.members.first()?;
        let mut outline = self.outline(plan);
        if plan.has_matches {
            outline.validation = self.duels.evidence.lead().map(Score::as_share);
        }
        if let Some(best) = self.exact.as_ref().and_then(|exact| exact.best.as_ref()) {
            outline.leader.clone_from(&best.point);
            outline.validation = Some(Score::of(&[best.fitness], 0));
        }
        self.generations += 1;
        let record =
            summarise_search(plan, self.generations, &std::mem::take(&mut self.members), outline);
        // A child's arrays are not kept, so the leader stands for the fittest.
        Some(Generation { fittest: record.leader.clone(), ..record })
    }

    fn start_score(&self) -> Option<f64> {
        self.exact.as_ref()?.start_score
    }

    fn evidence(&self) -> Option<Evidence> {
        self.exact.is_none().then_some(self.duels.evidence)
    }

    fn assume_noise(&mut self, _: &Plan) {
        self.exact = None;
    }
}

impl Exact {
    fn see(&mut self, plan: &Plan, child: &Chromosome) {
        if plan.start.as_ref() == Some(&child.point) {
            self.start_score.get_or_insert(child.fitness);
        }
        let record = self.best.as_ref().map_or(f64::NAN, |best| best.fitness);
        if plan.merit(child.fitness) > plan.merit(record) {
            self.best = Some(child.clone());
        }
    }
}
