//! An objective that is a program in any language.

use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use genitor_solvers::{Failure, Outcome};

use super::child::Child;
use super::{Objective, Task, wire};

/// How often a waiting thread checks whether its task is still wanted.
const POLL: Duration = Duration::from_millis(50);

/// How many fresh copies of the program are asked before a NaN is believed.
const NAN_ATTEMPTS: usize = 2;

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

    fn ask(
        &self,
        child: Option<Child>,
        task: &Task<'_>,
        began: Instant,
    ) -> Result<Outcome, Failure> {
        let start = || {
            Child::start(&self.command)
                .map_err(|error| format!("cannot start the program: {error}"))
        };
        let mut child = child.map_or_else(start, Ok)?;
        match exchange(&mut child, task, began) {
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
        let (began, child) = (Instant::now(), self.idle().pop());
        let mut result = self.ask(child, task, began);
        for _ in 0..NAN_ATTEMPTS {
            if result.as_ref().is_err_and(|error| error.is::<NotFinite>()) {
                result = self.ask(None, task, Instant::now());
            }
        }
        result
    }
}

fn exchange(child: &mut Child, task: &Task<'_>, began: Instant) -> Result<Outcome, String> {
    let stray = |line: String| {
        let rule = r#"standard output takes one line such as {"fitness": 1.5} for each task"#;
        format!(
            "the program printed `{line:.200}`, but {rule}; print anything else to standard error"
        )
    };
    if let Ok(line) = child.receive(Duration::ZERO) {
        return Err(stray(line));
    }
    child.send(wire::request(task));
    loop {
        match child.receive(POLL) {
            Ok(line) => return wire::answer(&line).ok_or_else(|| stray(line)),
            Err(RecvTimeoutError::Disconnected) => {
                let how = child
                    .exit_status()
                    .map_or("closed its output".to_owned(), |s| format!("ended ({s})"));
                return Err(format!("the program {how} without answering"));
            }
            Err(RecvTimeoutError::Timeout)
                if task.is_cancelled() || began.elapsed() > task.time_limit =>
            {
                let limit = task.time_limit.as_secs_f64();
                let help = "does it flush its output after each line?";
                return Err(format!(
                    "the program did not answer within {limit} s (`task_seconds`); {help}"
                ));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
}

fn with_stderr(cause: &str, child: Child) -> String {
    match child.finish() {
        stderr if stderr.is_empty() => cause.to_owned(),
        stderr => format!("{cause}\nIts standard error ends:\n{stderr}"),
    }
}
