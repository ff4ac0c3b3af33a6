//! Boards in box-drawing characters.

use genitor_datasets::{InputError, Line};

use crate::problems::pipes::board::{Board, Piece, Sides};

/// The glyph for every mix of strokes. Its place, in base 3, has a digit for each side, east the
/// lowest: 0 for no stroke, 1 for a light one and 2 for a heavy one.
const GLYPHS: &str =
    "·╶╺╵└┕╹┖┗╴─╼┘┴┶┚┸┺╸╾━┙┵┷┛┹┻╷┌┍│├┝╿┞┡┐┬┮┤┼┾┦╀╄┑┭┯┥┽┿┩╃╇╻┎┏╽┟┢┃┠┣┒┰┲┧╁╆┨╂╊┓┱┳┪╅╈┫╉╋";
const OVERPASS: char = '╪';
const BLOCKER: char = '█';
const HEAVY_ENDS: [char; 4] = ['╺', '╹', '╸', '╻'];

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
        rest.contains(|glyph: char| !glyph.is_whitespace() && piece(glyph).is_none())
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
    let cells = marks(line).filter(|&(_, glyph)| piece(glyph).is_some()).count();
    let first = marks(line).next().and_then(|(_, glyph)| piece(glyph));
    cells > 0 && (first.is_some() || 2 * cells >= marks(line).count())
}

pub(super) fn read(lines: &[Line<'_>]) -> Result<Board, InputError> {
    // A lone `#` is an empty comment, unless the board is one cell wide.
    let is_wide = lines.iter().any(|line| marks(line).count() > 1);
    let is_comment = |line: &Line<'_>| drawn(line).is_empty() || (is_wide && line.text() == "#");
    let lines: Vec<_> = lines.iter().copied().filter(|line| !is_comment(line)).collect();
    let width = width_with_spaces(&lines)?;
    let (mut rows, mut sources) = (Vec::new(), Vec::new());
    for line in lines {
        let mut row = Vec::new();
        for (column, glyph) in marks(&line) {
            if width.is_some() {
                row.resize(column, Piece::EMPTY);
            }
            if HEAVY_ENDS.contains(&glyph) {
                sources.push((rows.len(), row.len()));
            }
            let column = column + 1;
            let unknown = || line.error(format!("{glyph:?} in column {column} is not a pipe"));
            row.push(piece(glyph).ok_or_else(unknown)?);
        }
        row.resize(width.unwrap_or(row.len()), Piece::EMPTY);
        rows.push((line, row));
    }
    let board = super::assemble(rows)?;
    Ok(Board { source: sources.first().map(|(row, column)| row * board.width + column), ..board })
}

/// The width of the board if its spaces are empty cells, and `None` if they are only spacing.
fn width_with_spaces(lines: &[Line<'_>]) -> Result<Option<usize>, InputError> {
    let columns = |line: &Line<'_>| marks(line).map(|(column, _)| column).collect::<Vec<_>>();
    let first = columns(&lines[0]);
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
        Err(odd.error("spaces here may or may not be empty cells; remove them, or write `.`"))
    }
}
