//! The three notations of a board. A file's notation shows from its first line of data.

mod boxes;
mod codes;
mod net;

pub(super) use boxes::draw as draw_boxes;
use genitor_datasets::{InputError, Line, Text};

use super::board::{Board, MAX_SIDE, Piece, Sides};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    /// Box-drawing characters.
    Boxes,
    /// A game ID of Simon Tatham's Net.
    Net,
    /// Two letters for each cell.
    Codes,
}

impl Notation {
    /// The board, without a final line end. Only a game ID records walls and wrapping.
    pub(super) fn write(self, board: &Board) -> String {
        match self {
            Self::Boxes => {
                let mut heavy = vec![Sides::NONE; board.pieces.len()];
                board.source.into_iter().for_each(|source| heavy[source] = Sides::ALL);
                boxes::draw(board, &heavy)
            }
            Self::Net => net::write(board),
            Self::Codes => codes::write(board),
        }
    }
}

/// Reads a board. Lines before it that are in none of the notations are its title.
pub(super) fn read(text: &Text) -> Result<(Board, Notation), InputError> {
    let lines: Vec<_> = text.lines().collect();
    // In the other notations, a line such as `####` is a comment and no row of blockers.
    let is_drawn =
        lines.iter().any(|line| boxes::is_row(line) && line.raw().contains(boxes::is_stroke));
    for (start, line) in lines.iter().enumerate() {
        let rest = &lines[start..];
        if is_drawn && boxes::is_row(line) {
            return Ok((boxes::read(rest)?, Notation::Boxes));
        } else if net::has_id(line) {
            return Ok((net::read(rest)?, Notation::Net));
        } else if codes::is_row(line) {
            return Ok((codes::read(rest)?, Notation::Codes));
        }
    }
    Err(text.error(
        "there is no board: expected box-drawing characters such as `┌─┐`, \
         a game ID such as `3x1:1a4`, or codes such as `FD LH FE`",
    ))
}

/// Makes a board of rows, of which there is at least one, if they form a rectangle.
fn assemble(rows: Vec<(Line<'_>, Vec<Piece>)>) -> Result<Board, InputError> {
    let width = rows[0].1.len();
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
