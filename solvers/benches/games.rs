//! Measures Tetris, 4-wide and 2048 on one core, on games that no training has seen.
//!
//! `cargo bench -p genitor-solvers --bench games [-- PART...]`, with parts named as in [`PARTS`].

use std::fmt;
use std::time::Instant;

use genitor_solvers::solve::Scope;
use genitor_solvers::{Failure, Instance, Outcome, Settings, Stop, Weights, find_problem};

type Given<'a> = &'a [(&'a str, &'a str)];
type Part = fn() -> Result<(), Failure>;

const PARTS: [(&str, Part); 7] = [
    ("tetris-speed", tetris_speed),
    ("tetris-lines", tetris_lines),
    ("tetris-tall", tetris_tall),
    ("four-wide", four_wide),
    ("2048-puzzle", puzzle_2048),
    ("2048-speed", speed_2048),
    ("2048-scores", scores_2048),
];

fn main() -> Result<(), Failure> {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let runs = |name: &str| wanted.is_empty() || wanted.iter().any(|word| name.contains(word));
    PARTS.iter().filter(|(name, _)| runs(name)).try_for_each(|(_, part)| part())
}

fn tetris_speed() -> Result<(), Failure> {
    play("tetris", "dellacherie", &[("height", "20")], 5).map(drop)
}

fn tetris_lines() -> Result<(), Failure> {
    for set in ["dellacherie", "eltetris", "bcts", "dt20", "dt10", "tuned"] {
        play("tetris", set, &[("height", "10")], 1000)?;
    }
    Ok(())
}

fn tetris_tall() -> Result<(), Failure> {
    for set in ["dellacherie", "bcts", "dt20", "tuned"] {
        play(
            "tetris",
            set,
            &[("height", "20"), ("measure", "estimate"), ("pieces", "4000000")],
            6,
        )?;
    }
    Ok(())
}

fn four_wide() -> Result<(), Failure> {
    for (plan, set) in
        [("piece", "tuned"), ("piece", "textbook"), ("line", "tuned"), ("line", "textbook")]
    {
        for previews in ["0", "1", "2", "3", "4", "5", "6"] {
            play("four-wide", set, &[("plan", plan), ("previews", previews)], 2000)?;
        }
    }
    Ok(())
}

fn puzzle_2048() -> Result<(), Failure> {
    let problem = find_problem("2048")?;
    let solver = problem.solver().ok_or("2048 has a solver")?;
    let counts = [(4, 8), (3, 64), (4, 16)].map(|puzzle| (puzzle, true));
    let solutions = [(4, 2048), (4, 8192), (4, 16384), (5, 1 << 20)].map(|puzzle| (puzzle, false));
    for ((size, goal), counts) in counts.into_iter().chain(solutions) {
        let (given, start) = (Settings::from([("size", size), ("goal", goal)]), Instant::now());
        let Weights { settings, values, .. } = Weights::load(problem, None, &given)?;
        let puzzle = solver.open(&settings, &values, Instance::seeded(0))?;
        let scope = Scope::default().with_budget(10_000_000);
        let answer = if counts { puzzle.count(&scope) } else { puzzle.solve(&scope) };
        let found = answer.count().unwrap_or_else(|| answer.to_json()["status"].to_string());
        println!("2048 {given}: {found}, {} nodes, {:.1?}", answer.nodes(), start.elapsed());
    }
    for goal in ["2048", "8192"] {
        for set in ["textbook", "tuned"] {
            play("2048", set, &[("goal", goal)], 100)?;
        }
    }
    Ok(())
}

fn speed_2048() -> Result<(), Failure> {
    play("2048", "reference", &[("depth", "2"), ("moves", "2000")], 20)?;
    play("2048", "reference", &[("depth", "3"), ("moves", "2000")], 3)?;
    play("2048", "reference", &[("depth", "3"), ("deepen", "yes"), ("moves", "1000")], 1).map(drop)
}

fn scores_2048() -> Result<(), Failure> {
    for (depth, games) in [("1", 2000), ("2", 200)] {
        let [reference, tuned] =
            ["reference", "tuned"].map(|set| play("2048", set, &[("depth", depth)], games));
        let gains = tuned?.into_iter().zip(reference?).map(|(ours, theirs)| ours - theirs);
        println!("2048 depth={depth}: gain on paired games {}", Mean(&Vec::from_iter(gains)));
    }
    Ok(())
}

/// Plays the games with seeds from 1, prints how they went, and gives their scores.
fn play(name: &str, set: &str, given: Given<'_>, games: u64) -> Result<Vec<f64>, Failure> {
    let (problem, given) = (find_problem(name)?, given.iter().copied().collect());
    let Weights { settings, values, .. } = Weights::load(problem, Some(set), &given)?;
    let (fitness, start) = (problem.fitness(&settings)?, Instant::now());
    let game = |seed| fitness.evaluate(&values, Instance::seeded(seed), &Stop::default());
    let outcomes: Vec<Outcome> = (1..=games).map(game).collect::<Result<_, _>>()?;
    let steps: u64 = outcomes.iter().map(|outcome| outcome.steps).sum();
    let rate = steps as f64 / start.elapsed().as_secs_f64();
    let scores: Vec<f64> = outcomes.iter().map(|outcome| outcome.score).collect();
    println!("{name} {given} {set}: {} in {games} games, {rate:.0} steps/s", Mean(&scores));
    Ok(scores)
}

/// A mean and its standard error.
struct Mean<'a>(&'a [f64]);

impl fmt::Display for Mean<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = self.0.len() as f64;
        let mean = self.0.iter().sum::<f64>() / count;
        let squares: f64 = self.0.iter().map(|value| (value - mean) * (value - mean)).sum();
        write!(f, "{mean:.1} ± {:.1}", (squares / (count - 1.0).max(1.0) / count).sqrt())
    }
}
