//! The genitor worker: it dials a coordinator and plays its tasks on every core.
//!
//! Use this crate to train your own game from Rust. Implement [`Objective`], and run a [`Worker`]
//! that offers it:
//!
//! ```no_run
//! use genitor_worker::{Failure, Objective, Outcome, Task, Worker};
//!
//! struct Parabola;
//!
//! impl Objective for Parabola {
//!     fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure> {
//!         let x = task.weight("x")?;
//!         Ok(Outcome::new((x - 3.0) * (x - 3.0)))
//!     }
//! }
//!
//! Worker::join("worker.join")?.objective("parabola", Parabola).run()?;
//! # Ok::<(), genitor_worker::WorkerError>(())
//! ```
//!
//! The default feature `games` makes a worker offer genitor's built-in problems too. Without it,
//! they are not compiled.
//!
//! A worker holds no state, and may start before its coordinator, outlive it or vanish at any time.
//! Inside, one `session` lasts as long as one connection. It turns each briefing into a `job`, and
//! each lease into a `shift` for the `pool` of threads, which outlives it. A thread fetches its
//! task's `files`, and plays a built-in problem or an `objective`, which may be a `process`.

mod arrays;
mod error;
mod fault;
mod files;
mod genes;
mod job;
mod joining;
mod objective;
mod offers;
mod parallel;
mod pool;
mod process;
mod search;
mod session;
mod shift;
mod sync;
mod watch;
mod worker;

#[doc(inline)]
pub use genitor_solvers::{Failure, Outcome};

pub use self::error::WorkerError;
pub use self::files::default_cache;
pub use self::joining::read_join_file;
pub use self::objective::{Command, Objective, Task};
#[doc(hidden)]
pub use self::objective::{command_word, file_words, short_seed};
pub use self::parallel::in_parallel;
pub use self::process::raise_descriptor_limit;
pub use self::worker::Worker;
