//! A decoded file and its numbered lines.

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use crate::{InputError, LineReader};

pub(crate) const FENCE: &str = "```";
const COMMENT_MARKS: [&str; 3] = ["#", "//", FENCE];

/// A whole file, decoded, with every line ended by `\n`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text {
    name: String,
    content: String,
}

impl Text {
    /// Reads a file of at most `limit` bytes; `-` is standard input.
    pub fn read(path: &Path, limit: usize) -> Result<Self, InputError> {
        Self::collect(LineReader::open(path, limit)?)
    }

    /// Decodes bytes that errors will call `name`.
    pub fn decode(name: &str, bytes: impl AsRef<[u8]>) -> Result<Self, InputError> {
        Self::collect(LineReader::new(name, bytes.as_ref(), usize::MAX))
    }

    fn collect(mut reader: LineReader<'_>) -> Result<Self, InputError> {
        let mut content = String::new();
        while let Some(line) = reader.next_line()? {
            content.extend([line.raw, "\n"]);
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
        match self.lines().find(|line| !line.is_comment() && line.raw.contains('\u{fffd}')) {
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
        let numbered = self.content.lines().zip(1..);
        numbered
            .map(|(raw, n)| Line::new(&self.name, n, raw))
            .filter(|line| !line.text().is_empty())
    }

    /// An error on the last line that holds anything, for something missing from the file.
    pub fn error(&self, cause: impl Display) -> InputError {
        InputError::at_line(&self.name, self.lines().last().map_or(1, |line| line.number), cause)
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

/// One line of a file, which knows where it came from.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    file: &'a str,
    number: usize,
    raw: &'a str,
}

impl<'a> Line<'a> {
    pub(crate) fn new(file: &'a str, number: usize, raw: &'a str) -> Self {
        Self { file, number, raw }
    }

    /// Its place in the file, from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The line as written, for formats where a leading space means something.
    pub fn raw(&self) -> &'a str {
        self.raw
    }

    /// The line without surrounding white space.
    pub fn text(&self) -> &'a str {
        self.raw.trim()
    }

    /// Whether it starts with `#` or `//`, or is a fence that was copied from Markdown.
    pub fn is_comment(&self) -> bool {
        COMMENT_MARKS.iter().any(|mark| self.text().starts_with(mark))
    }

    /// The values before any comment, split at white space, commas and semicolons, without the
    /// quotes that a spreadsheet puts around them. A blank or comment line has none.
    pub fn fields(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.before_comment()
            .split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"'))
            .filter(|field| !field.is_empty())
    }

    /// Whether it has a spreadsheet's blank cell between two others, which [`fields`](Self::fields)
    /// passes over.
    pub fn has_blank_cell(&self) -> bool {
        let inner =
            self.before_comment().trim_matches(|c: char| c.is_whitespace() || ",;".contains(c));
        [",,", ";;"].iter().any(|gap| inner.contains(gap))
    }

    /// An error on this line.
    pub fn error(&self, cause: impl Display) -> InputError {
        InputError::at_line(self.file, self.number, cause)
    }

    fn before_comment(&self) -> &'a str {
        let end = COMMENT_MARKS.iter().filter_map(|mark| self.raw.find(mark)).min();
        &self.raw[..end.unwrap_or(self.raw.len())]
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
