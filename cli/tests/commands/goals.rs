//! Named scores, limits, fronts and earlier trials.

use serde_json::{Value, json};

use crate::support::Folder;
use crate::{GENE, PARABOLA, program, start, train, with_job};

/// `cost` is lowest at n = 70, and `size` is n.
const NAMED: &str = "echo cost=$((({n} - 70) * ({n} - 70))); echo size={n} >&2; echo nodes=7";
const GROUPS: &str = r"cost=(?<cost>\S+)|size=(?<size>\S+)|nodes=(?<nodes>\S+)";
const IN_GROUPS: [&str; 4] = ["--command", NAMED, "--score", GROUPS];

fn with_scores(scores: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "job.toml",
        format!("objective = 'mine'\nevaluations = 40\n{GENE}\n[scores]\n{scores}"),
    );
    folder
}

#[test]
fn a_limit_is_kept_however_the_scores_are_given_and_all_are_recorded() {
    let folder = with_scores("cost = 'minimise'\nsize = { max = 60 }");
    let flat = r#"printf '{\n"cost": %s, "size": {n},\n"nodes": 7}\ndone 3\n' $((({n} - 70) * ({n} - 70)))"#;
    let answer =
        r#"echo "{\"scores\": {\"cost\": $(((n - 70) * (n - 70))), \"size\": $n, \"nodes\": 7}}""#;
    for flags in [&IN_GROUPS[..], &["--command", flat], &["--objective", &program(answer)]] {
        let result = train(&folder, flags).json();
        let scores = json!({ "cost": 100.0, "size": 60.0, "nodes": 7.0 });
        assert_eq!([&result["scores"], &result["keeps_limits"]], [&scores, &json!(true)]);
        let trials = folder.run("trials job --csv").ok();
        assert!(trials.contains(
            "n,worker,cause,cost,size,nodes\n1,1,900.0,1,complete,40,local,,900.0,40.0,7.0\n"
        ));
        assert_eq!(folder.run("export job").json()["scores"]["nodes"]["mean"], 7.0);
    }
    let evaluated =
        start(&folder, "evaluate job.toml --weights job --json", &IN_GROUPS).wait().json();
    assert_eq!(evaluated["named_scores"]["size"]["mean"], 60.0);
}

#[test]
fn a_job_without_goals_keeps_its_fitness_and_records_the_rest() {
    let folder = with_job(&["evaluations = 200", GENE]);
    let result =
        train(&folder, &["--command", "echo 5 {n}", "--score", r"(\d+) (?<trial>\d+)"]).json();
    assert_eq!([&result["test"]["mean"], &result["scores"]["trial"]], [5.0, 40.0]);
    assert!(folder.run("trials job --csv").ok().contains(",cause,score:trial\n"));
    folder.run("front job").fails(2, "has one objective");
}

#[test]
fn a_limit_that_nothing_keeps_is_warned_of_with_the_nearest() {
    let ran = train(&with_scores("cost = 'minimise'\nsize = { min = 120 }"), &IN_GROUPS);
    assert!(ran.stderr.contains(
        "nothing kept the limits; the champion is the nearest, with `size` 99 (min = 120)"
    ));
    assert_eq!(ran.json()["keeps_limits"], false);
}

#[test]
fn a_front_is_listed_and_any_member_is_exported() {
    let folder = with_scores("size = 'minimise'\ncost = 'minimise'");
    let front = train(&folder, &IN_GROUPS).json()["front"].clone();
    let members = front.as_array().unwrap();
    let sizes =
        Vec::from_iter(members.iter().map(|member| member["weights"]["n"].as_i64().unwrap()));
    assert!(sizes.is_sorted() && sizes.len() > 20 && sizes[0] == 0 && sizes[sizes.len() - 1] <= 70);
    assert_eq!(folder.run("front job --json").json()["front"], front);
    assert!(
        folder.run("front job --csv").ok().starts_with("member,n,size,cost,nodes,stderr:size,")
    );
    assert_eq!(folder.run("front job").ok().lines().count(), members.len() + 2);
    let third: Value = folder.run("export job --member 3").json();
    assert_eq!(third["weights"], members[2]["weights"]);
    assert_eq!(third["scores"]["cost"]["mean"], members[2]["scores"]["cost"]);
    folder.run("export job --member 0").fails(2, "there is no member 0");
    let on_one_thread = start(&folder, "train job.toml --json --restart --threads 1", &IN_GROUPS);
    assert_eq!(on_one_thread.wait().json()["front"], front);
}

#[test]
fn scores_that_cannot_work_are_refused_with_their_cause() {
    for (scores, cause) in [
        ("cost = 'least'", "job.toml:5: "),
        ("cost = {}", "needs `direction`"),
        ("cost = 'minimise'\nsize = {}", "job.toml:6: score `size` needs a direction"),
        ("cost = 'minimise'\nsize = { min = 2, max = 1 }", "must be below its `max`"),
        ("cost = 'minimise'\nsize = { most = 1 }", "`most`"),
        ("cost = 'minimise'\nmemory = { max = 1 }", "no group for the score `memory`"),
    ] {
        train(&with_scores(scores), &IN_GROUPS).fails(2, cause);
    }
    train(&with_job(&[GENE, "scores.cost = 'minimise'"]), &IN_GROUPS)
        .fails(2, "takes the place of");
    let folder = with_scores("cost = 'minimise'\nsize = { max = 1 }");
    train(&folder, &["--command", "echo '{\"cost\": {n}}'"])
        .fails(1, "needs the score `size`, and the task gave only `cost`");
}

#[test]
fn earlier_trials_cost_nothing_and_are_part_of_the_job() {
    let folder = with_job(&["evaluations = 25", GENE]);
    train(&folder, &["--command", PARABOLA]).ok();
    folder.write("earlier.csv", folder.run("trials job --csv").ok());
    let again = || {
        let words = "train job.toml --json --name next --evaluations 8 --trials earlier.csv";
        start(&folder, words, &["--command", PARABOLA]).wait()
    };
    let ran = again();
    assert!(ran.stderr.contains("It learns from 24 trials in earlier.csv."), "{ran:?}");
    let result = ran.json();
    assert_eq!([&result["weights"]["n"], &result["evaluations"]], [70, 8]);
    assert!(again().stderr.contains("already finished"));
    folder.write("earlier.csv", "n,value\n3,4\n");
    again().fails(2, "differs in its earlier --trials");
}
