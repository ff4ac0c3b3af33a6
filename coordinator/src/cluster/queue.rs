//! One job's unfinished tasks: which are waiting, and which are out.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use genitor_proto::Batch;
use genitor_study::{Task, TaskId};

/// A task's place in the queue. One that comes back keeps it, and so goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ticket(u64);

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
    answered: bool,
    /// Who answered and with what score, kept only while another copy is out.
    answer: Option<(String, f64)>,
}

#[derive(Debug, Default)]
pub(super) struct Queue {
    entries: BTreeMap<Ticket, Entry>,
    waiting: BTreeSet<Ticket>,
    next: u64,
}

impl Queue {
    pub(super) fn push(&mut self, task: Task) {
        let ticket = self.enter(task, false);
        self.waiting.insert(ticket);
    }

    /// Adds a task whose answer is known, for a lease that is about to be issued.
    pub(super) fn push_answered(&mut self, task: Task) -> Ticket {
        self.enter(task, true)
    }

    fn enter(&mut self, task: Task, answered: bool) -> Ticket {
        let ticket = Ticket(self.next);
        self.next += 1;
        self.entries.insert(ticket, Entry { task, holders: 0, answered, answer: None });
        ticket
    }

    pub(super) fn task(&self, ticket: Ticket) -> Option<&Task> {
        self.entries.get(&ticket).map(|entry| &entry.task)
    }

    pub(super) fn waiting(&self) -> usize {
        self.waiting.len()
    }

    pub(super) fn next_waiting(&self) -> Option<Ticket> {
        self.waiting.first().copied()
    }

    /// The first `count` waiting tasks.
    pub(super) fn take(&mut self, count: usize) -> Vec<Ticket> {
        std::iter::from_fn(|| self.waiting.pop_first()).take(count).collect()
    }

    /// Keeps a task out of the queue, as a lease would, until it is [released](Self::release).
    pub(super) fn hold(&mut self, ticket: Ticket) {
        self.entries.entry(ticket).and_modify(|entry| entry.holders += 1);
    }

    pub(super) fn is_answered(&self, ticket: Ticket) -> bool {
        self.entries.get(&ticket).is_none_or(|entry| entry.answered)
    }

    /// Whether one lease alone holds the task, and it has no answer.
    pub(super) fn depends_on_one_lease(&self, ticket: Ticket) -> bool {
        self.entries.get(&ticket).is_some_and(|entry| entry.holders == 1 && !entry.answered)
    }

    /// Notes that a lease holds these tasks, and writes them out for it.
    pub(super) fn lend(&mut self, tickets: &[Ticket]) -> Vec<Batch> {
        let mut batches: Vec<Batch> = Vec::new();
        let mut last_players = None;
        for ticket in tickets {
            let Some(Entry { task, holders, .. }) = self.entries.get_mut(ticket) else { continue };
            *holders += 1;
            let players = Arc::as_ptr(&task.players);
            match batches.last_mut().filter(|_| last_players == Some(players)) {
                Some(batch) => batch.instances.push(task.instance),
                None => batches
                    .push(Batch { instances: vec![task.instance], ..Batch::clone(&task.players) }),
            }
            last_players = Some(players);
        }
        batches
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

    /// Notes that a lease no longer holds a task, and says whether that leaves the task with
    /// neither an answer nor a holder. If so, it must be put back or removed in the end.
    pub(super) fn release(&mut self, ticket: Ticket) -> bool {
        let Some(entry) = self.entries.get_mut(&ticket) else { return false };
        entry.holders -= 1;
        let (is_loose, is_answered) = (entry.holders == 0, entry.answered);
        if is_loose && is_answered {
            self.entries.remove(&ticket);
        }
        is_loose && !is_answered
    }

    pub(super) fn put_back(&mut self, ticket: Ticket) {
        self.waiting.insert(ticket);
    }

    pub(super) fn remove(&mut self, ticket: Ticket) -> Option<Task> {
        self.entries.remove(&ticket).map(|entry| entry.task)
    }

    /// Forgets the tasks that have no answer. No lease may hold one.
    pub(super) fn forget_unanswered(&mut self) {
        self.entries.retain(|_, entry| entry.answered);
        self.waiting.clear();
    }
}
