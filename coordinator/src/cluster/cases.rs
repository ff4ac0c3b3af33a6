//! The tasks that have failed or been lost and have no outcome yet, and who says so.

use std::collections::{BTreeMap, BTreeSet};

use genitor_proto::Outcome;

use super::ids::WorkerId;
use super::queue::Ticket;

/// One worker's word that a task failed.
#[derive(Clone, Debug, Default)]
pub(super) struct Failure {
    pub(super) cause: String,
    /// Whether the cause says which task it was, as a worker's own account does.
    pub(super) names_task: bool,
    /// What the worker would have recorded for it.
    pub(super) outcome: Option<Outcome>,
}

#[derive(Debug, Default)]
pub(super) struct Case {
    pub(super) failures: u32,
    pub(super) losses: u32,
    /// The workers that have failed it since it was last open to all.
    pub(super) witnesses: Vec<WorkerId>,
    /// The last of them by name, and its word.
    pub(super) latest: (String, Failure),
}

#[derive(Debug, Default)]
pub(super) struct Cases {
    cases: BTreeMap<Ticket, Case>,
    /// The tasks that wait for a second opinion, by their witnesses. A broken worker can fail
    /// thousands, and they then make one entry to pass over.
    pending: BTreeMap<Vec<WorkerId>, BTreeSet<Ticket>>,
    /// The tasks that have failed for good, until the job is next settled.
    pub(super) decided: BTreeSet<Ticket>,
}

impl Cases {
    pub(super) fn get(&self, ticket: Ticket) -> Option<&Case> {
        self.cases.get(&ticket)
    }

    pub(super) fn has_witnesses(&self, ticket: Ticket) -> bool {
        self.get(ticket).is_some_and(|case| !case.witnesses.is_empty())
    }

    /// The case of a task that is not pending.
    pub(super) fn open(&mut self, ticket: Ticket) -> &mut Case {
        self.cases.entry(ticket).or_default()
    }

    pub(super) fn close(&mut self, ticket: Ticket) -> Option<Case> {
        self.cases.remove(&ticket)
    }

    /// Sets a task aside until another worker takes it or its case is reviewed.
    pub(super) fn adjourn(&mut self, ticket: Ticket) {
        let witnesses = self.open(ticket).witnesses.clone();
        self.pending.entry(witnesses).or_default().insert(ticket);
    }

    /// A pending task, and the worker that `choose` finds for its witnesses.
    pub(super) fn next_pending(
        &self,
        choose: impl Fn(&[WorkerId]) -> Option<WorkerId>,
    ) -> Option<(Ticket, WorkerId)> {
        let mut groups = self.pending.iter();
        groups.find_map(|(witnesses, tickets)| Some((*tickets.first()?, choose(witnesses)?)))
    }

    pub(super) fn take_pending(&mut self, ticket: Ticket) {
        let Some(Case { witnesses, .. }) = self.cases.get(&ticket) else { return };
        if let Some(tickets) = self.pending.get_mut(witnesses) {
            tickets.remove(&ticket);
            if tickets.is_empty() {
                self.pending.remove(witnesses);
            }
        }
    }

    /// Takes every pending task whose witnesses `is_due` picks.
    pub(super) fn take_due(&mut self, is_due: impl Fn(&[WorkerId]) -> bool) -> Vec<Ticket> {
        let due = self.pending.extract_if(.., |witnesses, _| is_due(witnesses));
        due.flat_map(|(_, tickets)| tickets).collect()
    }
}
