//! The player that builds one huge cascade at a time.
//!
//! A step scores about nine times the square of its number of runs, times its own number. So the
//! prize is a *blast* of dozens of runs at once, at the end of a *fuse* of small steps. The fuse
//! shifts columns against each other, and the blast is made of lines that only that shift brings
//! together.
//!
//! The [`appraiser`] values each move as the sum of three things:
//!
//! 1. the [`features`] of the board that it leaves;
//! 2. the best [`fuse`] on that board. Its [`probes`] imagine cells that are [`triggers`] of a run, each
//!    cascade is played out, and the [`forecast`] rates it by its blast and the room to enlarge that;
//! 3. the [`prospects`] of the empty cells, which may add to the blast or spoil it.
//!
//! Close calls go to the [`Lookahead`], which tries imagined bricks for as long as the effort lasts.
//! A move is *fired*, whatever its value, once it scores most of what the fuse would and waiting
//! promises little more. When the fuse would leave much behind, rescue weights take over, which care
//! only about clearing cells. Every weight is one of the [`genes`].

mod appraiser;
mod features;
mod forecast;
mod fuse;
mod genes;
mod probes;
mod prospects;
mod sums;
mod triggers;

use self::appraiser::{Appraiser, Care, Choice, Outlook, Position};
use self::genes::Weights;
pub(super) use self::genes::genes;
use super::board::Board;
use super::lookahead::{Judge, Lookahead, Question, Temper};
use super::player::{Allowance, Player, Turn};
use super::rules::{BRICK, Brick, Size};
use super::simd::Simd;

/// How many of a real brick's moves have their prospects surveyed.
const SHORTLIST: usize = 16;
/// The care for an imagined brick.
const GLANCE: Care = Care { old_triggers: false, shortlist: 4 };

pub(super) struct Chain {
    genes: Vec<f32>,
    bricks_left: u32,
    bricks_since_firing: u32,
    position: Position,
    appraiser: Appraiser,
    lookahead: Lookahead<Position>,
}

impl Chain {
    /// `values` has a number for each of the [`genes`]. `effort` is the work to spend on a brick, on
    /// average; each brick gets one appraisal however little that is.
    pub(super) fn new(values: &[f64], size: Size, effort: u32, simd: Simd) -> Self {
        Self {
            genes: values.iter().map(|&value| value as f32).collect(),
            bricks_left: size.bricks,
            bricks_since_firing: 0,
            position: Position::default(),
            appraiser: Appraiser::new(size.colours, simd),
            lookahead: Lookahead::new(size.colours, effort),
        }
    }

    /// Goes on from a `board` that another player has left.
    pub(super) fn take_over(&mut self, board: Board, bricks_left: u32) {
        (self.position, self.bricks_left, self.bricks_since_firing) =
            (Position::of(board), bricks_left, 0);
    }

    /// The board, if the last move was fired.
    pub(super) fn after_firing(&self) -> Option<Board> {
        (self.bricks_since_firing == 0).then_some(self.position.board)
    }

    /// The points above which a move is fired, when `best` is the move that would be made otherwise.
    fn firing_threshold(&self, weights: &Weights, best: &Choice) -> f32 {
        if self.bricks_left == 0 {
            return 0.0;
        }
        let (left, potential) = (self.bricks_left as f32, best.fuse.points as f32);
        let share = weights.greed * left / (left + 1.0);
        // With few colours, every brick can be made to dissolve and the board never ripens.
        if self.bricks_since_firing as f32 > weights.stale_bricks {
            return share * potential;
        }
        let unripe = weights.ripe_blocks - self.position.board.blocks() as f32;
        let growth =
            weights.patience * unripe + weights.promise * potential.sqrt() * best.good_cells;
        // The last two bricks are kept for finding the trigger's colour.
        let growth_by_the_end = weights.patience * BRICK as f32 * (left - 2.0);
        (share * potential + growth.min(growth_by_the_end)).max(weights.least_points)
    }
}

impl Player for Chain {
    fn play(&mut self, brick: Brick) -> Option<Turn> {
        self.lookahead.earn();
        self.bricks_left = self.bricks_left.saturating_sub(1);
        self.bricks_since_firing += 1;
        let outlook = Outlook::new(&self.genes, &self.position);
        let old_triggers = self.lookahead.credit(self.appraiser.work()) > 0;
        let care = Care { old_triggers, shortlist: SHORTLIST };
        self.appraiser.appraise(&outlook, &[(&self.position, brick)], care);

        let (best, richest) = (self.appraiser.shortlist().next()?, self.appraiser.richest()?);
        let turn;
        (turn, self.position) = if richest.turn.points as f32
            > self.firing_threshold(&outlook.weights, best)
        {
            self.bricks_since_firing = 0;
            (richest.turn, self.appraiser.position(richest))
        } else {
            let Weights { margin, doubt, .. } = outlook.weights;
            self.lookahead.choose(&mut (&mut self.appraiser, &outlook), Temper { margin, doubt })
        };
        Some(turn)
    }

    fn room(&self) -> usize {
        self.position.board.room()
    }

    fn work(&self) -> u64 {
        self.appraiser.work()
    }

    fn allow(&mut self, allowance: Allowance) {
        self.lookahead.allow(self.work(), allowance);
    }
}

impl Judge<Position> for (&mut Appraiser, &Outlook) {
    fn work(&self) -> u64 {
        self.0.work()
    }

    fn value(&self, place: usize) -> Option<f32> {
        Some(self.0.shortlist().nth(place)?.value)
    }

    fn outcome(&self, place: usize) -> (Turn, Position) {
        let choice = self.0.shortlist().nth(place).expect("it has a value");
        (choice.turn, self.0.position(choice))
    }

    fn answer(&mut self, questions: &[Question<'_, Position>], answers: &mut [f32]) {
        self.0.appraise(self.1, questions, GLANCE);
        for choice in self.0.shortlist() {
            answers[choice.question] = answers[choice.question].max(choice.value);
        }
    }

    fn sequel(&self, question: usize) -> Option<Position> {
        let best = self.0.shortlist().find(|choice| choice.question == question);
        best.map(|choice| self.0.position(choice))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::colour_brick::plain::PlainBoard;

    impl Weights {
        pub(super) fn at_the_start() -> Self {
            Self::new(
                &genes().iter().map(|gene| gene.start.unwrap() as f32).collect::<Vec<_>>(),
                0.0,
            )
        }

        /// Weights whose sums are exact in any order.
        pub(super) fn whole_numbers() -> impl proptest::strategy::Strategy<Value = Self> {
            use proptest::strategy::Strategy;
            let values = proptest::collection::vec((-9..9i8).prop_map(f32::from), genes().len());
            values.prop_map(|values| Self::new(&values, 0.0))
        }
    }

    fn player(size: Size, effort: u32, simd: Simd) -> Chain {
        let start: Vec<_> = genes().iter().map(|gene| gene.start.unwrap()).collect();
        Chain::new(&start, size, effort, simd)
    }

    #[test]
    fn every_instruction_set_plays_the_same_game_and_the_plain_board_agrees() {
        for colours in 3..=9 {
            let size = Size { bricks: 150, colours };
            let games = Simd::available().map(|simd| {
                let mut player = player(size, 2500, simd);
                size.deal(2).map_while(|brick| player.play(brick)).collect::<Vec<_>>()
            });
            let games: Vec<_> = games.collect();
            assert_eq!(games[0].len(), 150);
            assert!(games.iter().all(|game| *game == games[0]), "{colours} colours");
            let mut board = PlainBoard::default();
            for (brick, turn) in size.deal(2).zip(&games[0]) {
                assert_eq!(board.play(brick, turn.at), Some(turn.points.into()));
            }
        }
    }

    #[test]
    fn the_work_done_stays_close_to_the_effort() {
        let size = Size { bricks: 400, colours: 4 };
        let mut player = player(size, 4000, Simd::available().last().unwrap());
        assert_eq!(size.deal(3).map_while(|brick| player.play(brick)).count(), 400);
        let per_brick = player.appraiser.work() / 400;
        assert!((3600..4050).contains(&per_brick), "{per_brick}");
    }

    #[test]
    fn a_fuse_that_never_ripens_is_fired_once_it_is_stale() {
        let size = Size { bricks: 1000, colours: 3 };
        let most_points = |stale_bricks| {
            let value = |gene: &crate::Gene| match gene.name.as_str() {
                "least_points" => 1e9,
                "stale_bricks" => stale_bricks,
                _ => gene.start.unwrap(),
            };
            let values: Vec<_> = genes().iter().map(value).collect();
            let mut player = Chain::new(&values, size, 0, Simd::available().last().unwrap());
            size.deal(1).take(35).map(|brick| player.play(brick).unwrap().points).max().unwrap()
        };
        assert!(most_points(25.0) > 10 * most_points(1000.0));
    }

    #[test]
    fn what_has_been_built_is_fired_before_the_game_ends() {
        let size = Size { bricks: 30, colours: 4 };
        let score = |seed| {
            let mut player = player(size, 0, Simd::available().last().unwrap());
            size.deal(seed).map(|brick| player.play(brick).unwrap().points).sum::<u32>()
        };
        // Thirty bricks never ripen, and single runs would bring about 300 points.
        assert!((0..20).map(score).sum::<u32>() > 20 * 2500);
    }
}
