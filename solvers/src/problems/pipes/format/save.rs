//! Save files of Simon Tatham's Net: lines of `KEY:LENGTH:VALUE` that hold a game ID in two parts,
//! and then the moves.

use genitor_datasets::{InputError, Line};

use super::net;
use crate::problems::pipes::board::Board;

/// A line's key and value.
fn record<'a>(line: &Line<'a>) -> Option<(String, &'a str)> {
    let (key, rest) = line.text().trim_matches('"').split_once(':')?;
    let (length, value) = rest.split_once(':')?;
    length.trim().parse::<usize>().ok().map(|_| (key.trim().to_ascii_uppercase(), value.trim()))
}

pub(super) fn is_first_line(line: &Line<'_>) -> bool {
    record(line).is_some_and(|(key, _)| key == "SAVEFILE")
}

/// The board as the player left it, without the moves that were undone.
pub(super) fn read(lines: &[Line<'_>]) -> Result<Board, InputError> {
    let records: Vec<_> = lines.iter().filter_map(|line| Some((line, record(line)?))).collect();
    let find = |wanted: &str| {
        let found = records.iter().find(|(_, (key, _))| key == wanted);
        found.map(|(line, (_, value))| (*line, *value))
    };
    let cut_short =
        |lack: &str| lines[lines.len() - 1].error(format!("the save file ends without {lack}"));
    if let Some((line, game)) = find("GAME").filter(|(_, game)| !game.eq_ignore_ascii_case("net")) {
        return Err(line.error(format!("this is a save file of `{game:.20}`, and not of Net")));
    }
    // `PARAMS` are those of the next game, and `CPARAMS` those of this one.
    let (_, size) = find("CPARAMS").or(find("PARAMS")).ok_or_else(|| cut_short("its `PARAMS`"))?;
    let (line, cells) = find("DESC").ok_or_else(|| cut_short("its `DESC`"))?;
    let start = |line, cells| net::read_id(line, &format!("{size}:{cells}"), &[]);
    let mut board = start(line, cells)?;
    let is_move = |key: &str| ["MOVE", "SOLVE", "RESTART"].contains(&key);
    let moves: Vec<_> = records.iter().filter(|(_, (key, _))| is_move(key)).collect();
    let position = match find("STATEPOS") {
        Some((line, position)) => (position.parse::<usize>().ok().filter(|&position| position > 0))
            .ok_or_else(|| line.error("`STATEPOS` is not a whole number from 1 up"))?,
        None => moves.len() + 1,
    };
    for (line, (key, value)) in
        moves.get(..position - 1).ok_or_else(|| cut_short("all its moves"))?
    {
        if key == "RESTART" {
            board = start(line, value)?;
            continue;
        }
        // A jumble or the game's own solution is many turns, after a letter that says which.
        for turn in
            value.trim_start_matches(['J', 'S', 'j', 's']).split(';').filter(|t| !t.is_empty())
        {
            let unknown = || line.error(format!("`{turn:.20}` is not a move on this board"));
            let (cell, clicks) = turning(turn, &board).ok_or_else(unknown)?;
            board.pieces[cell] = board.pieces[cell].turned(clicks);
        }
    }
    Ok(board)
}

/// The cell and the clockwise clicks of a move such as `C3,0`: lock, clockwise, flip or anticlockwise.
fn turning(turn: &str, board: &Board) -> Option<(usize, u8)> {
    let (letter, place) = turn.split_at_checked(1)?;
    let clicks = "LCFA".find(&letter.to_ascii_uppercase())? as u8;
    let (column, row) = place.split_once(',')?;
    let (column, row): (usize, usize) = (column.parse().ok()?, row.parse().ok()?);
    (column < board.width && row < board.height()).then(|| (row * board.width + column, clicks))
}
