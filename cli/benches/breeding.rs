//! The coordinator's own time for each evaluation: breeding, fitting and scheduling, without sockets
//! or a store, and with a fitness that costs next to nothing.
//!
//! `cargo bench --bench breeding`
#![allow(clippy::unwrap_used, reason = "a panic here is a failed benchmark")]

use std::path::Path;
use std::time::{Duration, Instant};

use genitor_coordinator::simulation::Simulation;
use genitor_datasets::Text;
use genitor_job::{Flags, Job};
use genitor_proto::{Instance, JobSpec, Outcome};

/// A budget this small gets the model's whole allowance.
const EVALUATIONS: u64 = 2000;
/// What sets each column's job apart.
const KEYS: [&str; 3] = [
    "preset = 'adaptive'\ngames = 1\nvalidation_games = 1\ntest_games = 1\nconvergence = 0",
    "parallel = 1\nnoisy = false",
    "parallel = 1\nnoisy = true",
];

/// The rows of the second table.
const MODEL_BASED: [(&str, &str); 3] = [
    ("`bayesian`, 110 evaluations", "parallel = 1\nnoisy = false\nevaluations = 110"),
    ("the same under noise", "parallel = 1\nnoisy = true\nevaluations = 110"),
    ("`pareto` with a limit, 2,000", "parallel = 1\nevaluations = 2000\nscores.x.max = 0.5"),
];

fn main() {
    println!("| genes | `adaptive`, ms | `auto`, ms | `auto` under noise, ms |");
    println!("| ---: | ---: | ---: | ---: |");
    for genes in [10, 50, 500] {
        let specs = KEYS.map(|keys| job(genes, &format!("evaluations = {EVALUATIONS}\n{keys}")));
        let [baseline, quiet, noisy] = specs.map(|spec| mean(&milliseconds(spec)));
        let beside = |time: f64| format!("{time:.2} ({:.0}×)", time / baseline);
        println!("| {genes} | {baseline:.3} | {} | {} |", beside(quiet), beside(noisy));
    }
    println!("\n| a model-based search of 10 genes | mean, ms | longest, ms |");
    println!("| --- | ---: | ---: |");
    for (name, keys) in MODEL_BASED {
        let times = milliseconds(job(10, keys));
        let longest = times.iter().copied().fold(0.0, f64::max);
        println!("| {name} | {:.1} | {longest:.0} |", mean(&times));
    }
}

fn mean(times: &[f64]) -> f64 {
    times.iter().sum::<f64>() / times.len() as f64
}

/// The time before each evaluation.
fn milliseconds(spec: JobSpec) -> Vec<f64> {
    let (noise, has_limit) =
        (if spec.noisy == Some(true) { 0.1 } else { 0.0 }, spec.has_trade_offs());
    let (mut last, mut times) = (Instant::now(), Vec::new());
    let play = |weights: &[f64], instance: Instance| {
        let before = std::mem::replace(&mut last, Instant::now());
        times.push(1000.0 * (last - before).as_secs_f64());
        let bits = (instance.seed ^ weights[0].to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let score = valley(weights) * (1.0 + noise * bits as f64 / u64::MAX as f64);
        let scores = has_limit.then(|| ("x".to_owned(), weights[0])).into_iter().collect();
        (Outcome { score, scores, ..Outcome::default() }, Duration::from_millis(1))
    };
    Simulation::new(spec, 1, play).unwrap().for_each(drop);
    times
}

/// Smooth enough for the model to stay in use, which is the costly case, and slow to descend.
fn valley(x: &[f64]) -> f64 {
    x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)).sum()
}

fn job(genes: usize, keys: &str) -> JobSpec {
    let genes: String = (0..genes).map(|i| format!("x{i} = {{ min = -5, max = 5 }}\n")).collect();
    let head = "objective = 'valley'\ndirection = 'minimise'";
    let text = Text::decode("job", format!("{head}\n{keys}\n[genes]\n{genes}")).unwrap();
    Job::parse(&text, Path::new("valley"), &Flags::default()).unwrap().spec
}
