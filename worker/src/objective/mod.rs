//! Fitness functions that the worker's owner brings.
//!
//! A job names an objective and declares its genes. What the name runs is decided on the worker
//! alone, so a coordinator cannot make it run a command, unless its owner lets jobs ship their own.

mod build;
mod command;
mod dialogue;
mod habits;
mod program;
mod rerun;
mod silence;
mod task;
mod wire;

use std::sync::Arc;

use genitor_proto::Shipment;
use genitor_solvers::{Failure, Outcome};

#[doc(hidden)]
pub use self::build::file_words;
pub use self::command::{Command, command_word};
pub(crate) use self::program::Program;
pub use self::task::{Task, short_seed};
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
    /// The program that a job brings. Its files never change, so they are not watched.
    pub(crate) fn shipped(shipment: &Shipment) -> Result<Self, String> {
        shipment.check().map_err(|error| error.to_string())?;
        if shipment.is_long_lived {
            return Ok(Self::Program(Arc::new(
                Program::new(shipment.command.clone(), false).unwatched(),
            )));
        }
        let command = Command::new(&shipment.command, shipment.score.as_deref());
        // Whoever sent the job's text also sent the command.
        let command = command.map_err(|error| error.to_string())?.allowing_text(true);
        Ok(Self::Command(Arc::new(command.unwatched())))
    }

    pub(crate) fn play(&self, task: &Task<'_>, cache: &Cache) -> Result<Outcome, Fault> {
        let mut attempts = (0..REPLAYS).map(|_| self.attempt(task, cache));
        let undisturbed = attempts.find(|result| *result != Err(Fault::Disturbed));
        undisturbed.unwrap_or_else(|| self.attempt(&Task { is_last_attempt: true, ..*task }, cache))
    }

    fn attempt(&self, task: &Task<'_>, cache: &Cache) -> Result<Outcome, Fault> {
        match self {
            Self::Rust(objective) => {
                let outcome = objective.evaluate(task).map_err(|error| error.to_string());
                let scores = task.watch.take_scores();
                let mut outcome = outcome.map_err(Fault::Failed)?;
                outcome.score = task.settle(Some(outcome.score), scores).map_err(Fault::Failed)?;
                Ok(outcome)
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
        match self {
            Self::Rust(_) => {}
            Self::Program(program) => program.rest(),
            Self::Command(command) => command.rest(),
        }
    }
}
