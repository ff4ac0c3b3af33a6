//! Jobs whose tasks have two players.

use serde_json::{Value, json};

use crate::support::{Folder, Ran};
use crate::{GENE, build, start};

/// Whoever is nearer 70, after some luck, wins. It is given both players' `n` and a seed.
const NEARER: &str = "luck=$(($3 % 61 - 30)); a=$(($1 - 70)); b=$(($2 - 70))
echo $((${a#-} + luck < ${b#-} + ($3 / 61) % 2))";
const DUEL: &str = "./duel {n} {opponent.n} {seed}";

fn with_matches(lines: &[&str]) -> Folder {
    let folder = Folder::new();
    folder.write(
        "job.toml",
        format!("objective = 'mine'\nmatches = true\n{}\n{GENE}", lines.join("\n")),
    );
    build(&folder, "duel", NEARER);
    for n in [55, 60, 70] {
        folder.write(&format!("{n}.json"), format!(r#"{{"n": {n}}}"#));
    }
    folder
}

fn run(folder: &Folder, arguments: &str, command: &str) -> Ran {
    start(folder, &format!("{arguments} --json --command"), &[command]).wait()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_command_is_tuned_alike_on_any_threads_and_its_answer_is_in_elo() {
    let folder = with_matches(&["evaluations = 600", "opponents = ['55.json']"]);
    let [one, three] = [1, 3]
        .map(|n| run(&folder, &format!("train job.toml --store {n} --threads {n}"), DUEL).json());
    assert_eq!(one, three);
    assert!((62.0..79.0).contains(&number(&one["weights"]["n"])), "{one}");
    assert!(
        number(&one["elo"]["low"]) > 100.0 && one["elo"]["games"] == one["test"]["games"],
        "{one}"
    );
    assert_eq!([&one["verdict"], &one["opponents"][0]["name"]], ["better", "55.json"]);
    assert!(one["evaluations"].as_u64() <= Some(600));

    let again = start(&folder, "train job.toml --store 1 --command", &[DUEL]).wait();
    assert!(!again.stderr.contains("changed"), "{}", again.stderr);
    let text = again.ok();
    assert!(
        text.contains("Against the start, on") && text.contains("Against 55.json, on"),
        "{text}"
    );
    assert!(folder.run("status job --store 1").ok().contains("Elo (95% interval +"));
    folder.write("55.json", r#"{"n": 56}"#);
    run(&folder, "train job.toml --store 1 --name job", DUEL).fails(2, "its opponents");
}

#[test]
fn the_opponent_reaches_every_kind_of_placeholder_and_a_long_lived_program() {
    let folder = with_matches(&[]);
    let evaluate = "evaluate job.toml --games 1 --weights 70.json --weights 60.json";
    let command =
        "echo {n} {opponent.n} {opponent.genes} $(cat {opponent.json} {json}) > seen; echo 0.75";
    let result = run(&folder, evaluate, command).json();
    assert_eq!(folder.read("seen"), "70 60 --n=60 {\"n\":60} {\"n\":70}\n");
    assert_eq!(number(&result["elo"]["mean"]).round(), 191.0);

    let program = r#"while read -r task; do echo "$task" > seen; echo '{"fitness": 1}'; done"#;
    start(&folder, &format!("{evaluate} --objective"), &[program]).wait().ok();
    let task: Value = serde_json::from_str(&folder.read("seen")).unwrap();
    assert_eq!([&task["weights"], &task["opponent"]], [&json!({"n": 70}), &json!({"n": 60})]);

    let failed = run(&folder, evaluate, "cat {opponent.json}; false");
    assert_eq!(crate::paste(&folder, &failed.stderr).stdout, "{\"n\":60}\n");
    run(&folder, evaluate, "echo {n} 1").fails(0, "no `{opponent.genes}`");
    let alone = crate::with_job(&[GENE]);
    run(&alone, "evaluate job.toml", "echo {opponent.n}").fails(2, "no `matches = true`");
}

#[test]
fn both_sides_make_one_sample_in_which_the_first_move_is_no_edge() {
    let folder = with_matches(&["both_sides = true"]);
    let first_wins = "echo {n} {opponent.n} {seed} >> seen; echo 1";
    let result = run(&folder, "evaluate job.toml --games 1 --weights 70.json", first_wins).json();
    assert_eq!([&result["mean"], &result["elo"]["games"]], [&json!(0.5), &json!(1)]);
    let seen = folder.read("seen");
    let seed = seen.split_whitespace().nth(2).unwrap();
    assert_eq!(seen, format!("70 40 {seed}\n40 70 {seed}\n"));
}

#[test]
fn a_result_outside_0_to_1_is_an_error_that_names_its_task() {
    for keys in ["", "both_sides = true", "on_failure = 'stop'"] {
        let folder = with_matches(&["evaluations = 200", keys]);
        let signed = "echo $((2 * $(./duel {n} {opponent.n} {seed}) - 1))";
        for arguments in ["train job.toml", "evaluate job.toml --weights 70.json"] {
            let ran = run(&folder, arguments, signed);
            assert!(
                ran.stderr.contains("The task had the seed")
                    && ran.stderr.contains("against {\"n\":")
            );
            ran.fails(1, "a match gave -1, which is no share of the points");
        }
        assert!(run(&folder, "train job.toml", DUEL).json()["elo"].is_object());
    }
}

#[test]
fn a_crash_is_told_and_counts_for_neither_side() {
    let folder = with_matches(&["evaluations = 300"]);
    let crashing = "[ $(({seed} % 4)) != 0 ] && : {n} {opponent.n} && echo 0.5";
    let ran = run(&folder, "evaluate job.toml --games 40 --weights 70.json", crashing);
    assert!(ran.stderr.contains("which the figures leave out"), "{}", ran.stderr);
    let result = ran.json();
    assert!(
        result["elo"]["mean"] == 0.0
            && number(&result["failed"]) + number(&result["elo"]["games"]) == 40.0
    );
    let result = run(&folder, "train job.toml", crashing).json();
    assert!(
        result["warnings"][0].as_str().unwrap().ends_with("counted for neither side"),
        "{result}"
    );
    assert_eq!([&result["champion"], &result["elo"]["mean"]], [&json!("start"), &json!(0.0)]);
}

#[test]
fn the_sequential_test_is_in_elo_and_stops_at_the_same_game_on_any_threads() {
    let folder = with_matches(&[]);
    for (sets, verdict) in
        [("70.json --weights 55.json", "better"), ("55.json --weights 60.json", "not better")]
    {
        let test = |n| format!("evaluate job.toml --weights {sets} --sprt 0,50 --threads {n}");
        let [one, three] = [1, 3].map(|threads| run(&folder, &test(threads), DUEL).json());
        assert_eq!(
            [&one["elo"], &one["llr"], &one["verdict"]],
            [&three["elo"], &three["llr"], &json!(verdict)]
        );
    }
    run(&folder, "evaluate job.toml --weights 70.json --weights start --sprt 0,1e6", DUEL)
        .fails(2, "in Elo");
    run(&folder, "evaluate job.toml", DUEL).fails(2, "a match has two players");
    let ablation = run(&folder, "ablate job.toml --weights 70.json --games 100", DUEL).json();
    assert!(number(&ablation["genes"]["n"]["high"]) < -0.2, "{ablation}");
}

#[test]
fn keys_that_do_not_go_with_matches_are_refused() {
    for (key, cause) in [
        ("direction = 'minimise'", "job.toml:3: `matches` cannot go with this `direction`"),
        ("preset = 'cma-es'", "job.toml:3: the `cma-es` preset plays no `matches`"),
        ("target = 0.9", "cannot go with this `target`"),
        ("noisy = false", "cannot go with this `noisy`"),
        ("opponents = ['absent.json']", "absent.json"),
    ] {
        run(&with_matches(&[key]), "train job.toml", DUEL).fails(2, cause);
    }
    let alone = crate::with_job(&["both_sides = true", GENE]);
    run(&alone, "train job.toml", "echo {n}").fails(2, "`both_sides` needs `matches = true`");
    alone.run("train sphere --preset self-play").fails(2, "needs `matches = true`");
}

#[test]
fn the_built_in_game_learns_by_self_play_and_is_played_alike_on_a_cluster() {
    let folder = Folder::new();
    let result = folder.run("train connect-four --evaluations 4000 --out mine.json --json").json();
    assert!(number(&result["elo"]["low"]) > 0.0, "{result}");
    let (_coordinator, url) = folder.coordinator("--store cluster");
    let _worker = folder.spawn(&format!("worker --coordinator {url}"));
    let evaluate = "evaluate connect-four --weights tuned --weights mine.json --weights start --games 200 --json";
    let [here, there] = [String::new(), format!("--coordinator {url}")]
        .map(|at| folder.run(&format!("{evaluate} {at}")).json());
    assert_eq!(here["elo"], there["elo"]);
    assert!(number(&there["opponents"][1]["elo"]["low"]) > 50.0, "{there}");
    let fixed = folder.run("train connect-four --preset adaptive --generations 2 --json").json();
    assert!(fixed["elo"].is_null() && fixed["start"]["mean"] == 0.5, "{fixed}");
}
