//! Reading a start board.
//!
//! ```text
//! # a title or comment
//! 2 2 0       a row a line, or rows split by `/`; 0, `.`, `_` or `-` is an empty cell
//! 0 4 0
//! 0 0 8
//! goal: 64    optional
//! ```

use genitor_datasets::{InputError, Line, Text};

use super::board::{Board, MAX_SIZE, Rank};

/// The rank of the largest tile that may be given or asked for: 1,048,576.
pub(super) const MAX_GIVEN_RANK: Rank = 20;

/// What a file says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Setup {
    pub(super) board: Board,
    pub(super) goal: Option<Rank>,
}

/// The rank of the tile that is written `text`.
pub(super) fn tile(text: &str) -> Result<Rank, String> {
    let largest = 1_u64 << MAX_GIVEN_RANK;
    let rank = (1..=MAX_GIVEN_RANK).find(|rank| text.parse() == Ok(f64::from(1 << rank)));
    rank.ok_or_else(|| format!("`{text}` is not a tile: a power of two from 2 to {largest}"))
}

/// Numbers may be written as spreadsheets do, such as `2.0`.
fn cell(text: &str) -> Result<Rank, String> {
    if [".", "_", "-"].contains(&text) || text.parse() == Ok(0.0) { Ok(0) } else { tile(text) }
}

impl Setup {
    pub(super) fn parse(text: &Text) -> Result<Self, InputError> {
        let (mut rows, mut goal) = (Vec::<(Line<'_>, Vec<Rank>)>::new(), None);
        // A line before the board is a title, unless the board turns out to lack a row.
        let mut title = None;
        for line in text.lines() {
            let content = line.fields().collect::<Vec<_>>().join(" ").to_ascii_lowercase();
            let value = content.strip_prefix("goal").or(content.strip_prefix("target"));
            // A title may start with the same word.
            if let Some(value) =
                value.filter(|value| !rows.is_empty() || value.contains(char::is_numeric))
            {
                let rank =
                    tile(value.trim_start_matches([' ', ':', '='])).map_err(|e| line.error(e))?;
                if goal.replace(rank).is_some() {
                    return Err(line.error("the goal is given twice"));
                }
                continue;
            }
            let content = content.replace(['[', '|'], " ");
            for row in content.split(['/', ']']).filter(|row| !row.trim().is_empty()) {
                match row.split_whitespace().map(cell).collect::<Result<Vec<_>, _>>() {
                    Ok(ranks) if ranks.len() > 1 || !rows.is_empty() => rows.push((line, ranks)),
                    Err(cause) if !rows.is_empty() => return Err(line.error(cause)),
                    Err(cause) if row.split_whitespace().any(|word| cell(word).is_ok()) => {
                        title = Some((line.error(cause), row.split_whitespace().count()));
                    }
                    _ => {}
                }
            }
        }
        let board = square(text, &rows).map_err(|error| match (title, rows.first()) {
            (Some((mistake, width)), Some((_, row))) if width == row.len() => mistake,
            (Some((mistake, _)), None) => mistake,
            _ => error,
        })?;
        Ok(Self { board, goal })
    }
}

fn square(text: &Text, rows: &[(Line<'_>, Vec<Rank>)]) -> Result<Board, InputError> {
    let Some((first_line, first)) = rows.first() else {
        return Err(text.error("there is no board: write its rows, with 0 for an empty cell"));
    };
    let ranks: Vec<Rank> = rows.iter().flat_map(|(_, row)| row).copied().collect();
    // A spreadsheet's blank cells vanish among the separators, and would leave a smaller board.
    let has_blanks =
        |line: &Line<'_>| [",,", ";;", "\t\t"].iter().any(|gap| line.raw().contains(gap));
    if let Some(line) = text.lines().find(|line| !line.is_comment() && has_blanks(line))
        && !ranks.contains(&0)
    {
        return Err(line.error("a cell is blank; write 0 for an empty cell"));
    }
    let size = first.len();
    if rows.len() == 1 && [9, 16, 25].contains(&size) {
        return Ok(Board::new(size.isqrt(), &ranks));
    } else if size > MAX_SIZE {
        return Err(first_line.error(format!("this row has {size} cells; the limit is {MAX_SIZE}")));
    }
    for (index, (line, row)) in rows.iter().enumerate() {
        if row.len() != size {
            return Err(
                line.error(format!("this row has {} cells, and the first has {size}", row.len()))
            );
        } else if index == size {
            return Err(
                line.error(format!("a board {size} wide has {size} rows; this is one more"))
            );
        }
    }
    match rows.len() {
        found if found < size => {
            Err(text.error(format!("the board has {found} of its {size} rows")))
        }
        _ => Ok(Board::new(size, &ranks)),
    }
}
