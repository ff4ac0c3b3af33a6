//! The features that `features=extended` adds: where the next piece could rest, and how much work
//! it would take to clear a row or to open a hole.

use super::lanes::Lanes;
use crate::Gene;

pub(super) const EXTRAS: usize = 20;

/// The names of the features, in the order of [`extras`]. Weights that leave them out play as they
/// do with the basic features.
pub(super) fn genes() -> [Gene; EXTRAS] {
    let gene = |name, most: f64, help| Gene {
        optional: true,
        ..Gene::new(name, -most, most).starting_at(0.0).help(help)
    };
    [
        gene("lowest_sz", 4.0, "the lowest row where S leaves no hole, plus the same for Z"),
        gene("lowest_jl", 4.0, "the same for J and L"),
        gene("lowest_t", 4.0, "the same for T"),
        gene("spare_sz", 10.0, "how many of S and Z have two placements that leave no hole"),
        gene("spare_jl", 10.0, "the same for J and L"),
        gene("lowest_two", 10.0, "the lowest row where two neighbouring columns are both open"),
        gene("lowest_three", 10.0, "the same for three"),
        gene("level_pairs", 6.0, "columns as high as the next"),
        gene("level_skips", 6.0, "columns as high as the next but one"),
        gene("peaks", 10.0, "columns higher than both neighbours"),
        gene("edge_heights", 4.0, "the sum of the heights of the first and last columns"),
        gene("well_excess", 10.0, "the sum of what `well_depths` counts beyond 3 in each column"),
        gene("top_cells", 4.0, "cells in the top three rows that are filled or holes"),
        gene("close_rows", 10.0, "rows with no hole that lack one cell or two"),
        gene("ready_row", 10.0, "1 if some row with no hole lacks just one cell"),
        gene("lid_depth", 10.0, "the most filled cells above one of the highest holes"),
        gene("lid_gaps", 4.0, "empty cells in the row above the highest hole, else the first row"),
        gene("cover_rows", 6.0, "rows with a filled cell somewhere above a hole"),
        gene("cover_gaps", 1.0, "empty cells in those rows"),
        gene("hole_row_gaps", 4.0, "empty cells in the rows with a hole"),
    ]
}

/// The features of the boards that have these `columns`.
#[inline(always)]
pub(super) fn extras<L: Lanes>(columns: &[L], rows: u32) -> [L; EXTRAS] {
    let (surface, lines) = (Surface::of(columns, rows), Rows::of(columns));
    let Surface { s, z, j, l, t, .. } = surface;
    [
        s.lowest + z.lowest,
        j.lowest + l.lowest,
        t.lowest,
        s.has_spare() + z.has_spare(),
        j.has_spare() + l.has_spare(),
        surface.lowest_two,
        surface.lowest_three,
        surface.level_pairs,
        surface.level_skips,
        surface.peaks,
        surface.edge_heights,
        surface.well_excess,
        surface.top_cells,
        lines.close.count_ones(),
        lines.ready.min(L::splat(1)),
        lines.lid.count_ones(),
        lines.lid_gaps,
        lines.cover.count_ones(),
        lines.cover_gaps,
        lines.hole_row_gaps,
    ]
}

/// The placements of one piece that leave no hole under it.
#[derive(Clone, Copy)]
struct Fits<L> {
    count: L,
    /// The lowest row that one rests in, or the board's height.
    lowest: L,
}

impl<L: Lanes> Fits<L> {
    /// Counts one that rests in `row`, where `fits` is 1 and not 0.
    #[inline(always)]
    fn add(&mut self, fits: L, row: L) {
        self.count = self.count + fits;
        self.lowest = self.lowest.min(row | (fits - L::splat(1)));
    }

    #[inline(always)]
    fn has_spare(self) -> L {
        self.count.shifted_down::<1>().min(L::splat(1))
    }
}

/// What the heights of the columns show.
struct Surface<L> {
    s: Fits<L>,
    z: Fits<L>,
    j: Fits<L>,
    l: Fits<L>,
    t: Fits<L>,
    lowest_two: L,
    lowest_three: L,
    level_pairs: L,
    level_skips: L,
    peaks: L,
    edge_heights: L,
    well_excess: L,
    top_cells: L,
}

impl<L: Lanes> Surface<L> {
    #[inline(always)]
    fn of(columns: &[L], rows: u32) -> Self {
        let (zero, one, three) = (L::splat(0), L::splat(1), L::splat(3));
        let (none, top) = (Fits { count: zero, lowest: L::splat(rows) }, rows.saturating_sub(3));
        let first = columns[0].filled_down().count_ones();
        let mut found = Self {
            s: none,
            z: none,
            j: none,
            l: none,
            t: none,
            lowest_two: none.lowest,
            lowest_three: none.lowest,
            level_pairs: zero,
            level_skips: zero,
            peaks: zero,
            edge_heights: first,
            well_excess: zero,
            top_cells: first.excess(L::splat(top)),
        };
        // Three heights in a row, the wall's at first, and the step between the first two.
        let (mut left, mut middle) = (L::splat(64), first);
        let (mut was_down, mut was_level, mut was_up) = (zero, zero, zero);
        for column in &columns[1..] {
            let right = column.filled_down().count_ones();
            let step = (right + L::splat(2) - middle).min(L::splat(5)).power_of_two();
            let (down, level) = (step.shifted_down::<1>() & one, step.shifted_down::<2>() & one);
            let (up, low) = (step.shifted_down::<3>() & one, middle.min(right));
            // An upright piece stands on two columns, and a flat one lies on three.
            found.s.add(down | was_level & up, low);
            found.z.add(up | was_down & level, low);
            found.t.add(down | up | was_level & level, low);
            found.j.add(level | step.shifted_down::<4>() & one | was_level & down, low);
            found.l.add(level | step & one, low);
            found.l.add(was_up & level, left);
            found.lowest_two = found.lowest_two.min(middle.max(right));
            found.lowest_three = found.lowest_three.min(middle.max(right).max(left));
            found.level_pairs = found.level_pairs + level;
            found.level_skips = found.level_skips + one.excess(left ^ right);
            found.peaks = found.peaks + middle.excess(left.max(right)).min(one);
            found.well_excess = found.well_excess + left.min(right).excess(middle + three);
            found.top_cells = found.top_cells + right.excess(L::splat(top));
            (left, middle, was_down, was_level, was_up) = (middle, right, down, level, up);
        }
        found.edge_heights = found.edge_heights + middle;
        found.well_excess = found.well_excess + left.excess(middle + three);
        found
    }
}

/// What the rows show. The first four fields have a bit for each row.
struct Rows<L> {
    close: L,
    ready: L,
    lid: L,
    cover: L,
    lid_gaps: L,
    cover_gaps: L,
    hole_row_gaps: L,
}

impl<L: Lanes> Rows<L> {
    #[inline(always)]
    fn of(columns: &[L]) -> Self {
        let (zero, one) = (L::splat(0), L::splat(1));
        // The rows that lack at least one cell, two and three.
        let (mut lacking, mut holed, mut cover) = ([zero; 3], zero, zero);
        for &column in columns {
            let [one_cell, two, three] = lacking;
            lacking = [one_cell | !column, two | one_cell & !column, three | two & !column];
            holed = holed | column.filled_down() & !column;
            cover = cover | column & (column + one);
        }
        let (close, ready) = (!(lacking[2] | holed), !(lacking[1] | holed));
        let (buried, mut lid) = (holed.filled_down(), zero);
        let (above, highest) = (buried + one, buried ^ buried.shifted_down::<1>());
        let (mut lid_gaps, mut cover_gaps, mut hole_row_gaps) = (zero, zero, zero);
        for &column in columns {
            // A column that is empty in that row has a hole there, or else nothing above it.
            lid = lid | column & !buried & (zero - (highest & !column).min(one));
            lid_gaps = lid_gaps + (above & !column).min(one);
            cover_gaps = cover_gaps + (cover & !column).count_ones();
            hole_row_gaps = hole_row_gaps + (holed & !column).count_ones();
        }
        Self { close, ready, lid, cover, lid_gaps, cover_gaps, hole_row_gaps }
    }
}
