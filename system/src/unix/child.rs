//! A user's shell command, which can neither block this process nor outlive it.
//!
//! Each [`Child`] leads a `family` of its own, which is killed as a whole. Its pipes never block, so
//! one thread serves all three. It starts by waiting for one line, which it is sent once the
//! `guardian` knows of its group.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{self, Command, Stdio};
use std::sync::Mutex;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{ioctl_fionbio, ioctl_fionread};
use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};

use super::family::Family;
use super::limits::open_files;
use super::{activity, exit, guardian};
use crate::{Activity, Exit, Launch, OpenFiles, Shell, Stream};

/// The shell that reads a [`Launch::Script`].
pub const SHELL: Shell = Shell::Sh;

/// The most that is read from a pipe at once, and the most such reads that can empty one.
const READ_BYTES: usize = 64 << 10;
const LAST_READS: usize = 16;

/// A process and its descendants, which end when this is dropped or this process ends.
pub struct Child {
    /// A pipe is taken out of it when it closes.
    shell: process::Child,
    family: Family,
    exit: Option<Exit>,
    is_killed: bool,
    unsent: VecDeque<u8>,
    /// How much has gone into its input since the line that started it.
    sent: u64,
}

impl Child {
    /// One that waits to be [let go](Self::let_go). A `folder` is its working folder, and the first
    /// place where it looks for programs.
    pub fn start(launch: &Launch, folder: Option<&Path>) -> io::Result<Self> {
        let Launch::Script { text, variables, has_input } = launch else {
            return Err(io::Error::new(ErrorKind::Unsupported, "it is meant for Windows"));
        };
        let path = if folder.is_some() { "PATH=$PWD:$PATH; " } else { "" };
        // Some programs cannot use a descriptor above 1,023, and others close every possible one
        // when they start.
        let OpenFiles { inherited, raised } = open_files();
        let limit = (inherited < raised).then(|| format!("ulimit -S -n {inherited}; "));
        let input = if *has_input { "" } else { "exec </dev/null; " };
        let script = format!("read -r _ || exit; {path}{}{input}{text}", limit.unwrap_or_default());
        let mut shell = Command::new("sh");
        folder.map(|folder| shell.current_dir(folder));
        shell.args(["-c", &script]).envs(variables.iter().cloned()).process_group(0);
        let shell =
            spawn(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))?;
        let child = Self {
            family: Family::of(Pid::from_child(&shell)),
            shell,
            exit: None,
            is_killed: false,
            unsent: VecDeque::new(),
            sent: 0,
        };
        guardian::guard(child.shell.id())?;
        child.pipes(true).try_for_each(|(pipe, _)| ioctl_fionbio(pipe, true))?;
        Ok(child)
    }

    /// Lets it run.
    pub fn let_go(&mut self) -> io::Result<()> {
        // A shell that cannot parse its script has gone already, and says why.
        let _ = self.shell.stdin.as_mut().map(|input| input.write(b"\n"));
        Ok(())
    }

    /// The pipes that are open, and what to wait for on each.
    fn pipes(&self, with_input: bool) -> impl Iterator<Item = (BorrowedFd<'_>, PollFlags)> {
        let process::Child { stdin, stdout, stderr, .. } = &self.shell;
        let input =
            stdin.as_ref().filter(|_| with_input).map(|pipe| (pipe.as_fd(), PollFlags::OUT));
        let outputs = stdout.iter().map(AsFd::as_fd).chain(stderr.iter().map(AsFd::as_fd));
        outputs.map(|pipe| (pipe, PollFlags::IN)).chain(input)
    }

    /// Queues some texts for its standard input.
    pub fn send(&mut self, texts: &[&str]) {
        texts.iter().for_each(|text| self.unsent.extend(text.as_bytes()));
        self.write();
    }

    fn write(&mut self) {
        let Some(input) = self.shell.stdin.as_mut().filter(|_| !self.unsent.is_empty()) else {
            return;
        };
        match input.write(self.unsent.as_slices().0) {
            Ok(length) => {
                self.unsent.drain(..length);
                self.sent += length as u64;
            }
            Err(error) if is_passing(&error) => {}
            Err(_) => self.shell.stdin = None,
        }
    }

    /// Whether it has read any of what it was sent. Only Linux can tell that it has not.
    pub fn has_read(&self) -> bool {
        let unread = self.shell.stdin.as_ref().and_then(|input| ioctl_fionread(input).ok());
        unread.is_none_or(|unread| unread < self.sent)
    }

    /// Whether its standard output is open.
    pub fn has_output(&self) -> bool {
        self.shell.stdout.is_some()
    }

    /// Whether there is any pipe to [serve](Self::serve).
    pub fn has_pipes(&self) -> bool {
        self.pipes(!self.unsent.is_empty()).next().is_some()
    }

    /// Serves its pipes once, waiting at most `patience` for one to be ready, and gives what it has
    /// written to `take`. It returns whether there was anything.
    pub fn serve(&mut self, patience: Duration, mut take: impl FnMut(Stream, &[u8])) -> bool {
        let pipes = self.pipes(!self.unsent.is_empty());
        let mut pipes: Vec<_> =
            pipes.map(|(pipe, event)| PollFd::from_borrowed_fd(pipe, event)).collect();
        if poll(&mut pipes, Timespec::try_from(patience).ok().as_ref()) == Ok(0) {
            return false;
        }
        self.write();
        let mut buffer = [0; READ_BYTES];
        let output = read(&mut self.shell.stdout, &mut buffer);
        take(Stream::Output, &buffer[..output]);
        let errors = read(&mut self.shell.stderr, &mut buffer);
        take(Stream::Errors, &buffer[..errors]);
        output + errors > 0
    }

    /// How it ended, if it has.
    pub fn exit(&mut self) -> Option<Exit> {
        self.exit = self.exit.or_else(|| exit::reap(self.shell.id()));
        self.exit
    }

    /// Whether it has failed, though a descendant may still hold its pipes.
    pub fn has_crashed(&mut self) -> bool {
        // It is not reaped, so that the number of its group stays its own.
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let ended = waitid(WaitId::Pid(Pid::from_child(&self.shell)), options);
        ended.is_ok_and(|status| status.is_some_and(|status| status.exit_status() != Some(0)))
    }

    /// Whether it or a descendant has a handler for SIGTERM. Only Linux can tell that one has.
    pub fn catches_sigterm(&self) -> bool {
        self.family.catches_sigterm()
    }

    /// What it and its descendants are doing. Only Linux can tell.
    pub fn activity(&self) -> Activity {
        activity::of(&self.family)
    }

    /// Ends it and all that it has started, and gives what is left in its pipes to `take`.
    pub fn finish(&mut self, mut take: impl FnMut(Stream, &[u8])) {
        self.kill();
        self.shell.stdin = None;
        // A process that could not be killed may write for ever.
        for _ in 0..LAST_READS {
            if !(self.has_pipes() && self.serve(Duration::ZERO, &mut take)) {
                break;
            }
        }
    }

    /// This happens once, since the number of a group that has gone may become another's.
    fn kill(&mut self) {
        if !std::mem::replace(&mut self.is_killed, true) {
            self.family.kill();
            guardian::release(self.shell.id());
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.kill();
        if self.exit.is_none() {
            let _ = self.shell.kill();
            let _ = self.shell.wait();
        }
    }
}

/// macOS cannot make a pipe and mark it close-on-exec in one step. A program that started in between
/// would hold another's pipe open, or the guardian's, so there they start one at a time.
pub(super) fn spawn(command: &mut Command) -> io::Result<process::Child> {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = (!cfg!(target_os = "linux")).then(|| TURN.lock());
    command.spawn()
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
