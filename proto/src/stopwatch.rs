//! Time that leaves out suspensions.

use std::time::{Duration, Instant};

/// A longer gap between two readings is a suspension. A judgement: several times the longest that
/// any reader sleeps.
const LONGEST_GAP: Duration = Duration::from_millis(600);

/// What a suspension counts for, so that time passes even for a reader that is always late.
const SUSPENSION: Duration = Duration::from_millis(50);

/// A stopwatch that stands while its process does: after Ctrl-Z, `scontrol suspend`, or the freezing
/// of its container. A process is not told of those, so it must be read a few times a second.
#[derive(Clone, Copy, Debug)]
pub struct Stopwatch {
    last_read: Instant,
    elapsed: Duration,
    was_suspended: bool,
}

impl Stopwatch {
    /// One that starts now.
    pub fn start() -> Self {
        Self { last_read: Instant::now(), elapsed: Duration::ZERO, was_suspended: false }
    }

    /// The time for which this process has been able to run since.
    pub fn read(&mut self) -> Duration {
        self.read_at(Instant::now())
    }

    /// Whether it has left out any time.
    pub fn was_suspended(&mut self) -> bool {
        self.read();
        self.was_suspended
    }

    fn read_at(&mut self, now: Instant) -> Duration {
        let gap = now - std::mem::replace(&mut self.last_read, now);
        self.was_suspended |= gap > LONGEST_GAP;
        self.elapsed += if gap > LONGEST_GAP { SUSPENSION } else { gap };
        self.elapsed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_gap_counts_for_next_to_nothing() {
        let mut stopwatch = Stopwatch::start();
        let start = stopwatch.last_read;
        let readings = [200, 400, 9400, 9500].map(|millis| {
            let elapsed = stopwatch.read_at(start + Duration::from_millis(millis));
            (elapsed.as_millis(), stopwatch.was_suspended)
        });
        assert_eq!(readings, [(200, false), (400, false), (450, true), (550, true)]);
    }
}
