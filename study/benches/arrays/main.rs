//! The `arrays` preset beside plain mirrored pairs at their best width, at an equal number of games.
//!
//! `cargo bench -p genitor-study --bench arrays [-- FIRST_SEED]`. Each figure is the share of the start's
//! gap that is left, as a geometric mean. It does not depend on the machine's load.
#![allow(clippy::unwrap_used, reason = "a panic here is a failed benchmark")]

mod cases;

use genitor_datasets::{Array, Arrays};
use genitor_proto::{Draw, Gene, JobSpec, Limits, Matches, Outcome, Problem};
use genitor_study::seeds::{Stream, generator};
use genitor_study::{Phase, Preset, Task};
use rand::RngExt;

use self::cases::{Bowl, Case, Classifier, Survival, SwingUp, own};

const SEEDS: u64 = 8;

/// Of plain pairs, as shares of a range that is right.
const WIDTHS: [f64; 4] = [0.0015, 0.005, 0.015, 0.05];

/// In matches, the log odds by which perfect weights beat the start: about 170 Elo.
const STAKE: f64 = 1.0;

#[derive(Clone, Copy)]
struct Row {
    name: &'static str,
    case: fn(u64) -> Box<dyn Case>,
    budget: u64,
    /// Each array's range is from minus this to this.
    reaches: [f64; 2],
    parallel: u32,
    has_matches: bool,
}

fn rows() -> Vec<Row> {
    let row = |name, budget, case| Row {
        name,
        case,
        budget,
        reaches: [1.0; 2],
        parallel: 8,
        has_matches: false,
    };
    let classifier = row("classifier, 828 weights", 12_000, |seed| Box::new(Classifier::new(seed)));
    let far =
        row("noisy bowl, 300", 20_000, |seed| Box::new(Bowl::new(300, 100.0, 0.3, 0.1, seed)));
    vec![
        classifier,
        Row { name: "the same, ranges 10 times too wide", reaches: [10.0; 2], ..classifier },
        Row { name: "the same, one range 30 times too wide", reaches: [30.0, 1.0], ..classifier },
        Row { name: "the same, for 256 threads", parallel: 256, ..classifier },
        row("swing-up, 85", 3_000, |_| Box::new(SwingUp)),
        row("bowl, 100, no noise", 4_000, |seed| Box::new(Bowl::new(100, 1.0, 0.3, 0.0, seed))),
        row("narrow bowl, 200, no noise", 20_000, |seed| {
            Box::new(Bowl::new(200, 1e4, 0.3, 0.0, seed))
        }),
        far,
        row("noisy bowl, 300, good start", 20_000, |seed| {
            Box::new(Bowl::new(300, 100.0, 0.01, 1.0, seed))
        }),
        row("survival, 300, good start", 60_000, |seed| {
            Box::new(Survival(Bowl::new(300, 1000.0, 0.05, 0.0, seed)))
        }),
        Row {
            name: "matches, 64",
            case: |seed| Box::new(Bowl::new(64, 10.0, 0.15, 0.0, seed)),
            has_matches: true,
            ..far
        },
    ]
}

fn main() {
    let first: u64 = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(1);
    println!("| problem | games | `auto` | plain pairs | at the width |");
    for row in rows() {
        let left = |tune: &dyn Fn(&dyn Case, u64) -> Vec<f64>| {
            let log = |seed| {
                let case = (row.case)(seed);
                let tuned = tune(&*case, seed);
                (case.gap(&tuned) / case.gap(&vec![0.0; tuned.len()])).ln()
            };
            ((first..first + SEEDS).map(log).sum::<f64>() / SEEDS as f64).exp()
        };
        let auto = left(&|case, seed| train(row, case, seed));
        let plain =
            WIDTHS.map(|width| (left(&|case, seed| plain_pairs(row, case, width, seed)), width));
        let (plain, width) = plain.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        println!("| {} | {} | {auto:.4} | {plain:.4} | {width} |", row.name, row.budget);
    }
}

/// Whether the first player wins a match.
fn wins(case: &dyn Case, [first, second]: [&[f64]; 2], seed: u64) -> bool {
    let odds = (STAKE * (case.gap(second) - case.gap(first))).exp();
    own(first, seed).random::<f64>() < odds / (1.0 + odds)
}

/// The champion of a job that is told nothing but its budget, its ranges and its start.
fn train(row: Row, case: &dyn Case, seed: u64) -> Vec<f64> {
    let mut arrays = Arrays::default();
    let gene = |(shape, number): (Vec<u32>, usize)| {
        let reach = row.reaches[number];
        let gene =
            Gene { name: number.to_string(), min: -reach, max: reach, shape, ..Gene::default() };
        Gene { start: Some(arrays.add(Array::filled(&gene.dimensions(), 0.0))), ..gene }
    };
    let limits = Limits {
        generations: 1 << 20,
        evaluations: Some(row.budget),
        task_seconds: 1.0,
        ..Limits::default()
    };
    let spec = JobSpec {
        name: "bench".to_owned(),
        problem: Some(Problem { name: "bench".to_owned(), ..Problem::default() }),
        genes: case.shapes().into_iter().zip(0..).map(gene).collect(),
        minimise: !row.has_matches,
        matches: row.has_matches.then(Matches::default),
        parallel: row.parallel,
        limits: Some(limits),
        seed,
        ..Preset::FOR_ARRAYS.spec()
    };
    let mut study = genitor_study::open(&spec, None, arrays).unwrap();
    while study.phase() != Phase::Finished {
        study.catch_up();
        for Task { id, players, arrays, instance } in study.ask() {
            let drawn = |weights: &[f64], draw: &Option<Draw>| {
                let draw = draw.clone().unwrap_or_default();
                let values = |(nth, id): (usize, &f64)| {
                    draw.values(nth, &spec.genes[nth], arrays.get(*id).unwrap())
                };
                weights.iter().enumerate().flat_map(values).collect::<Vec<_>>()
            };
            let own = drawn(&players.weights, &players.draw);
            let score = match row.has_matches {
                true => wins(
                    case,
                    [&own, &drawn(&players.opponent, &players.opponent_draw)],
                    instance.seed,
                )
                .into(),
                false => case.loss(&own, instance.seed),
            };
            study.tell(id, &Outcome { score, ..Outcome::default() });
        }
    }
    study.arrays().flatten(&study.status().champion.unwrap().weights)
}

/// Eight pairs make a step, in units of their own differences, as in augmented random search (Mania, Guy
/// and Recht, 2018). The answer is the average of the last quarter. No game goes to a test.
fn plain_pairs(row: Row, case: &dyn Case, width: f64, seed: u64) -> Vec<f64> {
    const PAIRS: u64 = 8;
    let size: usize =
        case.shapes().iter().map(|shape| shape.iter().product::<u32>() as usize).sum();
    let (mut random, mut centre, mut average) =
        (generator(seed, Stream::Design, 0), vec![0.0; size], vec![0.0; size]);
    let reach = row.reaches[1];
    let steps = row.budget / PAIRS / if row.has_matches { 1 } else { 2 };
    for step in 0..steps {
        let pair = |_| {
            let (draw, game) =
                (Draw { seed: random.random(), scales: Vec::new() }, random.random());
            let [first, second] = [2.0 * width, -2.0 * width].map(|scale| {
                let mut child = centre.clone();
                draw.add_signs(0, scale, &mut child);
                child.into_iter().map(|x| x.clamp(-reach, reach)).collect::<Vec<_>>()
            });
            let lead = match row.has_matches {
                true => f64::from(wins(case, [&first, &second], game)) - 0.5,
                false => case.loss(&second, game) - case.loss(&first, game),
            };
            (draw, lead)
        };
        let pairs: Vec<_> = (0..PAIRS).map(pair).collect();
        let usual = (pairs.iter().map(|(_, lead)| lead * lead).sum::<f64>() / PAIRS as f64)
            .sqrt()
            .max(1e-300);
        pairs.iter().for_each(|(draw, lead)| {
            draw.add_signs(0, 2.0 * width * lead / usual / PAIRS as f64, &mut centre)
        });
        let weight = 1.0 / (1 + step.saturating_sub(3 * steps / 4)) as f64;
        for (average, x) in average.iter_mut().zip(&mut centre) {
            *x = x.clamp(-reach, reach);
            *average += weight * (*x - *average);
        }
    }
    average
}
