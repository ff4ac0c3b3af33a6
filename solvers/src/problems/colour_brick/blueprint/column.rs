//! One column as a game of its own.
//!
//! In this game the column may refuse any brick. Only upright runs dissolve, but for the chance that a
//! neighbour takes a cell of rubble. That is a small Markov decision process, and value iteration solves it.

use std::ops::{BitOr, Range, Shl};

use crate::problems::colour_brick::lookahead::kinds_of_brick;
use crate::problems::colour_brick::rules::{BRICK, Brick, Colour, HEIGHT};

/// The wait of a column that can never be ready.
pub(super) const NEVER: f32 = 1e4;
/// The waits are final once none falls by this many bricks in a sweep.
const TOLERANCE: f32 = 0.05;

pub(super) struct Column<'a> {
    /// What is to be built, and the cell that then goes on top to set off the board, if any.
    pub drawn: &'a [Colour],
    pub trigger: Option<Colour>,
    pub colours: u8,
    /// The most rubble that a state has.
    pub depth: usize,
    /// For each row, a bit for each colour that may not come to lie there.
    pub bans: [u16; HEIGHT],
    /// With each brick, the chance that any one cell of rubble can be dissolved from the side.
    pub erosion: f32,
}

/// The chance of a kind of brick or of a cell's erosion, and where each way to take it leads.
type Offer = (f32, [u32; BRICK]);

impl Column<'_> {
    /// The number of places in a table of states.
    pub(super) fn size(&self) -> usize {
        (self.drawn.len() + 1) << (2 * self.depth + 1)
    }

    /// The [`place`] of a state, if it has no more rubble than a state may.
    pub(super) fn place(&self, cells: &[Colour]) -> Option<usize> {
        let built = self.built(cells);
        let rubble = Some(&cells[built..]).filter(|rubble| rubble.len() <= self.depth)?;
        let plane = |p: usize, top: usize| {
            rubble.iter().rev().fold(top, |bits, cell| bits << 1 | usize::from(cell >> p & 1))
        };
        Some(place(self.depth, built, plane(0, 1), plane(1, 0)))
    }

    /// Every state, the nearest to the end first.
    pub(super) fn states(&self) -> Vec<Vec<Colour>> {
        let on = |built: usize| {
            let stands =
                |cells: &[Colour]| self.built(cells) == built && first_run(cells).is_none();
            self.piles(self.drawn[..built].to_vec(), built + self.depth, stands)
        };
        (0..=self.drawn.len()).rev().flat_map(on).collect()
    }

    /// The columns in which the game may end: any state, or else the trigger and the rest of its brick.
    pub(super) fn ends(&self, states: &[Vec<Colour>]) -> Vec<Vec<Colour>> {
        let Some(trigger) = self.trigger else { return states.to_vec() };
        self.piles([self.drawn, &[trigger]].concat(), self.drawn.len() + BRICK, |_| true)
    }

    /// Lowers each state's wait to the fewest bricks that it can expect to see before the end.
    /// `prices` has what each of the [`ends`](Self::ends) costs, in bricks.
    pub(super) fn solve(
        &self,
        states: &[Vec<Colour>],
        prices: &[f32],
        mut waits: Vec<f32>,
    ) -> Vec<f32> {
        if self.trigger.is_none() {
            waits.iter_mut().zip(prices).for_each(|(wait, &price)| *wait = wait.min(price));
        }
        // A firing ends the game only as it lands, so it has a place of its own after the states.
        waits.extend(prices);
        let offers = self.offers(states);
        let mut fall = NEVER;
        while fall >= TOLERANCE {
            fall = 0.0;
            for &(here, ref offers) in &offers {
                let (mut total, mut taken) = (1.0, 0.0);
                for (chance, places) in offers {
                    let best =
                        places.iter().fold(NEVER, |best, &next| best.min(waits[next as usize]));
                    if best < waits[here] {
                        (total, taken) = (total + chance * best, taken + chance);
                    }
                }
                let wait = waits[here].min(total / taken);
                (fall, waits[here]) = (fall.max(waits[here] - wait), wait);
            }
        }
        waits.truncate(self.size());
        waits
    }

    /// The place of each state, and the bricks that lead from it to another.
    fn offers(&self, states: &[Vec<Colour>]) -> Vec<(usize, Vec<Offer>)> {
        let chance = 1.0 / f32::from(self.colours.pow(3));
        let mixed = kinds_of_brick(self.colours).into_iter().map(|brick| (3.0 * chance, brick));
        let plain = (1..=self.colours).map(|colour| (chance, Brick([colour; BRICK])));
        let bricks: Vec<_> = mixed.chain(plain).collect();
        let from = |cells: &Vec<Colour>| {
            let here = self.place(cells)?;
            let next = |brick: Brick, rotation| {
                self.after(cells, brick.upward(rotation)).unwrap_or(here) as u32
            };
            let offers =
                bricks.iter().map(|&(chance, brick)| (chance, [0, 1, 2].map(|r| next(brick, r))));
            let eroded = |y| (self.erosion, [self.without(cells, y).unwrap_or(here) as u32; BRICK]);
            let rubble = (self.built(cells)..cells.len()).filter(|_| self.erosion > 0.0);
            let offers = offers.chain(rubble.map(eroded));
            Some((here, offers.filter(|offer| offer.1 != [here as u32; BRICK]).collect()))
        };
        states.iter().filter_map(from).collect()
    }

    /// The place of what `brick` leaves on top of `cells`, if it may go there.
    fn after(&self, cells: &[Colour], brick: [Colour; BRICK]) -> Option<usize> {
        let (mut all, height) = ([0; HEIGHT], cells.len() + BRICK);
        all.get_mut(cells.len()..height)?.copy_from_slice(&brick);
        all[..cells.len()].copy_from_slice(cells);
        let (moved, top) = (cells.len(), self.drawn.len());
        if moved <= top && self.trigger == Some(all[top]) && all.starts_with(self.drawn) {
            return Some(self.size() + self.place(&all[..height])?);
        }
        self.settled(all, moved..height)
    }

    /// The place of what is left when the cell in row `y` has gone, if the rest may fall.
    fn without(&self, cells: &[Colour], y: usize) -> Option<usize> {
        let mut all = [0; HEIGHT];
        all[..cells.len()].copy_from_slice(cells);
        all.copy_within(y + 1.., y);
        self.settled(all, y..cells.len() - 1)
    }

    /// The place of `all` once its runs have dissolved, unless a cell comes to lie where it is banned. Its top
    /// `rows` have just moved.
    fn settled(&self, mut all: [Colour; HEIGHT], rows: Range<usize>) -> Option<usize> {
        let (mut moved, mut height) = (rows.start, rows.end);
        while (moved..height).all(|y| self.bans[y] >> all[y] & 1 == 0) {
            let Some(run) = first_run(&all[..height]) else { return self.place(&all[..height]) };
            all.copy_within(run.end..height, run.start);
            (moved, height) = (run.start, height - run.len());
        }
        None
    }

    fn built(&self, cells: &[Colour]) -> usize {
        cells.iter().zip(self.drawn).take_while(|(a, b)| a == b).count()
    }

    /// `cells`, and all that can be piled on them up to `height` while it is `wanted`.
    fn piles(
        &self,
        cells: Vec<Colour>,
        height: usize,
        wanted: impl Fn(&[Colour]) -> bool,
    ) -> Vec<Vec<Colour>> {
        let (mut piles, mut next) = (vec![cells], 0);
        while let Some(cells) =
            piles.get(next).filter(|pile| pile.len() < height.min(HEIGHT)).cloned()
        {
            let grown = (1..=self.colours).map(|colour| [&cells[..], &[colour]].concat());
            piles.extend(grown.filter(|pile| wanted(pile)));
            next += 1;
        }
        piles
    }
}

/// The place of a state in a table, for one column or for one in each lane.
///
/// ```text
/// built height | `low`: a 1 over plane 0 of the rubble | `high`: plane 1
///                depth + 1 bits                          depth bits
/// ```
#[inline(always)]
pub(super) fn place<T>(depth: usize, built: T, low: T, high: T) -> T
where
    T: Shl<usize, Output = T> + BitOr<Output = T>,
{
    (built << (depth + 1) | low) << depth | high
}

/// The rows of the lowest upright run.
fn first_run(cells: &[Colour]) -> Option<Range<usize>> {
    let start = cells.windows(3).position(|three| three[0] == three[1] && three[1] == three[2])?;
    Some(start..start + cells[start..].iter().take_while(|&&cell| cell == cells[start]).count())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The wait of `cells` in three colours, where only the whole of `drawn` is an end.
    fn wait(
        drawn: &[Colour],
        trigger: Option<Colour>,
        cells: &[Colour],
        bans: [u16; HEIGHT],
    ) -> f32 {
        wait_in(&Column { drawn, trigger, colours: 3, depth: 4, bans, erosion: 0.0 }, cells)
    }

    fn wait_in(column: &Column<'_>, cells: &[Colour]) -> f32 {
        let drawn = column.drawn;
        let mut prices = vec![NEVER; column.size()];
        let states = column.states();
        for end in column.ends(&states).iter().filter(|end| end.starts_with(drawn)) {
            prices[column.place(end).unwrap()] = 0.0;
        }
        column.solve(&states, &prices, vec![NEVER; column.size()])[column.place(cells).unwrap()]
    }

    #[test]
    fn waits_are_those_that_the_chances_give() {
        let near = |a: f32, b: f32| assert!((a - b).abs() < 0.01, "{a} {b}");
        let (open, mut only_drawn) = ([0; HEIGHT], [0; HEIGHT]);
        only_drawn[..3].copy_from_slice(&[0b1100, 0b1010, 0b0110]);
        // Three bricks of 27 are a rotation of 123, and 19 hold a 2, of which 222 also fires.
        near(wait(&[1, 2, 3], None, &[], only_drawn), 9.0);
        near(wait(&[1], Some(2), &[1], open), 27.0 / 19.0);
        near(wait(&[1, 2, 3], None, &[1, 2, 3, 1], open), 0.0);
        assert!(wait(&[1, 2, 3], None, &[], open) < 9.0);
        assert!(
            wait(&[1, 2, 3], None, &[2, 3, 1], open) > wait(&[1, 2, 3], None, &[1, 2, 1], open)
        );
    }

    #[test]
    fn erosion_is_the_way_out_where_no_brick_may_land() {
        let mut bans = [0b1110; HEIGHT];
        bans[0] = 0;
        let column =
            Column { drawn: &[1], trigger: None, colours: 3, depth: 4, bans, erosion: 0.125 };
        assert_eq!(wait_in(&column, &[2, 1]), 8.0);
        assert_eq!(wait_in(&Column { erosion: 0.0, ..column }, &[2, 1]), NEVER);
    }
}
