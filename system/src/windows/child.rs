//! A user's command, which can neither block this process nor outlive it.
//!
//! Each [`Child`] is created suspended, and runs once it is in a `job` of its own.

use std::io;
use std::os::windows::process::CommandExt;
use std::path::Path;
use std::process::{self, ExitStatus};
use std::time::{Duration, Instant};

use windows_sys::Win32::Foundation::{
    STATUS_CONTROL_C_EXIT, STATUS_DLL_NOT_FOUND, STATUS_ENTRYPOINT_NOT_FOUND,
    STATUS_ILLEGAL_INSTRUCTION, STATUS_INVALID_IMAGE_FORMAT,
};
use windows_sys::Win32::System::Threading::{CREATE_NEW_PROCESS_GROUP, CREATE_SUSPENDED};

use super::command::command;
use super::job::{Job, resume};
use super::pipes::Pipes;
use crate::{Activity, Exit, Launch, Shell, Signal, Stream};

/// The shell that reads a [`Launch::Script`].
pub const SHELL: Shell = Shell::Cmd;

/// `cmd`'s status for a program that it cannot find, and the system's for one that cannot run here.
const COULD_NOT_RUN: [i32; 5] = [
    9009,
    STATUS_DLL_NOT_FOUND,
    STATUS_ENTRYPOINT_NOT_FOUND,
    STATUS_ILLEGAL_INSTRUCTION,
    STATUS_INVALID_IMAGE_FORMAT,
];

/// How long the pipes of a job that was killed may stay open, which they do only if it has passed
/// them to a process outside. A judgement.
const LAST_WORDS: Duration = Duration::from_secs(2);

/// A process and its descendants, which end when this is dropped or this process ends.
pub struct Child {
    process: process::Child,
    job: Job,
    pipes: Pipes,
    ignores_status: bool,
    exit: Option<Exit>,
}

impl Child {
    /// One that waits to be [let go](Self::let_go). A `folder` is its working folder, and the first
    /// place where it looks for programs. The error is `InvalidInput` if a program's own words are
    /// at fault.
    pub fn start(launch: &Launch, folder: Option<&Path>) -> io::Result<Self> {
        let (pipes, streams) =
            Pipes::new(matches!(launch, Launch::Script { has_input: true, .. }))?;
        let job = Job::new()?;
        // Ctrl-C does not reach a new group, so the worker alone decides what it ends.
        let process = command(launch, folder, streams)?
            .creation_flags(CREATE_SUSPENDED | CREATE_NEW_PROCESS_GROUP)
            .spawn()?;
        let ignores_status = matches!(launch, Launch::Program(program) if program.ignores_status);
        let child = Self { process, job, pipes, ignores_status, exit: None };
        child.job.admit(&child.process).map(|()| child)
    }

    /// Lets it run.
    pub fn let_go(&mut self) -> io::Result<()> {
        resume(&self.process)
    }

    /// Queues some texts for its standard input.
    pub fn send(&mut self, texts: &[&str]) {
        self.pipes.send(texts.concat());
    }

    /// Whether it may have read any of what it was sent. Windows cannot tell that it has not.
    pub fn has_read(&self) -> bool {
        true
    }

    /// Whether its standard output is open.
    pub fn has_output(&self) -> bool {
        self.pipes.open.contains(&Stream::Output)
    }

    /// Whether there is any pipe to [serve](Self::serve).
    pub fn has_pipes(&self) -> bool {
        !self.pipes.open.is_empty()
    }

    /// Waits at most `patience` for it to write, and gives that to `take`. It returns whether there
    /// was anything.
    pub fn serve(&mut self, patience: Duration, take: impl FnMut(Stream, &[u8])) -> bool {
        self.pipes.serve(patience, take)
    }

    /// How it ended, if it has.
    pub fn exit(&mut self) -> Option<Exit> {
        self.exit = self.exit.or_else(|| {
            let status = self.process.try_wait().ok()??;
            let code = status.code().unwrap_or_default();
            Some(Exit {
                status: if self.ignores_status { ExitStatus::default() } else { status },
                processor: self.job.processor_time(),
                signal: (code == STATUS_CONTROL_C_EXIT).then_some(Signal::Terminate),
                could_not_run: COULD_NOT_RUN.contains(&code),
            })
        });
        self.exit
    }

    /// Whether it has failed, though a descendant may still hold its pipes.
    pub fn has_crashed(&mut self) -> bool {
        self.exit().is_some_and(|exit| !exit.status.success())
    }

    /// Whether it or a descendant is known to have a handler for SIGTERM, which Windows lacks.
    pub fn catches_sigterm(&self) -> bool {
        false
    }

    /// What it and its descendants are doing, of which only their processor time is known.
    pub fn activity(&self) -> Activity {
        let ticks = (self.job.processor_time().as_millis() / 10) as u64;
        Activity { ticks, ..Activity::default() }
    }

    /// Ends it and all that it has started, and gives what is left in its pipes to `take`.
    pub fn finish(&mut self, mut take: impl FnMut(Stream, &[u8])) {
        self.job.kill();
        let began = Instant::now();
        while self.has_pipes()
            && let Some(left) = LAST_WORDS.checked_sub(began.elapsed())
        {
            self.serve(left, &mut take);
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.job.kill();
        // It may not have got into the job. Until it has gone, its folder cannot be removed.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
