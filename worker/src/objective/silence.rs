//! Telling a program that is stuck from one whose task is merely long.

use std::time::{Duration, Instant};

use genitor_system::Activity;

use crate::process::Process;

/// When a silent program is first looked at, and the least time between two looks. The second look
/// is the first that can find it stuck.
const FIRST_LOOK: Duration = Duration::from_secs(5);
const BETWEEN_LOOKS: Duration = Duration::from_secs(2);

/// What is known of a task that has had no output for a while.
#[derive(Clone, Copy, Debug, Default)]
struct Signs {
    /// How many times as long as the longest task so far it has taken, if one has ever ended.
    lateness: Option<f64>,
    /// Whether it has written to standard error, and whether that reads as an error.
    has_spoken: bool,
    has_complained: bool,
    is_working: bool,
    is_asleep: bool,
    /// Whether an answer could be sitting in its buffer.
    must_flush: bool,
}

impl Signs {
    fn show_it_stuck(self) -> bool {
        let is_late = |times| self.lateness.is_none_or(|lateness| lateness > times);
        match self {
            Self { has_complained: true, is_working: false, .. } => is_late(2.0),
            Self { has_complained: true, .. } => is_late(10.0),
            Self { is_working: true, .. } => false,
            Self { has_spoken: true, .. } => is_late(3.0),
            Self { lateness: Some(_), .. } => is_late(20.0),
            Self { must_flush, is_asleep, .. } => must_flush && !is_asleep,
        }
    }
}

/// The watch on one task.
pub(super) struct Silence {
    began: Instant,
    longest: Option<Duration>,
    must_flush: bool,
    last_look: Option<(Instant, Activity)>,
    has_told: bool,
}

impl Silence {
    /// `longest` is the longest that a task of this objective has taken.
    pub(super) fn new(longest: Option<Duration>, must_flush: bool) -> Self {
        Self { began: Instant::now(), longest, must_flush, last_look: None, has_told: false }
    }

    /// True once, when the program first seems stuck.
    pub(super) fn is_suspicious(&mut self, process: &Process) -> bool {
        let quiet = process.heard.max(self.began).elapsed();
        // Looks grow rarer, since each reads about every process on the machine.
        let is_due =
            self.last_look.is_none_or(|(at, _)| at.elapsed() >= BETWEEN_LOOKS.max(quiet / 4));
        if quiet < FIRST_LOOK {
            self.last_look = None;
        }
        if self.has_told || quiet < FIRST_LOOK || !is_due {
            return false;
        }
        let activity = process.child.activity();
        let Some((_, earlier)) = self.last_look.replace((Instant::now(), activity)) else {
            return false;
        };
        let said = process.errors.text().to_lowercase();
        let signs = Signs {
            lateness: self.longest.map(|longest| self.began.elapsed().div_duration_f64(longest)),
            has_spoken: !said.is_empty(),
            has_complained: ["traceback", "exception", "error:", "panic", "fatal"]
                .iter()
                .any(|word| said.contains(word)),
            is_working: activity.has_worked_since(&earlier),
            is_asleep: activity.is_asleep,
            must_flush: self.must_flush,
        };
        self.has_told = signs.show_it_stuck();
        self.has_told
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_task_is_not_taken_for_a_stuck_one() {
        let first = Signs { must_flush: true, ..Signs::default() };
        let complaint = Signs { has_spoken: true, has_complained: true, ..first };
        for stuck in [
            first,
            Signs { is_asleep: true, ..complaint },
            Signs { is_working: true, ..complaint },
            Signs { lateness: Some(500.0), is_asleep: true, ..first },
        ] {
            assert!(stuck.show_it_stuck(), "{stuck:?}");
        }
        for long in [
            Signs { is_working: true, has_spoken: true, ..first },
            Signs { is_working: true, lateness: Some(500.0), ..first },
            Signs { is_asleep: true, ..first },
            Signs { must_flush: false, ..first },
            Signs { lateness: Some(4.0), ..first },
            Signs { lateness: Some(1.1), ..complaint },
        ] {
            assert!(!long.show_it_stuck(), "{long:?}");
        }
    }
}
