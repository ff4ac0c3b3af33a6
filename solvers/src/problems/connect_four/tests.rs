//! The bitboards against a plain grid.

use rand::RngExt;

use super::PROBLEM;
use super::board::{Board, column};
use super::features::{Weights, counts};
use super::player::{opening, search};
use crate::random::seeded;
use crate::{Instance, Settings, Stop};

type Cell = (i32, i32);

fn has(discs: u64, (column, row): Cell) -> bool {
    row >= 0 && discs >> (7 * column + row) & 1 == 1
}

fn cells() -> impl Iterator<Item = Cell> {
    (0..7).flat_map(|column| (0..6).map(move |row| (column, row)))
}

fn lines() -> Vec<[Cell; 4]> {
    let from = |(x, y): Cell| {
        [(0, 1), (1, 0), (1, 1), (1, -1)]
            .map(|(dx, dy)| [0, 1, 2, 3].map(|n| (x + n * dx, y + n * dy)))
    };
    cells().flat_map(from).filter(|[.., (x, y)]| *x < 7 && (0..6).contains(y)).collect()
}

fn plain_counts(own: u64, other: u64, is_first: bool) -> [u32; 9] {
    let lines = lines();
    let holds = |line: &[Cell; 4], discs| line.iter().filter(|cell| has(discs, **cell)).count();
    let is_threat = |discs, cell: Cell| {
        !has(own | other, cell)
            && lines.iter().any(|line| line.contains(&cell) && holds(line, discs) == 3)
    };
    let count = |counts: &dyn Fn(Cell) -> bool| cells().filter(|cell| counts(*cell)).count() as u32;
    let threats = |also: &dyn Fn(Cell) -> bool| count(&|cell| is_threat(own, cell) && also(cell));
    let open = |discs| {
        lines.iter().filter(|line| holds(line, own) == discs && holds(line, other) == 0).count()
            as u32
    };
    [
        threats(&|_| true),
        threats(&|(_, row)| (row % 2 == 0) == is_first),
        threats(&|(column, row)| is_threat(own, (column, row - 1))),
        threats(&|(column, row)| is_threat(other, (column, row - 1))),
        threats(&|(column, row)| row == 0 || has(own | other, (column, row - 1))),
        open(2),
        open(1),
        count(&|cell| cell.0 == 3 && has(own, cell)),
        count(&|cell| cell.0 % 6 == 0 && has(own, cell)),
    ]
}

fn moves(board: Board) -> Vec<u64> {
    (0..7).map(|number| board.landings() & column(number)).filter(|cell| *cell != 0).collect()
}

/// The positions of a random game in which nobody takes a win.
fn positions(seed: u64) -> impl Iterator<Item = Board> {
    let mut random = seeded(seed);
    std::iter::successors(Some(opening(seed)), move |board| {
        let mut quiet = moves(*board);
        quiet.retain(|cell| board.threats(board.mover) & cell == 0);
        (!quiet.is_empty()).then(|| board.after(quiet[random.random_range(0..quiet.len())]))
    })
}

#[test]
fn the_features_are_those_of_a_plain_grid() {
    assert_eq!(lines().len(), 69);
    let mut totals = [0; 9];
    for board in (0..20).flat_map(positions) {
        let (Board { mover, waiter }, is_first) = (board, board.discs() % 2 == 0);
        let found = counts(board, mover, waiter, is_first);
        assert_eq!(found, plain_counts(mover, waiter, is_first), "{board:?}");
        assert_eq!(board.can_win(), found[4] > 0);
        totals.iter_mut().zip(found).for_each(|(total, count)| *total += count);
    }
    assert!(totals.iter().all(|total| *total > 10), "{totals:?}");
}

#[test]
fn pruning_changes_no_value() {
    let weights = Weights::new(&[1.0, 0.7, 0.4, -0.5, -0.3, 0.2, 0.05, 0.1, -0.1]);
    let pruned = |board, depth| search(&weights, board, depth, f64::NEG_INFINITY, f64::INFINITY).0;
    for board in (0..5).flat_map(positions).filter(|board| !board.can_win() && board.empty() != 0) {
        for depth in 1..4 {
            let values = moves(board).into_iter().map(|cell| -pruned(board.after(cell), depth - 1));
            assert_eq!(pruned(board, depth), values.fold(f64::MIN, f64::max));
        }
    }
}

#[test]
fn the_two_shares_of_a_pair_make_one_whatever_the_weights() {
    let fitness = PROBLEM.fitness(&Settings::from([("depth", 2)])).unwrap();
    let (sound, mut wild) = ([1.0, 0.5, 0.5, 0.0, 0.0, 0.2, 0.1, 0.1, 0.0], [f64::MAX; 9]);
    wild[5] = f64::MIN;
    let mut total = 0.0;
    for seed in 0..100 {
        let share = |a: &[f64], b: &[f64]| {
            fitness.play(a, b, Instance::seeded(seed), &Stop::default()).unwrap().score
        };
        assert_eq!(
            (share(&sound, &wild) + share(&wild, &sound), share(&sound, &sound)),
            (1.0, 0.5)
        );
        total += share(&sound, &wild);
    }
    assert!(total > 60.0, "{total}");
}
