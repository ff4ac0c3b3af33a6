//! The limit on open files, and the programs' share of it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use rustix::process::{Resource, getrlimit, setrlimit};

use crate::fault::Fault;

/// What programs leave for connections, downloads and a store in the same process.
const RESERVE: u64 = 128;

/// Soft limits to try. macOS refuses more than the second, whatever its hard limit.
const WANTED: [u64; 2] = [1 << 20, 10_240];

static ALLOWED: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Copy)]
struct Limits {
    inherited: u64,
    raised: u64,
}

fn limits() -> Limits {
    static LIMITS: OnceLock<Limits> = OnceLock::new();
    *LIMITS.get_or_init(|| {
        let mut limit = getrlimit(Resource::Nofile);
        let [inherited, hard] = [limit.current, limit.maximum].map(|n| n.unwrap_or(u64::MAX));
        let mut higher = WANTED.into_iter().map(|n| n.min(hard)).filter(|n| *n > inherited);
        let raised = higher.find(|wanted| {
            limit.current = Some(*wanted);
            setrlimit(Resource::Nofile, limit).is_ok()
        });
        Limits { inherited, raised: raised.unwrap_or(inherited) }
    })
}

/// Raises this process's soft limit on open files as far as it may go.
#[doc(hidden)]
pub fn raise_descriptor_limit() {
    limits();
}

/// The soft limit to give back to programs, if it was raised: some cannot use a descriptor above
/// 1,023, and others close every possible one when they start.
pub(super) fn inherited_limit() -> Option<u64> {
    let Limits { inherited, raised } = limits();
    (inherited < raised).then_some(inherited)
}

/// Leave to hold some descriptors, until this is dropped.
pub(super) struct Allowance(u64);

impl Allowance {
    pub(super) fn of(count: u64) -> Result<Self, Fault> {
        let limit = limits().raised;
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
