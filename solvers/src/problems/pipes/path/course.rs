//! The relaxed puzzle, in which a cell may be used any number of times.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::problems::pipes::board::{Board, MAX_SIDE, Piece, Side, Sides};

/// Coming into a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    cell: u16,
    pub(super) heading: Side,
}

impl Entry {
    pub(super) fn cell(self) -> usize {
        self.cell.into()
    }

    /// Its place in a table of four entries for each cell.
    pub(super) fn index(self) -> usize {
        4 * self.cell() + self.heading as usize
    }

    pub(super) fn from_index(index: usize) -> Self {
        Self { cell: (index / 4) as u16, heading: Side::ALL[index % 4] }
    }
}

/// What makes one way better than another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cost {
    Length,
    /// Clicks, and between equals, length.
    Clicks,
}

const UNREACHABLE: u64 = u64::MAX;

pub(super) struct Course {
    pub(super) board: Board,
    pub(super) source: usize,
    pub(super) target: usize,
    cost: Cost,
    neighbours: Vec<[Option<u16>; 4]>,
    /// By entry, the clicks that it takes to leave by each side, if that can be done.
    clicks: Vec<[Option<u8>; 4]>,
    /// By entry, the cost of the cheapest way on to the target, and the next entry on that way.
    remaining: Vec<u64>,
    onward: Vec<Option<Entry>>,
}

impl Course {
    pub(super) fn new(board: Board, [source, target]: [usize; 2], cost: Cost) -> Self {
        let entries = 4 * board.pieces.len();
        let by_entry = |&piece| Side::ALL.map(|heading| passages(piece, heading));
        let mut course = Self {
            neighbours: board.neighbours(),
            clicks: board.pieces.iter().flat_map(by_entry).collect(),
            remaining: vec![UNREACHABLE; entries],
            onward: vec![None; entries],
            board,
            source,
            target,
            cost,
        };
        course.measure();
        course
    }

    /// Dijkstra's algorithm, backward from the target.
    fn measure(&mut self) {
        let mut waiting = BinaryHeap::new();
        for opening in self.board.pieces[self.target].open().iter() {
            let arrival = Entry { cell: self.target as u16, heading: opening.opposite() };
            self.remaining[arrival.index()] = 0;
            waiting.push(Reverse((0, arrival.index())));
        }
        while let Some(Reverse((remaining, index))) = waiting.pop() {
            let next = Entry::from_index(index);
            let behind = self.neighbours[next.cell()][next.heading.opposite() as usize];
            let Some(cell) = behind.filter(|_| remaining == self.remaining[index]) else {
                continue;
            };
            for entry in Side::ALL.map(|heading| Entry { cell, heading }) {
                if let Some(clicks) = self.clicks[entry.index()][next.heading as usize]
                    && let total = remaining + self.price(clicks)
                    && total < self.remaining[entry.index()]
                {
                    self.remaining[entry.index()] = total;
                    self.onward[entry.index()] = Some(next);
                    waiting.push(Reverse((total, entry.index())));
                }
            }
        }
    }

    /// The cost of passing one cell.
    pub(super) fn price(&self, clicks: u8) -> u64 {
        const LONGER_THAN_ANY_WAY: u64 = (4 * MAX_SIDE * MAX_SIDE) as u64;
        match self.cost {
            Cost::Length => 1,
            Cost::Clicks => 1 + u64::from(clicks) * LONGER_THAN_ANY_WAY,
        }
    }

    /// The entry that the source leads to, unless the target is out of reach.
    pub(super) fn start(&self) -> Option<Entry> {
        self.leave(self.source, self.board.pieces[self.source].open().iter().next()?)
    }

    /// The entries that can follow `entry` and still reach the target, each with its clicks.
    #[inline]
    pub(super) fn exits(&self, entry: Entry) -> impl Iterator<Item = (Entry, u8)> {
        let exits = Side::ALL.into_iter().zip(self.clicks[entry.index()]);
        exits.filter_map(move |(side, clicks)| {
            clicks.and_then(|clicks| Some((self.leave(entry.cell(), side)?, clicks)))
        })
    }

    #[inline]
    fn leave(&self, cell: usize, heading: Side) -> Option<Entry> {
        let entry = Entry { cell: self.neighbours[cell][heading as usize]?, heading };
        (self.remaining(entry) != UNREACHABLE).then_some(entry)
    }

    #[inline]
    pub(super) fn remaining(&self, entry: Entry) -> u64 {
        self.remaining[entry.index()]
    }

    /// The cheapest way from `entry` to the target, starting with `entry`.
    pub(super) fn cheapest_way(&self, entry: Entry) -> impl Iterator<Item = Entry> {
        std::iter::successors(Some(entry), |entry| self.onward[entry.index()])
    }

    pub(super) fn cells_beside(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.neighbours[cell].into_iter().flatten().map(usize::from)
    }

    /// Whether a second visit to the cell breaks the rules. An overpass needs no guard: to cross
    /// it twice along one axis, a way must also visit the nearest other piece on that axis twice.
    #[inline]
    pub(super) fn is_single_use(&self, cell: usize) -> bool {
        self.board.pieces[cell] != Piece::Overpass
    }
}

/// The clicks that it takes to leave a piece by each side, after coming in on `heading`.
fn passages(piece: Piece, heading: Side) -> [Option<u8>; 4] {
    Side::ALL.map(|exit| match piece {
        Piece::Overpass if exit != heading => None,
        _ if exit == heading.opposite() => None,
        _ => piece.open().clicks_to_open(Sides::NONE.with(heading.opposite()).with(exit)),
    })
}
