//! An objective that is a program in any language, and stays alive between tasks.

use std::sync::Mutex;
use std::time::Duration;

use genitor_solvers::Outcome;

use super::build::Build;
use super::dialogue::Dialogue;
use super::habits::Habits;
use super::rerun::{self, LINE_BYTES};
use super::task::Task;
use super::wire::{Answer, Request};
use crate::fault::Fault;
use crate::files::Cache;
use crate::sync::lock;

/// How often a job that stops on failure asks again before it believes a NaN.
const NAN_ATTEMPTS: usize = 2;

/// How many fresh copies may be started to confirm a NaN while the program has given nothing else.
const FIRST_DOUBTS: usize = 4;

/// How much of the end of a program's own account of an error is kept, in bytes.
const ERROR_BYTES: usize = 2000;

pub(crate) struct Program {
    command: String,
    /// Whether it is deleted after the run, so that nobody could run a task again.
    is_temporary: bool,
    build: Build,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// Copies that are between tasks. A thread takes one or starts one, so there is at most one
    /// for each thread. A copy that has misbehaved never comes back.
    idle: Vec<Dialogue>,
    /// The quickest task to have had a finite answer.
    proven: Option<(Request, Duration)>,
    /// The build of the latest copy to have worked. Copies of another are not used again.
    build: Option<u64>,
    habits: Habits,
    doubts: usize,
}

impl Program {
    pub(crate) fn new(command: String, is_temporary: bool) -> Self {
        let build = if is_temporary { Build::default() } else { Build::of(&command) };
        Self { command, is_temporary, build, state: Mutex::default() }
    }

    pub(super) fn unwatched(self) -> Self {
        Self { build: Build::default(), ..self }
    }

    fn start(&self, task: &Task<'_>) -> Result<Dialogue, Fault> {
        Dialogue::start(&self.command, self.build.look(), task)
    }

    /// A copy keeps the build that it started with, whatever becomes of the files.
    fn account(&self, copy: &mut Dialogue, has_worked: bool, task: &Task<'_>) -> Result<(), Fault> {
        if has_worked {
            self.build.has_worked(&copy.look);
        }
        if copy.build.is_none() {
            copy.build = self.build.digest(&copy.look);
            let mut state = lock(&self.state);
            state.build = if has_worked { copy.build } else { state.build };
        }
        self.build.account(task, copy.build, (!has_worked).then_some(&copy.process))
    }

    /// Ends the idle copies and forgets their answers, so that a mended program is a new one.
    pub(super) fn rest(&self) {
        let state = std::mem::take(&mut *lock(&self.state));
        drop(state);
        self.build.forget();
    }

    pub(super) fn play(&self, task: &Task<'_>, cache: &Cache) -> Result<Outcome, Fault> {
        let mut idle = std::iter::from_fn(|| lock(&self.state).idle.pop());
        let build = lock(&self.state).build;
        let ready =
            idle.find_map(|mut copy| (copy.build == build && copy.is_ready()).then_some(copy));
        let mut copy = ready.map_or_else(|| self.start(task), Ok)?;
        let request = Request::new(task, copy.takes_packed);
        let answer = self.believed_answer(&mut copy, &request, task);
        task.watch.hold(lock(&self.state).habits.see(&copy.process, copy.took, answer.is_ok()));
        self.account(&mut copy, answer.is_ok(), task)?;
        let was_suspended = copy.process.clock.was_suspended();

        let with_task = |cause| {
            let request = request.line(1);
            let line =
                (!self.is_temporary).then(|| rerun::of_program(&self.command, &request, cache));
            match line.flatten() {
                Some(line) => rerun::after(cause, &line, cache),
                None => format!("{cause}\nThe task was {request:.LINE_BYTES$}"),
            }
        };
        let explain = |cause| copy.process.errors.quoted_after(with_task(cause), "error");
        let result = match answer {
            Err(_) if task.is_cancelled() => return Err(Fault::Interrupted),
            Err(fault) => return Err(fault.explained(explain)),
            Ok(Answer::Scored(outcome, doubt)) if outcome.score.is_finite() => {
                doubt.into_iter().for_each(|doubt| task.watch.doubt(doubt));
                Ok(outcome)
            }
            // A time limit of its own may have passed.
            Ok(_) if was_suspended && !task.is_last_attempt => Err(Fault::Disturbed),
            Ok(Answer::Scored(..)) => Err(Fault::NotFinite(explain(
                "the program's answer was not a finite number".into(),
            ))),
            Ok(Answer::Error(error)) => {
                let start = error.ceil_char_boundary(error.len().saturating_sub(ERROR_BYTES));
                Err(Fault::Failed(with_task(error[start..].to_owned())))
            }
        };
        let mut state = lock(&self.state);
        if result.is_ok() && state.proven.as_ref().is_none_or(|(_, took)| copy.took < *took) {
            state.proven = Some((request, copy.took));
        }
        state.idle.push(copy);
        result
    }

    /// A job that stops on failure lets no passing NaN change its result. Starting a program is
    /// costly, so the same copy is asked again unless it may have gone bad.
    fn believed_answer(
        &self,
        copy: &mut Dialogue,
        request: &Request,
        task: &Task<'_>,
    ) -> Result<Answer, Fault> {
        let longest = lock(&self.state).habits.longest;
        let mut answer = copy.ask(request, task, longest)?;
        for attempt in 0..if task.is_retried { NAN_ATTEMPTS } else { 0 } {
            if !matches!(&answer, Answer::Scored(outcome, _) if !outcome.score.is_finite()) {
                break;
            }
            if attempt == 0 && self.may_have_gone_bad(copy, task) {
                *copy = self.start(task)?;
            }
            answer = copy.ask(request, task, longest)?;
        }
        Ok(answer)
    }

    /// A copy is sound if it can still play a task that is known to have a finite score.
    fn may_have_gone_bad(&self, copy: &mut Dialogue, task: &Task<'_>) -> bool {
        let mut state = lock(&self.state);
        let Some((proven, _)) = state.proven.clone() else {
            state.doubts += 1;
            return state.doubts <= FIRST_DOUBTS;
        };
        let longest = state.habits.longest;
        drop(state);
        let answer = copy.ask(&proven, task, longest);
        !matches!(answer, Ok(Answer::Scored(outcome, _)) if outcome.score.is_finite())
    }
}
