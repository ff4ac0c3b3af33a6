//! The steps that wait to be tried, and their order.

/// Collects the steps from one node. A tree uses either [`push`](Self::push) or
/// [`rank`](Self::rank) for all the steps of a node.
#[derive(Debug)]
pub(crate) struct Branches<S> {
    /// The steps of every node on the path, the current node's last.
    pub(super) steps: Vec<S>,
    /// The ranks of the current node's steps.
    pub(super) ranks: Vec<f64>,
}

impl<S: Copy> Branches<S> {
    /// Adds a step, to be tried after those already added.
    #[inline]
    pub(crate) fn push(&mut self, step: S) {
        self.steps.push(step);
    }

    /// Adds a step, to be tried before all those of lower rank. Equal ranks keep their order.
    #[inline]
    pub(crate) fn rank(&mut self, step: S, rank: f64) {
        let first = self.steps.len() - self.ranks.len();
        let mut place = self.ranks.len();
        self.steps.push(step);
        self.ranks.push(rank);
        while place > 0 && self.ranks[place - 1] < rank {
            self.ranks.swap(place - 1, place);
            self.steps.swap(first + place - 1, first + place);
            place -= 1;
        }
    }
}

/// The first of the highest-ranked choices.
#[inline]
pub(crate) fn highest<T, R: PartialOrd>(ranked: impl Iterator<Item = (T, R)>) -> Option<T> {
    ranked.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|best| best.0)
}
