//! Times Tetris, 4-wide and 2048 on one core.
//!
//! `cargo bench -p genitor-solvers --bench games [-- tetris | four-wide | 2048-puzzle | 2048-standard]`

use std::time::Instant;

use genitor_solvers::solve::Scope;
use genitor_solvers::{Failure, Instance, Settings, Stop, Weights, find_problem};

type Given<'a> = &'a [(&'a str, &'a str)];

fn main() -> Result<(), Failure> {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let runs = |name: &str| wanted.is_empty() || wanted.iter().any(|word| name.contains(word));
    if runs("tetris") {
        play("tetris", "dellacherie", &[("height", "20")], 5)?;
        play("tetris", "tuned2", &[("height", "20")], 5)?;
    }
    if runs("four-wide") {
        play("four-wide", "tuned", &[("previews", "5")], 500)?;
        play("four-wide", "tuned2", &[("previews", "5")], 500)?;
    }
    if runs("2048-puzzle") {
        puzzle_2048()?;
    }
    if runs("2048-standard") {
        play("2048", "reference", &[("depth", "2"), ("moves", "2000")], 10)?;
        play("2048", "reference", &[("depth", "3"), ("moves", "2000")], 2)?;
        play("2048", "reference", &[("depth", "6"), ("moves", "100")], 1)?;
    }
    Ok(())
}

fn puzzle_2048() -> Result<(), Failure> {
    let problem = find_problem("2048")?;
    let solver = problem.solver.ok_or("2048 has a solver")?;
    let counts = [(4, 8), (3, 64), (4, 16)].map(|puzzle| (puzzle, true));
    let solutions = [(4, 2048), (4, 8192), (4, 16384), (5, 65536)].map(|puzzle| (puzzle, false));
    for ((size, goal), counts) in counts.into_iter().chain(solutions) {
        let (given, start) = (Settings::from([("size", size), ("goal", goal)]), Instant::now());
        let Weights { settings, values, .. } = Weights::load(problem, None, &given)?;
        let puzzle = (solver.open)(&settings, &values, Instance::seeded(0))?;
        let scope = Scope::default().with_budget(10_000_000);
        let answer = if counts { puzzle.count(&scope) } else { puzzle.solve(&scope) };
        let found = answer.count().unwrap_or_else(|| answer.to_json()["status"].to_string());
        println!("2048 {given}: {found}, {} nodes, {:.1?}", answer.nodes(), start.elapsed());
    }
    Ok(())
}

/// Plays the games with seeds from 1, and prints how fast.
fn play(name: &str, set: &str, given: Given<'_>, games: u64) -> Result<(), Failure> {
    let (problem, given) = (find_problem(name)?, given.iter().copied().collect());
    let weights = Weights::load(problem, Some(set), &given)?;
    let (values, fitness) = (weights.flat(), problem.fitness(&weights.settings)?);
    let start = Instant::now();
    let mut steps = 0;
    for seed in 1..=games {
        steps += fitness.evaluate(&values, Instance::seeded(seed), &Stop::default())?.steps;
    }
    let rate = steps as f64 / start.elapsed().as_secs_f64();
    println!("{name} {given} {set}: {rate:.0} moves/s");
    Ok(())
}
