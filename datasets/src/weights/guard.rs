//! The `'` that keeps a cell of CSV as it is, in a spreadsheet and on its way back.

use super::numbers::grouped_number;

/// What begins a row that is passed over.
pub(super) const COMMENTS: [&str; 3] = ["#", "//", "```"];

/// Whether a spreadsheet would take `text` for a formula.
pub fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@'])
}

fn needs_guard(text: &str) -> bool {
    is_formula(text) || COMMENTS.iter().any(|mark| text.trim_start().starts_with(mark))
}

/// A cell that a weights file reads as `text`. Text that no guard alone would keep, such as a
/// carriage return or `1,234`, follows it as a JSON string.
pub fn guarded(text: &str) -> String {
    let is_lost = |c: char| matches!(c, '\r' | '\u{1a}' | '\u{feff}' | '\u{fffd}');
    let could_be_unquoted = text.starts_with(' ') && text.contains('"');
    let has_marks = text.parse::<f64>().is_err()
        && ['.', ','].iter().any(|mark| grouped_number(text, *mark).is_some());
    if text.contains(is_lost) || has_marks || could_be_unquoted || unguarded(text) != text {
        let json = serde_json::Value::from(text).to_string();
        format!("'{}", json.replace('\u{feff}', r"\ufeff").replace('\u{fffd}', r"\ufffd"))
    } else if needs_guard(text) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

/// Whether a cell is text whatever it looks like.
pub(super) fn is_string(cell: &str) -> bool {
    cell.starts_with("'\"") && unguarded(cell) != cell
}

pub(super) fn unguarded(cell: &str) -> String {
    match cell.strip_prefix('\'') {
        Some(text) if needs_guard(text) => text.to_owned(),
        Some(json) => serde_json::from_str(json).unwrap_or_else(|_| cell.to_owned()),
        None => cell.to_owned(),
    }
}
