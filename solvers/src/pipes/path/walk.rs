//! Laying a path from the source, a cell at a time.

use super::course::{Course, Entry};
use crate::pipes::features::PathOrder;
use crate::search::{Branches, Tree};

/// How many cells of the shortest way on are looked at to rank a direction.
const FORESIGHT: usize = 16;

pub(super) struct Walk<'a> {
    course: &'a Course,
    order: PathOrder,
    way: Vec<Entry>,
    used: Vec<bool>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(course: &'a Course, order: PathOrder) -> Self {
        Self { course, order, way: Vec::new(), used: vec![false; course.board.pieces.len()] }
    }

    pub(super) fn way(&self) -> &[Entry] {
        &self.way
    }

    fn free_exits(&self, entry: Entry) -> impl Iterator<Item = (Entry, u8)> {
        self.course.exits(entry).filter(|(next, _)| !self.used[next.cell()])
    }

    fn rank(&self, from: Entry, to: Entry, clicks: u8) -> f64 {
        let (course, order) = (self.course, &self.order);
        let distance = |entry: Entry| course.board.distance(entry.cell(), course.target) as f64;
        let crowding = course.cells_beside(to.cell()).filter(|&cell| self.used[cell]).count();
        let (blocked, tangled) = self.foresee(to);
        order.toward * (distance(from) - distance(to))
            + order.shortcut * (course.remaining(from) as f64 - course.remaining(to) as f64)
            + order.straight * f64::from(from.heading == to.heading)
            + order.exits * self.free_exits(to).count() as f64
            + order.crowding * crowding as f64
            + order.blocked * f64::from(blocked)
            + order.tangled * f64::from(tangled)
            + order.clicks * f64::from(clicks)
    }

    /// Whether the shortest way on from `entry` soon meets the path, and whether it meets itself.
    fn foresee(&self, entry: Entry) -> (bool, bool) {
        let (mut seen, mut blocked, mut tangled) = ([0; FORESIGHT], false, false);
        let cells = self.course.cheapest_way(entry).map(Entry::cell).take(FORESIGHT);
        for (count, cell) in cells.filter(|&cell| self.course.is_single_use(cell)).enumerate() {
            blocked |= self.used[cell];
            tangled |= seen[..count].contains(&cell);
            seen[count] = cell;
        }
        (blocked, tangled)
    }
}

impl Tree for Walk<'_> {
    type Step = Entry;

    fn is_solved(&self) -> bool {
        self.way.last().is_some_and(|entry| entry.cell() == self.course.target)
    }

    fn branch(&mut self, branches: &mut Branches<Entry>) {
        let Some(&head) = self.way.last() else {
            return self.course.start().into_iter().for_each(|start| branches.push(start));
        };
        let has_choice = self.free_exits(head).nth(1).is_some();
        for (next, clicks) in self.free_exits(head) {
            branches.rank(next, if has_choice { self.rank(head, next, clicks) } else { 0.0 });
        }
    }

    fn take(&mut self, entry: Entry) {
        self.used[entry.cell()] = self.course.is_single_use(entry.cell());
        self.way.push(entry);
    }

    fn undo(&mut self, entry: Entry) {
        self.used[entry.cell()] = false;
        self.way.pop();
    }
}
