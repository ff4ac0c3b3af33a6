//! Playing and scoring games in the judge's format.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use genitor_datasets::{InputError, LineReader, Settings, Text};

use super::format::{GameReader, SIZE_LIMIT, parse_game, parse_moves};
use super::pace::Pace;
use super::plain::PlainBoard;
use super::problem::{PROBLEM, Setup};
use super::rules::{Brick, Game, Move, Size};
use crate::{LoadError, SettingError, Weights};

/// How far a game of Colour Brick went, and what it scored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BrickScore {
    /// The bricks in the game.
    pub bricks: u64,
    /// The bricks that were placed.
    pub moves: u64,
    /// The points that they scored.
    pub score: u64,
    /// Whether play ended at a brick that did not fit.
    pub blocked: bool,
}

/// Why a game of Colour Brick could not be played.
#[derive(Debug, thiserror::Error)]
pub enum BrickError {
    /// The game is malformed.
    #[error(transparent)]
    Game(#[from] InputError),
    /// The weights cannot be loaded.
    #[error(transparent)]
    Weights(#[from] LoadError),
    /// A setting is wrong.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// A move could not be written.
    #[error("cannot write a move: {0}")]
    Output(#[from] io::Error),
}

/// Plays the Colour Brick game in the file `game`, and writes a line to `moves` for each brick.
///
/// A file is checked whole before the first move. If `game` is `-`, each brick on standard input is
/// answered, and `moves` flushed, before the next is read. `weights` is as for [`Weights::load`].
/// The game decides the settings `colours` and `bricks`, and `effort` is `full` unless it is given.
pub fn play_colour_brick(
    game: &Path,
    weights: Option<&str>,
    settings: &Settings,
    moves: &mut dyn Write,
) -> Result<BrickScore, BrickError> {
    play(game, weights, settings, None, moves)
}

/// As [`play_colour_brick`], but with as much lookahead as lets the game end before `clock` shows `limit`. The
/// moves then depend on the machine, and `effort` is refused.
pub fn play_colour_brick_within(
    game: &Path,
    weights: Option<&str>,
    settings: &Settings,
    limit: Duration,
    clock: fn() -> Duration,
    moves: &mut dyn Write,
) -> Result<BrickScore, BrickError> {
    if settings.has("effort") {
        return Err(
            SettingError::new("effort", "the clock decides it; give one or the other").into()
        );
    }
    play(game, weights, settings, Some(Deadline { limit, clock }), moves)
}

#[derive(Clone, Copy)]
struct Deadline {
    limit: Duration,
    clock: fn() -> Duration,
}

fn play(
    game: &Path,
    weights: Option<&str>,
    settings: &Settings,
    deadline: Option<Deadline>,
    moves: &mut dyn Write,
) -> Result<BrickScore, BrickError> {
    let mut reader = GameReader::new(LineReader::open(game, SIZE_LIMIT)?)?;
    let size = reader.size();
    let weights = Weights::load(&PROBLEM, weights, &settings_for(size, settings)?)?;
    if game == Path::new("-") {
        answer(&weights, std::iter::from_fn(|| reader.next_brick().transpose()), deadline, moves)
    } else {
        answer(&weights, reader.into_game()?.bricks.into_iter().map(Ok), deadline, moves)
    }
}

/// Scores the Colour Brick moves in the file `moves` on the game in the file `game`. The game ends
/// at the first move that does not fit.
pub fn score_colour_brick(game: &Path, moves: &Path) -> Result<BrickScore, InputError> {
    let game = GameReader::new(LineReader::open(game, SIZE_LIMIT)?)?.into_game()?;
    Ok(replay(&game, &parse_moves(&Text::read(moves, SIZE_LIMIT)?, game.size)?))
}

/// Reads the Colour Brick game in the file `game`, and adds to `given` the settings that it decides.
pub fn read_colour_brick(game: &Path, given: &Settings) -> Result<(Text, Settings), BrickError> {
    let text = Text::read(game, SIZE_LIMIT)?;
    let settings = settings_for(parse_game(&text)?.size, given)?;
    Ok((text, settings))
}

fn settings_for(size: Size, given: &Settings) -> Result<Settings, SettingError> {
    let mut settings = Settings::from([("effort", "full")]).overridden_by(given);
    for (name, value) in [("colours", size.colours.into()), ("bricks", size.bricks.max(1))] {
        if given.has(name) {
            return Err(SettingError::new(name, "the game's first line decides it"));
        }
        settings.set(name, value);
    }
    Ok(settings)
}

fn answer(
    weights: &Weights,
    bricks: impl Iterator<Item = Result<Brick, InputError>>,
    deadline: Option<Deadline>,
    moves: &mut dyn Write,
) -> Result<BrickScore, BrickError> {
    let setup = Setup::new(&weights.settings)?;
    let mut player = setup.player(&weights.values, setup.size);
    let mut result = BrickScore { bricks: 0, moves: 0, score: 0, blocked: false };
    let mut pace = deadline
        .map(|Deadline { limit, clock }| (Pace::new(setup.size.bricks, clock(), limit), clock));
    for brick in bricks {
        if let Some((pace, clock)) = &mut pace {
            player.allow(pace.allowance(clock(), player.work()));
        }
        result.bricks = setup.size.bricks.into();
        let Some(turn) = player.play(brick?) else {
            return Ok(BrickScore { blocked: true, ..result });
        };
        writeln!(moves, "{}", turn.at)?;
        moves.flush()?;
        (result.moves, result.score) = (result.moves + 1, result.score + u64::from(turn.points));
    }
    Ok(result)
}

fn replay(game: &Game, moves: &[Move]) -> BrickScore {
    let mut board = PlainBoard::default();
    let points = game.bricks.iter().zip(moves).map_while(|(&brick, &at)| board.play(brick, at));
    let (made, score) = points.fold((0, 0), |(made, score), points| (made + 1, score + points));
    let blocked = made < moves.len() as u64;
    BrickScore { bricks: game.size.bricks.into(), moves: made, score, blocked }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ELEVEN: &str = "11 5 211 321 232 233 345 245 451 332 451 332 312";

    fn score(game: &str, moves: &str) -> BrickScore {
        let game = parse_game(&Text::decode("game", game).unwrap()).unwrap();
        replay(&game, &parse_moves(&Text::decode("moves", moves).unwrap(), game.size).unwrap())
    }

    #[test]
    fn the_published_games_have_their_published_scores() {
        assert_eq!(
            score(ELEVEN, "1 1, 2 0, 3 0, 3 2, 4 0, 5 0, 6 0, 6 0, 7 0, 7 0, 8 1").score,
            507
        );
        assert_eq!(
            score(ELEVEN, "1 0, 2 0, 3 2, 4 2, 5 1, 6 1, 7 2, 3 0, 1 0, 5 0, 5 2").score,
            97
        );
    }

    #[test]
    fn a_brick_must_fit_before_anything_dissolves() {
        let result = score("8 3 123 123 123 123 123 123 111 123", &"1 0\n".repeat(8));
        assert_eq!(result, BrickScore { bricks: 8, moves: 6, score: 0, blocked: true });
    }

    #[test]
    fn the_classic_player_makes_its_published_moves() {
        let text = "10 3 332 232 112 333 212 323 111 131 221 333";
        let game = parse_game(&Text::decode("game", text).unwrap()).unwrap();
        let settings = settings_for(game.size, &Settings::default()).unwrap();
        let weights = Weights::load(&PROBLEM, Some("classic"), &settings).unwrap();
        let mut moves = Vec::new();
        let result = answer(&weights, game.bricks.into_iter().map(Ok), None, &mut moves).unwrap();
        let moves = String::from_utf8(moves).unwrap();
        assert_eq!(moves, "1 2\n2 0\n3 2\n2 0\n6 0\n3 0\n1 0\n7 0\n4 2\n2 0\n");
        assert_eq!((result.score, score(text, &moves)), (226, result));
    }
}
