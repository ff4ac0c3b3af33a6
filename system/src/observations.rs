//! What a system tells of a child and its descendants.

use std::process::ExitStatus;
use std::time::Duration;

/// How a child ended, and what it used.
#[derive(Clone, Copy, Debug)]
pub struct Exit {
    /// Its exit status.
    pub status: ExitStatus,
    /// User and system time, with that of the processes that it waited for. Windows counts all its
    /// descendants.
    pub processor: Duration,
    /// What ended it, or the program that its shell ran.
    pub signal: Option<Signal>,
    /// Whether it ended as a program does that is not there, or not for this system or processor.
    pub could_not_run: bool,
}

/// The ways of being ended that may also be meant for the worker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// SIGTERM, or an event of the console.
    Terminate,
    /// SIGHUP, SIGINT or SIGKILL.
    Kill,
}

/// A child and its descendants at one moment. Where a system tells nothing, they seem to be waiting.
#[derive(Clone, Copy, Debug, Default)]
pub struct Activity {
    /// The processor time used so far, in hundredths of a second.
    pub(crate) ticks: u64,
    pub(crate) is_running: bool,
    /// Whether a process waits for a timer, and so will go on by itself.
    pub is_asleep: bool,
}

impl Activity {
    /// A runtime's housekeeping takes a tick or two even while its program waits.
    pub fn has_worked_since(&self, earlier: &Self) -> bool {
        self.is_running || self.ticks.abs_diff(earlier.ticks) > 2
    }
}
