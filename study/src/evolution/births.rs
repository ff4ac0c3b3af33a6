//! The children in play, between breeding and folding.
//!
//! Outcomes arrive in any order. In birth order, two cursors pass over the children. The first
//! screens a child once it and all before it have played their screening games, and the second
//! hands it to the population once it has played the rest. In arrival order a child is handed over
//! as soon as it has played, and none is screened.

use genitor_proto::{Order, Outcome};

use super::chromosome::Chromosome;
use super::noise::is_clear_loser;
use super::plan::{Plan, Stage};
use super::{Optimiser, Rules};
use crate::{Purpose, Task};

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Births {
    /// How many children have been folded in.
    #[prost(uint64, tag = "1")]
    folded: u64,
    /// In order of birth.
    #[prost(message, repeated, tag = "2")]
    children: Vec<Chromosome>,
    /// How many of the children in play have been screened.
    #[prost(uint32, tag = "3")]
    screened: u32,
    /// The merits of the siblings screened so far, a row of screening games each.
    #[prost(double, repeated, tag = "4")]
    siblings: Vec<f64>,
    #[prost(uint64, tag = "5")]
    siblings_generation: u64,
    #[prost(uint64, tag = "6")]
    pub(super) games_folded: u64,
    /// In arrival order, the children that have played and wait to be folded in.
    #[prost(uint64, repeated, tag = "7")]
    arrived: Vec<u64>,
    /// The games that the children in play have been given.
    #[prost(uint64, tag = "8")]
    games_in_play: u64,
    /// Every child born before this one has offered all the games that it has been given.
    #[prost(uint64, tag = "9")]
    offered: u64,
}

impl Births {
    pub(super) fn born(&self) -> u64 {
        self.folded + self.children.len() as u64
    }

    pub(super) fn in_play(&self) -> usize {
        self.children.len()
    }

    pub(super) fn games_given(&self) -> u64 {
        self.games_folded + self.games_in_play
    }

    /// Fills in what a store of format 1 lacks.
    pub(super) fn restore(&mut self, plan: &Plan) {
        if plan.order == Order::Birth {
            self.children.iter_mut().zip(self.folded..).for_each(|(child, n)| child.number = n);
        }
        self.games_in_play = self.children.iter().map(|child| child.sheet.games() as u64).sum();
    }

    pub(super) fn add(&mut self, rules: &Rules, child: Chromosome) {
        let games = rules.screening_games.unwrap_or(rules.sizes.games as usize);
        self.games_in_play += games as u64;
        self.children.push(Chromosome {
            number: self.born(),
            sheet: child.sheet.blank(games),
            ..child
        });
    }

    /// Enters an outcome, and says whether it was news.
    pub(super) fn record(
        &mut self,
        plan: &Plan,
        number: u64,
        game: usize,
        outcome: &Outcome,
    ) -> bool {
        let Some(place) = self.place(number) else { return false };
        let sheet = &mut self.children[place].sheet;
        let is_news = sheet.record(game, outcome);
        if is_news && sheet.is_complete() && plan.order == Order::Arrival {
            self.arrived.push(number);
        }
        is_news
    }

    pub(super) fn offer_again(&mut self) {
        self.offered = 0;
        self.children.iter_mut().for_each(|child| child.sheet.offer_again());
    }

    /// Gives every child that has failed a game a blank sheet.
    pub(super) fn replay_failures(&mut self) {
        for child in self.children.iter_mut().filter(|child| child.sheet.failures() > 0) {
            child.sheet = child.sheet.blank(child.sheet.games());
            self.arrived.retain(|number| *number != child.number);
            self.offered = 0;
        }
    }

    /// Offers the games of the children up to the job's last generation. Later ones are bred all
    /// the same, so that extending the job changes nothing.
    pub(super) fn offer(&mut self, plan: &Plan, optimiser: &dyn Optimiser, tasks: &mut Vec<Task>) {
        let first = self.children.partition_point(|child| child.number < self.offered);
        let wanted = |child: &&mut Chromosome| child.generation <= plan.limits.generations;
        for child in self.children[first..].iter_mut().take_while(wanted) {
            if child.sheet.has_games_to_offer() {
                let stage = Stage::Training { first: optimiser.first_game(plan, child) };
                let weights = optimiser.weights(plan, child);
                child.sheet.offer(plan, Purpose::Birth(child.number), stage, || weights, tasks);
            }
            self.offered = child.number + 1;
        }
    }

    /// Drops, or gives its remaining games to, each child whose turn it is.
    pub(super) fn screen(&mut self, plan: &Plan, rules: &Rules) {
        if rules.screening_games.is_none() {
            self.screened = self.children.len() as u32;
        }
        while let Some(child) = self.children.get_mut(self.screened as usize)
            && child.sheet.is_complete()
        {
            if child.generation != self.siblings_generation {
                self.siblings_generation = child.generation;
                self.siblings.clear();
            }
            let merits: Vec<f64> = child.sheet.scores().iter().map(|&s| plan.merit(s)).collect();
            child.dropped = is_clear_loser(&merits, &self.siblings);
            if !child.dropped {
                child.sheet.extend_to(rules.sizes.games as usize);
                self.games_in_play += (child.sheet.games() - merits.len()) as u64;
                self.offered = self.offered.min(child.number);
            }
            self.siblings.extend(merits);
            self.screened += 1;
        }
    }

    /// The child whose turn it is to be folded in, if it has played all that it will.
    pub(super) fn take_next(&mut self, plan: &Plan) -> Option<Chromosome> {
        let place = match plan.order {
            Order::Birth if self.screened > 0 && self.children[0].sheet.is_complete() => 0,
            Order::Arrival if !self.arrived.is_empty() => {
                let number = self.arrived.remove(0);
                self.place(number)?
            }
            _ => return None,
        };
        let child = self.children.remove(place);
        self.screened -= 1;
        self.folded += 1;
        self.games_folded += child.sheet.games() as u64;
        self.games_in_play -= child.sheet.games() as u64;
        Some(Chromosome { fitness: child.sheet.score().mean, ..child })
    }

    fn place(&self, number: u64) -> Option<usize> {
        self.children.binary_search_by_key(&number, |child| child.number).ok()
    }
}
