//! Reading a field, a queue and a hold.
//!
//! ```text
//! // a title or comment
//! ###....###      rows from the top down, 10 cells wide, or 4 for endless walls; or a fumen
//! ######.###
//! queue: TILSOJZ
//! hold: T
//! ```
//!
//! `#` both fills a cell and starts a comment, so a line is a row if it looks like one. Rows
//! may also be a table's, whose blank cells are empty.

mod pieces;
mod rows;
mod table;

use genitor_datasets::{InputError, Line, Text};

use self::pieces::Quiz;
pub(super) use self::pieces::{Hold, Queue};
use self::rows::{EMPTY, SEPARATORS, cell, rows_in};
use super::board::{Board, FULL_WIDTH, MAX_HEIGHT, WELL};
use super::fumen;
use crate::table::{BARS, Row, is_rule};

/// What a file says. Settings may supply the rest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Setup {
    pub(super) board: Option<Board>,
    pub(super) queue: Option<Queue>,
    pub(super) hold: Option<Hold>,
}

impl Setup {
    pub(super) fn parse(text: &Text) -> Result<Self, InputError> {
        let (mut reader, table) = (Reader::default(), table::rows(text, marks_empty_cells(text))?);
        for line in text.all_lines() {
            let read = match table.get(&line.number()) {
                Some(row) => reader.add_row(row),
                None => reader.read(line),
            };
            read.map_err(|cause| line.error(cause))?;
        }
        let Reader { mut setup, rows, fumen, quiz } = reader;
        setup.fill_in(quiz);
        if let Some((line, data)) = fumen {
            let page = fumen::read(&data).map_err(|cause| line.error(cause))?;
            setup.fill_in(Quiz::parse(&page.comment).and_then(Result::ok));
            setup.board = Some(page.board);
        } else if let Some(first) = rows.first() {
            let cells = rows.iter().rev().zip(0..).flat_map(|(row, y)| {
                row.iter().zip(0..).filter(|(filled, _)| **filled).map(move |(_, x)| (x, y))
            });
            setup.board = Some(Board::new(first.len(), cells));
        }
        Ok(setup)
    }

    /// Replaces the queue with `text` and, if that is a quiz, the hold too.
    pub(super) fn set_queue(&mut self, text: &str) -> Result<(), String> {
        match Quiz::parse(text).transpose()? {
            None => self.queue = Some(text.parse()?),
            quiz => {
                (self.queue, self.hold) = (None, None);
                self.fill_in(quiz);
            }
        }
        Ok(())
    }

    /// Takes from a quiz what has not been given in another way.
    fn fill_in(&mut self, quiz: Option<Quiz>) {
        if let Some(Quiz { held, queue }) = quiz {
            self.hold.get_or_insert(held.map_or(Hold::Empty, Hold::Holding));
            self.queue.get_or_insert(queue);
        }
    }
}

#[derive(Default)]
struct Reader<'a> {
    setup: Setup,
    rows: Vec<Vec<bool>>,
    /// The line where a fumen starts, and its data so far.
    fumen: Option<(Line<'a>, String)>,
    quiz: Option<Quiz>,
}

impl<'a> Reader<'a> {
    fn read(&mut self, line: Line<'a>) -> Result<(), String> {
        let whole = line.text().trim_start_matches(['"', ',', ';']);
        let text = whole.split("//").next().unwrap_or_default().trim_end_matches(SEPARATORS);
        let has_field = self.fumen.is_some() || !self.rows.is_empty();
        if line.text().is_empty() || is_rule(text) || Row::new(line, whole, &BARS).is_dashes() {
            return Ok(());
        } else if let Some(quiz) = Quiz::on(text) {
            return once(&mut self.quiz, quiz?, "quiz");
        }
        if let Some(data) = fumen::find(whole).filter(|_| !line.is_comment()) {
            if has_field {
                return Err("this is a second field; a file holds one".to_owned());
            }
            self.fumen = Some((line, data?));
        } else if let Some((_, data)) = &mut self.fumen
            && fumen::is_data(whole)
            && (whole.parse::<Queue>().is_err() || fumen::read(data).is_err())
            && value_of("queue", text).or(value_of("hold", text)).is_none()
        {
            data.push_str(whole);
        } else if let Some(queue) = value_of("queue", text) {
            once(&mut self.setup.queue, queue.parse()?, "queue")?;
        } else if let Some(hold) = value_of("hold", text) {
            once(&mut self.setup.hold, hold.parse()?, "hold")?;
        } else if let Some(rows) = rows_in(value_of("field", text).unwrap_or(text)) {
            rows.iter().try_for_each(|row| self.add_row(row))?;
        } else if has_field && !text.is_empty() && !line.is_comment() {
            let unknown = |_| format!("`{text}` is not a row, a `queue:` line or a `hold:` line");
            let queue = text.parse().map_err(unknown)?;
            if self.rows.first().is_some_and(|row| row.len() == text.len()) {
                return Err(format!("`{text}` could be a full row; write `queue: {text}`"));
            }
            once(&mut self.setup.queue, queue, "queue")?;
        } else if !line.is_comment() && gives_pieces(text) {
            return Err(format!("`{text}` is neither a `queue:` line nor a `hold:` line"));
        }
        Ok(())
    }

    fn add_row(&mut self, row: &str) -> Result<(), String> {
        let cell = |c| cell(c).ok_or(format!("`{c}` is no cell; write # for filled, . for empty"));
        let cells: Vec<bool> = row.chars().map(cell).collect::<Result<_, _>>()?;
        let (width, above) = (cells.len(), self.rows.first().map(Vec::len));
        if self.fumen.is_some() {
            return Err("this is a second field; a file holds one".to_owned());
        } else if let Some(above) = above.filter(|&above| above != width) {
            return Err(format!("this row has {width} cells, and those above it have {above}"));
        } else if ![WELL, FULL_WIDTH].contains(&width) {
            return Err(format!("this row has {width} cells; a field has 10, a bare well 4"));
        }
        // Empty rows above the field add nothing to its height.
        if self.rows.first().is_some_and(|top| !top.contains(&true)) {
            self.rows.clear();
        }
        self.rows.push(cells);
        match self.rows.len() {
            ..=MAX_HEIGHT => Ok(()),
            _ => Err(format!("the field is taller than the limit of {MAX_HEIGHT} rows")),
        }
    }
}

/// Whether the field is a fumen, or writes out an empty cell anywhere.
fn marks_empty_cells(text: &Text) -> bool {
    text.lines().any(|line| {
        let content = line.text().split("//").next().unwrap_or_default();
        let rows = rows_in(value_of("field", content).unwrap_or(content));
        !line.is_comment() && fumen::find(line.text()).is_some()
            || rows.is_some_and(|rows| rows.concat().contains(EMPTY))
    })
}

fn once<T>(slot: &mut Option<T>, value: T, name: &str) -> Result<(), String> {
    slot.replace(value).map_or(Ok(()), |_| Err(format!("the {name} is given twice")))
}

/// What follows `key` on a line such as `key: value`, up to any comment.
fn value_of<'a>(key: &str, text: &'a str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(key.len())?;
    let value = rest.trim_start_matches(|c| SEPARATORS.contains(&c) || c == ':' || c == '=');
    let is_key = start.eq_ignore_ascii_case(key) && (rest.is_empty() || value.len() < rest.len());
    is_key.then(|| if key == "field" { value } else { value.split('#').next().unwrap_or(value) })
}

/// Whether a line is like `held: I`, which is a misspelt key and no title.
fn gives_pieces(text: &str) -> bool {
    let value = text.split_once([':', '=']).map_or("", |(_, value)| value);
    !value.contains(char::is_lowercase)
        && value.parse().is_ok_and(|Queue(pieces)| !pieces.is_empty())
}
