//! Where a job's tasks come from and their outcomes go.

use genitor_proto::{JobSpec, Outcome};

use crate::cluster::survey::Survey;
use crate::evolution::{Evolution, Task, TaskId};

#[derive(Debug)]
pub(in crate::cluster) struct Training {
    pub(in crate::cluster) spec: JobSpec,
    pub(in crate::cluster) evolution: Evolution,
}

#[derive(Debug)]
pub(super) enum Source {
    Training(Box<Training>),
    Survey(Survey),
}

impl Source {
    pub(super) fn evolution(&mut self) -> Option<&mut Evolution> {
        match self {
            Self::Training(training) => Some(&mut training.evolution),
            Self::Survey(_) => None,
        }
    }

    /// The tasks that have become playable.
    pub(super) fn take_tasks(&mut self) -> Vec<Task> {
        match self {
            Self::Training(training) => training.evolution.take_tasks(),
            Self::Survey(survey) => survey.take_tasks(),
        }
    }

    /// Takes a task's first outcome.
    pub(super) fn record(&mut self, id: TaskId, outcome: Outcome) {
        match self {
            Self::Training(training) => training.evolution.record(id, &outcome),
            Self::Survey(survey) => survey.record(id, outcome),
        }
    }
}
