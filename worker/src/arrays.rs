//! The arrays that the coordinator has sent for one job.

use genitor_datasets::Arrays;
use genitor_proto::{ArrayPiece, Batch, Lease};

#[derive(Debug, Default)]
pub(crate) struct Inbox {
    arrays: Arrays,
    /// The pieces so far of the next one.
    arrived: Vec<u8>,
}

impl Inbox {
    /// An array that is damaged is left out, and a task that names it then says so.
    pub(crate) fn take(&mut self, piece: &ArrayPiece) {
        match piece.join(&mut self.arrived) {
            Some(Ok(array)) => {
                tracing::debug!(
                    id = array.id(),
                    numbers = array.values().len(),
                    "an array has come"
                );
                self.arrays.add(array);
            }
            Some(Err(cause)) => tracing::warn!(cause, "an array arrived damaged"),
            None => {}
        }
    }

    /// Those that a lease names, which it keeps whatever later ones drop.
    pub(crate) fn lend(&mut self, lease: &Lease) -> Arrays {
        self.arrays.retain(|id| !lease.dropped_arrays.contains(&id));
        self.arrays.named_by(lease.batches.iter().flat_map(Batch::all_weights))
    }
}
