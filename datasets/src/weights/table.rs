//! CSV with a heading over each column, after any spreadsheet has saved it again.

use super::guard::unguarded;
use super::numbers::Marks;
use super::sheet::{DELIMITERS, Row, rows};
use crate::{InputError, Text};

/// A table's cells, without the guards that kept them from being formulas.
#[derive(Debug)]
pub struct Table {
    /// Its cells are trimmed.
    pub heading: Row,
    /// Those under it.
    pub rows: Vec<Row>,
    has_semicolons: bool,
}

impl Table {
    /// The table under the first row with a cell that `is_known`, if any has.
    pub fn find(text: &Text, is_known: impl Fn(&str) -> bool) -> Result<Option<Self>, InputError> {
        text.exact_content()?;
        let split_at = |delimiter: u8| {
            let mut rows = rows(text, delimiter).into_iter();
            let plain = |Row { line, cells }| Row {
                line,
                cells: cells.iter().map(|cell: &String| unguarded(cell)).collect(),
            };
            let is_heading = |row: &Row| {
                row.cells.len() > 1 && row.cells.iter().any(|cell| is_known(cell.trim()))
            };
            let mut heading = plain(rows.find(is_heading)?);
            heading.cells.iter_mut().for_each(|cell| *cell = cell.trim().to_owned());
            // A spreadsheet's `#N/A` is no comment.
            let is_data = |row: &Row| !row.is_comment() || row.cells.len() >= heading.cells.len();
            let rows = rows.filter(is_data).map(plain).collect();
            Some(Self { heading, rows, has_semicolons: delimiter == b';' })
        };
        Ok(DELIMITERS.into_iter().filter_map(split_at).min_by_key(|table| table.heading.line))
    }

    /// How the numbers in these columns are written.
    pub fn marks(&self, columns: &[usize]) -> Marks {
        let cells = self.rows.iter().flat_map(|row| columns.iter().map(|at| row.cell(*at)));
        Marks::of(cells, self.has_semicolons)
    }
}

impl Row {
    /// It is empty beyond the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}
