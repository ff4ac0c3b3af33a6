//! From rows to a square board.
//!
//! A table that is square as it stands is the board, blank cells and all. Only one that is not may
//! lose anything: a heading, the spare lines of tall cells, or a spreadsheet's padding.

use std::ops::Range;

use genitor_datasets::{InputError, Line, Text};

use super::tiles::cell;
use crate::problems::game_2048::board::{Board, MAX_SIZE};
use crate::table::{Divider, Row, drop_stray_rows, unframe, width};

/// Rows whose cells are all valid, and the ruled lines among them.
#[derive(Default)]
pub(super) struct Rows<'a> {
    rows: Vec<Row<'a>>,
    /// The numbers of the ruled lines.
    rules: Vec<usize>,
    /// How many cells are not blank.
    filled: usize,
}

impl<'a> Rows<'a> {
    pub(super) fn push(&mut self, row: Row<'a>) {
        self.filled += row.filled().count();
        self.rows.push(row);
    }

    pub(super) fn rule(&mut self, line: &Line<'_>) {
        self.rules.push(line.number());
    }

    /// The cells in the first row that is not blank, once there is one.
    pub(super) fn width(&self) -> Option<usize> {
        self.rows.iter().find(|row| !row.is_blank()).map(|row| row.cells.len())
    }

    /// Whether they hold more than one number, which could be a title.
    pub(super) fn has_begun(&self) -> bool {
        self.filled > 1
    }

    pub(super) fn into_board(mut self, text: &Text) -> Result<Board, InputError> {
        if self.filled == 0 {
            return Err(text.error("there is no board: write its rows, with 0 for an empty cell"));
        }
        self.widen_to_blank_rows();
        drop_stray_rows(&mut self.rows);
        self.unframe();
        self.drop_heading();
        self.join_tall_cells();
        let mut rows = self.rows;
        if side(&rows).is_none() {
            drop_padding(&mut rows);
        }
        let size = side(&rows).ok_or_else(|| misshapen(text, &rows))?;
        if let Some(row) = spaced_out(text, &rows) {
            return Err(row.line.error("spaces here may hide empty cells; write 0 for each"));
        }
        let rank = |row: &Row<'_>, word| cell(word).map_err(|cause| row.line.error(cause));
        let ranks = rows.iter().flat_map(|row| row.cells.iter().map(|word| rank(row, word)));
        Ok(Board::new(size, &ranks.collect::<Result<Vec<_>, _>>()?))
    }

    /// Some programs end a row at its last tile, and write only the blank rows in full.
    fn widen_to_blank_rows(&mut self) {
        if marks_empty_cells(&self.rows) {
            return;
        }
        let blank = self.rows.iter().filter(|row| row.is_blank() && !row.has_bars());
        let widest = blank.map(|row| (row.cells.len(), row.divider)).max_by_key(|(size, _)| *size);
        let Some((size @ 3.., divider)) = widest else { return };
        for row in self.rows.iter_mut().filter(|row| row.divider == divider) {
            row.cells.resize(size.max(row.cells.len()), "");
        }
    }

    /// Bars between the cells alone look like a frame when the first and last columns are blank.
    fn unframe(&mut self) {
        let has_room = |row: &Row<'_>| row.line.raw().starts_with(' ');
        let is_ruled = !self.rules.is_empty() || self.rows.iter().any(Row::is_dashes);
        if side(&self.rows).is_none() || is_ruled || !self.rows.iter().all(has_room) {
            unframe(&mut self.rows);
        }
    }

    /// Which of the spaces between ruled lines a row is in.
    fn band(&self, row: &Row<'_>) -> usize {
        self.rules.partition_point(|&rule| rule < row.line.number())
    }

    /// Markdown wants a heading, which may be blank, and a rule, which may be as short as `|-|-|`.
    fn drop_heading(&mut self) {
        let size = self.rows[0].cells.len().max(2);
        let short_rule = self.rows.iter().take(2).position(Row::is_dashes);
        if let Some(place) = short_rule.filter(|_| self.rows.len() > size && self.rules.is_empty())
        {
            self.rules.push(self.rows.remove(place).line.number());
        }
        if self.rows.len() == size + 1
            && self.rows[0].is_blank()
            && self.band(&self.rows[0]) != self.band(&self.rows[1])
        {
            self.rows.remove(0);
        }
    }

    /// Cells that are drawn several lines tall have their number on one of them.
    fn join_tall_cells(&mut self) {
        let bands: Vec<_> = self.rows.chunk_by(|a, b| self.band(a) == self.band(b)).collect();
        if width(&self.rows) != Some(bands.len()) || bands.iter().any(|b| b.len() != bands[0].len())
        {
            return;
        }
        let join = |band: &&[Row<'a>]| {
            let only = |column: usize| {
                let mut filled = band.iter().map(|row| row.cells[column]).filter(|c| !c.is_empty());
                Some(filled.next().unwrap_or_default()).filter(|_| filled.next().is_none())
            };
            Some(Row {
                cells: (0..bands.len()).map(only).collect::<Option<_>>()?,
                ..band[0].clone()
            })
        };
        if let Some(rows) = bands.iter().map(join).collect() {
            self.rows = rows;
        }
    }
}

/// The side of the board, if the rows are square or are one row that holds a whole board.
fn side(rows: &[Row<'_>]) -> Option<usize> {
    match (rows.len(), width(rows)?) {
        (1, area @ (9 | 16 | 25)) => Some(area.isqrt()),
        (count, size) => (count == size && (2..=MAX_SIZE).contains(&size)).then_some(size),
    }
}

/// Whether an empty cell is written out anywhere, so that blank ones need not be cells.
fn marks_empty_cells(rows: &[Row<'_>]) -> bool {
    rows.iter().flat_map(Row::filled).any(|word| cell(word) == Ok(0))
}

fn drop_padding(rows: &mut Vec<Row<'_>>) {
    if rows.iter().any(|row| row.divider == Divider::Frame) {
        return;
    }
    let is_marked = marks_empty_cells(rows) && !rows.iter().any(Row::has_bars);
    // A spreadsheet pads a title as it does a row.
    if rows.len() > 1 && rows[0].filled().count() == 1 && rows[0].indent() == 0 {
        let is_title = rows[0].cells[0] == "2048" && rows.len() > rows[0].cells.len();
        if is_title || is_marked && marks_empty_cells(&rows[1..]) {
            rows.remove(0);
        }
    }
    // One divider may end each row, and a tab may indent it.
    let is_stray = |row: &Row<'_>| {
        let indent = usize::from(row.divider != Divider::Comma).min(row.indent());
        row.indent() == indent
            && row.cells.len() <= indent + row.filled().count() + 1
            && !row.trimmed().contains(&"")
    };
    if is_marked || rows.iter().all(is_stray) {
        rows.retain(|row| !row.is_blank());
        drop_blank_columns(rows);
    } else if let Some(size) = width(rows).filter(|&size| rows.len() > size) {
        // Rows that only set the board apart can be told from its own if they are all at one end.
        let excess = rows.len() - size;
        let are_blank = |range: Range<usize>| rows[range].iter().all(Row::is_blank);
        if !rows[0].is_blank() && are_blank(size..rows.len()) {
            rows.truncate(size);
        } else if !are_blank(rows.len() - 1..rows.len()) && are_blank(0..excess) {
            rows.drain(..excess);
        }
    }
}

/// Drops the blank columns at the sides, and the tabs that only line cells up.
fn drop_blank_columns(rows: &mut [Row<'_>]) {
    let is_lined_up = width(rows).is_none() || width(rows) > Some(MAX_SIZE);
    for row in rows.iter_mut().filter(|row| is_lined_up && row.divider == Divider::Tab) {
        row.cells.retain(|cell| !cell.is_empty());
    }
    let start = rows.iter().map(Row::indent).min().unwrap_or(0);
    let end = rows.iter().map(|row| row.indent() + row.trimmed().len()).max().unwrap_or(0);
    for row in rows {
        row.cells.truncate(end);
        row.cells.drain(..start);
    }
}

fn misshapen(text: &Text, rows: &[Row<'_>]) -> InputError {
    let size = rows[0].cells.len();
    let odd =
        rows.iter().enumerate().find(|(index, row)| row.cells.len() != size || *index == size);
    match odd {
        _ if !(2..=MAX_SIZE).contains(&size) => {
            let limit =
                if size < 2 { "least is 2".to_owned() } else { format!("limit is {MAX_SIZE}") };
            rows[0].line.error(format!("this row has {size} cells; the {limit}"))
        }
        Some((_, row)) if row.cells.len() != size => row
            .line
            .error(format!("this row has {} cells, and the first has {size}", row.cells.len())),
        Some((_, row)) => {
            row.line.error(format!("a board {size} wide has {size} rows; this is one more"))
        }
        None => text.error(format!("the board has {} of its {size} rows", rows.len())),
    }
}

/// A row of a full board that looks like part of a larger one, printed with spaces for its empty
/// cells: its tiles stand in more columns than it has, or a row of spaces lies next to it.
fn spaced_out<'r, 'a>(text: &Text, rows: &'r [Row<'a>]) -> Option<&'r Row<'a>> {
    let is_own_line = |row: &Row<'_>| row.line.fields().count() == rows.len();
    if marks_empty_cells(rows)
        || !rows.iter().all(|r| r.divider == Divider::Space && is_own_line(r))
    {
        return None;
    }
    let lines: Vec<_> = rows.iter().map(|row| row.line.before_comment().as_bytes()).collect();
    let is_inked =
        |at: usize| lines.iter().any(|line| line.get(at).is_some_and(u8::is_ascii_digit));
    let length = lines.iter().map(|line| line.len()).max()?;
    let columns = (0..length).filter(|&at| is_inked(at) && !is_inked(at + 1)).count();
    let is_row_of_spaces = |line: Line<'_>| line.text().is_empty() && line.raw().len() == length;
    let is_larger = columns > rows.len() || text.all_lines().any(is_row_of_spaces);
    rows.iter().find(|row| is_larger && row.line.before_comment().contains("    "))
}
