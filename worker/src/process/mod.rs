//! Running a user's command, which can neither block the worker nor outlive it.
//!
//! The system's [`Child`] sees to that. A [`Process`] adds what a task needs to know of one: its
//! time, its last words, and whose fault its end is.

mod descriptors;
mod forking;
mod tail;

use std::io::ErrorKind;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use genitor_proto::Stopwatch;
use genitor_system::{Child, Exit, Launch, Signal, Stream};

use self::descriptors::Allowance;
pub use self::descriptors::raise_descriptor_limit;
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

/// Three pipes and a lock on its instance file; and the pipes' other ends, while it starts.
const DESCRIPTORS: u64 = 4;
const STARTING_DESCRIPTORS: u64 = 3;

/// What Linux's loader says where a library is too old, and `cmd` of a program that is not there.
/// Both then exit with 1.
const CANNOT_RUN: [&str; 2] =
    ["not found (required by ", "' is not recognized as an internal or external command"];

pub(crate) struct Process {
    pub(crate) child: Child,
    /// How it had ended when that was last asked.
    exit: Option<Exit>,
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
    /// A `folder` is its working folder, and the first place where it looks for programs.
    pub(crate) fn start(launch: &Launch, folder: Option<&Path>) -> Result<Self, Fault> {
        let (allowance, _starting) =
            (Allowance::of(DESCRIPTORS)?, Allowance::of(STARTING_DESCRIPTORS)?);
        let started = Child::start(launch, folder).and_then(|child| {
            let mut process = Self {
                child,
                exit: None,
                errors: Tail::default(),
                clock: Stopwatch::start(),
                catches_sigterm: false,
                next_search: Instant::now() + FIRST_SEARCH,
                heard: Instant::now(),
                _allowance: allowance,
            };
            process.child.let_go().map(|()| process)
        });
        started.map_err(|error| match (launch, error.kind()) {
            (Launch::Program(_), ErrorKind::InvalidInput) => Fault::Failed(error.to_string()),
            _ => Fault::of_system("start a program", &error),
        })
    }

    /// Starts its clock afresh, and forgets what it has said of earlier tasks.
    pub(crate) fn begin_task(&mut self) {
        self.errors = Tail::default();
        self.clock = Stopwatch::start();
        self.next_search = self.next_search.max(Instant::now() + FIRST_SEARCH);
    }

    /// Serves its pipes once, waiting at most `patience` for one to be ready, and gives what it has
    /// written to `take`.
    pub(crate) fn serve(&mut self, patience: Duration, take: impl FnMut(Stream, &[u8])) {
        let age = self.clock.read();
        let patience = if patience.is_zero() { patience } else { patience.min(self.search(age)) };
        if !self.child.has_pipes() {
            // It is about to end, or has closed its pipes. Its time is then known to a hundredth.
            thread::sleep((age / 100).min(patience));
        } else if self.child.serve(patience, noting(&mut self.errors, take)) {
            self.heard = Instant::now();
        }
    }

    /// How it ended, if it has.
    pub(crate) fn exit(&mut self) -> Option<Exit> {
        self.exit = self.child.exit();
        self.exit
    }

    /// The signal that had ended it before it was [finished](Self::finish), if any.
    pub(crate) fn fatal_signal(&self) -> Option<Signal> {
        self.exit?.signal
    }

    /// Whether it had ended as one does that is not there, or not for this system or processor.
    pub(crate) fn could_not_run(&self) -> bool {
        let errors = self.errors.text();
        self.exit.is_some_and(|exit| exit.could_not_run)
            || CANNOT_RUN.iter().any(|words| errors.contains(words))
    }

    /// Looks for a handler of SIGTERM if that is due, and returns the time until the next search.
    fn search(&mut self, age: Duration) -> Duration {
        let now = Instant::now();
        if !self.catches_sigterm && now >= self.next_search {
            self.catches_sigterm = self.child.catches_sigterm();
            self.next_search = now + (age / 4).max(now.elapsed().div_f64(SEARCH_SHARE));
        }
        if self.catches_sigterm { Duration::MAX } else { self.next_search - now }
    }

    /// Ends it and all that it has started, and gives what is left in its pipes to `take`.
    pub(crate) fn finish(&mut self, watch: &Watch, take: impl FnMut(Stream, &[u8])) {
        let began = Instant::now();
        let was_terminated = self.fatal_signal() == Some(Signal::Terminate);
        while was_terminated && !watch.is_cancelled() && began.elapsed() < SHUTDOWN_RACE {
            thread::sleep(POLL);
        }
        self.child.finish(noting(&mut self.errors, take));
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

/// `take`, which also keeps the end of standard error.
fn noting(errors: &mut Tail, mut take: impl FnMut(Stream, &[u8])) -> impl FnMut(Stream, &[u8]) {
    move |stream, bytes| {
        take(stream, bytes);
        if stream == Stream::Errors {
            errors.push(bytes);
        }
    }
}
