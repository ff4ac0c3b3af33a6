//! What the empty cells could still do for a blast.
//!
//! The fuse is burnt one step at a time. A colour is *banned* from an empty cell if it would make a
//! run there before the blast, and is a *chance* if it is not banned and would make one in the
//! blast. Rows are counted from the top of each column, which is how later cells move.

use super::forecast::{WINDOWS, holds_trigger, lines};
use super::genes::Weights;
use super::sums::append_sums;
use super::triggers::{ColourCells, MAX_COLOURS, completing};
use crate::problems::colour_brick::batch::{Batch, Note};
use crate::problems::colour_brick::board::{Board, Stack};
use crate::problems::colour_brick::rules::{BRICK, HEIGHT, WIDTH};
use crate::problems::colour_brick::runs::Triples;
use crate::problems::colour_brick::simd::{Kernel, Lanes};

const COUNTS: usize = 10;
/// The place of the good cells among the counts.
const GOOD_CELLS: usize = 6;
/// The rows that can be counted on to fill. A column ends 18, 19 or 20 high.
const USEFUL_ROWS: usize = HEIGHT - 1;

/// For each board, the weighted sum of its counts, and its number of cells with a chance.
#[derive(Default)]
pub(super) struct Prospects {
    pub values: Vec<f32>,
    pub good_cells: Vec<f32>,
}

/// Empties `batch`, whose boards carry their triggers, labelled with the steps before the blast.
pub(super) struct Survey<'a> {
    pub batch: &'a mut Batch,
    pub colours: u8,
    pub weights: &'a Weights,
    /// The board before the move.
    pub board: &'a Board,
    pub prospects: &'a mut Prospects,
}

impl Kernel for Survey<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const PLANES: usize>(self) {
        let Self { batch, colours, weights: w, board, prospects } = self;
        let weights = [
            w.begun_lines,
            w.bans,
            w.chances,
            w.tight_cells,
            w.dead_cells,
            w.near_dead_cells,
            w.good_cells,
            w.near_good_cells,
            w.starting_cells,
            w.crossing_cells,
        ];
        let mut earlier = [L::zero(); WIDTH];
        for (x, height) in earlier.iter_mut().enumerate() {
            *height = L::splat(board.height(x) as u32);
        }
        prospects.values.clear();
        prospects.good_cells.clear();
        let (mut triples, mut cells) = (Triples::<L>::new(), ColourCells::<L>::new());
        let mut allowed = [[L::zero(); WIDTH]; MAX_COLOURS];
        let allowed = &mut allowed[..colours.into()];
        for slot in (0..batch.len()).step_by(L::COUNT) {
            let stacks = batch.note::<L>(Note::STACK, slot);
            triples.find::<PLANES>(batch, slot);
            let (start, empty) = (triples.heights, empty_cells(&triples.heights, stacks));
            allowed.fill(empty);
            let seen = burn::<L, PLANES>(batch, slot, &mut triples, &mut cells, allowed);

            let mut counts =
                count::<L, PLANES>(batch, slot, &triples.heights, &mut cells, allowed, &empty);
            for (window, seen) in seen.into_iter().enumerate() {
                let fresh =
                    lines(&triples.heights, window).without(seen | holds_trigger(stacks, window));
                let rise = median(&start, window) - median(&earlier, window);
                counts[0] = counts[0] + rise * fresh.tally().total();
            }
            append_sums(&counts, &weights, &mut prospects.values);
            append_sums(&[counts[GOOD_CELLS]], &[1.0], &mut prospects.good_cells);
        }
        batch.clear();
    }
}

#[inline(always)]
fn median<L: Lanes>(heights: &[L; WIDTH], window: usize) -> L {
    let [a, b, c] = [heights[window], heights[window + 1], heights[window + 2]];
    a.min(b).max(a.max(b).min(c))
}

/// The cells that later bricks can fill: none in the trigger's column or a closed one.
#[inline(always)]
fn empty_cells<L: Lanes>(heights: &[L; WIDTH], stacks: L) -> [L; WIDTH] {
    let mut empty = *heights;
    for (x, empty) in empty.iter_mut().enumerate() {
        let open = (empty.min(L::splat((HEIGHT - BRICK) as u32)) ^ *empty).if_zero();
        let trigger = (Stack::columns(stacks) ^ L::splat(x as u32)).if_zero();
        *empty = L::splat((1 << USEFUL_ROWS) - 1).shift_right(*empty) & open.without(trigger);
    }
    empty
}

/// Takes each board to just before its blast, and strikes from `allowed` what would have made a run
/// on the way. Returns the lines that each window has had.
#[inline(always)]
fn burn<L: Lanes, const PLANES: usize>(
    batch: &mut Batch,
    slot: usize,
    triples: &mut Triples<L>,
    cells: &mut ColourCells<L>,
    allowed: &mut [[L; WIDTH]],
) -> [L; WINDOWS] {
    let mut seen = [L::zero(); WINDOWS];
    let mut steps_left = Stack::labels(batch.note::<L>(Note::STACK, slot));
    while steps_left.nonzero() & batch.lanes_in_use::<L>(slot) != 0 {
        let burning = L::splat(u32::MAX).without(steps_left.if_zero());
        for (window, seen) in seen.iter_mut().enumerate() {
            *seen = *seen | (lines(&triples.heights, window) & burning);
        }
        for (colour, allowed) in (1..).zip(&mut *allowed) {
            cells.load::<PLANES>(colour, batch, slot);
            for (x, allowed) in allowed.iter_mut().enumerate() {
                *allowed =
                    allowed.without(cells.completing(x).shift_right(triples.heights[x]) & burning);
            }
        }
        for x in 0..WIDTH {
            let (mut columns, mut gaps) =
                (batch.columns::<L, PLANES>(x, slot), triples.cells(x) & burning);
            columns.erase(gaps);
            while gaps.any() {
                gaps = columns.close_gaps(gaps);
            }
            batch.set_columns(x, slot, columns);
        }
        triples.find::<PLANES>(batch, slot);
        steps_left = steps_left + burning;
    }
    seen
}

/// The empty cells of one column, by what the colours so far can do there.
#[derive(Clone, Copy)]
struct Outlook<L> {
    one_allowed: L,
    two_allowed: L,
    good: L,
    starting: L,
    crossing: L,
}

/// All the counts but the first, for boards that are about to blast.
#[inline(always)]
fn count<L: Lanes, const PLANES: usize>(
    batch: &Batch,
    slot: usize,
    heights: &[L; WIDTH],
    cells: &mut ColourCells<L>,
    allowed: &[[L; WIDTH]],
    empty: &[L; WIDTH],
) -> [L; COUNTS] {
    let (zero, near) = (L::zero(), L::splat(0b111));
    let mut counts = [zero; COUNTS];
    let mut outlooks = [Outlook {
        one_allowed: zero,
        two_allowed: zero,
        good: zero,
        starting: zero,
        crossing: zero,
    }; WIDTH];
    for (colour, allowed) in (1..).zip(allowed) {
        cells.load::<PLANES>(colour, batch, slot);
        let [mut bans, mut chances] = [zero; 2];
        for (x, outlook) in outlooks.iter_mut().enumerate() {
            let [mut good, mut starting, mut crossing] = [zero; 3];
            for line in cells.lines(x) {
                let run = completing(line);
                let old_run = (line[0] & line[1] & line[2]) | (line[3] & line[4] & line[5]);
                (good, crossing) = (good | run, crossing | (good & run));
                starting = starting | run.without(old_run);
            }
            let (allowed, height) = (allowed[x], heights[x]);
            let good = good.shift_right(height) & allowed;
            *outlook = Outlook {
                one_allowed: outlook.one_allowed | allowed,
                two_allowed: outlook.two_allowed | (outlook.one_allowed & allowed),
                good: outlook.good | good,
                starting: outlook.starting | (starting.shift_right(height) & allowed),
                crossing: outlook.crossing | (crossing.shift_right(height) & allowed),
            };
            (bans, chances) = (bans + empty[x].without(allowed).tally(), chances + good.tally());
        }
        (counts[1], counts[2]) = (counts[1] + bans.total(), counts[2] + chances.total());
    }
    for (outlook, empty) in outlooks.into_iter().zip(empty) {
        let Outlook { good, starting, crossing, .. } = outlook;
        let (tight, dead) =
            (empty.without(outlook.two_allowed), empty.without(outlook.one_allowed));
        let kinds = [tight, dead, dead & near, good, good & near, starting, crossing];
        for (count, cells) in counts[3..].iter_mut().zip(kinds) {
            *count = *count + cells.tally();
        }
    }
    for count in &mut counts[3..] {
        *count = count.total();
    }
    counts
}

#[cfg(test)]
mod tests;
