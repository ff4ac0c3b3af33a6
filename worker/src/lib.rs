//! The genitor worker: it dials a coordinator and plays its tasks on every core.
//!
//! A worker holds no state, and may start before its coordinator, outlive it or vanish at any time.
//! One `session` lasts as long as one connection. It turns each briefing into a `job`, and hands
//! leases to the `pool` of threads, which outlives it.

mod files;
mod job;
mod joining;
mod pool;
mod search;
mod session;

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use genitor_proto::{Access, Backoff, Hello, describe, is_transient};
use genitor_solvers::{Problem, catalogue, known_answer};

pub use self::joining::read_join_file;
use self::pool::Pool;
use self::session::{Ending, Session};

/// Why a worker has stopped without being asked to.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WorkerError {
    /// The coordinator said no, as it does to a wrong token or another protocol version.
    #[error("the coordinator at {url} refused this worker: {cause}")]
    #[non_exhaustive]
    Refused {
        /// The coordinator's address.
        url: String,
        /// What it said.
        cause: String,
    },
    /// The system would not start its threads.
    #[error("cannot start the worker's threads: {0}")]
    Threads(#[source] std::io::Error),
}

/// A problem that a worker can run, and its answer to the known-answer check.
#[derive(Clone, Copy)]
struct Offer {
    problem: &'static dyn Problem,
    known_answer: Option<u64>,
}

/// A worker, to be set up and then [run](Self::run).
pub struct Worker {
    access: Access,
    name: String,
    threads: usize,
    problems: Vec<&'static dyn Problem>,
    cache: Option<PathBuf>,
    idle_exit: Option<Duration>,
}

impl Worker {
    /// A worker for the built-in problems, with a thread for each core.
    #[doc(hidden)]
    pub fn with_access(access: Access) -> Self {
        let host = gethostname::gethostname();
        Self {
            access,
            name: format!("{:.100}-{}", host.to_string_lossy(), std::process::id()),
            threads: std::thread::available_parallelism().map_or(1, NonZeroUsize::get),
            problems: catalogue().to_vec(),
            cache: None,
            idle_exit: None,
        }
    }

    /// Sets the name that `genitor workers` shows.
    #[must_use]
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets how many tasks it plays at once.
    #[must_use]
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: threads.get(), ..self }
    }

    /// Keeps the jobs' files in this folder, so that they are fetched only once.
    #[must_use]
    pub fn cache(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache: Some(folder.into()), ..self }
    }

    /// Leaves after this long with no task, whether or not it has reached its coordinator.
    #[must_use]
    pub fn idle_exit(self, after: Duration) -> Self {
        Self { idle_exit: Some(after), ..self }
    }

    /// Works until `shutdown` completes, and then hands back its leases. A lost connection is
    /// dialled again without end.
    pub async fn run(self, shutdown: impl Future<Output = ()>) -> Result<(), WorkerError> {
        let offers = self.offers();
        let mut pool = Pool::new(self.threads).map_err(WorkerError::Threads)?;
        let mut shutdown = std::pin::pin!(shutdown);
        let (mut backoff, mut last_cause) = (Backoff::default(), None);
        let mut idle = Idle { since: Instant::now(), limit: self.idle_exit };
        let url = self.access.url();
        loop {
            let joined = tokio::select! {
                joined = Session::join(&self, &offers) => joined,
                () = &mut shutdown => return Ok(()),
            };
            let status = match joined {
                Ok(session) => {
                    tracing::info!(coordinator = url, threads = self.threads, "joined");
                    (backoff, last_cause) = (Backoff::default(), None);
                    match session.run(&mut pool, &mut idle, &mut shutdown).await {
                        Ending::Left => return Ok(()),
                        Ending::Lost(status) => status,
                    }
                }
                Err(status) if is_transient(&status) => status,
                Err(status) => {
                    return Err(WorkerError::Refused {
                        url: url.to_owned(),
                        cause: describe(&status),
                    });
                }
            };
            let cause = describe(&status);
            if last_cause.replace(cause.clone()).is_none_or(|last| last != cause) {
                tracing::warn!(coordinator = url, cause, "not connected; trying again");
            }
            tokio::select! {
                () = tokio::time::sleep(backoff.next_delay()) => if idle.is_over() { return Ok(()) },
                () = &mut shutdown => return Ok(()),
            }
        }
    }

    /// The problems that work on this machine.
    fn offers(&self) -> Vec<Offer> {
        let offer = |&problem: &&'static dyn Problem| match known_answer(problem) {
            Ok(answer) => Some(Offer { problem, known_answer: Some(answer) }),
            Err(error) => {
                tracing::warn!(problem = problem.name(), %error, "a problem cannot be offered");
                None
            }
        };
        self.problems.iter().filter_map(offer).collect()
    }

    fn hello(&self, offers: &[Offer]) -> Hello {
        let describe = |offer: &Offer| genitor_proto::Problem {
            name: offer.problem.name().to_owned(),
            known_answer: offer.known_answer,
            ..Default::default()
        };
        let threads = self.threads.try_into().unwrap_or(u32::MAX);
        Hello { name: self.name.clone(), threads, problems: offers.iter().map(describe).collect() }
    }
}

impl fmt::Debug for Worker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Worker")
            .field("name", &self.name)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

/// How long a worker has had nothing to do.
struct Idle {
    since: Instant,
    limit: Option<Duration>,
}

impl Idle {
    fn is_over(&self) -> bool {
        let is_over = self.limit.is_some_and(|limit| self.since.elapsed() >= limit);
        if is_over {
            tracing::info!("leaving, having had nothing to do");
        }
        is_over
    }
}
