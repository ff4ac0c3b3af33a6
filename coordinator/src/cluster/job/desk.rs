//! A job whose tasks a client asks for, and whose outcomes it tells.
//!
//! A person may take days over one, so nothing is leased and nothing times out. Each task gets a number,
//! which is stored with what the task is, since nobody could play it again for the same price.

use genitor_proto::{Asked, JobState, Outcome};
use genitor_study::Task;
use tonic::Status;

use super::Job;

/// Who a trial's worker is said to be.
const TELLER: &str = "told";

#[derive(Clone, PartialEq, prost::Message)]
pub(in crate::cluster) struct Desk {
    /// The tasks that have been given out.
    #[prost(uint64, tag = "1")]
    given: u64,
    /// Those of them that have no outcome, oldest first.
    #[prost(message, repeated, tag = "2")]
    untold: Vec<Asked>,
}

fn is_same(asked: &Asked, task: &Task) -> bool {
    asked.weights == task.players.weights && asked.instance == Some(task.instance)
}

impl Job {
    pub(in crate::cluster) fn is_told(&self) -> bool {
        self.training().is_some_and(|training| training.spec.is_told)
    }

    /// Every task that its study wants an outcome for.
    fn wanted(&mut self) -> Vec<Task> {
        self.change_study(|study| study.ask_again());
        self.source.take_tasks()
    }

    /// Has its study breed a child, unless it has a task to give already. It may then be behind.
    pub(crate) fn request(&mut self, only_new: bool) {
        if self.next(only_new).is_none() {
            self.change_study(|study| study.request());
            self.dirty = true;
        }
    }

    /// An untold task from before it was opened, or else one with the number 0 that has never been given.
    fn next(&mut self, only_new: bool) -> Option<Asked> {
        let mut wanted = self.wanted();
        let untold = &mut self.metadata.desk.untold;
        untold.retain(|asked| {
            wanted
                .iter()
                .position(|task| is_same(asked, task))
                .map(|at| wanted.remove(at))
                .is_some()
        });
        self.asked.retain(|number| untold.iter().any(|asked| asked.number == *number));
        let forgotten =
            untold.iter().find(|asked| !only_new && !self.asked.contains(&asked.number));
        let new = wanted.first().map(|task| Asked {
            number: 0,
            weights: task.players.weights.clone(),
            instance: Some(task.instance),
        });
        forgotten.cloned().or(new)
    }

    /// The next task to play. When there is no other, it is the untold one that has waited longest.
    pub(crate) fn ask(&mut self, only_new: bool) -> Result<Asked, Status> {
        let next = self.next(only_new);
        if let state @ (JobState::Paused | JobState::Cancelled | JobState::Failed) = self.state() {
            let why = self.status().map(|status| status.detail).filter(|why| !why.is_empty());
            let why = why.map(|why| format!(": {why}")).unwrap_or_default();
            return Err(Status::aborted(format!(
                "job `{}` is marked {}{why}",
                self.name(),
                state.word()
            )));
        }
        let desk = &mut self.metadata.desk;
        let longest = self.asked.first().filter(|_| !only_new);
        let again = || desk.untold.iter().find(|asked| Some(&asked.number) == longest).cloned();
        let Some(mut asked) = next.or_else(again) else { return Ok(Asked::default()) };
        if asked.number == 0 {
            desk.given += 1;
            asked.number = desk.given;
            desk.untold.push(asked.clone());
            self.dirty = true;
        }
        self.asked.retain(|number| *number != asked.number);
        self.asked.push(asked.number);
        Ok(asked)
    }

    /// Takes the outcome of a task that was given, and says whether it counts.
    pub(crate) fn tell(&mut self, number: u64, outcome: Outcome) -> Result<bool, Status> {
        let wanted = self.wanted();
        let Desk { given, untold } = &mut self.metadata.desk;
        if !(1..=*given).contains(&number) {
            return Err(Status::invalid_argument(format!("trial {number} has not been asked for")));
        }
        let missing =
            self.briefing.goals.iter().find(|goal| !outcome.scores.contains_key(&goal.name));
        if let Some(goal) = missing.filter(|_| outcome.score.is_finite()) {
            return Err(Status::invalid_argument(format!("the score `{}` is missing", goal.name)));
        }
        let asked = untold.extract_if(.., |asked| asked.number == number).next();
        let task = asked.and_then(|asked| wanted.into_iter().find(|task| is_same(&asked, task)));
        Ok(task.map(|task| self.record(task.id, outcome, TELLER)).is_some())
    }
}
