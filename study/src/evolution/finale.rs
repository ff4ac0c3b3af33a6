//! What a way to confirm and test a champion must do. It knows nothing of how children are bred.

use genitor_proto::{Champion, Ending, Generation, Outcome, Sizes};

use super::stored::Part;
use super::{Evidence, Plan, Rules};
use crate::{Phase, Task, TaskId};

/// Unless it finds noise, it never feeds back into breeding, so a job that is given more generations
/// ends as if it had never stopped. Its state is a message with the fields 5 and 6; see [`stored`](super::stored).
pub(crate) trait Finale: Part {
    /// Looks for candidates in a generation that has just been recorded.
    fn consider(&mut self, plan: &Plan, previous: Option<&Generation>, new: &Generation);

    /// Takes what that generation's leader had shown against the job's start, under noise.
    fn weigh(&mut self, _: Option<Evidence>) {}

    /// Begins after the `last` generation. `start_score` is that of the job's start in training.
    fn begin(&mut self, plan: &Plan, rules: &Rules, last: &Generation, start_score: Option<f64>);

    /// Forgets that it has begun, and keeps its candidates.
    fn call_off(&mut self);

    /// Whether it has found noise where the search took there to be none. It is then called off.
    fn has_found_noise(&self) -> bool {
        false
    }

    /// The limit that the job has reached, once this has begun.
    fn ending(&self) -> Ending;

    fn set_ending(&mut self, ending: Ending);

    /// Whether it is under way or over. None before it has begun.
    fn phase(&self) -> Option<Phase>;

    /// What it is doing while it is under way, for a user.
    fn activity(&self) -> &'static str;

    /// Adds the tasks that have become playable.
    fn ask(&mut self, plan: &Plan, tasks: &mut Vec<Task>);

    fn ask_again(&mut self);

    fn tell(&mut self, plan: &Plan, id: TaskId, outcome: &Outcome);

    /// The winner or, before there is one, the best candidate as of the `latest` generation.
    fn champion(&self, plan: &Plan, latest: Option<&Generation>) -> Option<Champion>;

    /// The games that it has played.
    fn evaluations(&self) -> u64;

    /// `sizes`, with the games that it really plays.
    fn resize(&self, plan: &Plan, sizes: Sizes) -> Sizes;
}
