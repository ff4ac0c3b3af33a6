//! Colour Brick as a problem to train.

use std::sync::{Arc, OnceLock};

use genitor_datasets::{InputError, Settings, Text};

use super::blueprint::{Blueprint, Design, Drawing, Edition};
use super::chain::{self, Chain};
use super::classic::{self, Classic};
use super::effort::Effort;
use super::format::{parse_game, write_game};
use super::player::Player;
use super::replay::replay;
use super::rules::{Bricks, COLOURS, MAX_BRICKS, Size};
use super::simd::Simd;
use crate::instructions::Instructions;
use crate::replay::Replay;
use crate::{
    Advice, Failure, Fitness, Gene, Instance, Outcome, Problem, Setting, SettingError, Stop,
    Weights,
};

/// The published weights are one set up to this many bricks times colours, and another above.
const LONG_GAME: u64 = 50_000;

pub(crate) const PROBLEM: Problem = Problem {
    name: "colour-brick",
    summary: "Drop bricks of three colours so that runs dissolve in long cascades",
    settings: || {
        let colours = u64::from(*COLOURS.start())..=u64::from(*COLOURS.end());
        vec![
            Setting::integer("colours", colours, "number of colours").or(5),
            Setting::integer("bricks", 1..=MAX_BRICKS.into(), "bricks in a game").or(500),
            Setting::player(
                "player",
                &["chain", "blueprint", "blueprint2", "classic"],
                "how moves are chosen",
            )
            .or("chain")
            .selecting_genes(),
            Setting::text(
                "effort",
                "the lookahead's work on a brick: a number, or `full` for about the judge's 10 s",
            )
            .or(0),
            Setting::real(
                "caution",
                0.0..=1e9,
                "points charged for each brick of a lost game, and in part for a full board",
            )
            .or(0),
            Setting::text("drawing", "blueprint2: another board to build, as rows parted by `/`"),
        ]
    },
    fitness: |settings| Ok(Box::new(Setup::new(settings)?)),
    solver: None,
    quick_settings: || {
        vec![Settings::from([("bricks", 30), ("effort", 1500)]), (PROBLEM.classic_settings)()]
    },
    small_games: Some(|settings| {
        match (settings.get("player"), settings.get("colours")) {
            // It has a drawing for each number of colours, and fires either within these bricks.
            (Some("blueprint" | "blueprint2"), Some(colours)) => {
                Settings::from([("colours", colours), ("bricks", "600"), ("effort", "300")])
            }
            _ => (PROBLEM.quick_settings)().swap_remove(0),
        }
    }),
    classic_settings: || Settings::from([("player", "classic")]),
    misfit: Some(|wanted, trained| {
        let (Ok(wanted), Ok(trained)) = (size(wanted), size(trained)) else { return f64::MAX };
        let is_long = |size: Size| u64::from(size.bricks) * u64::from(size.colours) > LONG_GAME;
        match wanted.colours == trained.colours {
            true => f64::from(is_long(wanted) != is_long(trained)),
            false => f64::INFINITY,
        }
    }),
};

fn size(settings: &Settings) -> Result<Size, SettingError> {
    let (bricks, colours) =
        (Setting::value(settings, "bricks")?, Setting::value(settings, "colours")?);
    Ok(Size { bricks, colours })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Chain,
    Blueprint(Edition),
    Classic,
}

/// The settings, parsed.
pub(super) struct Setup {
    pub size: Size,
    pub kind: Kind,
    /// The user's own, and the drawing that it is made into for the first game.
    pub design: Option<Design>,
    drawing: OnceLock<Arc<Drawing>>,
    effort: Effort,
    caution: f64,
    simd: Simd,
}

impl Setup {
    pub(super) fn new(settings: &Settings) -> Result<Self, SettingError> {
        let (effort, size) = (Setting::value(settings, "effort")?, size(settings)?);
        let simd = Simd::capped(Instructions::allowed()?);
        let kind = match settings.get("player") {
            Some("classic") => Kind::Classic,
            Some("blueprint") => Kind::Blueprint(Edition::First),
            Some("blueprint2") => Kind::Blueprint(Edition::Second),
            _ => Kind::Chain,
        };
        if matches!(kind, Kind::Blueprint(edition) if Design::of(edition, size.colours).is_none()) {
            let player = settings.get("player").unwrap_or_default();
            let cause = format!("`{player}` plays 3 or 4 colours, not {}", size.colours);
            return Err(SettingError::new("player", cause));
        }
        let design = settings.get("drawing").map(|text| match kind {
            Kind::Blueprint(Edition::Second) => Design::parse(text, size.colours),
            _ => Err("only the player `blueprint2` takes one".to_owned()),
        });
        let design = design.transpose().map_err(|cause| SettingError::new("drawing", cause))?;
        let caution = Setting::value(settings, "caution")?;
        Ok(Self { size, kind, design, drawing: OnceLock::new(), effort, caution, simd })
    }

    /// A game file may have other colours than the settings, and more than any drawing.
    fn drawing(&self, edition: Edition, colours: u8) -> Option<Arc<Drawing>> {
        let Some(design) = self.design.as_ref().filter(|_| colours == self.size.colours) else {
            return Drawing::of(edition, colours, self.simd);
        };
        Some(Arc::clone(
            self.drawing.get_or_init(|| Drawing::new(design, colours, edition, self.simd)),
        ))
    }

    /// A player with these values for its genes, at the start of a game of `size`.
    pub(super) fn player(&self, values: &[f64], size: Size) -> Box<dyn Player> {
        let effort = self.effort.per_brick(size);
        let chain = |values| Chain::new(values, size, effort, self.simd);
        match self.kind {
            Kind::Chain => Box::new(chain(values)),
            Kind::Blueprint(edition) => {
                let stand_in = chain(stand_in_weights(size.colours));
                match self.drawing(edition, size.colours) {
                    Some(drawing) => {
                        Box::new(Blueprint::new(values, size, effort, drawing, stand_in, self.simd))
                    }
                    None => Box::new(stand_in),
                }
            }
            Kind::Classic => Box::new(Classic::new(values, size, self.simd)),
        }
    }

    /// The game in the instance's file, or else that of its seed.
    fn game(&self, instance: Instance<'_>) -> Result<(Size, Bricks), InputError> {
        Ok(match instance.file.map(parse_game).transpose()? {
            Some(game) => (game.size, Box::new(game.bricks.into_iter())),
            None => (self.size, Box::new(self.size.deal(instance.seed))),
        })
    }

    /// A death that ruins a long game is too rare to show in short ones, so `caution` also charges
    /// for coming close: 1 / (n + 1)² of it for each move that leaves room for n more bricks.
    fn play(&self, values: &[f64], size: Size, bricks: Bricks, stop: &Stop) -> Outcome {
        let mut player = self.player(values, size);
        let (mut moves, mut points, mut risk) = (0, 0, 0.0);
        for brick in bricks.take_while(|_| !stop.is_requested()) {
            let Some(turn) = player.play(brick) else { break };
            (moves, points) = (moves + 1, points + u64::from(turn.points));
            if self.caution > 0.0 {
                let room = (player.room() + 1) as f64;
                risk += 1.0 / (room * room);
            }
        }
        let unplayed = size.bricks - moves;
        let score = points as f64 - self.caution * (risk + f64::from(unplayed));
        Outcome::new(score).steps(moves.into()).died(unplayed > 0)
    }

    fn published_score_limit(&self) -> Option<f64> {
        let size = [("colours", self.size.colours.into()), ("bricks", self.size.bricks)];
        let weights = Weights::bundled(&PROBLEM, Some("classic"), &size.into()).ok()?;
        weights.file.weights.get(classic::SCORE_LIMIT)?.number()
    }
}

/// The weights of the chain player that stands in for the blueprint player: the set `tuned`.
pub(super) fn stand_in_weights(colours: u8) -> &'static [f64] {
    static VALUES: [OnceLock<Vec<f64>>; *COLOURS.end() as usize + 1] =
        [const { OnceLock::new() }; _];
    VALUES[usize::from(colours)].get_or_init(|| {
        let settings = Settings::from([("colours", colours)]);
        Weights::bundled(&PROBLEM, Some("tuned"), &settings).expect("it is bundled").values
    })
}

impl Fitness for Setup {
    fn genes(&self) -> Vec<Gene> {
        match self.kind {
            Kind::Chain => chain::genes(),
            Kind::Blueprint(edition) => edition.genes(),
            Kind::Classic => classic::genes(),
        }
    }

    fn evaluate(
        &self,
        values: &[f64],
        instance: Instance<'_>,
        stop: &Stop,
    ) -> Result<Outcome, Failure> {
        let (size, bricks) = self.game(instance)?;
        Ok(self.play(values, size, bricks, stop))
    }

    fn replay(&self, values: &[f64], instance: Instance<'_>) -> Option<Result<Replay, Failure>> {
        let game = self.game(instance).map_err(Into::into);
        Some(game.map(|(size, bricks)| replay(self.player(values, size), size, bricks)))
    }

    fn advice(&self) -> Advice {
        let advice = Advice { baseline: Some("classic"), test_games: 200, ..Advice::default() };
        match self.kind {
            Kind::Chain | Kind::Blueprint(_) => {
                Advice { population: 24, generations: 100, games: 2, mutation: 0.08, ..advice }
            }
            Kind::Classic => {
                let limit = self.published_score_limit().map(|limit| (classic::SCORE_LIMIT, limit));
                Advice { fixed_in_classic: limit.into_iter().collect(), ..advice }
            }
        }
    }

    fn generate(&self, seed: u64) -> Option<String> {
        Some(write_game(self.size, self.size.deal(seed)))
    }

    fn check_file(&self, file: &Text) -> Result<(), InputError> {
        parse_game(file).map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::resolve_settings;

    fn fitness(given: &[(&str, &str)]) -> Box<dyn Fitness> {
        let settings = resolve_settings(&PROBLEM, &given.iter().copied().collect()).unwrap();
        PROBLEM.fitness(&settings).unwrap()
    }

    #[test]
    fn the_published_score_limit_follows_the_length_of_the_game() {
        for (colours, bricks, limit) in [
            ("3", "16666", 17750.0),
            ("3", "16667", 18500.0),
            ("5", "1", 6250.0),
            ("9", "99", 50.0),
        ] {
            let given = [("colours", colours), ("bricks", bricks), ("player", "classic")];
            assert_eq!(fitness(&given).advice().fixed_in_classic, [("score_limit", limit)]);
        }
    }

    #[test]
    fn the_blueprint_player_refuses_colours_that_it_has_no_drawing_for() {
        let settings = resolve_settings(&PROBLEM, &[("player", "blueprint")].into()).unwrap();
        let error = PROBLEM.fitness(&settings).err().unwrap().to_string();
        assert!(error.ends_with("`blueprint` plays 3 or 4 colours, not 5"), "{error}");
    }

    #[test]
    fn a_drawing_of_ones_own_is_built_or_refused_with_its_cause() {
        let setup = |player, drawing| {
            let given = [("player", player), ("colours", "3"), ("drawing", drawing)];
            PROBLEM.fitness(&resolve_settings(&PROBLEM, &given.into()).unwrap())
        };
        let score = |drawing| {
            let fitness = setup("blueprint2", drawing).unwrap();
            let values: Vec<_> = fitness.genes().iter().map(|gene| gene.start.unwrap()).collect();
            fitness.evaluate(&values, Instance::seeded(1), &Stop::default()).unwrap().score
        };
        assert!(
            score(include_str!("blueprint/drawings/k3.txt"))
                > 5.0 * score("2......... / 111.......")
        );
        assert!(setup("blueprint2", "# Small\r2.........\u{a0}\r111.......").is_ok());
        let tall = "1212121212/".repeat(21);
        for (drawing, cause) in [
            ("111", "the row `111` must have 10 cells"),
            ("1114......", "has `4`; a cell is 1 to 3, or a dot"),
            ("...2....../111.......", "the row `...2......` has a cell with none under it"),
            ("112.......", "it must have runs"),
            ("111222....", "which all end in one cell"),
            (&tall, "it has 21 rows, and the board 20"),
        ] {
            let error = setup("blueprint2", drawing).err().unwrap().to_string();
            assert!(error.contains(cause), "{error}");
        }
        assert!(setup("chain", "111.......").is_err());
    }

    #[test]
    fn each_number_of_colours_gets_its_best_weights_unless_a_player_or_set_is_named() {
        let chosen = |set, given: &[(&str, &str)]| {
            let file = Weights::load(&PROBLEM, set, &given.iter().copied().collect()).unwrap().file;
            ["colours", "player"].map(|name| file.settings.get(name).unwrap().to_owned())
        };
        assert_eq!(chosen(None, &[("colours", "3")]), ["3", "blueprint2"]);
        assert_eq!(chosen(None, &[("colours", "4"), ("player", "blueprint")]), ["4", "blueprint"]);
        assert_eq!(chosen(None, &[("colours", "5"), ("bricks", "20000")]), ["5", "chain"]);
        assert_eq!(chosen(None, &[("colours", "3"), ("player", "chain")]), ["3", "chain"]);
        assert_eq!(chosen(Some("tuned"), &[("colours", "4")]), ["4", "chain"]);
    }

    #[test]
    fn a_generated_file_plays_as_its_seed_does() {
        let fitness = fitness(&[("bricks", "100")]);
        let values: Vec<_> = fitness.genes().iter().map(|gene| gene.start.unwrap_or(1.0)).collect();
        let file = Text::decode("game", fitness.generate(7).unwrap()).unwrap();
        let play = |instance| fitness.evaluate(&values, instance, &Stop::default()).unwrap();
        assert_eq!(play(Instance { seed: 0, file: Some(&file) }), play(Instance::seeded(7)));
        assert_ne!(play(Instance::seeded(0)), play(Instance::seeded(7)));
    }

    #[test]
    fn caution_charges_for_a_full_board_and_for_each_brick_not_played() {
        // With no weights and no limit, the classic player fills the columns from the left.
        let play = |caution| {
            let given = [("player", "classic"), ("colours", "9"), ("caution", caution)];
            let values = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1e9];
            fitness(&given).evaluate(&values, Instance::seeded(1), &Stop::default()).unwrap()
        };
        let (plain, cautious) = (play("0"), play("1000"));
        assert!(plain.died && plain.steps == cautious.steps);
        let near_misses = (plain.score - cautious.score) / 1000.0 - (500 - plain.steps) as f64;
        assert!((1.5..5.0).contains(&near_misses), "{near_misses}");
    }

    #[test]
    fn any_finite_weights_play() {
        for (player, colours) in
            [("chain", "5"), ("blueprint", "3"), ("blueprint2", "4"), ("classic", "5")]
        {
            let fitness = fitness(&[
                ("bricks", "100"),
                ("player", player),
                ("colours", colours),
                ("effort", "2000"),
            ]);
            for extremes in [[0.0, 0.0], [f64::MAX, f64::MIN], [f64::MIN, f64::MIN], [-1.0, 1e-300]]
            {
                let values: Vec<_> =
                    extremes.into_iter().cycle().take(fitness.genes().len()).collect();
                let outcome = fitness.evaluate(&values, Instance::seeded(1), &Stop::default());
                assert!(outcome.unwrap().steps >= 60);
            }
        }
    }
}
