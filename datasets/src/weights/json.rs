//! JSON with comments, and with errors that name the line.

use serde::de::DeserializeOwned;

use crate::wording::reworded;
use crate::{InputError, Text};

/// The text as a `T`.
pub(super) fn read<T: DeserializeOwned>(text: &Text) -> Result<T, InputError> {
    serde_json::from_str(&without_comments(text)?).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        InputError::at_line(text.name(), error.line().max(1), reworded(cause))
    })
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
