//! Whether a family of processes is doing anything, as far as Linux's `/proc` tells.

use std::fs;
use std::path::Path;

use rustix::process::Pid;

use crate::process::Family;

/// A family at one moment. Without `/proc`, every one seems to be waiting.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Activity {
    /// The processor time used so far, in hundredths of a second.
    ticks: u64,
    is_running: bool,
    /// Whether a process waits for a timer, and so will go on by itself.
    pub(super) is_asleep: bool,
}

impl Activity {
    pub(super) fn of(family: &Family) -> Self {
        let members = family.members().filter_map(Self::of_member);
        members.fold(Self::default(), |all, one| Self {
            ticks: all.ticks + one.ticks,
            is_running: all.is_running || one.is_running,
            is_asleep: all.is_asleep || one.is_asleep,
        })
    }

    fn of_member(id: Pid) -> Option<Self> {
        let process = Path::new("/proc").join(id.as_raw_pid().to_string());
        let stat = fs::read_to_string(process.join("stat")).ok()?;
        // After the name: the state and, from the twelfth, four times.
        let fields: Vec<_> = stat.rsplit_once(')')?.1.split_whitespace().collect();
        let waits_in = fs::read_to_string(process.join("wchan")).unwrap_or_default();
        Some(Self {
            ticks: fields.get(11..15)?.iter().filter_map(|time| time.parse::<u64>().ok()).sum(),
            is_running: matches!(fields[0], "R" | "D"),
            is_asleep: waits_in.contains("nanosleep"),
        })
    }

    /// A runtime's housekeeping takes a tick or two even while its program waits.
    pub(super) fn has_worked_since(&self, earlier: &Self) -> bool {
        self.is_running || self.ticks.abs_diff(earlier.ticks) > 2
    }
}
