//! Choosing the move that brings the drawing nearest.

use std::cmp::Reverse;
use std::sync::Arc;

use super::drawing::Drawing;
use super::features::{Value, Values};
use super::genes::Weights;
use super::prices::{Lags, Prices, UNIT};
use super::view::View;
use crate::problems::colour_brick::batch::Batch;
use crate::problems::colour_brick::board::{Board, Stack};
use crate::problems::colour_brick::cascade::Scorer;
use crate::problems::colour_brick::lookahead::{
    Judge, Lookahead, MAX_QUESTIONS, MAX_RUNNERS, Question, Temper,
};
use crate::problems::colour_brick::player::{Allowance, Player, Turn};
use crate::problems::colour_brick::rules::{Brick, MOVES, Move};
use crate::problems::colour_brick::simd::Simd;

/// What it costs to value one board, in the chain player's units of work.
const WORK: u64 = 8;

pub(super) struct Builder {
    genes: Vec<f32>,
    /// Every way to see the board, and the one in which `board` has it.
    views: Vec<View>,
    view: View,
    board: Board,
    /// The bricks since the last firing.
    cycle: u32,
    lags: Lags,
    appraiser: Appraiser,
    lookahead: Lookahead<Board>,
}

impl Builder {
    pub(super) fn new(genes: Vec<f32>, drawing: Arc<Drawing>, effort: u32, simd: Simd) -> Self {
        let colours = drawing.colours;
        let batch = || Batch::new(colours, simd);
        Self {
            genes,
            views: View::all(colours),
            view: View::PLAIN,
            board: Board::default(),
            cycle: 0,
            lags: Lags::default(),
            appraiser: Appraiser {
                drawing,
                work: 0,
                moving: batch(),
                settled: batch(),
                values: Box::new([0; _]),
            },
            lookahead: Lookahead::new(colours, effort),
        }
    }

    /// The bricks since the last firing.
    pub(super) fn cycle(&self) -> u32 {
        self.cycle
    }

    /// The board as the game has it.
    pub(super) fn board(&self) -> Board {
        self.view.inverse().board(&self.board)
    }

    /// Begins a cycle on a `board` that another player has left.
    pub(super) fn take_over(&mut self, board: Board) {
        (self.board, self.view, self.cycle, self.lags) = (board, View::PLAIN, 0, Lags::default());
    }

    /// Takes the view in which the board is the best beginning.
    fn look_afresh(&mut self, weights: &Weights) {
        let Self { appraiser, board, views, .. } = self;
        for (label, view) in views.iter().enumerate() {
            appraiser.moving.push(&view.board(board), &[Stack::default().labelled(label)]);
        }
        appraiser.appraise(&Lags::default().prices(weights, &appraiser.drawing, &Board::default()));
        // No board has a run, so they have kept their order, and the first is the present one.
        let best = (0..views.len()).min_by_key(|&slot| appraiser.rank(slot)).unwrap_or(0);
        if best > 0 {
            (self.board, self.view) = (appraiser.settled.board(best), self.view.then(views[best]));
            self.lags = Lags::default();
        }
    }
}

impl Player for Builder {
    fn play(&mut self, brick: Brick) -> Option<Turn> {
        let w = Weights::new(&self.genes, self.appraiser.drawing.progress(&self.board));
        if (self.cycle as f32) < w.open_bricks {
            self.look_afresh(&w);
        }
        self.lookahead.earn();
        self.cycle += 1;
        let prices = self.lags.prices(&w, &self.appraiser.drawing, &self.board);
        self.appraiser.try_moves(&prices, &[(&self.board, self.view.brick(brick))]);

        let share = w.greed / (1.0 + self.cycle as f32 / w.patience);
        let mut moves = Moves::new(&mut self.appraiser, &prices, share, w.prize)?;
        let turn;
        (turn, self.board) = if let Some(slot) = moves.to_fire() {
            (self.cycle, self.lags) = (0, Lags::default());
            moves.appraiser.outcome(slot)
        } else {
            self.lookahead.choose(&mut moves, Temper { margin: w.margin, doubt: w.doubt })
        };
        Some(Turn { at: self.view.at(turn.at), ..turn })
    }

    fn room(&self) -> usize {
        self.board.room()
    }

    fn work(&self) -> u64 {
        self.appraiser.work
    }

    fn allow(&mut self, allowance: Allowance) {
        self.lookahead.allow(self.work(), allowance);
    }
}

struct Appraiser {
    drawing: Arc<Drawing>,
    work: u64,
    moving: Batch,
    settled: Batch,
    /// A value for each slot of `settled`.
    values: Box<Values>,
}

impl Appraiser {
    fn try_moves(&mut self, prices: &Prices, questions: &[Question<'_, Board>]) {
        for (question, &(board, brick)) in questions.iter().enumerate() {
            self.moving.push_moves(board, brick, question * MOVES);
        }
        self.appraise(prices);
    }

    /// Settles the moving boards, and values them.
    fn appraise(&mut self, prices: &Prices) {
        self.moving.settle(&mut self.settled, &Scorer);
        let (batch, drawing) = (&self.settled, &*self.drawing);
        batch.engine().run(Value { batch, drawing, prices, values: &mut self.values });
        self.work += WORK * batch.len() as u64;
    }

    fn value(&self, slot: usize) -> f32 {
        self.values[slot].cast_signed() as f32 / UNIT
    }

    /// Orders from the highest value, and then by slot.
    fn rank(&self, slot: usize) -> (Reverse<i32>, usize) {
        (Reverse(self.values[slot].cast_signed()), slot)
    }

    fn outcome(&self, slot: usize) -> (Turn, Board) {
        let cascade = self.settled.cascade(slot);
        let at = Move::numbered(cascade.stack.label());
        (Turn { at, points: cascade.points }, self.settled.board(slot))
    }
}

/// The moves of a real brick, appraised.
struct Moves<'a> {
    appraiser: &'a mut Appraiser,
    prices: &'a Prices,
    /// The slots of the moves, of which the first few are in order of rank.
    slots: [usize; MOVES],
    count: usize,
    /// The points above which a move is fired, and what the lookahead then counts it as.
    threshold: u32,
    firing_value: f32,
    /// The slot of the best answer to each of the latest questions, unless that is fired.
    sequels: [Option<usize>; MAX_QUESTIONS],
}

impl<'a> Moves<'a> {
    /// `None` if no move fits. One that scores more than `share` of the drawing's points is fired.
    fn new(
        appraiser: &'a mut Appraiser,
        prices: &'a Prices,
        share: f32,
        prize: f32,
    ) -> Option<Self> {
        let (mut slots, count) = (std::array::from_fn(|slot| slot), appraiser.settled.len());
        let sorted = count.min(MAX_RUNNERS);
        slots[..count]
            .select_nth_unstable_by_key(sorted.checked_sub(1)?, |&slot| appraiser.rank(slot));
        slots[..sorted].sort_unstable_by_key(|&slot| appraiser.rank(slot));
        let threshold = (share * appraiser.drawing.points as f32) as u32;
        let firing_value = appraiser.value(slots[0]) + prize;
        Some(Self { appraiser, prices, slots, count, threshold, firing_value, sequels: [None; _] })
    }

    /// The slot of the move that scores most, if that is enough.
    fn to_fire(&self) -> Option<usize> {
        let points = |&slot: &usize| self.appraiser.settled.cascade(slot).points;
        (0..self.count).max_by_key(points).filter(|slot| points(slot) > self.threshold)
    }
}

impl Judge<Board> for Moves<'_> {
    fn work(&self) -> u64 {
        self.appraiser.work
    }

    fn value(&self, place: usize) -> Option<f32> {
        (place < self.count).then(|| self.appraiser.value(self.slots[place]))
    }

    fn outcome(&self, place: usize) -> (Turn, Board) {
        self.appraiser.outcome(self.slots[place])
    }

    fn answer(&mut self, questions: &[Question<'_, Board>], answers: &mut [f32]) {
        self.appraiser.try_moves(self.prices, questions);
        self.sequels = [None; _];
        for slot in 0..self.appraiser.settled.len() {
            let cascade = self.appraiser.settled.cascade(slot);
            let is_fired = cascade.points > self.threshold;
            let value = if is_fired { self.firing_value } else { self.appraiser.value(slot) };
            let question = cascade.stack.label() / MOVES;
            if value > answers[question] {
                (answers[question], self.sequels[question]) = (value, (!is_fired).then_some(slot));
            }
        }
    }

    fn sequel(&self, question: usize) -> Option<Board> {
        self.sequels[question].map(|slot| self.appraiser.settled.board(slot))
    }
}
