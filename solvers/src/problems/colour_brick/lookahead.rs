//! Settling close calls by trying imagined bricks.
//!
//! The moves that lie within a margin of the best one race. In each round all of them meet the same
//! few bricks, each is credited with the value of its best answers, and those that fall behind drop
//! out. The margin grows with the work that has been saved up, so spending follows the effort.
//!
//! By the clock, the moves that are still close then race again over two bricks in a row, and so on.
//! The answer to each but the last is taken as it was valued: a rollout of the greedy policy.
//!
//! The bricks come in turn from a deck of every kind, shuffled once. It has nothing to do with the
//! game's own bricks.

use rand::seq::SliceRandom;

use super::player::{Allowance, Turn};
use super::rules::Brick;
use crate::random::seeded;
use crate::search::highest;

pub(super) const MAX_RUNNERS: usize = 6;
const BRICKS_PER_ROUND: usize = 2;
pub(super) const MAX_QUESTIONS: usize = MAX_RUNNERS * BRICKS_PER_ROUND;
const MAX_BRICKS: usize = 48;
/// The savings, in bricks' worth of effort, at which the margin is that of the genes.
const USUAL_SAVINGS: f32 = 16.0;
/// One move may spend the savings divided by this.
const THRIFT: u64 = 4;
/// The most bricks in a rollout. Deeper ones need more time than a game of 2,000 bricks has.
const DEEPEST: u32 = 3;
/// What each deeper race keeps of the margin, and the laps of the deck that the races before it count as.
/// Judgements: in play, no other values could be told from these.
const NARROWING: f32 = 0.6;
const PRIOR_LAPS: f32 = 0.3;
/// The value of a brick that fits nowhere.
const LOST: f32 = -1e6;

/// A position, and a brick to play in it.
pub(super) type Question<'a, P> = (&'a P, Brick);

/// What the lookahead asks of a player that has just appraised the moves of a real brick.
pub(super) trait Judge<P> {
    /// The work done so far.
    fn work(&self) -> u64;

    /// The value of the move at `place` among those moves, the best first.
    fn value(&self, place: usize) -> Option<f32>;

    /// That move, and the position that it leads to.
    fn outcome(&self, place: usize) -> (Turn, P);

    /// Raises each answer to the value of the best move for its question. This replaces the appraisal.
    fn answer(&mut self, questions: &[Question<'_, P>], answers: &mut [f32]);

    /// The position after the best of those moves for one question, unless the cycle ends there.
    fn sequel(&self, question: usize) -> Option<P>;
}

/// The genes of the same names.
#[derive(Clone, Copy)]
pub(super) struct Temper {
    pub margin: f32,
    pub doubt: f32,
}

#[derive(Clone, Copy)]
struct Runner<P> {
    turn: Turn,
    position: P,
    /// Its own value, weighted by the doubt, plus that of each answer so far.
    total: f32,
}

#[derive(Clone, Copy)]
struct Race {
    /// The bricks in a rollout, and the most rollouts for a runner.
    depth: u32,
    rollouts: usize,
    margin: f32,
    /// How many rollouts the totals count as so far.
    weight: f32,
}

pub(super) struct Lookahead<P> {
    /// The work that each brick adds to the allowance.
    effort: u64,
    allowance: u64,
    is_timed: bool,
    deck: Vec<Brick>,
    next: usize,
    runners: Vec<Runner<P>>,
}

impl<P: Copy> Lookahead<P> {
    /// `effort` is the work to spend on a brick, on average.
    pub(super) fn new(colours: u8, effort: u32) -> Self {
        let mut deck = kinds_of_brick(colours);
        deck.shuffle(&mut seeded(0));
        let runners = Vec::with_capacity(MAX_RUNNERS);
        Self { effort: effort.into(), allowance: 0, is_timed: false, deck, next: 0, runners }
    }

    /// Adds a brick's effort to the allowance.
    pub(super) fn earn(&mut self) {
        self.allowance += self.effort;
    }

    /// Goes by the clock from now on, with so much `work` done.
    pub(super) fn allow(&mut self, work: u64, allowance: Allowance) {
        (self.effort, self.allowance) = (allowance.effort, work + allowance.credit);
        self.is_timed = true;
    }

    /// What is left of the allowance after so much `work`.
    pub(super) fn credit(&self, work: u64) -> u64 {
        self.allowance.saturating_sub(work)
    }

    /// Chooses among the judge's moves, of which there must be one.
    pub(super) fn choose(&mut self, judge: &mut impl Judge<P>, temper: Temper) -> (Turn, P) {
        let (credit, doubt) = (self.credit(judge.work()), temper.doubt);
        let margin = temper.margin * credit as f32 / (USUAL_SAVINGS * self.effort.max(1) as f32);
        let best = judge.value(0).expect("a move fits");
        let values = (0..MAX_RUNNERS).map_while(|place| Some((place, judge.value(place)?)));
        let close = values.take_while(|&(place, value)| place == 0 || value > best - margin);
        self.runners.clear();
        self.runners.extend(close.map(|(place, value)| {
            let (turn, position) = judge.outcome(place);
            Runner { turn, position, total: doubt * value }
        }));

        let (limit, lap) = (judge.work() + credit / THRIFT, self.deck.len().min(MAX_BRICKS));
        let mut race = Race { depth: 1, rollouts: lap, margin, weight: doubt };
        let mut weight = self.race(judge, race, limit);
        while self.is_timed && race.depth < DEEPEST {
            let (margin, prior) = (race.margin * NARROWING, PRIOR_LAPS * lap as f32);
            race = Race { depth: race.depth + 1, rollouts: lap * lap, margin, weight: prior };
            self.runners.iter_mut().for_each(|runner| runner.total *= prior / weight);
            self.drop_stragglers(race);
            weight = self.race(judge, race, limit);
        }
        let winner = self.leader();
        (winner.turn, winner.position)
    }

    /// Runs rounds until one runner is left, or the work reaches `limit`. Returns the totals' weight.
    fn race(&mut self, judge: &mut impl Judge<P>, race: Race, limit: u64) -> f32 {
        let (mut played, mut weight) = (0, race.weight);
        while self.runners.len() > 1 && played < race.rollouts && judge.work() < limit {
            self.run_round(judge, race.depth, played);
            played += BRICKS_PER_ROUND;
            weight = played as f32 + race.weight;
            self.drop_stragglers(Race { weight, ..race });
        }
        weight
    }

    fn drop_stragglers(&mut self, race: Race) {
        // A total's noise grows with the root of its number of terms.
        let lag = race.margin * race.weight.sqrt();
        let &Runner { turn, total, .. } = self.leader();
        self.runners.retain(|runner| runner.turn == turn || runner.total > total - lag);
    }

    /// Gives each runner a few rollouts of `depth` bricks, when it has `played` so many in this race.
    fn run_round(&mut self, judge: &mut impl Judge<P>, depth: u32, played: usize) {
        let (count, kinds) = (self.runners.len(), self.deck.len());
        // A rollout that has ended is asked again as it was, and gives the same answer.
        let mut positions: [_; MAX_QUESTIONS] =
            std::array::from_fn(|i| self.runners[i % count].position);
        let mut bricks: [_; MAX_QUESTIONS] =
            std::array::from_fn(|i| self.deck[(self.next + i / count) % kinds]);
        let (asked, mut answers) = (count * BRICKS_PER_ROUND, [LOST; MAX_QUESTIONS]);
        for ply in 0..depth {
            for question in (0..asked).filter(|_| ply > 0) {
                if let Some(position) = judge.sequel(question) {
                    // Each lap of the deck meets every kind once at each ply, in another pairing.
                    let nth = question / count;
                    let shift = ply as usize * (1 + (played + nth) / kinds);
                    positions[question] = position;
                    bricks[question] = self.deck[(self.next + nth + shift) % kinds];
                }
            }
            let questions: [_; MAX_QUESTIONS] = std::array::from_fn(|i| (&positions[i], bricks[i]));
            answers = [LOST; MAX_QUESTIONS];
            judge.answer(&questions[..asked], &mut answers);
        }
        self.next = (self.next + BRICKS_PER_ROUND) % kinds;
        for (question, value) in answers.into_iter().enumerate().take(asked) {
            self.runners[question % count].total += value;
        }
    }

    /// The runner with the highest total; of equals, the first.
    fn leader(&self) -> &Runner<P> {
        highest(self.runners.iter().map(|runner| (runner, runner.total)))
            .expect("there is a runner")
    }
}

/// One rotation of each brick that has more than one colour. These are all equally likely, and the
/// rest tell little, since they dissolve wherever they land.
pub(super) fn kinds_of_brick(colours: u8) -> Vec<Brick> {
    let starting_with =
        |a| (a..=colours).flat_map(move |b| (a + 1..=colours).map(move |c| Brick([a, b, c])));
    (1..=colours).flat_map(starting_with).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_deck_holds_each_mixed_brick_in_exactly_one_rotation() {
        for colours in 3..=9 {
            let deck = kinds_of_brick(colours);
            let rotations: BTreeSet<_> =
                deck.iter().flat_map(|b| [0, 1, 2].map(|r| b.upward(r))).collect();
            let mixed = usize::from(colours).pow(3) - usize::from(colours);
            assert_eq!((rotations.len(), deck.len() * 3), (mixed, mixed));
        }
    }
}
