//! Cutting a tree into parts that different machines can search.
//!
//! The tree is cut at the first depth that has several nodes for each part. The subtrees there are
//! numbered in search order, and each part takes a run of them. A node above the cut goes with the
//! next subtree. Every node is thus in exactly one part, and the parts in order visit the nodes in
//! the order of one unbroken search. Each part finds the same cut by itself, so all that has to
//! travel is its number.

use std::ops::Range;

use super::traverse::Next;
use super::{Scope, Search, Tree};

/// Subtrees differ widely in size, and a run of them less so.
const SUBTREES_PER_PART: u64 = 16;

/// Looking for the cut ends after about this many nodes for each subtree wanted.
const EFFORT: u64 = 64;

/// Where a node lies with respect to one part.
pub(super) enum Place {
    /// In one of its subtrees.
    Within,
    /// Above the cut, and its own.
    Above,
    /// Above the cut, and an earlier part's.
    OnTheWay,
    /// The root of an earlier part's subtree.
    Before,
    /// In a later part, as is all that follows.
    After,
}

/// Tells the nodes of one part from the rest, as a walk meets them.
pub(super) struct Cut {
    depth: usize,
    own: Range<u64>,
    passed: u64,
}

impl Cut {
    /// The cut for the scope's part, unless the search is stopped first.
    pub(super) fn of<T: Tree>(
        tree: &mut T,
        scope: &Scope,
        search: &mut Search<T::Step>,
    ) -> Option<Self> {
        let (part, is_stopped) = (scope.part, || scope.check(0, 0.0).is_err());
        let wanted = u64::from(part.count) * SUBTREES_PER_PART;
        let (mut depth, mut width, mut effort) = (0, 1, 0);
        while width < wanted && effort < wanted * EFFORT {
            // Long stretches without a choice are crossed in growing strides.
            let deeper = depth + 1 + depth / 16;
            let mut found = 0;
            search.traverse(tree, |_, at| {
                effort += 1;
                found += u64::from(at.path.len() == deeper);
                match at.path.len() == deeper {
                    _ if is_stopped() => Next::Halt,
                    true => Next::Prune,
                    false => Next::Descend,
                }
            });
            if found == 0 {
                break;
            }
            (depth, width) = (deeper, found);
        }
        // One more than there are subtrees, for the nodes that follow the last.
        (!is_stopped()).then(|| Self { depth, own: part.share_of(width + 1), passed: 0 })
    }

    /// Places the next node of the walk, which is `depth` steps from the root.
    #[inline]
    pub(super) fn place(&mut self, depth: usize) -> Place {
        if depth > self.depth {
            return Place::Within;
        }
        let (subtree, at_cut) = (self.passed, depth == self.depth);
        self.passed += u64::from(at_cut);
        match (subtree >= self.own.start, at_cut) {
            _ if subtree >= self.own.end => Place::After,
            (true, true) => Place::Within,
            (true, false) => Place::Above,
            (false, true) => Place::Before,
            (false, false) => Place::OnTheWay,
        }
    }
}
