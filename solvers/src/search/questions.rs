//! What can be asked of a tree: its first solution, all of them, how many, and the best.

use std::mem;
use std::ops::ControlFlow;

use super::traverse::Next;
use super::{Scope, Search, Searched, Tree, Valued};

impl<S: Copy> Search<S> {
    /// Shows `each` every solution in search order, with the steps to it, until it breaks off.
    #[inline]
    pub(crate) fn all<T: Tree<Step = S>>(
        &mut self,
        tree: &mut T,
        scope: &Scope,
        mut each: impl FnMut(&T, &[S]) -> ControlFlow<()>,
    ) -> Searched<()> {
        self.walk(tree, scope, |tree, path| {
            if tree.is_solved() && each(tree, path).is_break() { Next::Halt } else { Next::Descend }
        })
    }

    /// The steps to the first solution.
    pub(crate) fn first<T: Tree<Step = S>>(
        &mut self,
        tree: &mut T,
        scope: &Scope,
    ) -> Searched<Option<&[S]>> {
        self.count_up_to(1, tree, scope).map(|(_, first)| first)
    }

    /// The number of solutions, and the steps to the first.
    pub(crate) fn count<T: Tree<Step = S>>(
        &mut self,
        tree: &mut T,
        scope: &Scope,
    ) -> Searched<(u64, Option<&[S]>)> {
        self.count_up_to(u64::MAX, tree, scope)
    }

    fn count_up_to<T: Tree<Step = S>>(
        &mut self,
        most: u64,
        tree: &mut T,
        scope: &Scope,
    ) -> Searched<(u64, Option<&[S]>)> {
        let (mut line, mut count) = (mem::take(&mut self.line), 0);
        let searched = self.all(tree, scope, |_, path| {
            if count == 0 {
                path.clone_into(&mut line);
            }
            count += 1;
            if count == most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        self.line = line;
        searched.map(|()| (count, (count > 0).then_some(&self.line[..])))
    }

    /// The highest value in the tree, and the steps to the first node that has it. A search that
    /// ends early gives the best that it met.
    #[inline]
    pub(crate) fn best<T: Valued<Step = S>>(
        &mut self,
        tree: &mut T,
        scope: &Scope,
    ) -> Searched<Option<(T::Value, &[S])>> {
        let (mut line, mut best) = (mem::take(&mut self.line), None);
        let searched = self.walk(tree, scope, |tree, path| {
            if let Some(value) = tree.value()
                && best.is_none_or(|best| value > best)
            {
                best = Some(value);
                path.clone_into(&mut line);
            }
            if best.is_none_or(|best| tree.may_beat(best)) { Next::Descend } else { Next::Prune }
        });
        self.line = line;
        searched.map(|()| best.map(|value| (value, &self.line[..])))
    }
}
