//! Telling whether two machines play a problem alike.

use crate::{Failure, Gene, Instance, Outcome, Problem, Settings, Stop, resolve_settings};

/// Where in its range a gene with no start is tried. One side may lose at once, and show nothing.
const SHARES: [f64; 2] = [0.375, 0.625];

/// How the weights and instances of a digest's games are chosen.
struct Recipe {
    games: u64,
    /// How far a gene is moved from its start towards one of those shares.
    nudge: f64,
}

/// Stored jobs hold digests by both. A player's has enough games to tell it from a near twin, and
/// its nudge makes a feature count whose weight starts at 0.
const PROBLEM: Recipe = Recipe { games: 2, nudge: 0.0 };
const PLAYER: Recipe = Recipe { games: 8, nudge: 0.125 };

/// A digest of a few small evaluations. A worker whose digest differs from that of the machine
/// which submitted a job would skew it, and gets none of its tasks.
pub fn known_answer(problem: &Problem) -> Result<u64, Failure> {
    let games =
        (problem.quick_settings)().into_iter().map(|quick| outcomes(problem, &quick, PROBLEM));
    Ok(digest(&games.collect::<Result<Vec<_>, _>>()?.concat()))
}

/// The same for the one player that `settings` choose, which may be newer than its problem.
pub fn player_answer(problem: &Problem, settings: &Settings) -> Result<u64, Failure> {
    Ok(digest(&outcomes(problem, &player_games(problem, settings), PLAYER)?))
}

fn player_games(problem: &Problem, settings: &Settings) -> Settings {
    let choices = problem.settings().into_iter().filter(|setting| setting.chooses_player);
    let player = choices.filter_map(|setting| Some((setting.name, settings.get(setting.name)?)));
    let quick = || (problem.quick_settings)().swap_remove(0);
    problem.small_games.map_or_else(quick, |small| small(settings)).overridden_by(&player.collect())
}

fn outcomes(problem: &Problem, given: &Settings, recipe: Recipe) -> Result<Vec<Outcome>, Failure> {
    let fitness = problem.fitness(&resolve_settings(problem, given)?)?;
    let play = |(share, seed): (f64, u64)| {
        let value = move |gene: &Gene| {
            let point = gene.min + share * (gene.max - gene.min);
            gene.start.map_or(point, |start| start + recipe.nudge * (point - start))
        };
        // Equal entries could cancel out, so those of an array differ.
        let values =
            |gene: Gene| (1..=gene.size()).map(move |n| value(&gene) / (n % 7).max(1) as f64);
        let weights: Vec<f64> = fitness.genes().into_iter().flat_map(values).collect();
        fitness.evaluate(&weights, Instance::seeded(seed), &Stop::default())
    };
    SHARES.into_iter().cycle().zip(1..=recipe.games).map(play).collect()
}

fn digest(outcomes: &[Outcome]) -> u64 {
    let mix = |digest: u64, word| digest.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) ^ word;
    outcomes.iter().flat_map(|o| [o.score.to_bits(), o.steps]).fold(0, mix)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::{PROBLEMS, find_problem};

    /// Each player's problem, the settings that choose it, and its answer.
    const PLAYERS: &[(&str, &str, u64)] = &[
        ("colour-brick", "player=chain", 0xf083_a2a9_a678_8ee3),
        ("colour-brick", "player=blueprint colours=3", 0x696a_2ae1_2275_c457),
        ("colour-brick", "player=blueprint colours=4", 0x0dc0_e999_ed00_9d43),
        ("colour-brick", "player=blueprint2 colours=3", 0x773e_3a21_d3e8_caca),
        ("colour-brick", "player=blueprint2 colours=4", 0x257d_1d03_c4cb_a5fd),
        ("colour-brick", "player=classic", 0xede9_86ac_520b_e8f3),
        ("tetravex", "", 0x7be6_de86_0a93_f001),
        ("pipes", "goal=path", 0xf3b6_8e08_25bc_6310),
        ("pipes", "goal=network", 0x5788_fa1f_8914_3b0e),
        ("tetris", "measure=game features=basic", 0x050d_4f7f_4360_846d),
        ("tetris", "measure=game features=extended", 0x7dda_21dc_9212_a089),
        ("tetris", "measure=estimate features=basic", 0x1eb5_c210_54ab_471c),
        ("tetris", "measure=estimate features=extended", 0x12d8_f3ba_bd3e_52d0),
        ("four-wide", "plan=piece features=basic", 0xa79d_de04_91de_fd1d),
        ("four-wide", "plan=piece features=forecast", 0xa55e_edfd_f5a5_f1a9),
        ("four-wide", "plan=line features=basic", 0xbb2b_e853_709e_72af),
        ("four-wide", "plan=line features=forecast", 0x426a_6150_55b6_7d78),
        ("2048", "game=standard features=basic", 0x16f4_f917_50b6_4e34),
        ("2048", "game=standard features=tables", 0xcd3f_0a8e_0d8b_2406),
        ("2048", "game=deterministic", 0x1351_9ca0_5113_e0ab),
        ("connect-four", "", 0xe49c_2b05_532e_bf6f),
        ("sphere", "", 0x350f_a8fc_b463_8077),
        ("rastrigin", "", 0x82c4_a1a6_4421_012c),
        ("rosenbrock", "", 0x88c1_d2f1_bfec_a39c),
        ("ellipsoid", "", 0xb3dc_f81e_dbba_9b2d),
    ];

    fn parse(settings: &str) -> Settings {
        settings.split_whitespace().map(|pair| pair.split_once('=').unwrap()).collect()
    }

    fn answer(problem: &str, settings: &str) -> u64 {
        let problem = find_problem(problem).unwrap();
        player_answer(problem, &resolve_settings(problem, &parse(settings)).unwrap()).unwrap()
    }

    /// A stored job holds its player's answer too.
    #[test]
    fn players_answers_never_change() {
        for &(problem, settings, known) in PLAYERS {
            assert_eq!(answer(problem, settings), known, "{problem} {settings}");
        }
        let distinct = BTreeSet::from_iter(PLAYERS.iter().map(|&(.., known)| known));
        assert_eq!(distinct.len(), PLAYERS.len(), "two players play the same small games");
    }

    #[test]
    fn every_player_has_an_answer() {
        for problem in PROBLEMS {
            let mut players = vec![Settings::default()];
            for setting in problem.settings() {
                let words = setting.values_for_genes(0);
                let is_choice = words.len() > 1;
                assert!(setting.chooses_player || !(is_choice && setting.selects_genes));
                if setting.chooses_player {
                    let with_each_word = |player: &Settings| {
                        let with = |word| player.overridden_by(&[(setting.name, word)].into());
                        Vec::from_iter(words.iter().map(with))
                    };
                    players = players.iter().flat_map(with_each_word).collect();
                }
            }
            // The puzzle takes no `features`.
            for player in players.iter().filter(|one| one.get("game") != Some("deterministic")) {
                let is_its = |&(name, settings, _): &(&str, &str, u64)| {
                    let settings = parse(settings);
                    name == problem.name && player.iter().all(|(k, v)| settings.get(k) == Some(v))
                };
                assert!(PLAYERS.iter().any(is_its), "{} {player} has none", problem.name);
            }
        }
    }

    #[test]
    fn a_players_answer_is_the_same_for_games_of_any_size() {
        assert_eq!(answer("tetris", "height=20"), answer("tetris", "features=basic"));
        assert_eq!(answer("2048", "size=5 goal=65536"), answer("2048", "game=deterministic"));
        assert_eq!(answer("colour-brick", "colours=9 effort=full"), answer("colour-brick", ""));
    }

    #[test]
    fn every_player_scores_something_in_it() {
        for &(name, settings, _) in PLAYERS {
            let problem = find_problem(name).unwrap();
            let games =
                outcomes(problem, &player_games(problem, &parse(settings)), PLAYER).unwrap();
            assert!(games.iter().any(|o| o.score > 0.0), "{name} {settings}: {games:?}");
        }
    }

    /// A stored job holds its problem's known answer, and no worker with another may play it.
    #[test]
    fn known_answers_never_change() {
        for (name, answer) in [
            ("colour-brick", 0x9aae_f90c_7c0c_0ec3),
            ("tetravex", 0x40ed_507a_1f5c_d4d4),
            ("pipes", 0x2411_554a_f847_c2b9),
            ("tetris", 0x9a27_f729_f322_975f),
            ("four-wide", 0xff97_cdb2_9f6b_3a4e),
            ("2048", 0xf457_5ada_9e25_cc05),
            ("connect-four", 0x0882_8f18_5d60_d2c6),
            ("sphere", 0x87b6_3f10_f58e_b11f),
            ("rastrigin", 0x1f2e_7fda_7e2e_8707),
            ("rosenbrock", 0xe333_09aa_398a_e553),
            ("ellipsoid", 0x72e7_e942_85b1_8b0b),
        ] {
            assert_eq!(known_answer(find_problem(name).unwrap()).unwrap(), answer, "{name}");
        }
    }
}
