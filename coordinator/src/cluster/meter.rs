//! A rate over the last few seconds.

use super::ids::Time;

/// How long the past is remembered, in seconds.
const MEMORY: f64 = 5.0;

/// How much of what is remembered is kept once some seconds have `passed`.
pub(super) fn fading(passed: f64) -> f64 {
    MEMORY / (MEMORY + passed)
}

#[derive(Debug, Default)]
pub(super) struct Meter {
    /// Events and seconds, both fading, so that their ratio is right from the first tick.
    events: f64,
    seconds: f64,
    ticked: Time,
}

impl Meter {
    pub(super) fn new(now: Time) -> Self {
        Self { ticked: now, ..Self::default() }
    }

    pub(super) fn count(&mut self, events: usize) {
        self.events += events as f64;
    }

    pub(super) fn tick(&mut self, now: Time) {
        let passed = now.saturating_sub(self.ticked).as_secs_f64();
        let kept = fading(passed);
        self.events *= kept;
        self.seconds = (self.seconds + passed) * kept;
        self.ticked = now;
    }

    pub(super) fn per_second(&self) -> f64 {
        if self.seconds > 0.0 { self.events / self.seconds } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_rate_is_read_at_once_and_an_old_one_fades() {
        let mut meter = Meter::new(Time::ZERO);
        meter.count(30);
        meter.tick(Time::from_millis(100));
        assert_eq!(meter.per_second().round(), 300.0);
        (2..300).for_each(|tenth| meter.tick(Time::from_millis(100 * tenth)));
        assert_eq!(meter.per_second().round(), 0.0);
    }
}
