//! Rows in which every cell is a character.

use crate::problems::four_wide::board::{FULL_WIDTH, WELL};
use crate::tetromino::Piece;

pub(super) const EMPTY: [char; 2] = ['.', '_'];
pub(super) const SEPARATORS: [char; 7] = [' ', '\t', ',', ';', '"', '/', '|'];

/// Whether a character is a filled cell, if it is a cell.
pub(super) fn cell(c: char) -> Option<bool> {
    let is_filled = "#XxGg".contains(c) || Piece::from_letter(c).is_some();
    (is_filled || EMPTY.contains(&c)).then_some(is_filled)
}

/// The rows on a line, if it looks like rows: several in a run, or one with its cells set apart.
/// A mistyped row counts too, so that it is refused rather than passed over as a comment.
pub(super) fn rows_in(text: &str) -> Option<Vec<String>> {
    let looks_like_row = |word: &str| {
        let (length, cells) = (word.chars().count(), word.chars().filter_map(cell).count());
        let is_solid =
            word.chars().all(|c| "#Xx".contains(c)) && (2..=FULL_WIDTH).contains(&length);
        let is_mistyped = [WELL, FULL_WIDTH].contains(&length)
            && word.contains('#')
            && word.chars().all(|c| "#-0*".contains(c));
        is_solid || is_mistyped || (word.contains(EMPTY) && 4 * cells >= 3 * length)
    };
    // A row may have its cells set apart, but then all of them.
    if text.starts_with("# ")
        && text.split_whitespace().any(|word| word.len() > 1)
        && (text.contains(char::is_lowercase) || ![WELL, FULL_WIDTH].contains(&text.len()))
    {
        return None;
    }
    let words = text.split(SEPARATORS).filter(|word| !word.is_empty());
    let first = words.clone().next()?;
    if [WELL, FULL_WIDTH].contains(&first.chars().count()) && looks_like_row(first) {
        return Some(words.take_while(|&word| word != "#").map(str::to_owned).collect());
    }
    let row: String = words.collect();
    looks_like_row(&row).then(|| vec![row])
}
