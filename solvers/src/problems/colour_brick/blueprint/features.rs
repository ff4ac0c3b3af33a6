//! What the blueprint player counts on a board.

use super::drawing::{Drawing, USUAL_HEIGHT};
use super::genes::Weights;
use super::prices::{ColumnPrices, Prices, price};
use crate::problems::colour_brick::batch::{Batch, CAPACITY};
use crate::problems::colour_brick::board::{cramp, rooms};
use crate::problems::colour_brick::columns::Columns;
use crate::problems::colour_brick::lines::{ColourCells, ON_TOP};
use crate::problems::colour_brick::rules::{BRICK, HEIGHT, WIDTH};
use crate::problems::colour_brick::simd::{Kernel, Lanes, MAX_LANES};

/// A board with room for fewer bricks than this is cramped.
const ROOMY: u32 = 8;

/// A signed number for each slot of a batch.
pub(super) type Values = [u32; CAPACITY + MAX_LANES];

/// Declares the features that count the same in every column. Each is named as its weight is.
macro_rules! features {
    ($($name:ident),* $(,)?) => {
        /// In lanes, each is a [tally](Lanes::tally) or a number under 256.
        struct Features<T> {
            $($name: T,)*
        }

        impl Features<u32> {
            fn prices(weights: &Weights) -> Self {
                Self { $($name: price(weights.$name),)* }
            }
        }

        impl<L: Lanes> Features<L> {
            #[inline(always)]
            fn none() -> Self {
                Self { $($name: L::zero(),)* }
            }

            #[inline(always)]
            fn value(&self, prices: &Features<u32>) -> L {
                L::zero() $(+ self.$name.total().times(prices.$name))*
            }
        }
    };
}

features! {
    missing_bricks, unfinished, rubble_finished, rubble_three, rubble_four, leaning, next_right,
    rooted, level_pairs, diagonal_pairs, lowest_pairs, vertical_pairs, exposed_pairs, lone_pairs,
    bent_triples, triggers, lifted_triggers, trigger_colours, bumps, built_bumps, shut,
    closed_columns, cramp, high_rubble, covered_cliffs,
}

/// Puts in `values` the price of all that is counted on each board in `batch`.
pub(super) struct Value<'a> {
    pub batch: &'a Batch,
    pub drawing: &'a Drawing,
    pub prices: &'a Prices,
    pub values: &'a mut Values,
}

impl Kernel for Value<'_> {
    type Output = ();
    const MOST_PLANES: usize = 3;

    #[inline(always)]
    fn run<L: Lanes, const PLANES: usize>(self) {
        let Self { batch, drawing, prices, values } = self;
        let shared_prices = Features::prices(&prices.weights);
        let mut sites = [Site::<L, PLANES>::new(Columns::empty(), Columns::empty()); WIDTH];
        for slot in (0..batch.len()).step_by(L::COUNT) {
            let (mut features, mut value) = (Features::none(), L::zero());
            for (x, site) in sites.iter_mut().enumerate() {
                *site = Site::new(batch.columns(x, slot), Columns::splat(drawing.board.0[x]));
                value += site.value(drawing, x, &prices.columns[x]);
                features.count_column(site, drawing, x);
            }
            features.count_neighbours(&sites, drawing);
            features.count_room(&sites);
            features.count_triggers(&sites, drawing.colours);
            (value + features.value(&shared_prices)).store(&mut values[slot..]);
        }
    }
}

/// One column of some boards.
#[derive(Clone, Copy)]
struct Site<L, const PLANES: usize> {
    rubble: Columns<L, PLANES>,
    built_cells: L,
    built: L,
    height: L,
}

impl<L: Lanes, const PLANES: usize> Site<L, PLANES> {
    #[inline(always)]
    fn new(column: Columns<L, PLANES>, drawn: Columns<L, PLANES>) -> Self {
        let (agrees, mut rubble) = (column.matching(drawn, 0), column);
        let built_cells = agrees.without(agrees + L::splat(1));
        rubble.erase(built_cells);
        Self { rubble, built_cells, built: built_cells.height(), height: column.filled().height() }
    }

    /// The cell on top of the built ones.
    #[inline(always)]
    fn next(&self) -> L {
        self.built_cells + L::splat(1)
    }

    /// The value of what is priced by the column's lag.
    #[inline(always)]
    fn value(&self, drawing: &Drawing, x: usize, prices: &ColumnPrices) -> L {
        let planes = [self.rubble.0[0], self.rubble.0[1], self.rubble.filled()];
        let [open, walled] = drawing.waits.in_lanes(x, self.built, planes);
        let missing = L::splat(drawing.heights[x]) - self.built;
        let in_the_way = (self.height - self.built).without(missing.if_zero());
        open.times(prices.waits[0])
            + walled.times(prices.waits[1])
            + missing.times(prices.missing)
            + one_if(in_the_way).times(prices.covered)
            + in_the_way.times(prices.rubble)
    }
}

/// 1 in the lanes that are not zero.
#[inline(always)]
fn one_if<L: Lanes>(lanes: L) -> L {
    lanes.min(L::splat(1))
}

#[inline(always)]
fn distance<L: Lanes>(a: L, b: L) -> L {
    a.max(b) - a.min(b)
}

impl<L: Lanes> Features<L> {
    #[inline(always)]
    fn count_column<const PLANES: usize>(
        &mut self,
        site: &Site<L, PLANES>,
        drawing: &Drawing,
        x: usize,
    ) {
        let (rubble, cells, next) = (site.rubble, site.rubble.filled(), site.next());
        let drawn = Columns::splat(drawing.board.0[x]);
        let missing = L::splat(drawing.heights[x]) - site.built;
        self.missing_bricks += (missing + L::splat(2)).third();
        self.unfinished += one_if(missing);
        self.rubble_finished += (site.height - site.built) & missing.if_zero();
        self.rubble_three += one_if(cells & (next << 2));
        self.rubble_four += one_if(cells & (next << 3));
        self.shut += one_if((cells >> (HEIGHT - BRICK)).without(missing.if_zero()));
        self.high_rubble += (cells >> USUAL_HEIGHT).tally();
        let drawn_below = drawn.matching(rubble, 1);
        self.next_right += one_if(drawn_below & next);
        self.rooted += one_if(drawn_below & site.built_cells);

        let pairs = rubble.matching(rubble, 1);
        let exposed = pairs.without(cells >> 2);
        self.vertical_pairs += pairs.tally();
        self.exposed_pairs += one_if(exposed);
        self.lone_pairs += one_if(exposed & next);
    }

    #[inline(always)]
    fn count_neighbours<const PLANES: usize>(
        &mut self,
        sites: &[Site<L, PLANES>; WIDTH],
        drawing: &Drawing,
    ) {
        let mut before = [L::zero(); 3];
        for x in 1..WIDTH {
            let (left, right) = (&sites[x - 1], &sites[x]);
            let [level, rising, falling] = left.rubble.pairs(right.rubble);
            self.level_pairs += level.tally();
            self.diagonal_pairs += rising.tally() + falling.tally();
            self.lowest_pairs += one_if((level | rising | (falling << 1)) & left.next())
                + one_if((level | falling | (rising << 1)) & right.next());
            self.bent_triples += (before[0] & (rising | (falling << 1))).tally()
                + (level & (before[2] | (before[1] << 1))).tally();
            self.bumps += distance(left.height, right.height);
            self.built_bumps += distance(left.built, right.built);
            before = [level, rising, falling];
        }
        for (x, site) in sites.iter().enumerate() {
            let beside = match x {
                1..=8 => sites[x - 1].built_cells | sites[x + 1].built_cells,
                _ => L::splat(u32::MAX),
            };
            self.leaning += (site.rubble.filled() & beside).tally();
            let (left, right) = (&sites[x.saturating_sub(1)], &sites[(x + 1).min(WIDTH - 1)]);
            let cliff = left.built.max(right.built).min(L::splat(drawing.heights[x]));
            let is_clear = site.rubble.filled().if_zero();
            self.covered_cliffs += (cliff.max(site.built) - site.built).without(is_clear);
        }
    }

    #[inline(always)]
    fn count_room<const PLANES: usize>(&mut self, sites: &[Site<L, PLANES>; WIDTH]) {
        let (mut room, mut closed) = (L::zero(), L::splat(WIDTH as u32));
        for site in sites {
            let bricks = rooms(site.height);
            (room, closed) = (room + bricks, closed - one_if(bricks));
        }
        self.closed_columns = closed * closed;
        self.cramp = cramp(room, ROOMY);
    }

    #[inline(always)]
    fn count_triggers<const PLANES: usize>(
        &mut self,
        sites: &[Site<L, PLANES>; WIDTH],
        colours: u8,
    ) {
        let (mut cells, mut open) = (ColourCells::<L>::new(), L::zero());
        for site in sites.iter().rev() {
            let excess = site.height - site.height.min(L::splat((HEIGHT - BRICK) as u32));
            open = (open << BRICK) | (excess.if_zero() & L::splat(0b111));
        }
        for colour in 1..=colours {
            for (x, site) in sites.iter().enumerate() {
                cells.set(x, colour, site.rubble);
            }
            let mut places = L::zero();
            for (x, site) in sites.iter().enumerate().rev() {
                let above = cells.completing(x).shift_right(site.height);
                places = (places << BRICK) | (above & L::splat(0b111));
            }
            let places = places & open;
            self.triggers += (places & L::splat(ON_TOP)).tally();
            self.lifted_triggers += places.without(L::splat(ON_TOP)).tally();
            self.trigger_colours += one_if(places);
        }
    }
}

#[cfg(test)]
mod tests;
