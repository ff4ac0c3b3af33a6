//! What `features=tables` adds to a line's worth: a number for each tile in its place, and for each pair
//! of neighbours. It is an n-tuple network (Szubert and Jaśkowski, 2014) with tuples of one and two.
//!
//! ```text
//! corner  edge    edge    corner     an outer line   ─ outer_end ─ outer_middle ─ outer_end ─
//! edge    centre  centre  edge       an inner line   ─ inner_end ─ inner_middle ─ inner_end ─
//! ```
//!
//! All eight symmetries of the board share the tables. An entry is multiplied by a unit that grows with the
//! cube of its lowest rank, so that one width suits a whole table in training. By its highest rank, the
//! entries beside a large tile would drown every choice among small ones.

use super::board::Rank;
use crate::Gene;

/// The ranks that have an entry, from an empty cell to 32768. Higher ones share the last.
const RANKS: usize = 16;

/// The unit at rank 0. That at 128 is then about what the tuned heuristic gives for a merge.
const UNIT: f64 = 2.0;

/// An entry's range. A judgement: at its ends, an entry outweighs the heuristic's terms for its tiles.
const REACH: f64 = 50.0;

type Pairs = [[f64; RANKS]; RANKS];

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Tuples {
    /// For a corner, another cell of the edge, and one of the centre.
    cells: [[f64; RANKS]; 3],
    /// For an outer line and for an inner one.
    ends: [Pairs; 2],
    middles: [Pairs; 2],
}

impl Tuples {
    pub(super) fn genes() -> Vec<Gene> {
        let table = |name, rows, help| {
            let gene = Gene::new(name, -REACH, REACH).starting_at(0.0).help(help);
            Gene { shape: vec![rows, RANKS], optional: true, ..gene }
        };
        vec![
            table("cells", 3, "worth of a tile by its place (corner, edge, centre) and its rank"),
            table("outer_end", RANKS, "worth of a corner's rank and its neighbour's"),
            table("inner_end", RANKS, "worth of an edge's rank and that of the centre beside it"),
            table("outer_middle", RANKS, "worth of two ranks in the middle of an edge"),
            table("inner_middle", RANKS, "worth of two ranks side by side in the centre"),
        ]
    }

    /// `weights` are those of its genes, end to end.
    pub(super) fn new(weights: &[f64]) -> Self {
        let (cells, pairs) = weights.as_chunks::<RANKS>().0.split_at(3);
        let unit = |rank: usize| UNIT * (1 + rank).pow(3) as f64;
        let limited = |weight: f64| weight.clamp(-1e9, 1e9);
        let table = |nth: usize| -> Pairs {
            let entry = |a: usize, b: usize| unit(a.min(b)) * limited(pairs[RANKS * nth + a][b]);
            std::array::from_fn(|a| std::array::from_fn(|b| entry(a, b)))
        };
        let cell =
            |place: usize| std::array::from_fn(|rank| unit(rank) * limited(cells[place][rank]));
        Self {
            cells: std::array::from_fn(cell),
            ends: [0, 1].map(table),
            middles: [2, 3].map(table),
        }
    }

    /// The worth of four ranks, which is the same from either end.
    #[inline]
    pub(super) fn line(&self, ranks: [Rank; 4], is_inner: bool) -> f32 {
        let [a, b, c, d] = ranks.map(|rank| usize::from(rank).min(RANKS - 1));
        let kind = usize::from(is_inner);
        let (ends, middles) = (&self.ends[kind], &self.middles[kind]);
        let half = |end: usize, next: usize, other: usize| {
            self.cells[kind][end]
                + self.cells[kind + 1][next]
                + ends[end][next]
                + middles[next][other]
        };
        (half(a, b, c) + half(d, c, b)) as f32
    }
}
