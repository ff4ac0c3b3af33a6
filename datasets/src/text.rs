//! A decoded file and its numbered lines.

use std::collections::btree_map::{BTreeMap, Entry};
use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::{InputError, Line, LineReader};

/// Whether a file can be read only once: standard input, or a pipe such as `<(...)`.
pub fn is_stream(path: &Path) -> bool {
    path == Path::new("-") || path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir())
}

/// A whole file, decoded, with every line ended by `\n`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text {
    name: String,
    content: String,
}

impl Text {
    /// Reads a file of at most `limit` bytes; `-` is standard input. A [stream](is_stream) is read
    /// once, and gives the same text whenever it is named again.
    pub fn read(path: &Path, limit: usize) -> Result<Self, InputError> {
        static STREAMS: Mutex<BTreeMap<PathBuf, Text>> = Mutex::new(BTreeMap::new());
        let read = || Self::collect(LineReader::open(path, limit)?);
        if !is_stream(path) {
            return read();
        }
        let mut streams = STREAMS.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(match streams.entry(path.to_owned()) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => new.insert(read()?).clone(),
        })
    }

    /// Decodes bytes that errors will call `name`.
    pub fn decode(name: &str, bytes: impl AsRef<[u8]>) -> Result<Self, InputError> {
        Self::collect(LineReader::new(name, bytes.as_ref(), usize::MAX))
    }

    fn collect(mut reader: LineReader<'_>) -> Result<Self, InputError> {
        let mut content = String::new();
        while let Some(line) = reader.next_line()? {
            content.extend([line.raw(), "\n"]);
        }
        Ok(Self { name: reader.name().to_owned(), content })
    }

    /// What errors call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn content(&self) -> &str {
        &self.content
    }

    /// The decoded text, for formats with free-form strings, where a byte of an unknown encoding
    /// would otherwise pass unnoticed. Such bytes are still allowed in comment lines.
    pub fn exact_content(&self) -> Result<&str, InputError> {
        match self.lines().find(|line| !line.is_comment() && line.raw().contains('\u{fffd}')) {
            Some(line) => Err(line.error("this is neither UTF-8 nor UTF-16; save it as UTF-8")),
            None => Ok(&self.content),
        }
    }

    /// The same text with only the lines whose numbers are `kept`, and the others empty.
    pub(crate) fn keeping(&self, kept: Range<usize>) -> Self {
        let line = |(raw, number)| [if kept.contains(&number) { raw } else { "" }, "\n"];
        let content = self.content.lines().zip(1..).flat_map(line).collect();
        Self { name: self.name.clone(), content }
    }

    /// The lines that are not blank. Comments are included, since `#` is data in some formats.
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.all_lines().filter(|line| !line.text().is_empty())
    }

    /// Every line. In a grid, one of tabs or spaces may be a row of blank cells.
    pub fn all_lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.content.lines().zip(1..).map(|(raw, number)| Line::new(&self.name, number, raw))
    }

    /// An error on the last line that holds anything, for something missing from the file.
    pub fn error(&self, cause: impl Display) -> InputError {
        InputError::at_line(&self.name, self.lines().last().map_or(1, |line| line.number()), cause)
    }

    /// An error on the line that holds byte `offset` of the [content](Self::content).
    pub fn error_at_offset(&self, offset: usize, cause: impl Display) -> InputError {
        InputError::at_line(&self.name, self.line_at(offset), cause)
    }

    /// The number of the line that holds byte `offset`, or of the last one.
    pub(crate) fn line_at(&self, offset: usize) -> usize {
        let before = self.content.bytes().take(offset.min(self.content.len().saturating_sub(1)));
        1 + before.filter(|&byte| byte == b'\n').count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_keep_their_numbers_and_split_into_fields() {
        let text = Text::decode("f", "# title\n\n 2,1;\t\"1\" # why\n").unwrap();
        let lines: Vec<_> = text.lines().map(|l| (l.number(), l.fields().collect())).collect();
        assert_eq!(lines, [(1, vec![]), (3, vec!["2", "1", "1"])]);
        assert_eq!(text.error("too short").to_string(), "f:3: too short");
        assert_eq!(text.error_at_offset(9, "here").line(), Some(3));
    }

    #[test]
    fn a_legacy_encoding_is_tolerated_only_in_comments() {
        assert!(Text::decode("f", b"# caf\xe9\na = 1").unwrap().exact_content().is_ok());
        let text = Text::decode("f", b"a = 1\nb = 'caf\xe9'").unwrap();
        assert_eq!(text.exact_content().unwrap_err().line(), Some(2));
    }
}
