//! Generated problems whose weights are arrays. Every array starts at 0.

use genitor_study::seeds::{Random, Stream, gaussian, generator};
use rand::RngExt;

pub(crate) trait Case: Sync {
    fn shapes(&self) -> Vec<Vec<u32>>;

    /// Of one game.
    fn loss(&self, x: &[f64], seed: u64) -> f64;

    /// How far weights are from perfect, on games that no job plays.
    fn gap(&self, x: &[f64]) -> f64;
}

fn random(seed: u64, index: u64) -> Random {
    generator(seed, Stream::Start, index)
}

fn gaussians(random: &mut Random, count: usize, size: f64) -> Vec<f64> {
    (0..count).map(|_| size * gaussian(random)).collect()
}

/// Luck that two sets of weights do not share, even in the same game.
pub(crate) fn own(x: &[f64], seed: u64) -> Random {
    random(seed, x.iter().fold(0, |hash: u64, x| hash.rotate_left(7) ^ x.to_bits()))
}

/// An ellipsoid whose start has a gap of 1. It is in two arrays, of which the second is the steeper.
pub(crate) struct Bowl {
    curvatures: Vec<f64>,
    best: Vec<f64>,
    noise: f64,
}

impl Bowl {
    /// The best weights are about `distance` from 0.
    pub(crate) fn new(size: usize, condition: f64, distance: f64, noise: f64, seed: u64) -> Self {
        let curvatures = (0..size).map(|at| condition.powf(at as f64 / size as f64)).collect();
        let best = gaussians(&mut random(seed, 0), size, distance);
        let mut bowl = Self { curvatures, best, noise };
        let start = bowl.gap(&vec![0.0; size]);
        bowl.curvatures.iter_mut().for_each(|curvature| *curvature /= start);
        bowl
    }
}

impl Case for Bowl {
    fn shapes(&self) -> Vec<Vec<u32>> {
        vec![vec![self.best.len() as u32 / 2]; 2]
    }

    fn loss(&self, x: &[f64], seed: u64) -> f64 {
        self.gap(x) + self.noise * gaussian(&mut own(x, seed))
    }

    fn gap(&self, x: &[f64]) -> f64 {
        x.iter()
            .zip(&self.best)
            .zip(&self.curvatures)
            .map(|((x, best), h)| h * (x - best).powi(2))
            .sum()
    }
}

/// A bot whose weights are decent already. Its score falls to nothing as they get worse, can rise by half,
/// and varies by half of itself from game to game.
pub(crate) struct Survival(pub(crate) Bowl);

impl Case for Survival {
    fn shapes(&self) -> Vec<Vec<u32>> {
        self.0.shapes()
    }

    fn loss(&self, x: &[f64], seed: u64) -> f64 {
        (self.gap(x) - 1.0) * (0.47 * gaussian(&mut own(x, seed))).exp()
    }

    fn gap(&self, x: &[f64]) -> f64 {
        1.0 - 1.0 / (1.0 + self.0.gap(x) / 2.0)
    }
}

/// One layer of a network. Its first row is its biases.
fn layer(inputs: &[f64], weights: &[f64]) -> Vec<f64> {
    let (biases, rows) = weights.split_at(weights.len() / (inputs.len() + 1));
    let mut sums = biases.to_vec();
    for (input, row) in inputs.iter().zip(rows.chunks(biases.len())) {
        sums.iter_mut().zip(row).for_each(|(sum, weight)| *sum += input * weight);
    }
    sums
}

/// The outputs of a network with one hidden layer.
fn network(inputs: &[f64], hidden: usize, x: &[f64]) -> Vec<f64> {
    let (first, second) = x.split_at((inputs.len() + 1) * hidden);
    let squashed: Vec<f64> =
        layer(inputs, first).iter().map(|sum| sum / (1.0 + sum * sum).sqrt()).collect();
    layer(&squashed, second)
}

/// A network that sorts points into classes of three clusters each, by the cross-entropy of a batch.
pub(crate) struct Classifier {
    points: Vec<(Vec<f64>, usize)>,
}

impl Classifier {
    const INPUTS: usize = 32;
    const HIDDEN: usize = 20;
    const CLASSES: usize = 8;
    const BATCH: usize = 48;
    const UNSEEN: usize = 1000;

    pub(crate) fn new(seed: u64) -> Self {
        let random = &mut random(seed, 1);
        let mixing = gaussians(random, 11 * Self::INPUTS, 0.18);
        let clusters: Vec<_> = (0..3 * Self::CLASSES).map(|_| gaussians(random, 10, 1.2)).collect();
        let point = |number: usize| {
            let near: Vec<f64> = clusters[number % clusters.len()]
                .iter()
                .map(|x| x + 0.6 * gaussian(random))
                .collect();
            (layer(&near, &mixing), number % Self::CLASSES)
        };
        Self { points: (0..4 * Self::UNSEEN).map(point).collect() }
    }

    fn entropy<'a>(x: &[f64], points: impl ExactSizeIterator<Item = &'a (Vec<f64>, usize)>) -> f64 {
        let count = points.len() as f64;
        let entropy = |(inputs, class): &(Vec<f64>, usize)| {
            let logits = network(inputs, Self::HIDDEN, x);
            logits.iter().map(|logit| (logit - logits[*class]).exp()).sum::<f64>().ln()
        };
        points.map(entropy).sum::<f64>() / count
    }
}

impl Case for Classifier {
    fn shapes(&self) -> Vec<Vec<u32>> {
        let [inputs, hidden, classes] =
            [Self::INPUTS, Self::HIDDEN, Self::CLASSES].map(|n| n as u32);
        vec![vec![inputs + 1, hidden], vec![hidden + 1, classes]]
    }

    fn loss(&self, x: &[f64], seed: u64) -> f64 {
        let mut random = random(seed, 2);
        let batch = (0..Self::BATCH)
            .map(|_| &self.points[random.random_range(Self::UNSEEN..self.points.len())]);
        Self::entropy(x, batch)
    }

    fn gap(&self, x: &[f64]) -> f64 {
        Self::entropy(x, self.points[..Self::UNSEEN].iter())
    }
}

/// A network that swings a pole up from a cart and balances it. The loss is the share of the time that
/// it is not upright, and a cart that leaves its track loses all the rest.
pub(crate) struct SwingUp;

impl SwingUp {
    const HIDDEN: usize = 12;
    const STEPS: usize = 250;
}

impl Case for SwingUp {
    fn shapes(&self) -> Vec<Vec<u32>> {
        vec![vec![6, Self::HIDDEN as u32], vec![Self::HIDDEN as u32 + 1, 1]]
    }

    fn loss(&self, x: &[f64], seed: u64) -> f64 {
        let start = gaussians(&mut random(seed, 3), 4, 0.2);
        let [mut place, mut speed, mut angle, mut spin] =
            [start[0], start[1], start[2] + std::f64::consts::PI, start[3]];
        let (tick, mut upright) = (0.03, 0.0);
        for _ in 0..Self::STEPS {
            let (sine, cosine) = angle.sin_cos();
            let push = 15.0
                * network(&[place, speed, 2.0 * sine, 2.0 * cosine, spin / 2.0], Self::HIDDEN, x)
                    [0]
                .clamp(-1.0, 1.0);
            speed += tick * (push - 0.1 * speed);
            spin += tick * (9.8 * sine - push * cosine) / 0.6;
            (place, angle) = (place + tick * speed, angle + tick * spin);
            if place.abs() > 2.4 {
                break;
            }
            upright += (1.0 + cosine) / 2.0;
        }
        1.0 - upright / Self::STEPS as f64
    }

    fn gap(&self, x: &[f64]) -> f64 {
        (0..100).map(|seed| self.loss(x, seed)).sum::<f64>() / 100.0
    }
}
