//! Game IDs of Simon Tatham's Net: `WxH:` or `WxHw:`, then a hex digit for each cell, followed by
//! `v` for a wall to its east and `h` for one to its south.

use genitor_datasets::{InputError, Line};

use crate::problems::pipes::board::{Board, MAX_SIDE, Piece, Side, Sides};

pub(super) const SECOND_ID: &str = "this is a second game ID; a file holds one puzzle";

/// The parts of a word such as `7x7w:4da6`.
struct Id<'a> {
    width: &'a str,
    /// Left out for a square.
    height: Option<&'a str>,
    /// `w`, and letters that matter only to the game's own generator.
    options: &'a str,
    cells: &'a str,
}

impl<'a> Id<'a> {
    fn parse(word: &'a str) -> Option<Self> {
        let number = |text: &'a str| {
            let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
            (rest.len() < text.len()).then(|| text.split_at(text.len() - rest.len()))
        };
        let (parameters, cells) = word.split_once(':')?;
        let (width, rest) = number(parameters)?;
        let (height, options) = match rest.strip_prefix(['x', 'X']) {
            Some(rest) => number(rest).map(|(height, options)| (Some(height), options))?,
            None => (None, rest),
        };
        Some(Self { width, height, options, cells })
    }
}

/// Whether a character can be among the cells of a game ID.
pub(super) fn is_cell(letter: char) -> bool {
    letter.is_ascii_hexdigit() || "vhVH".contains(letter)
}

/// Whether a word is unmistakably an ID, as one with a single number for its size is not.
fn is_id(word: &str) -> bool {
    Id::parse(word).is_some_and(|id| id.height.is_some())
}

/// The place of an ID among a line's words. A title such as `4x2: easy` has none.
pub(super) fn id_on(line: &Line<'_>) -> Option<usize> {
    let (place, word) = line.fields().enumerate().find(|(_, word)| is_id(word))?;
    let has_cells = word.split_once(':').is_some_and(|(_, cells)| !cells.is_empty());
    (has_cells || line.fields().skip(place + 1).flat_map(str::chars).all(is_cell)).then_some(place)
}

/// Reads the ID at `place` among the words of the first line, which may run on over the next.
pub(super) fn read(place: usize, lines: &[Line<'_>]) -> Result<Board, InputError> {
    let id: String = lines[0].fields().skip(place).collect();
    if lines[0].fields().skip(place + 1).any(is_id) {
        return Err(lines[0].error(SECOND_ID));
    }
    read_id(&lines[0], &id, &lines[1..])
}

/// Reads `id`, which stands on `line`, and the rest of its cells from the lines `more`.
pub(super) fn read_id<'a>(
    mut line: &'a Line<'a>,
    id: &str,
    more: &'a [Line<'a>],
) -> Result<Board, InputError> {
    let no_size = || line.error("the game's parameters do not start with a size such as `5x5`");
    let header = Id::parse(id).ok_or_else(no_size)?;
    let words = more.iter().flat_map(|line| line.fields().map(move |word| (line, word)));
    let side = |text: &str| text.parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
    let (Some(width), Some(height)) =
        (side(header.width), side(header.height.unwrap_or(header.width)))
    else {
        return Err(line.error(format!("a board has 1 to {MAX_SIDE} rows and columns")));
    };
    let area = width * height;
    let mut board = Board::new(width, Vec::new());
    board.wraps = header.options.contains(['w', 'W']);
    for (at, word) in [(line, header.cells)].into_iter().chain(words) {
        line = at;
        if is_id(word) {
            return Err(line.error(SECOND_ID));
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
