//! A line of progress: beside a bar on a terminal, and now and then anywhere else.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::output::note;

/// Between lines in a log. A judgement: a job looks alive, and an hour stays under 2,000 lines.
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
        Self::drawn_as("{bar:16.cyan/dim} {wide_msg}")
    }

    /// One that has no bar, for work of unknown length.
    pub(crate) fn without_end() -> Self {
        Self::drawn_as("{wide_msg}")
    }

    fn drawn_as(template: &str) -> Self {
        let is_drawable =
            stderr().is_terminal() && std::env::var("TERM").is_ok_and(|term| term != "dumb");
        let style = ProgressStyle::with_template(template).ok().filter(|_| is_drawable);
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

    /// Lets `write` write lines that stay, above the bar.
    pub(crate) fn aside(&self, write: impl FnOnce()) {
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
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
