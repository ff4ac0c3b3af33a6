//! Counting the puzzle's solutions, a layer of boards at a time.

use foldhash::HashMap;
use num_bigint::BigUint;

use super::board::{Grid, Move, Rank};
use crate::search::{Searched, Statistics};
use crate::solve::{End, Scope};

/// The count gives up when one layer takes more bytes than this. Two are held at once, and the
/// index of a growing one briefly takes as much again.
const LAYER_MEMORY: usize = 600 << 20;

/// Boards between two looks at the scope.
const CHECK_INTERVAL: u64 = 1 << 14;

/// All the solutions from one board.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Tally {
    pub(super) count: BigUint,
    /// The moves in the shortest and the longest.
    pub(super) lengths: Option<(u64, u64)>,
}

/// The boards that one number of moves leads to, each with the number of ways to it.
struct Layer<G> {
    boards: Vec<G>,
    /// `limbs` words for each board, the lowest first.
    ways: Vec<u64>,
    limbs: usize,
}

impl<G> Layer<G> {
    fn entries(&self) -> impl Iterator<Item = (&G, &[u64])> {
        self.boards.iter().zip(self.ways.chunks_exact(self.limbs))
    }

    fn bytes(&self) -> usize {
        self.boards.len() * (3 * size_of::<G>() + 8 * (self.limbs + 2))
    }

    /// Words that the ways to any board of the next layer fit in: four for every way to this one.
    fn next_limbs(&self) -> usize {
        let mut total = vec![0; self.limbs + 1];
        self.entries().for_each(|(_, ways)| add(&mut total, ways));
        (number(&total).bits() as usize + 2).div_ceil(64).max(self.limbs)
    }
}

/// Adds `term` to `sum`, which is long enough for the result.
#[inline]
fn add(sum: &mut [u64], term: &[u64]) {
    let mut carry = false;
    for (place, limb) in sum.iter_mut().enumerate() {
        (*limb, carry) = limb.carrying_add(term.get(place).copied().unwrap_or(0), carry);
    }
}

fn number(limbs: &[u64]) -> BigUint {
    limbs.iter().rev().fold(BigUint::ZERO, |number, &limb| (number << 64) + limb)
}

/// Counts the ways from `start` to a first board that holds `goal`. A node is a board.
pub(super) fn count<G: Grid>(start: G, goal: Rank, scope: &Scope) -> Searched<Tally> {
    let (mut found, mut statistics) = (Tally::default(), Statistics::default());
    if start.holds(goal) {
        let found = Tally { count: 1_u8.into(), lengths: Some((0, 0)) };
        return Searched { found, end: End::Finished, statistics };
    }
    let mut layer = Layer { boards: vec![start], ways: vec![1], limbs: 1 };
    let mut places = HashMap::<G, u32>::default();
    // With every cell full of the tile below the goal, no game can go on.
    let most_moves = (start.to_board().ranks().len() << goal >> 2) as f64;
    while !layer.boards.is_empty() {
        statistics.depth += 1;
        let limbs = layer.next_limbs();
        let mut next = Layer { boards: Vec::new(), ways: Vec::new(), limbs };
        let mut solved = vec![0; limbs];
        for (&board, ways) in layer.entries() {
            if statistics.nodes % CHECK_INTERVAL == 0 || statistics.nodes == scope.budget {
                let share = (statistics.depth as f64 / most_moves).min(1.0);
                let full = (next.bytes() > LAYER_MEMORY).then_some(End::GaveUp);
                if let Some(end) = scope.check(statistics.nodes + 1, share).err().or(full) {
                    return Searched { found, end, statistics };
                }
            }
            statistics.nodes += 1;
            for after in Move::ALL.into_iter().filter_map(|towards| board.after(towards)) {
                if after.holds(goal) {
                    add(&mut solved, ways);
                    continue;
                }
                let place = *places.entry(after).or_insert_with(|| {
                    next.ways.resize(next.ways.len() + limbs, 0);
                    next.boards.push(after);
                    next.boards.len() as u32 - 1
                });
                add(&mut next.ways[place as usize * limbs..][..limbs], ways);
            }
        }
        if solved.iter().any(|&limb| limb != 0) {
            let moves = statistics.depth as u64;
            found.count += number(&solved);
            found.lengths = Some((found.lengths.map_or(moves, |lengths| lengths.0), moves));
        }
        places.clear();
        layer = next;
    }
    Searched { found, end: End::Finished, statistics }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ways_carry_into_new_words() {
        let layer = Layer { boards: vec![(), ()], ways: vec![u64::MAX; 4], limbs: 2 };
        let mut sum = vec![0; layer.next_limbs()];
        layer.entries().for_each(|(_, ways)| add(&mut sum, ways));
        assert_eq!(number(&sum), BigUint::from(u128::MAX) * 2_u8);
    }
}
