//! `genitor solve`, as a user runs it.

mod support;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::{Value, json};
use support::{Folder, Ran, wait_until};

const TILES: &str = "1654\n4344\n2164\n4471\n";

/// A count that would outlast any test.
const ENDLESS: &str = "solve tetravex --set size=12 --set colours=3 --count";

/// The status and the JSON of a command, without the time that it took.
fn outcome(ran: &Ran) -> (Option<i32>, Value) {
    let mut json: Value = serde_json::from_str(&ran.stdout).expect(&ran.stderr);
    json["seconds"].take();
    (ran.status, json)
}

#[test]
fn a_file_or_standard_input_is_solved_as_text_or_json() {
    let folder = Folder::new();
    folder.write("tiles", TILES);
    let json = folder.run("solve tetravex tiles --json").json();
    assert_eq!(json["solved"], true);
    assert_eq!(
        json["solution"],
        json!([[[2, 6, 4, 1], [1, 5, 4, 6]], [[4, 4, 4, 3], [4, 7, 1, 4]]])
    );
    assert_eq!(folder.run("solve tetravex tiles --count --json").json()["count"], "1");
    assert_eq!(folder.run("solve tetravex tiles --count").ok(), "1 solution\n");

    let utf16 = "\u{feff}A title\r\n4x2:269817B1".encode_utf16().flat_map(u16::to_le_bytes);
    folder.write("net", utf16.collect::<Vec<_>>());
    let mut piped = folder.command("solve pipes -");
    piped.stdin(File::open(folder.path("net")).unwrap());
    assert_eq!(folder.start(&mut piped).wait().ok(), "╶┐┌╴\n╶┴┴╴\n");
}

#[test]
fn a_seed_gives_the_puzzle_that_generate_prints() {
    let folder = Folder::new();
    for puzzle in ["tetravex --set size=4x5", "pipes", "pipes --set goal=network --set wrap=yes"] {
        folder.write("puzzle", folder.run(&format!("generate {puzzle} --seed 5")).ok());
        let name = puzzle.split(' ').next().unwrap();
        let from_file = folder.run(&format!("solve {name} puzzle")).ok();
        assert_eq!(folder.run(&format!("solve {puzzle} --seed 5")).ok(), from_file);
    }
}

#[test]
fn no_solution_and_giving_up_are_different_failures() {
    let folder = Folder::new();
    folder.write("tiles", "1111\n2222\n3333\n4444\n");
    let ran = folder.run("solve tetravex tiles");
    assert_eq!(ran.stdout, "no solution\n");
    ran.fails(1, "north, west, east, south");
    let (status, json) = outcome(&folder.run("solve tetravex tiles --count --json"));
    assert_eq!(
        (status, &json["status"], &json["count"]),
        (Some(1), &json!("no solution"), &json!("0"))
    );

    let ran = folder.run(&format!("{ENDLESS} --budget 1000"));
    assert_eq!((ran.status, &*ran.stdout), (Some(1), "gave up after 1,000 nodes\n"));
    let (_, json) = outcome(&folder.run(&format!("{ENDLESS} --set Budget=10 --json")));
    assert_eq!(
        (&json["status"], &json["nodes"], json.get("count")),
        (&json!("gave up"), &json!(10), None)
    );
}

#[test]
fn bad_input_is_status_2_with_the_place_and_the_cause() {
    let folder = Folder::new();
    folder.write("tiles", "1654\n43x4\n");
    folder.write("huge", "1111\n".repeat(300_000));
    folder.run("solve tetravex tiles").fails(2, "tiles:2: `43x4` is not four digits");
    folder.run("solve tetravex huge").fails(2, "over the limit of 1048576 bytes");
    folder.run("solve tetravex missing").fails(2, "missing");
    folder.run("solve tetravex --set size=99").fails(2, "1 to 64 rows and columns");
    folder.run("solve pipes --set rout=any").fails(2, "did you mean `route`?");
    folder.run("solve sphere").fails(2, "sphere has nothing to solve");
}

#[test]
fn a_list_holds_what_a_count_counts() {
    let (folder, puzzle) = (Folder::new(), "solve tetravex --set size=3 --set colours=2 --json");
    let listed = folder.run(&format!("{puzzle} --list")).json();
    let solutions = listed["solutions"].as_array().unwrap();
    assert!(solutions.len() > 2);
    assert_eq!(
        folder.run(&format!("{puzzle} --count")).json()["count"],
        solutions.len().to_string()
    );
    let limited = folder.run(&format!("{puzzle} --list --limit 2")).json();
    assert_eq!(limited["solutions"], json!(solutions[..2]));
}

#[test]
fn an_endless_list_ends_quietly_when_nobody_reads_it() {
    let folder = Folder::new();
    let mut list =
        folder.command("solve pipes --set width=40 --set height=40 --list --budget 10000000");
    let mut child = list.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut first_line = String::new();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut first_line).unwrap();
    assert_eq!(first_line.trim().chars().count(), 40);
    assert!(child.wait().unwrap().success());
}

#[test]
fn trained_weights_order_the_search() {
    let folder = Folder::new();
    let job = "--set width=12 --set height=12 --population 4 --generations 1 --threads 1";
    folder.run(&format!("train pipes {job} --out order.json")).ok();
    folder.write("net", "4x2:269817b1");
    assert_eq!(folder.run("solve pipes net --weights order.json").ok(), "╶┐┌╴\n╶┴┴╴\n");

    let nodes = |weights| {
        let ran = folder.run(&format!("solve tetravex --set size=7 --json --weights {weights}"));
        ran.json()["nodes"].as_u64().unwrap()
    };
    assert!(2 * nodes("tuned") < nodes("textbook"));
}

#[cfg(unix)]
#[test]
fn a_long_search_shows_progress_and_stops_on_ctrl_c() {
    let folder = Folder::new();
    let search = folder.spawn(&format!("{ENDLESS} --json"));
    search.wait_for_log("searching: ");
    search.signal("INT");
    let (status, json) = outcome(&search.wait());
    assert_eq!((status, &json["status"], json.get("count")), (Some(130), &json!("stopped"), None));
    assert!(json["nodes"].as_u64().unwrap() > 0);
}

#[test]
fn threads_and_a_cluster_give_the_answer_of_one_thread() {
    let folder = Folder::new();
    let (_coordinator, url) = folder.coordinator("");
    let _workers =
        [1, 2].map(|n| folder.spawn(&format!("worker --coordinator {url} --threads {n}")));
    folder.write("loose", folder.run("generate tetravex --set size=4 --set colours=3").ok());
    folder.write("impossible", "1111\n2222\n3333\n4444\n");
    for question in [
        "tetravex loose",
        "tetravex loose --count",
        "tetravex impossible --count",
        "tetravex --set size=7 --seed 3",
        "pipes --set width=9 --set height=9 --count",
        "pipes --set route=fewest-clicks",
        "pipes --set goal=network --count",
    ] {
        let ask = |place: &str| outcome(&folder.run(&format!("solve {question} --json {place}")));
        let alone = ask("");
        assert_eq!(ask("--threads 2 --parts 7"), alone, "{question}");
        assert_eq!(ask(&format!("--coordinator {url} --parts 20")), alone, "{question}");
    }
}

#[cfg(unix)]
#[test]
fn an_interrupted_search_frees_its_workers() {
    let folder = Folder::new();
    let (_coordinator, url) = folder.coordinator("");
    let search = folder.spawn(&format!("{ENDLESS} --coordinator {url}"));
    search.wait_for_log("waiting");
    let worker = folder.spawn(&format!("worker --coordinator {url} --threads 1"));
    let workers = format!("workers --coordinator {url} --json");
    wait_until("the worker joins", || folder.run(&workers).ok().contains("threads"));
    search.signal("INT");
    search.wait().fails(130, "stopped after");
    folder.write("tiles", TILES);
    let count = format!("solve tetravex tiles --count --parts 2 --coordinator {url}");
    assert_eq!(folder.run(&count).ok(), "1 solution\n");
    drop(worker);
}
