//! A walk within a scope: its budget, its stop flag and its part.

use super::split::{Cut, Place};
use super::traverse::{Next, Position, Search};
use super::{End, Part, Scope, Searched, Statistics, Tree};

impl<S: Copy> Search<S> {
    /// Shows `visit` every node within `scope`, parents first, with the steps that lead to it.
    #[inline]
    pub(super) fn walk<T: Tree<Step = S>>(
        &mut self,
        tree: &mut T,
        scope: &Scope,
        mut visit: impl FnMut(&mut T, &[S]) -> Next,
    ) -> Searched<()> {
        let mut meter = Meter::new(scope, T::CHECK_INTERVAL);
        let mut metered = |tree: &mut T, at: &Position<S>| {
            if meter.admits(at) { visit(tree, &at.path) } else { Next::Halt }
        };
        if scope.part == Part::WHOLE {
            self.traverse(tree, metered);
        } else if let Some(mut cut) = Cut::of(tree, scope, self) {
            self.traverse(tree, |tree, at| match cut.place(at.path.len()) {
                Place::Within => metered(tree, at),
                // Pruning here would renumber the subtrees that other parts count on.
                Place::Above if metered(tree, at) == Next::Halt => Next::Halt,
                Place::Above | Place::OnTheWay => Next::Descend,
                Place::Before => Next::Prune,
                Place::After => Next::Halt,
            });
        } else {
            meter.end = End::Stopped;
        }
        Searched { found: (), end: meter.end, statistics: meter.statistics }
    }
}

/// Counts nodes against a scope.
struct Meter<'a> {
    scope: &'a Scope,
    statistics: Statistics,
    interval: u64,
    next_check: u64,
    end: End,
}

impl<'a> Meter<'a> {
    fn new(scope: &'a Scope, interval: u64) -> Self {
        let next_check = interval.min(scope.budget);
        Self { scope, statistics: Statistics::default(), interval, next_check, end: End::Finished }
    }

    /// Counts the node at `at`, unless the search must end before it. The root is free.
    #[inline]
    fn admits<S>(&mut self, at: &Position<S>) -> bool {
        if at.path.is_empty() {
            return true;
        }
        if self.statistics.nodes == self.next_check && !self.check(at) {
            return false;
        }
        self.statistics.nodes += 1;
        self.statistics.depth = self.statistics.depth.max(at.path.len());
        true
    }

    #[cold]
    fn check<S>(&mut self, at: &Position<S>) -> bool {
        self.next_check = (self.next_check + self.interval).min(self.scope.budget);
        let checked = self.scope.check(self.statistics.nodes + 1, at.share());
        self.end = checked.err().unwrap_or(End::Finished);
        checked.is_ok()
    }
}
