//! From rows of pieces to a board.

use genitor_datasets::{InputError, Line};

use crate::problems::pipes::board::{Board, MAX_SIDE, Piece};
use crate::table::{self, Row};

/// Makes a board of the rows that were found in `lines`, if they form a rectangle.
pub(super) fn assemble(
    rows: Vec<(Line<'_>, Vec<Piece>)>,
    lines: &[Line<'_>],
) -> Result<Board, InputError> {
    let width = rows.first().ok_or_else(|| lines[0].error("the board has no pipes"))?.1.len();
    for (count, (line, row)) in rows.iter().enumerate() {
        if count >= MAX_SIDE || row.len() > MAX_SIDE {
            return Err(line.error(format!("a board has at most {MAX_SIDE} rows and columns")));
        } else if row.len() != width {
            let cause = format!("this row has {} cells, but the first has {width}", row.len());
            return Err(line.error(cause));
        }
    }
    Ok(Board::new(width, rows.into_iter().flat_map(|(_, row)| row).collect()))
}

/// The rows of a table that are the board's, whose blank cells are empty.
///
/// Blank rows, and blank columns at the sides, are a spreadsheet's padding only if there is no other
/// blank cell. A table of bars has no padding.
pub(super) fn without_padding(mut rows: Vec<Row<'_>>) -> Vec<Row<'_>> {
    table::drop_stray_rows(&mut rows);
    table::unframe(&mut rows);
    let filled = || rows.iter().filter(|row| !row.is_blank());
    let span = |row: &Row<'_>| (row.indent(), row.trimmed().len());
    let has_blanks = filled()
        .any(|row| row.trimmed().contains(&"") || Some(span(row)) != filled().next().map(span));
    if rows.iter().any(Row::has_bars) || has_blanks && table::width(&rows).is_some() {
        return rows;
    }
    filled().map(|row| Row { cells: row.trimmed().to_vec(), ..row.clone() }).collect()
}

/// The rows of a table less the rule under a Markdown heading, and that heading if it is blank.
/// `lines` are all of the table's, with its ruled ones.
pub(super) fn without_heading<'a>(mut rows: Vec<Row<'a>>, lines: &[Line<'a>]) -> Vec<Row<'a>> {
    let uses_dashes = rows.iter().any(|row| !row.is_dashes() && row.cells.contains(&"--"));
    let short_rule = rows.iter().take(2).position(Row::is_dashes).filter(|_| !uses_dashes);
    let mut rules = lines.iter().filter(|line| is_plain_rule(line)).map(Line::number);
    let rule = match short_rule {
        Some(place) => Some(rows.remove(place).line.number()),
        None => rules.next().filter(|_| rules.next().is_none()),
    };
    if rows.first().is_some_and(|row| row.is_blank() && rule == Some(row.line.number() + 1)) {
        rows.remove(0);
    }
    rows
}

/// Whether it is a ruled line in ASCII, which no drawing of pipes is.
pub(super) fn is_plain_rule(line: &Line<'_>) -> bool {
    line.text().is_ascii() && table::is_rule(line.text())
}
