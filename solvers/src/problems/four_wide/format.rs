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
//! `#` both fills a cell and starts a comment, so a line is a row if it looks like one.

use std::str::FromStr;

use genitor_datasets::{InputError, Line, Text};

use super::board::{Board, FULL_WIDTH, MAX_HEIGHT, WELL};
use super::fumen;
use crate::tetromino::Piece;

/// The most pieces in a queue.
pub(super) const MAX_QUEUE: usize = 10_000;

const EMPTY: [char; 2] = ['.', '_'];
const SEPARATORS: [char; 7] = [' ', '\t', ',', ';', '"', '/', '|'];

/// The hold at the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Hold {
    #[default]
    Empty,
    Holding(Piece),
    /// Holding is not allowed.
    Off,
}

impl FromStr for Hold {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim_matches(SEPARATORS).to_ascii_lowercase().as_str() {
            "" | "-" | "none" | "empty" | "on" | "use" | "yes" | "true" => Ok(Self::Empty),
            "off" | "avoid" | "no" | "false" => Ok(Self::Off),
            letter => match letter.parse().ok().and_then(Piece::from_letter) {
                Some(piece) => Ok(Self::Holding(piece)),
                None => Err(format!("`{text}` is not a piece, `empty` or `off`")),
            },
        }
    }
}

/// Pieces in the order that they come, the current one first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Queue(pub(super) Vec<Piece>);

impl FromStr for Queue {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let piece = |c| Piece::from_letter(c).ok_or(format!("`{c}` is not one of I O T S Z J L"));
        let letters = text.chars().filter(|c| !c.is_whitespace() && !SEPARATORS.contains(c));
        let pieces: Vec<_> = letters.map(piece).collect::<Result<_, _>>()?;
        match pieces.len() {
            ..=MAX_QUEUE => Ok(Self(pieces)),
            length => Err(format!("the queue has {length} pieces, and the limit is {MAX_QUEUE}")),
        }
    }
}

/// What a file says. Settings may supply the rest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Setup {
    pub(super) board: Option<Board>,
    pub(super) queue: Option<Queue>,
    pub(super) hold: Option<Hold>,
}

impl Setup {
    pub(super) fn parse(text: &Text) -> Result<Self, InputError> {
        let mut reader = Reader::default();
        for line in text.lines() {
            reader.read(line).map_err(|cause| line.error(cause))?;
        }
        let Reader { mut setup, rows, fumen } = reader;
        if let Some((line, data)) = fumen {
            let page = fumen::read(&data).map_err(|cause| line.error(cause))?;
            let (hold, queue) = quiz(&page.comment).unzip();
            (setup.hold, setup.queue) = (setup.hold.or(hold), setup.queue.or(queue));
            setup.board = Some(page.board);
        } else if let Some(first) = rows.first() {
            let cells = rows.iter().rev().zip(0..).flat_map(|(row, y)| {
                row.iter().zip(0..).filter(|(filled, _)| **filled).map(move |(_, x)| (x, y))
            });
            setup.board = Some(Board::new(first.len(), cells));
        }
        Ok(setup)
    }
}

/// The hold and queue of a fumen quiz, whose comment is `#Q=[hold](current)next`.
fn quiz(comment: &str) -> Option<(Hold, Queue)> {
    let (hold, rest) = comment.strip_prefix("#Q=[")?.split(';').next()?.split_once(']')?;
    Some((hold.parse().ok()?, rest.replace(['(', ')'], "").parse().ok()?))
}

#[derive(Default)]
struct Reader<'a> {
    setup: Setup,
    rows: Vec<Vec<bool>>,
    /// The line where a fumen starts, and its data so far.
    fumen: Option<(Line<'a>, String)>,
}

impl<'a> Reader<'a> {
    fn read(&mut self, line: Line<'a>) -> Result<(), String> {
        let whole = line.text().trim_start_matches(['"', ',', ';']);
        let text = whole.split("//").next().unwrap_or_default().trim_end_matches(SEPARATORS);
        let has_field = self.fumen.is_some() || !self.rows.is_empty();
        if let Some(data) = fumen::find(whole).filter(|_| !line.is_comment()) {
            if has_field {
                return Err("this is a second field; a file holds one".to_owned());
            }
            self.fumen = Some((line, data?.to_owned()));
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

/// Whether a character is a filled cell, if it is a cell.
fn cell(c: char) -> Option<bool> {
    let is_filled = "#XxGg".contains(c) || Piece::from_letter(c).is_some();
    (is_filled || EMPTY.contains(&c)).then_some(is_filled)
}

/// The rows on a line, if it looks like rows: several in a run, or one with its cells set apart.
/// A mistyped row counts too, so that it is refused rather than passed over as a comment.
fn rows_in(text: &str) -> Option<Vec<String>> {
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
