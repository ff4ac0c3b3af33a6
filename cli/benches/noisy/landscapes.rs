//! Generated jobs on which one game says almost nothing. Genes start at 0, and their best values lie
//! within ±0.5. Part of a game's noise is its seed's, and part changes with the weights.

use genitor_study::seeds::{Random, Stream, gaussian, generator};
use rand::RngExt;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Noise {
    /// A win, a draw or a loss, from a start that is 60 Elo short.
    Matches,
    /// Lines until the game is lost: exponential, with a best mean 4.5 times the start's.
    Survival,
    /// Log-normal run times, cut off at 300, with a start that takes twice as long as the best.
    RunTimes,
    /// One game in twenty loses 100, and weights that usually do better make that likelier.
    Disasters,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
    /// A rotated quadratic.
    Bowl,
    /// Eight times as steep on one side of each gene's best value.
    Cliff,
}

pub(crate) const NOISES: [Noise; 4] =
    [Noise::Matches, Noise::Survival, Noise::RunTimes, Noise::Disasters];
pub(crate) const SHAPES: [Shape; 2] = [Shape::Bowl, Shape::Cliff];

/// A direction in which the loss grows.
struct Slope {
    direction: Vec<f64>,
    /// The curvature below the optimum, and above.
    curvatures: [f64; 2],
}

pub(crate) struct Landscape {
    noise: Noise,
    optimum: Vec<f64>,
    /// For three quarters of the directions. The others do not matter.
    slopes: Vec<Slope>,
    /// For each gene, 1 if its steep and risky side is the upper one, and else -1.
    risks: Vec<f64>,
}

impl Landscape {
    pub(crate) fn new(noise: Noise, shape: Shape, instance: u64) -> Self {
        let genes = if matches!(noise, Noise::RunTimes) { 20 } else { 10 };
        let random = &mut generator(instance, Stream::Model, 0);
        let optimum = (0..genes).map(|_| random.random_range(-0.5..0.5)).collect();
        let risks: Vec<f64> = (0..genes).map(|_| gaussian(random).signum()).collect();
        let mut slopes: Vec<Slope> = Vec::new();
        for (gene, risk) in risks.iter().enumerate().skip(genes / 4) {
            let curvature = 10_f64.powf(random.random());
            slopes.push(match shape {
                Shape::Bowl => {
                    let direction =
                        at_right_angles(&slopes, (0..genes).map(|_| gaussian(random)).collect());
                    Slope { direction, curvatures: [curvature; 2] }
                }
                Shape::Cliff => {
                    let mut direction = vec![0.0; genes];
                    direction[gene] = *risk;
                    Slope { direction, curvatures: [curvature, 8.0 * curvature] }
                }
            });
        }
        Self { noise, optimum, slopes, risks }
    }

    pub(crate) fn genes(&self) -> usize {
        self.optimum.len()
    }

    pub(crate) fn optimum(&self) -> &[f64] {
        &self.optimum
    }

    pub(crate) fn budget(&self) -> u64 {
        match self.noise {
            Noise::Matches => 20_000,
            Noise::Survival => 3000,
            Noise::RunTimes => 2000,
            Noise::Disasters => 10_000,
        }
    }

    /// How far `x` is from the best, where the start is 1.
    pub(crate) fn gap(&self, x: &[f64]) -> f64 {
        let cost = |at: &[f64]| -> f64 {
            let term = |Slope { direction, curvatures }: &Slope| {
                let along = dot(direction, at) - dot(direction, &self.optimum);
                curvatures[usize::from(along > 0.0)] * along * along
            };
            self.slopes.iter().map(term).sum()
        };
        cost(x) / cost(&[])
    }

    /// The points that `x` wins in one game, against other weights or else the best.
    pub(crate) fn share(&self, x: &[f64], opponent: Option<&[f64]>, seed: u64) -> f64 {
        let gap = self.gap(x) - opponent.map_or(0.0, |opponent| self.gap(opponent));
        let chance = own(x, seed).random::<f64>();
        let form = 400.0 * (chance / (1.0 - chance)).log10();
        let lead = 80.0 * gaussian(&mut generator(seed, Stream::Model, 0)) + form - 60.0 * gap;
        // Within 150 Elo of the opponent, a game is drawn.
        if lead.abs() < 150.0 { 0.5 } else { f64::from(u8::from(lead > 0.0)) }
    }

    /// One game.
    pub(crate) fn loss(&self, x: &[f64], seed: u64) -> f64 {
        let gap = self.gap(x);
        let shared = &mut generator(seed, Stream::Model, 0);
        let own = &mut own(x, seed);
        match self.noise {
            Noise::Matches => 1.0 - self.share(x, None, seed),
            Noise::Survival => {
                (5000.0 * (-1.5 * gap).exp() * (1.0 - own.random::<f64>()).ln()).ceil()
            }
            Noise::RunTimes => {
                (1.2 * gaussian(shared) + 0.5 * gaussian(own) + 0.7 * gap).exp().min(300.0)
            }
            Noise::Disasters => {
                let daring = 4.0 * dot(&self.risks, x) / x.len() as f64;
                let roll: f64 =
                    if shared.random_bool(0.8) { shared.random() } else { own.random() };
                let disaster = if 100.0 * roll < 5.0 + 2.0 * gap + daring { 100.0 } else { 0.0 };
                disaster - daring + 0.5 * gaussian(own)
            }
        }
    }
}

/// A generator that changes with the least change of the weights.
pub(crate) fn own(x: &[f64], seed: u64) -> Random {
    let hash =
        x.iter().fold(0_u64, |hash, x| (hash.rotate_left(17) ^ x.to_bits()).wrapping_mul(31));
    generator(seed, Stream::Birth, hash)
}

/// `vector`, made a unit vector at right angles to the slopes (Gram-Schmidt).
fn at_right_angles(slopes: &[Slope], mut vector: Vec<f64>) -> Vec<f64> {
    for Slope { direction, .. } in slopes {
        let along = dot(direction, &vector);
        vector.iter_mut().zip(direction).for_each(|(x, other)| *x -= along * other);
    }
    let length = dot(&vector, &vector).sqrt();
    vector.iter().map(|x| x / length).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
