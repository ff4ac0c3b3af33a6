//! How many bricks each column can expect to wait until it is ready.
//!
//! That tells rubble which one lucky brick turns into progress from rubble which takes a dozen to dig
//! out. A column may also stop short, or keep some rubble, at a price for the points that the cascade
//! then loses. The waits follow from the rules and the drawing alone.

use std::array::from_fn;

use super::Edition;
use super::column::{Column, NEVER, place};
use crate::problems::colour_brick::batch::{Batch, CAPACITY};
use crate::problems::colour_brick::board::{Board, Stack};
use crate::problems::colour_brick::cascade::Scorer;
use crate::problems::colour_brick::plain::PlainBoard;
use crate::problems::colour_brick::rules::{BRICK, Colour, HEIGHT, WIDTH};
use crate::problems::colour_brick::simd::{Lanes, Simd};

/// The table's unit is this part of a *cell*: a third of the wait for one particular brick.
pub(super) const TICKS: f32 = 64.0;
/// In cells: the price of all the points, that of going through the neighbours, and the longest wait.
const LOSS: f32 = 60.0;
const ESCAPE: f32 = 9.0;
const LONGEST: f32 = 36.0;

impl Edition {
    /// The chance that a cell of rubble erodes, for each cell of waiting; and what each brick of waiting for the
    /// trigger costs besides, since no other column can work meanwhile. Both were chosen by play.
    pub(in crate::problems::colour_brick) fn erosion_and_idling(self) -> (f32, f32) {
        match self {
            Self::First => (0.0, 0.0),
            Self::Second => (0.05, 0.75),
        }
    }
}

pub(super) struct Waits {
    /// How many cells of rubble are told apart. Any above those are overlooked.
    depth: usize,
    /// For each column and state: the wait in the open, and in the upper half that between finished
    /// neighbours, whose cells it must not dissolve.
    columns: [Vec<u32>; WIDTH],
}

impl Waits {
    /// The waits for a drawing, which is given with and without its trigger.
    pub(super) fn new(
        lit: &PlainBoard,
        unlit: &PlainBoard,
        colours: u8,
        edition: Edition,
        simd: Simd,
    ) -> Self {
        let (depth, cell) = (if colours == 3 { 5 } else { 4 }, f32::from(colours.pow(3)) / 9.0);
        let (erosion, idling) = edition.erosion_and_idling();
        let erosion = erosion / cell;
        let all_points = lit.clone().settle() as f32;
        let columns = from_fn(|x| {
            let drawn = &unlit.columns[x];
            let trigger = lit.columns[x].get(drawn.len()).copied();
            let open = Column { drawn, trigger, colours, depth, bans: [0; HEIGHT], erosion };
            let states = open.states();
            let ends = open.ends(&states);
            let mut prices = vec![NEVER; open.size()];
            for (end, points) in ends.iter().zip(scores(lit, x, &ends, colours, simd)) {
                let lost = (1.0 - points as f32 / all_points).max(0.0);
                if let Some(place) = open.place(end).filter(|_| lost < 0.5) {
                    // The more of its last brick is drawn, the rarer that brick is.
                    let needed = trigger.map_or(1, |_| drawn.len() + 1 + BRICK - end.len());
                    let rarity = f32::from(colours.pow(needed as u32) - colours);
                    prices[place] = LOSS * cell * lost + idling * rarity / 3.0;
                }
            }
            let free = open.solve(&states, &prices, vec![NEVER; open.size()]);
            let walled = Column { bans: bans(unlit, x, &lit.columns[x], colours), ..open };
            let escapes = free.iter().map(|wait| wait + ESCAPE * cell).collect();
            let walled = walled.solve(&states, &prices, escapes);
            let ticks = |wait: f32| ((wait / cell).min(LONGEST) * TICKS) as u32;
            free.into_iter()
                .zip(walled)
                .map(|(free, walled)| ticks(free) | ticks(walled) << 16)
                .collect()
        });
        Self { depth, columns }
    }

    /// The two waits of column `x`, in ticks, where it is `built` so high and has these `planes`.
    pub(super) fn of(&self, x: usize, built: u32, planes: [u32; 4]) -> [u32; 2] {
        let [low, high, _, _] = planes.map(|plane| plane >> built & ((1 << self.depth) - 1));
        let filled = planes.iter().fold(0, |filled, plane| filled | plane >> built);
        let top = (filled + 1).min(1 << self.depth);
        let waits = self.columns[x][place(self.depth, built, top | low, high) as usize];
        [waits & 0xffff, waits >> 16]
    }

    /// The same in lanes, for the first two planes of the rubble and its `filled` cells.
    #[inline(always)]
    pub(super) fn in_lanes<L: Lanes>(
        &self,
        x: usize,
        built: L,
        [low, high, filled]: [L; 3],
    ) -> [L; 2] {
        let mask = L::splat((1 << self.depth) - 1);
        let top = (filled.shift_right(built) & mask) + L::splat(1);
        let low = top | (low.shift_right(built) & mask);
        let high = high.shift_right(built) & mask;
        let waits = place(self.depth, built, low, high).look_up(&self.columns[x]);
        [waits & L::splat(0xffff), waits >> 16]
    }
}

/// For each row of column `x`, the colours that would make a run with the other columns of `board`,
/// but for the one that is `drawn` there.
fn bans(board: &PlainBoard, x: usize, drawn: &[Colour], colours: u8) -> [u16; HEIGHT] {
    let mut others = board.clone();
    others.columns[x].clear();
    from_fn(|y| {
        let is_banned =
            |colour: &Colour| others.completes((x, y), *colour) && drawn.get(y) != Some(colour);
        (1..=colours).filter(is_banned).fold(0, |bits, colour| bits | 1 << colour)
    })
}

/// The points of `board` with each of `columns` in the place of column `x`.
fn scores(
    board: &PlainBoard,
    x: usize,
    columns: &[Vec<Colour>],
    colours: u8,
    simd: Simd,
) -> Vec<u32> {
    let (mut moving, mut settled) = (Batch::new(colours, simd), Batch::new(colours, simd));
    let (mut board, mut scores) = (Board::from(board), vec![0; columns.len()]);
    for (columns, scores) in columns.chunks(CAPACITY).zip(scores.chunks_mut(CAPACITY)) {
        for (label, cells) in columns.iter().enumerate() {
            board.set_column(x, cells);
            moving.push(&board, &[Stack::default().labelled(label)]);
        }
        moving.settle(&mut settled, &Scorer);
        for cascade in (0..settled.len()).map(|slot| settled.cascade(slot)) {
            scores[cascade.stack.label()] = cascade.points;
        }
    }
    scores
}
