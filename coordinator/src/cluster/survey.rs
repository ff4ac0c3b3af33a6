//! A fixed list of tasks whose outcomes go straight to the client that asked.

use std::sync::Arc;

use genitor_proto::{Batch, Outcome, SurveyResult, SurveyUpdate};

use crate::evolution::{Purpose, Task, TaskId};

#[derive(Debug, Default)]
pub(super) struct Survey {
    unqueued: Vec<Task>,
    unanswered: usize,
    /// What the client is to hear next, and whether any of it is new.
    update: SurveyUpdate,
    has_news: bool,
}

impl Survey {
    pub(super) fn new(batches: Vec<Batch>) -> Self {
        let mut tasks = Vec::new();
        for batch in batches {
            let weights: Arc<[f64]> = batch.weights.into();
            for instance in batch.instances {
                let id = TaskId { purpose: Purpose::Survey, game: tasks.len() };
                tasks.push(Task { id, weights: Arc::clone(&weights), instance });
            }
        }
        Self { unanswered: tasks.len(), unqueued: tasks, ..Self::default() }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.unanswered == 0
    }

    pub(super) fn take_tasks(&mut self) -> Vec<Task> {
        std::mem::take(&mut self.unqueued)
    }

    /// Takes a task's first outcome.
    pub(super) fn record(&mut self, id: TaskId, outcome: Outcome) {
        self.unanswered -= 1;
        self.update.results.push(SurveyResult { task: id.game as u32, outcome: Some(outcome) });
        self.update.waiting.clear();
        self.has_news = true;
    }

    pub(super) fn set_waiting(&mut self, cause: &str) {
        self.has_news |= self.update.waiting != cause;
        cause.clone_into(&mut self.update.waiting);
    }

    pub(super) fn take_news(&mut self) -> Option<SurveyUpdate> {
        let results = std::mem::take(&mut self.update.results);
        std::mem::take(&mut self.has_news)
            .then(|| SurveyUpdate { results, waiting: self.update.waiting.clone() })
    }
}
