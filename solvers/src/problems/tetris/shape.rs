//! Measuring the boards that sixteen placements leave.

use super::board::MAX_WIDTH;
use super::lanes::{LANES, Lanes};

/// The boards that a batch leaves, by column.
#[derive(Clone, Debug)]
pub(super) struct Scratch<L> {
    /// The one after the last is the wall.
    pub(super) columns: [L; MAX_WIDTH + 1],
    /// The empty cells that have both sides filled.
    wells: [L; MAX_WIDTH],
}

impl<L: Lanes> Scratch<L> {
    pub(super) fn new() -> Self {
        let zero = L::new([0; LANES]);
        Self { columns: [zero; _], wells: [zero; _] }
    }
}

/// Takes out the `full` rows, the lowest first. Where none is left, `below` is every row.
#[inline(always)]
pub(super) fn clear_lines<L: Lanes>(columns: &mut [L], mut full: L) {
    let one = L::splat(1);
    while full.any() {
        let below = (full - one) & !full;
        for column in &mut *columns {
            *column = *column & below | column.shifted_down::<1>() & !below;
        }
        full = full.shifted_down::<1>() & !below;
    }
}

/// What one pass from wall to wall finds.
pub(super) struct Shape<L> {
    pub(super) row_transitions: L,
    pub(super) connected_holes: L,
    pub(super) hole_depth: L,
    /// A bit for each.
    pub(super) rows_with_holes: L,
    /// Bit `n` is set if some column is `n - 2` higher than the one before it.
    pub(super) steps: L,
    /// The same for steps that are 1 more than the step before them.
    pub(super) stairs: L,
    /// The lowest columns that are 1 lower than the one before, level with it, and 1 higher.
    /// Where there is none, the board's height.
    pub(super) lowest: [L; 3],
    pub(super) deep_wells: L,
    pub(super) height_sum: L,
    pub(super) highest: L,
    pub(super) deepest_well: L,
    pub(super) well_depths: L,
    pub(super) bumpiness: L,
    pub(super) height_squares: L,
}

impl<L: Lanes> Shape<L> {
    #[inline(always)]
    pub(super) fn of(scratch: &mut Scratch<L>, width: usize, rows: u32) -> Self {
        let (zero, one, wall_height) = (L::splat(0), L::splat(1), L::splat(64));
        let wall = L::splat((1 << rows) - 1);
        scratch.columns[width] = wall;
        let mut shape = Self {
            // Rows above the lanes are empty, and so meet both walls.
            row_transitions: L::splat(2 * rows.saturating_sub(L::BITS)),
            connected_holes: zero,
            hole_depth: zero,
            rows_with_holes: zero,
            steps: zero,
            stairs: zero,
            lowest: [L::splat(rows); 3],
            deep_wells: zero,
            height_sum: zero,
            highest: zero,
            deepest_well: zero,
            well_depths: zero,
            bumpiness: zero,
            height_squares: zero,
        };
        // `drop` is how far the column to the left lies below the one before it.
        let (mut left, mut left_height, mut left_step, mut drop) = (wall, wall_height, zero, zero);
        for x in 0..width {
            let column = scratch.columns[x];
            let covered = column.filled_down();
            let (height, holes) = (covered.count_ones(), covered & !column);
            let step = (height + L::splat(2) - left_height).min(L::splat(5)).power_of_two();
            let (rise, fall) = (height.excess(left_height), left_height.excess(height));
            scratch.wells[x] = left & !column & scratch.columns[x + 1];
            shape = Self {
                row_transitions: shape.row_transitions + (column ^ left).count_ones(),
                connected_holes: shape.connected_holes
                    + (holes & column.shifted_down::<1>()).count_ones(),
                // Adding 1 clears the run that stands on the floor; every other is above a hole.
                hole_depth: shape.hole_depth + (column & (column + one)).count_ones(),
                rows_with_holes: shape.rows_with_holes | holes,
                steps: shape.steps | step,
                stairs: shape.stairs | (left_step + left_step) & step,
                // Less 1, a bit that is not set becomes a height beyond any other.
                lowest: [
                    shape.lowest[0].min(height | ((step.shifted_down::<1>() & one) - one)),
                    shape.lowest[1].min(height | ((step.shifted_down::<2>() & one) - one)),
                    shape.lowest[2].min(height | ((step.shifted_down::<3>() & one) - one)),
                ],
                deep_wells: shape.deep_wells + drop.min(rise).excess(L::splat(2)).min(one),
                height_sum: shape.height_sum + height,
                highest: shape.highest.max(height),
                deepest_well: shape.deepest_well.max(drop.min(rise)),
                well_depths: shape.well_depths + drop.min(rise),
                bumpiness: shape.bumpiness + rise + fall,
                height_squares: shape.height_squares + height * height,
            };
            (left, left_height, left_step, drop) = (column, height, step, fall);
        }
        shape.row_transitions = shape.row_transitions + (left ^ wall).count_ones();
        shape.deepest_well = shape.deepest_well.max(drop);
        shape.well_depths = shape.well_depths + drop;
        shape.deep_wells = shape.deep_wells + drop.excess(L::splat(2)).min(one);
        // The fall from the wall to the first column is no bump.
        shape.bumpiness =
            shape.bumpiness + scratch.columns[0].filled_down().count_ones() - wall_height;
        shape
    }
}

/// Lets every well cell sink until it meets something, and counts it in each row on its way.
#[inline(always)]
pub(super) fn wells<L: Lanes>(scratch: &mut Scratch<L>, width: usize) -> L {
    let mut sum = L::splat(0);
    loop {
        let mut sinking = L::splat(0);
        for x in 0..width {
            let (cells, empty) = (scratch.wells[x], !scratch.columns[x]);
            let lower = cells.shifted_down::<1>() & empty;
            sum = sum + cells.count_ones() + lower.count_ones();
            scratch.wells[x] = lower.shifted_down::<1>() & empty;
            sinking = sinking | scratch.wells[x];
        }
        if !sinking.any() {
            return sum;
        }
    }
}
