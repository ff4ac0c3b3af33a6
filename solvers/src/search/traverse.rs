//! The depth-first loop.

use super::{Branches, Tree};

/// Where the walk goes from a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Next {
    /// Into its children, unless it is a solution.
    Descend,
    /// Past its children, none of which could change the answer.
    Prune,
    /// Nowhere: the walk is over.
    Halt,
}

/// One node's share of the waiting steps: `first..next` have been tried, `next..end` have not.
#[derive(Clone, Copy, Debug)]
struct Frame {
    first: usize,
    next: usize,
    end: usize,
}

/// Where the walk is.
#[derive(Debug)]
pub(super) struct Position<S> {
    /// The steps from the root.
    pub(super) path: Vec<S>,
    frames: Vec<Frame>,
}

impl<S> Position<S> {
    /// The share of the tree that lies behind, if siblings were all of one size.
    pub(super) fn share(&self) -> f64 {
        self.frames.iter().take(256).rev().fold(0.0, |within, frame| {
            ((frame.next - frame.first - 1) as f64 + within) / (frame.end - frame.first) as f64
        })
    }
}

/// The memory of a search, to be used again by the next. Every question leaves the tree at the
/// node where it found it.
#[derive(Debug)]
pub(crate) struct Search<S> {
    branches: Branches<S>,
    position: Position<S>,
    /// The steps to the solution that the last question kept.
    pub(super) line: Vec<S>,
}

impl<S> Default for Search<S> {
    fn default() -> Self {
        Self {
            branches: Branches { steps: Vec::new(), ranks: Vec::new() },
            position: Position { path: Vec::new(), frames: Vec::new() },
            line: Vec::new(),
        }
    }
}

impl<S: Copy> Search<S> {
    /// Walks the tree with no limit but what `visit` says.
    #[inline]
    pub(super) fn traverse<T: Tree<Step = S>>(
        &mut self,
        tree: &mut T,
        mut visit: impl FnMut(&mut T, &Position<S>) -> Next,
    ) {
        let Self { branches, position, .. } = self;
        branches.steps.clear();
        position.frames.clear();
        'walk: loop {
            let first = branches.steps.len();
            match visit(tree, position) {
                Next::Halt => break,
                Next::Descend if !tree.is_solved() => {
                    branches.ranks.clear();
                    tree.branch(branches);
                }
                Next::Descend | Next::Prune => {}
            }
            let end = branches.steps.len();
            let mut chosen = first;
            if first < end {
                position.frames.push(Frame { first, next: first + 1, end });
            } else {
                while let (Some(frame), Some(step)) =
                    (position.frames.last_mut(), position.path.pop())
                {
                    tree.undo(step);
                    if frame.next < frame.end {
                        chosen = frame.next;
                        frame.next += 1;
                        break;
                    }
                    branches.steps.truncate(frame.first);
                    position.frames.pop();
                }
                if position.frames.is_empty() {
                    break 'walk;
                }
            }
            let step = branches.steps[chosen];
            tree.take(step);
            position.path.push(step);
        }
        while let Some(step) = position.path.pop() {
            tree.undo(step);
        }
    }
}
