//! What a command that has ended left behind, and the scores in that.

use std::collections::BTreeMap;
use std::time::Duration;

use genitor_proto::{Goal, Scores};
use genitor_system::{Exit, SHELL, Shell};

use super::score::{Found, Named, Reading, Scoring};
use crate::objective::Task;
use crate::process::Tail;

/// The exit statuses of success. SAT, MaxSAT and ASP solvers give their verdict as the last three.
const SUCCESSES: [i32; 4] = [0, 10, 20, 30];

/// A stage of a pipe ends so when a later one, such as `head`, has read all that it wants. It is
/// how `sh` reports SIGPIPE, which is 13 on every Unix.
const BROKEN_PIPE: i32 = 128 + 13;

/// The scores that the worker measures, for a job that names them.
pub(super) const CPU_TIME: &str = "cpu-time";
pub(super) const WALL_TIME: &str = "wall-time";

pub(super) struct Run {
    /// Absent if it was stopped.
    pub(super) exit: Option<Exit>,
    pub(super) wall: Duration,
    pub(super) was_suspended: bool,
    pub(super) found: Option<Found>,
    pub(super) named: Named,
    pub(super) output: Tail,
}

impl Run {
    /// Its fitness, with its named scores left to the `task`.
    pub(super) fn score(
        &self,
        scoring: &Scoring,
        has_pipe: bool,
        task: &Task<'_>,
    ) -> Result<f64, String> {
        let processor = self.success(has_pipe, task.time_limit)?;
        let plain = self.plain(scoring, processor);
        let mut scores = self.named.scores(!task.goals.is_empty());
        if task.goals.is_empty() {
            return task.settle(Some(plain?), scores);
        }
        // Where there are names, a bare number is probably one of theirs.
        let is_timed = matches!(scoring, Scoring::ProcessorTime | Scoring::WallTime);
        let plain = plain.ok().filter(|_| is_timed || scores.is_empty());
        let is_goal = |name: &str| task.goals.iter().any(|goal| goal.name == name);
        let stated = if is_goal("fitness") { None } else { scores.remove("fitness") };
        for (name, time) in [(CPU_TIME, processor), (WALL_TIME, self.wall)] {
            if is_goal(name) {
                scores.entry(name.to_owned()).or_insert(time.as_secs_f64());
            }
        }
        self.check_readable(task.goals, &scores)?;
        task.settle(if is_timed { plain } else { stated.or(plain) }, scores)
    }

    /// Its processor time, if it has succeeded.
    fn success(&self, has_pipe: bool, time_limit: Duration) -> Result<Duration, String> {
        let limit = time_limit.as_secs_f64();
        let Exit { status, processor, .. } = self
            .exit
            .ok_or_else(|| format!("the command did not end within {limit} s (`task_seconds`)"))?;
        let is_success = |code| SUCCESSES.contains(&code) || (code == BROKEN_PIPE && has_pipe);
        if status.code().is_some_and(is_success) {
            return Ok(processor);
        }
        let could_be_meant =
            self.found.is_some() && status.code().is_some_and(|code| (0..126).contains(&code));
        let help = match (could_be_meant, has_pipe) {
            (false, _) => "",
            (true, false) if SHELL == Shell::Cmd => {
                "; if that is no failure, end it with `|| exit 0`"
            }
            (true, false) => "; if that is no failure, end it with `|| true`",
            (true, true) => {
                "; a pipe fails if any stage does, so if that is no failure, as when `head` cuts \
                 a program off or `grep -c` counts 0, write the stage as `(STAGE || true)`"
            }
        };
        Err(format!("the command failed ({status}){help}"))
    }

    /// The score that has no name.
    fn plain(&self, scoring: &Scoring, processor: Duration) -> Result<f64, String> {
        match (scoring, &self.found) {
            (Scoring::ProcessorTime, _) => Ok(processor.as_secs_f64()),
            (Scoring::WallTime, _) => Ok(self.wall.as_secs_f64()),
            (_, Some(Found { reading: Some(Reading { value, .. }), .. })) => Ok(*value),
            (_, Some(Found { quote, .. })) => Err(no_number(quote)),
            (Scoring::Pattern(pattern), None) => {
                Err(format!("the command printed nothing that matches `{:.200}`", pattern.as_str()))
            }
            (Scoring::LastNumber | Scoring::Irace, None) => {
                Err("the command printed no number on standard output".to_owned())
            }
        }
    }

    fn check_readable(&self, goals: &[Goal], scores: &Scores) -> Result<(), String> {
        let mut missing = goals.iter().filter(|goal| !scores.contains_key(&goal.name));
        let unread = missing.find_map(|goal| self.named.groups.get(&goal.name));
        unread.map_or(Ok(()), |found| Err(no_number(&found.quote)))
    }

    /// Why a score that counts may mislead, by itself or beside the command's `first` of its name.
    pub(super) fn doubt(
        &self,
        goals: &[Goal],
        first: &mut BTreeMap<String, Found>,
    ) -> Option<String> {
        let is_plain = goals.is_empty() || self.named.scores(true).is_empty();
        let plain = self.found.as_ref().filter(|_| is_plain).map(|found| ("", found));
        let named = self.named.groups.iter().map(|(name, found)| (name.as_str(), found));
        let mut all = plain.into_iter().chain(named.filter(|_| !goals.is_empty()));
        all.find_map(|(name, found)| {
            found.doubt(first.entry(name.to_owned()).or_insert_with(|| found.clone()))
        })
    }
}

fn no_number(quote: &str) -> String {
    format!("--score found `{quote}`, which is no number")
}
