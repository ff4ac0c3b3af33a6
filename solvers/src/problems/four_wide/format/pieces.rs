//! The queue and the hold, as they are written.

use std::str::FromStr;

use super::rows::SEPARATORS;
use crate::links::unescaped;
use crate::tetromino::Piece;

/// The most pieces in a queue.
const MAX_QUEUE: usize = 10_000;

/// The hold at the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::problems::four_wide) enum Hold {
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
pub(in crate::problems::four_wide) struct Queue(pub(in crate::problems::four_wide) Vec<Piece>);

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

/// The pieces as fumen and solution-finder give them: `#Q=[hold](current)next`.
pub(super) struct Quiz {
    pub(super) held: Option<Piece>,
    pub(super) queue: Queue,
}

impl Quiz {
    /// `None` if the text is no quiz. The `#Q=` may be left out, and a comment may follow a `;`.
    pub(super) fn parse(text: &str) -> Option<Result<Self, String>> {
        let text = unescaped(text).to_ascii_uppercase().replace(char::is_whitespace, "");
        let text = text.trim_matches(['"', '\'']);
        let marked = text.strip_prefix("#Q=").or(text.strip_prefix("Q="));
        let parts = marked.unwrap_or(text).split(';').next()?.strip_prefix('[');
        let parts = parts.and_then(|parts| parts.split_once(']'));
        let parts = parts.filter(|(_, rest)| marked.is_some() || rest.starts_with('('));
        let Some((held, rest)) = parts else {
            return marked.map(|_| Err("a quiz is `#Q=[hold](current)next`".to_owned()));
        };
        let queue = Queue::from_str(&rest.replace(['(', ')'], ""));
        Some(Queue::from_str(held).and_then(|Queue(held)| match held[..] {
            [] | [_] => Ok(Self { held: held.first().copied(), queue: queue? }),
            _ => Err("a quiz holds at most one piece".to_owned()),
        }))
    }

    /// The quiz that is a line's whole text, or follows `queue:`. A comment is no faulty quiz.
    pub(super) fn on(text: &str) -> Option<Result<Self, String>> {
        let after_key = text
            .split_at_checked("queue".len())
            .and_then(|(key, rest)| key.eq_ignore_ascii_case("queue").then_some(rest));
        let value = after_key.map(|rest| rest.trim_start_matches([' ', '\t', ',', ';', ':', '=']));
        let quiz = Self::parse(value.unwrap_or(text).split(" #").next()?)?;
        (value.is_some() || quiz.is_ok()).then_some(quiz)
    }
}
