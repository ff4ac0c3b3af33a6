//! One running copy of a user's program, which cannot outlive the worker.
//!
//! The program runs in a process group of its own, beside a guardian: a shell that waits for its
//! input to close and then kills the group. Only the worker holds that pipe, so the program and
//! all that it has started end when the worker lets go, even if the worker is killed outright.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{self, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// A longer line is cut, and so cannot be an answer.
const LINE_BYTES: u64 = 64 << 10;
/// How much of the end of its standard error is kept.
const STDERR_BYTES: usize = 2000;
/// How long a program that has closed its output has to exit, and its last words to arrive.
const LAST_WORDS: Duration = Duration::from_millis(250);

/// Each pipe has a thread, since a program may block any of them.
pub(super) struct Child {
    /// How many tasks it has been sent.
    pub(super) asked: u64,
    process: process::Child,
    guardian: Guardian,
    requests: Sender<String>,
    lines: Receiver<String>,
    stderr: Arc<Mutex<VecDeque<u8>>>,
    stderr_reader: JoinHandle<()>,
}

struct Guardian(process::Child);

impl Drop for Guardian {
    fn drop(&mut self) {
        // Waiting closes its input first.
        let _ = self.0.wait();
    }
}

impl Child {
    /// Starts `command` with `sh -c`.
    pub(super) fn start(command: &str) -> io::Result<Self> {
        let shell = |script: &str, group: u32| {
            let mut shell = Command::new("sh");
            shell.args(["-c", script]).process_group(group.cast_signed()).stdin(Stdio::piped());
            shell
        };
        let guardian = Guardian(
            shell("read -r _; kill -s KILL 0", 0)
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()?,
        );
        let mut process = shell(command, guardian.0.id())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let pipes = process.stdin.take().zip(process.stdout.take()).zip(process.stderr.take());
        let ((mut input, output), errors) =
            pipes.ok_or_else(|| io::Error::other("it has no pipes"))?;

        let (requests, to_write) = channel::<String>();
        thread::Builder::new()
            .spawn(move || to_write.iter().try_for_each(|line| input.write_all(line.as_bytes())))?;
        let (read, lines) = sync_channel(1);
        thread::Builder::new()
            .spawn(move || read_lines(output).try_for_each(|line| read.send(line)))?;
        let stderr = Arc::new(Mutex::new(VecDeque::new()));
        let tail = Arc::clone(&stderr);
        let stderr_reader = thread::Builder::new().spawn(move || keep_tail(errors, &tail))?;
        Ok(Self { asked: 0, process, guardian, requests, lines, stderr, stderr_reader })
    }

    /// If it has gone, [`receive`](Self::receive) says so.
    pub(super) fn send(&self, line: String) {
        let _ = self.requests.send(line);
    }

    /// Its next line that is not blank.
    pub(super) fn receive(&self, patience: Duration) -> Result<String, RecvTimeoutError> {
        self.lines.recv_timeout(patience)
    }

    /// How it ended, if it does so soon.
    pub(super) fn exit_status(&mut self) -> Option<ExitStatus> {
        within(LAST_WORDS, || self.process.try_wait().ok().flatten())
    }

    /// Ends it, and returns the end of what it wrote to standard error.
    pub(super) fn finish(mut self) -> String {
        self.kill();
        within(LAST_WORDS, || self.stderr_reader.is_finished().then_some(()));
        let mut tail = self.stderr.lock().unwrap_or_else(PoisonError::into_inner);
        String::from_utf8_lossy(tail.make_contiguous()).trim().to_owned()
    }

    fn kill(&mut self) {
        drop(self.guardian.0.stdin.take());
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.kill();
    }
}

/// What `poll` first finds, if it finds anything within `patience`.
pub(super) fn within<T>(patience: Duration, mut poll: impl FnMut() -> Option<T>) -> Option<T> {
    let began = Instant::now();
    loop {
        match poll() {
            None if began.elapsed() < patience => thread::sleep(Duration::from_millis(1)),
            found => return found,
        }
    }
}

fn read_lines(output: impl Read) -> impl Iterator<Item = String> {
    let mut output = BufReader::new(output);
    let next = move || {
        let mut line = Vec::new();
        output
            .by_ref()
            .take(LINE_BYTES)
            .read_until(b'\n', &mut line)
            .ok()
            .filter(|length| *length > 0)?;
        Some(String::from_utf8_lossy(&line).trim().trim_start_matches('\u{feff}').to_owned())
    };
    std::iter::from_fn(next).filter(|line| !line.is_empty())
}

fn keep_tail(mut errors: impl Read, tail: &Mutex<VecDeque<u8>>) {
    let mut buffer = [0; 4096];
    while let Ok(length @ 1..) = errors.read(&mut buffer) {
        let mut tail = tail.lock().unwrap_or_else(PoisonError::into_inner);
        tail.extend(&buffer[..length]);
        let excess = tail.len().saturating_sub(STDERR_BYTES);
        tail.drain(..excess);
    }
}
