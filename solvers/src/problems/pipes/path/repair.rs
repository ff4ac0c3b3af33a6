//! Making the cheapest relaxed way into a path, a conflict at a time.
//!
//! A node bans some headings in some cells, and holds the cheapest way that respects the bans. If
//! that way comes into a cell twice, it does so on two headings. A path uses at most one of them,
//! so one child bans the first heading, and the other every heading but the first. A ban never
//! makes a way cheaper, so a node's cost bounds all below it.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::course::{Course, Entry};
use crate::problems::pipes::board::Sides;
use crate::search::{Branches, Tree, Valued};

/// A change in the headings on which a cell may not be entered.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ban {
    cell: usize,
    before: Sides,
    after: Sides,
}

struct Plan {
    way: Vec<Entry>,
    cost: u64,
    /// The first of two entries into one cell.
    conflict: Option<Entry>,
}

pub(super) struct Repair<'a> {
    course: &'a Course,
    banned: Vec<Sides>,
    /// For each node from the root to this one, its plan, unless the bans leave no way.
    plans: Vec<Option<Plan>>,
}

impl<'a> Repair<'a> {
    pub(super) fn new(course: &'a Course) -> Self {
        let banned = vec![Sides::NONE; course.board.pieces.len()];
        let mut repair = Self { course, banned, plans: Vec::new() };
        repair.plans.push(repair.replan());
        repair
    }

    pub(super) fn way(&self) -> &[Entry] {
        self.plan().map_or(&[], |plan| &plan.way)
    }

    fn plan(&self) -> Option<&Plan> {
        self.plans.last()?.as_ref()
    }

    /// A*, guided by the costs without bans. It seldom strays far, so its table is a sparse one.
    fn replan(&self) -> Option<Plan> {
        let (course, start) = (self.course, self.course.start()?);
        let mut came_from = HashMap::new();
        let estimate = |spent: u64, entry: Entry, from: Option<usize>| {
            let remaining = course.remaining(entry);
            Reverse((spent + remaining, remaining, entry.index(), from))
        };
        let mut waiting = BinaryHeap::from([estimate(0, start, None)]);
        while let Some(Reverse((total, remaining, index, from))) = waiting.pop() {
            let entry = Entry::from_index(index);
            if self.banned[entry.cell()].has(entry.heading) || came_from.contains_key(&index) {
                continue;
            }
            came_from.insert(index, from);
            if entry.cell() == course.target {
                let backward = std::iter::successors(Some(index), |index| came_from[index]);
                let mut way: Vec<_> = backward.map(Entry::from_index).collect();
                way.reverse();
                return Some(Plan { conflict: self.conflict(&way), way, cost: total });
            }
            let spent = total - remaining;
            waiting.extend(
                course.exits(entry).map(|(next, clicks)| {
                    estimate(spent + course.price(clicks), next, Some(index))
                }),
            );
        }
        None
    }

    /// The conflict that is nearest to an end of the way, where there are fewest ways round it.
    fn conflict(&self, way: &[Entry]) -> Option<Entry> {
        let mut visits: Vec<_> = way.iter().map(|entry| entry.cell()).zip(0..).collect();
        visits.sort_unstable();
        let pairs = visits.array_windows().filter(|[(cell, _), (again, _)]| cell == again);
        let conflicts = pairs.filter(|[(cell, _), _]| self.course.is_single_use(*cell));
        let nearest =
            conflicts.min_by_key(|[(_, first), (_, last)]| (way.len() - last).min(*first));
        nearest.map(|[(_, first), _]| way[*first])
    }
}

impl Tree for Repair<'_> {
    type Step = Ban;

    const CHECK_INTERVAL: u64 = 1;

    fn is_solved(&self) -> bool {
        self.plan().is_some_and(|plan| plan.conflict.is_none())
    }

    fn branch(&mut self, branches: &mut Branches<Ban>) {
        let Some(entry) = self.plan().and_then(|plan| plan.conflict) else { return };
        let (cell, only) = (entry.cell(), Sides::NONE.with(entry.heading));
        let before = self.banned[cell];
        for after in [before.with(entry.heading), Sides(Sides::ALL.0 & !only.0)] {
            self.banned[cell] = after;
            if let Some(plan) = self.replan() {
                branches.rank(Ban { cell, before, after }, -(plan.cost as f64));
            }
        }
        self.banned[cell] = before;
    }

    fn take(&mut self, ban: Ban) {
        self.banned[ban.cell] = ban.after;
        self.plans.push(self.replan());
    }

    fn undo(&mut self, ban: Ban) {
        self.banned[ban.cell] = ban.before;
        self.plans.pop();
    }
}

impl Valued for Repair<'_> {
    type Value = Reverse<u64>;

    fn value(&self) -> Option<Self::Value> {
        self.plan().filter(|plan| plan.conflict.is_none()).map(|plan| Reverse(plan.cost))
    }

    fn may_beat(&mut self, Reverse(best): Self::Value) -> bool {
        self.plan().is_some_and(|plan| plan.cost < best)
    }
}
