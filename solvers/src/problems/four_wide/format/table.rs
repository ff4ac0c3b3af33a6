//! Rows that leave their empty cells blank: those of a table, or of a drawing with spaces.

use std::collections::BTreeMap;

use genitor_datasets::{InputError, Line, Text};

use super::rows::cell;
use crate::problems::four_wide::board::{FULL_WIDTH, WELL};
use crate::table::{BARS, Divider, Row, is_rule, unframe};
use crate::tetromino::Piece;

/// Such rows by their line's number, with `.` for each blank. If the field `is_marked`, writing out
/// its empty cells, then spaces and the blanks at the ends of a line are only padding.
pub(super) fn rows(text: &Text, is_marked: bool) -> Result<BTreeMap<usize, String>, InputError> {
    let mut rows: Vec<_> = text.all_lines().filter_map(cells_on).collect();
    let has_gap = |row: &Row<'_>| row.trimmed().contains(&"");
    rows.retain(|row| match row.divider {
        Divider::Frame | Divider::Bar => is_whole(row.cells.len()) || !is_marked,
        Divider::Comma if is_marked => has_gap(row),
        Divider::Tab if is_marked => has_gap(row) && is_whole(row.cells.len()),
        _ => !is_marked,
    });
    let is_comment = |row: &Row<'_>| row.line.text() == "#" && !is_whole(row.cells.len());
    let first = rows.iter().find(|row| !row.is_blank() && !is_comment(row));
    let first = first.or(rows.iter().find(|row| is_whole(row.cells.len())));
    let Some(width) = first.map(|row| row.cells.len()) else { return Ok(BTreeMap::new()) };
    rows.retain(|row| !row.is_blank() || row.cells.len() == width);
    // Blank rows above the field add nothing to it, and may stand above its title too.
    rows.drain(..rows.iter().position(|row| !row.is_blank()).unwrap_or(0));
    // A last line of letters that is no row is the queue.
    rows.pop_if(|row| {
        let is_piece = |text: &str| text.parse().ok().and_then(Piece::from_letter).is_some();
        let is_like_a_row = row.cells.len() == width && (row.has_bars() || row.cells.contains(&""));
        !row.is_blank() && row.filled().all(is_piece) && !is_like_a_row
    });
    if let Some(floor) = rows.last().filter(|row| row.is_blank() && !row.has_bars())
        && rows.iter().any(|row| !row.is_blank())
    {
        let cause = "a blank row under the field would lift it; remove it, or write . in its cells";
        return Err(floor.line.error(cause));
    }
    let glyph = |cell: &&str| cell.chars().next().unwrap_or('.');
    Ok(rows.iter().map(|row| (row.line.number(), row.cells.iter().map(glyph).collect())).collect())
}

fn is_whole(cells: usize) -> bool {
    [WELL, FULL_WIDTH].contains(&cells)
}

/// A line's cells, if it holds nothing else. Without dividers between them, each character is one.
fn cells_on(line: Line<'_>) -> Option<Row<'_>> {
    let text = line.raw().split("//").next().filter(|text| !text.is_empty() && !is_rule(text))?;
    let mut row = Row::new(line, text, &BARS);
    // Bars between the cells alone look like a frame when the first and last are blank.
    if !is_whole(row.cells.len()) {
        unframe(std::slice::from_mut(&mut row));
    }
    if row.divider == Divider::Comma && is_whole(row.cells.len() - 1) {
        row.cells.pop_if(|last| last.is_empty());
    } else if row.cells.len() == 1 {
        let inside = if row.has_bars() { text.trim().trim_matches(BARS) } else { text };
        row.cells = inside.split_inclusive(|_| true).map(str::trim).collect();
    }
    let holds_cells = row.filled().all(|text| text.parse().ok().and_then(cell).is_some());
    holds_cells.then_some(row)
}
