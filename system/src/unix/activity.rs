//! Whether a family of processes is doing anything, as far as Linux's `/proc` tells.

use std::fs;
use std::path::Path;

use rustix::process::Pid;

use super::family::Family;
use crate::Activity;

pub(super) fn of(family: &Family) -> Activity {
    family.members().filter_map(of_member).fold(Activity::default(), |all, one| Activity {
        ticks: all.ticks + one.ticks,
        is_running: all.is_running || one.is_running,
        is_asleep: all.is_asleep || one.is_asleep,
    })
}

fn of_member(id: Pid) -> Option<Activity> {
    let process = Path::new("/proc").join(id.as_raw_pid().to_string());
    let stat = fs::read_to_string(process.join("stat")).ok()?;
    // After the name: the state and, from the twelfth, four times.
    let fields: Vec<_> = stat.rsplit_once(')')?.1.split_whitespace().collect();
    let waits_in = fs::read_to_string(process.join("wchan")).unwrap_or_default();
    Some(Activity {
        ticks: fields.get(11..15)?.iter().filter_map(|time| time.parse::<u64>().ok()).sum(),
        is_running: matches!(fields[0], "R" | "D"),
        is_asleep: waits_in.contains("nanosleep"),
    })
}
