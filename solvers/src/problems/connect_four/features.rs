//! What a player counts for each side. A *threat* is an empty cell that would complete a line.

use super::board::{BOTTOM, Board, CELLS, DIRECTIONS, column};
use crate::common::genes::genes;

genes! {
    /// The start counts threats alone, and they are the unit of the others.
    struct Weights {
        /// threats
        threats: (0.0, 2.0).fixed_at(1.0),
        /// threats in the rows that zugzwang gives a side: odd ones for the first player, even for the second
        parity: (-10.0, 10.0).starting_at(0.0),
        /// threats just above another of the same side's
        stacked: (-10.0, 10.0).starting_at(0.0),
        /// threats just above one of the other side's
        undercut: (-10.0, 10.0).starting_at(0.0),
        /// threats in which a disc can land at once
        playable: (-10.0, 10.0).starting_at(0.0),
        /// lines of four that hold two of a side's discs and none of the other's
        twos: (-3.0, 3.0).starting_at(0.0),
        /// lines of four that hold one of a side's discs and none of the other's
        ones: (-3.0, 3.0).starting_at(0.0),
        /// discs in the middle column
        centre: (-3.0, 3.0).starting_at(0.0),
        /// discs in the outer two columns
        edges: (-3.0, 3.0).starting_at(0.0),
    }
}

/// The first, third and fifth rows.
const ODD_ROWS: u64 = BOTTOM * 0b01_0101;

/// One side's counts, in the order of the genes. `is_first` if that side began the game.
pub(super) fn counts(board: Board, own: u64, other: u64, is_first: bool) -> [u32; 9] {
    let threats = board.threats(own);
    let [ones, twos] = open_lines(own, other);
    let rows = if is_first { ODD_ROWS } else { !ODD_ROWS };
    let count = u64::count_ones;
    [
        count(threats),
        count(threats & rows),
        count(threats & threats << 1),
        count(threats & board.threats(other) << 1),
        count(threats & board.landings()),
        twos,
        ones,
        count(own & column(3)),
        count(own & (column(0) | column(6))),
    ]
}

/// How many lines of four have none of the other's discs, and just one or just two of a side's own.
fn open_lines(own: u64, other: u64) -> [u32; 2] {
    let mut lines = [0; 2];
    for step in DIRECTIONS {
        // A bit stands for the line that begins there.
        let open = (0..4).fold(CELLS, |open, place| open & (CELLS & !other) >> (place * step));
        let [a, b, c, d] = [0, 1, 2, 3].map(|place| own >> (place * step));
        // The two low bits of a + b + c + d.
        let (odd, carry) = (a ^ b ^ c ^ d, (a & b) ^ (c & d) ^ ((a ^ b) & (c ^ d)));
        lines[0] += (open & odd & !carry).count_ones();
        lines[1] += (open & !odd & carry).count_ones();
    }
    lines
}

impl Weights {
    /// How good a position is for the player whose turn it is.
    pub(super) fn value(&self, board: Board) -> f64 {
        let Self { threats, parity, stacked, undercut, playable, twos, ones, centre, edges } =
            *self;
        let weights = [threats, parity, stacked, undercut, playable, twos, ones, centre, edges];
        let is_first = board.discs().is_multiple_of(2);
        let own = counts(board, board.mover, board.waiter, is_first);
        let other = counts(board, board.waiter, board.mover, !is_first);
        let leads =
            own.into_iter().zip(other).map(|(own, other)| f64::from(own) - f64::from(other));
        weights.into_iter().zip(leads).map(|(weight, lead)| weight * lead).sum()
    }
}
