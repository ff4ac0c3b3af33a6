//! `evaluate` with several sets or a sequential test, and `ablate`.

use serde_json::{Value, json};

use crate::support::{Folder, Ran};
use crate::{GENE, NOISY, build, start, with_job};

fn with_sets(more: &[&str]) -> Folder {
    let folder = with_job(&[&[GENE], more].concat());
    build(&folder, "bot", NOISY);
    for n in [60, 69, 70] {
        folder.write(&format!("{n}.json"), format!(r#"{{"n": {n}, "idle": 1}}"#));
    }
    folder
}

fn run(folder: &Folder, arguments: &str) -> Ran {
    start(folder, &format!("{arguments} --json --command"), &["./bot {n} {seed}"]).wait()
}

#[test]
fn set_overrides_a_gene_in_evaluating_and_a_setting_that_nothing_uses_is_named() {
    let folder = with_sets(&[]);
    let mean =
        |flags: &str| run(&folder, &format!("evaluate job.toml {flags}")).json()["mean"].clone();
    assert_eq!(mean("--set N=70"), mean("--weights 70.json"));
    run(&folder, "evaluate job.toml --set n=many").fails(2, "must be a number");
    run(&folder, "train job.toml --set n=70").fails(2, "`n` is a gene");
    run(&folder, "evaluate job.toml --set nn=70")
        .fails(0, "no `{nn}`, so that setting changes nothing");
    start(
        &folder,
        "evaluate job.toml --set nn=70 --objective",
        &["while read x; do echo '{\"fitness\": 1}'; done"],
    )
    .wait()
    .fails(0, "did you mean `n`?");
}

#[test]
fn any_number_of_sets_play_the_same_games_and_each_game_can_be_repeated() {
    let folder = with_sets(&[]);
    let result = run(&folder, "evaluate job.toml --games 5 --each-game --weights 70.json --weights 60.json --weights start").json();
    let sets = result["sets"].as_array().unwrap();
    assert_eq!(
        [&result["scores"], &result["second"]["scores"]],
        [&sets[0]["scores"], &sets[1]["scores"]]
    );
    for (set, n) in sets.iter().zip([70, 60, 40]) {
        let score = |game: &Value| {
            ((n - 70_i64).pow(2) + (game["seed"].as_i64().unwrap() + n * n) % 97) as f64
        };
        let scores: Vec<_> = result["instances"].as_array().unwrap().iter().map(score).collect();
        assert_eq!((scores.len(), &set["scores"]), (5, &json!(scores)));
    }
    assert!(sets[2]["difference"]["high"].as_f64().unwrap() < -700.0, "{result}");
}

#[test]
fn a_sequential_test_stops_at_the_same_game_on_any_threads() {
    let folder = with_sets(&[]);
    let test = |flags: &str| {
        let result = run(&folder, &format!("evaluate job.toml --weights 70.json {flags}")).json();
        (
            result["verdict"].as_str().unwrap().to_owned(),
            result["games"].as_u64().unwrap(),
            result["llr"].as_f64().unwrap(),
        )
    };
    let clear = test("--weights 60.json --sprt 0,50 --threads 1");
    assert!(clear.0 == "better" && clear.1 < 50 && clear.2 > 2.94, "{clear:?}");
    assert_eq!(test("--weights 60.json --sprt 0,50 --threads 4"), clear);
    assert_eq!(test("--weights 69.json --sprt 0,50").0, "not better");
    assert_eq!(test("--weights 69.json --sprt -1,3 --games 30").0, "undecided");
    run(&folder, "evaluate job.toml --sprt 0,1").fails(2, "give --weights twice");

    let built_in =
        "evaluate tetris --set height=6 --weights tuned --weights dellacherie --sprt 0,10 --json";
    let [one, three] =
        [1, 3].map(|threads| folder.run(&format!("{built_in} --threads {threads}")).json());
    assert_eq!([&one["games"], &one["llr"]], [&three["games"], &three["llr"]]);
    assert_ne!(one["verdict"], "undecided");
}

#[test]
fn ablation_finds_the_gene_that_matters_and_the_idle_one_here_and_on_a_cluster() {
    let folder = with_sets(&["genes.idle = { min = -1, max = 1, start = 0.5 }"]);
    let here = run(&folder, "ablate job.toml --weights 69.json").json();
    let figures = |result: &Value, gene: &str| {
        ["low", "mean", "high"].map(|key| result["genes"][gene][key].as_f64().unwrap())
    };
    let [low, mean, high] = figures(&here, "n");
    assert!(800.0 < low && low < mean && mean < high && high < 1000.0, "{here}");
    assert_eq!((figures(&here, "idle"), &here["droppable"]), ([0.0; 3], &json!(["idle"])));
    assert!(
        figures(&run(&folder, "ablate job.toml --weights 69.json --to zero").json(), "n")[0]
            > 4800.0
    );

    let (_coordinator, url) = folder.coordinator("");
    let _worker = folder.spawn(&format!("worker --coordinator {url} --run-shipped"));
    assert_eq!(
        run(&folder, &format!("ablate job.toml --weights 69.json --ship bot --coordinator {url}"))
            .json(),
        here
    );
    let tetris = "ablate tetris --set height=6 --weights dellacherie --to zero --games 100 --json";
    let result = folder.run(tetris).json();
    assert_eq!(result["genes"]["wells"]["finding"], "matters");
    assert_eq!(folder.run(&format!("{tetris} --coordinator {url}")).json(), result);
}
