//! Following a job: a bar on a terminal, and a plain line now and then anywhere else.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

use anyhow::Result;
use genitor_proto::{Backoff, JobState, JobStatus};
use indicatif::{ProgressBar, ProgressStyle};

use crate::client::{Client, Unreachable};
use crate::output::{count, duration, note, number};
use crate::status::generation;

const PLAIN_INTERVAL: Duration = Duration::from_secs(2);

/// A line of progress that is redrawn, or printed every few seconds.
#[derive(Debug)]
pub(crate) struct Progress {
    bar: Option<ProgressBar>,
    printed: Instant,
    last_line: String,
}

impl Progress {
    pub(crate) fn new() -> Self {
        let is_drawable =
            stderr().is_terminal() && std::env::var("TERM").is_ok_and(|term| term != "dumb");
        let style = ProgressStyle::with_template("{bar:16.cyan/dim} {wide_msg}")
            .ok()
            .filter(|_| is_drawable);
        let bar = style.map(|style| ProgressBar::new(1000).with_style(style.progress_chars("━╸─")));
        Self { bar, printed: Instant::now(), last_line: String::new() }
    }

    /// Shows `line`, with the bar at `done` from 0 to 1.
    pub(crate) fn show(&mut self, done: f64, line: String) {
        if let Some(bar) = &self.bar {
            bar.set_position((done * 1000.0) as u64);
            bar.set_message(line);
        } else if self.printed.elapsed() >= PLAIN_INTERVAL {
            self.print(line);
        }
    }

    /// Like [`show`](Self::show), for a line that a log must not miss.
    pub(crate) fn show_now(&mut self, done: f64, line: String) {
        if self.bar.is_some() { self.show(done, line) } else { self.print(line) }
    }

    fn print(&mut self, line: String) {
        if line != self.last_line {
            note(&line);
            (self.printed, self.last_line) = (Instant::now(), line);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// Shows a job's progress until it is over. With `reconnect`, it waits out a lost coordinator.
pub(crate) async fn follow(client: &Client, name: &str, reconnect: bool) -> Result<JobStatus> {
    let (mut progress, mut backoff, mut done) = (Progress::new(), Backoff::default(), 0.0);
    loop {
        let watched = async {
            let mut updates =
                client.call_on(name, async |control, name| control.watch(name).await).await?;
            loop {
                let status = updates
                    .message()
                    .await
                    .and_then(|s| s.ok_or(tonic::Status::unavailable("it hung up")));
                let status = status.map_err(|status| client.explain(&status))?;
                (backoff, done) = (Backoff::default(), share_done(&status));
                if status.state().is_over() {
                    status.latest.iter().for_each(|_| progress.show_now(done, summary(&status)));
                    return Ok::<_, anyhow::Error>(status);
                }
                progress.show(done, line(&status));
            }
        };
        match watched.await {
            Err(error) if reconnect && error.is::<Unreachable>() => {
                progress.show_now(done, format!("{error}; trying again"));
                tokio::time::sleep(backoff.next_delay()).await;
            }
            result => return result,
        }
    }
}

/// How far a job is towards the nearer of its limits on generations and time.
fn share_done(status: &JobStatus) -> f64 {
    let limits = status.limits();
    let generations = status.generations() as f64 / limits.generations.max(1) as f64;
    generations.max(limits.seconds.map_or(0.0, |limit| status.seconds / limit)).min(1.0)
}

fn summary(status: &JobStatus) -> String {
    let fitness = status
        .latest
        .as_ref()
        .map(|g| format!("  best {}  mean {}", number(g.best), number(g.mean)));
    format!("generation {}{}", generation(status), fitness.unwrap_or_default())
}

fn line(status: &JobStatus) -> String {
    let (summary, done) = (summary(status), share_done(status));
    let rate = status.tasks_per_second;
    let rate = if rate < 10.0 { format!("{rate:.1}") } else { count(rate as u64) };
    match status.state() {
        JobState::Waiting => {
            format!("generation {}  waiting: {}", generation(status), status.detail)
        }
        JobState::Running if !status.detail.is_empty() => {
            format!("{summary}  {rate} games/s  {}", status.detail)
        }
        JobState::Running if done > 0.0 => {
            format!(
                "{summary}  {rate} games/s  {} left",
                duration(status.seconds * (1.0 - done) / done)
            )
        }
        JobState::Running => format!("{summary}  {rate} games/s"),
        state => format!("{summary}  {}", state.word()),
    }
}
