//! Reading a start board.
//!
//! ```text
//! # a title or comment
//! 2 2 0       a row a line, or rows split by `/`; 0, `.`, `_` or `-` is an empty cell
//! |   | 4 |   in a table, so is a blank one
//! goal: 64    optional
//! ```

mod square;
mod tiles;

use genitor_datasets::{InputError, Line, Text};

use self::square::Rows;
use self::tiles::cell;
pub(super) use self::tiles::{MAX_GIVEN_RANK, tile};
use super::board::{Board, Rank};
use crate::table::{Divider, Row, is_rule};

/// What a file says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Setup {
    pub(super) board: Board,
    pub(super) goal: Option<Rank>,
}

impl Setup {
    pub(super) fn parse(text: &Text) -> Result<Self, InputError> {
        let (mut rows, mut goal) = (Rows::default(), None);
        // A line before the board is a title, unless the board turns out to lack a row.
        let mut title = None;
        for line in text.all_lines().filter(|line| !line.is_comment()) {
            if let Some(rank) = goal_on(&line, rows.has_begun())? {
                if goal.replace(rank).is_some() {
                    return Err(line.error("the goal is given twice"));
                }
                continue;
            } else if is_rule(line.before_comment()) {
                rows.rule(&line);
                continue;
            }
            for row in rows_on(line) {
                let (has_begun, words) = (rows.has_begun(), row.filled().count());
                let mistake = row.filled().find_map(|word| cell(word).err());
                match mistake {
                    None if has_begun || words > 1 || row.divider != Divider::Space => {
                        rows.push(row)
                    }
                    None => {}
                    Some(cause) if has_begun => return Err(line.error(cause)),
                    Some(cause) => {
                        if row.filled().any(|word| cell(word).is_ok()) {
                            title = Some((line.error(cause), words, row.divider != Divider::Space));
                        }
                        rows = Rows::default();
                    }
                }
            }
        }
        let width = rows.width();
        let board = rows.into_board(text).map_err(|error| match title {
            Some((mistake, words, is_table)) if is_table || width.is_none_or(|w| w == words) => {
                mistake
            }
            _ => error,
        })?;
        Ok(Self { board, goal })
    }
}

/// The goal that a line gives. Before the board, a title may start with the same word.
fn goal_on(line: &Line<'_>, is_after_board: bool) -> Result<Option<Rank>, InputError> {
    let content = line.fields().collect::<Vec<_>>().join(" ").to_ascii_lowercase();
    let value = content.strip_prefix("goal").or(content.strip_prefix("target"));
    let value = value.filter(|value| is_after_board || value.contains(char::is_numeric));
    let rank = value.map(|value| tile(value.trim_start_matches([' ', ':', '='])));
    rank.transpose().map_err(|cause| line.error(cause))
}

/// The rows on a line, which may be split by `/` or stand in brackets.
fn rows_on(line: Line<'_>) -> impl Iterator<Item = Row<'_>> {
    let has_brackets = line.before_comment().contains(['[', ']']);
    line.before_comment().split(['/', ']']).filter_map(move |part| match part.rsplit_once('[') {
        Some((before, row)) if !before.contains(char::is_alphanumeric) => {
            Some(Row::of_words(line, row))
        }
        _ => Some(Row::of_words(line, part)).filter(|row| !(has_brackets && row.is_blank())),
    })
}
