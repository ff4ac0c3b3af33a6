//! The methods that are compared. Each takes a job, and a score for some weights and a seed.

use genitor_proto::{Batch, Champion, JobSpec, Outcome};
use genitor_study::seeds::{Stream, generator};
use rand::RngExt;

/// The plain method's step, in widths, times the root of its pairs, and the pairs whose differences
/// it is scaled by. It has these on every job.
const GAIN: f64 = 1.4;
const MEMORY: u64 = 500;

/// Runs a job in this thread.
pub(crate) fn train(spec: JobSpec, score: impl Fn(&Batch, u64) -> f64) -> Champion {
    let mut study =
        genitor_study::open(&genitor_study::resolve(spec), None, Default::default()).unwrap();
    loop {
        while study.is_behind() {
            study.catch_up();
        }
        let tasks = study.ask();
        if tasks.is_empty() {
            return study.status().champion.unwrap();
        }
        for task in tasks {
            let score = score(&task.players, task.instance.seed);
            study.tell(task.id, &Outcome { score, ..Outcome::default() });
        }
    }
}

/// Mirrored pairs of a fixed `width`, as a share of each range, with a fixed step. The whole budget
/// goes to them, and the answer is the mean centre of the second half.
pub(crate) fn plain_pairs(
    spec: &JobSpec,
    width: f64,
    score: impl Fn(&[f64], u64) -> f64,
) -> Vec<f64> {
    let pairs = spec.limits.unwrap().evaluations.unwrap() / 2;
    let uphill = if spec.minimise { -1.0 } else { 1.0 };
    descend(spec, width, pairs, |a, b, seed| uphill * (score(a, seed) - score(b, seed)))
}

/// The same, with children that play each other.
pub(crate) fn plain_duels(
    spec: &JobSpec,
    width: f64,
    share: impl Fn(&[f64], &[f64], u64) -> f64,
) -> Vec<f64> {
    descend(spec, width, spec.limits.unwrap().evaluations.unwrap(), |a, b, seed| {
        share(a, b, seed) - 0.5
    })
}

fn descend(
    spec: &JobSpec,
    width: f64,
    pairs: u64,
    lead: impl Fn(&[f64], &[f64], u64) -> f64,
) -> Vec<f64> {
    let mut random = generator(spec.seed, Stream::Birth, 0);
    let mut centre = spec.start().unwrap();
    let mut answer = centre.clone();
    let mut mean_square = 0.0;
    for pair in 1..=pairs {
        let mut offset = |range: f64| if random.random() { width * range } else { -width * range };
        let offsets: Vec<f64> = spec.genes.iter().map(|gene| offset(gene.max - gene.min)).collect();
        let moved = |by| moved(spec, &centre, &offsets, by);
        let seed = random.random();
        let difference = lead(&moved(1.0), &moved(-1.0), seed);
        mean_square += (difference * difference - mean_square) / pair.min(MEMORY) as f64;
        if difference != 0.0 {
            centre = moved(GAIN * difference / (mean_square * pairs as f64).sqrt());
        }
        let averaged = pair.saturating_sub(pairs / 2).max(1) as f64;
        answer.iter_mut().zip(&centre).for_each(|(mean, x)| *mean += (x - *mean) / averaged);
    }
    answer
}

/// SPSA (Spall, 1992) with Fishtest's usual constants: two games for each step, a last width of a twentieth
/// of each range, and a last rate of 0.002.
pub(crate) fn spsa(spec: &JobSpec, share: impl Fn(&[f64], &[f64], u64) -> f64) -> Vec<f64> {
    let steps = spec.limits.unwrap().evaluations.unwrap() / 2;
    let (mut random, mut centre) = (generator(spec.seed, Stream::Birth, 0), spec.start().unwrap());
    for step in 1..=steps {
        let done = step as f64 / steps as f64;
        let (widening, slowing) = (done.powf(-0.101), (1.1 / (0.1 + done)).powf(0.602));
        let mut offset = |range: f64| if random.random() { range / 20.0 } else { -range / 20.0 };
        let offsets: Vec<f64> = spec.genes.iter().map(|gene| offset(gene.max - gene.min)).collect();
        let sides = [widening, -widening].map(|by| moved(spec, &centre, &offsets, by));
        let lead: f64 =
            (0..2).map(|_| 2.0 * share(&sides[0], &sides[1], random.random()) - 1.0).sum();
        centre = moved(spec, &centre, &offsets, 0.002 * slowing / widening * lead);
    }
    centre
}

fn moved(spec: &JobSpec, centre: &[f64], offsets: &[f64], by: f64) -> Vec<f64> {
    let genes = centre.iter().zip(offsets).zip(&spec.genes);
    genes.map(|((x, offset), gene)| (x + by * offset).clamp(gene.min, gene.max)).collect()
}
