//! Colouring a board afresh for the fuse that it has, by simulated annealing.
//!
//! The fuse fixes where every cell is at every step. So the cells of each of its runs are one
//! *patch* of colour, any other three cells that ever line up before the blast must not be alike,
//! and the blast can be scored without playing the cascade.

use std::array::from_fn;
use std::collections::BTreeSet;

use rand::RngExt;

use crate::board::{Board, WIDTH};
use crate::brief::Random;

const DIRECTIONS: [(usize, isize); 4] = [(0, 1), (1, 0), (1, 1), (1, -1)];
/// What three cells alike out of turn cost, and the last temperature, both in units of the root of
/// the blast's worth.
const FAULT: f64 = 9.0;
const COLD: f64 = 0.55;
/// A patch has the number of one of its cells, counted along the rows.
const PATCHES: usize = 256;

/// The patch of each cell, column by column from the floor up.
type Patches = [Vec<usize>; WIDTH];

/// Every three places in a line that have cells.
fn triples(patches: &Patches) -> Vec<[(usize, usize); 3]> {
    let places = (0..WIDTH).flat_map(|x| (0..patches[x].len()).map(move |y| (x, y)));
    let line = |(x, y): (usize, usize), (dx, dy): (usize, isize)| {
        from_fn(|i| (x + dx * i, y.wrapping_add_signed(dy * i as isize)))
    };
    let lines = places.flat_map(|place| DIRECTIONS.map(|direction| line(place, direction)));
    lines.filter(|line| line.iter().all(|&(x, y)| x < WIDTH && y < patches[x].len())).collect()
}

/// For each patch, the pairs of patches that it must not match, so that no `triple` is alike.
fn bans(triples: impl Iterator<Item = [usize; 3]>) -> Vec<Vec<[u8; 2]>> {
    let mut bans = vec![BTreeSet::new(); PATCHES];
    for [a, b, c] in triples {
        for (patch, pair) in [(a, [b, c]), (b, [a, c]), (c, [a, b])] {
            // A patch that holds two of the cells must differ from the third.
            let others = pair.into_iter().filter(|&other| other != patch).map(|other| other as u8);
            bans[patch].extend(others.clone().min().zip(others.max()).map(<[u8; 2]>::from));
        }
    }
    bans.into_iter().map(Vec::from_iter).collect()
}

/// Where the cells of a board go as its fuse burns.
pub(crate) struct Layout {
    start: Patches,
    /// For each patch, its place in the blast, and the pairs of patches that it must not match.
    places: Vec<Option<(usize, usize)>>,
    bans: Vec<Vec<[u8; 2]>>,
    in_use: Vec<usize>,
    board: Board,
}

impl Layout {
    /// The fuse is the first so many `steps` of the cascade of `board`.
    pub(crate) fn of(board: Board, steps: usize) -> Self {
        let mut start: Patches = from_fn(|x| (0..board.height(x)).map(|y| y * WIDTH + x).collect());
        let (mut patches, mut banned) = (start.clone(), BTreeSet::new());
        let mut merged: Vec<usize> = (0..PATCHES).collect();
        for (board, runs) in board.stages().take(steps) {
            for cells in triples(&patches) {
                let triple = cells.map(|(x, y)| patches[x][y]);
                let [a, b, c] = cells.map(|(x, y)| board.at(x, y));
                if a == b && b == c {
                    let old = triple.map(|patch| merged[patch]);
                    merged.iter_mut().filter(|new| old.contains(new)).for_each(|new| *new = old[0]);
                } else {
                    banned.insert(triple);
                }
            }
            for (x, column) in patches.iter_mut().enumerate() {
                let mut rows = 0..;
                column.retain(|_| rows.next().is_some_and(|y| runs.at(x, y) == 0));
            }
        }
        start.iter_mut().flatten().for_each(|patch| *patch = merged[*patch]);
        let mut places = vec![None; PATCHES];
        for (x, column) in patches.iter().enumerate() {
            column.iter().enumerate().for_each(|(y, &patch)| places[patch] = Some((x, y)));
        }
        let bans = bans(banned.into_iter().map(|triple| triple.map(|patch| merged[patch])));
        let in_use = BTreeSet::from_iter(start.iter().flatten().copied()).into_iter().collect();
        Self { start, places, bans, in_use, board }
    }

    /// The set of cells that dissolve before the blast.
    pub(crate) fn fuse(&self) -> Board {
        self.painted(|patch| u8::from(self.places[patch].is_none()))
    }

    fn painted(&self, colour: impl Fn(usize) -> u8) -> Board {
        let mut board = Board::default();
        for (x, column) in self.start.iter().enumerate() {
            column.iter().enumerate().for_each(|(y, &patch)| board.set(x, y, colour(patch)));
        }
        board
    }

    /// The best colouring without faults that so many `changes` come upon, as they cool from `heat`.
    /// They start from the board's own colours.
    pub(crate) fn anneal(
        &self,
        colours: u8,
        heat: f64,
        changes: u32,
        random: &mut Random,
    ) -> Option<Board> {
        let (mut paint, mut blast, mut faults) = ([0; PATCHES], Blast::new(), 0);
        for &patch in &self.in_use {
            let colour = (self.board.at(patch % WIDTH, patch / WIDTH) - 1) % colours + 1;
            faults += self.faults(patch, &paint)[usize::from(colour)];
            paint[patch] = colour;
            blast.set(self.places[patch], colour, blast.with(self.places[patch], colour));
        }
        let mut best = None::<(f64, [u8; PATCHES])>;
        for (change, &patch) in (0..changes).zip(self.in_use.iter().cycle()) {
            if faults == 0 && best.is_none_or(|best| blast.sums.root() > best.0) {
                best = Some((blast.sums.root(), paint));
            }
            let (old, each) = (paint[patch], self.faults(patch, &paint));
            let new = (old + random.random_range(0..colours - 1)) % colours + 1;
            let more = each[usize::from(new)] - each[usize::from(old)];
            let heat = heat + (COLD - heat) * f64::from(change) / f64::from(changes);
            if let Some(sums) = (more <= 2).then(|| blast.with(self.places[patch], new))
                && let loss = blast.sums.root() - sums.root() + FAULT * f64::from(more)
                && (loss <= 0.0
                    || loss < 12.0 * heat && random.random::<f64>() < libm::exp(-loss / heat))
            {
                (paint[patch], faults) = (new, faults + more);
                blast.set(self.places[patch], new, sums);
            }
        }
        best.map(|(_, paint)| self.painted(|patch| paint[patch]))
    }

    /// How many bans `patch` would break in each colour.
    fn faults(&self, patch: usize, paint: &[u8; PATCHES]) -> [i32; 8] {
        let mut faults = [0; 8];
        for pair in &self.bans[patch] {
            let [a, b] = pair.map(|other| paint[usize::from(other)]);
            faults[usize::from(a & 7)] += i32::from(a == b);
        }
        faults
    }
}

/// The number of runs, and the sum of their squared lengths.
#[derive(Clone, Copy, Default)]
struct Sums(i32, i32);

impl Sums {
    fn root(self) -> f64 {
        f64::from(self.0 * self.1).sqrt()
    }
}

/// The board at the blast, inside a margin of empty cells.
struct Blast {
    cells: [u8; 16 * Self::COLUMN],
    sums: Sums,
}

impl Blast {
    const COLUMN: usize = 32;

    fn new() -> Self {
        Self { cells: [0; _], sums: Sums::default() }
    }

    fn index((x, y): (usize, usize)) -> usize {
        (x + 1) * Self::COLUMN + y + 1
    }

    fn set(&mut self, place: Option<(usize, usize)>, colour: u8, sums: Sums) {
        if let Some(place) = place {
            (self.cells[Self::index(place)], self.sums) = (colour, sums);
        }
    }

    /// The sums if the cell at `place` had `colour`. A patch of the fuse has no place.
    fn with(&self, place: Option<(usize, usize)>, colour: u8) -> Sums {
        let (Some(at), mut sums) = (place.map(Self::index), self.sums) else { return self.sums };
        for stride in [1, Self::COLUMN - 1, Self::COLUMN, Self::COLUMN + 1] {
            for (colour, sign) in [(self.cells[at], -1), (colour, 1)] {
                let same = |place: usize| colour > 0 && self.cells[place] == colour;
                let before = (1..).take_while(|i| same(at - i * stride)).count() as i32;
                let after = (1..).take_while(|i| same(at + i * stride)).count() as i32;
                for (length, sign) in [(before + after + 1, sign), (before, -sign), (after, -sign)]
                {
                    let sign = sign * i32::from(length >= 3);
                    sums = Sums(sums.0 + sign, sums.1 + sign * length * length);
                }
            }
        }
        sums
    }
}
