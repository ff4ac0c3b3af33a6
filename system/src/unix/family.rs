//! A process and all its descendants, whatever their process group, session or parent has become.
//!
//! On Linux each family bears a *mark*: a soft limit on file locks that no other process has. The
//! kernel has ignored that limit since 2.4.25, and hands it down through every `fork` and `exec`. So
//! it needs no privilege, as a cgroup or a namespace would, and survives `env -i`. Elsewhere a family
//! is its process group.

use std::collections::BTreeSet;
use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, getpgid, kill_process, kill_process_group};

/// A mark is this worker's random number of ten digits, and then a count with this many.
pub(super) const COUNT_DIGITS: u32 = 8;

pub(super) static WORKER_NUMBER: LazyLock<u64> =
    LazyLock::new(|| 1_000_000_000 + RandomState::new().hash_one(0) % 8_000_000_000);

/// A young family is sought among the process ids that were given out since its leader's, if those
/// are few. That is far quicker than listing `/proc`, and they cannot have come full circle.
const YOUNG: Duration = Duration::from_secs(1);
const FEW_IDS: i32 = 256;

pub(super) struct Family {
    leader: Pid,
    mark: Option<u64>,
    born: Instant,
}

impl Family {
    /// `leader` leads a process group, and has not yet started anything.
    pub(super) fn of(leader: Pid) -> Self {
        static FAMILIES: AtomicU64 = AtomicU64::new(0);
        let counts = 10_u64.pow(COUNT_DIGITS);
        let mark = *WORKER_NUMBER * counts + FAMILIES.fetch_add(1, Ordering::Relaxed) % counts;
        Self { leader, mark: marks::set(leader, Some(mark)).then_some(mark), born: Instant::now() }
    }

    /// Those that Linux shows, zombies included.
    pub(super) fn members(&self) -> impl Iterator<Item = Pid> {
        let ids = self.recent_ids().unwrap_or_else(|| {
            let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
            entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect()
        });
        ids.into_iter().filter_map(Pid::from_raw).filter(|id| match self.mark {
            Some(mark) => marks::get(*id) == Some(mark),
            None => getpgid(Some(*id)) == Ok(self.leader),
        })
    }

    fn recent_ids(&self) -> Option<Vec<i32>> {
        (self.born.elapsed() < YOUNG).then_some(())?;
        let last = fs::read_to_string("/proc/sys/kernel/ns_last_pid").ok()?;
        let (first, last): (_, i32) = (self.leader.as_raw_pid(), last.trim().parse().ok()?);
        (0..FEW_IDS).contains(&(last - first)).then(|| (first..=last).collect())
    }

    /// Whether any member has a handler for SIGTERM.
    pub(super) fn catches_sigterm(&self) -> bool {
        let caught = |id: Pid| {
            let status = fs::read_to_string(format!("/proc/{}/status", id.as_raw_pid())).ok()?;
            let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:"))?;
            u128::from_str_radix(mask.trim(), 16).ok()
        };
        self.members().filter_map(caught).any(|mask| mask & (1 << (libc::SIGTERM - 1)) != 0)
    }

    /// Kills every member, and those that they start meanwhile.
    pub(super) fn kill(&self) {
        let _ = kill_process_group(self.leader, Signal::KILL);
        let mut killed = BTreeSet::new();
        while self.mark.is_some() {
            let before = killed.len();
            for id in self.members().filter(|id| killed.insert(id.as_raw_pid())) {
                let _ = kill_process(id, Signal::KILL);
            }
            if killed.len() == before {
                break;
            }
        }
    }
}

/// Takes a process out of the family that this worker may itself be in.
pub(super) fn disown(id: Pid) {
    marks::set(id, None);
}

#[cfg(target_os = "linux")]
mod marks {
    use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit};

    /// Returns whether it has worked.
    pub(super) fn set(id: Pid, mark: Option<u64>) -> bool {
        let maximum = getrlimit(Resource::Locks).maximum;
        prlimit(Some(id), Resource::Locks, Rlimit { current: mark.or(maximum), maximum }).is_ok()
    }

    #[allow(unsafe_code, reason = "rustix cannot read another process's limit without setting it")]
    pub(super) fn get(id: Pid) -> Option<u64> {
        let mut limit = libc::rlimit64 { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: with no new limit, prlimit only writes the present one to the local.
        let result = unsafe {
            libc::prlimit64(id.as_raw_pid(), libc::RLIMIT_LOCKS, std::ptr::null(), &raw mut limit)
        };
        (result == 0).then_some(limit.rlim_cur)
    }
}

#[cfg(not(target_os = "linux"))]
mod marks {
    use rustix::process::Pid;

    pub(super) fn set(_: Pid, _: Option<u64>) -> bool {
        false
    }

    pub(super) fn get(_: Pid) -> Option<u64> {
        None
    }
}
