//! The three notations of a board. A file's notation shows from its first line of data.

mod boxes;
mod codes;
mod grid;
mod links;
mod net;
mod save;

pub(super) use boxes::draw as draw_boxes;
use genitor_datasets::{InputError, Line, Text};

use super::board::{Board, Sides};
use crate::table::{BARS, is_rule};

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
    let (lines, filled): (Vec<_>, Vec<_>) = (text.all_lines().collect(), text.lines().collect());
    if filled.iter().any(save::is_first_line) {
        return Ok((save::read(&filled)?, Notation::Net));
    }
    // In the other notations, a line such as `####` is a comment and no row of blockers.
    let is_drawn = !lines.iter().any(codes::is_boxed_row)
        && lines.iter().any(|line| boxes::is_row(line) && line.raw().contains(boxes::is_stroke));
    for (start, line) in lines.iter().enumerate() {
        // A table may start with blank rows.
        let table = || &lines[start - lines[..start].iter().rev().take_while(is_bare).count()..];
        if is_drawn && boxes::is_row(line) {
            return Ok((boxes::read(table())?, Notation::Boxes));
        } else if let Some(id) = net::id_on(line) {
            return Ok((net::read(id, &lines[start..])?, Notation::Net));
        } else if codes::is_row(line) {
            return Ok((codes::read(table())?, Notation::Codes));
        }
    }
    let none = || {
        text.error(
            "there is no board: expected box-drawing characters such as `┌─┐`, \
             a game ID such as `3x1:1a4`, or codes such as `FD LH FE`",
        )
    };
    Ok((links::read(&filled)?.ok_or_else(none)?, Notation::Net))
}

/// Whether it holds no more than a table's lines and dividers.
fn is_bare(line: &&Line<'_>) -> bool {
    let is_divider = |c: char| c.is_whitespace() || ",;\"".contains(c) || BARS.contains(&c);
    !line.raw().is_empty() && (line.raw().chars().all(is_divider) || is_rule(line.raw()))
}
