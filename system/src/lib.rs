//! What genitor needs of the operating system: programs and their descendants, files' privacy,
//! signals, limits and clocks.
//!
//! `unix` and `windows` are twins, each of which has every item that is listed below. No other crate
//! asks which system it is on, though the worker asks which [`Shell`] reads its commands. The other
//! modules are the types and the pure logic that the twins share.
//!
//! These items serve genitor's own crates, and may change in any release.

// Clippy still sees the items, so that it asks for their comments.
#![cfg_attr(not(clippy), doc(hidden))]

mod launch;
#[cfg(any(windows, test))]
mod names;
mod observations;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use self::launch::{Launch, Program, Redirection, Shell, Stream};
pub use self::observations::{Activity, Exit, Signal};
pub use self::twin::child::{Child, SHELL};
pub use self::twin::files::{
    PROGRAM_SUFFIXES, claim, file_number, hold, is_executable, is_the_kernels, legal_name, touch,
    user_cache,
};
pub use self::twin::limits::{
    OpenFiles, is_shortage, listen, open_files, processor_time, with_usual_stack,
};
pub use self::twin::privacy::{
    Heir, is_private_folder, make_private, make_private_folder, set_mode, user,
};
pub use self::twin::signals::{interrupt, survive_file_size_limit};
#[cfg(unix)]
use self::unix as twin;
#[cfg(windows)]
use self::windows as twin;
