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
        let both = "--weights tuned --weights tuned2";
        let mut command =
            folder.command(&format!("evaluate tetris --set height=7 {both} --games 20 --json"));
        let result = folder.start(command.env("GENITOR_SIMD", set)).wait().json();
        json!([
            result["mean"],
            result["steps"],
            result["second"]["mean"],
            result["second"]["steps"]
        ])
    };
    assert_eq!([play("avx2"), play("avx512")], [play("scalar"), play("scalar")]);
}

/// The known answers cover the basic features alone, and stored jobs rely on these moves too.
#[test]
fn the_moves_of_tuned2_never_change() {
    let folder = Folder::new();
    for (games, steps) in [
        ("tetris --set height=7", 23_309),
        ("tetris --set width=6 --set height=14", 10_950),
        ("four-wide --set previews=0", 392),
        ("four-wide --set previews=4", 5_959),
        ("four-wide --set previews=5", 17_737),
        ("four-wide --set previews=6", 28_228),
        ("four-wide --set plan=line", 1_440),
    ] {
        let result =
            folder.run(&format!("evaluate {games} --weights tuned2 --games 20 --json")).json();
        assert_eq!(result["steps"], steps, "{games}");
    }
}

#[test]
fn the_features_are_basic_unless_a_setting_or_the_weights_say_otherwise() {
    let folder = Folder::new();
    for (games, features, gene) in [
        ("tetris --set height=5", "extended", "lowest_sz"),
        ("four-wide --set previews=1", "forecast", "forecast_3"),
    ] {
        let play = |flags| {
            folder.run(&format!("evaluate {games} {flags} --games 20 --json")).json()["steps"]
                .take()
        };
        assert_eq!(play(""), play("--weights tuned2"));
        assert_eq!(play("--set features=basic"), play("--weights tuned"));

        let train = |flags: &str| {
            let small = "--population 4 --generations 1 --games 1";
            folder.run(&format!("train {games} {flags} {small} --json")).json()["weights"].take()
        };
        assert!(train("")[gene].is_null() && train("--start tuned")[gene].is_null());
        assert!(train("--start tuned2")[gene].is_number());
        assert!(train(&format!("--set features={features}"))[gene].is_number());
    }
}

#[test]
fn every_file_argument_may_be_a_pipe() {
    let folder = Folder::new();
    folder.run("train tetris --set height=6 --set pieces=50 --generations 1 --out w.json").ok();
    folder.write("job.toml", "problem = 'tetris'\nstart = 'w.json'\nsettings.pieces = 50");
    let mean = |command: &str| {
        let script = format!("{command} --games 3 --json");
        let mut bash = folder.program("bash");
        folder.start(bash.args(["-c", &script, support::GENITOR])).wait().json()["mean"].clone()
    };
    let expected = mean("$0 evaluate tetris --weights w.json");
    for command in [
        "$0 export tetris | $0 evaluate tetris --weights -",
        "$0 evaluate tetris --weights <(cat w.json) --weights w.json",
        "$0 evaluate tetris --weights /dev/stdin --weights /dev/stdin < <(cat w.json)",
        "$0 evaluate <(cat job.toml)",
    ] {
        assert_eq!(mean(command), expected, "{command}");
    }
}
