//! The C++ program for Colour Brick's judge, against the players that it copies.

mod support;

use std::fs::File;
use std::process::{Command, Output};

use serde_json::{Value, json};
use support::Folder;

/// Too little time for any lookahead.
const EFFORT_0: &str = "--seconds 0.001";

/// Compiles the submission that these flags give.
fn build(folder: &Folder, flags: &str) {
    let source = folder.run(&format!("submission colour-brick {flags}")).ok();
    assert!(source.len() <= 50_000, "{} bytes", source.len());
    folder.write("brick.cpp", source);
    let mut compiler = Command::new("g++");
    compiler.args(["-std=c++14", "-pedantic-errors", "-O2", "-o", "brick", "brick.cpp"]);
    let compiled = compiler.current_dir(folder.path("")).output().expect("g++ is installed");
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
}

fn run(folder: &Folder, game: &str) -> Output {
    folder.write("game.txt", game);
    let game = File::open(folder.path("game.txt")).expect("it has been written");
    Command::new(folder.path("brick")).stdin(game).output().expect("it has been built")
}

/// Its moves in a generated game, which is left in game.txt.
fn moves(folder: &Folder, colours: u32, bricks: u32) -> String {
    let size = format!("--set colours={colours} --set bricks={bricks}");
    let played = run(folder, &folder.run(&format!("generate colour-brick {size}")).ok());
    assert!(played.status.success(), "{played:?}");
    String::from_utf8_lossy(&played.stdout).into_owned()
}

fn assert_same_moves(folder: &Folder, colours: u32, bricks: u32, weights: &str) {
    let second = moves(folder, colours, bricks);
    let first = folder.run(&format!("play colour-brick game.txt --set effort=0 {weights}")).ok();
    let parting = first.lines().zip(second.lines()).position(|(a, b)| a != b);
    assert!(first == second && !first.is_empty(), "{colours} colours {weights}: {parting:?}");
}

/// A bundled file, to be changed.
fn bundled(name: &str) -> Value {
    let path =
        format!("{}/../datasets/weights/colour-brick/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_reader(File::open(path).expect("it is bundled")).expect("it is JSON")
}

#[test]
fn without_lookahead_it_makes_the_moves_of_the_bundled_players() {
    let folder = Folder::new();
    build(&folder, EFFORT_0);
    for colours in 3..=9 {
        assert_same_moves(&folder, colours, 3000, "");
    }
    for (game, cause) in
        [("5 10", "3 to 9 colours"), ("2 3 123 124", "three digits"), ("2 3 123", "three digits")]
    {
        let played = run(&folder, game);
        assert!(
            played.status.code() == Some(2)
                && String::from_utf8_lossy(&played.stderr).contains(cause)
        );
    }
}

#[test]
fn ones_own_weights_play_the_colours_that_they_are_for() {
    let folder = Folder::new();
    // Cycles stall often, so that each player takes over from the other.
    let mut drawn = bundled("tuned3.k3");
    drawn["settings"]["drawing"] = json!("..1......./2213....../1312132123/2331221311");
    drawn["weights"]["stale_bricks"] = json!(40);
    let mut extreme = bundled("tuned.k6");
    for (gene, value) in
        [("fresh_lines_empty", 1e30), ("horizon", -5.0), ("least_points", 1e300), ("bans", 0.0)]
    {
        extreme["weights"][gene] = json!(value);
    }
    folder.write("drawn.json", drawn.to_string());
    folder.write("first.json", bundled("tuned2.k4").to_string());
    folder.write("extreme.json", extreme.to_string());
    build(
        &folder,
        &format!("{EFFORT_0} --weights drawn.json --weights first.json --weights extreme.json"),
    );
    for (colours, weights) in [
        (3, "--weights drawn.json"),
        (4, "--weights tuned2"),
        (5, ""),
        (6, "--weights extreme.json"),
    ] {
        assert_same_moves(&folder, colours, 1500, weights);
    }
}

#[test]
fn with_time_it_looks_ahead_and_plays_to_the_end() {
    let folder = Folder::new();
    build(&folder, "--seconds 60");
    for (colours, bricks) in [(3, 200), (6, 40)] {
        folder.write("moves.txt", moves(&folder, colours, bricks));
        let scored = folder.run("score colour-brick game.txt moves.txt --json").json();
        assert!(scored["moves"] == bricks && scored["score"].as_u64() > Some(3000), "{scored}");
        assert_ne!(
            folder.read("moves.txt"),
            folder.run("play colour-brick game.txt --set effort=0").ok()
        );
    }
}

#[test]
fn weights_are_for_their_own_colours_or_else_for_all_that_their_player_can_play() {
    let folder = Folder::new();
    let entries = |flags: &str| {
        let source = folder.run(&format!("submission colour-brick {flags}")).ok();
        Vec::from_iter(source.lines().filter(|line| line.starts_with("case ")).map(str::to_owned))
    };
    let usual = entries("");
    let changed = |flags| {
        Vec::from_iter(
            (3..)
                .zip(entries(flags))
                .filter(|(_, entry)| !usual.contains(entry))
                .map(|(colours, _)| colours),
        )
    };
    folder.write("own.json", bundled("tuned.k5").to_string());
    folder.write("chain.json", bundled("tuned.k5")["weights"].to_string());
    folder.write("blueprint.json", bundled("tuned2.k3")["weights"].to_string());
    assert_eq!(changed("--weights own.json"), [5]);
    assert_eq!(changed("--weights tuned2"), [3, 4]);
    assert_eq!(changed("--weights blueprint.json"), [3, 4]);
    assert_eq!(changed("--weights chain.json"), [3, 4, 5, 6, 7, 8, 9]);
}

#[test]
fn what_it_cannot_play_is_refused() {
    let folder = Folder::new();
    let mut short = bundled("tuned.k5");
    short["weights"].as_object_mut().unwrap().remove("bans");
    folder.write("short.json", short.to_string());
    for (flags, cause) in [
        ("colour-brick --weights classic", "and not `classic`"),
        ("colour-brick --weights tuned --weights tuned2", "two of the weights are for 3"),
        ("colour-brick --weights short.json", "gene `bans` is missing"),
        ("colour-brick --weights tunde", "did you mean `tuned"),
        ("colour-brick --seconds -1", "expected seconds"),
        ("tetris", "only colour-brick has a judge"),
    ] {
        folder.run(&format!("submission {flags}")).fails(2, cause);
    }
}
