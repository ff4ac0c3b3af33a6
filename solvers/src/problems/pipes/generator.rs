//! Random puzzles that have a solution.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::board::{Board, Piece, Side, Sides};
use crate::random::{Random, seeded};

const STRAIGHT: Piece = Piece::Pipe(Sides(5));
const BEND: Piece = Piece::Pipe(Sides(3));
const TEE: Piece = Piece::Pipe(Sides(7));
const JUNCTION: Piece = Piece::Pipe(Sides::ALL);

/// How many of every 100 cells off the planted path hold each piece.
const MIX: [(Piece, usize); 7] = [
    (STRAIGHT, 28),
    (BEND, 42),
    (TEE, 12),
    (JUNCTION, 2),
    (Piece::Overpass, 2),
    (Piece::Blocker, 8),
    (Piece::EMPTY, 6),
];

/// A spanning tree, with every piece turned at random. It may have other solutions too.
pub(super) fn network(width: usize, height: usize, wraps: bool, seed: u64) -> Board {
    let mut random = seeded(seed);
    let mut board = spanning_tree(width, height, wraps, &mut random);
    board.pieces.iter_mut().for_each(|piece| *piece = piece.turned(random.random_range(0..4)));
    board
}

/// A path from the first column to the last, or down a single column, hidden among random pieces.
/// The board has at least two cells.
pub(super) fn path(width: usize, height: usize, wraps: bool, seed: u64) -> Board {
    let mut random = seeded(seed);
    let mut board = spanning_tree(width, height, wraps, &mut random);
    let mut row_start = || random.random_range(0..height as u32) as usize * width;
    let terminals =
        if width > 1 { [row_start(), row_start() + width - 1] } else { [0, height - 1] };
    keep_only_path(&mut board, terminals);
    let bag: Vec<_> = MIX.iter().flat_map(|&(piece, count)| vec![piece; count]).collect();
    for piece in board.pieces.iter_mut().filter(|piece| piece.open().count() != 1) {
        if *piece == Piece::EMPTY {
            *piece = *bag.choose(&mut random).unwrap_or(piece);
        } else if random.random_ratio(1, 8) {
            *piece = TEE;
        }
        *piece = piece.turned(random.random_range(0..4));
    }
    Board { source: Some(terminals[0]), ..board }
}

/// Kruskal's algorithm on edges in random order. Junctions, which need no solving, are made only
/// where nothing else will do.
fn spanning_tree(width: usize, height: usize, wraps: bool, random: &mut Random) -> Board {
    let area = width * height;
    let mut board = Board { wraps, ..Board::new(width, vec![Piece::EMPTY; area]) };
    let mut edges: Vec<_> = (0..area)
        .flat_map(|cell| [(cell, Side::East), (cell, Side::South)])
        .filter_map(|(cell, side)| Some((cell, side, board.beside(cell, side)?)))
        .collect();
    edges.shuffle(random);
    let mut parents: Vec<usize> = (0..area).collect();
    for most_openings in [3, 4] {
        for &(cell, side, next) in &edges {
            let has_room = [cell, next].map(|end| board.pieces[end].open().count() < most_openings);
            let roots = [cell, next].map(|end| root(&mut parents, end));
            if has_room == [true; 2] && roots[0] != roots[1] {
                parents[roots[0]] = roots[1];
                for (end, side) in [(cell, side), (next, side.opposite())] {
                    board.pieces[end] = Piece::Pipe(board.pieces[end].open().with(side));
                }
            }
        }
    }
    board
}

fn root(parents: &mut [usize], mut cell: usize) -> usize {
    while parents[cell] != cell {
        parents[cell] = parents[parents[cell]];
        cell = parents[cell];
    }
    cell
}

/// Cuts a tree back, leaf by leaf, to the path between two cells.
fn keep_only_path(tree: &mut Board, terminals: [usize; 2]) {
    let mut leaves = tree.ends();
    while let Some(leaf) = leaves.pop() {
        let open = tree.pieces[leaf].open();
        if open.count() == 1
            && !terminals.contains(&leaf)
            && let Some(side) = open.iter().next()
            && let Some(stem) = tree.beside(leaf, side)
        {
            let cut = Sides::NONE.with(side.opposite());
            tree.pieces[leaf] = Piece::EMPTY;
            tree.pieces[stem] = Piece::Pipe(Sides(tree.pieces[stem].open().0 & !cut.0));
            leaves.push(stem);
        }
    }
}
