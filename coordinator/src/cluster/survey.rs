//! A fixed list of tasks whose outcomes go straight to the client that asked.

use std::sync::Arc;

use genitor_datasets::Arrays;
use genitor_proto::{Batch, Outcome, SurveyResult, SurveyUpdate, limits};
use genitor_study::{Purpose, Task, TaskId};
use prost::Message;

/// An update holds no more than this, unless it is a single result.
const UPDATE_BYTES: usize = limits::MESSAGE_BYTES / 16;

#[derive(Debug, Default)]
pub(super) struct Survey {
    unqueued: Vec<Task>,
    unanswered: usize,
    /// What the client is to hear next, and what it last heard apart from results.
    results: Vec<SurveyResult>,
    word: SurveyUpdate,
}

impl Survey {
    pub(super) fn new(batches: Vec<Batch>, arrays: &Arrays) -> Self {
        let mut tasks = Vec::new();
        for mut batch in batches {
            let instances = std::mem::take(&mut batch.instances);
            let (arrays, players) = (arrays.named_by(batch.all_weights()), Arc::new(batch));
            for instance in instances {
                let id = TaskId { purpose: Purpose::Survey, game: tasks.len() };
                tasks.push(Task {
                    id,
                    players: Arc::clone(&players),
                    arrays: arrays.clone(),
                    instance,
                });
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
        self.results.push(SurveyResult { task: id.game as u32, outcome: Some(outcome) });
    }

    /// What the client has yet to hear, given the `word` on the survey now.
    pub(super) fn take_news(&mut self, word: SurveyUpdate) -> Vec<SurveyUpdate> {
        let has_news = !self.results.is_empty() || word != self.word;
        self.word = word;
        if !has_news {
            return Vec::new();
        }
        let update = |results| SurveyUpdate { results, ..self.word.clone() };
        let (mut updates, mut results, mut bytes) = (Vec::new(), Vec::new(), 0);
        for result in self.results.drain(..) {
            bytes += result.encoded_len();
            if bytes > UPDATE_BYTES && !results.is_empty() {
                updates.push(update(std::mem::take(&mut results)));
                bytes = result.encoded_len();
            }
            results.push(result);
        }
        updates.push(update(results));
        updates
    }
}
