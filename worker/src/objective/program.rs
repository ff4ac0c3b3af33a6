//! An objective that is a program in any language.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use genitor_solvers::{Failure, Outcome};

use super::child::{Child, within};
use super::{Objective, Task, wire};

/// How often a waiting thread checks whether its task is still wanted.
const POLL: Duration = Duration::from_millis(50);

/// How many fresh copies of the program are asked before a NaN is believed.
const NAN_ATTEMPTS: usize = 2;

/// Slurm and systemd send SIGTERM to a worker and its programs at once. A program that ends so has
/// not failed if the worker hands its task back within this time.
const SHUTDOWN_RACE: Duration = Duration::from_secs(1);

/// The program's answer is NaN or infinite each time. That is the chromosome's fault and not the
/// job's, so it counts as the worst score, with this as its explanation.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct NotFinite(String);

pub(crate) struct Program {
    command: String,
    /// Copies that are between tasks. A thread takes one or starts one, so there is at most one
    /// for each thread. A copy that has misbehaved never comes back.
    idle: Mutex<Vec<Child>>,
}

impl Program {
    pub(crate) fn new(command: String) -> Self {
        Self { command, idle: Mutex::default() }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Child>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A copy that is ready for a task. One that has ended or spoken since its last is dropped.
    fn reuse(&self) -> Option<Child> {
        let is_quiet =
            |child: &Child| child.receive(Duration::ZERO) == Err(RecvTimeoutError::Timeout);
        std::iter::from_fn(|| self.idle().pop()).find(is_quiet)
    }

    fn ask(&self, child: Option<Child>, task: &Task<'_>) -> Result<Outcome, Failure> {
        let start = || {
            Child::start(&self.command)
                .map_err(|error| format!("cannot start the program: {error}"))
        };
        let mut child = child.map_or_else(start, Ok)?;
        match exchange(&mut child, task) {
            Ok(outcome) if outcome.score.is_finite() => {
                self.idle().push(child);
                Ok(outcome)
            }
            Ok(_) => {
                Err(NotFinite(with_stderr("the program's answer was not a finite number", child))
                    .into())
            }
            Err(cause) => Err(with_stderr(&cause, child).into()),
        }
    }
}

impl Objective for Program {
    fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure> {
        let mut result = self.ask(self.reuse(), task);
        for _ in 0..NAN_ATTEMPTS {
            if result.as_ref().is_err_and(|error| error.is::<NotFinite>()) {
                result = self.ask(None, task);
            }
        }
        result
    }
}

fn exchange(child: &mut Child, task: &Task<'_>) -> Result<Outcome, String> {
    child.asked += 1;
    child.send(wire::request(task, child.asked));
    let line = next_line(child, task)?;
    let outcome = wire::answer(&line, child.asked).ok_or_else(|| stray(&line))?;
    // A second line would be taken for the next task's answer. Listening after each copy's first
    // answer catches a program that makes a habit of it, even one that does not echo the id.
    let patience =
        if child.asked == 1 && outcome.score.is_finite() { POLL } else { Duration::ZERO };
    child.receive(patience).map_or(Ok(outcome), |line| Err(stray(&line)))
}

fn next_line(child: &mut Child, task: &Task<'_>) -> Result<String, String> {
    let began = Instant::now();
    while !task.is_cancelled() && began.elapsed() <= task.time_limit {
        match child.receive(POLL) {
            Ok(line) => return Ok(line),
            Err(RecvTimeoutError::Disconnected) => {
                let status = child.exit_status();
                if status.is_some_and(was_terminated) {
                    within(SHUTDOWN_RACE, || task.is_cancelled().then_some(()));
                }
                let how = status.map_or("closed its output".to_owned(), |s| format!("ended ({s})"));
                return Err(format!("the program {how} without answering"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
    let (limit, help) =
        (task.time_limit.as_secs_f64(), "does it flush its output after each line?");
    Err(format!("the program did not answer within {limit} s (`task_seconds`); {help}"))
}

/// A shell reports its child's signal as 128 more.
fn was_terminated(status: ExitStatus) -> bool {
    const SIGTERM: i32 = 15;
    status.signal() == Some(SIGTERM) || status.code() == Some(128 + SIGTERM)
}

fn stray(line: &str) -> String {
    let rule = r#"standard output takes one line such as {"fitness": 1.5} for each task"#;
    format!("the program printed `{line:.200}`, but {rule}; print anything else to standard error")
}

fn with_stderr(cause: &str, child: Child) -> String {
    match child.finish() {
        stderr if stderr.is_empty() => cause.to_owned(),
        stderr => format!("{cause}\nIts standard error ends:\n{stderr}"),
    }
}
