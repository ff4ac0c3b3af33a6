//! Game IDs of Simon Tatham's Net: `WxH:` or `WxHw:`, then a hex digit for each cell, followed by
//! `v` for a wall to its east and `h` for one to its south.

use genitor_datasets::{InputError, Line};

use crate::problems::pipes::board::{Board, MAX_SIDE, Piece, Side, Sides};

/// The parts of a word such as `7x7w:4da6`.
struct Id<'a> {
    width: &'a str,
    height: &'a str,
    /// `w`, and letters that matter only to the game's own generator.
    options: &'a str,
    cells: &'a str,
}

fn id(word: &str) -> Option<Id<'_>> {
    let (parameters, cells) = word.split_once(':')?;
    let (width, rest) = parameters.split_once(['x', 'X'])?;
    let options = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let height = &rest[..rest.len() - options.len()];
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    (is_number(width) && is_number(height)).then_some(Id { width, height, options, cells })
}

/// A title such as `4x2: easy` has none.
pub(super) fn has_id(line: &Line<'_>) -> bool {
    let are_cells = |word: &str| word.chars().all(|c| c.is_ascii_hexdigit() || "vhVH".contains(c));
    let mut words = line.fields();
    words.find_map(id).is_some_and(|id| !id.cells.is_empty() || words.all(are_cells))
}

/// Reads the ID in the first line, which may run on over the next.
pub(super) fn read(lines: &[Line<'_>]) -> Result<Board, InputError> {
    let mut words = lines.iter().flat_map(|line| line.fields().map(move |word| (line, word)));
    let (mut line, header) =
        words.find_map(|(line, word)| Some((line, id(word)?))).expect("the first line has an ID");
    let side = |text: &str| text.parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
    let (Some(width), Some(height)) = (side(header.width), side(header.height)) else {
        return Err(line.error(format!("a board has 1 to {MAX_SIDE} rows and columns")));
    };
    let area = width * height;
    let mut board = Board::new(width, Vec::new());
    board.wraps = header.options.contains(['w', 'W']);
    for (at, word) in [(line, header.cells)].into_iter().chain(words) {
        line = at;
        if id(word).is_some() {
            return Err(line.error("this is a second game ID; a file holds one puzzle"));
        }
        for letter in word.chars() {
            match (letter.to_digit(16), letter.to_ascii_lowercase(), board.walls.last_mut()) {
                (Some(_), ..) if board.pieces.len() == area => {
                    return Err(
                        line.error(format!("a {width}x{height} board has only {area} cells"))
                    );
                }
                (Some(open), ..) => {
                    board.pieces.push(Piece::Pipe(Sides(open as u8)));
                    board.walls.push(Sides::NONE);
                }
                (_, 'v', Some(walls)) => *walls = walls.with(Side::East),
                (_, 'h', Some(walls)) => *walls = walls.with(Side::South),
                _ => {
                    let cause = format!("{letter:?} is neither a hex digit, nor v or h after one");
                    return Err(line.error(cause));
                }
            }
        }
    }
    match board.pieces.len() {
        count if count < area => {
            Err(line.error(format!("the game ID ends after {count} of its {area} cells")))
        }
        _ => Ok(board),
    }
}

pub(super) fn write(board: &Board) -> String {
    let cell = |(piece, walls): (&Piece, &Sides)| {
        let wall = |side, letter| if walls.has(side) { letter } else { "" };
        format!("{:x}{}{}", piece.open().0, wall(Side::East, "v"), wall(Side::South, "h"))
    };
    let cells: String = board.pieces.iter().zip(&board.walls).map(cell).collect();
    format!("{}x{}{}:{cells}", board.width, board.height(), if board.wraps { "w" } else { "" })
}
