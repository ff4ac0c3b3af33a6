//! The limit on open files, and the programs' share of it.

use std::sync::atomic::{AtomicU64, Ordering};

use genitor_system::open_files;

use crate::fault::Fault;

/// What programs leave for connections, downloads and a store in the same process.
const RESERVE: u64 = 128;

static ALLOWED: AtomicU64 = AtomicU64::new(0);

/// Raises this process's soft limit on open files as far as it may go.
#[doc(hidden)]
pub fn raise_descriptor_limit() {
    open_files();
}

/// Leave to hold some descriptors, until this is dropped.
pub(super) struct Allowance(u64);

impl Allowance {
    pub(super) fn of(count: u64) -> Result<Self, Fault> {
        let limit = open_files().raised;
        let before = ALLOWED.fetch_add(count, Ordering::Relaxed);
        let allowance = Self(count);
        if before + count > limit - RESERVE.min(limit / 2) {
            return Err(Fault::Shortage(format!(
                "its limit of {limit} open files allows no more programs; raise `ulimit -Hn`"
            )));
        }
        Ok(allowance)
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        ALLOWED.fetch_sub(self.0, Ordering::Relaxed);
    }
}
