//! Settling close calls by trying imagined bricks.
//!
//! The moves that lie within a margin of the best one race. In each round all of them meet the same
//! few bricks, each is credited with the value of its best answers, and those that fall behind drop
//! out. The margin grows with the work that has been saved up, so spending follows the effort.
//!
//! The bricks come in turn from a deck of every kind, shuffled once. It has nothing to do with the
//! game's own bricks.

use rand::seq::SliceRandom;

use super::appraiser::{Appraiser, Care, Outlook, Position};
use crate::problems::colour_brick::player::Turn;
use crate::problems::colour_brick::rules::Brick;
use crate::random::seeded;
use crate::search::highest;

const MAX_RUNNERS: usize = 6;
const BRICKS_PER_ROUND: usize = 2;
const MAX_BRICKS: usize = 48;
/// The savings, in bricks' worth of effort, at which the margin is that of the genes.
const USUAL_SAVINGS: f32 = 16.0;
/// One move may spend the savings divided by this.
const THRIFT: u64 = 4;
const CARE: Care = Care { old_triggers: false, shortlist: 4 };
/// The value of a brick that fits nowhere.
const LOST: f32 = -1e6;

#[derive(Clone, Copy)]
struct Runner {
    turn: Turn,
    position: Position,
    /// Its own value, weighted by the gene `doubt`, plus that of each answer so far.
    total: f32,
}

pub(super) struct Lookahead {
    deck: Vec<Brick>,
    next: usize,
    runners: Vec<Runner>,
}

impl Lookahead {
    pub(super) fn new(colours: u8) -> Self {
        let mut deck = kinds_of_brick(colours);
        deck.shuffle(&mut seeded(0));
        Self { deck, next: 0, runners: Vec::with_capacity(MAX_RUNNERS) }
    }

    /// Chooses from the appraiser's shortlist, which must not be empty. `credit` is the work saved
    /// up, at `effort` a brick.
    pub(super) fn choose(
        &mut self,
        appraiser: &mut Appraiser,
        outlook: &Outlook,
        credit: u64,
        effort: u64,
    ) -> (Turn, Position) {
        let doubt = outlook.weights.doubt;
        let margin =
            outlook.weights.margin * credit as f32 / (USUAL_SAVINGS * effort.max(1) as f32);
        let (best, others) = appraiser.shortlist().split_first().expect("a move fits");
        let close = others.iter().take_while(|other| other.value > best.value - margin);
        self.runners.clear();
        self.runners.extend([best].into_iter().chain(close).take(MAX_RUNNERS).map(|choice| {
            Runner {
                turn: choice.turn,
                position: appraiser.position(choice),
                total: doubt * choice.value,
            }
        }));

        let (limit, mut bricks) = (appraiser.work() + credit / THRIFT, 0);
        while self.runners.len() > 1
            && bricks < self.deck.len().min(MAX_BRICKS)
            && appraiser.work() < limit
        {
            self.run_round(appraiser, outlook);
            bricks += BRICKS_PER_ROUND;
            // A total's noise grows with the root of its number of terms.
            let lag = margin * (bricks as f32 + doubt).sqrt();
            let leader = self.leader();
            self.runners
                .retain(|runner| runner.turn == leader.turn || runner.total > leader.total - lag);
        }
        let winner = self.leader();
        (winner.turn, winner.position)
    }

    fn run_round(&mut self, appraiser: &mut Appraiser, outlook: &Outlook) {
        let count = self.runners.len();
        let questions: [_; MAX_RUNNERS * BRICKS_PER_ROUND] = std::array::from_fn(|i| {
            (
                &self.runners[i % count].position,
                self.deck[(self.next + i / count) % self.deck.len()],
            )
        });
        appraiser.appraise(outlook, &questions[..count * BRICKS_PER_ROUND], CARE);
        self.next = (self.next + BRICKS_PER_ROUND) % self.deck.len();

        let mut answers = [LOST; MAX_RUNNERS * BRICKS_PER_ROUND];
        for choice in appraiser.shortlist() {
            answers[choice.question] = answers[choice.question].max(choice.value);
        }
        for (question, value) in answers.into_iter().enumerate().take(count * BRICKS_PER_ROUND) {
            self.runners[question % count].total += value;
        }
    }

    /// The runner with the highest total; of equals, the first.
    fn leader(&self) -> Runner {
        *highest(self.runners.iter().map(|runner| (runner, runner.total)))
            .expect("there is a runner")
    }
}

/// One rotation of each brick that has more than one colour. These are all equally likely, and the
/// rest tell little, since they dissolve wherever they land.
fn kinds_of_brick(colours: u8) -> Vec<Brick> {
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
