//! Studies that leave the cluster for as long as it takes to catch up or to be saved, so that no
//! other event waits for that. Their outcomes are kept until they are back.
//!
//! Every loan must be [taken back](Cluster::take_back) before any more are made.

use genitor_study::Study;

use super::record::Changes;
use super::{Cluster, JobId, Time};

#[derive(Debug)]
#[must_use]
pub(crate) struct Loan {
    job: JobId,
    pub(crate) study: Box<dyn Study>,
}

/// A commit whose records still lack the states and the arrays of their studies.
#[derive(Debug)]
#[must_use]
pub(crate) struct Unsaved {
    changes: Changes,
    /// One for each record.
    loans: Vec<Loan>,
}

impl Unsaved {
    pub(crate) fn save(mut self) -> (Changes, Vec<Loan>) {
        for ((id, record), loan) in self.changes.jobs.iter_mut().zip(&self.loans) {
            record.state = loan.study.save();
            if let Some(arrays) = self.changes.arrays.get_mut(id) {
                arrays.extend(loan.study.arrays());
                record.arrays = arrays.iter().map(|array| array.id()).collect();
            }
        }
        (self.changes, self.loans)
    }
}

impl Cluster {
    /// Whether [`lend_behind`](Self::lend_behind) may have something to lend.
    pub(crate) fn is_behind(&self) -> bool {
        !self.behind.is_empty()
    }

    /// The study whose turn it is to catch up.
    pub(crate) fn lend_behind(&mut self) -> Option<Loan> {
        let id = self.behind.pop_front()?;
        let job = self.jobs.get_mut(&id).filter(|job| job.is_behind())?;
        job.dirty = true;
        Some(Loan { job: id, study: job.training_mut()?.lend() })
    }

    /// Lets every study catch up in this thread, for a caller that has no other events.
    pub(crate) fn catch_up(&mut self, now: Time) {
        while self.is_behind() {
            let mut loan = self.lend_behind();
            loan.iter_mut().for_each(|loan| loan.study.catch_up());
            self.take_back(loan, now);
        }
    }

    /// What has changed since the last call.
    pub(crate) fn take_changes(&mut self) -> Unsaved {
        let mut changes = std::mem::take(&mut self.changes);
        let mut loans = Vec::new();
        for (&id, job) in &mut self.jobs {
            if let Some(record) = job.take_record() {
                changes
                    .arrays
                    .extend(record.spec.has_arrays().then(|| (id, job.sampled_arrays.clone())));
                changes.jobs.push((id, record));
                changes.summaries.extend(job.summary().map(|summary| (id, summary)));
                loans.extend(job.training_mut().map(|own| Loan { job: id, study: own.lend() }));
            }
        }
        Unsaved { changes, loans }
    }

    /// Ends some loans. The study of a job that has been deleted meanwhile is dropped.
    pub(crate) fn take_back(&mut self, loans: impl IntoIterator<Item = Loan>, now: Time) {
        for Loan { job: id, study } in loans {
            let Some(job) = self.jobs.get_mut(&id) else { continue };
            job.clock(now);
            if let Some(training) = job.training_mut() {
                training.take_back(study);
            }
            self.settle(id, now);
        }
        self.dispatch(now);
    }
}
