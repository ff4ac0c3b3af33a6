//! `auto` beside its rivals on noisy games, at an equal number of games.
//!
//! `cargo bench --bench noisy [-- --help]`. The figures are exact: they do not depend on the machine
//! or on its load.
#![allow(clippy::unwrap_used, reason = "a panic here is a failed benchmark")]

mod landscapes;
mod matches;
mod rivals;

use std::num::NonZeroUsize;
use std::path::Path;
use std::thread;

use clap::{Parser, ValueEnum};
use genitor_datasets::Text;
use genitor_job::{Flags, Job};
use genitor_proto::JobSpec;
use genitor_solvers::{Instance, Settings, Stop, find_problem};
use genitor_study::seeds::gaussian;

use self::landscapes::{Landscape, NOISES, SHAPES, own};
use self::rivals::{plain_pairs, train};

/// Of the plain method on the generated landscapes, as a share of a range that is right.
const PLAIN_WIDTH: f64 = 0.125;

/// The games that refined weights are scored on. A job never meets their small seeds.
const UNSEEN_GAMES: u64 = 2000;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Part {
    /// Generated landscapes on which one game says almost nothing
    Landscapes,
    /// Tetris, from Dellacherie's weights
    Refine,
    /// How often the test's 95% interval holds the truth
    Coverage,
    /// Self-play on generated games
    Matches,
}

#[derive(Debug, Parser)]
struct Arguments {
    #[arg(default_values = ["landscapes", "refine", "coverage", "matches"])]
    parts: Vec<Part>,
    /// The first seed or instance
    #[arg(long, default_value_t = 1)]
    first: u64,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    let Arguments { parts, first, .. } = Arguments::parse();
    for part in parts {
        match part {
            Part::Landscapes => landscapes(first),
            Part::Refine => refine(first),
            Part::Coverage => coverage(first),
            Part::Matches => matches::matches(first),
        }
        println!();
    }
}

/// Each cell is the share of the start's gap that is left, as a geometric mean.
fn landscapes(first: u64) {
    const INSTANCES: u64 = 20;
    let columns = [("auto", 1.0), ("auto", 10.0), ("plain", 1.0), ("cma-es", 1.0)];
    println!("| noise | shape | `auto` | with ranges 10 times too wide | plain pairs | `cma-es` |");
    let mut all = [const { Vec::new() }; 4];
    for (noise, shape) in NOISES.into_iter().flat_map(|noise| SHAPES.map(|shape| (noise, shape))) {
        print!("| {noise:?} | {shape:?} |");
        for ((method, reach), all) in columns.into_iter().zip(&mut all) {
            let left = each_seed(first, INSTANCES, |instance| {
                let land = Landscape::new(noise, shape, instance);
                let spec = objective(method, land.genes(), reach, land.budget(), instance);
                let loss = |x: &[f64], seed| land.loss(x, seed);
                land.gap(&match method {
                    "plain" => plain_pairs(&spec, PLAIN_WIDTH, loss),
                    _ => train(spec, |task, seed| loss(&task.weights, seed)).weights,
                })
            });
            print!(" {:.3} |", geometric_mean(&left));
            all.extend(left);
        }
        println!();
    }
    println!("| all | | {} |", all.map(|all| format!("{:.3}", geometric_mean(&all))).join(" | "));
}

fn refine(first: u64) {
    const SEEDS: u64 = 5;
    let spec = |preset: &str, budget, seed| {
        let flags = Flags {
            settings: Settings::from([("height", "7"), ("pieces", "1500")]),
            start: Some("dellacherie".into()),
            evaluations: Some(budget),
            seed: Some(seed),
            ..Flags::default()
        };
        // The problem's advice on the first width is left out, as it would be for a user's bot.
        let spec = Job::load("tetris", &flags).unwrap().spec;
        JobSpec { preset: preset.to_owned(), mutation: 0.0, ..spec }
    };
    let job = spec("", 4000, 0);
    let fitness = find_problem("tetris").unwrap().fitness(&job.settings()).unwrap();
    let lines = |weights: &[f64], seed| {
        fitness.evaluate(weights, Instance::seeded(seed), &Stop::default()).unwrap().score
    };
    let unseen = |weights: &[f64]| {
        (0..UNSEEN_GAMES).map(|seed| lines(weights, seed)).sum::<f64>() / UNSEEN_GAMES as f64
    };
    let row = |method: &str, budget: u64, tune: &(dyn Fn(u64) -> Vec<f64> + Sync)| {
        let mut scores = each_seed(first, SEEDS, |seed| unseen(&tune(seed)));
        let each: Vec<_> = scores.iter().map(|score| format!("{score:.0}")).collect();
        scores.sort_by(f64::total_cmp);
        println!("| {method} | {budget} | {:.0} | {} |", scores[scores.len() / 2], each.join(", "));
    };
    println!("| method | games | median | each seed |");
    println!("| the start | 0 | {:.0} | |", unseen(&job.start().unwrap()));
    for (method, preset, budget) in
        [("auto", "", 4000), ("auto", "", 24_000), ("cma-es", "cma-es", 4000)]
    {
        row(method, budget, &|seed| {
            train(spec(preset, budget, seed), |task, game| lines(&task.weights, game)).weights
        });
    }
    for width in [0.125, 0.025, 0.01] {
        let method = format!("plain pairs, {width} of each range");
        row(&method, 4000, &|seed| plain_pairs(&spec("", 4000, seed), width, lines));
    }
}

fn coverage(first: u64) {
    const SEEDS: u64 = 200;
    let covered = each_seed(first, SEEDS, |seed| {
        let truth = |x: &[f64]| x.iter().map(|x| (x - 0.4) * (x - 0.4)).sum::<f64>();
        let loss = |x: &[f64], seed| truth(x) + gaussian(&mut own(x, seed));
        let champion =
            train(objective("auto", 5, 1.0, 1000, seed), |task, game| loss(&task.weights, game));
        let (low, high) = genitor_results::confidence_interval(champion.test.unwrap()).unwrap();
        f64::from(u8::from((low..high).contains(&truth(&champion.weights))))
    });
    println!("The interval holds the truth in {} of {SEEDS} jobs.", covered.iter().sum::<f64>());
}

/// A job that is told nothing but its budget, its ranges and a start of 0.
fn objective(preset: &str, genes: usize, reach: f64, budget: u64, seed: u64) -> JobSpec {
    let preset = if preset == "plain" { "auto" } else { preset };
    let gene = |gene| format!("x{gene:03} = {{ min = -{reach}, max = {reach}, start = 0 }}\n");
    let genes: String = (0..genes).map(gene).collect();
    let keys =
        format!("preset = '{preset}'\nevaluations = {budget}\nseed = {seed}\n[genes]\n{genes}");
    let text = Text::decode("job", format!("objective = 'noisy'\ndirection = 'minimise'\n{keys}"));
    Job::parse(&text.unwrap(), Path::new("noisy"), &Flags::default()).unwrap().spec
}

/// A figure for each of `count` seeds, worked out on every core.
fn each_seed(first: u64, count: u64, figure: impl Fn(u64) -> f64 + Sync) -> Vec<f64> {
    let seeds = Vec::from_iter(first..first + count);
    let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
    thread::scope(|scope| {
        let work = |seeds: &[u64]| {
            let (seeds, figure) = (seeds.to_vec(), &figure);
            scope.spawn(move || seeds.into_iter().map(figure).collect::<Vec<_>>())
        };
        let threads: Vec<_> = seeds.chunks(seeds.len().div_ceil(cores)).map(work).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    })
}

fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}
