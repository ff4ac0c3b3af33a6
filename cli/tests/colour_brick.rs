//! Playing, scoring and training Colour Brick from the command line.

mod support;

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use support::Folder;

const TEN_BRICKS: &str = "10 3\n332\n232\n112\n333\n212\n323\n111\n131\n221\n333\n";
const CLASSIC_MOVES: &str = "1 2\n2 0\n3 2\n2 0\n6 0\n3 0\n1 0\n7 0\n4 2\n2 0\n";

/// The moves and the points of `play` with these flags on game.txt.
fn play_and_score(folder: &Folder, flags: &str) -> (u64, u64) {
    folder.write("moves.txt", folder.run(&format!("play colour-brick game.txt {flags}")).ok());
    let scored = folder.run("score colour-brick game.txt moves.txt --json").json();
    (scored["moves"].as_u64().unwrap_or(0), scored["score"].as_u64().unwrap_or(0))
}

#[test]
fn the_classic_player_makes_the_published_moves_for_the_published_score() {
    let folder = Folder::new();
    folder.write("game.txt", TEN_BRICKS);
    assert_eq!(play_and_score(&folder, "--weights classic"), (10, 226));
    assert_eq!(folder.read("moves.txt"), CLASSIC_MOVES);
    let scored = folder.run("score colour-brick game.txt moves.txt").ok();
    assert_eq!(scored, "226 points from 10 of 10 bricks\n");
}

#[test]
fn each_brick_is_answered_before_the_next_is_sent() {
    let folder = Folder::new();
    let mut command = folder.command("play colour-brick --weights classic");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut bricks = child.stdin.take().unwrap();
    let mut moves = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut lines = TEN_BRICKS.lines();
    writeln!(bricks, "{}", lines.next().unwrap()).unwrap();
    for (brick, expected) in lines.zip(CLASSIC_MOVES.lines()) {
        writeln!(bricks, "{brick}").unwrap();
        assert_eq!(moves.next().unwrap().unwrap(), expected);
    }
    // A judge need not close the pipe.
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_default_player_beats_the_classic_one_for_every_number_of_colours() {
    let folder = Folder::new();
    for colours in 3..=9 {
        let generate = format!("generate colour-brick --set colours={colours} --set bricks=600");
        folder.write("game.txt", folder.run(&generate).ok());
        let (_, classic) = play_and_score(&folder, "--weights classic");
        let (moves, chain) = play_and_score(&folder, "--set effort=2000");
        assert!(
            moves == 600 && chain > classic,
            "{colours} colours: {chain} in {moves}, {classic}"
        );
    }
}

#[test]
fn every_instruction_set_makes_the_same_moves_and_an_unknown_one_is_refused() {
    let folder = Folder::new();
    folder.write("game.txt", folder.run("generate colour-brick --set bricks=100").ok());
    let play = |set| {
        let mut command = folder.command("play colour-brick game.txt --set effort=3000");
        folder.start(command.env("GENITOR_SIMD", set)).wait()
    };
    let moves = play("scalar").ok();
    assert_eq!(moves.lines().count(), 100);
    assert_eq!([play("avx2").ok(), play("avx512").ok()], [moves.clone(), moves]);
    play("sse").fails(2, "`GENITOR_SIMD`: unknown instruction set `sse`");
}

#[test]
fn a_malformed_file_is_refused_before_anything_is_written() {
    let folder = Folder::new();
    folder.write("game.txt", TEN_BRICKS);
    folder.write("bad.txt", TEN_BRICKS.replace("131", "141"));
    folder.write("moves.txt", "1 0\n0 0\n");
    let played = folder.run("play colour-brick bad.txt");
    assert_eq!(played.stdout, "");
    played.fails(2, "bad.txt:9: brick 141 has colour 4");
    folder.run("score colour-brick game.txt moves.txt").fails(2, "moves.txt:2: the column must be");
    folder.run("play colour-brick game.txt --set colours=4").fails(2, "first line decides it");
    folder.run("play colour-brick game.txt --set effort=lots").fails(2, "neither `full` nor");
    folder.run("play colour-brick game.txt --weights clasic").fails(2, "did you mean `classic`?");
}

#[test]
fn a_game_ends_at_the_first_move_that_does_not_fit() {
    let folder = Folder::new();
    folder.write("game.txt", format!("8 3\n{}", "123\n".repeat(8)));
    folder.write("moves.txt", "1 0\n".repeat(8));
    let scored = folder.run("score colour-brick game.txt moves.txt --json");
    assert!(scored.stderr.contains("move 7 does not fit"), "{}", scored.stderr);
    assert_eq!(scored.json()["moves"], 6);
}

#[test]
fn weights_trained_on_a_game_file_score_there_what_training_reported() {
    let folder = Folder::new();
    folder.write(
        "game.txt",
        folder.run("generate colour-brick --set colours=4 --set bricks=80").ok(),
    );
    let files = "[files]\ntraining = ['game.txt']\ntest = ['test.txt']";
    folder.write(
        "job.toml",
        format!(
            "problem = 'colour-brick'\ngames = 1\nvalidation_games = 1\ntest_games = 1\n{files}"
        ),
    );
    folder.write("test.txt", folder.run("generate colour-brick --set bricks=90 --seed 1").ok());
    let trained =
        folder.run("train job.toml --population 4 --generations 2 --out w.json --json").json();
    folder.write("game.txt", folder.read("test.txt"));
    let (moves, score) = play_and_score(&folder, "--weights w.json --set effort=0");
    assert_eq!((moves, Some(score as f64)), (90, trained["test"]["mean"].as_f64()));
}

#[test]
fn an_empty_file_of_moves_gets_a_note() {
    let folder = Folder::new();
    folder.write("game", folder.run("generate colour-brick --set bricks=5").ok());
    folder.write("moves", "\r\n");
    let scored = folder.run("score colour-brick game moves --json");
    assert!(scored.stderr.contains("moves holds no moves"), "{scored:?}");
    assert_eq!(scored.json()["score"], 0);
}

#[test]
fn play_by_the_clock_looks_ahead_if_there_is_time_and_says_when_there_is_too_little() {
    let folder = Folder::new();
    folder.write(
        "game.txt",
        folder.run("generate colour-brick --set colours=3 --set bricks=120").ok(),
    );
    let hasty = folder.run("play colour-brick game.txt --seconds 0.001");
    assert!(hasty.stderr.contains("--seconds is too short"), "{hasty:?}");
    assert_eq!(hasty.stdout, folder.run("play colour-brick game.txt --set effort=0").ok());
    assert_eq!(play_and_score(&folder, "--seconds 60").0, 120);
    assert_ne!(folder.read("moves.txt"), hasty.stdout);
    folder
        .run("play colour-brick game.txt --seconds 9 --set effort=5")
        .fails(2, "the clock decides it");
    folder.run("play colour-brick game.txt --seconds 9 --show").fails(2, "cannot be used with");
}
