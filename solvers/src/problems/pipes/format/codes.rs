//! Boards with two letters for each cell: the kind of piece, and the way that it faces.

use genitor_datasets::{InputError, Line};

use crate::problems::pipes::board::{Board, Piece, Sides};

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
    let codes = line.fields().filter_map(piece).count();
    let is_short = |word: &str| word.len() <= 4;
    let is_like_a_code = |word: &str| word.len() == 2 && !word.contains(char::is_lowercase);
    let is_half = 2 * codes >= line.fields().count() && (codes > 1 || line.fields().all(is_short));
    codes > 0 && (is_half || line.fields().all(is_like_a_code))
}

pub(super) fn read(lines: &[Line<'_>]) -> Result<Board, InputError> {
    let mut rows = Vec::new();
    for line in lines.iter().filter(|line| line.fields().next().is_some()) {
        if line.has_blank_cell() {
            return Err(line.error("a cell is blank; write -- for an empty cell"));
        }
        let unknown = |code| line.error(format!("`{code:.20}` is not a code such as FC, BD or LH"));
        let row = line.fields().map(|code| piece(code).ok_or_else(|| unknown(code)));
        rows.push((*line, row.collect::<Result<_, _>>()?));
    }
    super::assemble(rows)
}

pub(super) fn write(board: &Board) -> String {
    let codes: Vec<_> =
        board.pieces.iter().map(|piece| CODES[usize::from(piece.open().0)]).collect();
    codes.chunks(board.width).map(|row| row.join("\t")).collect::<Vec<_>>().join("\n")
}
