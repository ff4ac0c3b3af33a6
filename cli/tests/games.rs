//! Tetris, 4-wide and 2048 from the command line.

mod support;

use serde_json::{Value, json};
use support::Folder;

const WELL: &str = "###....###\n###....###\n####...###\n#####..###\nqueue: JOT\nhold: I\n";

/// The answer without its timing.
fn solve(folder: &Folder, arguments: &str) -> Value {
    let mut answer = folder.run(&format!("solve {arguments} --json")).json();
    answer["seconds"].take();
    answer
}

#[track_caller]
fn assert_no_solution(folder: &Folder, arguments: &str, reason: &str) {
    let ran = folder.run(&format!("solve {arguments}"));
    assert!(ran.status == Some(1) && ran.stdout.contains(reason), "{ran:?}");
}

#[test]
fn deterministic_2048_is_listed_counted_and_solved() {
    let folder = Folder::new();
    let listed = folder.run("solve 2048 --set size=2 --set goal=4 --list").ok();
    assert_eq!(listed.split_whitespace().collect::<Vec<_>>(), ["L", "DU", "DL", "DD", "DR", "R"]);

    let counted = solve(&folder, "2048 --set size=4 --set goal=8 --count");
    assert_eq!(
        json!([counted["count"], counted["shortest"], counted["longest"]]),
        json!(["1104588", 4, 23])
    );

    let solved = solve(&folder, "2048");
    assert!(solved["board"].to_string().contains("2048"));
    assert_eq!(solved["moves"], solved["solution"].as_array().unwrap().len());
    assert_no_solution(&folder, "2048 --set size=2 --set goal=32", "takes 5 cells");
}

#[test]
fn a_2048_file_gives_the_board_and_the_goal_unless_a_setting_does() {
    let folder = Folder::new();
    folder.write("board.txt", "\u{feff}# mine\r\n8 8 .\r\n. . .\r\n. . 16\r\ngoal: 32\r\n");
    assert_eq!(solve(&folder, "2048 board.txt --set want=shortest")["moves"], 2);
    assert_eq!(solve(&folder, "2048 board.txt --set goal=16")["moves"], 0);
    folder.run("solve 2048 board.txt --set size=4").fails(2, "the board is 3×3");
    folder.write("bad.txt", "2 2\n0 6\n");
    folder.run("solve 2048 bad.txt").fails(2, "bad.txt:2: `6` is not a tile");
}

#[test]
fn the_settings_say_which_2048_is_trained() {
    let folder = Folder::new();
    let small = "--population 4 --generations 1 --games 1";
    let train = |settings| folder.run(&format!("train 2048 {settings} {small} --json")).json();
    assert!(train("--set depth=0")["weights"]["alive"].is_number());
    assert!(train("--set goal=64 --out order.json")["weights"]["snake"].is_number());
    assert_eq!(solve(&folder, "2048 --set goal=128 --weights order.json")["solved"], true);
    folder.run("train 2048 --set goal=64 --set depth=2").fails(2, "it is for game=standard");
    folder.run("solve 2048 --set depth=2").fails(2, "it is for game=standard");
    folder.run("solve 2048 --weights reference").fails(2, "reference");
}

#[test]
fn a_four_wide_fumen_solves_as_the_field_that_it_came_from() {
    let folder = Folder::new();
    folder.write("well.txt", WELL);
    let answer = solve(&folder, "four-wide well.txt");
    assert_eq!((&answer["clears"], &answer["ren"]), (&json!(4), &json!(3)));
    let fumen = answer["fumen"].as_str().unwrap();
    let again =
        solve(&folder, &format!("four-wide --set field={fumen} --set queue=jot --set hold=i"));
    assert_eq!(again, answer);
}

#[test]
fn four_wide_tells_no_combo_from_bad_input() {
    let folder = Folder::new();
    assert_no_solution(&folder, "four-wide --set queue=OO", "no placement clears a line");
    assert_no_solution(&folder, "four-wide --set queue=", "the queue is empty");
    folder.run("solve four-wide --set field=###.").fails(2, "setting `queue`");
    folder.write("tall.txt", "###....###\n".repeat(30));
    folder.run("solve four-wide tall.txt").fails(2, "tall.txt:25: the field is taller");
}

#[test]
fn a_cluster_gives_the_answers_of_one_machine() {
    let folder = Folder::new();
    let (_coordinator, url) = folder.coordinator("--store cluster");
    let _worker = folder.spawn(&format!("worker --coordinator {url} --threads 2"));
    for puzzle in [
        "four-wide --set queue=tilsojzjzostiljosztil",
        "four-wide --set queue=tilsojztil --count",
        "2048 --set size=3 --set goal=16 --count",
    ] {
        let alone = solve(&folder, puzzle);
        let shared = solve(&folder, &format!("{puzzle} --parts 8 --coordinator {url}"));
        assert_eq!([&shared["solution"], &shared["count"]], [&alone["solution"], &alone["count"]]);
    }
}

#[test]
fn tetris_plays_the_same_games_on_every_instruction_set() {
    let folder = Folder::new();
    let play = |set| {
        let mut command = folder.command("evaluate tetris --set height=7 --games 20 --json");
        let result = folder.start(command.env("GENITOR_SIMD", set)).wait().json();
        json!([result["mean"], result["steps"]])
    };
    assert_eq!([play("avx2"), play("avx512")], [play("scalar"), play("scalar")]);
}
