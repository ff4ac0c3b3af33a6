//! What the classic player counts on a board.

use crate::colour_brick::batch::Batch;
use crate::colour_brick::boards::Boards;
use crate::colour_brick::rules::{HEIGHT, MOVES, WIDTH};
use crate::colour_brick::simd::{Kernel, Lanes, MAX_LANES};

/// Each feature's gene and meaning.
pub(super) const FEATURES: [(&str, &str); 7] = [
    ("horizontal_pairs", "equal cells side by side"),
    ("vertical_pairs", "equal cells one above the other"),
    ("diagonal_pairs", "equal cells corner to corner"),
    ("possible_dissolves", "pairs that one falling cell would make a run"),
    ("max_well_depth", "how far the deepest column lies below both its neighbours"),
    ("blocks", "filled cells"),
    ("pile_height", "the height of the highest column"),
];

/// A value for each slot of a batch of moves.
pub(super) type Values = [f64; MOVES.next_multiple_of(MAX_LANES)];

/// The weighted sum of the features of each board in a batch of moves.
pub(super) struct Value<'a> {
    pub batch: &'a Batch,
    pub weights: &'a [f64; FEATURES.len()],
}

impl Kernel for Value<'_> {
    type Output = Values;

    #[inline(always)]
    fn run<L: Lanes, const PLANES: usize>(self) -> Values {
        let mut counts = [[0; size_of::<Values>() / size_of::<f64>()]; FEATURES.len()];
        for slot in (0..self.batch.len()).step_by(L::COUNT) {
            let features = features(&self.batch.load::<L, PLANES>(slot));
            for (feature, counts) in features.into_iter().zip(&mut counts) {
                feature.store(&mut counts[slot..]);
            }
        }
        let mut values = Values::default();
        for (weight, counts) in self.weights.iter().zip(counts) {
            for (value, count) in values.iter_mut().zip(counts) {
                *value += weight * f64::from(count.cast_signed());
            }
        }
        values
    }
}

#[inline(always)]
fn features<L: Lanes, const PLANES: usize>(boards: &Boards<L, PLANES>) -> [L; FEATURES.len()] {
    let [mut horizontal, mut vertical, mut diagonal] = [L::zero(); 3];
    let [mut upright, mut leftward, mut rightward] = [L::zero(); 3];
    let mut heights = [L::splat(HEIGHT as u32); WIDTH + 2];
    for x in 0..WIDTH {
        let filled = boards.filled(x);
        heights[x + 1] = filled.height();
        let pairs = filled.without(boards.differs(x, x, 1));
        let two_below = filled.without(boards.differs(x, x, 2)) << 2;
        vertical = vertical + pairs.tally();
        upright = upright + pairs.without(boards.differs(x, x, 3).without(two_below)).tally();
        if x >= 1 {
            let falling = filled.without(boards.differs(x, x - 1, 1));
            horizontal = horizontal + filled.without(boards.differs(x - 1, x, 0)).tally();
            diagonal = diagonal + falling.tally();
            if x >= 2 {
                leftward = leftward + falling.without(boards.differs(x, x - 2, 3)).tally();
            }
            if x + 1 < WIDTH {
                leftward = leftward + falling.without(boards.differs(x, x + 1, 0)).tally();
            }
        }
        if x + 1 < WIDTH {
            let rising = filled.without(boards.differs(x, x + 1, 1));
            diagonal = diagonal + rising.tally();
            if x + 2 < WIDTH {
                rightward = rightward + rising.without(boards.differs(x, x + 2, 3)).tally();
            }
            if x >= 1 {
                rightward = rightward + rising.without(boards.differs(x - 1, x, 0)).tally();
            }
        }
    }
    let [mut well, mut blocks, mut pile] = [L::zero(); 3];
    for x in 0..WIDTH {
        let height = heights[x + 1];
        well = well.max(heights[x].min(heights[x + 2]).max(height) - height);
        (blocks, pile) = (blocks + height, pile.max(height));
    }
    let possible = (upright + leftward).total() + rightward.total();
    [horizontal.total(), vertical.total(), diagonal.total(), possible, well, blocks, pile]
}

#[cfg(test)]
pub(super) mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::colour_brick::plain::{PlainBoard, arbitrary};
    use crate::colour_brick::simd::Simd;

    pub(in crate::colour_brick::classic) fn plain_features(board: &PlainBoard) -> [f64; 7] {
        let [mut horizontal, mut vertical, mut diagonal, mut possible] = [0; 4];
        for (x, y, colour) in board.cells() {
            let same = |dx, dy| usize::from(board.at(x + dx, y + dy) == Some(colour));
            horizontal += same(1, 0);
            vertical += same(0, 1);
            diagonal += same(1, 1) + same(-1, 1);
            possible += same(1, 0) * (same(2, 1) + same(-1, 1));
            possible += same(0, 1) * same(0, 3).max(same(0, -2));
            possible += same(1, 1) * same(2, 3) + same(-1, 1) * same(-2, 3);
        }
        let heights = board.columns.each_ref().map(Vec::len);
        let walled = [&[HEIGHT][..], &heights, &[HEIGHT]].concat();
        let well = walled.windows(3).map(|w| w[0].min(w[2]).saturating_sub(w[1])).max().unwrap();
        let (blocks, pile) = (heights.iter().sum(), heights.into_iter().max().unwrap());
        [horizontal, vertical, diagonal, possible, well, blocks, pile].map(|count| count as f64)
    }

    proptest! {
        #![proptest_config(arbitrary::config())]

        #[test]
        fn features_agree_with_the_plain_board((colours, mut boards) in arbitrary::boards()) {
            boards.truncate(MOVES);
            for simd in Simd::available() {
                let batch = Batch::of(&boards, colours, simd);
                for (feature, (name, _)) in FEATURES.into_iter().enumerate() {
                    let weights = std::array::from_fn(|i| f64::from(i == feature));
                    let values = batch.run(Value { batch: &batch, weights: &weights });
                    for (board, value) in boards.iter().zip(values) {
                        prop_assert_eq!(value, plain_features(board)[feature], "{} {:?}", name, simd);
                    }
                }
            }
        }
    }
}
