//! Children, grouped with the siblings that they can be compared with.

use genitor_proto::{JobSpec, Trial, TrialState, genes_in_use};

use crate::Preset;

/// The children of one generation that played the same games.
pub(super) type Family = Vec<Child>;

pub(super) struct Child {
    /// For each gene, unless it is not in use.
    pub(super) weights: Vec<Option<f64>>,
    /// Its fitness, if it played all its games and has one.
    pub(super) fitness: Option<f64>,
    /// The share of its siblings that it beats, with a tie as half.
    pub(super) percentile: f64,
}

/// The families in which some children did better than others.
pub(super) fn families(spec: &JobSpec, trials: &[Trial]) -> Vec<Family> {
    let start = spec.start();
    let mut families = Vec::new();
    for generation in generations(spec, trials) {
        // In a duel, the start differs from its sibling in every gene that has drifted.
        let is_sibling =
            |trial: &&Trial| trial.cohort == 0 || start.as_ref() != Some(&trial.weights);
        let mut siblings: Vec<&Trial> = generation.iter().filter(is_sibling).collect();
        siblings.sort_by_key(|trial| trial.cohort);
        let mut pairs = Vec::new();
        for cohort in siblings.chunk_by(|a, b| a.cohort == b.cohort) {
            match cohort {
                [a, b] if a.cohort != 0 => pairs.push(as_one(a, b)),
                _ => families.push(family(spec, cohort)),
            }
        }
        families.push(family(spec, &Vec::from_iter(&pairs)));
    }
    families.retain(|family| family.iter().any(|child| child.percentile != 0.5));
    families
}

/// Without noise, Bayesian optimisation has one child in each generation, and perhaps a repeat. Any game
/// is then as good as another, so a run of those counts as one.
fn generations<'a>(spec: &JobSpec, trials: &'a [Trial]) -> Vec<&'a [Trial]> {
    let is_model_based = Preset::of(spec).is_some_and(Preset::is_model_based);
    let mut all = trials.chunk_by(|a, b| a.generation == b.generation).peekable();
    let lone = std::iter::from_fn(|| all.next_if(|one| is_model_based && one.len() <= 2));
    let lone: usize = lone.map(<[Trial]>::len).sum();
    std::iter::once(&trials[..lone]).chain(all).collect()
}

/// A mirrored pair is too small a family, and gives one difference. So it counts as one child, whose
/// fitness is measured from the pair's mean, and a generation's pairs are a family.
fn as_one(first: &Trial, second: &Trial) -> Trial {
    match second.fitness.is_finite() {
        true => Trial { fitness: first.fitness / 2.0 - second.fitness / 2.0, ..first.clone() },
        false => second.clone(),
    }
}

fn family(spec: &JobSpec, siblings: &[&Trial]) -> Family {
    let merits: Vec<_> = siblings.iter().map(|trial| merit(spec, trial)).collect();
    let child = |(trial, percentile): (&&Trial, f64)| {
        let in_use = genes_in_use(&spec.genes, &trial.weights).into_iter().enumerate();
        let weight = |(gene, is_used): (usize, bool)| {
            trial.weights.get(gene).copied().filter(|weight| is_used && weight.is_finite())
        };
        let is_whole = trial.state() == TrialState::Complete && trial.fitness.is_finite();
        let fitness = is_whole.then_some(trial.fitness);
        Child { weights: in_use.map(weight).collect(), fitness, percentile }
    };
    siblings.iter().zip(percentiles(&merits)).map(child).collect()
}

/// A dropped child's fitness is over fewer games, so it is compared only with others like it.
fn merit(spec: &JobSpec, trial: &Trial) -> (u8, f64) {
    let fitness = if spec.minimise { -trial.fitness } else { trial.fitness };
    match trial.state() {
        TrialState::Complete if fitness.is_finite() => (2, fitness),
        TrialState::Dropped if fitness.is_finite() => (1, fitness),
        _ => (0, 0.0),
    }
}

/// For each value, the share of the others that are below it, with a tie as half. None is NaN.
pub(super) fn percentiles<T: PartialOrd + Copy>(values: &[T]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    let percentile = |value: &T| {
        let below = sorted.partition_point(|other| other < value);
        let others_not_above = sorted.partition_point(|other| other <= value) - 1;
        (below + others_not_above) as f64 / (2 * (values.len() - 1)) as f64
    };
    if values.len() == 1 { vec![0.5] } else { values.iter().map(percentile).collect() }
}
