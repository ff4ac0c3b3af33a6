//! Trying every move of some bricks, and putting a value on each.
//!
//! Work is counted in steps of a cascade on one board, and the other kernels are charged at about
//! what they cost beside that. The count does not depend on the width of the vectors.

use super::features::Value;
use super::forecast::{Forecast, Fuse};
use super::genes::Weights;
use super::prospects::{Prospects, Survey};
use super::triggers::{FindTriggers, MAX_COLOURS, ON_TOP, Places, Triggers};
use crate::problems::colour_brick::batch::{Batch, CAPACITY, Cascade};
use crate::problems::colour_brick::board::{Board, Stack};
use crate::problems::colour_brick::cascade::Scorer;
use crate::problems::colour_brick::player::Turn;
use crate::problems::colour_brick::rules::{BRICK, Brick, MOVES, Move};
use crate::problems::colour_brick::simd::{MAX_LANES, Simd};

/// The most triggers that a board can have, and its old fuse.
const MAX_PROBES: usize = MOVES * MAX_COLOURS + 1;
/// A move that clears more cells than this has spent its fuse.
const SPENT: u32 = 15;

/// A board, and what is known about it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Position {
    pub board: Board,
    triggers: Triggers,
    fuse: Fuse,
}

/// A position, and a brick to play in it.
pub(super) type Question<'a> = (&'a Position, Brick);

/// A move, appraised.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    /// Its place in the list of questions, and in the appraiser's batch of moves.
    pub question: usize,
    slot: usize,
    pub turn: Turn,
    pub value: f32,
    pub fuse: Fuse,
    /// The empty cells that could add to its blast.
    pub good_cells: f32,
}

impl Choice {
    /// Orders by question, then from the highest value, then by slot, which is in the low bits.
    fn rank(&self) -> u64 {
        // A NaN's bits differ between processors; `max` puts a number in its place.
        let bits = self.value.max(f32::MIN).to_bits();
        let descending = if bits >> 31 == 0 { !bits ^ 1 << 31 } else { bits };
        (self.question as u64) << 48 | u64::from(descending) << 16 | self.slot as u64
    }
}

/// How hard to look.
#[derive(Clone, Copy)]
pub(super) struct Care {
    /// Whether to try again the triggers that a move has not touched.
    pub old_triggers: bool,
    /// How many of each question's best moves have their prospects surveyed.
    pub shortlist: usize,
}

/// What stays the same through all the appraisals for one move, so that their values compare.
pub(super) struct Outlook {
    pub weights: Weights,
    board: Board,
    forecast: Forecast,
}

impl Outlook {
    pub(super) fn new(genes: &[f32], position: &Position) -> Self {
        let (board, blocks) = (position.board, position.board.blocks());
        let junk = blocks - position.fuse.cleared as usize;
        let weights = Weights::new(genes, blocks).endangered(junk, board.room());
        Self { weights, board, forecast: Forecast::new(&weights, &board) }
    }
}

pub(super) struct Appraiser {
    colours: u8,
    work: u64,
    moving: Batch,
    moves: Batch,
    probes: Batch,
    /// These four have an entry for each slot of `moves`.
    triggers: Vec<Triggers>,
    values: Vec<f32>,
    choices: Vec<Choice>,
    ranks: Vec<u64>,
    /// These two have an entry for each move on the shortlist.
    shortlist: Vec<Choice>,
    prospects: Prospects,
}

impl Appraiser {
    pub(super) fn new(colours: u8, simd: Simd) -> Self {
        fn room<T>() -> Vec<T> {
            Vec::with_capacity(CAPACITY + MAX_LANES)
        }
        let batch = || Batch::new(colours, simd);
        Self {
            colours,
            work: 0,
            moving: batch(),
            moves: batch(),
            probes: batch(),
            triggers: room(),
            values: room(),
            choices: room(),
            ranks: room(),
            shortlist: room(),
            prospects: Prospects { values: room(), good_cells: room() },
        }
    }

    /// The work done so far.
    pub(super) fn work(&self) -> u64 {
        self.work
    }

    /// Finds and values the moves for as many questions as have room in a batch.
    pub(super) fn appraise(&mut self, outlook: &Outlook, questions: &[Question<'_>], care: Care) {
        let builds = outlook.weights.fuse > 0.0;
        self.try_moves(outlook, questions);
        if builds {
            self.find_fuses(outlook, questions, care);
        }
        self.draw_up_shortlist(care);
        if builds {
            self.add_prospects(outlook);
        }
    }

    /// The best few moves for each question of the last appraisal, the best first.
    pub(super) fn shortlist(&self) -> &[Choice] {
        &self.shortlist
    }

    /// The move of the last appraisal that scores most.
    pub(super) fn richest(&self) -> Option<Choice> {
        self.choices.iter().max_by_key(|choice| choice.turn.points).copied()
    }

    /// The position that a choice of the last appraisal leads to.
    pub(super) fn position(&self, choice: &Choice) -> Position {
        let (board, triggers) = (self.moves.board(choice.slot), self.triggers[choice.slot]);
        Position { board, triggers, fuse: choice.fuse }
    }

    fn try_moves(&mut self, outlook: &Outlook, questions: &[Question<'_>]) {
        for (question, &(position, brick)) in questions.iter().enumerate() {
            self.moving.push_moves(&position.board, brick, question * MOVES);
        }
        self.moving.settle(&mut self.moves, &Scorer);
        let (batch, weights) = (&self.moves, &outlook.weights);
        batch.engine().run(Value { batch, weights, values: &mut self.values });
        batch.engine().run(FindTriggers {
            batch,
            colours: self.colours,
            found: &mut self.triggers,
        });
        self.choices.clear();
        for (slot, (value, triggers)) in self.values.iter().zip(&self.triggers).enumerate() {
            let Cascade { stack, points, steps, .. } = batch.cascade(slot);
            self.work += u64::from(steps) + 3 + u64::from(self.colours) / 3;
            self.choices.push(Choice {
                question: stack.label() / MOVES,
                slot,
                turn: Turn { at: Move::numbered(stack.label() % MOVES), points },
                value: value + triggers.value(weights),
                fuse: Fuse::default(),
                good_cells: 0.0,
            });
        }
    }

    /// Tries on each move's board the fuse that it had before, and the triggers that are new.
    fn find_fuses(&mut self, outlook: &Outlook, questions: &[Question<'_>], care: Care) {
        let mut stacks = [Stack::default(); MAX_PROBES];
        let blocks = outlook.board.blocks() as u32;
        for slot in 0..self.choices.len() {
            if !care.old_triggers && self.moves.cascade(slot).blocks + SPENT < blocks {
                continue;
            }
            let (choice, triggers) = (&self.choices[slot], &self.triggers[slot]);
            let (before, board) = (questions[choice.question].0, self.moves.board(slot));
            let old = before.fuse.stack.labelled(slot);
            stacks[0] = old;
            let mut count = usize::from(old.len() > 0 && board.takes_a_brick(old.column()));
            let touched: Places = 0b111 << (BRICK * choice.turn.at.column);
            let again = if care.old_triggers { touched | ON_TOP } else { touched };
            triggers.for_each_stack(&before.triggers, again, self.colours, |stack| {
                stacks[count] = stack.labelled(slot);
                count += usize::from(stacks[count] != old);
            });
            if self.moving.len() + count > CAPACITY {
                self.light(outlook);
            }
            self.moving.push(&board, &stacks[..count]);
        }
        self.light(outlook);
        for choice in &mut self.choices {
            choice.value += outlook.weights.fuse * choice.fuse.value;
        }
    }

    /// Plays out the waiting probes, and gives each choice its best.
    fn light(&mut self, outlook: &Outlook) {
        self.moving.settle(&mut self.probes, &outlook.forecast);
        for probe in (0..self.probes.len()).map(|slot| self.probes.cascade(slot)) {
            self.work += u64::from(probe.steps) + 2;
            let slot = probe.stack.label();
            let height = self.moves.height(probe.stack.column(), slot);
            let fuse = outlook.forecast.fuse(
                &outlook.weights,
                probe,
                height,
                self.moves.cascade(slot).blocks,
            );
            if probe.steps > 0 && fuse.value > self.choices[slot].fuse.value {
                self.choices[slot].fuse = fuse;
            }
        }
    }

    fn draw_up_shortlist(&mut self, care: Care) {
        self.ranks.clear();
        self.ranks.extend(self.choices.iter().map(Choice::rank));
        self.ranks.sort_unstable();
        let questions = self.ranks.chunk_by(|a, b| a >> 48 == b >> 48);
        let best = questions.flat_map(|ranks| ranks.iter().take(care.shortlist));
        self.shortlist.clear();
        self.shortlist.extend(best.map(|&rank| self.choices[rank as usize & 0xffff]));
    }

    fn add_prospects(&mut self, outlook: &Outlook) {
        for choice in &self.shortlist {
            let steps = choice.fuse.blast_step.saturating_sub(1);
            self.moving.push(
                &self.moves.board(choice.slot),
                &[choice.fuse.stack.labelled(steps as usize)],
            );
            self.work += u64::from((steps + 2) * (4 + u32::from(self.colours)) / 4);
        }
        let (Outlook { weights, board, forecast }, engine) = (outlook, self.moving.engine());
        let (batch, prospects) = (&mut self.moving, &mut self.prospects);
        engine.run(Survey { batch, colours: self.colours, weights, board, prospects });
        for (place, choice) in self.shortlist.iter_mut().enumerate() {
            if choice.fuse.blast_step > 1 {
                let leverage = forecast.leverage(choice.fuse.blast_step);
                choice.value +=
                    weights.fuse * weights.prospects * leverage * prospects.values[place];
                choice.good_cells = prospects.good_cells[place];
            }
        }
        self.shortlist.sort_unstable_by_key(Choice::rank);
    }
}
