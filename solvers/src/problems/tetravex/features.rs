//! The genes that order the search.

use crate::Gene;

/// One weight for each gene. The seed, start, half or tile with the highest sum goes first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Order {
    pub(super) floating: bool,
    pub(super) seed_partners: f64,
    pub(super) seed_owed: f64,
    pub(super) start_candidates: f64,
    pub(super) start_inside: f64,
    pub(super) start_distance: f64,
    pub(super) start_reach: f64,
    pub(super) start_reading: f64,
    pub(super) halve_at: f64,
    pub(super) tile_doubt: f64,
    pub(super) tile_copies: f64,
    pub(super) tile_partners: f64,
    pub(super) tile_owed: f64,
    pub(super) passes: u8,
    pub(super) doubt_rivals: f64,
    pub(super) doubt_loop: f64,
    pub(super) doubt_half: f64,
    pub(super) doubt_owed: f64,
}

impl Order {
    /// The genes. Doubt starts as the logarithm of the odds against a patch.
    pub(super) fn genes() -> Vec<Gene> {
        let gene = |name, [min, start, max]: [f64; 3], help| {
            Gene::new(name, min, max).starting_at(start).help(help)
        };
        vec![
            gene("floating", [0.0, 1.0, 1.0], "1 grows from a seed tile, 0 from a corner")
                .integer(),
            gene("seed_partners", [-1.0, -0.5, 1.0], "seed: log of the tiles that fit each side"),
            gene("seed_owed", [-1.0, 0.0, 1.0], "seed: how often the border must show its colours"),
            gene(
                "start_candidates",
                [-2.0, -1.0, 0.0],
                "start of a line: log of the tiles that fit",
            )
            .fixed_at(-1.0),
            gene("start_inside", [-2.0, 0.0, 2.0], "start: sides on which its line goes on"),
            gene("start_distance", [-1.0, 0.0, 1.0], "start: steps from the seed or the corner"),
            gene("start_reach", [-4.0, -1.0, 2.0], "start: lines between its own and the seed's"),
            gene("start_reading", [-1.0, 0.0, 1.0], "start: its place in reading order")
                .fixed_at(0.0),
            gene(
                "halve_at",
                [0.0, 1.2, 2.0],
                "tiles at which the window grows, over its width squared",
            ),
            gene("tile_doubt", [-2.0, -1.0, 2.0], "tile: the doubt that it adds"),
            gene("tile_copies", [-4.0, 0.0, 4.0], "tile: log of its copies left"),
            gene("tile_partners", [-2.0, 0.0, 2.0], "tile: log of the tiles left for each side"),
            gene("tile_owed", [-4.0, 0.0, 8.0], "tile: edges that the border is known to need"),
            gene(
                "passes",
                [0.0, 12.0, 24.0],
                "passes under a limit of doubt, before the full search",
            )
            .integer(),
            gene("doubt_rivals", [0.0, 0.2, 1.0], "doubt: other edges that want the same partner"),
            gene("doubt_loop", [0.8, 1.1, 1.4], "doubt: relief when a tile matches a second edge"),
            gene("doubt_half", [0.0, 1.0, 3.0], "doubt: choosing a half of the seed's range"),
            gene(
                "doubt_owed",
                [0.0, 0.0, 2.0],
                "doubt: an edge that the border is not known to need",
            ),
        ]
    }

    /// Takes one weight for each of the [genes](Self::genes), in their order.
    pub(super) fn new(weights: &[f64]) -> Self {
        let mut weights = weights.iter().copied();
        let mut next = || weights.next().unwrap_or_default();
        Self {
            floating: next() >= 0.5,
            seed_partners: next(),
            seed_owed: next(),
            start_candidates: next(),
            start_inside: next(),
            start_distance: next(),
            start_reach: next(),
            start_reading: next(),
            halve_at: next(),
            tile_doubt: next(),
            tile_copies: next(),
            tile_partners: next(),
            tile_owed: next(),
            passes: next().round() as u8,
            doubt_rivals: next(),
            doubt_loop: next(),
            doubt_half: next(),
            doubt_owed: next(),
        }
    }
}

/// The logarithm to base 2 of a count above 0, exact at powers of two and straight between them.
#[inline]
pub(super) fn log(count: usize) -> f64 {
    // Exponent and fraction, read together as one fixed-point number.
    f64::from(f32::from(count as u16).to_bits()) / f64::from(1 << 23) - 127.0
}
