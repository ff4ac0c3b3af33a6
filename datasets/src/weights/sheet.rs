//! Weights as CSV: what `export --format csv` writes, after any spreadsheet has saved it again.

use indexmap::IndexMap;

use super::guard::{COMMENTS, is_string, unguarded};
use super::numbers::Marks;
use crate::{InputError, Text, Weight};

/// In the order in which they are tried, since a comma may also be inside a number.
pub(crate) const DELIMITERS: [u8; 3] = [b'\t', b';', b','];
const NAME_HEADINGS: [&str; 4] = ["gene", "name", "parameter", "key"];
const VALUE_HEADINGS: [&str; 2] = ["weight", "value"];

/// A row that is not blank.
#[derive(Debug)]
pub struct Row {
    /// From 1.
    pub line: usize,
    /// As they were written.
    pub cells: Vec<String>,
}

/// One gene's line, name and cell.
type Entry<'a> = (usize, &'a str, &'a str);

/// Whether a row of the text heads a column of genes and a column of weights.
pub(super) fn has_heading(text: &Text) -> bool {
    DELIMITERS
        .iter()
        .any(|&delimiter| records(text, delimiter).iter().any(|r| columns(r).is_some()))
}

/// Whether it begins as an export does, whatever its genes' names and choices look like.
pub(super) fn is_export(text: &Text) -> bool {
    text.lines().next().is_some_and(|first| first.text() == "gene,weight")
}

/// Each gene's value, and its cell as it was written.
pub(super) fn read(text: &Text) -> Result<IndexMap<String, (Weight, String)>, InputError> {
    text.exact_content()?;
    let tables = DELIMITERS.map(|delimiter| (delimiter, records(text, delimiter)));
    let heading = |rows: &[Row]| rows.iter().find(|row| columns(row).is_some()).map(|r| r.line);
    let headed = tables.iter().filter(|(_, rows)| heading(rows).is_some());
    let headed = headed.min_by_key(|(_, rows)| heading(rows));
    let paired =
        || tables.iter().find(|(_, rows)| rows.last().is_some_and(|r| r.filled().count() > 1));
    let (delimiter, rows) = headed.or_else(paired).ok_or_else(|| text.error(super::NO_WEIGHTS))?;
    let at = |line, cause| InputError::at_line(text.name(), line, cause);
    let entries = entries(rows).map_err(|(line, cause)| at(line, cause))?;
    let marks = Marks::of(entries.iter().map(|&(.., cell)| cell), *delimiter == b';');
    let mut weights = IndexMap::new();
    for (line, name, cell) in entries {
        let is_text = is_string(cell);
        let (name, cell) = (unguarded(name), unguarded(cell));
        let refuse = |cause: &str| at(line, format!("gene `{name}` {cause}"));
        let weight = if is_text { Ok(Weight::Text(cell.clone())) } else { marks.weight(&cell) };
        let weight = weight.map_err(|cause| refuse(&cause))?;
        if weights.insert(name.clone(), (weight, cell)).is_some() {
            return Err(refuse("is given twice"));
        }
    }
    if weights.is_empty() { Err(text.error(super::NO_WEIGHTS)) } else { Ok(weights) }
}

impl Row {
    pub(super) fn is_comment(&self) -> bool {
        self.filled()
            .next()
            .is_some_and(|first| COMMENTS.iter().any(|mark| first.starts_with(mark)))
    }

    fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| cell.trim()).filter(|cell| !cell.is_empty())
    }
}

fn records(text: &Text, delimiter: u8) -> Vec<Row> {
    rows(text, delimiter).into_iter().filter(|row| !row.is_comment()).collect()
}

/// Those that are not blank.
pub(crate) fn rows(text: &Text, delimiter: u8) -> Vec<Row> {
    let mut reader = csv::ReaderBuilder::new();
    let content = text.content().as_bytes();
    let reader = reader.has_headers(false).flexible(true).delimiter(delimiter).from_reader(content);
    let (mut line, mut counted) = (1, 0);
    // Text that is in memory and whose rows may differ in length cannot be malformed.
    let records = reader.into_records().flatten().filter_map(|record| {
        // A record's position is that of any blank lines before it.
        let after = record.position()?.byte() as usize;
        let start = after + content[after..].iter().take_while(|&&byte| byte == b'\n').count();
        line += content[counted..start].iter().filter(|&&byte| byte == b'\n').count();
        counted = start;
        let record = Row { line, cells: record.iter().map(unquoted).collect() };
        let is_kept = record.filled().next().is_some();
        is_kept.then_some(record)
    });
    records.collect()
}

/// A cell without the quotes that a space after the delimiter has kept in it.
fn unquoted(cell: &str) -> String {
    let quoted = cell.strip_prefix(' ').and_then(|cell| cell.trim().strip_prefix('"'));
    quoted.and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell).to_owned()
}

/// The columns of the names and of the values, if this row is the heading.
fn columns(row: &Row) -> Option<(usize, usize)> {
    let find = |words: &[&str]| {
        let is_word =
            |cell: &String| words.contains(&cell.trim().to_lowercase().trim_end_matches('s'));
        row.cells.iter().position(is_word)
    };
    find(&NAME_HEADINGS).zip(find(&VALUE_HEADINGS))
}

fn entries(rows: &[Row]) -> Result<Vec<Entry<'_>>, (usize, String)> {
    if let Some((at, (name, value))) =
        rows.iter().enumerate().find_map(|(at, r)| Some((at, columns(r)?)))
    {
        return rows[at + 1..].iter().map(|row| under(&rows[at], (name, value), row)).collect();
    }
    let rows: Vec<_> = rows.iter().skip_while(|row| row.filled().count() < 2).collect();
    let is_number =
        |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    match rows[..] {
        // A row of names over a row of values.
        [names, values]
            if !names.filled().any(is_number)
                && values.filled().next().is_some_and(is_number)
                && names.filled().count() == values.filled().count() =>
        {
            Ok(names.filled().zip(values.filled()).map(|(n, v)| (values.line, n, v)).collect())
        }
        _ => rows.into_iter().map(pair).collect(),
    }
}

/// A row's entry. It may have other cells, in columns that have a heading.
fn under<'a>(
    heading: &Row,
    (name, value): (usize, usize),
    row: &'a Row,
) -> Result<Entry<'a>, (usize, String)> {
    let cell = |column| row.cell(column);
    // Unquoted, `0,25` is two cells.
    let is_unheaded = heading.cells.get(value + 1).is_none_or(|title| title.trim().is_empty());
    if is_unheaded && cell(value + 1).trim().starts_with(|c: char| c.is_ascii_digit()) {
        return Err(not_a_pair(row));
    } else if cell(name).trim().is_empty() {
        return Err((row.line, "this row has no gene's name".to_owned()));
    }
    Ok((row.line, cell(name).trim(), cell(value)))
}

fn pair(row: &Row) -> Result<Entry<'_>, (usize, String)> {
    match row.filled().collect::<Vec<_>>()[..] {
        [name, value] => Ok((row.line, name, value)),
        _ => Err(not_a_pair(row)),
    }
}

fn not_a_pair(row: &Row) -> (usize, String) {
    let cause = "a row is a gene's name and one value; put a number with a comma in quotes";
    (row.line, cause.to_owned())
}
