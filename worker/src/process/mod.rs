//! Running a user's shell command, which can neither block the worker nor outlive it.
//!
//! Each [`Process`] leads a `family` of its own, which is killed as a whole. Its pipes never
//! block, so the thread that plays its task serves all three and no other thread is needed. It
//! starts by waiting for one line, which it is sent once the `guardian` knows of its group.

mod descriptors;
mod exit;
mod family;
mod forking;
mod guardian;
mod tail;

use std::collections::VecDeque;
use std::ffi::OsString;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use genitor_proto::Stopwatch;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{ioctl_fionbio, ioctl_fionread};
use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};

pub use self::descriptors::raise_descriptor_limit;
use self::descriptors::{Allowance, inherited_limit};
pub(crate) use self::exit::Exit;
pub(crate) use self::family::Family;
pub(crate) use self::tail::Tail;
use crate::fault::Fault;
use crate::watch::Watch;

/// How often a waiting thread checks whether its task is still wanted.
pub(crate) const POLL: Duration = Duration::from_millis(50);

/// Slurm and systemd send SIGTERM to a worker and its programs at once. A program that ends so has
/// not failed if the worker hands its task back within this time, which its descendants get too.
const SHUTDOWN_RACE: Duration = Duration::from_secs(1);

/// A task is first searched for a handler of SIGTERM at this age. Later searches grow rarer, and take
/// at most this share of the time. Judgements.
const FIRST_SEARCH: Duration = Duration::from_millis(3);
const SEARCH_SHARE: f64 = 0.01;

/// The most that is read from a pipe at once, and the most such reads that can empty one.
const READ_BYTES: usize = 64 << 10;
const LAST_READS: usize = 16;

/// Three pipes and a lock on its instance file; and the pipes' other ends, while it starts.
const DESCRIPTORS: u64 = 4;
const STARTING_DESCRIPTORS: u64 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stream {
    Output,
    Errors,
}

pub(crate) struct Process {
    /// A pipe is taken out of it when it closes.
    child: Child,
    pub(crate) family: Family,
    exit: Option<Exit>,
    is_killed: bool,
    unsent: VecDeque<u8>,
    /// How much has gone into its input since the line that started it.
    sent: u64,
    pub(crate) errors: Tail,
    /// The time of its present task.
    pub(crate) clock: Stopwatch,
    /// Whether it, or a descendant, has been seen to have a handler for SIGTERM.
    pub(crate) catches_sigterm: bool,
    next_search: Instant,
    /// When it last wrote anything.
    pub(crate) heard: Instant,
    _allowance: Allowance,
}

impl Process {
    /// Runs `script` by `sh -c`, with some more variables in its environment. A `folder` is its
    /// working folder, and the first place where it looks for programs.
    pub(crate) fn start(
        script: &str,
        variables: &[(String, OsString)],
        folder: Option<&Path>,
    ) -> Result<Self, Fault> {
        let (allowance, _starting) =
            (Allowance::of(DESCRIPTORS)?, Allowance::of(STARTING_DESCRIPTORS)?);
        let limit = inherited_limit().map(|limit| format!("ulimit -S -n {limit}; "));
        let path = if folder.is_some() { "PATH=$PWD:$PATH; " } else { "" };
        let script = format!("read -r _ || exit; {path}{}{script}", limit.unwrap_or_default());
        let mut shell = Command::new("sh");
        folder.map(|folder| shell.current_dir(folder));
        shell.args(["-c", &script]).envs(variables.iter().cloned()).process_group(0);
        shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let started = shell.spawn().and_then(|child| {
            let mut process = Self {
                family: Family::of(Pid::from_child(&child)),
                child,
                exit: None,
                is_killed: false,
                unsent: VecDeque::new(),
                sent: 0,
                errors: Tail::default(),
                clock: Stopwatch::start(),
                catches_sigterm: false,
                next_search: Instant::now(),
                heard: Instant::now(),
                _allowance: allowance,
            };
            process.let_go().map(|()| process)
        });
        started.map_err(|error| Fault::of_system("start a program", &error))
    }

    fn let_go(&mut self) -> io::Result<()> {
        guardian::guard(self.child.id())?;
        self.pipes(true).try_for_each(|(pipe, _)| ioctl_fionbio(pipe, true))?;
        self.begin_task();
        // A shell that cannot parse its script has gone already, and says why.
        let _ = self.child.stdin.as_mut().map(|input| input.write(b"\n"));
        Ok(())
    }

    /// Starts its clock afresh, and forgets what it has said of earlier tasks.
    pub(crate) fn begin_task(&mut self) {
        self.errors = Tail::default();
        self.clock = Stopwatch::start();
        self.next_search = self.next_search.max(Instant::now() + FIRST_SEARCH);
    }

    /// The pipes that are open, and what to wait for on each.
    fn pipes(&self, with_input: bool) -> impl Iterator<Item = (BorrowedFd<'_>, PollFlags)> {
        let Child { stdin, stdout, stderr, .. } = &self.child;
        let input =
            stdin.as_ref().filter(|_| with_input).map(|pipe| (pipe.as_fd(), PollFlags::OUT));
        let outputs = stdout.iter().map(AsFd::as_fd).chain(stderr.iter().map(AsFd::as_fd));
        outputs.map(|pipe| (pipe, PollFlags::IN)).chain(input)
    }

    /// Queues `text` for its standard input.
    pub(crate) fn send(&mut self, texts: &[&str]) {
        texts.iter().for_each(|text| self.unsent.extend(text.as_bytes()));
        self.write();
    }

    fn write(&mut self) {
        let Some(input) = self.child.stdin.as_mut().filter(|_| !self.unsent.is_empty()) else {
            return;
        };
        match input.write(self.unsent.as_slices().0) {
            Ok(length) => {
                self.unsent.drain(..length);
                self.sent += length as u64;
            }
            Err(error) if is_passing(&error) => {}
            Err(_) => self.child.stdin = None,
        }
    }

    /// Whether it has read any of what it was sent. Only Linux can tell that it has not.
    pub(crate) fn has_read(&self) -> bool {
        let unread = self.child.stdin.as_ref().and_then(|input| ioctl_fionread(input).ok());
        unread.is_none_or(|unread| unread < self.sent)
    }

    pub(crate) fn has_output(&self) -> bool {
        self.child.stdout.is_some()
    }

    /// Serves its pipes once, waiting at most `patience` for one to be ready, and gives what it has
    /// written to `take`. It returns whether there was anything.
    pub(crate) fn serve(
        &mut self,
        patience: Duration,
        mut take: impl FnMut(Stream, &[u8]),
    ) -> bool {
        let age = self.clock.read();
        let patience = if patience.is_zero() { patience } else { patience.min(self.search(age)) };
        let pipes = self.pipes(!self.unsent.is_empty());
        let mut pipes: Vec<_> =
            pipes.map(|(pipe, event)| PollFd::from_borrowed_fd(pipe, event)).collect();
        if pipes.is_empty() {
            // It is about to end, or has closed its pipes. Its time is then known to a hundredth.
            thread::sleep((age / 100).min(patience));
            return false;
        }
        if poll(&mut pipes, Timespec::try_from(patience).ok().as_ref()) == Ok(0) {
            return false;
        }
        self.write();
        let mut buffer = [0; READ_BYTES];
        let output = read(&mut self.child.stdout, &mut buffer);
        take(Stream::Output, &buffer[..output]);
        let errors = read(&mut self.child.stderr, &mut buffer);
        take(Stream::Errors, &buffer[..errors]);
        self.errors.push(&buffer[..errors]);
        let has_written = output + errors > 0;
        if has_written {
            self.heard = Instant::now();
        }
        has_written
    }

    /// How it ended, if it has.
    pub(crate) fn exit(&mut self) -> Option<Exit> {
        self.exit = self.exit.or_else(|| Exit::of(self.child.id()));
        self.exit
    }

    /// Whether it has failed, though a descendant may still hold its pipes.
    pub(crate) fn has_crashed(&self) -> bool {
        // It is not reaped, so that the number of its group stays its own.
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let ended = waitid(WaitId::Pid(Pid::from_child(&self.child)), options);
        ended.is_ok_and(|status| status.is_some_and(|status| status.exit_status() != Some(0)))
    }

    /// The signal that had ended it before it was [finished](Self::finish), if any.
    pub(crate) fn fatal_signal(&self) -> Option<i32> {
        self.exit?.signal()
    }

    /// Whether it had ended as one does that is not there, or not for this system or processor.
    pub(crate) fn could_not_run(&self) -> bool {
        // The dynamic loader exits with 1 where a library is too old.
        self.exit.is_some_and(|exit| matches!(exit.status.code(), Some(126 | 127)))
            || self.fatal_signal() == Some(libc::SIGILL)
            || self.errors.text().contains("not found (required by ")
    }

    /// Looks for a handler of SIGTERM if that is due, and returns the time until the next search.
    fn search(&mut self, age: Duration) -> Duration {
        let now = Instant::now();
        if !self.catches_sigterm && now >= self.next_search {
            self.catches_sigterm = self.family.catches_sigterm();
            self.next_search = now + (age / 4).max(now.elapsed().div_f64(SEARCH_SHARE));
        }
        if self.catches_sigterm { Duration::MAX } else { self.next_search - now }
    }

    /// Ends it and all that it has started, and gives what is left in its pipes to `take`.
    pub(crate) fn finish(&mut self, watch: &Watch, mut take: impl FnMut(Stream, &[u8])) {
        let (began, was_terminated) = (Instant::now(), self.fatal_signal() == Some(libc::SIGTERM));
        while was_terminated && !watch.is_cancelled() && began.elapsed() < SHUTDOWN_RACE {
            thread::sleep(POLL);
        }
        self.kill();
        self.child.stdin = None;
        // A process that could not be killed may write for ever.
        for _ in 0..LAST_READS {
            if !self.serve(Duration::ZERO, &mut take) {
                break;
            }
        }
    }

    /// This happens once, since the number of a group that has gone may become another's.
    fn kill(&mut self) {
        if !std::mem::replace(&mut self.is_killed, true) {
            self.family.kill();
            guardian::release(self.child.id());
        }
    }

    /// Whether it has said that it cannot fork.
    pub(crate) fn cannot_fork(&self) -> bool {
        forking::complaint(&self.errors.text()).is_some()
    }

    /// The worker's own fault, if it has said so and is right.
    pub(crate) fn shortage(&self) -> Option<Fault> {
        let errors = self.errors.text();
        let line = forking::complaint(&errors).filter(|_| forking::is_short())?;
        Some(Fault::Shortage(format!("it can start no more processes ({line})")))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if self.exit.is_none() {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}

/// How much was read. A pipe that has closed is dropped.
fn read(pipe: &mut Option<impl Read>, buffer: &mut [u8]) -> usize {
    match pipe.as_mut().map(|pipe| pipe.read(buffer)) {
        Some(Ok(length @ 1..)) => return length,
        Some(Err(error)) if is_passing(&error) => {}
        _ => *pipe = None,
    }
    0
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
