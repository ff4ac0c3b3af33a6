//! The methods that are compared. Each takes a job, and a score for some weights and a seed.

use genitor_proto::{Champion, JobSpec, Outcome};
use genitor_study::seeds::{Stream, generator};
use rand::RngExt;

/// The plain method's step, in widths, times the root of its pairs, and the pairs whose differences
/// it is scaled by. It has these on every job.
const GAIN: f64 = 1.4;
const MEMORY: u64 = 500;

/// Runs a job in this thread.
pub(crate) fn train(spec: JobSpec, score: impl Fn(&[f64], u64) -> f64) -> Champion {
    let mut study = genitor_study::open(&genitor_study::resolve(spec), None).unwrap();
    loop {
        while study.is_behind() {
            study.catch_up();
        }
        let tasks = study.ask();
        if tasks.is_empty() {
            return study.status().champion.unwrap();
        }
        for task in tasks {
            let score = score(&task.players.weights, task.instance.seed);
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
    let mut random = generator(spec.seed, Stream::Birth, 0);
    let mut centre = spec.start().unwrap();
    let mut answer = centre.clone();
    let mut mean_square = 0.0;
    for pair in 1..=pairs {
        let mut offset = |range: f64| if random.random() { width * range } else { -width * range };
        let offsets: Vec<f64> = spec.genes.iter().map(|gene| offset(gene.max - gene.min)).collect();
        let moved = |by: f64| -> Vec<f64> {
            let genes = centre.iter().zip(&offsets).zip(&spec.genes);
            genes.map(|((x, offset), gene)| (x + by * offset).clamp(gene.min, gene.max)).collect()
        };
        let seed = random.random();
        let difference = score(&moved(1.0), seed) - score(&moved(-1.0), seed);
        mean_square += (difference * difference - mean_square) / pair.min(MEMORY) as f64;
        if difference != 0.0 {
            centre = moved(uphill * GAIN * difference / (mean_square * pairs as f64).sqrt());
        }
        let averaged = pair.saturating_sub(pairs / 2).max(1) as f64;
        answer.iter_mut().zip(&centre).for_each(|(mean, x)| *mean += (x - *mean) / averaged);
    }
    answer
}
