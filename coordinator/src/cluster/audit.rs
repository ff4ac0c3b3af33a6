//! Whether a worker's program is the one that the job began with.
//!
//! Nobody can supply a known answer for an objective, so the job keeps a few of its own results as
//! [samples](Sample). A worker's results are held until it has repeated those that others gave, and
//! again whenever its program's files change or seem to be missing. Now and then it repeats one more,
//! for the changes that it cannot see.
//!
//! A measured time never repeats, so one different score proves nothing. It opens a dispute, in which
//! the worker plays that sample alone until it contradicts itself or has been steady for long enough.

use std::time::Duration;

use genitor_proto::{Batch, Draw, Instance, Outcome, printable};

use super::ids::Time;
use super::queue::Ticket;

/// A worker repeats samples until they add up to this many seconds, and always one.
const AUDIT_SECONDS: f64 = 0.5;

/// A spot check comes after this many tasks at the soonest, so it costs at most a hundredth.
const SPOT_TASKS: usize = 100;

/// Two runs of a program that does not repeat hardly agree on this many significant digits.
const TELLING_DIGITS: usize = 6;
/// A rounded time or a win may well recur by chance. Such a score is steady after this many replays,
/// or after the fewest if they have taken the time below.
const STEADY_REPLAYS: u32 = 100;
const FEWEST_REPLAYS: u32 = 3;
const STEADY_TIME: Duration = Duration::from_secs(5);

/// A task, and the score that the job took for it.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Sample {
    #[prost(double, repeated, tag = "1")]
    pub(super) weights: Vec<f64>,
    #[prost(message, required, tag = "2")]
    pub(super) instance: Instance,
    #[prost(double, tag = "3")]
    pub(super) score: f64,
    /// How long it took.
    #[prost(double, tag = "4")]
    pub(super) seconds: f64,
    #[prost(double, repeated, tag = "5")]
    pub(super) opponent: Vec<f64>,
    #[prost(message, optional, tag = "6")]
    pub(super) draw: Option<Draw>,
    #[prost(message, optional, tag = "7")]
    pub(super) opponent_draw: Option<Draw>,
}

impl Sample {
    pub(super) fn players(&self) -> Batch {
        let Self { weights, opponent, draw, opponent_draw, .. } = self.clone();
        Batch { weights, opponent, draw, opponent_draw, instances: Vec::new() }
    }
}

/// What a worker has reported of one lease.
#[derive(Debug)]
pub(super) struct Results {
    pub(super) tickets: Vec<Ticket>,
    /// For the first of those, and why the next one failed, if it did.
    pub(super) outcomes: Vec<Outcome>,
    pub(super) failure: Option<String>,
    pub(super) spent: Duration,
    /// As in its report.
    pub(super) build: Option<u64>,
    pub(super) not_found: bool,
}

/// What a worker gave for a sample: a finite score, or why not.
type Answer = Result<f64, String>;

impl Results {
    /// Whether the whole lease was handed back.
    pub(super) fn is_empty(&self) -> bool {
        self.outcomes.is_empty() && self.failure.is_none()
    }

    fn answers(&self) -> impl Iterator<Item = Answer> {
        let answer = |outcome: &Outcome| match outcome.score {
            score if score.is_finite() => Ok(score),
            _ => Err(printable(&String::from_utf8_lossy(&outcome.detail))),
        };
        self.outcomes.iter().map(answer).chain(self.failure.clone().map(Err))
    }
}

/// What an audit has shown of a worker.
#[derive(Debug, PartialEq)]
pub(super) enum Finding {
    Agrees,
    /// It has yet to settle a dispute.
    Differs,
    /// It could not play a sample, for this reason, which may pass.
    Fails(String),
    /// It has given one task two scores.
    Wavers(f64, f64),
    /// Its program is another. So many results had counted since it last agreed.
    IsOther {
        quarrel: String,
        unchecked: usize,
    },
}

#[derive(Debug)]
struct Dispute {
    sample: usize,
    expected: f64,
    answer: Answer,
    /// How often it has answered so, and since when.
    replays: u32,
    since: Time,
}

impl Dispute {
    fn is_settled(&self, now: Time) -> bool {
        let has_lasted = self.replays >= FEWEST_REPLAYS && now >= self.since + STEADY_TIME;
        match self.answer {
            Ok(score) if digits(score) >= TELLING_DIGITS => self.replays >= 2,
            Ok(_) => has_lasted || self.replays >= STEADY_REPLAYS,
            Err(_) => has_lasted,
        }
    }

    fn quarrel(&self) -> String {
        let expected = self.expected;
        match &self.answer {
            Ok(score) => format!("scores {score:?} in a task for which the job has {expected:?}"),
            Err(cause) => format!("fails a task for which the job has {expected:?}: {cause}"),
        }
    }
}

fn digits(score: f64) -> usize {
    format!("{score:e}").bytes().take_while(|byte| *byte != b'e').filter(u8::is_ascii_digit).count()
}

/// Where one worker stands with one job's samples.
#[derive(Debug, Default)]
pub(super) struct Audit {
    /// A bit for each sample that its present build has given or repeated.
    agreed: u32,
    build: Option<u64>,
    /// The first ticket of the lease that it is repeating samples in, and which they are.
    in_play: Option<(Ticket, Vec<usize>)>,
    dispute: Option<Dispute>,
    /// What it has reported that does not count yet.
    pub(super) held: Vec<Results>,
    /// The results that have counted since it last agreed, when that was, and how often it has.
    unchecked: usize,
    checked: Time,
    checks: usize,
}

impl Audit {
    /// The samples that it must repeat before its results count.
    pub(super) fn owed(&self, samples: &[Sample]) -> Vec<usize> {
        if let Some(dispute) = &self.dispute {
            return vec![dispute.sample];
        }
        let places = 0..samples.len();
        let agreed = places.clone().filter(|place| self.has_agreed(*place));
        let mut seconds: f64 = agreed.map(|place| samples[place].seconds).sum();
        let mut owed = Vec::new();
        for place in places.filter(|place| !self.has_agreed(*place)) {
            seconds += samples[place].seconds;
            if seconds <= AUDIT_SECONDS || (self.agreed == 0 && owed.is_empty()) {
                owed.push(place);
            }
        }
        owed
    }

    /// The samples that it should be given now, if spot checks are this far apart.
    pub(super) fn due(
        &self,
        samples: &[Sample],
        period: Option<Duration>,
        now: Time,
    ) -> Vec<usize> {
        if self.in_play.is_some() || samples.is_empty() {
            return Vec::new();
        }
        let mut due = self.owed(samples);
        let is_time = period.is_some_and(|period| now >= self.checked + period);
        // Held results need a lease to end, even if what they waited for is no longer owed.
        if due.is_empty() && (self.is_urgent() || (is_time && self.unchecked >= SPOT_TASKS)) {
            due.push(self.checks % samples.len());
        }
        due
    }

    fn has_agreed(&self, sample: usize) -> bool {
        self.agreed >> sample & 1 == 1
    }

    /// Whether it has agreed with each of the first so many samples.
    pub(super) fn has_agreed_with_all(&self, samples: usize) -> bool {
        self.agreed.trailing_ones() as usize >= samples
    }

    pub(super) fn agree(&mut self, sample: usize) {
        self.agreed |= 1 << sample;
    }

    /// Has it repeat the samples afresh. What it may be playing of them was begun too soon to tell.
    pub(super) fn reopen(&mut self) {
        self.agreed = 0;
        self.in_play.iter_mut().for_each(|(_, samples)| samples.clear());
    }

    /// Notes the build that it has played with, and says whether that is a new one.
    pub(super) fn see_build(&mut self, build: Option<u64>) -> bool {
        let is_new = self.build.zip(build).is_some_and(|(old, new)| old != new);
        self.build = build.or(self.build);
        if is_new {
            self.reopen();
            (self.dispute, self.unchecked) = (None, 0);
        }
        is_new
    }

    /// Whether these results were played by the build that it has now.
    pub(super) fn is_current(&self, results: &Results) -> bool {
        results.build.is_none_or(|build| Some(build) == self.build)
    }

    pub(super) fn count(&mut self, results: usize, now: Time) {
        if self.unchecked == 0 {
            self.checked = now;
        }
        self.unchecked += results;
    }

    pub(super) fn begin(&mut self, first: Ticket, samples: Vec<usize>) {
        self.in_play = Some((first, samples));
    }

    pub(super) fn is_in_play(&self, tickets: &[Ticket]) -> bool {
        self.in_play.as_ref().is_some_and(|(first, _)| tickets.first() == Some(first))
    }

    pub(super) fn end_lease(&mut self, tickets: &[Ticket]) {
        if self.is_in_play(tickets) {
            self.in_play = None;
        }
    }

    pub(super) fn is_disputed(&self) -> bool {
        self.dispute.is_some()
    }

    /// Whether something waits for an audit that has not begun.
    pub(super) fn is_urgent(&self) -> bool {
        self.in_play.is_none() && (self.is_disputed() || !self.held.is_empty())
    }

    /// How it differs from the job, if it has done so twice alike.
    pub(super) fn quarrel(&self) -> Option<String> {
        self.dispute.as_ref().filter(|dispute| dispute.replays >= 2).map(Dispute::quarrel)
    }

    /// Takes the results of the audit in play. Where scores are not `repeatable`, any will do.
    pub(super) fn judge(
        &mut self,
        results: &Results,
        samples: &[Sample],
        repeatable: bool,
        now: Time,
    ) -> Option<Finding> {
        let places = self.in_play.as_ref().map(|(_, places)| places.clone()).unwrap_or_default();
        self.see_build(results.build);
        let mut finding = None;
        for (place, answer) in places.into_iter().zip(results.answers()) {
            let expected = samples[place].score;
            let earlier = self.dispute.take();
            if let (Some(Dispute { answer: Ok(first), .. }), Ok(second)) = (&earlier, &answer)
                && first != second
                && repeatable
            {
                return Some(Finding::Wavers(*first, *second));
            }
            if answer == Ok(expected) || (answer.is_ok() && !repeatable) {
                self.agree(place);
                finding = Some(Finding::Agrees);
                continue;
            }
            // A program that is missing may be back at any time, so that never settles anything.
            let earlier =
                earlier.filter(|old| old.answer.is_ok() == answer.is_ok() && !results.not_found);
            let (replays, since) = earlier.map_or((1, now), |old| (old.replays + 1, old.since));
            return Some(
                self.open(Dispute { sample: place, expected, answer, replays, since }, now),
            );
        }
        if finding.is_some() {
            (self.unchecked, self.checks) = (0, self.checks + 1);
        }
        finding
    }

    fn open(&mut self, dispute: Dispute, now: Time) -> Finding {
        self.agreed = 0;
        let dispute = self.dispute.insert(dispute);
        match &dispute.answer {
            _ if dispute.is_settled(now) => {
                Finding::IsOther { quarrel: dispute.quarrel(), unchecked: self.unchecked }
            }
            Ok(_) => Finding::Differs,
            Err(cause) => Finding::Fails(cause.clone()),
        }
    }
}
