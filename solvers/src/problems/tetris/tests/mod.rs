//! The vector player against a plain twin, and the published figures.

use proptest::prelude::*;

use super::Tetris;
use super::board::{Board, Placement};
use super::features::{Batch, FEATURES, Pile};
use super::game::Game;
use super::lanes::{LANES, Lanes, Portable};
use super::player::Player;
use super::shape::Scratch;
use crate::instructions::Instructions;
use crate::tetromino::Piece;
use crate::{Instance, Outcome, Problem, Settings, Stop, Weights, resolve_settings};

/// The board as rows of cells, from the floor up.
#[derive(Clone, Debug, PartialEq)]
struct Plain(Vec<Vec<bool>>);

impl Plain {
    fn of(board: &Board) -> Self {
        let row = |y| board.columns().iter().map(|column| column >> y & 1 == 1).collect();
        Self((0..board.height()).map(row).collect())
    }

    /// The floor and the walls are filled, and the sky is empty.
    fn at(&self, x: i32, y: i32) -> bool {
        let cell = |row: &Vec<bool>| row.get(x as usize).copied().unwrap_or(true);
        y < 0 || self.0.get(y as usize).is_some_and(cell)
    }

    /// The board after a drop and its features, unless the piece sticks out.
    fn drop(&self, placement: &Placement) -> Option<(Self, [f32; FEATURES])> {
        let box_cells = (0..4).flat_map(|x| (0..4).map(move |y| (x, y)));
        let cells = box_cells.filter(|&(x, y)| placement.shape[x] >> y & 1 == 1);
        let cells: Vec<_> = cells.map(|(x, y)| (placement.left + x, y)).collect();
        let (mut after, mut row) = (self.clone(), self.0.len());
        while !cells.iter().any(|&(x, y)| self.at(x as i32, (row + y) as i32 - 1)) {
            row -= 1;
        }
        for &(x, y) in &cells {
            after.0.get_mut(row + y)?[x] = true;
        }
        let eroded = cells.iter().filter(|&&(_, y)| !after.0[row + y].contains(&false)).count();
        after.0.retain(|row| row.contains(&false));
        let lines = self.0.len() - after.0.len();
        after.0.resize(self.0.len(), vec![false; self.0[0].len()]);
        let landing = row as f32 + cells.iter().map(|cell| cell.1).max()? as f32 / 2.0;
        let counts = [eroded * lines, lines].into_iter().chain(after.features()).chain([row * row]);
        let features: Vec<_> = [landing].into_iter().chain(counts.map(|n| n as f32)).collect();
        Some((after, features.try_into().unwrap()))
    }

    fn features(&self) -> [usize; FEATURES - 4] {
        let (width, height) = (self.0[0].len() as i32, self.0.len() as i32);
        let cells = |w, h| (0..w).flat_map(move |x| (0..h).map(move |y| (x, y)));
        let top = |x| (0..height).rfind(|&y| self.at(x, y)).map_or(0, |y| y + 1);
        let tops: Vec<i32> = (0..width).map(top).collect();
        let is_hole = |x: i32, y| !self.at(x, y) && y < tops[x as usize];
        let holes: Vec<_> = cells(width, height).filter(|&(x, y)| is_hole(x, y)).collect();
        let is_well =
            |&(x, y): &(i32, i32)| !self.at(x, y) && self.at(x - 1, y) && self.at(x + 1, y);
        let empty_run = |(x, y): (i32, i32)| (0..=y).rev().take_while(|&y| !self.at(x, y)).count();
        let filled_run = |&(x, y): &(i32, i32)| (y + 1..).take_while(|&y| self.at(x, y)).count();
        let side = |x: i32| tops.get(x as usize).copied().unwrap_or(i32::MAX);
        let depths = (0..width).map(|x| (side(x - 1).min(side(x + 1)) - side(x)).max(0) as usize);
        let steps: Vec<i32> = tops.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let occurring = |wanted: &[i32]| wanted.iter().filter(|step| steps.contains(step)).count();
        let lowest = |step| {
            let pairs = tops.windows(2).filter(|pair| pair[1] - pair[0] == step);
            pairs.map(|pair| pair[1]).min().unwrap_or(height) as usize
        };
        [
            cells(width + 1, height).filter(|&(x, y)| self.at(x, y) != self.at(x - 1, y)).count(),
            cells(width, height + 1).filter(|&(x, y)| self.at(x, y) != self.at(x, y - 1)).count(),
            holes.len(),
            cells(width, height).filter(is_well).map(empty_run).sum(),
            holes.iter().map(filled_run).sum(),
            (0..height).filter(|&y| holes.iter().any(|hole| hole.1 == y)).count(),
            occurring(&[-2, -1, 0, 1, 2]),
            *tops.iter().max().unwrap() as usize,
            depths.clone().max().unwrap(),
            holes.iter().filter(|&&(x, y)| !is_hole(x, y + 1)).count(),
            cells(width, height).filter(|&(x, y)| self.at(x, y)).count(),
            depths.clone().sum(),
            steps.iter().map(|step| step.unsigned_abs() as usize).sum(),
            occurring(&[0]),
            occurring(&[-1, 1]),
            tops.iter().map(|top| (top * top) as usize).sum(),
            lowest(0),
            lowest(-1) + lowest(1),
            [[0, 1], [-1, 0]].iter().filter(|fit| steps.windows(2).any(|s| s == *fit)).count(),
            depths.filter(|&depth| depth >= 3).count(),
            holes.iter().map(|hole| hole.1 as usize + 1).max().unwrap_or(0),
        ]
    }

    /// The board after the first of the best placements.
    fn play(&self, piece: Piece, weights: &[f64]) -> Option<Self> {
        let all = Placement::all(piece, self.0[0].len());
        let rated =
            all.iter().filter_map(|placement| self.drop(placement)).map(|(after, features)| {
                (features.iter().zip(weights).fold(0.0, |sum, (f, &w)| sum + w as f32 * f), after)
            });
        rated.reduce(|best, other| if other.0 > best.0 { other } else { best }).map(|best| best.1)
    }
}

/// Weighs one feature of one lane at a time, to read it out.
fn assert_features_agree(board: &Board, piece: Piece) {
    for placements in Placement::all(piece, board.columns().len()).chunks(LANES) {
        let batch = Batch::<Portable>::new(placements);
        let (features, overflow) = batch.features(&Pile::of(board), &mut Scratch::new());
        for (lane, placement) in placements.iter().enumerate() {
            let others = Portable::new(std::array::from_fn(|other| u32::from(other != lane)));
            let mut found = features.map(|f| Portable::best(&[f], &[1.0], others | overflow).0);
            found[0] /= 2.0;
            let expected = Plain::of(board).drop(placement).map(|(_, features)| features);
            assert_eq!(found[0].is_finite().then_some(found), expected, "{board:?}");
        }
    }
}

fn play(set: &str, given: &[(&str, u64)], seed: u64) -> Outcome {
    let given: Settings = given.iter().copied().collect();
    let Weights { settings, values, .. } = Weights::load(&Tetris, Some(set), &given).unwrap();
    let fitness = Tetris.fitness(&settings).unwrap();
    fitness.evaluate(&values, Instance::seeded(seed), &Stop::default()).unwrap()
}

#[test]
fn pieces_have_their_textbook_numbers_of_placements() {
    let counts = Piece::ALL.map(|piece| Placement::all(piece, 10).len());
    assert_eq!(counts, [17, 9, 34, 17, 17, 34, 34]);
}

#[test]
fn bundled_weights_give_their_means_on_ten_rows() {
    let mean =
        |set| (0..200).map(|seed| play(set, &[("height", 10)], seed).score).sum::<f64>() / 200.0;
    for (set, published) in [("dellacherie", 2286.0), ("bcts", 3452.0), ("dt10", 5515.0)] {
        // The standard deviation of a game is about its mean, so this is three standard errors.
        assert!((mean(set) / published - 1.0).abs() < 0.22, "{set}: {}", mean(set));
    }
    assert!(mean("tuned") > 7000.0);
}

#[test]
fn the_estimate_agrees_with_whole_games() {
    let weights = Weights::load(&Tetris, Some("dellacherie"), &Settings::default()).unwrap().values;
    let mean = |measure, games| {
        let given = Settings::from([("height", "7"), ("measure", measure), ("pieces", "200000")]);
        let fitness = Tetris.fitness(&resolve_settings(&Tetris, &given).unwrap()).unwrap();
        let play = |seed| fitness.evaluate(&weights, Instance::seeded(seed), &Stop::default());
        (0..games).map(|seed| play(seed).unwrap().score).sum::<f64>() / games as f64
    };
    let (played, estimated) = (mean("game", 3000), mean("estimate", 3));
    assert!((estimated / played - 1.0).abs() < 0.06, "{estimated} against {played}");
}

#[test]
fn a_game_ends_at_the_cap_on_pieces() {
    let outcome = play("bcts", &[("height", 20), ("pieces", 5000)], 1);
    assert_eq!((outcome.steps, outcome.died), (5000, false));
    assert!((1980.0..=2000.0).contains(&outcome.score));
}

proptest! {
    #![proptest_config(crate::random::seeded_cases(48))]

    /// The weights range from sound ones, which clear lines, to wild ones, which pile up holes.
    #[test]
    fn whole_games_agree_with_the_plain_twin(
        width in 4..=16_usize,
        height in prop_oneof![1..=20_u32, 15..=20_u32],
        noise in prop::collection::vec(-1.0..1.0, FEATURES),
        wildness in prop::sample::select(&[0.0, 0.3, 10.0][..]),
        seed: u64,
    ) {
        let sound = Weights::load(&Tetris, Some("dellacherie"), &Settings::default()).unwrap();
        let weights: Vec<f64> = sound.values.iter().zip(noise).map(|(w, n)| w + n * wildness).collect();
        let mut players = Instructions::ALL.map(|set| Player::new(width, set).with_weights(&weights));
        let mut game = Game::new(Board::new(width, height), seed);
        for _ in 0..60 {
            assert_features_agree(game.board(), game.piece());
            let expected = Plain::of(game.board()).play(game.piece(), &weights);
            let chosen = players.each_mut().map(|player| player.choose(game.board(), game.piece()));
            prop_assert_eq!(chosen, [chosen[0]; 3]);
            prop_assert_eq!(chosen[0].is_some(), expected.is_some());
            let Some(placement) = chosen[0] else { break };
            game.play(&placement);
            prop_assert_eq!(Some(Plain::of(game.board())), expected);
        }
        let blocks: u32 = game.board().columns().iter().map(|column| column.count_ones()).sum();
        prop_assert_eq!(4 * game.pieces(), game.lines() * width as u64 + u64::from(blocks));
    }
}
