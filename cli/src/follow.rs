//! Following a job until it is over.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use anyhow::Result;
use genitor_proto::{Backoff, JobState, JobStatus};
use genitor_results::{busy_text, games, generation, is_exact, share_done, training_text};

use crate::client::{Client, Unreachable};
use crate::events::{self, Event};
use crate::output::{count, duration, note, plural, warn};
use crate::progress::Progress;

/// After this many notes, there is a pause between one and the next.
const PROMPT_NOTES: usize = 5;
const NOTE_PAUSE: Duration = Duration::from_secs(60);

/// Shows a job's progress until it is over. With `reconnect`, it waits out a lost coordinator.
pub(crate) async fn follow(client: &Client, name: &str, reconnect: bool) -> Result<JobStatus> {
    let (mut view, mut backoff) = (View::new(), Backoff::default());
    loop {
        let watched = async {
            let mut updates =
                client.call_on(name, async |control, name| control.watch(name).await).await?;
            loop {
                let hung_up = || client.explain(&tonic::Status::unavailable("it hung up"));
                let status = client.next(&mut updates).await?.ok_or_else(hung_up)?;
                backoff = Backoff::default();
                view.show(&status);
                if status.state().is_over() {
                    return Ok::<_, anyhow::Error>(status);
                }
            }
        };
        match watched.await {
            Err(error) if reconnect && error.is::<Unreachable>() => {
                view.progress.show_now(view.done, format!("{error}; trying again"));
                tokio::time::sleep(backoff.next_delay()).await;
            }
            result => return result,
        }
    }
}

/// What has been shown of a job.
struct View {
    progress: Progress,
    done: f64,
    has_announced: bool,
    noted: HashSet<String>,
    last_note: Instant,
    doubts: usize,
}

impl View {
    fn new() -> Self {
        Self {
            progress: Progress::new(),
            done: 0.0,
            has_announced: false,
            noted: HashSet::new(),
            last_note: Instant::now(),
            doubts: 0,
        }
    }

    fn show(&mut self, status: &JobStatus) {
        self.done = share_done(status);
        if let Some(ending) = announcement(status).filter(|_| !self.has_announced) {
            self.progress.aside(|| note(&ending));
            self.has_announced = true;
        }
        let doubts = status.doubts.iter().skip(self.doubts);
        doubts.for_each(|doubt| self.progress.aside(|| warn(doubt)));
        self.doubts = self.doubts.max(status.doubts.len());
        status.notes.iter().for_each(|text| self.note(text));
        if *events::ARE_WANTED {
            let job = &status.job().name;
            let state = &status.state().word();
            Event::Progress { job, state, done: self.done, text: line(status) }.tell();
        } else if !status.state().is_over() {
            self.progress.show(self.done, line(status));
        } else if status.latest.is_some() {
            self.progress.show_now(self.done, summary(status));
        }
    }

    fn note(&mut self, text: &str) {
        let has_room = self.noted.len() < PROMPT_NOTES || self.last_note.elapsed() > NOTE_PAUSE;
        if has_room && self.noted.insert(text.to_owned()) {
            self.progress.aside(|| note(format_args!("note: {text}")));
            self.last_note = Instant::now();
        }
    }
}

/// What is still to come, once a job that is out of time goes on to its ending.
fn announcement(status: &JobStatus) -> Option<String> {
    let sizes = status.sizes.filter(|_| status.state() == JobState::Running)?;
    status.limits().seconds.filter(|limit| status.seconds >= *limit)?;
    let is_played = |games| games > 0 && !is_exact(status);
    let up_to = |games| format!("of up to {}", plural(games, "game"));
    let (playoff, test) = (sizes.playoff_games, sizes.test_games);
    let whose = if status.job().matches.is_some() { "" } else { " for each finalist" };
    // The children in play are called off, unless there is nobody else to be champion.
    let parts = [
        status.latest.is_none().then(|| "the first generation".to_owned()),
        is_played(playoff).then(|| format!("a playoff {}{whose}", up_to(playoff))),
        is_played(test).then(|| format!("a test {}", up_to(test))),
    ];
    let rest = parts.into_iter().flatten().reduce(|all, part| format!("{all}, then {part}"));
    Some(
        rest.map_or("The time is up.".into(), |rest| {
            format!("The time is up. Still to come: {rest}.")
        }),
    )
}

/// The time to the first limit, while there is any.
fn time_left(status: &JobStatus) -> Option<String> {
    let (done, left) = (share_done(status), status.seconds_left?);
    // A budget includes the playoff and the test, and the other limits do not.
    let budget = status.limits().evaluations.map(|all| status.games_played() as f64 / all as f64);
    let of_what = if budget == Some(done) { "left" } else { "of training left" };
    Some(format!("{} {of_what}", duration(left)))
}

fn position(status: &JobStatus) -> String {
    let games = status.limits().evaluations.map(|_| format!("game {}  ", games(status)));
    format!("{}generation {}", games.unwrap_or_default(), generation(status))
}

fn summary(status: &JobStatus) -> String {
    let fitness = training_text(status, "  ").map(|text| format!("  {text}"));
    let failed = (status.invalid > 0).then(|| format!("  {} failed", count(status.invalid)));
    position(status) + &fitness.unwrap_or_default() + &failed.unwrap_or_default()
}

fn line(status: &JobStatus) -> String {
    let rate = status.tasks_per_second;
    let rate = if rate < 10.0 { format!("{rate:.1}") } else { count(rate as u64) };
    match status.state() {
        JobState::Waiting => format!("{}  waiting: {}", position(status), status.detail),
        JobState::Running => {
            let detail = Some(status.detail.clone()).filter(|detail| !detail.is_empty());
            let parts = [
                Some(summary(status)),
                Some(format!("{rate} games/s")),
                detail.or_else(|| time_left(status)),
                busy_text(status),
            ];
            parts.into_iter().flatten().collect::<Vec<_>>().join("  ")
        }
        state => format!("{}  {}", summary(status), state.word()),
    }
}

#[cfg(test)]
mod tests {
    use genitor_proto::{JobSpec, Limits, Sizes, limits};

    use super::*;

    fn running(seconds: f64, evaluations: u64, given: Limits) -> JobStatus {
        let limits = Some(Limits { generations: limits::GENERATIONS, ..given });
        let sizes = Some(Sizes { playoff_games: 10, test_games: 40, ..Sizes::default() });
        let spec = Some(JobSpec { limits, ..JobSpec::default() });
        let seconds_left = Some(given.seconds.unwrap() - seconds).filter(|left| *left > 0.0);
        JobStatus { spec, seconds, evaluations, sizes, seconds_left, ..JobStatus::default() }
    }

    #[test]
    fn the_time_left_says_whether_a_finale_is_still_to_come() {
        let both = Limits { evaluations: Some(1000), seconds: Some(40.0), ..Limits::default() };
        assert_eq!(
            line(&running(10.0, 500, both)),
            "game 500/1,000  generation 0  0.0 games/s  30s left"
        );
        assert_eq!(time_left(&running(10.0, 100, both)).unwrap(), "30s of training left");
        assert_eq!(announcement(&running(10.0, 100, both)), None);
        let late = running(41.0, 100, both);
        assert_eq!(time_left(&late), None);
        let finale = "a playoff of up to 10 games for each finalist, then a test of up to 40 games";
        let first = format!("The time is up. Still to come: the first generation, then {finale}.");
        assert_eq!(announcement(&late), Some(first));
        let later = JobStatus { latest: Some(Default::default()), ..late };
        assert_eq!(announcement(&later), Some(format!("The time is up. Still to come: {finale}.")));
    }
}
