//! Both kinds of 2048 as one problem.

use rand::RngExt;

use super::board::{Board, Grid, MAX_SIZE, Rank};
use super::features::Heuristic;
use super::format::{MAX_GIVEN_RANK, Setup, tile};
use super::game::Game;
use super::order::Order;
use super::player::{Depth, MAX_DEPTH, Player};
use super::solver::{Goal, Want};
use crate::random::seeded;
use crate::replay::Replay;
use crate::solve::{Puzzle, Scope, SolveError, Solver};
use crate::{
    Advice, Direction, Failure, Fitness, Gene, InputError, Instance, Outcome, Problem, Setting,
    SettingError, Settings, Stop, Text,
};

/// Settings that only the deterministic puzzle has, and so imply it.
const PUZZLE_SETTINGS: [&str; 4] = ["size", "goal", "board", "want"];
/// Settings that only the standard game has.
const GAME_SETTINGS: [&str; 3] = ["depth", "deepen", "moves"];

/// For each size from 2: 16, 256, 2048 and 2048.
const DEFAULT_GOALS: [Rank; 4] = [4, 8, 11, 11];

/// In training, a search may take this many times the nodes that any solution needs.
const BUDGET_FACTOR: u64 = 16;

pub(crate) struct Game2048;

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

fn depth(settings: &Settings) -> Result<Depth, SettingError> {
    let least = Setting::optional(settings, "depth")?.unwrap_or(1);
    Ok(Depth { least, deepens: settings.get("deepen") == Some("yes") })
}

impl Problem for Game2048 {
    fn name(&self) -> &str {
        "2048"
    }

    fn summary(&self) -> &str {
        "Slide and merge tiles: the standard game, or a deterministic puzzle"
    }

    /// None has a declared default, because which of them are given says which game is meant.
    fn settings(&self) -> Vec<Setting> {
        let (depths, sizes) = (0..=MAX_DEPTH.into(), 2..=MAX_SIZE as u64);
        let (games, wants) = (&["standard", "deterministic"], &["any", "shortest", "longest"]);
        vec![
            Setting::choice("game", games, "standard, unless size or goal is given")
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
    }

    fn fitness(&self, settings: &Settings) -> Result<Box<dyn Fitness>, SettingError> {
        check_kind(settings)?;
        if is_deterministic(settings) {
            Ok(Box::new(Deterministic::new(settings)?))
        } else {
            let moves = Setting::optional(settings, "moves")?.unwrap_or(u64::MAX);
            Ok(Box::new(Standard { depth: depth(settings)?, moves }))
        }
    }

    fn solver(&self) -> Option<&dyn Solver> {
        Some(self)
    }

    fn misfit(&self, wanted: &Settings, trained: &Settings) -> f64 {
        let number = |settings: &Settings| match is_deterministic(settings) {
            true => settings.get("size").and_then(|size| size.parse().ok()).unwrap_or(4.0),
            false => depth(settings).map_or(0.0, |depth| f64::from(depth.least)),
        };
        match is_deterministic(wanted) == is_deterministic(trained) {
            true => (number(wanted) - number(trained)).abs(),
            false => f64::INFINITY,
        }
    }
}

impl Solver for Game2048 {
    fn implied_settings(
        &self,
        given: &Settings,
        file: Option<&Text>,
    ) -> Result<Settings, SolveError> {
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
        &self,
        settings: &Settings,
        weights: &[f64],
        instance: Instance<'_>,
    ) -> Result<Box<dyn Puzzle>, SolveError> {
        let puzzle = Deterministic::new(settings)?;
        Ok(Box::new(puzzle.goal(weights, instance)?))
    }
}

/// The score of the standard game.
struct Standard {
    depth: Depth,
    moves: u64,
}

impl Fitness for Standard {
    fn genes(&self) -> Vec<Gene> {
        Heuristic::genes()
    }

    fn evaluate(
        &self,
        weights: &[f64],
        instance: Instance<'_>,
        stop: &Stop,
    ) -> Result<Outcome, Failure> {
        let (mut game, mut player) =
            (Game::new(instance.seed), Player::new(weights, self.depth, stop));
        while game.moves() < self.moves
            && !stop.is_requested()
            && let Some(towards) = player.choose(game.board())
        {
            game.play(towards);
        }
        Ok(Outcome::new(game.score() as f64).steps(game.moves()).died(game.moves() < self.moves))
    }

    fn replay(&self, weights: &[f64], instance: Instance<'_>) -> Option<Result<Replay, Failure>> {
        let player = Player::new(weights, self.depth, &Stop::default());
        Some(Ok(super::replay::replay(Game::new(instance.seed), player, self.moves)))
    }

    fn advice(&self) -> Advice {
        let (population, generations, games, test_games) = match self.depth.least {
            0 | 1 if !self.depth.deepens => (16, 25, 48, 1000),
            2 if !self.depth.deepens => (12, 12, 8, 100),
            _ => (12, 10, 4, 20),
        };
        let (validation_games, baseline) = (2 * games, Some("reference"));
        Advice {
            population,
            generations,
            games,
            mutation: 0.1,
            validation_games,
            test_games,
            baseline,
            ..Advice::default()
        }
    }

    fn generate(&self, seed: u64) -> Option<String> {
        Some(format!("{}\n", Game::new(seed).board()))
    }
}

/// The deterministic puzzle, as far as settings describe it. Its fitness is the binary logarithm of
/// the nodes to a solution.
struct Deterministic {
    size: Option<usize>,
    goal: Option<Rank>,
    setup: Option<Setup>,
    want: Want,
}

impl Deterministic {
    fn new(settings: &Settings) -> Result<Self, SettingError> {
        let goal = settings.get("goal").map(tile).transpose();
        let read = |rows| Setup::parse(&Text::decode("its text", rows)?);
        let setup = settings.get("board").map(read).transpose();
        let puzzle = Self {
            size: Setting::optional(settings, "size")?,
            goal: goal.map_err(|cause| SettingError::new("goal", cause))?,
            setup: setup.map_err(|error| SettingError::new("board", error))?,
            want: match settings.get("want") {
                Some("shortest") => Want::Shortest,
                Some("longest") => Want::Longest,
                _ => Want::Any,
            },
        };
        let clash = puzzle.setup.and_then(|setup| puzzle.size_clash(&setup.board));
        clash.map_or(Ok(puzzle), |cause| Err(SettingError::new("board", cause)))
    }

    fn size_clash(&self, board: &Board) -> Option<String> {
        let found = board.size();
        let size = self.size.filter(|&size| size != found)?;
        Some(format!("the board is {found}×{found}, and the setting `size` is {size}"))
    }

    fn read(&self, file: &Text) -> Result<Setup, InputError> {
        let setup = Setup::parse(file)?;
        self.size_clash(&setup.board).map_or(Ok(setup), |cause| Err(file.error(cause)))
    }

    /// The puzzle in the instance's file, or else in the settings, or else the generated one.
    fn goal(&self, weights: &[f64], instance: Instance<'_>) -> Result<Goal, InputError> {
        let setup = instance.file.map(|file| self.read(file)).transpose()?.or(self.setup);
        let generated = || Setup { board: self.generated(instance.seed), goal: None };
        let Setup { board: start, goal } = setup.unwrap_or_else(generated);
        let rank = self.goal.or(goal).unwrap_or(DEFAULT_GOALS[start.size() - 2]);
        Ok(Goal { start, rank, want: self.want, order: Order::new(weights, start.size()) })
    }

    /// For seed 0, the usual start with 2s in the first two cells. For any other, a board with 2s,
    /// 4s and 8s in up to half of its cells.
    fn generated(&self, seed: u64) -> Board {
        let (size, mut random) = (self.size.unwrap_or(4), seeded(seed));
        if seed == 0 {
            return Board::new(size, &[1, 1]);
        }
        let mut board = Board::new(size, &[]);
        for _ in 0..size * size / 2 {
            let cell = random.random_range(0..(size * size) as u32) as usize;
            board = board.with_tile(cell, random.random_range(1..=3));
        }
        board
    }
}

impl Fitness for Deterministic {
    fn genes(&self) -> Vec<Gene> {
        Order::genes()
    }

    fn evaluate(
        &self,
        weights: &[f64],
        instance: Instance<'_>,
        stop: &Stop,
    ) -> Result<Outcome, Failure> {
        let goal = self.goal(weights, instance)?;
        let needed = (1 << goal.rank >> 1) + 32;
        let scope = Scope::until(stop).with_budget(BUDGET_FACTOR * needed);
        let searched = goal.search(Want::Any, &scope);
        let mut outcome = searched.effort();
        if outcome.died {
            // Of two searches that gave up, the one that came further is the better.
            let reached = searched.statistics.depth as u64;
            outcome.score += libm::log2(needed as f64 / reached.clamp(1, needed) as f64);
        }
        Ok(outcome)
    }

    fn direction(&self) -> Direction {
        Direction::Minimise
    }

    fn advice(&self) -> Advice {
        // The work grows with the goal.
        let games = (16 << 11 >> self.goal.unwrap_or(11)).clamp(2, 16);
        Advice {
            population: 24,
            generations: 60,
            games,
            validation_games: 4 * games,
            test_games: 200,
            baseline: Some("textbook"),
            ..Advice::default()
        }
    }

    fn generate(&self, seed: u64) -> Option<String> {
        let goal = self.goal.map(|rank| format!("goal: {}\n", 1_u64 << rank)).unwrap_or_default();
        Some(format!("{}\n{goal}", self.generated(seed)))
    }

    fn check_file(&self, file: &Text) -> Result<(), InputError> {
        self.read(file).map(drop)
    }
}
