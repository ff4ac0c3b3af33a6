//! Many boards side by side, and the kernel that plays out their cascades.
//!
//! A batch is a table with a row for each word of a board and a slot for each board, so a vector
//! load takes the same word of neighbouring boards. Cascades advance in waves, one step a wave.
//! After each step the boards that are still moving are packed to the front, which keeps the lanes
//! full however much the cascades differ in length.

use std::array::from_fn;

use super::board::{Board, MAX_PLANES, Stack, planes_for};
use super::boards::Boards;
use super::rules::{BRICK, WIDTH};
use super::simd::{Kernel, Lanes, MAX_LANES, Simd};

/// The most boards in a batch.
pub(super) const CAPACITY: usize = 1024;

/// Has room for a vector that starts at the last slot. That also keeps the rows from all falling
/// into one set of the cache.
#[derive(Clone)]
#[repr(align(64))]
struct Row([u32; CAPACITY + MAX_LANES]);

/// The rows that follow those of the boards. The first four travel with a moving board.
const STACK: usize = WIDTH * MAX_PLANES;
const POINTS: usize = STACK + 1;
const MASS: usize = STACK + 2;
const PEAK: usize = STACK + 3;
const STEPS: usize = STACK + 4;
const BLOCKS: usize = STACK + 5;
const ROWS: usize = STACK + 6;

/// What came of one board's cascade.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Cascade {
    /// What was put on the board to set it off.
    pub stack: Stack,
    pub points: u32,
    /// The points without the steps' numbers: what one more step at the front would add.
    pub mass: u32,
    /// The largest step's share of the mass.
    pub peak: u32,
    pub steps: u32,
    /// The cells that are left.
    pub blocks: u32,
}

pub(super) struct Batch {
    rows: Box<[Row; ROWS]>,
    len: usize,
    planes: usize,
    simd: Simd,
}

impl Batch {
    pub(super) fn new(colours: u8, simd: Simd) -> Self {
        let rows = vec![Row([0; _]); ROWS].try_into().ok().expect("the length is right");
        Self { rows, len: 0, planes: planes_for(colours), simd }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Adds a copy of `parent` for each of `stacks`, with that stack on it.
    #[inline]
    pub(super) fn push(&mut self, parent: &Board, stacks: &[Stack]) {
        let start = self.len;
        self.len += stacks.len();
        for (word, stack) in self.rows[STACK].0[..CAPACITY][start..self.len].iter_mut().zip(stacks)
        {
            *word = stack.0;
        }
        self.simd.run(self.planes, Build { batch: self, parent, start });
    }

    #[inline]
    pub(super) fn board(&self, slot: usize) -> Board {
        Board(from_fn(|x| from_fn(|p| self.rows[x * MAX_PLANES + p].0[slot])))
    }

    /// What came of a board that [`settle`](Self::settle) put here.
    #[inline(always)]
    pub(super) fn cascade(&self, slot: usize) -> Cascade {
        let word = |row: usize| self.rows[row].0[slot];
        Cascade {
            stack: Stack(word(STACK)),
            points: word(POINTS),
            mass: word(MASS),
            peak: word(PEAK),
            steps: word(STEPS),
            blocks: word(BLOCKS),
        }
    }

    /// Plays out every board's cascade, and moves the results to `settled` in place of what it
    /// held: the shortest cascades first, and otherwise in order.
    pub(super) fn settle(&mut self, settled: &mut Self, keep: Keep) {
        self.simd.run(self.planes, Settle { moving: self, settled, keep });
    }

    /// Runs a kernel that suits this batch's boards.
    pub(super) fn run<K: Kernel>(&self, kernel: K) -> K::Output {
        self.simd.run(self.planes, kernel)
    }

    /// The boards from `slot` on.
    #[inline(always)]
    pub(super) fn load<L: Lanes, const PLANES: usize>(&self, slot: usize) -> Boards<L, PLANES> {
        let mut boards = Boards([[L::zero(); PLANES]; WIDTH]);
        for x in 0..WIDTH {
            for p in 0..PLANES {
                boards.0[x][p] = self.get(x * MAX_PLANES + p, slot);
            }
        }
        boards
    }

    #[inline(always)]
    fn get<L: Lanes>(&self, row: usize, slot: usize) -> L {
        L::load(&self.rows[row].0[slot.min(CAPACITY)..])
    }

    #[inline(always)]
    fn set<L: Lanes>(&mut self, row: usize, slot: usize, words: L) {
        words.store(&mut self.rows[row].0[slot.min(CAPACITY)..]);
    }
}

/// Fills in the boards of the stacks from `start` on.
struct Build<'a> {
    batch: &'a mut Batch,
    parent: &'a Board,
    start: usize,
}

impl Kernel for Build<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const PLANES: usize>(self) {
        let Self { batch, parent, start } = self;
        let one = L::splat(1);
        for slot in (start..batch.len).step_by(L::COUNT) {
            let stacks = batch.get::<L>(STACK, slot);
            let columns = (stacks >> Stack::COLUMN_SHIFT) & L::splat(0xf);
            for x in 0..WIDTH {
                let elsewhere = (columns ^ L::splat(x as u32)).min(one);
                let (chosen, height) = ((elsewhere - one) & L::splat(0b111), parent.height(x));
                for p in 0..PLANES {
                    let cells = ((stacks >> (BRICK * p)) & chosen) << height;
                    batch.set(x * MAX_PLANES + p, slot, L::splat(parent.0[x][p]) | cells);
                }
            }
        }
    }
}

/// What is wanted of settled boards.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keep {
    Boards,
    #[expect(dead_code)]
    CascadesOnly,
}

struct Settle<'a> {
    moving: &'a mut Batch,
    settled: &'a mut Batch,
    keep: Keep,
}

impl Kernel for Settle<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const PLANES: usize>(self) {
        let Self { moving, settled, keep } = self;
        let (mut len, mut done, mut steps) = (moving.len, 0, 0);
        for row in [POINTS, MASS, PEAK] {
            moving.rows[row].0[..len].fill(0);
        }
        while len > 0 {
            let mut kept = 0;
            for slot in (0..len).step_by(L::COUNT) {
                let mut boards = moving.load::<L, PLANES>(slot);
                let triples = boards.triples();
                let in_use = (1 << L::COUNT.min(len - slot)) - 1;
                let active = triples.any().nonzero() & in_use;

                let resting = L::select(in_use ^ active);
                for row in STACK..STEPS {
                    settled.set(row, done, moving.get::<L>(row, slot).pack(resting));
                }
                settled.set(STEPS, done, L::splat(steps));
                settled.set(BLOCKS, done, boards.blocks().pack(resting));
                if keep == Keep::Boards && active != in_use {
                    for x in 0..WIDTH {
                        for p in 0..PLANES {
                            settled.set(x * MAX_PLANES + p, done, boards.0[x][p].pack(resting));
                        }
                    }
                }
                done += (in_use ^ active).count_ones() as usize;
                if active == 0 {
                    continue;
                }

                // These stores reach no further than the slots that have just been loaded.
                let selection = L::select(active);
                for x in 0..WIDTH {
                    boards.remove(x, triples.cells(x));
                    for p in 0..PLANES {
                        moving.set(x * MAX_PLANES + p, kept, boards.0[x][p].pack(selection));
                    }
                }
                let mass = triples.points();
                let carried = [
                    moving.get::<L>(STACK, slot),
                    moving.get::<L>(POINTS, slot) + mass * L::splat(steps + 1),
                    moving.get::<L>(MASS, slot) + mass,
                    moving.get::<L>(PEAK, slot).max(mass),
                ];
                for (row, words) in (STACK..).zip(carried) {
                    moving.set(row, kept, words.pack(selection));
                }
                kept += active.count_ones() as usize;
            }
            (len, steps) = (kept, steps + 1);
        }
        (moving.len, settled.len) = (0, done);
    }
}

#[cfg(test)]
impl Batch {
    /// These boards, labelled with their places.
    pub(super) fn of(boards: &[super::plain::PlainBoard], colours: u8, simd: Simd) -> Self {
        let mut batch = Self::new(colours, simd);
        for (board, label) in boards.iter().map(Board::from).zip(0..) {
            batch.push(&board, &[Stack::default().placed(0, label)]);
        }
        batch
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::colour_brick::plain::{PlainBoard, arbitrary};

    fn plain_cascade(mut board: PlainBoard, label: usize) -> (Cascade, Board) {
        let masses: Vec<u32> = std::iter::from_fn(|| Some(board.dissolve()? as u32)).collect();
        let cascade = Cascade {
            stack: Stack::default().placed(0, label),
            points: masses.iter().zip(1..).map(|(mass, step)| mass * step).sum(),
            mass: masses.iter().sum(),
            peak: masses.iter().copied().max().unwrap_or(0),
            steps: masses.len() as u32,
            blocks: board.cells().count() as u32,
        };
        (cascade, Board::from(&board))
    }

    proptest! {
        #![proptest_config(arbitrary::config())]

        #[test]
        fn cascades_agree_with_the_plain_board((colours, boards) in arbitrary::boards()) {
            let mut expected: Vec<_> =
                boards.iter().zip(0..).map(|(board, label)| plain_cascade(board.clone(), label)).collect();
            expected.sort_by_key(|(cascade, _)| cascade.steps);
            for simd in Simd::available() {
                let mut settled = Batch::new(colours, simd);
                Batch::of(&boards, colours, simd).settle(&mut settled, Keep::Boards);
                let found: Vec<_> =
                    (0..settled.len()).map(|s| (settled.cascade(s), settled.board(s))).collect();
                prop_assert_eq!(&found, &expected, "{:?}", simd);
            }
        }
    }
}
