//! Both kinds of 2048 as one problem.

use super::board::MAX_SIZE;
use super::deterministic::Deterministic;
use super::expectimax::MAX_DEPTH;
use super::format::{MAX_GIVEN_RANK, Setup};
use super::standard::Standard;
use crate::solve::{Puzzle, Solver};
use crate::{Instance, LoadError, Problem, Setting, SettingError, Settings, Text};

/// Settings that only the deterministic puzzle has, and so imply it.
const PUZZLE_SETTINGS: [&str; 4] = ["size", "goal", "board", "want"];
/// Settings that only the standard game has.
const GAME_SETTINGS: [&str; 4] = ["depth", "deepen", "moves", "features"];

fn is_deterministic(settings: &Settings) -> bool {
    match settings.get("game") {
        Some(game) => game == "deterministic",
        None => PUZZLE_SETTINGS.iter().any(|name| settings.get(name).is_some()),
    }
}

/// Refuses the settings of the other kind of 2048.
fn check_kind(settings: &Settings) -> Result<(), SettingError> {
    let (strangers, cause): (&[&str], _) = if is_deterministic(settings) {
        (&GAME_SETTINGS, "it is for game=standard; `solve`, `size` and `goal` are deterministic")
    } else {
        (&PUZZLE_SETTINGS, "it needs game=deterministic, and weights for that game")
    };
    let stranger = strangers.iter().find(|name| settings.get(name).is_some());
    stranger.map_or(Ok(()), |name| Err(SettingError::new(name, cause)))
}

pub(crate) const PROBLEM: Problem = Problem {
    name: "2048",
    summary: "Slide and merge tiles: the standard game, or a deterministic puzzle",
    // None has a declared default, because which of them are given says which game is meant.
    settings: || {
        let (depths, sizes) = (0..=MAX_DEPTH.into(), 2..=MAX_SIZE as u64);
        let (games, wants) = (&["standard", "deterministic"], &["any", "shortest", "longest"]);
        vec![
            Setting::player("game", games, "standard, unless size or goal is given")
                .selecting_genes(),
            Setting::player(
                "features",
                &["basic", "tables"],
                "standard: what the player weighs (default basic)",
            )
            .selecting_genes(),
            Setting::integer("depth", depths, "standard: new tiles looked ahead (default 1)"),
            Setting::choice("deepen", &["no", "yes"], "standard: look further as tiles vary more"),
            Setting::integer("moves", 1..=1_000_000, "standard: moves at which a game is cut off"),
            Setting::integer("size", sizes, "deterministic: side of the board (default 4)"),
            Setting::integer(
                "goal",
                2..=1 << MAX_GIVEN_RANK,
                "deterministic: tile to make (default 2048)",
            ),
            Setting::text("board", "deterministic: the start, such as 2,2/0,0"),
            Setting::choice("want", wants, "deterministic: which solution (default any)"),
        ]
    },
    fitness: |settings| {
        check_kind(settings)?;
        if is_deterministic(settings) {
            Ok(Box::new(Deterministic::new(settings)?))
        } else {
            Ok(Box::new(Standard::new(settings)?))
        }
    },
    solver: Some(Solver { generates: false, implied_settings, open }),
    quick_settings: || vec![Settings::from([("moves", 200)]), Settings::from([("goal", 128)])],
    small_games: Some(|settings| {
        (PROBLEM.quick_settings)().swap_remove(is_deterministic(settings).into())
    }),
    classic_settings: Settings::default,
    misfit: Some(|wanted, trained| {
        let number = |settings: &Settings| match is_deterministic(settings) {
            true => settings.get("size").and_then(|size| size.parse().ok()).unwrap_or(4.0),
            false => Standard::new(settings).map_or(0.0, |game| f64::from(game.depth.least)),
        };
        match is_deterministic(wanted) == is_deterministic(trained) {
            true => (number(wanted) - number(trained)).abs(),
            false => f64::INFINITY,
        }
    }),
};

fn implied_settings(given: &Settings, file: Option<&Text>) -> Result<Settings, LoadError> {
    let mut settings = Settings::from([("game", "deterministic")]).overridden_by(given);
    if !is_deterministic(&settings) {
        let cause = "only the deterministic game can be solved; `evaluate` plays the other";
        return Err(SettingError::new("game", cause).into());
    }
    let puzzle = Deterministic::new(&settings)?;
    if let Some(setup) = file.map(Setup::parse).transpose()?.or(puzzle.setup) {
        settings = Settings::from([("size", setup.board.size())]).overridden_by(&settings);
    }
    Ok(settings)
}

fn open(
    settings: &Settings,
    weights: &[f64],
    instance: Instance<'_>,
) -> Result<Box<dyn Puzzle>, LoadError> {
    let puzzle = Deterministic::new(settings)?;
    Ok(Box::new(puzzle.goal(weights, instance)?))
}
