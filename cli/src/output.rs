//! Writing for people and for programs. `println!` is not used, since it panics on a closed pipe.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, anyhow};
pub(crate) use genitor_datasets::{count, plural, shell_word};
pub(crate) use genitor_results::text::duration;
use serde_json::Value;

use crate::events::Event;
use crate::failure::output_error;

/// Writes a result to standard output, and ends it with exactly one newline.
pub(crate) fn print(text: impl Display) -> Result<()> {
    let text = text.to_string();
    write(&format!("{}\n", text.strip_suffix('\n').unwrap_or(&text)))
}

/// Writes `text` to standard output as it is, and at once.
pub(crate) fn write(text: &(impl AsRef<[u8]> + ?Sized)) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_ref()).and_then(|()| out.flush()).map_err(output_error)
}

/// Writes a result to the file that a flag names. Like standard output, that may be a closed pipe.
pub(crate) fn save(path: &Path, text: &(impl AsRef<[u8]> + ?Sized)) -> Result<()> {
    genitor_datasets::save(path, text.as_ref()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => output_error(error),
        _ => anyhow!("cannot write {}: {error}", path.display()),
    })
}

pub(crate) fn print_json(value: &Value) -> Result<()> {
    print(format_args!("{value:#}"))
}

/// Writes a line of progress or advice to standard error.
pub(crate) fn note(text: impl Display) {
    Event::Note { text: text.to_string() }.tell();
}

pub(crate) fn warn(text: impl Display) {
    Event::Warning { text: text.to_string() }.tell();
}
