//! A gene's main effect, by backfitting a two-way additive model: a child's percentile is its bin's
//! effect plus its family's. So bins that never met in a generation are compared through those
//! between.

use genitor_proto::Gene;

use super::family::{Child, Family};
use super::terms::position;

const BINS: f64 = 12.0;
/// A bin with fewer children than this is joined to the next.
const LEAST_IN_BIN: usize = 6;
/// Pseudo-counts of average children in every bin, which shrink the small ones towards 0.
const PRIOR_CHILDREN: f64 = 2.0;
const ROUNDS: usize = 30;

/// A child in which the gene is in use.
struct Observation {
    weight: f64,
    percentile: f64,
    family: usize,
}

/// Some weights of the gene at `place` in rising order, each with the share of children that one
/// with that weight would beat.
pub(super) fn of(gene: &Gene, place: usize, families: &[Family]) -> Vec<(f64, f64)> {
    let mut observations = Vec::new();
    for (family, children) in families.iter().enumerate() {
        for Child { weights, percentile, .. } in children {
            let observe = |weight| Observation { weight, percentile: *percentile, family };
            observations.extend(weights[place].map(observe));
        }
    }
    observations.sort_by(|a, b| a.weight.total_cmp(&b.weight));
    let bins = bins(gene, &observations);
    let effects = effects(&bins, families.len());
    let point = |(bin, effect): (&&[Observation], &f64)| {
        // The logistic curve's slope at 0 is ¼, so the 4 leaves a small lead in percentile as it is.
        let beaten = |(other, theirs): (&&[Observation], &f64)| {
            other.len() as f64 / (1.0 + libm::exp(4.0 * (theirs - effect)))
        };
        let beaten: f64 = bins.iter().zip(&effects).map(beaten).sum();
        (bin[bin.len() / 2].weight, beaten / observations.len() as f64)
    };
    bins.iter().zip(&effects).map(point).collect()
}

/// The curve with its peak moved to the champion's `weight`, if no other point lies between. Any
/// other curve is advice that the search has already found not to hold, and gives way to none.
pub(super) fn peaking_at(gene: &Gene, mut curve: Vec<(f64, f64)>, weight: f64) -> Vec<(f64, f64)> {
    let above = curve.partition_point(|(other, _)| *other < weight);
    let peak = (0..curve.len()).max_by(|a, b| curve[*a].1.total_cmp(&curve[*b].1));
    let is_there = |peak: &usize| match curve.iter().position(|(other, _)| *other == weight) {
        Some(place) => place == *peak,
        None => gene.choices.is_empty() && (*peak..=peak + 1).contains(&above),
    };
    let Some(peak) = peak.filter(is_there) else { return Vec::new() };
    curve[peak].0 = weight;
    curve
}

/// A bin for each choice, or bins of even width over the weights that were tried.
fn bins<'a>(gene: &Gene, mut sorted: &'a [Observation]) -> Vec<&'a [Observation]> {
    if !gene.choices.is_empty() {
        return sorted.chunk_by(|a, b| a.weight == b.weight).collect();
    }
    let at = |observation: &Observation| position(gene, observation.weight);
    let ends = sorted.first().zip(sorted.last());
    let width = ends.map_or(0.0, |(first, last)| at(last) / BINS - at(first) / BINS);
    let mut bins = Vec::new();
    while let Some(least) = sorted.get(LEAST_IN_BIN - 1).or(sorted.last()) {
        let edge = at(least).max(at(&sorted[0]) + width);
        let inside = sorted.partition_point(|observation| at(observation) <= edge);
        let length = if sorted.len() - inside < LEAST_IN_BIN { sorted.len() } else { inside };
        bins.extend(sorted.split_off(..length.max(1)));
    }
    bins
}

fn effects(bins: &[&[Observation]], families: usize) -> Vec<f64> {
    let mut effects = vec![0.0; bins.len()];
    for _ in 0..ROUNDS {
        let mut sums = vec![0.0; families];
        let mut sizes = vec![0.0; families];
        for (bin, effect) in bins.iter().zip(&effects) {
            for child in *bin {
                sums[child.family] += child.percentile - effect;
                sizes[child.family] += 1.0;
            }
        }
        let lead =
            |child: &Observation| child.percentile - sums[child.family] / sizes[child.family];
        for (bin, effect) in bins.iter().zip(&mut effects) {
            *effect = bin.iter().map(lead).sum::<f64>() / (bin.len() as f64 + PRIOR_CHILDREN);
        }
    }
    effects
}
