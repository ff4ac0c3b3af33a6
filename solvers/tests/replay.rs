//! Every replay is the game that `evaluate` scores. Most count their score on their own picture,
//! so this checks the pictures too.
#![allow(clippy::unwrap_used, reason = "a panic here is a failed test")]

use genitor_solvers::replay::{Block, Frame, Picture};
use genitor_solvers::{Instance, Settings, Stop, Weights, find_problem};

/// The frames of a game, and checks that they end as its evaluation does.
fn frames(problem: &str, given: &[(&str, &str)], instance: Instance<'_>) -> Vec<Frame> {
    let problem = find_problem(problem).unwrap();
    let weights = Weights::load(problem, None, &Settings::from_iter(given.to_vec())).unwrap();
    let fitness = problem.fitness(&weights.settings).unwrap();
    let values = weights.flat();
    let outcome = fitness.evaluate(&values, instance, &Stop::default()).unwrap();
    let frames: Vec<_> = fitness.replay(&values, instance).unwrap().unwrap().collect();
    let last = frames.last().unwrap();
    assert_eq!(
        (last.score as f64, last.moves, last.died),
        (outcome.score, outcome.steps, outcome.died),
        "{given:?}"
    );
    frames
}

fn drawn(picture: &Picture) -> Vec<String> {
    let symbol = |cell: &Option<Block>| match cell {
        Some(block) if block.is_clearing => '*',
        Some(block) => block.symbol,
        None => '.',
    };
    picture.rows().map(|row| row.iter().map(symbol).collect()).collect()
}

#[test]
fn a_replay_ends_with_the_moves_and_score_of_its_evaluation() {
    let games: [(&str, &[(&str, &str)]); 10] = [
        ("colour-brick", &[("bricks", "90")]),
        ("colour-brick", &[("bricks", "300"), ("colours", "9"), ("player", "classic")]),
        ("tetris", &[("pieces", "300")]),
        ("tetris", &[("width", "5"), ("height", "6")]),
        ("tetris", &[("height", "1")]),
        ("four-wide", &[("pieces", "300")]),
        ("four-wide", &[("pieces", "3")]),
        ("four-wide", &[("previews", "0")]),
        ("2048", &[("moves", "50")]),
        ("2048", &[("depth", "0")]),
    ];
    let mut endings = Vec::new();
    for (problem, given) in games {
        for seed in 0..3 {
            let frames = frames(problem, given, Instance::seeded(seed));
            let sizes = |frame: &Frame| {
                let pictures = frame.panels.iter().map(|panel| &panel.1).chain([&frame.board]);
                pictures
                    .map(|picture| (picture.width(), picture.rows().count()))
                    .collect::<Vec<_>>()
            };
            for pair in frames.windows(2) {
                assert!(pair[1].moves - pair[0].moves <= 1 && pair[1].score >= pair[0].score);
                assert_eq!(sizes(&pair[0]), sizes(&pair[1]));
            }
            endings.push((problem, frames.last().unwrap().died));
        }
    }
    for problem in ["tetris", "four-wide", "2048"] {
        assert!(
            endings.contains(&(problem, true)) && endings.contains(&(problem, false)),
            "{endings:?}"
        );
    }
}

#[test]
fn a_cascade_has_a_frame_for_each_step() {
    let frames = frames("colour-brick", &[("bricks", "90")], Instance::seeded(0));
    let is_step = |frame: &&Frame| drawn(&frame.board).concat().contains('*');
    let steps: Vec<_> = frames.iter().filter(is_step).collect();
    assert!(steps.iter().any(|frame| frame.note.starts_with("Step 2")));
    let points = |frame: &&Frame| frame.note.rsplit('+').next().unwrap().parse::<u64>().unwrap();
    assert_eq!(steps.iter().map(points).sum::<u64>(), frames.last().unwrap().score);
}

#[test]
fn four_wide_keeps_three_cells_between_its_walls() {
    let frames = frames("four-wide", &[("pieces", "200")], Instance::seeded(1));
    for pair in frames.windows(2).filter(|pair| pair[0].moves < pair[1].moves) {
        let rows = drawn(&pair[0].board);
        assert!(rows.iter().all(|row| row.starts_with("###") && row.ends_with("###")));
        assert_eq!(rows.iter().map(|row| row[3..7].replace('.', "").len()).sum::<usize>(), 3);
    }
}
