//! Self-play on generated games. Each cell is the share of the start's gap in Elo that is left.

use genitor_proto::{Batch, JobSpec, Matches};
use genitor_study::seeds::{Stream, generator};
use rand::RngExt;

use crate::landscapes::{Landscape, Noise, Shape};
use crate::rivals::{plain_duels, spsa, train};
use crate::{PLAIN_WIDTH, each_seed, geometric_mean, objective};

const INSTANCES: u64 = 40;

/// Where the start lies in ranges that hold the best values.
#[derive(Clone, Copy, Debug)]
enum Ranges {
    Centred,
    TooWide,
    /// It is near one end, and the best value is somewhere in the middle three fifths.
    Lopsided,
}

pub(crate) fn matches(first: u64) {
    println!("| ranges | games | shape | `auto` | against the start | plain pairs | SPSA |");
    let mut all = [const { Vec::new() }; 4];
    let cases = [
        (Ranges::Centred, 20_000),
        (Ranges::TooWide, 20_000),
        (Ranges::Centred, 3000),
        (Ranges::Lopsided, 1500),
    ];
    for (ranges, budget) in cases {
        for shape in [Shape::Bowl, Shape::Cliff] {
            print!("| {ranges:?} | {budget} | {shape:?} |");
            for (method, all) in all.iter_mut().enumerate() {
                let left = each_seed(first, INSTANCES, |instance| {
                    let land = Landscape::new(Noise::Matches, shape, instance);
                    land.gap(&tune(method, &land, job(&land, ranges, budget, instance)))
                });
                print!(" {:.3} |", geometric_mean(&left));
                all.extend(left);
            }
            println!();
        }
    }
    println!("| all | | | {} |", all.map(|all| format!("{:.3}", geometric_mean(&all))).join(" | "));
}

fn job(land: &Landscape, ranges: Ranges, budget: u64, instance: u64) -> JobSpec {
    let reach = if matches!(ranges, Ranges::TooWide) { 10.0 } else { 1.0 };
    let mut spec =
        JobSpec { minimise: false, ..objective("auto", land.genes(), reach, budget, instance) };
    let random = &mut generator(instance, Stream::Start, 0);
    for (gene, best) in spec.genes.iter_mut().zip(land.optimum()) {
        if matches!(ranges, Ranges::Lopsided) {
            let range = best.signum() * best.abs().max(0.1) / random.random_range(0.15..0.75);
            let ends = [-0.05 * range, 0.95 * range];
            (gene.min, gene.max) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        }
    }
    spec
}

/// By the method of a column.
fn tune(method: usize, land: &Landscape, spec: JobSpec) -> Vec<f64> {
    let share = |a: &[f64], b: &[f64], seed| land.share(a, Some(b), seed);
    let of_task = |Batch { weights, opponent, .. }: &Batch, seed| share(weights, opponent, seed);
    let start = vec![0.0; land.genes()];
    match method {
        0 => train(JobSpec { matches: Some(Matches::default()), ..spec }, of_task).weights,
        1 => train(spec, |players, seed| share(&players.weights, &start, seed)).weights,
        2 => plain_duels(&spec, PLAIN_WIDTH, share),
        _ => spsa(&spec, share),
    }
}
