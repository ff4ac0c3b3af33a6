//! Which of a job's arrays a worker has, so that each reaches it once.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};

use genitor_datasets::{Array, Arrays};

/// A worker keeps an array for as long as anything here does: the job's study, a task or a sample.
#[derive(Debug, Default)]
pub(super) struct Deliveries(BTreeMap<u64, Weak<Array>>);

/// What a worker is told before a lease.
#[derive(Debug, Default)]
pub(super) struct Delivery {
    pub(super) new: Vec<Arc<Array>>,
    pub(super) dropped: Vec<f64>,
}

impl Deliveries {
    /// For a lease that `needs` these arrays.
    pub(super) fn next(&mut self, needs: Arrays) -> Delivery {
        let is_new = |array: &&Arc<Array>| {
            self.0.insert(array.id().to_bits(), Arc::downgrade(array)).is_none()
        };
        let new = needs.iter().filter(is_new).cloned().collect();
        let dropped = self.0.extract_if(.., |_, array| array.strong_count() == 0);
        Delivery { new, dropped: dropped.map(|(id, _)| f64::from_bits(id)).collect() }
    }
}
