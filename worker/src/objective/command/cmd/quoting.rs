//! Writing text so that `cmd`, and then a program, read it as it is.
//!
//! A Windows program gets one line, which it splits into arguments by the rules in Microsoft's
//! "Parsing C command-line arguments". `cmd` reads that line first, by other rules: to it every `"`
//! opens or closes a quotation, even after a backslash.

use std::iter;

/// Whether a word has nothing that `cmd` acts on, however often it reads it. Letters beyond ASCII are
/// not among those, since Windows turns some into `"` for a program that asks for its code page.
pub(super) fn is_inert(word: &str) -> bool {
    word.chars().all(|c| c.is_ascii_alphanumeric() || r"-_./:,+@=\~".contains(c))
}

/// Whether `cmd` leaves a word alone in quotes. No escape works there, for `%name%`, for the `!name!`
/// that a pipe's stages may expand, or for the end of a line.
pub(super) fn is_quotable(word: &str) -> bool {
    !word.contains(|c: char| c.is_control() || "\"%!".contains(c))
}

/// What a program reads as the one argument `text`. `cmd` passes it on if the text [is_quotable].
pub(in super::super) fn argument(text: &str) -> String {
    if is_inert(text) && !text.is_empty() {
        return text.to_owned();
    }
    let (mut quoted, mut backslashes) = (String::from('"'), 0);
    for letter in text.chars() {
        // Backslashes are escapes only before a quote.
        if letter == '"' {
            quoted.extend(iter::repeat_n('\\', backslashes + 1));
        }
        backslashes = if letter == '\\' { backslashes + 1 } else { 0 };
        quoted.push(letter);
    }
    quoted.extend(iter::repeat_n('\\', backslashes).chain(['"']));
    quoted
}
