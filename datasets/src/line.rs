//! One numbered line, and the values on it.

use std::fmt::Display;

use crate::InputError;

pub(crate) const FENCE: &str = "```";
const COMMENT_MARKS: [&str; 3] = ["#", "//", FENCE];
/// What a spreadsheet puts in a cell whose formula has failed. That is bad data, and no comment.
const CELL_ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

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
        comment_start(self.text()) == Some(0)
    }

    /// The values before any comment, split at white space, commas and semicolons, without the
    /// quotes that a spreadsheet puts around them. A blank or comment line has none.
    pub fn fields(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.before_comment()
            .split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"'))
            .filter(|field| !field.is_empty())
    }

    /// An error on this line.
    pub fn error(&self, cause: impl Display) -> InputError {
        InputError::at_line(self.file, self.number, cause)
    }

    /// The line as written, up to any comment.
    pub fn before_comment(&self) -> &'a str {
        &self.raw[..comment_start(self.raw).unwrap_or(self.raw.len())]
    }
}

fn comment_start(text: &str) -> Option<usize> {
    let is_data = |&at: &usize| CELL_ERRORS.iter().any(|error| text[at..].starts_with(error));
    let first = |mark| text.match_indices(mark).map(|(at, _)| at).find(|at| !is_data(at));
    COMMENT_MARKS.into_iter().filter_map(first).min()
}
