//! What the classic player counts on a board.
//!
//! A board that a cascade has left is counted whole. A move that dissolves nothing changes the counts
//! only around its three cells, and those changes are found for all thirty moves in one pass.

use super::strip::{Lines, Parts, Strip, Words, columns_within, from_left, from_right, parts};
use crate::problems::colour_brick::board::Stack;
use crate::problems::colour_brick::columns::Columns;
use crate::problems::colour_brick::rules::{BRICK, HEIGHT, MOVES, WIDTH};
use crate::problems::colour_brick::simd::{Lanes, MAX_LANES};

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

pub(super) type Counts = [u32; FEATURES.len()];
/// Each feature's count after each move, with room for a vector that starts at the last.
pub(super) type Table = [[u32; MOVES + MAX_LANES]; FEATURES.len()];

/// The height of the walls, in the lanes beyond the board.
const WALLS: Words = {
    let mut walls = [HEIGHT as u32; MAX_LANES];
    let mut x = 0;
    while x < WIDTH {
        (walls[x], x) = (0, x + 1);
    }
    walls
};

/// Counts the features of a board, whose lines of two are `pairs`.
#[inline(always)]
pub(super) fn count<L: Lanes, const PLANES: usize>(
    board: &Strip<L, PLANES>,
    pairs: &Lines<L>,
) -> Counts {
    let [level, rising, falling, up] = pairs.0;
    let zero = L::zero();
    let next = [from_right(level, zero), from_right(rising, zero), from_right(falling, zero)];
    let (far, heights) = (board.right().right(), Heights::of(board));
    let [mut horizontal, mut vertical, mut diagonal, mut possible] = [zero; 4];
    let [mut well, mut blocks, mut pile] = [zero; 3];
    for part in parts::<L>() {
        let (column, far) = (board.part(part), far.part(part));
        horizontal += level[part].tally();
        vertical += up[part].tally();
        diagonal += rising[part].tally() + falling[part].tally();
        possible = possible
            + broken(column).tally()
            + (level[part] & next[1][part]).tally()
            + (falling[part] & next[0][part]).tally()
            + (rising[part] & column.matching(far, 3)).tally()
            + (next[2][part] & far.matching(column, 3)).tally();
        let height = column.filled().height();
        (well, blocks, pile) = (well.max(heights.well(part)), blocks + height, pile.max(height));
    }
    let small = (horizontal.total() + (vertical.total() << 8) + (blocks << 16)).sum();
    let large = (diagonal.total() + (possible.total() << 16)).sum();
    [
        small & 0xff,
        small >> 8 & 0xff,
        large & 0xffff,
        large >> 16,
        well.largest(),
        small >> 16,
        pile.largest(),
    ]
}

/// The vertical pairs that have a third such cell one gap away.
#[inline(always)]
fn broken<L: Lanes, const PLANES: usize>(column: Columns<L, PLANES>) -> L {
    column.matching(column, 1) & (column.matching(column, 3) | (column.matching(column, 2) << 2))
}

/// The height of each column and of its neighbours, walls included.
struct Heights<L> {
    own: Parts<L>,
    left: Parts<L>,
    right: Parts<L>,
}

impl<L: Lanes> Heights<L> {
    #[inline(always)]
    fn of<const PLANES: usize>(board: &Strip<L, PLANES>) -> Self {
        let wall = L::splat(HEIGHT as u32);
        let mut own = [wall; _];
        for part in parts::<L>() {
            own[part] = board.part(part).filled().height() | L::load(&WALLS[part * L::COUNT..]);
        }
        Self { own, left: from_left(own, wall), right: from_right(own, wall) }
    }

    #[inline(always)]
    fn well(&self, part: usize) -> L {
        depth(self.left[part], self.own[part], self.right[part])
    }

    /// The deepest well once each column has taken a brick.
    #[inline(always)]
    fn wells_after(&self) -> Parts<L> {
        const NEAR: [Words; WIDTH] = columns_within(1);
        let (wall, mut wells, mut after) = (L::splat(HEIGHT as u32), Words::default(), self.own);
        for part in parts::<L>() {
            self.well(part).store(&mut wells[part * L::COUNT..]);
        }
        let (far_left, far_right) = (from_left(self.left, wall), from_right(self.right, wall));
        for part in parts::<L>() {
            let (left, raised, right) =
                (self.left[part], self.own[part] + L::splat(3), self.right[part]);
            let beside =
                depth(far_left[part], left, raised).max(depth(raised, right, far_right[part]));
            after[part] = beside.max(depth(left, raised, right));
            for (&well, near) in wells.iter().zip(&NEAR) {
                after[part] =
                    after[part].max(L::splat(well).without(L::load(&near[part * L::COUNT..])));
            }
        }
        after
    }
}

#[inline(always)]
fn depth<L: Lanes>(left: L, own: L, right: L) -> L {
    left.min(right).max(own) - own
}

/// The moves of one brick, a bit for each.
pub(super) struct Moves {
    pub fit: u32,
    /// Those that fit and make a run.
    pub dissolve: u32,
}

/// Fills in `table` for the moves that dissolve nothing. `counts` are those of `board`, and `stacks`
/// the brick in each rotation.
#[inline(always)]
pub(super) fn count_quiet_moves<L: Lanes, const PLANES: usize>(
    board: &Strip<L, PLANES>,
    counts: &Counts,
    stacks: &[Stack; BRICK],
    table: &mut Table,
) -> Moves {
    let (left, right) = (board.left(), board.right());
    let beside = [left.left(), left, right, right.right()];
    let heights = Heights::of(board);
    let wells = heights.wells_after();
    let (mut across, mut full, mut dissolve) = ([[L::zero(); 4]; 3], 0, 0);
    for part in parts::<L>() {
        across[part] = Surroundings::new(&beside, part, heights.own[part], stacks).changes();
        full |= ((heights.own[part] + L::splat(32 + BRICK as u32 - 1 - HEIGHT as u32)) >> 5)
            .nonzero()
            << (part * L::COUNT);
    }
    let fit = !full & ((1 << WIDTH) - 1);
    for (rotation, &stack) in stacks.iter().enumerate() {
        for part in parts::<L>() {
            let (before, after) = (board.part(part), board.under(stack, part, L::splat(u32::MAX)));
            let mut fields = across[part];
            for field in &mut fields {
                *field = (*field >> (FIELD * rotation + MARGIN)) & L::splat(0x7f);
            }
            let ([runs, horizontal, diagonal, possible], up) = (fields, after.matching(after, 1));
            let runs = (runs | (up & (up >> 1))).nonzero() << (part * L::COUNT);
            dissolve |= (runs & fit) << (rotation * WIDTH);
            let after = [
                L::splat(counts[0]) + horizontal,
                L::splat(counts[1]) + up.without(before.matching(before, 1)).tally().total(),
                L::splat(counts[2]) + diagonal,
                L::splat(counts[3])
                    + possible
                    + broken(after).without(broken(before)).tally().total(),
                wells[part],
                L::splat(counts[5] + BRICK as u32),
                L::splat(counts[6]).max(heights.own[part] + L::splat(BRICK as u32)),
            ];
            for (count, row) in after.into_iter().zip(&mut *table) {
                count.store(&mut row[rotation * WIDTH + part * L::COUNT..]);
            }
        }
    }
    Moves { fit: fit * EACH_FIELD, dissolve }
}

/// The bits that each rotation takes in a word of [`Surroundings`], and those of them that lie
/// under the brick.
const FIELD: usize = 10;
const MARGIN: usize = 3;
const EACH_FIELD: u32 = 1 | 1 << FIELD | 1 << (2 * FIELD);

/// What lies around a brick on each column. A word has a field for each rotation, which holds the
/// rows from three below the brick to three above it.
struct Surroundings<L, const PLANES: usize> {
    brick: Columns<L, PLANES>,
    /// The columns two and one to the left, and one and two to the right.
    beside: [Columns<L, PLANES>; 4],
}

impl<L: Lanes, const PLANES: usize> Surroundings<L, PLANES> {
    #[inline(always)]
    fn new(
        strips: &[Strip<L, PLANES>; 4],
        part: usize,
        heights: L,
        stacks: &[Stack; BRICK],
    ) -> Self {
        let (mut brick, mut beside) = (Columns::empty(), [Columns::empty(); 4]);
        for p in 0..PLANES {
            let cells =
                |rotation: usize| (stacks[rotation].0 >> (BRICK * p) & 0b111) << (FIELD * rotation);
            brick.0[p] = L::splat((cells(0) | cells(1) | cells(2)) << MARGIN);
            for (columns, strip) in beside.iter_mut().zip(strips) {
                let rows = (strip.part(part).0[p] << MARGIN).shift_right(heights) & L::splat(0x1ff);
                columns.0[p] = rows.times(EACH_FIELD);
            }
        }
        Self { brick, beside }
    }

    /// The brick's cells that equal the cell of `beside[column]` which lies `rise` rows higher.
    #[inline(always)]
    fn same(&self, column: usize, rise: isize) -> L {
        match usize::try_from(rise) {
            Ok(rise) => self.brick.matching(self.beside[column], rise),
            Err(_) => {
                self.beside[column].matching(self.brick, rise.unsigned_abs()) << rise.unsigned_abs()
            }
        }
    }

    /// In each field: the cells that are in a run across the columns, and the horizontal pairs,
    /// diagonal pairs and possible dissolves that the brick has a cell in.
    #[inline(always)]
    fn changes(&self) -> [L; 4] {
        let [mut runs, mut horizontal, mut diagonal, mut possible] = [L::zero(); 4];
        // The patterns are written for the right, and then mirrored.
        for [far_back, back, near, far] in [[0, 1, 2, 3], [3, 2, 1, 0]] {
            for rise in [-1, 0, 1] {
                runs = runs
                    | (self.same(near, rise) & (self.same(far, 2 * rise) | self.same(back, -rise)));
            }
            horizontal += ones(self.same(near, 0));
            diagonal += ones(self.same(near, 1)) + ones(self.same(near, -1));
            // A possible dissolve is cells at heights 0, 0, 1 or 0, 1, 3. The brick may hold any.
            for [second, third] in [[0, 1], [1, 3]] {
                possible = possible
                    + ones(self.same(near, second) & self.same(far, third))
                    + ones(self.same(back, -second) & self.same(near, third - second))
                    + ones(self.same(far_back, -third) & self.same(back, second - third));
            }
        }
        [runs, horizontal, diagonal, possible]
    }
}

/// In each field, the number of the brick's cells that are marked.
#[inline(always)]
fn ones<L: Lanes>(cells: L) -> L {
    let lowest = EACH_FIELD << MARGIN;
    cells - ((cells >> 1) & L::splat(0b11 * lowest)) - ((cells >> 2) & L::splat(lowest))
}
