//! How safe an ending is, given what is left in the bag.
//!
//! The *safety* of a state is the chance that a perfect player with one preview lasts two more
//! bags from it, relative to the safest state. It comes from the table of moves by value iteration.
//! An [`Outlook`] holds the best safety that can be reached after each possible draw, and each pair
//! of draws. A move keeps several endings open, and which is played can wait until those pieces
//! show. So the outlook of a set of endings is, draw by draw, the best of its members'.

use std::sync::LazyLock;

use super::game::Bag;
use super::residuals::State;
use crate::tetromino::Piece;

/// Pieces that safety looks ahead.
const HORIZON: usize = 14;

static OUTLOOKS: LazyLock<Vec<Outlook>> = LazyLock::new(Outlook::derive);
static BREADTHS: LazyLock<Vec<Breadth>> = LazyLock::new(Breadth::derive);

/// Every bag and state, in order of [`index`].
fn situations() -> impl Iterator<Item = (Bag, State)> {
    Bag::all().flat_map(|bag| State::all().map(move |state| (bag, state)))
}

fn index(bag: Bag, state: State) -> usize {
    bag.index() * State::COUNT + state.index()
}

/// Safeties from 0 to 255.
fn safeties() -> Vec<u8> {
    // By the bag after the current piece, the state, and that piece.
    let mut known = vec![[1.0_f32; 7]; situations().count()];
    // For one bag and each state, the chances after each piece that the bag can show, else 0.
    let after_draws = |known: &[[f32; 7]], bag: Bag| {
        let mut draws = [[0.0; 8]; State::COUNT];
        for piece in bag.pieces() {
            let states = &known[bag.without(piece).index() * State::COUNT..];
            for (draws, chances) in draws.iter_mut().zip(states) {
                draws[piece as usize] = chances[piece as usize];
            }
        }
        draws
    };
    let mean = |draws: [f32; 8], bag: Bag| draws.iter().sum::<f32>() / bag.len() as f32;
    let moves: Vec<_> = State::all().map(|state| Piece::ALL.map(|p| state.successors(p))).collect();
    for _ in 0..HORIZON {
        let mut further = Vec::with_capacity(known.len());
        for bag in Bag::all() {
            let draws = after_draws(&known, bag);
            further.extend(moves.iter().map(|by_piece| {
                by_piece.map(|successors| {
                    let mut best = [0.0; 8];
                    for next in successors {
                        for (best, chance) in best.iter_mut().zip(draws[next.index()]) {
                            *best = if chance > *best { chance } else { *best };
                        }
                    }
                    mean(best, bag)
                })
            }));
        }
        known = further;
    }
    let chances = Bag::all().flat_map(|bag| after_draws(&known, bag).map(|draws| mean(draws, bag)));
    let chances: Vec<f32> = chances.collect();
    let by_bag = chances.chunks(State::COUNT).flat_map(|chances| {
        let safest = chances.iter().copied().fold(0.0, f32::max);
        chances.iter().map(move |chance| (255.0 * chance / safest + 0.5) as u8)
    });
    by_bag.collect()
}

/// Safeties in one cache line. A draw that the bag does not allow has 0.
///
/// ```text
/// row a < 7:  after a and I | after a and O | ... | after a and L | unused
/// row 7:      after I       | after O       | ... | after L       | now
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(64))]
pub(super) struct Outlook([[u8; 8]; 8]);

impl Outlook {
    /// Each pass looks one draw further than the one before.
    fn derive() -> Vec<Self> {
        let mut known = vec![Self::default(); situations().count()];
        known.iter_mut().zip(safeties()).for_each(|(outlook, now)| outlook.0[7][7] = now);
        for (bag, state) in situations().chain(situations()) {
            for piece in bag.pieces() {
                let mut after = Self::default();
                for &next in state.successors(piece) {
                    after.include(&known[index(bag.without(piece), next)]);
                }
                let Self(rows) = &mut known[index(bag, state)];
                rows[piece as usize][..7].copy_from_slice(&after.0[7][..7]);
                rows[7][piece as usize] = after.0[7][7];
            }
        }
        known
    }

    #[inline]
    pub(super) fn of(bag: Bag, state: State) -> &'static Self {
        &OUTLOOKS[index(bag, state)]
    }

    #[inline]
    pub(super) fn include(&mut self, other: &Self) {
        for (ours, theirs) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            *ours = (*ours).max(*theirs);
        }
    }

    /// The safety now, from 0 to 1.
    pub(super) fn now(&self) -> f64 {
        f64::from(self.0[7][7]) / 255.0
    }

    /// The mean safety after no, one and two draws from `bag`.
    pub(super) fn means(&self, bag: Bag) -> [f64; 3] {
        let mean = |safeties: &[u8], draws: u32| {
            f64::from(safeties.iter().map(|&s| u32::from(s)).sum::<u32>()) / f64::from(255 * draws)
        };
        let (first, second) = (bag.len(), if bag.len() == 1 { 7 } else { bag.len() - 1 });
        [self.now(), mean(&self.0[7][..7], first), mean(self.0[..7].as_flattened(), first * second)]
    }
}

/// For each piece that may come next, how many safe ways there are to go on: the sum of the fourth
/// powers of the safeties that it can lead to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Breadth([f32; 8]);

impl Breadth {
    fn derive() -> Vec<Self> {
        let breadth = |(bag, state): (Bag, State)| {
            let mut ways = [0.0; 8];
            for piece in bag.pieces() {
                for &next in state.successors(piece) {
                    let safety = Outlook::of(bag.without(piece), next).now() as f32;
                    ways[piece as usize] += (safety * safety) * (safety * safety);
                }
            }
            Self(ways)
        };
        situations().map(breadth).collect()
    }

    #[inline]
    pub(super) fn of(bag: Bag, state: State) -> &'static Self {
        &BREADTHS[index(bag, state)]
    }

    /// Adds the ways of `other` to these.
    #[inline]
    pub(super) fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(ours, theirs)| *ours += theirs);
    }

    /// For each piece, takes the ways of `other` instead if they are more.
    pub(super) fn widen(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(ours, theirs)| *ours = ours.max(theirs));
    }

    /// The mean logarithm over the draws from `bag`. No way at all counts as a very poor one.
    pub(super) fn mean_log(&self, bag: Bag) -> f64 {
        let ways = bag.pieces().map(|piece| f64::from(self.0[piece as usize]) + 0.01);
        libm::log(ways.product()) / f64::from(bag.len())
    }
}
