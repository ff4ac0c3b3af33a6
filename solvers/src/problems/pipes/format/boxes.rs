//! Boards in box-drawing characters.

use genitor_datasets::{InputError, Line};

use super::grid;
use crate::problems::pipes::board::{Board, Piece, Sides};
use crate::table::{Divider, Row};

/// The glyph for every mix of strokes. Its place, in base 3, has a digit for each side, east the
/// lowest: 0 for no stroke, 1 for a light one and 2 for a heavy one.
const GLYPHS: &str =
    "·╶╺╵└┕╹┖┗╴─╼┘┴┶┚┸┺╸╾━┙┵┷┛┹┻╷┌┍│├┝╿┞┡┐┬┮┤┼┾┦╀╄┑┭┯┥┽┿┩╃╇╻┎┏╽┟┢┃┠┣┒┰┲┧╁╆┨╂╊┓┱┳┪╅╈┫╉╋";
const OVERPASS: char = '╪';
const BLOCKER: char = '█';
const HEAVY_ENDS: [char; 4] = ['╺', '╹', '╸', '╻'];

const AMBIGUOUS: &str = "spaces here may or may not be empty cells; remove them, or write `.`";

/// What may stand between the cells of a table, besides white space.
const DIVIDERS: [char; 4] = [',', ';', '|', '"'];

/// Other spellings, and the glyphs that they stand for.
const ALIASES: [&str; 2] = [".#■╫╭╮╯╰═║╔╗╝╚╠╣╦╩╬", "·██╪┌┐┘└─│┌┐┘└├┤┬┴┼"];

fn piece(glyph: char) -> Option<Piece> {
    let mut aliases = ALIASES[0].chars().zip(ALIASES[1].chars());
    match aliases.find(|&(alias, _)| alias == glyph).map_or(glyph, |(_, usual)| usual) {
        OVERPASS => Some(Piece::Overpass),
        BLOCKER => Some(Piece::Blocker),
        glyph => {
            let place = GLYPHS.chars().position(|known| known == glyph)?;
            let stroked = Sides::ALL
                .iter()
                .filter(|&side| !(place / 3_usize.pow(side as u32)).is_multiple_of(3));
            Some(Piece::Pipe(stroked.fold(Sides::NONE, Sides::with)))
        }
    }
}

/// Draws a board, with heavy strokes on the sides that `heavy` has for each cell.
pub(in crate::problems::pipes) fn draw(board: &Board, heavy: &[Sides]) -> String {
    let glyphs: Vec<char> = GLYPHS.chars().collect();
    let glyph = |(piece, heavy): (&Piece, &Sides)| match *piece {
        Piece::Overpass => OVERPASS,
        Piece::Blocker => BLOCKER,
        Piece::Pipe(open) => {
            let digit = |side| (1 + usize::from(heavy.has(side))) * 3_usize.pow(side as u32);
            glyphs[open.iter().map(digit).sum::<usize>()]
        }
    };
    let cells: Vec<char> = board.pieces.iter().zip(heavy).map(glyph).collect();
    cells.chunks(board.width).map(String::from_iter).collect::<Vec<_>>().join("\n")
}

/// Whether a character can only be part of a drawing.
pub(super) fn is_stroke(glyph: char) -> bool {
    !glyph.is_ascii() && piece(glyph).is_some()
}

/// The line up to any comment. `#` is also a blocker, so it starts one only where words follow.
fn drawn<'a>(line: &Line<'a>) -> &'a str {
    let end = ["//", "```"].iter().filter_map(|mark| line.raw().find(mark)).min();
    let row = end.map_or(line.raw(), |end| line.raw()[..end].trim_end());
    let is_apart = |&at: &usize| row[..at].chars().next_back().is_none_or(char::is_whitespace);
    let has_words = |&at: &usize| {
        let rest = row[at..].trim_start_matches('#').split('#').next().unwrap_or_default();
        let is_word = |c: char| !c.is_whitespace() && !DIVIDERS.contains(&c) && piece(c).is_none();
        rest.contains(is_word)
            && (rest.starts_with(char::is_whitespace) || !rest.contains(is_stroke))
    };
    let comment = row.match_indices('#').map(|(at, _)| at).filter(is_apart).find(has_words);
    comment.map_or(row, |at| row[..at].trim_end())
}

/// The drawn characters that are not white space, with their columns.
fn marks<'a>(line: &Line<'a>) -> impl Iterator<Item = (usize, char)> + use<'a> {
    drawn(line).chars().enumerate().filter(|(_, glyph)| !glyph.is_whitespace())
}

/// Whether the line starts with a cell, or is half cells: a row, perhaps with a slip in it.
pub(super) fn is_row(line: &Line<'_>) -> bool {
    let glyphs = || marks(line).map(|(_, glyph)| glyph).filter(|glyph| !DIVIDERS.contains(glyph));
    let cells = glyphs().filter_map(piece).count();
    cells > 0 && (glyphs().next().and_then(piece).is_some() || 2 * cells >= glyphs().count())
}

/// A row's line, and each of its cells' glyphs with its column in the text or the table.
type Glyphs<'a> = (Line<'a>, Vec<(usize, char)>);

pub(super) fn read(lines: &[Line<'_>]) -> Result<Board, InputError> {
    // A lone `#` is an empty comment, unless the board is one cell wide.
    let is_wide = lines.iter().any(|line| marks(line).count() > 1);
    let is_comment = |line: &Line<'_>| {
        drawn(line).is_empty() || (is_wide && line.text() == "#" && !line.raw().contains('\t'))
    };
    let data: Vec<_> = lines.iter().copied().filter(|line| !is_comment(line)).collect();
    let (mut rows, mut sources) = (Vec::new(), Vec::new());
    for (line, glyphs) in in_table(&data).map_or_else(|| in_drawing(&data), Ok)? {
        let mut row = Vec::new();
        for (column, glyph) in glyphs {
            if HEAVY_ENDS.contains(&glyph) {
                sources.push((rows.len(), row.len()));
            }
            let column = column + 1;
            let unknown = || line.error(format!("{glyph:?} in column {column} is not a pipe"));
            row.push(piece(glyph).ok_or_else(unknown)?);
        }
        rows.push((line, row));
    }
    let board = grid::assemble(rows, lines)?;
    Ok(Board { source: sources.first().map(|(row, column)| row * board.width + column), ..board })
}

/// The rows, if they are those of a table with at most one glyph in each cell.
fn in_table<'a>(lines: &[Line<'a>]) -> Option<Vec<Glyphs<'a>>> {
    let data = lines.iter().filter(|line| !grid::is_plain_rule(line));
    let rows = data.map(|line| Row::new(*line, drawn(line), &['|'])).collect();
    let rows = grid::without_padding(grid::without_heading(rows, lines));
    let is_table = rows.iter().any(|row| row.divider != Divider::Space)
        && rows.iter().flat_map(Row::filled).all(|cell| cell.chars().count() == 1);
    let glyph = |cell: &&str| cell.chars().next().unwrap_or('.');
    let glyphs = |row: &Row<'a>| (row.line, row.cells.iter().map(glyph).enumerate().collect());
    is_table.then(|| rows.iter().map(glyphs).collect())
}

fn in_drawing<'a>(lines: &[Line<'a>]) -> Result<Vec<Glyphs<'a>>, InputError> {
    // What stands above the first row may underline a title.
    let top = lines.iter().position(is_row).unwrap_or(0);
    let is_drawn = |&(at, line): &(usize, &Line<'_>)| at >= top && marks(line).next().is_some();
    let filled: Vec<_> = lines.iter().enumerate().filter(is_drawn).map(|(_, line)| *line).collect();
    let Some(width) = width_with_spaces(&filled)? else {
        if let Some(gap) = row_of_spaces(lines, &filled) {
            return Err(gap.error(AMBIGUOUS));
        }
        return Ok(filled.iter().map(|line| (*line, marks(line).collect())).collect());
    };
    // Where spaces are empty cells, a line of just as many is a row of them.
    let is_row = |&(at, line): &(usize, &Line<'_>)| {
        is_drawn(&(at, line)) || line.raw().len() == width && line.raw().bytes().all(|b| b == b' ')
    };
    let glyphs = |(_, line): (usize, &Line<'a>)| {
        let glyphs =
            drawn(line).chars().map(|glyph| if glyph.is_whitespace() { '.' } else { glyph });
        (*line, glyphs.chain(std::iter::repeat('.')).take(width).enumerate().collect())
    };
    Ok(lines.iter().enumerate().filter(is_row).map(glyphs).collect())
}

/// A line between the `rows` of a drawing without dots that has a space for each of their characters.
fn row_of_spaces<'a>(lines: &[Line<'a>], rows: &[Line<'a>]) -> Option<Line<'a>> {
    let (inside, length) =
        (rows.first()?.number()..rows.last()?.number(), rows[0].raw().chars().count());
    let is_even =
        |row: &Line<'_>| row.raw().chars().count() == length && !row.raw().contains(['.', '·']);
    let spaces = rows.iter().all(is_even).then(|| " ".repeat(length))?;
    lines.iter().copied().find(|line| inside.contains(&line.number()) && line.raw() == spaces)
}

/// The width of the board if its spaces are empty cells, and `None` if they are only spacing.
fn width_with_spaces(lines: &[Line<'_>]) -> Result<Option<usize>, InputError> {
    let columns = |line: &Line<'_>| marks(line).map(|(column, _)| column).collect::<Vec<_>>();
    let first = lines.first().map(columns).unwrap_or_default();
    let Some(odd) = lines.iter().find(|line| columns(line) != first) else { return Ok(None) };
    let has_dots = lines.iter().any(|line| drawn(line).contains(['.', '·']));
    let has_gaps = lines.iter().any(|line| drawn(line).trim_end().contains(' '));
    let has_tabs = lines.iter().any(|line| drawn(line).trim_end().contains('\t'));
    let length = |line: &Line<'_>| drawn(line).chars().count();
    if lines.iter().all(|line| length(line) == length(&lines[0])) && !has_dots && !has_tabs {
        Ok(Some(length(&lines[0])))
    } else if has_dots || has_tabs || !has_gaps {
        Ok(None)
    } else if lines.iter().any(|line| marks(line).count() != first.len()) {
        Ok(lines.iter().map(|line| drawn(line).trim_end().chars().count()).max())
    } else {
        Err(odd.error(AMBIGUOUS))
    }
}
