//! Where one more cell would complete a run.

use super::genes::Weights;
use crate::problems::colour_brick::batch::Batch;
use crate::problems::colour_brick::board::Stack;
use crate::problems::colour_brick::rules::{BRICK, COLOURS, Colour, HEIGHT, WIDTH};
use crate::problems::colour_brick::simd::{Kernel, Lanes, MAX_LANES};

pub(super) const MAX_COLOURS: usize = *COLOURS.end() as usize;

/// The places that the next brick can fill, as bit 3x + n for n rows above the top of column x.
pub(super) type Places = u32;

/// The places that lie directly on a column.
pub(super) const ON_TOP: Places = 0o1_111_111_111;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Triggers {
    /// For each colour, the places where a cell of it would be in a run.
    places: [Places; MAX_COLOURS],
    /// The number of those places, that of the colours that have any, and that of such places at
    /// any height.
    count: u32,
    colours: u32,
    threats: u32,
}

impl Triggers {
    #[inline]
    pub(super) fn value(&self, weights: &Weights) -> f32 {
        weights.triggers * self.count as f32
            + weights.rescue_threats * self.threats as f32
            + weights.rescue_colours * self.colours as f32
    }

    /// Visits the cells that set off each trigger which is not among the `old`, or is among `again`.
    #[inline]
    pub(super) fn for_each_stack(
        &self,
        old: &Self,
        again: Places,
        colours: u8,
        mut visit: impl FnMut(Stack),
    ) {
        for index in 0..colours.into() {
            let mut places = self.places[index] & (again | !old.places[index]);
            while places != 0 {
                self.stack(index, places.trailing_zeros() as usize, colours.into()).map(&mut visit);
                places &= places - 1;
            }
        }
    }

    /// The cells that put colour number `index` + 1 at `place`, on others that make no run, if
    /// there are such.
    #[inline]
    fn stack(&self, index: usize, place: usize, colours: usize) -> Option<Stack> {
        let lift = place % BRICK;
        let mut cells = [index as Colour + 1; BRICK];
        for (cell, below) in cells.iter_mut().zip(place - lift..place) {
            let mut others = (index + 1..colours).chain(0..index);
            *cell = others.find(|&other| self.places[other] >> below & 1 == 0)? as Colour + 1;
        }
        Some(Stack::of(&cells[..=lift]).on(place / BRICK))
    }
}

/// Puts in `found` the triggers of each board in `batch`.
pub(super) struct FindTriggers<'a> {
    pub batch: &'a Batch,
    pub colours: u8,
    pub found: &'a mut Vec<Triggers>,
}

impl Kernel for FindTriggers<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const PLANES: usize>(self) {
        let Self { batch, colours, found } = self;
        found.clear();
        let (mut words, mut totals) = ([[0; MAX_LANES]; MAX_COLOURS], [[0; MAX_LANES]; 3]);
        let (mut heights, mut cells) = ([L::zero(); WIDTH], ColourCells::<L>::new());
        for slot in (0..batch.len()).step_by(L::COUNT) {
            let mut open = L::zero();
            for (x, height) in heights.iter_mut().enumerate().rev() {
                let filled = batch.columns::<L, PLANES>(x, slot).filled();
                *height = filled.height();
                open = (open << BRICK) | ((filled >> (HEIGHT - BRICK)).if_zero() & L::splat(0b111));
            }
            let [mut count, mut useful, mut threats] = [L::zero(); 3];
            for (colour, words) in (1..=colours).zip(&mut words) {
                cells.load::<PLANES>(colour, batch, slot);
                let [mut places, mut all] = [L::zero(); 2];
                for (x, &height) in heights.iter().enumerate().rev() {
                    let above = cells.completing(x).shift_right(height);
                    places = (places << BRICK) | (above & L::splat(0b111));
                    all = all + above.tally();
                }
                let places = places & open;
                places.store(words);
                count = count + places.tally();
                (useful, threats) = (useful + places.min(L::splat(1)), threats + all.total());
            }
            for (total, words) in [count.total(), useful, threats].into_iter().zip(&mut totals) {
                total.store(words);
            }
            for lane in 0..L::COUNT.min(batch.len() - slot) {
                let places = std::array::from_fn(|colour| words[colour][lane]);
                let (count, colours, threats) = (totals[0][lane], totals[1][lane], totals[2][lane]);
                found.push(Triggers { places, count, colours, threats });
            }
        }
    }
}

/// The cells of one colour in each column, with three empty columns beyond either wall.
pub(super) struct ColourCells<L>([L; WIDTH + 6]);

impl<L: Lanes> ColourCells<L> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self([L::zero(); _])
    }

    #[inline(always)]
    pub(super) fn load<const PLANES: usize>(&mut self, colour: Colour, batch: &Batch, slot: usize) {
        for x in 0..WIDTH {
            let mut cells = L::splat(u32::MAX);
            for (p, plane) in batch.columns::<L, PLANES>(x, slot).0.into_iter().enumerate() {
                cells = cells & (plane ^ L::splat(u32::from(colour >> p & 1).wrapping_sub(1)));
            }
            self.0[x + 3] = cells;
        }
    }

    /// The level, rising and falling lines through column `x`: the cells from three to its left to
    /// three to its right, each moved to the row in which its line crosses the column.
    #[inline(always)]
    pub(super) fn lines(&self, x: usize) -> [[L; 6]; 3] {
        let c = &self.0[x..x + 7];
        [
            [c[0], c[1], c[2], c[4], c[5], c[6]],
            [c[0] << 3, c[1] << 2, c[2] << 1, c[4] >> 1, c[5] >> 2, c[6] >> 3],
            [c[0] >> 3, c[1] >> 2, c[2] >> 1, c[4] << 1, c[5] << 2, c[6] << 3],
        ]
    }

    /// The rows of column `x` that are in line with two cells, beside or below.
    #[inline(always)]
    pub(super) fn completing(&self, x: usize) -> L {
        let [level, rising, falling] = self.lines(x);
        let vertical = (self.0[x + 3] << 1) & (self.0[x + 3] << 2);
        vertical | completing(level) | completing(rising) | completing(falling)
    }
}

/// The rows in which a cell would make three or more in this line.
#[inline(always)]
pub(super) fn completing<L: Lanes>([_, far_left, left, right, far_right, _]: [L; 6]) -> L {
    (left & (far_left | right)) | (right & far_right)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::problems::colour_brick::plain::{PlainBoard, arbitrary};
    use crate::problems::colour_brick::simd::Simd;

    fn plain_triggers(board: &PlainBoard, colours: u8) -> Triggers {
        let mut found = Triggers::default();
        for (colour, places) in (1..=colours).zip(&mut found.places) {
            for (x, height) in board.columns.iter().map(Vec::len).enumerate() {
                for lift in
                    (0..HEIGHT + 2).filter(|lift| board.completes((x, height + lift), colour))
                {
                    found.threats += 1;
                    if lift < BRICK && height + BRICK <= HEIGHT {
                        *places |= 1 << (BRICK * x + lift);
                    }
                }
            }
            found.count += places.count_ones();
            found.colours += u32::from(*places != 0);
        }
        found
    }

    #[test]
    fn a_lifted_trigger_stands_on_a_colour_that_makes_no_run() {
        let mut triggers = Triggers::default();
        (triggers.places[0], triggers.places[1]) = (0b010_000, 0b001_000);
        let mut stacks = Vec::new();
        triggers.for_each_stack(&Triggers::default(), 0, 3, |stack| stacks.push(stack));
        assert_eq!(stacks, [Stack::of(&[3, 1]).on(1), Stack::of(&[2]).on(1)]);
        triggers.for_each_stack(&triggers, ON_TOP, 3, |stack| assert_eq!(stack, stacks[1]));
    }

    proptest! {
        #![proptest_config(crate::random::seeded_cases(64))]

        #[test]
        fn triggers_agree_with_the_plain_board((colours, boards) in arbitrary::boards()) {
            let expected: Vec<_> = boards.iter().map(|board| plain_triggers(board, colours)).collect();
            for simd in Simd::available() {
                let (batch, mut found) = (Batch::of(&boards, colours, simd), Vec::new());
                batch.engine().run(FindTriggers { batch: &batch, colours, found: &mut found });
                prop_assert_eq!(&found, &expected, "{:?}", simd);
            }
        }
    }
}
