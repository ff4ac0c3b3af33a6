//! What an objective's processes have been seen to do, and so how long a result must be held back.
//!
//! Slurm, systemd and `pkill` signal a worker and its programs one after another. A program that is
//! told first may die, or print its best so far and exit with 0, just before the worker hears. So a
//! result waits for a moment, and is dropped if the worker is stopped meanwhile. Its thread does not
//! wait.

use std::time::Duration;

use genitor_system::Signal;

use crate::process::Process;

/// Twice the longest that has been reported between a program's signal and its worker's.
const RACE: Duration = Duration::from_millis(40);

/// The wait in tasks' lengths: for a program that catches SIGTERM, and for one that has not been seen
/// to. Judgements, which keep the cost to quick tasks within bounds.
const LENGTHS: [f64; 2] = [4.0, 0.02];

/// A handler may have been missed in this many first tasks. A judgement.
const FIRST_TASKS: u32 = 4;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Habits {
    /// The longest that a task has taken to give a result.
    pub(super) longest: Option<Duration>,
    pub(super) catches_sigterm: bool,
    tasks: u32,
    mean: Duration,
}

impl Habits {
    /// Notes a task that `took` some time, and returns how long to hold its result back.
    pub(super) fn see(&mut self, process: &Process, took: Duration, has_result: bool) -> Duration {
        self.catches_sigterm |= process.catches_sigterm;
        self.longest = self.longest.max(has_result.then_some(took));
        self.tasks = self.tasks.saturating_add(1);
        self.mean = self.mean - self.mean / self.tasks + took / self.tasks;
        self.hold(took, process.fatal_signal())
    }

    fn hold(&self, took: Duration, signal: Option<Signal>) -> Duration {
        match signal {
            Some(Signal::Kill) => RACE,
            _ if self.tasks <= FIRST_TASKS => RACE,
            _ => took.max(self.mean).mul_f64(LENGTHS[usize::from(!self.catches_sigterm)]).min(RACE),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_result_that_a_signal_could_have_cut_short_waits_long() {
        let millis = Duration::from_millis;
        let plain = Habits { tasks: 100, mean: millis(100), ..Habits::default() };
        let catching = Habits { catches_sigterm: true, ..plain };
        assert_eq!(plain.hold(millis(100), None), millis(2));
        assert_eq!(plain.hold(millis(1), None), millis(2));
        assert_eq!(plain.hold(millis(1), Some(Signal::Kill)), RACE);
        assert_eq!(catching.hold(millis(1), None), RACE);
        assert_eq!(Habits { mean: millis(1), ..catching }.hold(millis(1), None), millis(4));
        assert_eq!(Habits { tasks: 1, ..plain }.hold(millis(1), None), RACE);
    }
}
