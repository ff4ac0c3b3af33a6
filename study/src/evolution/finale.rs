//! What a way to confirm and test a champion must do. It knows nothing of how children are bred.

use genitor_proto::{Champion, Ending, Generation, Member, Outcome, Sizes};

use super::stored::Part;
use super::{Evidence, Plan, Rules, Sheet, Stage};
use crate::{Phase, Purpose, Task, TaskId};

/// Some weights, and their games in one part of a finale.
#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Finalist {
    #[prost(message, required, tag = "1")]
    pub(crate) candidate: Champion,
    #[prost(message, required, tag = "2")]
    pub(crate) sheet: Sheet,
}

impl Finalist {
    pub(crate) fn new(candidate: Champion, games: usize) -> Self {
        Self { candidate, sheet: Sheet::new(games) }
    }
}

/// A finalist, with the purpose and the instances of its games.
pub(crate) type Entry<'a> = (Purpose, Stage, &'a mut Finalist);

/// Unless it finds noise, it never feeds back into breeding, so a job that is given more generations
/// ends as if it had never stopped. Its state is a message with the fields 5 and 6; see [`stored`](super::stored).
pub(crate) trait Finale: Part {
    /// Looks for candidates in a generation that has just been recorded. Under noise, `evidence` is
    /// what its leader had shown against the job's start.
    fn consider(
        &mut self,
        plan: &Plan,
        previous: Option<&Generation>,
        new: &Generation,
        evidence: Option<Evidence>,
    );

    /// Takes the optimiser's contenders, as they were when that generation was bred.
    fn shortlist(&mut self, _: Vec<Member>) {}

    /// Begins after the `last` generation. `start_score` is that of the job's start in training.
    fn begin(&mut self, plan: &Plan, rules: &Rules, last: &Generation, start_score: Option<f64>);

    /// Forgets that it has begun, and keeps its candidates.
    fn call_off(&mut self);

    /// Whether it has found noise where the search took there to be none. It is then called off.
    fn has_found_noise(&self, _: &Plan) -> bool {
        false
    }

    /// The limit that the job has reached, once this has begun.
    fn ending(&self) -> Ending;

    fn set_ending(&mut self, ending: Ending);

    /// Whether it is under way or over. None before it has begun.
    fn phase(&self) -> Option<Phase>;

    /// What it is doing while it is under way, for a user.
    fn activity(&self) -> &'static str;

    /// Everyone who plays.
    fn entries(&mut self) -> Vec<Entry<'_>>;

    /// Goes on to the next games, if those that were out are complete.
    fn advance(&mut self, plan: &Plan);

    /// Adds the tasks that have become playable.
    fn ask(&mut self, plan: &Plan, tasks: &mut Vec<Task>) {
        for (purpose, stage, Finalist { candidate, sheet }) in self.entries() {
            sheet.offer(plan, purpose, stage, || candidate.weights.clone(), tasks);
        }
    }

    fn ask_again(&mut self) {
        self.entries().into_iter().for_each(|(.., finalist)| finalist.sheet.offer_again());
    }

    fn tell(&mut self, plan: &Plan, id: TaskId, outcome: &Outcome) {
        let entry = self.entries().into_iter().find(|(purpose, ..)| *purpose == id.purpose);
        if entry.is_some_and(|(.., finalist)| finalist.sheet.record(id.game, outcome)) {
            self.advance(plan);
        }
    }

    /// The winner or, before there is one, the best candidate as of the `latest` generation.
    fn champion(&self, plan: &Plan, latest: Option<&Generation>) -> Option<Champion>;

    /// The games that it has played.
    fn evaluations(&self) -> u64;

    /// `sizes`, with the games that it really plays.
    fn resize(&self, plan: &Plan, sizes: Sizes) -> Sizes;
}
