//! The seam between the scheduler and every kind of job.

use std::fmt::Debug;
use std::sync::Arc;

use genitor_datasets::Arrays;
use genitor_proto::{Batch, Generation, Instance, JobStatus, Limits, Outcome, Trial};

/// A kind of job: it asks for tasks, is told their outcomes, and has an answer.
///
/// Outcomes come in any order, late, and more than once. Unless the job's spec says otherwise, none
/// of that may change the answer, and nor may being saved and opened again between any two calls.
pub trait Study: Debug + Send {
    /// The tasks that have become playable since the last call, the most urgent first.
    fn ask(&mut self) -> Vec<Task>;

    /// Makes [`ask`](Self::ask) return every task that still has no outcome.
    fn ask_again(&mut self);

    /// Has a job that is told its outcomes breed one more child, if it can. Such a job breeds no others.
    fn request(&mut self);

    /// Takes one outcome. One that is already known, or no longer wanted, changes nothing.
    fn tell(&mut self, id: TaskId, outcome: &Outcome);

    /// Whether it has put off a long calculation. No other call may make one, since the whole
    /// coordinator waits for those.
    fn is_behind(&self) -> bool;

    /// Does a piece of that. It is called on a thread of its own.
    fn catch_up(&mut self);

    /// Where it stands.
    fn phase(&self) -> Phase;

    /// Its part of the job's status: its progress, its sizes, and its answer so far.
    fn status(&self) -> JobStatus;

    /// The most games that its finale takes.
    fn finale_games(&self) -> u64;

    /// The generations recorded since the last call.
    fn take_generations(&mut self) -> Vec<Generation>;

    /// The children of the generations recorded since the last call.
    fn take_trials(&mut self) -> Vec<Trial>;

    /// Changes the limits. A job that has ended goes on if the new ones allow it.
    fn set_limits(&mut self, limits: Limits, out_of_time: bool);

    /// Ends the job where it is, with a finale that takes at most half as long again.
    fn run_out_of_time(&mut self);

    /// Lets a job that is [`Phase::Barren`] go on, and plays again the games that failed.
    fn go_on(&mut self);

    /// Its whole state, from which [`open`](crate::open) continues, but for its arrays.
    fn save(&self) -> Vec<u8>;

    /// The arrays that its spec and its state name. They are few, however long it has run.
    fn arrays(&self) -> Arrays;
}

/// Where a job stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// It is searching.
    Breeding,
    /// It is confirming and testing its answer, and tasks from before no longer count.
    Finale,
    /// It has its answer.
    Finished,
    /// No child has had a finite fitness for so long that the program must be at fault.
    Barren,
}

/// Some players on one instance.
#[derive(Clone, Debug)]
pub struct Task {
    /// Its name.
    pub id: TaskId,
    /// Who plays, as a worker is told it: a batch with no instances. The scheduler does not look
    /// inside, and sends tasks that share one together.
    pub players: Arc<Batch>,
    /// Those that the players name.
    pub arrays: Arrays,
    /// What is played.
    pub instance: Instance,
}

/// Names a task within its job. The same id always means the same players and instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TaskId {
    /// Whose games it belongs to.
    pub purpose: Purpose,
    /// Its place among them.
    pub game: usize,
}

/// Whose games a task belongs to. A finale's are marked with the generation that it follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Purpose {
    Birth(u64),
    Validation { generation: u64 },
    Playoff { generation: u64, finalist: usize },
    Test { generation: u64 },
    TestOfStart { generation: u64 },
    Repeat { generation: u64 },
    Survey,
}
