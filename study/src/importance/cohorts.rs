//! What mirrored pairs and their surveys say of each gene.
//!
//! They stay near a centre at which a gene that is well set has no slope, so a regression on where
//! children lie finds the genes that are set badly, and whichever idle ones drifted meanwhile. But
//! they are designed experiments. A pair's sides are drawn at random, so its difference tests a
//! gene's *slope* exactly. A probe moves one gene both ways from the leader, so what its sides lose
//! tests that gene's *curvature*.

use genitor_proto::{Gene, JobSpec, Trial, genes_in_use};

use super::regression::log_mean;
use super::terms::position;

/// The variances of an effect, in those of its estimate, among which the Bayes factor is averaged.
const PRIORS: [f64; 2] = [4.0, 40.0];
/// The pairs in the first run over which a slope is taken to hold, and how the runs lengthen.
const FIRST_RUN: usize = 24;
const GROWTH: usize = 2;
/// No difference counts for more than all but this share of them, and a failure for that much.
const CLIPPED: f64 = 0.1;

/// What is known of one gene.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Measure {
    /// The logarithm of the Bayes factor for its having an effect.
    pub(super) evidence: f64,
    /// How much the score changes for each share of its range that it moves.
    pub(super) steepness: f64,
}

/// Two children on the same games.
struct Contrast<'a> {
    sides: [&'a Trial; 2],
    /// How much more the first lost.
    difference: f64,
}

/// A gene's two sides in a probe, against the leader.
struct Probe {
    gene: usize,
    radius: f64,
    loss: f64,
}

/// One measure for each of a job's genes, from its trials that were in cohorts.
pub(super) fn measures(spec: &JobSpec, trials: &[&Trial]) -> Vec<Measure> {
    let (mut contrasts, mut probes) = experiments(spec, trials);
    clip(contrasts.iter_mut().map(|contrast| &mut contrast.difference).collect());
    clip(probes.iter_mut().map(|probe| &mut probe.loss).collect());
    let in_use = |contrast: &Contrast<'_>| {
        contrast.sides.map(|side| genes_in_use(&spec.genes, &side.weights))
    };
    let in_use: Vec<_> = contrasts.iter().map(in_use).collect();
    let measure = |(place, gene): (usize, &Gene)| {
        let moves =
            contrasts.iter().zip(&in_use).filter(|(_, used)| used[0][place] && used[1][place]);
        let moves =
            moves.map(|(one, _)| (one.sides.map(|side| side.weights[place]), one.difference));
        let slope = slope(gene, &moves.filter(|([a, b], _)| a != b).collect::<Vec<_>>());
        let own = probes.iter().filter(|probe| probe.gene == place);
        let curvature = Test::of(own.map(|probe| (probe.loss, probe.radius)));
        // An idle gene's probes lose nothing or noise, and a gain is no curvature.
        let curvature = if curvature.sum > 0.0 { curvature.measure() } else { Measure::default() };
        Measure {
            evidence: log_mean(&[slope.evidence, curvature.evidence]),
            steepness: slope.steepness.max(curvature.steepness),
        }
    };
    spec.genes.iter().enumerate().map(measure).collect()
}

fn experiments<'a>(spec: &JobSpec, trials: &[&'a Trial]) -> (Vec<Contrast<'a>>, Vec<Probe>) {
    let (start, genes) = (spec.start(), &spec.genes);
    let loss = |trial: &Trial| match trial.fitness {
        fitness if !fitness.is_finite() => f64::INFINITY,
        fitness if spec.minimise => fitness / 4.0,
        fitness => -fitness / 4.0,
    };
    let gap = |a, b| if loss(a) == loss(b) { 0.0 } else { loss(a) - loss(b) };
    let mut sorted = trials.to_vec();
    sorted.sort_by_key(|trial| trial.number);
    let (mut contrasts, mut probes) = (Vec::new(), Vec::new());
    for cohort in sorted.chunk_by(|a, b| a.cohort == b.cohort) {
        match *cohort {
            // In a duel, the start differs from its sibling in every gene that has drifted.
            [_, second] if start.as_ref() == Some(&second.weights) => {}
            [a, b] => contrasts.push(Contrast { sides: [a, b], difference: gap(a, b) }),
            [leader, ref others @ ..] => {
                let moved = |side: &Trial| {
                    let mut moved =
                        (0..genes.len()).filter(|&at| side.weights[at] != leader.weights[at]);
                    moved.next().filter(|_| moved.next().is_none())
                };
                for sides in others.chunk_by(|a, b| moved(a) == moved(b)) {
                    let (Some(gene), &[up, down]) = (moved(sides[0]), sides) else { continue };
                    let radius =
                        distance(&genes[gene], [up, down].map(|side| side.weights[gene])) / 2.0;
                    let loss = gap(up, leader) + gap(down, leader);
                    probes.push(Probe {
                        gene,
                        radius,
                        loss: if loss.is_nan() { 0.0 } else { loss },
                    });
                    contrasts.push(Contrast { sides: [up, down], difference: gap(up, down) });
                }
            }
            [] => {}
        }
    }
    (contrasts, probes)
}

/// As a share of the gene's range. Any two choices are half of one apart.
fn distance(gene: &Gene, [a, b]: [f64; 2]) -> f64 {
    let half = |a, b| (position(gene, a) / 2.0 - position(gene, b) / 2.0).abs();
    if gene.choices.is_empty() { half(a, b) / half(gene.max, gene.min) } else { 0.5 }
}

/// Limits heavy tails and failures.
fn clip(mut values: Vec<&mut f64>) {
    let mut sizes: Vec<f64> =
        values.iter().map(|value| value.abs()).filter(|size| size.is_normal()).collect();
    sizes.sort_by(|a, b| b.total_cmp(a));
    let limit = sizes.get((sizes.len() as f64 * CLIPPED) as usize).copied().unwrap_or(1.0);
    values.iter_mut().for_each(|value| **value = value.clamp(-limit, limit));
}

/// Whether some effects lean one way, where by chance each is as likely to have the other sign.
#[derive(Default)]
struct Test {
    sum: f64,
    /// The root of the sum of their squares.
    length: f64,
    count: f64,
    distance: f64,
}

impl Test {
    /// Each effect comes with the distance that its gene was moved.
    fn of(effects: impl Iterator<Item = (f64, f64)>) -> Self {
        effects.fold(Self::default(), |test, (effect, distance)| Self {
            sum: (test.sum + effect).clamp(f64::MIN, f64::MAX),
            length: libm::hypot(test.length, effect).min(f64::MAX),
            count: test.count + 1.0,
            distance: test.distance + distance,
        })
    }

    fn measure(&self) -> Measure {
        if self.length == 0.0 {
            return Measure::default();
        }
        // As for a regression on a constant alone, under Zellner's g-prior.
        let z = self.sum / self.length;
        let explained = (z * z / self.count).min(1.0);
        let log_factor =
            |g: f64| -(self.count * libm::log1p(-explained * g / (1.0 + g)) + libm::log1p(g)) / 2.0;
        // Less what chance alone would give.
        let steepness = ((self.sum.abs() - self.length).max(0.0) / self.distance).min(1e300);
        Measure { evidence: log_mean(&PRIORS.map(log_factor)), steepness }
    }
}

/// A gene's slope, from the pairs in which it had two weights, and their differences. The slope
/// changes as the centre moves, so it is tested in runs, and its steepest run stands for it.
fn slope(gene: &Gene, mut moves: &[([f64; 2], f64)]) -> Measure {
    let (mut whole, mut evidence, mut length) = (Measure::default(), 0.0, FIRST_RUN);
    while let Some(run) =
        moves.split_off(..if moves.len() < 2 * length { moves.len() } else { length })
        && !run.is_empty()
    {
        let test = |sign: &dyn Fn([f64; 2]) -> f64| {
            let effects = run.iter().filter(|(weights, _)| sign(*weights) != 0.0);
            Test::of(effects.map(|&(weights, gap)| (sign(weights) * gap, distance(gene, weights))))
                .measure()
        };
        let of_choice =
            |choice| test(&|[a, b]| f64::from(i8::from(a == choice) - i8::from(b == choice)));
        let tests: Vec<Measure> = match gene.choices.len() {
            0 => vec![test(&|[a, b]| (a - b).signum())],
            choices => (0..choices).map(|choice| of_choice(choice as f64)).collect(),
        };
        let found = log_mean(&tests.iter().map(|test| test.evidence).collect::<Vec<_>>());
        // A gene that matters need not show in every run.
        evidence += log_mean(&[0.0, found]);
        whole.evidence = whole.evidence.max(evidence);
        let steep = tests.iter().filter(|test| test.evidence > 0.0).map(|test| test.steepness);
        whole.steepness = steep.fold(whole.steepness, f64::max);
        length *= GROWTH;
    }
    whole
}
