//! One job's unfinished tasks: which are waiting, which are out, and how often each has failed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use genitor_proto::Batch;

use crate::evolution::{Task, TaskId};

/// Losing a worker is no fault of its task, unless it keeps happening to the same one.
const MOST_LOSSES: u32 = 50;

/// A task's place in the queue. One that comes back keeps it, and so goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ticket(u64);

/// Why a task came back with no outcome.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Setback {
    Returned,
    Lost,
    Failed(String),
}

/// What an outcome turned out to be.
#[derive(Debug, PartialEq)]
pub(super) enum Answer {
    First(TaskId),
    Repeat,
    /// Another worker gave another score for the same task.
    Differs {
        worker: String,
        score: f64,
    },
}

#[derive(Debug)]
struct Entry {
    task: Task,
    /// The leases that hold it. It is forgotten when it has an answer and this reaches 0.
    holders: u32,
    failures: u32,
    losses: u32,
    answered: bool,
    /// Who answered and with what score, kept only while another copy is out.
    answer: Option<(String, f64)>,
}

#[derive(Debug, Default)]
pub(super) struct Queue {
    entries: BTreeMap<Ticket, Entry>,
    waiting: BTreeSet<Ticket>,
    next: u64,
    /// A task that is never forgotten, so that every worker can be asked to repeat it.
    sample: Option<Ticket>,
}

impl Queue {
    pub(super) fn push(&mut self, task: Task) {
        let ticket = Ticket(self.next);
        self.next += 1;
        let entry =
            Entry { task, holders: 0, failures: 0, losses: 0, answered: false, answer: None };
        self.entries.insert(ticket, entry);
        self.waiting.insert(ticket);
    }

    pub(super) fn waiting(&self) -> usize {
        self.waiting.len()
    }

    /// The first `count` waiting tasks.
    pub(super) fn take(&mut self, count: usize) -> Vec<Ticket> {
        std::iter::from_fn(|| self.waiting.pop_first()).take(count).collect()
    }

    pub(super) fn sample(&self) -> Option<Ticket> {
        self.sample
    }

    /// Makes a task that is about to be answered the sample, unless there is one.
    pub(super) fn keep_as_sample(&mut self, ticket: Ticket) -> bool {
        let Some(entry) = self.entries.get_mut(&ticket).filter(|_| self.sample.is_none()) else {
            return false;
        };
        entry.holders += 1;
        self.sample = Some(ticket);
        true
    }

    /// Whether one lease alone holds the task, and it has no answer.
    pub(super) fn depends_on_one_lease(&self, ticket: Ticket) -> bool {
        self.entries.get(&ticket).is_some_and(|entry| entry.holders == 1 && !entry.answered)
    }

    /// Notes that a lease holds these tasks, and writes them out for it.
    pub(super) fn lend(&mut self, tickets: &[Ticket]) -> Vec<Batch> {
        let mut batches: Vec<(Arc<[f64]>, Vec<_>)> = Vec::new();
        for ticket in tickets {
            let Some(Entry { task, holders, .. }) = self.entries.get_mut(ticket) else { continue };
            *holders += 1;
            match batches.last_mut() {
                Some((weights, instances)) if Arc::ptr_eq(weights, &task.weights) => {
                    instances.push(task.instance);
                }
                _ => batches.push((Arc::clone(&task.weights), vec![task.instance])),
            }
        }
        let batch =
            |(weights, instances): (Arc<[f64]>, _)| Batch { weights: weights.to_vec(), instances };
        batches.into_iter().map(batch).collect()
    }

    pub(super) fn answer(&mut self, ticket: Ticket, score: f64, worker: &str) -> Answer {
        let Some(entry) = self.entries.get_mut(&ticket) else { return Answer::Repeat };
        if !std::mem::replace(&mut entry.answered, true) {
            entry.answer = (entry.holders > 1).then(|| (worker.to_owned(), score));
            return Answer::First(entry.task.id);
        }
        match entry.answer.clone() {
            Some((worker, first)) if first != score && !(first.is_nan() && score.is_nan()) => {
                Answer::Differs { worker, score: first }
            }
            _ => Answer::Repeat,
        }
    }

    /// Notes that a lease no longer holds a task. The error says why it must not be tried again.
    pub(super) fn release(
        &mut self,
        ticket: Ticket,
        setback: &Setback,
        retries: u32,
    ) -> Result<(), String> {
        let Some(entry) = self.entries.get_mut(&ticket) else { return Ok(()) };
        entry.holders -= 1;
        if entry.answered {
            if entry.holders == 0 {
                self.entries.remove(&ticket);
            }
            return Ok(());
        }
        if entry.holders == 0 {
            self.waiting.insert(ticket);
        }
        entry.failures += u32::from(matches!(setback, Setback::Failed(_)));
        entry.losses += u32::from(*setback == Setback::Lost);
        let task = || format!("the task with seed {}", entry.task.instance.seed);
        match setback {
            Setback::Failed(cause) if entry.failures > retries => {
                let times =
                    if retries == 0 { "once".into() } else { format!("{} times", retries + 1) };
                Err(format!("{} failed {times}: {cause}", task()))
            }
            Setback::Lost if entry.losses >= MOST_LOSSES => {
                Err(format!("{MOST_LOSSES} workers were lost while playing {}", task()))
            }
            _ => Ok(()),
        }
    }
}
