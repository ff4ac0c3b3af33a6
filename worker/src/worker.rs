//! Setting a worker up, and keeping it connected.

use std::collections::BTreeMap;
use std::fmt;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use genitor_proto::{Access, Backoff, Feature, Hello, REVISION, describe, is_transient};
use genitor_solvers::find_problem;
use genitor_system::interrupt;

use crate::error::{WorkerError, setup};
use crate::files::Cache;
use crate::joining::read_join_file;
use crate::objective::{Command, Objective, Offer, Program};
use crate::offers::Offers;
use crate::pool::Pool;
use crate::process::raise_descriptor_limit;
use crate::session::{Ending, Idle, Session};

/// A worker, to be set up and then [run](Self::run). It offers the built-in problems, and has a
/// thread for each core unless told otherwise.
pub struct Worker {
    access: Access,
    name: String,
    threads: usize,
    objectives: BTreeMap<String, Offer>,
    cache: Option<PathBuf>,
    idle_exit: Option<Duration>,
    keeps_programs: bool,
    is_reserved: bool,
    runs_shipped: bool,
}

impl Worker {
    /// A worker for the coordinator that wrote this join file.
    pub fn join(file: impl AsRef<Path>) -> Result<Self, WorkerError> {
        read_join_file(file.as_ref()).map(Self::with_access).map_err(setup)
    }

    /// A worker for a coordinator on loopback, such as `http://127.0.0.1:50051`.
    pub fn connect(url: &str) -> Result<Self, WorkerError> {
        Access::new(url, None, None).map(Self::with_access).map_err(setup)
    }

    #[doc(hidden)]
    pub fn with_access(access: Access) -> Self {
        let host = gethostname::gethostname();
        Self {
            access,
            name: format!("{:.100}-{}", host.to_string_lossy(), std::process::id()),
            threads: std::thread::available_parallelism().map_or(1, NonZeroUsize::get),
            objectives: BTreeMap::new(),
            cache: None,
            idle_exit: None,
            keeps_programs: false,
            is_reserved: false,
            runs_shipped: false,
        }
    }

    /// Offers `objective` to the jobs that ask for `name`.
    #[must_use]
    pub fn objective(self, name: impl Into<String>, objective: impl Objective + 'static) -> Self {
        self.offer(name, Offer::Rust(Arc::new(objective)))
    }

    /// Offers a program as the objective `name`, as `genitor worker --objective` does. The command
    /// is run by `sh -c`, once for each thread that needs it.
    #[must_use]
    pub fn program(self, name: impl Into<String>, command: impl Into<String>) -> Self {
        self.offer(name, Offer::Program(Arc::new(Program::new(command.into(), false))))
    }

    #[doc(hidden)]
    #[must_use]
    pub fn command(self, name: impl Into<String>, command: Command) -> Self {
        self.offer(name, Offer::Command(Arc::new(command)))
    }

    fn offer(mut self, name: impl Into<String>, offer: Offer) -> Self {
        self.objectives.insert(name.into(), offer);
        self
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

    /// Keeps the jobs' files in this folder, so that they are fetched only once. Without one,
    /// only objectives' files are kept, in `genitor` under the user's cache folder.
    #[must_use]
    pub fn cache(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache: Some(folder.into()), ..self }
    }

    /// Leaves after this long with no task, whether or not it has reached its coordinator.
    #[must_use]
    pub fn idle_exit(self, after: Duration) -> Self {
        Self { idle_exit: Some(after), ..self }
    }

    /// Offers a program that keeps running between jobs, for a worker that serves one run of one
    /// command. If the program `is_temporary`, a failure does not say how to run it again.
    #[doc(hidden)]
    #[must_use]
    pub fn program_of_one_run(self, name: &str, command: &str, is_temporary: bool) -> Self {
        let program = Program::new(command.to_owned(), is_temporary);
        Self { keeps_programs: true, ..self.offer(name, Offer::Program(Arc::new(program))) }
    }

    /// Lets jobs bring their own programs, which gives its account to whoever may submit one.
    #[doc(hidden)]
    #[must_use]
    pub fn running_shipped(self) -> Self {
        Self { runs_shipped: true, ..self }
    }

    /// Names it, and keeps it from the jobs that are meant for a worker of another name.
    #[doc(hidden)]
    #[must_use]
    pub fn reserved(self, name: &str) -> Self {
        Self { is_reserved: true, ..self.name(name) }
    }

    /// Works until Ctrl-C or SIGTERM, and then hands back its leases. A lost connection is dialled
    /// again without end. This blocks, so it must not be called from asynchronous code.
    ///
    /// It raises the process's soft limit on open files.
    pub fn run(self) -> Result<(), WorkerError> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let work = async { self.run_until(interrupt().map_err(WorkerError::System)?).await };
        runtime.map_err(WorkerError::System)?.block_on(work)
    }

    #[doc(hidden)]
    pub async fn run_until(self, shutdown: impl Future<Output = ()>) -> Result<(), WorkerError> {
        raise_descriptor_limit();
        let mut offers = Offers::new(self.objectives.clone());
        offers.keeps_programs = self.keeps_programs;
        offers.runs_shipped = self.runs_shipped;
        offers.is_local = self.is_reserved;
        let hello = self.hello(&offers)?;
        let (mut pool, cache) = (Pool::new(self.threads), Arc::new(Cache::new(self.cache.clone())));
        let mut shutdown = std::pin::pin!(shutdown);
        let (mut backoff, mut last_cause) = (Backoff::default(), String::new());
        let (mut idle, url) = (Idle::new(self.idle_exit), self.access.url());
        loop {
            let joined = tokio::select! {
                joined = Session::join(&self.access, hello.clone(), &offers, Arc::clone(&cache)) => joined,
                () = &mut shutdown => return Ok(()),
            };
            let cause = match joined {
                Ok(session) => {
                    tracing::info!(coordinator = url, threads = self.threads, "joined");
                    (backoff, last_cause) = Default::default();
                    match session.run(&mut pool, &mut idle, &mut shutdown).await {
                        Ending::Left => return Ok(()),
                        Ending::Lost(status) => describe(&status),
                    }
                }
                Err(status) if is_transient(&status) => describe(&status),
                Err(status) => {
                    let refusal =
                        format!("refused by the coordinator at {url}: {}", describe(&status));
                    return Err(WorkerError::Refused(refusal));
                }
            };
            if cause != last_cause {
                tracing::warn!(coordinator = url, cause, "not connected; trying again");
                last_cause = cause;
            }
            tokio::select! {
                () = tokio::time::sleep(backoff.next_delay()) => if idle.is_over() { return Ok(()) },
                () = &mut shutdown => return Ok(()),
            }
        }
    }

    fn hello(&self, offers: &Offers) -> Result<Hello, WorkerError> {
        if let Some(name) = self.objectives.keys().find(|name| find_problem(name).is_ok()) {
            return Err(setup(format!(
                "`{name}` is a built-in problem; give the objective another name"
            )));
        }
        let threads = self.threads.try_into().unwrap_or(u32::MAX);
        let hello = Hello {
            revision: REVISION,
            understands: Feature::names(),
            reserved: self.is_reserved,
            runs_shipped: self.runs_shipped,
            name: self.name.clone(),
            threads,
            problems: offers.describe(),
        };
        hello.check().map_err(setup)?;
        Ok(hello)
    }
}

impl fmt::Debug for Worker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Worker");
        fields.field("name", &self.name).field("threads", &self.threads).finish_non_exhaustive()
    }
}
