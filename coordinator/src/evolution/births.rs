//! The children in play, between breeding and folding.
//!
//! Outcomes arrive in any order, but two cursors pass over the children in order of birth. The
//! first screens a child once it and all before it have played their screening games, and the
//! second hands it to the population once it has played the rest.

use super::chromosome::{Chromosome, weights_at};
use super::noise::is_clear_loser;
use super::plan::{Plan, Stage};
use super::sheet::Sheet;
use super::{Purpose, Task};

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Births {
    /// The number of the first child in play.
    #[prost(uint64, tag = "1")]
    folded: u64,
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
    games_folded: u64,
}

impl Births {
    pub(super) fn born(&self) -> u64 {
        self.folded + self.children.len() as u64
    }

    pub(super) fn in_play(&self) -> usize {
        self.children.len()
    }

    pub(super) fn games_folded(&self) -> u64 {
        self.games_folded
    }

    pub(super) fn add(&mut self, plan: &Plan, child: Chromosome) {
        let sheet = Sheet::new(plan.screening_games().unwrap_or(plan.training_games()));
        self.children.push(Chromosome { sheet, ..child });
    }

    pub(super) fn sheet(&mut self, number: u64) -> Option<&mut Sheet> {
        let place = usize::try_from(number.checked_sub(self.folded)?).ok()?;
        Some(&mut self.children.get_mut(place)?.sheet)
    }

    pub(super) fn sheets(&mut self) -> impl Iterator<Item = &mut Sheet> {
        self.children.iter_mut().map(|child| &mut child.sheet)
    }

    /// Offers the games of the children up to generation `last`. Later ones are bred all the same,
    /// so that extending the job changes nothing.
    pub(super) fn offer(&mut self, plan: &Plan, last: u64, tasks: &mut Vec<Task>) {
        for (child, number) in self.children.iter_mut().zip(self.folded..) {
            let Chromosome { generation, point, sheet, .. } = child;
            if *generation <= last {
                let stage = Stage::Training { generation: *generation };
                sheet.offer(plan, Purpose::Birth(number), stage, || weights_at(plan, point), tasks);
            }
        }
    }

    /// Drops, or gives its remaining games to, each child whose turn it is.
    pub(super) fn screen(&mut self, plan: &Plan) {
        if plan.screening_games().is_none() {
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
                child.sheet.extend_to(plan.training_games());
            }
            self.siblings.extend(merits);
            self.screened += 1;
        }
    }

    /// The eldest child, if it has played all that it will.
    pub(super) fn take_next(&mut self) -> Option<Chromosome> {
        if self.screened == 0 || !self.children[0].sheet.is_complete() {
            return None;
        }
        let child = self.children.remove(0);
        self.screened -= 1;
        self.folded += 1;
        self.games_folded += child.sheet.scores().len() as u64;
        Some(Chromosome { fitness: child.sheet.score().mean, ..child })
    }
}
