//! The tiles that are not yet laid, indexed by what a cell may ask of them.
//!
//! A cell asks for a colour on some of its four sides. Each kind of tile answers 16 such demands,
//! one for each subset of its sides. Every demand that some tile answers is a numbered pattern,
//! which knows its kinds and how many of them are left, so that a cell's number of candidates costs
//! one load on a board of any size.

use super::board::{Board, Side, Tile};

/// A colour's place in the board's palette, from 1. In a [`Demand`], 0 is any colour.
pub(super) type Colour = u16;

/// Identical tiles are one kind, so that swapping them makes no new solution.
pub(super) type KindId = u16;

/// The colours that a cell's neighbours ask of it: 16 bits for each side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Demand(u64);

impl Demand {
    /// Adds a colour on a side that has none, or takes that colour away again.
    #[inline]
    pub(super) fn toggled(self, side: Side, colour: Colour) -> Self {
        Self(self.0 ^ (u64::from(colour) << (16 * side as u32)))
    }

    /// Whether it asks for a colour to the north or the south.
    #[inline]
    pub(super) fn is_vertical(self) -> bool {
        self.0 & 0x0000_ffff_0000_ffff != 0
    }
}

/// The number of a demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pattern(u32);

impl Pattern {
    /// Any demand that no tile answers.
    const IMPOSSIBLE: Self = Self(0);
    /// The demand of a cell without neighbours.
    pub(super) const ANY: Self = Self(1);
}

#[derive(Clone, Debug)]
pub(super) struct Kind {
    pub(super) tile: Tile,
    pub(super) colours: [Colour; 4],
    /// Copies not yet laid.
    pub(super) left: u16,
    patterns: [Pattern; 16],
}

#[derive(Clone, Debug)]
pub(super) struct Stock {
    pub(super) kinds: Vec<Kind>,
    /// The kind of each of the board's tiles.
    pub(super) kind_of_tile: Vec<KindId>,
    /// For each pattern, the kinds that answer it, and how many of them have a copy left.
    members: Vec<Vec<KindId>>,
    available: Vec<u16>,
    /// A hash table with linear probing, at most a quarter full.
    slots: Vec<(Demand, Pattern)>,
    shift: u32,
}

impl Stock {
    pub(super) fn new(board: &Board) -> Self {
        let capacity = (board.tiles.len() * 64).next_power_of_two();
        let mut stock = Self {
            kinds: Vec::new(),
            kind_of_tile: Vec::new(),
            members: vec![Vec::new()],
            available: Vec::new(),
            slots: vec![(Demand::default(), Pattern::IMPOSSIBLE); capacity],
            shift: u64::BITS - capacity.ilog2(),
        };
        let palette = board.palette();
        for &tile in &board.tiles {
            let colours = tile.map(|number| palette.partition_point(|&n| n <= number) as Colour);
            let patterns = std::array::from_fn(|sides| stock.intern(demand_on(sides, colours)));
            let twin = stock.members[patterns[15].0 as usize].first().copied();
            let kind = twin.unwrap_or(stock.kinds.len() as KindId);
            if twin.is_none() {
                stock.kinds.push(Kind { tile, colours, left: 0, patterns });
                for pattern in patterns {
                    stock.members[pattern.0 as usize].push(kind);
                }
            }
            stock.kinds[usize::from(kind)].left += 1;
            stock.kind_of_tile.push(kind);
        }
        stock.available = stock.members.iter().map(|kinds| kinds.len() as u16).collect();
        stock
    }

    fn intern(&mut self, demand: Demand) -> Pattern {
        let slot = self.slot(demand);
        if self.slots[slot].1 == Pattern::IMPOSSIBLE {
            self.slots[slot] = (demand, Pattern(self.members.len() as u32));
            self.members.push(Vec::new());
        }
        self.slots[slot].1
    }

    /// The slot that holds `demand`, or else the free one where it would go.
    #[inline]
    fn slot(&self, demand: Demand) -> usize {
        let mut slot = (demand.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> self.shift) as usize;
        while self.slots[slot].0 != demand && self.slots[slot].1 != Pattern::IMPOSSIBLE {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
    }

    #[inline]
    pub(super) fn pattern(&self, demand: Demand) -> Pattern {
        self.slots[self.slot(demand)].1
    }

    #[inline]
    pub(super) fn kind(&self, kind: KindId) -> &Kind {
        &self.kinds[usize::from(kind)]
    }

    /// How many kinds are left that answer a pattern.
    #[inline]
    pub(super) fn available(&self, pattern: Pattern) -> usize {
        self.available[pattern.0 as usize].into()
    }

    /// Those kinds, in the order of the file.
    #[inline]
    pub(super) fn candidates(&self, pattern: Pattern) -> impl Iterator<Item = KindId> {
        self.members[pattern.0 as usize].iter().copied().filter(|&kind| self.kind(kind).left > 0)
    }

    /// How many kinds are left that could lie on one side of `kind`, in a cell with this demand.
    #[inline]
    pub(super) fn partners(&self, kind: KindId, side: Side, demand: Demand) -> usize {
        let colour = self.kind(kind).colours[side as usize];
        self.available(self.pattern(demand.toggled(side.opposite(), colour)))
    }

    /// How many kinds are left that show, on one side, the colour that `kind` shows there.
    #[inline]
    pub(super) fn alike(&self, kind: KindId, side: Side) -> usize {
        self.available(self.kind(kind).patterns[1 << side as usize])
    }

    #[inline]
    pub(super) fn remove(&mut self, kind: KindId) {
        let kind = &mut self.kinds[usize::from(kind)];
        kind.left -= 1;
        if kind.left == 0 {
            kind.patterns.iter().for_each(|pattern| self.available[pattern.0 as usize] -= 1);
        }
    }

    #[inline]
    pub(super) fn put_back(&mut self, kind: KindId) {
        let kind = &mut self.kinds[usize::from(kind)];
        if kind.left == 0 {
            kind.patterns.iter().for_each(|pattern| self.available[pattern.0 as usize] += 1);
        }
        kind.left += 1;
    }
}

/// The demand for these colours on the sides whose bits are set.
fn demand_on(sides: usize, colours: [Colour; 4]) -> Demand {
    let chosen = Side::ALL.into_iter().filter(|&side| sides >> side as usize & 1 == 1);
    chosen.fold(Demand::default(), |demand, side| demand.toggled(side, colours[side as usize]))
}
