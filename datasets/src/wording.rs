//! serde's messages, in the words of the file and not those of Rust.

use crate::unknown_name;

/// What serde and the parsers say, and what users are told.
const PHRASES: [(&str, &str); 13] = [
    ("expected value", "expected a finite number, or text in double quotes"),
    ("expected u32", "expected a whole number from 0 to 4294967295"),
    ("expected u64", "expected a whole number from 0 to 18446744073709551615"),
    ("expected f64", "expected a number"),
    ("expected path string", "expected a path in quotes"),
    ("expected a sequence", "expected a list in square brackets"),
    ("expected a map", "expected a table"),
    ("type: sequence", "type: list"),
    ("type: map", "type: table"),
    ("type: floating point", "type: number"),
    ("type: unit value", "type: null"),
    ("` as i128", "`"),
    ("` as u128", "`"),
];

/// The message without the names of Rust's types, and with the nearest key for an unknown one.
pub(crate) fn reworded(message: &str) -> String {
    with_suggestion(message).unwrap_or_else(|| {
        let plain = |text: String, (rust, plain): (&str, &str)| text.replace(rust, plain);
        let message = PHRASES.into_iter().fold(message.trim().to_owned(), plain);
        match message.rsplit_once("expected struct ") {
            Some((found, _)) => format!("{found}expected a table"),
            None => message,
        }
    })
}

/// Rewrites "unknown field `a`, expected one of `b`, `c`".
fn with_suggestion(message: &str) -> Option<String> {
    let (kind, rest) = message.strip_prefix("unknown ")?.split_once(" `")?;
    let (name, known) = rest.rsplit_once("`, expected ")?;
    let kind = if kind == "field" { "key" } else { "value" };
    Some(unknown_name(kind, name, known.split('`').skip(1).step_by(2)))
}
