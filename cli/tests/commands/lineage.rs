//! Jobs that begin with earlier weights, and jobs' names in the place of weights.

use serde_json::json;

use crate::support::{Folder, Ran};
use crate::{GENE, PARABOLA, start, with_job};

fn run(folder: &Folder, arguments: &str) -> Ran {
    start(folder, &format!("{arguments} --json --command"), &[PARABOLA]).wait()
}

#[track_caller]
fn assert_says(ran: &Ran, notes: &[&str]) {
    notes.iter().for_each(|note| assert!(ran.stderr.contains(note), "{note}: {}", ran.stderr));
}

#[test]
fn the_start_flag_comes_before_the_genes_own_and_the_key_after_them() {
    let folder = with_job(&["evaluations = 20", "start = 'last.json'", GENE]);
    folder.write("last.json", r#"{"n": 68}"#);
    assert_eq!(run(&folder, "train job.toml --start last.json").json()["start"]["mean"], 4.0);
    let by_key = run(&folder, "train job.toml");
    assert_says(&by_key, &["`start` is not used for `n`"]);
    assert_eq!(by_key.json()["start"]["mean"], 900.0);
}

#[test]
fn weights_may_have_a_gene_too_few_or_too_many() {
    let folder = with_job(&["evaluations = 20", GENE, "genes.m = { min = 0, max = 1, start = 0 }"]);
    folder.write("w.json", r#"{"m": 1, "gone": 2}"#);
    for (command, key) in
        [("train job.toml --start", "/start/mean"), ("evaluate job.toml --weights", "/mean")]
    {
        let ran = run(&folder, &format!("{command} w.json"));
        assert_says(&ran, &["no such genes: `gone`", "so it has `n` at 40"]);
        assert_eq!(ran.json().pointer(key).unwrap(), 900.0);
    }
    folder.write("other.json", r#"{"gone": 2}"#);
    run(&folder, "train job.toml --start other.json").fails(2, "unknown gene `gone`");
}

#[test]
fn a_job_begins_from_another_whatever_has_become_of_its_genes() {
    let range = |name: &str, max| format!("genes.{name} = {{ min = 0, max = {max} }}");
    let choice = |choices| format!("genes.kind = {{ choices = {choices} }}");
    let folder = with_job(&[
        "evaluations = 300",
        GENE,
        &range("gone", 1),
        &range("held", 1),
        &choice("['a']"),
    ]);
    assert_eq!(run(&folder, "train job.toml --name monday").json()["weights"]["n"], 70);
    folder.write("old.toml", folder.read("job.toml"));
    let genes =
        [&GENE.replace("99", "200"), "genes.held = 0.5", &range("new", 4), &choice("['b', 'c']")];
    folder.write(
        "job.toml",
        format!(
            "objective = 'mine'\ndirection = 'minimise'\nevaluations = 30\n{}",
            genes.join("\n")
        ),
    );

    let ran = run(&folder, "train job.toml --from monday --name tuesday");
    let changes = [
        "`n` is widened to [0, 200]",
        "`held` is fixed at 0.5",
        "no such genes: `gone`",
        "`new` at 2.0",
        "`kind` can no longer be a",
    ];
    assert_says(&ran, &changes);
    let answer = ran.json();
    assert_eq!([&answer["start"]["mean"], &answer["weights"]["held"]], [0.0, 0.5]);
    assert_says(
        &run(&folder, "train job.toml --from monday --name tuesday"),
        &["has already finished"],
    );
    assert_eq!(run(&folder, "train job.toml --start monday").json()["start"]["mean"], 0.0);

    run(&folder, "train job.toml --from mondya").fails(2, "did you mean `monday`?");
    run(&folder, "train job.toml --from monday --start monday").fails(2, "cannot be used with");
    // Its program has its name.
    folder.write("monday", [0x7f, b'E', b'L', b'F', 0, 0xff]);
    assert_eq!(run(&folder, "evaluate old.toml --weights monday").json()["mean"], 0.0);
    run(&folder, "evaluate job.toml --weights friday").fails(2, "no weights file or job `friday`");
}

#[test]
fn a_jobs_name_stands_for_weights_of_a_built_in_problem() {
    let folder = Folder::new();
    let first =
        folder.run("train sphere --set dimensions=2 --evaluations 200 --name a --json").json();
    folder.write(
        "job.toml",
        "problem = 'sphere'\nfrom = 'a'\nevaluations = 20\nsettings.dimensions = 3",
    );
    let ran = folder.run("train job.toml --json");
    assert_says(&ran, &["champion of job a", "so it has `x3` at"]);
    assert_eq!(ran.json()["weights"].as_object().unwrap().len(), 3);
    assert_eq!(
        folder.run("evaluate sphere --weights a --json").json()["mean"],
        first["test"]["mean"]
    );
    folder.run("train tetris --from a").fails(2, "these weights are for sphere");

    folder.run("train tetravex --set size=3 --evaluations 60 --name b").ok();
    assert_eq!(folder.run("solve tetravex --weights b --json").json()["solved"], json!(true));
    folder
        .run("train colour-brick --set bricks=20 --set player=classic --evaluations 60 --name c")
        .ok();
    folder.write("game.txt", folder.run("generate colour-brick --set bricks=20").ok());
    folder.write("c.json", folder.run("export c").ok());
    let moves = ["c", "c.json"]
        .map(|weights| folder.run(&format!("play colour-brick game.txt --weights {weights}")).ok());
    assert_eq!(moves[0], moves[1]);
}
