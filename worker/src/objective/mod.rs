//! Fitness functions that the worker's owner brings.
//!
//! A job names an objective and declares its genes, and that is all that reaches a worker. What
//! the name runs is decided on the worker alone, so a coordinator can never make it run a command.

mod activity;
mod command;
mod dialogue;
mod habits;
mod program;
mod rerun;
mod silence;
mod task;
mod wire;

use std::sync::Arc;

use genitor_solvers::{Failure, Outcome};

pub use self::command::Command;
pub(crate) use self::program::Program;
pub use self::task::Task;
use crate::fault::Fault;
use crate::files::{Cache, Form};

/// How often a task that was disturbed is played again. A judgement.
const REPLAYS: usize = 2;

/// Your own fitness function. Give it to [`Worker::objective`](crate::Worker::objective), and
/// train it with a job file whose `objective` is the same name.
///
/// It is called from all of the worker's threads at once.
pub trait Objective: Send + Sync {
    /// Plays one game with one chromosome.
    ///
    /// Take everything random from [`Task::seed`]: results repeat only if equal tasks give equal
    /// scores. An error or a panic fails the task with its message. The job's `on_failure` says
    /// whether its weights then rank last, or the job stops after a few retries.
    fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure>;
}

/// What an objective's name stands for.
#[derive(Clone)]
pub(crate) enum Offer {
    Rust(Arc<dyn Objective>),
    Program(Arc<Program>),
    Command(Arc<Command>),
}

impl Offer {
    pub(crate) fn play(&self, task: &Task<'_>, cache: &Cache) -> Result<Outcome, Fault> {
        let mut attempts = (0..REPLAYS).map(|_| self.attempt(task, cache));
        let undisturbed = attempts.find(|result| *result != Err(Fault::Disturbed));
        undisturbed.unwrap_or_else(|| self.attempt(&Task { is_last_attempt: true, ..*task }, cache))
    }

    fn attempt(&self, task: &Task<'_>, cache: &Cache) -> Result<Outcome, Fault> {
        match self {
            Self::Rust(objective) => {
                objective.evaluate(task).map_err(|error| Fault::Failed(error.to_string()))
            }
            Self::Program(program) => program.play(task, cache),
            Self::Command(command) => command.play(task, cache),
        }
    }

    pub(crate) fn form_of_files(&self) -> Form {
        if matches!(self, Self::Command(_)) { Form::Path } else { Form::Both }
    }

    /// Whether it is a process, which is stopped at its time limit and accounts for its own faults.
    pub(crate) fn is_process(&self) -> bool {
        !matches!(self, Self::Rust(_))
    }

    /// Lets go of what it keeps between tasks.
    pub(crate) fn rest(&self) {
        if let Self::Program(program) = self {
            program.rest();
        }
    }
}
