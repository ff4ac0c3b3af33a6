use std::ops::ControlFlow;

use super::*;
use crate::Stop;

/// Queens, a row at a time. A solution is worth the column of its last queen.
struct Queens {
    size: usize,
    columns: Vec<usize>,
}

fn queens(size: usize) -> Queens {
    Queens { size, columns: Vec::new() }
}

impl Tree for Queens {
    type Step = usize;

    fn is_solved(&self) -> bool {
        self.columns.len() == self.size
    }

    fn branch(&mut self, branches: &mut Branches<usize>) {
        for column in 0..self.size {
            let safe = |(&other, gap)| other != column && column.abs_diff(other) != gap;
            if self.columns.iter().rev().zip(1..).all(safe) {
                branches.rank(column, (column % 2) as f64);
            }
        }
    }

    fn take(&mut self, column: usize) {
        self.columns.push(column);
    }

    fn undo(&mut self, column: usize) {
        assert_eq!(self.columns.pop(), Some(column));
    }
}

impl Valued for Queens {
    type Value = usize;

    fn value(&self) -> Option<usize> {
        self.columns.last().copied().filter(|_| self.is_solved())
    }

    fn may_beat(&mut self, best: usize) -> bool {
        (best + 1..self.size).any(|column| !self.columns.contains(&column))
    }
}

fn solutions(size: usize, scope: &Scope) -> (Vec<Vec<usize>>, u64) {
    let mut all = Vec::new();
    let searched = Search::default().all(&mut queens(size), scope, |_, path| {
        all.push(path.to_vec());
        ControlFlow::Continue(())
    });
    (all, searched.statistics.nodes)
}

#[test]
fn queens_have_their_known_counts() {
    let mut search = Search::default();
    let mut count = |size| search.count(&mut queens(size), &Scope::default()).found.0;
    assert_eq!([0, 1, 2, 3, 4, 5, 6, 7, 8].map(&mut count), [1, 1, 0, 0, 2, 10, 4, 40, 92]);
    assert_eq!(solutions(8, &Scope::default()).1, 2056);
}

#[test]
fn higher_ranks_go_first_and_the_tree_is_left_as_it_was() {
    let (mut search, mut tree) = (Search::default(), queens(5));
    assert_eq!(search.first(&mut tree, &Scope::default()).found, Some(&[1, 3, 0, 2, 4][..]));
    assert!(tree.columns.is_empty());
}

#[test]
fn the_best_is_the_first_of_the_highest_and_costs_less_than_all() {
    let (all, nodes) = solutions(8, &Scope::default());
    let expected = all.iter().find(|columns| columns[7] == 7).unwrap();
    let mut search = Search::default();
    let best = search.best(&mut queens(8), &Scope::default());
    assert_eq!(best.found, Some((7, &expected[..])));
    assert!(best.statistics.nodes < nodes);
}

#[test]
fn giving_up_is_not_finding_nothing() {
    let end = |size, scope: Scope| {
        let mut search = Search::default();
        let searched = search.count(&mut queens(size), &scope);
        (searched.end, searched.statistics.nodes)
    };
    assert_eq!(end(3, Scope::default()), (End::Finished, 5));
    assert_eq!(end(8, Scope::default().with_budget(2056)), (End::Finished, 2056));
    assert_eq!(end(8, Scope::default().with_budget(2055)), (End::GaveUp, 2055));
    assert_eq!(end(8, Scope::default().with_budget(0)), (End::GaveUp, 0));
    let stop = Stop::default();
    stop.request();
    assert_eq!(end(30, Scope::until(&stop)).0, End::Stopped);
}

#[test]
fn the_parts_in_order_are_the_whole_search() {
    for size in 0..=8 {
        for count in [2, 3, 7, 50] {
            let (mut all, mut nodes) = (Vec::new(), 0);
            for part in (0..count).filter_map(|index| Part::new(index, count)) {
                let (found, searched) = solutions(size, &Scope::default().with_part(part));
                all.extend(found);
                nodes += searched;
            }
            assert_eq!((all, nodes), solutions(size, &Scope::default()), "{size} in {count}");
        }
    }
}

#[test]
fn a_million_steps_deep_needs_no_call_stack() {
    struct Countdown(u32);
    impl Tree for Countdown {
        type Step = ();
        fn is_solved(&self) -> bool {
            self.0 == 0
        }
        fn branch(&mut self, branches: &mut Branches<()>) {
            branches.push(());
        }
        fn take(&mut self, (): ()) {
            self.0 -= 1;
        }
        fn undo(&mut self, (): ()) {
            self.0 += 1;
        }
    }
    let statistics = Search::default().first(&mut Countdown(1 << 20), &Scope::default()).statistics;
    assert_eq!(statistics, Statistics { nodes: 1 << 20, depth: 1 << 20 });
}
