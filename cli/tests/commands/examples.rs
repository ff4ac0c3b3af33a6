//! The examples that tune real programs, run as their own comments say.

use std::fmt::Write;
use std::fs;

use serde_json::Value;

use crate::start;
use crate::support::{Folder, GENITOR};

/// Runs the command in an example's opening comment on 60 files, each made from its own random draws.
fn tune(example: &str, file: impl Fn(&mut dyn FnMut(u64) -> u64) -> String) -> Value {
    let (folder, path) = (Folder::new(), format!("jobs/examples/{example}.toml"));
    let job = fs::read_to_string(format!("{}/../{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    folder.write(&path, &job);
    let mut state = 1_u64;
    let mut below = |end| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % end
    };
    for number in 0..60 {
        folder.write(&format!("FOLDER/{number}"), file(&mut below));
    }
    let lines = job.lines().filter_map(|line| line.strip_prefix("#   "));
    let command: String = lines.map(|line| line.trim_end_matches('\\')).collect();
    let words = shlex::split(&format!("{command} --json")).unwrap();
    start(&folder, "", &words[1..].iter().map(String::as_str).collect::<Vec<_>>()).wait().json()
}

fn assert_gains(result: &Value) {
    let [mean, stderr] = ["mean", "stderr"].map(|key| result["gain"][key].as_f64().unwrap());
    assert!(mean < -2.0 * stderr, "{result}");
}

/// A web server's log.
fn log(lines: u32) -> impl Fn(&mut dyn FnMut(u64) -> u64) -> String {
    move |below| {
        (0..lines).fold(String::new(), |mut log, second| {
            let page = ["index", "about", "cart", "search"][below(4) as usize];
            writeln!(log, "{second} 10.0.{}.{} GET /{page} {}", below(4), below(256), below(9000))
                .unwrap();
            log
        })
    }
}

#[test]
#[ignore = "needs xz"]
fn xz_packs_unseen_logs_smaller() {
    let result = tune("xz", log(300));
    assert_gains(&result);
    assert!(result["test"]["mean"].as_f64().unwrap() > 1000.0, "{result}");
}

#[test]
#[ignore = "needs xz"]
fn xz_has_a_front_from_small_to_quick() {
    let result = tune("xz-front", log(3000));
    let front = result["front"].as_array().unwrap();
    let [smallest, quickest] = [&front[0], &front[front.len() - 1]];
    let size = |member: &Value| member["scores"]["size"].as_f64().unwrap();
    assert!(size(quickest) > 1.05 * size(smallest), "{result}");
    assert_eq!([&smallest["weights"]["mode"], &quickest["weights"]["mode"]], ["normal", "fast"]);
}

#[test]
#[ignore = "needs cadical"]
fn cadical_compares_unseen_circuits_sooner() {
    const INPUTS: i64 = 17;
    // Two chains of XOR gates add the same inputs in different orders, and are said to differ.
    let circuits = |below: &mut dyn FnMut(u64) -> u64| {
        let (mut clauses, mut gate) = (Vec::new(), INPUTS);
        for result in [1, -1] {
            let mut inputs: Vec<_> = (1..=INPUTS).collect();
            inputs.sort_by_cached_key(|_| below(1 << 30));
            let total = inputs.into_iter().reduce(|total, bit| {
                gate += 1;
                let signs = [[-1, -1, -1], [1, 1, -1], [1, -1, 1], [-1, 1, 1]];
                clauses.extend(
                    signs.map(|[a, b, c]| format!("{} {} {}", a * total, b * bit, c * gate)),
                );
                gate
            });
            clauses.push((result * total.unwrap()).to_string());
        }
        format!("p cnf {gate} {}\n{} 0\n", clauses.len(), clauses.join(" 0\n"))
    };
    assert_gains(&tune("cadical", circuits));
}

#[test]
#[ignore = "takes half a minute"]
fn the_week_in_the_manual_runs_as_it_is_written() {
    let folder = Folder::new();
    let read =
        |path| fs::read_to_string(format!("{}/../{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    for path in ["worker/examples/snake.rs", "jobs/examples/snake.toml"] {
        folder.write(path, read(path));
    }
    let page = read("docs/week.md");
    let blocks = page.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap());
    let prelude = "PATH=$(dirname \"$0\"):$PATH; trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n";
    let script: String = [prelude].into_iter().chain(blocks).collect();
    let said = folder.start(folder.program("bash").args(["-ec", &script, GENITOR])).wait().ok();
    for words in ["The champion is better than the start.", "Verdict: better"] {
        assert!(said.contains(words), "{words}: {said}");
    }
    let dropped = said.lines().find_map(|line| line.strip_prefix("Can be dropped: ")).unwrap();
    assert!(dropped.contains("length") && !dropped.contains("food") && !dropped.contains("room"));
    assert!(folder.read("weights.rs").starts_with("const WEIGHTS: [f64; 7] = [-"));
}

#[test]
#[ignore = "needs glaurung, polyglot, xboard and xvfb"]
fn a_uci_engine_is_tuned_as_the_manual_says() {
    let (folder, root) = (Folder::new(), format!("{}/..", env!("CARGO_MANIFEST_DIR")));
    let page = fs::read_to_string(format!("{root}/docs/matches.md")).unwrap();
    let (_, section) = page.split_once("## A UCI engine").unwrap();
    let script = section.split("```").nth(1).unwrap().strip_prefix("sh").unwrap();
    let script =
        script.replace("--runner fastchess", "--runner xboard").replace("--depth 6", "--depth 2");
    let script = format!(
        "PATH=$(dirname \"$0\"):$PATH:/usr/games; cp \"$1\"/jobs/examples/uci/* .\n{}",
        script.replace("--evaluations 20000", "--evaluations 16 --json >result.json")
    );
    let mut shell = folder.program("xvfb-run");
    shell
        .args(["--auto-servernum", "bash", "-ec", &script, GENITOR, &root])
        .env("HOME", folder.path(""));
    folder.start(&mut shell).wait().ok();
    let result: Value = serde_json::from_str(&folder.read("result.json")).unwrap();
    assert!(
        result["invalid"] == 0 && result["evaluations"] == 16 && result["elo"].is_object(),
        "{result}"
    );
    // An engine that met its own twin would draw every pair.
    let trials = folder.run("trials engine --json").json();
    assert!(trials["trials"].as_array().unwrap().iter().any(|trial| trial["fitness"] != 0.5));
}
