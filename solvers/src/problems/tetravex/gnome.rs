//! The saved game of GNOME Tetravex: the value of its setting `saved-game`, as GLib writes it.
//!
//! ```text
//! (size, colours, seconds, [(x, y, north, east, south, west, home x, home y), ...], 0, [moves])
//! ```

use genitor_datasets::{InputError, Line, Text};

use super::board::Size;

/// The tiles of a saved game, each north, east, south, west. Where the player had put them does not
/// bind a solution.
pub(super) struct Saved<'a> {
    pub(super) line: Line<'a>,
    pub(super) size: Size,
    pub(super) tiles: Vec<[u32; 4]>,
}

/// The saved game, if the file has that setting, or a value of its kind.
pub(super) fn read(text: &Text) -> Result<Option<Saved<'_>>, InputError> {
    let lines: Vec<_> = text.lines().filter(|line| !line.is_comment()).collect();
    let lower = |line: &Line<'_>| line.before_comment().to_ascii_lowercase();
    let opens = |line: &Line<'_>| {
        let line = lower(line);
        let line = line.replace(char::is_whitespace, "");
        line.contains("@m(yyda")
            || ["saved-game=", "(0x", "(byte", "just("].iter().any(|mark| line.starts_with(mark))
    };
    let Some(start) = lines.iter().position(opens) else { return Ok(None) };
    let (line, value) = (lines[start], lines[start..].iter().map(lower).collect::<Vec<_>>());
    let (size, tiles) = size_and_tiles(&value.join(" ")).map_err(|cause| line.error(cause))?;
    Ok(Some(Saved { line, size, tiles }))
}

fn size_and_tiles(value: &str) -> Result<(Size, Vec<[u32; 4]>), String> {
    let (head, rest) = value.split_once('[').unwrap_or((value, ""));
    if head.contains("nothing") {
        return Err(
            "GNOME Tetravex has saved no game; it saves an unfinished one on quitting".into()
        );
    }
    let (list, _) = rest.split_once(']').ok_or("the saved game is cut short")?;
    let side = numbers(head).next().ok_or("the saved game does not start with its size")?? as usize;
    let size = Size::new(side, side)?;
    let tile = |entry| match numbers(entry).collect::<Result<Vec<_>, _>>()?[..] {
        [_, _, north, east, south, west, _, _] => Ok([north, east, south, west]),
        ref other => Err(format!("a saved tile has 8 numbers, but one has {}", other.len())),
    };
    let entries = list.split(')').filter(|entry| entry.contains('('));
    let tiles = entries.map(tile).collect::<Result<Vec<_>, _>>()?;
    if tiles.len() != size.area() {
        return Err(format!("the saved game has {} tiles, and a board of {size}", tiles.len()));
    }
    Ok((size, tiles))
}

/// The numbers after the last `(`, which may be in hexadecimal and have their type before them.
fn numbers(text: &str) -> impl Iterator<Item = Result<u32, String>> {
    text.rsplit('(').next().unwrap_or_default().split(',').map(|field| {
        let word = field.split_whitespace().last().unwrap_or_default();
        let number =
            word.strip_prefix("0x").map_or(word.parse(), |hex| u32::from_str_radix(hex, 16));
        number.map_err(|_| format!("`{word:.20}` in the saved game is not a whole number"))
    })
}
