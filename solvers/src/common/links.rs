//! Puzzles that arrive inside a web address.

use percent_encoding::percent_decode_str;

/// An address that was passed inside another is escaped again, so `@` may be `%40` or `%2540`.
const LAYERS: usize = 4;

/// The text with its `%XX` escapes undone.
pub(crate) fn unescaped(text: &str) -> String {
    let undo = |text: String, _| percent_decode_str(&text).decode_utf8_lossy().into_owned();
    (0..LAYERS).fold(text.to_owned(), undo)
}
