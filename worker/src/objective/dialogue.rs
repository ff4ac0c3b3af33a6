//! One running copy of a program, which answers a task at a time.

use std::time::{Duration, Instant};

use genitor_proto::Stopwatch;
use genitor_system::{Launch, Stream};

use super::build::Look;
use super::silence::Silence;
use super::task::Task;
use super::wire::{self, Answer, Request};
use crate::fault::Fault;
use crate::process::{POLL, Process};

/// A longer line is cut, and so cannot be an answer.
const LINE_BYTES: usize = 64 << 10;
/// How long a program that has closed its output has to exit.
const LAST_WORDS: Duration = Duration::from_millis(250);
/// How long a program may take to start, unless its tasks may take longer; and when that is told.
const START_LIMIT: Duration = Duration::from_secs(300);
const SLOW_START: Duration = Duration::from_secs(8);

const FLUSH: &str = "does it flush its output after each line?";

pub(super) struct Dialogue {
    pub(super) process: Process,
    /// How many tasks it has been sent.
    asked: u64,
    /// Output that has not been taken as a line.
    unread: Vec<u8>,
    /// How long its last answer took, start-up apart.
    pub(super) took: Duration,
    /// Its program's files as it started, and their digest once that is known.
    pub(super) look: Look,
    pub(super) build: Option<u64>,
    /// Whether it has said that it takes packed arrays.
    pub(super) takes_packed: bool,
}

impl Dialogue {
    pub(super) fn start(command: &str, look: Look, task: &Task<'_>) -> Result<Self, Fault> {
        let launch =
            Launch::Script { text: command.to_owned(), variables: Vec::new(), has_input: true };
        let process = Process::start(&launch, task.folder)?;
        Ok(Self {
            process,
            asked: 0,
            unread: Vec::new(),
            took: Duration::ZERO,
            look,
            build: None,
            takes_packed: false,
        })
    }

    /// Whether it has neither ended nor spoken since its last answer.
    pub(super) fn is_ready(&mut self) -> bool {
        self.line(Duration::ZERO).is_none() && !self.has_ended()
    }

    /// After a fault it is no longer running. `longest` is the longest that an answer has taken.
    pub(super) fn ask(
        &mut self,
        request: &Request,
        task: &Task<'_>,
        longest: Option<Duration>,
    ) -> Result<Answer, Fault> {
        self.asked += 1;
        self.process.begin_task();
        self.process.child.send(&[&request.line(self.asked), "\n"]);
        let answer = self.await_line(task, longest).and_then(|line| {
            let answer = wire::answer(&line, self.asked, task).ok_or_else(|| stray(&line))?;
            self.takes_packed = self.takes_packed || wire::takes_packed(&line);
            // Without an id, a second line would be taken for the next task's answer. Listening after
            // each copy's first catches a program that makes a habit of it.
            let listens = self.asked == 1 && !wire::echoes_id(&line);
            let patience = if listens { POLL } else { Duration::ZERO };
            self.line(patience).map_or(Ok(answer), |line| Err(stray(&line)))
        });
        answer.map_err(|cause| {
            let was_suspended = self.process.clock.was_suspended();
            self.took = self.process.clock.read();
            self.process.finish(task.watch, |_, _| {});
            let is_disturbed =
                !task.is_last_attempt && (was_suspended || self.process.cannot_fork());
            let fault = if is_disturbed { Fault::Disturbed } else { Fault::Failed(cause) };
            self.process.shortage().unwrap_or(fault)
        })
    }

    fn await_line(&mut self, task: &Task<'_>, longest: Option<Duration>) -> Result<String, String> {
        if self.asked == 1 {
            self.await_start(task)?;
        }
        let (mut clock, mut silence) = (Stopwatch::start(), Silence::new(longest, true));
        while !task.is_cancelled() && clock.read() <= task.time_limit {
            if let Some(line) = self.line(POLL) {
                self.took = clock.read();
                return Ok(line);
            }
            if self.has_ended() {
                return Err(format!("the program {} without answering", self.ending()));
            }
            if silence.is_suspicious(&self.process) {
                self.tell(
                    task,
                    &format!("answer a task; it has gone quiet: has it hung, and {FLUSH}"),
                );
            }
        }
        let limit = task.time_limit.as_secs_f64();
        Err(format!("the program did not answer within {limit} s (`task_seconds`); {FLUSH}"))
    }

    /// A program has started once it reads its input, or writes or closes its output.
    fn await_start(&mut self, task: &Task<'_>) -> Result<(), String> {
        let (limit, mut has_told) = (task.time_limit.max(START_LIMIT), false);
        while !self.process.child.has_read() && !self.has_ended() && !self.unread.contains(&b'\n') {
            let waited = self.process.clock.read();
            if task.is_cancelled() || waited > limit {
                let limit = limit.as_secs_f64();
                return Err(format!("the program did not read its first task within {limit} s"));
            }
            if waited > SLOW_START && !std::mem::replace(&mut has_told, true) {
                self.tell(task, "start and read its first task");
            }
            self.listen(POLL);
        }
        Ok(())
    }

    fn has_ended(&mut self) -> bool {
        !self.process.child.has_output() || self.process.child.has_crashed()
    }

    fn tell(&self, task: &Task<'_>, what: &str) {
        let notice = format!("waiting for the program to {what}");
        task.watch.tell(self.process.errors.quoted_after(notice, "error"));
    }

    fn ending(&mut self) -> String {
        let began = Instant::now();
        while self.process.exit().is_none() && began.elapsed() < LAST_WORDS {
            self.listen(Duration::from_millis(1));
        }
        let exit = self.process.exit();
        exit.map_or("closed its output".to_owned(), |exit| format!("ended ({})", exit.status))
    }

    fn listen(&mut self, patience: Duration) {
        self.process.serve(patience, |stream, bytes| {
            if stream == Stream::Output {
                self.unread.extend(bytes);
            }
        });
    }

    /// Its next line that is not blank, if one comes within `patience`.
    fn line(&mut self, patience: Duration) -> Option<String> {
        let began = Instant::now();
        let mut left = Some(patience);
        loop {
            if let Some(line) = self.take_line() {
                return Some(line);
            }
            self.listen(left.filter(|_| self.process.child.has_output())?);
            left = patience.checked_sub(began.elapsed());
        }
    }

    fn take_line(&mut self) -> Option<String> {
        loop {
            let is_whole = self.unread.len() > LINE_BYTES || !self.process.child.has_output();
            let length = match self.unread.iter().position(|byte| *byte == b'\n') {
                Some(end) => end + 1,
                None if is_whole && !self.unread.is_empty() => self.unread.len(),
                None => return None,
            };
            let line = String::from_utf8_lossy(self.unread.drain(..length).as_slice()).into_owned();
            let line = line.trim().trim_start_matches('\u{feff}');
            if !line.is_empty() {
                return Some(line.to_owned());
            }
        }
    }
}

fn stray(line: &str) -> String {
    let rule = r#"standard output takes one line such as {"fitness": 1.5} for each task"#;
    format!("the program printed `{line:.200}`, but {rule}; print anything else to standard error")
}
