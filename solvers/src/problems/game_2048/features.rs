//! What a row or column is worth.

use super::board::Rank;
use super::tables::Tuples;
use crate::Gene;

/// Weights may be anything, and sums of lines must stay finite.
const LINE_LIMIT: f64 = 1e15;

/// A number for each rank.
pub(super) type ByRank = [f64; 32];

/// Each rank to the power `exponent`, and 0 for an empty cell.
pub(super) fn powers(exponent: f64) -> ByRank {
    let power = |rank| libm::pow(rank as f64, exponent).min(LINE_LIMIT);
    std::array::from_fn(|rank| if rank == 0 { 0.0 } else { power(rank) })
}

/// The features of one row or column.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Line {
    pub(super) empty: f64,
    /// Tiles that have an equal next to them, with nothing but empty cells between.
    pub(super) merges: f64,
    /// The lesser of the total rise and the total fall along the line, on some scale of ranks.
    pub(super) disorder: f64,
    /// The sum of the differences in rank from each tile to the next.
    pub(super) roughness: f64,
}

impl Line {
    #[inline]
    pub(super) fn of(ranks: &[Rank], scale: &ByRank) -> Self {
        let (mut empty, mut merges, mut roughness) = (0_u8, 0_u8, 0);
        let (mut last, mut in_run) = (0, false);
        for &rank in ranks {
            if rank == 0 {
                empty += 1;
                continue;
            }
            merges += u8::from(rank == last) * (2 - u8::from(in_run));
            roughness += u8::from(last != 0) * rank.abs_diff(last);
            (last, in_run) = (rank, rank == last);
        }
        let (mut rise, mut fall) = (0.0, 0.0);
        for pair in ranks.windows(2) {
            let step = scale[usize::from(pair[1])] - scale[usize::from(pair[0])];
            (rise, fall) = if step > 0.0 { (rise + step, fall) } else { (rise, fall - step) };
        }
        let disorder = if rise < fall { rise } else { fall };
        Self { empty: empty.into(), merges: merges.into(), disorder, roughness: roughness.into() }
    }
}

/// The standard game's genes, as a value for each line.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Heuristic {
    alive: f64,
    weights: Line,
    scale: ByRank,
    /// What a tile costs, wherever it is.
    burden: ByRank,
    /// Spawns less likely than this are not searched further.
    pub(super) cutoff: f64,
    pub(super) tuples: Option<Box<Tuples>>,
}

impl Heuristic {
    /// Training starts from the constants of nneonneo/2048-ai.
    pub(super) fn genes() -> Vec<Gene> {
        let weight = |name, start: f64, help| {
            Gene::new(name, start / 30.0, start * 30.0).log_scale().starting_at(start).help(help)
        };
        let power = |name, start, help| Gene::new(name, 1.0, 6.0).starting_at(start).help(help);
        let roughness = Gene::new("roughness", -2000.0, 2000.0).starting_at(0.0);
        vec![
            weight("alive", 200_000.0, "worth of each line of a board that is not lost"),
            weight("empty", 270.0, "worth of an empty cell"),
            weight("merges", 700.0, "worth of a tile next to its equal"),
            weight("monotonicity", 47.0, "cost of the lesser of a line's rise and fall"),
            power("monotonicity_power", 4.0, "power of the ranks that rise and fall"),
            weight("sum", 11.0, "cost of the sum of a line's ranks"),
            power("sum_power", 3.5, "power of the ranks in that sum"),
            Gene { optional: true, ..roughness }.help("cost of a step in rank between neighbours"),
            Gene::new("cutoff", 1e-6, 0.1)
                .log_scale()
                .fixed_at(1e-4)
                .help("probability below which a branch is not searched further"),
        ]
    }

    /// Any weights after those of its own genes are the tables'.
    pub(super) fn new(weights: &[f64]) -> Self {
        let Some((
            &[alive, empty, merges, disorder, power, sum, sum_power, roughness, cutoff],
            tables,
        )) = weights.split_first_chunk()
        else {
            unreachable!("there is one weight for each gene");
        };
        let limited = |weight: f64| weight.clamp(-LINE_LIMIT, LINE_LIMIT);
        let [alive, empty, merges, disorder, sum, roughness] =
            [alive, empty, merges, disorder, sum, roughness].map(limited);
        Self {
            alive,
            weights: Line { empty, merges, disorder, roughness },
            scale: powers(power),
            burden: powers(sum_power).map(|power| sum * power),
            cutoff: cutoff.clamp(1e-12, 1.0),
            tuples: (!tables.is_empty()).then(|| Box::new(Tuples::new(tables))),
        }
    }

    /// A line's worth in its place, given its worth by the [heuristic alone](Self::line).
    #[inline]
    pub(super) fn placed(&self, alone: f32, ranks: [Rank; 4], is_inner: bool) -> f32 {
        self.tuples.as_ref().map_or(alone, |tuples| alone + tuples.line(ranks, is_inner))
    }

    pub(super) fn line(&self, ranks: &[Rank]) -> f32 {
        let (line, weights) = (Line::of(ranks, &self.scale), &self.weights);
        let burden: f64 = ranks.iter().map(|&rank| self.burden[usize::from(rank)]).sum();
        let gains = self.alive + weights.empty * line.empty + weights.merges * line.merges;
        let costs = weights.disorder * line.disorder + weights.roughness * line.roughness + burden;
        (gains - costs).clamp(-LINE_LIMIT, LINE_LIMIT) as f32
    }
}
