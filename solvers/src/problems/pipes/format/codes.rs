//! Boards with two letters for each cell: the kind of piece, and the way that it faces.

use genitor_datasets::{InputError, Line};

use super::grid;
use crate::problems::pipes::board::{Board, Piece, Sides};
use crate::table::{BARS, Row, is_rule};

/// The code for each set of [`Sides`]. The published form has no empty cell and no junction.
const CODES: [&str; 16] = [
    "--", "FD", "FC", "VD", "FE", "LH", "VC", "BC", "FB", "VB", "LV", "BD", "VE", "BB", "BE", "XX",
];

fn piece(code: &str) -> Option<Piece> {
    let open = CODES.iter().position(|known| known.eq_ignore_ascii_case(code))?;
    Some(Piece::Pipe(Sides(open as u8)))
}

/// Whether at least half of the line is codes: a row, perhaps with a slip in it. A title such as
/// `Be quick` is not one.
pub(super) fn is_row(line: &Line<'_>) -> bool {
    let row = Row::of_words(*line, line.before_comment());
    let codes = row.filled().filter_map(piece).count();
    let is_short = |word: &str| word.len() <= 4;
    let is_like_a_code = |word: &str| word.len() == 2 && !word.contains(char::is_lowercase);
    let is_half = 2 * codes >= row.filled().count() && (codes > 1 || row.filled().all(is_short));
    codes > 0 && (is_half || row.filled().all(is_like_a_code))
}

/// Whether it is a row of a table whose frame could pass for a drawing of pipes.
pub(super) fn is_boxed_row(line: &Line<'_>) -> bool {
    line.text().starts_with(BARS) && line.text().contains(char::is_alphabetic) && is_row(line)
}

pub(super) fn read<'a>(lines: &[Line<'a>]) -> Result<Board, InputError> {
    let data = lines.iter().filter(|line| !line.is_comment() && !is_rule(line.before_comment()));
    let table = data.map(|line| Row::of_words(*line, line.before_comment())).collect();
    let pieces = |Row { line, cells, .. }: Row<'a>| {
        let unknown = |code| line.error(format!("`{code:.20}` is not a code such as FC, BD or LH"));
        let cell = |code: &str| match code {
            "" => Ok(Piece::EMPTY),
            _ => piece(code).ok_or_else(|| unknown(code.to_owned())),
        };
        Ok((line, cells.into_iter().map(cell).collect::<Result<_, _>>()?))
    };
    let rows = grid::without_padding(grid::without_heading(table, lines));
    grid::assemble(rows.into_iter().map(pieces).collect::<Result<_, InputError>>()?, lines)
}

pub(super) fn write(board: &Board) -> String {
    let codes: Vec<_> =
        board.pieces.iter().map(|piece| CODES[usize::from(piece.open().0)]).collect();
    codes.chunks(board.width).map(|row| row.join("\t")).collect::<Vec<_>>().join("\n")
}
