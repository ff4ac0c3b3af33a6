//! The standard game and its player.

use std::rc::Rc;

use proptest::prelude::*;

use super::{boards, plain_slide};
use crate::problems::game_2048::PROBLEM;
use crate::problems::game_2048::board::{Board, Grid, Move};
use crate::problems::game_2048::expectimax::{Expectimax, SPAWNS, alive, surprise};
use crate::problems::game_2048::features::Heuristic;
use crate::problems::game_2048::game::Game;
use crate::problems::game_2048::judge::{Judge, Tables};
use crate::problems::game_2048::packed::Packed;
use crate::problems::game_2048::player::{Depth, Player};
use crate::problems::game_2048::tables::Tuples;
use crate::{Gene, Instance, Settings, Stop, Weights};

fn weights(set: &str) -> Weights {
    Weights::load(&PROBLEM, Some(set), &Settings::default()).unwrap()
}

fn player(weights: &[f64], depth: u8) -> Player {
    Player::new(weights, Depth { least: depth, deepens: false }, &Stop::default())
}

/// Expectimax with no table and no cache, from a board that waits for its new tile.
fn plain_value(heuristic: &Heuristic, board: Board, depth: u8, allowance: i16) -> f32 {
    if depth == 0 || allowance < 0 {
        return alive(heuristic.value(board));
    }
    let (mut sum, cells) = (0.0, board.empty_count());
    for cell in board.empty_cells() {
        for (rank, chance) in SPAWNS {
            let (spawned, mut best) = (board.with_tile(cell, rank), 0.0_f32);
            let rest = allowance - surprise(f64::from(chance) / cells as f64);
            for slid in Move::ALL.map(|m| spawned.slid(m)).into_iter().filter(|&b| b != spawned) {
                best = best.max(plain_value(heuristic, slid, depth - 1, rest));
            }
            sum += chance * best;
        }
    }
    sum / cells as f32
}

#[test]
fn the_reference_weights_value_a_row_by_the_published_formula() {
    let heuristic = Heuristic::new(&weights("reference").values);
    let sum = 2.0 * libm::pow(2.0, 3.5) + libm::pow(3.0, 3.5);
    let expected = 200_000.0 + 270.0 + 700.0 * 2.0 - 47.0 * 16.0 - 11.0 * sum;
    assert_eq!(heuristic.line(&[2, 0, 2, 3]), expected as f32);
}

#[test]
fn whole_games_follow_the_rules_and_score_their_merges() {
    let (mut player, mut spawned) = (player(&weights("reference").values, 0), Vec::new());
    for seed in 0..20 {
        let (mut game, mut score) = (Game::new(seed), 0);
        assert_eq!(game.board.empty_count(), 14);
        while let Some(towards) = player.choose(&game.board) {
            let (slid, points) = plain_slide(&game.board.tiles().collect::<Vec<_>>(), towards);
            game.play(towards);
            let new: Vec<_> = game.board.tiles().zip(slid).filter(|(a, b)| a != b).collect();
            assert!(new == [(2, 0)] || new == [(4, 0)], "{new:?}");
            spawned.push(new[0].0);
            score += points;
        }
        let tiles: Vec<_> = game.board.tiles().collect();
        assert!(Move::ALL.iter().all(|&towards| plain_slide(&tiles, towards).0 == tiles));
        assert_eq!(game.score(), score);
    }
    let fours = spawned.iter().filter(|&&tile| tile == 4).count() as f64 / spawned.len() as f64;
    assert!((0.085..0.115).contains(&fours), "{fours}");
}

#[test]
fn the_player_sees_that_two_32768s_merge() {
    let board = Board::new(4, &[15, 15, 1, 2, 3, 4, 5, 6, 1, 2, 3, 4, 3, 4, 5, 6]);
    let towards = player(&weights("reference").values, 2).choose(&board).unwrap();
    assert!(board.slid(towards).holds(16));
}

#[test]
fn tuned_weights_beat_the_reference_on_the_same_games() {
    let total = |set| {
        let values = weights(set).values;
        let fitness = PROBLEM.fitness(&Settings::from([("depth", 1)])).unwrap();
        let play = |seed| fitness.evaluate(&values, Instance::seeded(seed), &Stop::default());
        (0..200).map(|seed| play(seed).unwrap().score).sum::<f64>()
    };
    assert!(total("tuned") > total("reference"));
}

proptest! {
    #![proptest_config(crate::tests::seeded_cases(24))]

    #[test]
    fn tables_and_cache_change_no_value(board in boards(4, 1..=10), cutoff in 0.001..0.1, has_tuples: bool) {
        let tuples = (0..Tuples::genes().iter().map(Gene::size).sum()).map(|n: usize| (n * n % 23) as f64 - 11.0);
        let mut values = weights("reference").values;
        values.extend(tuples.filter(|_| has_tuples));
        let (heuristic, stop) = (Heuristic::new(&values), Stop::default());
        let mut packed = Expectimax::new(Tables::shared(&heuristic), cutoff, &stop);
        let mut unpacked = Expectimax::new(Rc::new(heuristic.clone()), cutoff, &stop);
        // Each search meets what searches of other depths left in the cache.
        for depth in [3, 1, 0, 2, 3] {
            let expected = Move::ALL.map(|towards| {
                let slid = Some(board.slid(towards)).filter(|&slid| slid != board)?;
                Some(plain_value(&heuristic, slid, depth, surprise(cutoff)))
            });
            prop_assert_eq!(packed.rate(Packed::new(&board).unwrap(), depth), expected);
            prop_assert_eq!(unpacked.rate(board, depth), expected);
        }
    }

    #[test]
    fn certain_loss_is_avoided_whatever_the_weights(
        weights in prop::collection::vec(prop_oneof![-1e6..1e6, prop::num::f64::NORMAL], 9),
    ) {
        // Left, which is tried first, leaves a gap where neither tile can merge. Right does not.
        let board = Board::new(4, &[1, 3, 3, 5, 6, 7, 8, 9, 10, 11, 12, 13, 6, 7, 8, 9]);
        prop_assert_eq!(player(&weights, 1).choose(&board), Some(Move::Right));
    }
}
