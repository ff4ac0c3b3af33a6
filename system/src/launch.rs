//! What a child process is to run.

use std::ffi::OsString;
use std::path::PathBuf;

/// The language of a system's commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shell {
    /// POSIX `sh`.
    Sh,
    /// Windows' `cmd`, with its extensions and without delayed expansion.
    Cmd,
}

/// One of a child's two outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// Standard output.
    Output,
    /// Standard error.
    Errors,
}

/// A way to start a child.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Launch {
    /// By the system's [`Shell`].
    Script {
        /// What the shell reads.
        text: String,
        /// What is added to its environment.
        variables: Vec<(String, OsString)>,
        /// Whether its standard input is a pipe, and not empty.
        has_input: bool,
    },
    /// With no shell. Only Windows does this, since `sh` can pass on any text and `cmd` cannot.
    Program(Program),
}

/// One of `cmd`'s simple commands, taken apart.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// Its path, or the name to look for. It must not be a batch file, which `cmd` would run.
    pub name: String,
    /// The rest of its command line, already quoted.
    pub arguments: String,
    /// In the order in which they take effect.
    pub redirections: Vec<Redirection>,
    /// Whether any exit status counts as 0.
    pub ignores_status: bool,
}

/// A change to one of a program's standard streams.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Redirection {
    /// `< FILE`.
    Read(PathBuf),
    /// `> FILE` or `2> FILE`.
    Write(Stream, PathBuf),
    /// `>> FILE` or `2>> FILE`.
    Append(Stream, PathBuf),
    /// This stream goes where the other does: `>&2` or `2>&1`.
    Merge(Stream),
}
