//! JSON with comments, and with errors that name the line.

use std::io::{self, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::ser::{Formatter, Serializer};

use crate::wording::reworded;
use crate::{InputError, Text};

/// The text as a `T`.
pub(crate) fn read<T: DeserializeOwned>(text: &Text) -> Result<T, InputError> {
    serde_json::from_str(&without_comments(text)?).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        InputError::at_line(text.name(), error.line().max(1), reworded(cause))
    })
}

/// Indented, with a line for each key and for each row of an array, and a newline at the end.
pub(super) fn write(value: &impl Serialize) -> String {
    let mut output = Serializer::with_formatter(Vec::new(), Rows::default());
    value.serialize(&mut output).expect("every key is a string");
    String::from_utf8(output.into_inner()).expect("JSON is UTF-8") + "\n"
}

#[derive(Default)]
struct Rows {
    /// How many objects and lists are open.
    objects: usize,
    lists: usize,
    /// Whether the innermost has anything in it, on a line of its own.
    has_lines: bool,
}

impl Rows {
    fn new_line<W: Write + ?Sized>(&self, output: &mut W) -> io::Result<()> {
        write!(output, "\n{:1$}", "", 2 * (self.objects + self.lists))
    }

    fn close<W: Write + ?Sized>(&mut self, output: &mut W, bracket: &[u8]) -> io::Result<()> {
        if std::mem::replace(&mut self.has_lines, true) {
            self.new_line(output)?;
        }
        output.write_all(bracket)
    }
}

impl Formatter for Rows {
    fn begin_object<W: Write + ?Sized>(&mut self, output: &mut W) -> io::Result<()> {
        (self.objects, self.has_lines) = (self.objects + 1, false);
        output.write_all(b"{")
    }

    fn begin_object_key<W: Write + ?Sized>(
        &mut self,
        output: &mut W,
        first: bool,
    ) -> io::Result<()> {
        self.has_lines = true;
        output.write_all(if first { b"" } else { b"," })?;
        self.new_line(output)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, output: &mut W) -> io::Result<()> {
        output.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, output: &mut W) -> io::Result<()> {
        self.objects -= 1;
        self.close(output, b"}")
    }

    fn begin_array<W: Write + ?Sized>(&mut self, output: &mut W) -> io::Result<()> {
        if self.lists > 0 {
            self.new_line(output)?;
        }
        (self.lists, self.has_lines) = (self.lists + 1, false);
        output.write_all(b"[")
    }

    fn end_array<W: Write + ?Sized>(&mut self, output: &mut W) -> io::Result<()> {
        self.lists -= 1;
        self.close(output, b"]")
    }
}

/// The text without its comments, with every line in its place.
fn without_comments(text: &Text) -> Result<String, InputError> {
    let mut lines = vec![""; text.exact_content()?.lines().count()];
    for line in text.lines().filter(|line| !line.is_comment()) {
        lines[line.number() - 1] = before_comment(line.text());
    }
    Ok(lines.join("\n"))
}

/// A line of JSON up to the first `#` or `//` that is not in a string.
fn before_comment(line: &str) -> &str {
    let (mut in_string, mut is_escaped) = (false, false);
    for (at, c) in line.char_indices() {
        if !in_string && (c == '#' || line[at..].starts_with("//")) {
            return &line[..at];
        }
        in_string ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
    }
    line
}
