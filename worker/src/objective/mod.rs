//! Fitness functions that the worker's owner brings.
//!
//! A job names an objective and declares its genes, and that is all that reaches a worker. What
//! the name runs is decided on the worker alone, so a coordinator can never make it run a command.

mod child;
mod program;
mod wire;

use std::time::Duration;

use genitor_solvers::{Failure, Instance, Outcome, Settings, Stop};

pub(crate) use self::program::{NotFinite, Program};

/// Your own fitness function. Give it to [`Worker::objective`](crate::Worker::objective), and
/// train it with a job file whose `objective` is the same name.
///
/// It is called from all of the worker's threads at once.
pub trait Objective: Send + Sync {
    /// Plays one game with one chromosome.
    ///
    /// Take everything random from [`Task::seed`]: results repeat only if equal tasks give equal
    /// scores. An error or a panic is retried a few times, and then fails the job with its message.
    fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure>;
}

/// One game for an [`Objective`] to play.
#[derive(Clone, Copy, Debug)]
pub struct Task<'a> {
    pub(crate) genes: &'a [String],
    pub(crate) weights: &'a [f64],
    pub(crate) settings: &'a Settings,
    pub(crate) instance: Instance<'a>,
    pub(crate) time_limit: Duration,
    pub(crate) stop: &'a Stop,
}

impl<'a> Task<'a> {
    /// The value of the gene called `name`, or an error if the job has no such gene.
    pub fn weight(&self, name: &str) -> Result<f64, Failure> {
        let found = self.weights().find(|(gene, _)| *gene == name);
        Ok(found.ok_or_else(|| genitor_datasets::unknown_name("gene", name, self.genes))?.1)
    }

    /// Every gene's name and value, in order of name.
    pub fn weights(&self) -> impl Iterator<Item = (&'a str, f64)> + use<'a> {
        self.genes.iter().map(String::as_str).zip(self.weights.iter().copied())
    }

    /// Which game to play.
    pub fn seed(&self) -> u64 {
        self.instance.seed
    }

    /// A value from the job's `[settings]`.
    pub fn setting(&self, name: &str) -> Option<&'a str> {
        self.settings.get(name)
    }

    /// The content of the instance file to play, if the job has `[files]` for this stage.
    pub fn file(&self) -> Option<&'a str> {
        self.instance.file.map(|file| file.content())
    }

    /// Whether the result is no longer wanted. A long game should check now and then, and return.
    pub fn is_cancelled(&self) -> bool {
        self.stop.is_requested()
    }
}
