//! A decoded file and its numbered lines.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{InputError, Line, LineReader};

/// The texts that are not to be read again, or were never files.
static KNOWN: Mutex<BTreeMap<PathBuf, Text>> = Mutex::new(BTreeMap::new());

/// No file's path holds a zero byte.
const NO_FOLDER: &str = "/\0";

fn known() -> MutexGuard<'static, BTreeMap<PathBuf, Text>> {
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether a file can be read only once: standard input, or a pipe such as `<(...)`.
pub fn is_stream(path: &Path) -> bool {
    path == Path::new("-") || path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir())
}

/// A file of at most `limit` bytes just as it is, unless it is UTF-16, which becomes UTF-8.
pub fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>, InputError> {
    let mut bytes = Vec::new();
    let source: io::Result<Box<dyn Read>> = match path == Path::new("-") {
        true => Ok(Box::new(io::stdin())),
        false => File::open(path).map(|file| Box::new(file) as _),
    };
    let length = source.and_then(|source| source.take(limit as u64 + 1).read_to_end(&mut bytes));
    if length.map_err(|error| InputError::in_file(path.display(), error))? > limit {
        return Err(InputError::in_file(
            path.display(),
            format!("the file is over the limit of {limit} bytes"),
        ));
    }
    let is_wide = bytes.contains(&0);
    Ok(if is_wide {
        Text::decode(&path.to_string_lossy(), bytes)?.content.into_bytes()
    } else {
        bytes
    })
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
        if let Some(text) = known().get(path) {
            return Ok(text.clone());
        }
        let text = Self::collect(LineReader::open(path, limit)?)?;
        if is_stream(path) {
            known().insert(path.to_owned(), text.clone());
        }
        Ok(text)
    }

    /// Lets it stand wherever a file does, and returns the path to [read](Self::read) it by. No
    /// file has that path.
    pub fn into_file(self) -> String {
        let path = format!("{NO_FOLDER}{}", self.name);
        known().insert(path.clone().into(), self);
        path
    }

    /// What to call the file at `path`, which may be from [`into_file`](Self::into_file).
    pub fn name_of(path: &str) -> &str {
        path.strip_prefix(NO_FOLDER).unwrap_or(path)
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

    /// The same text with each line cut at its comment.
    pub(crate) fn without_comments(&self) -> Self {
        let content = self.all_lines().flat_map(|line| [line.before_comment(), "\n"]).collect();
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
