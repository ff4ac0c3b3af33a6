//! What an optimiser must do. Births, limits, validation and the finale see no more of it.

use genitor_proto::{Generation, Member};

use super::stored::Part;
use super::{Chromosome, Evidence, Plan, Rules};

/// The birth that is due.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    pub(crate) birth: u64,
    /// The earlier children that have not been folded in.
    pub(crate) in_play: usize,
    /// The games that the budget has left for children.
    pub(crate) games_left: u64,
}

/// A way to breed. All that it does depends on its stored state, the plan and the order of these
/// calls.
pub(crate) trait Optimiser: Part {
    /// Sets up a new job.
    fn begin(&mut self, _: &Plan) {}

    /// Whether it has been set up. A damaged store may hold one that has not.
    fn has_begun(&self) -> bool {
        true
    }

    /// The rules of a job that is to spend `budget` games, or any number.
    fn rules(&self, plan: &Plan, budget: Option<u64>) -> Rules;

    /// The next child, unless it must wait or there will be no more.
    fn breed(&mut self, plan: &Plan, turn: Turn) -> Option<Chromosome>;

    /// The weights that a child plays with.
    fn weights(&self, _: &Plan, child: &Chromosome) -> Vec<f64> {
        child.point.clone()
    }

    /// Where a child's games begin among the training instances.
    fn first_game(&self, _: &Plan, _: &Chromosome) -> u64 {
        0
    }

    /// A number for the children that share a child's games, or 0 if its whole generation does.
    fn cohort(&self, _: &Chromosome) -> u32 {
        0
    }

    /// Takes in a child that has played, and returns the generation's record if that completes one.
    fn fold(&mut self, plan: &Plan, child: Chromosome) -> Option<Generation>;

    /// Ends the generation early, if it can and there is anyone in it.
    fn cut_short(&mut self, _: &Plan) -> Option<Generation> {
        None
    }

    /// Whether it has a long calculation to do before it breeds or folds again.
    fn has_chore(&self) -> bool {
        false
    }

    /// Does a piece of that, off the network thread.
    fn do_chore(&mut self, _: &Plan) {}

    /// Whether its children may lie anywhere, so that a bad game says nothing of the leader.
    fn ranges_widely(&self) -> bool {
        false
    }

    /// Whether every point has been tried.
    fn is_exhausted(&self) -> bool {
        false
    }

    /// What the job's start scored, if it has played.
    fn start_score(&self) -> Option<f64> {
        None
    }

    /// What its leaders have shown against the job's start, if it compares them under noise.
    fn evidence(&self) -> Option<Evidence> {
        None
    }

    /// Where a job has limits or several objectives, the weights that its finale should choose among.
    fn contenders(&self, _: &Plan) -> Vec<Member> {
        Vec::new()
    }

    /// Goes on as a search under noise, which the finale has found.
    fn assume_noise(&mut self, _: &Plan) {}

    /// Forgets children that all failed, since the program may have been mended.
    fn forget_failures(&mut self, _: &Plan) {}
}
