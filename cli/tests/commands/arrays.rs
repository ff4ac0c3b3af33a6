//! Genes with a shape, as users give, train and export them.

use genitor_datasets::Array;
use serde_json::{Value, json};

use crate::support::Folder;
use crate::{build, paste, start, train, with_job};

const TABLE: &str = "genes.table = { shape = [2, 3], min = -9, max = 9, start = 0 }";
const BIAS: &str = "genes.bias = { min = -3, max = 3, start = 2 }";

/// Given a table's file and a bias. It is lowest where each number is that of its row, and the bias 0.
const MISS: &str = r#"awk -v b="$2" '{ for (i = 1; i <= NF; i++) s += ($i - NR) ^ 2 } END { print s + b * b }' "$1""#;
const COMMAND: [&str; 2] = ["--command", "./miss {table} {bias}"];

fn folder(lines: &[&str]) -> Folder {
    let folder = with_job(lines);
    build(&folder, "miss", MISS);
    folder
}

fn score(folder: &Folder, weights: &str) -> Value {
    start(folder, &format!("evaluate job.toml --games 1 --json --weights {weights}"), &COMMAND)
        .wait()
        .json()["mean"]
        .clone()
}

#[test]
fn a_table_is_trained_shown_and_exported_in_forms_that_load_back() {
    let folder = folder(&["evaluations = 700", "noisy = false", TABLE, BIAS]);
    let answer = train(&folder, &COMMAND).json();
    let (table, mean) = (&answer["weights"]["table"], &answer["test"]["mean"]);
    assert!(
        (table[1][2].as_f64().unwrap() - 2.0).abs() < 0.3 && mean.as_f64() < Some(0.3),
        "{answer}"
    );
    assert_eq!((&answer["start"]["mean"], &score(&folder, "job")), (&json!(19.0), mean));

    for file in ["w.json", "w.toml", "w.csv", "w.npz", "w.safetensors"] {
        folder.run(&format!("export job --format {} --out {file}", &file[2..])).ok();
        assert_eq!(score(&folder, file), *mean, "{file}");
    }
    assert_eq!(folder.run("export w.npz").json(), folder.run("export job").json());
    folder
        .run("train job.toml --command echo --out all.npy")
        .fails(2, "all.npy holds one array and nothing else");
    folder.run("export job --format npy --out t.npy").fails(2, "--gene");
    folder.run("export job --gene table --out t.npy").ok();
    assert_eq!(folder.run("export t.npy").json()["weights"]["t"], *table);
    assert_eq!(
        folder.run("export job --gene table --format txt --round 0").ok(),
        "1.0 1.0 1.0\n2.0 2.0 2.0\n"
    );
    folder.write("t.h.in", "int t[2][3] = {table};");
    assert_eq!(
        folder.run("export job --template t.h.in --round 0").ok(),
        "int t[2][3] = {\n    {1, 1, 1},\n    {2, 2, 2}\n};"
    );
    folder.run("export job --generation 1").fails(2, "has arrays");

    assert_eq!(folder.run("status job --json").json()["weights"]["table"]["shape"], json!([2, 3]));
    let status = folder.run("status job").ok();
    assert!(status.contains("table [2, 3]: ") && status.contains('█'), "{status}");
    assert!(folder.run("trials job").ok().contains("table (RMS)"));
    let ablation = start(&folder, "ablate job.toml --weights job --json", &COMMAND).wait().json();
    assert!(ablation["genes"]["table"]["mean"].as_f64() > Some(14.0), "{ablation}");

    let next =
        start(&folder, "train job.toml --from job --name next --evaluations 40 --json", &COMMAND);
    assert_eq!(next.wait().json()["start"]["mean"], *mean);
}

#[test]
fn exported_source_compiles() {
    let folder = Folder::new();
    folder.write("w.json", r#"{"t": [[1, 2.5], [3, -4e-9]], "u": [7], "x": 1}"#);
    let source = folder.run("export w.json --format rust").ok();
    folder.write("w.rs", source + r#"fn main() { print!("{:?}", (ARRAYS, WEIGHTS)); }"#);
    let run = folder
        .start(folder.program("sh").args(["-c", "rustc -A dead_code w.rs && ./w"]))
        .wait()
        .ok();
    assert_eq!(
        run,
        r#"([("t", [2, 2], [1.0, 2.5, 3.0, -4e-9]), ("u", [1], [7.0])], [("x", 1.0)])"#
    );
    let cpp = folder.run("export w.json --format cpp").ok();
    assert!(
        cpp.contains("ARRAY_1[] = {\n    7.0,\n};")
            && cpp.contains(r#"{"t", 2, {2, 2}, ARRAY_0},"#),
        "{cpp}"
    );
    assert!(
        folder
            .run("export w.json --format python")
            .ok()
            .contains("\"t\": [\n        [1.0, 2.5],\n")
    );
}

#[test]
fn a_start_comes_from_lists_or_any_file() {
    let lists = "[[1, 1, 1], [2, 2, 5]]";
    for start in [lists, "'t.txt'", "'t.npy'", "'lists.json'", "'w.json'"] {
        let folder = folder(&[&TABLE.replace("start = 0", &format!("start = {start}")), BIAS]);
        folder.write("t.txt", "1 1 1\n2 2 5\n");
        folder.write("t.npy", Array::new(vec![2, 3], vec![1.0, 1.0, 1.0, 2.0, 2.0, 5.0]).npy());
        folder.write("lists.json", lists);
        folder.write("w.json", format!(r#"{{"other": [1], "Table": {lists}}}"#));
        assert_eq!(score(&folder, "start"), 13.0, "{start}");
        assert_eq!(score(&folder, "t.npy"), 13.0);
    }
}

#[test]
fn a_bad_array_is_refused_at_once_by_name() {
    let npy = |shape: [usize; 2], last: f64| {
        Array::new(shape.into(), vec![0.0, 0.0, 0.0, 0.0, 0.0, last]).npy()
    };
    let folder = folder(&[TABLE, BIAS]);
    folder.write("tall.npy", npy([3, 2], 0.0));
    folder.write("nan.npy", npy([2, 3], f64::NAN));
    folder.write("cut.npy", &npy([2, 3], 0.0)[..150]);
    folder.write("ragged.json", r#"{"table": [[0, 0, 0], [0, 0]]}"#);
    folder.write("cut.csv", "gene,weight\ntable[0][0],1\ntable[0][1],1");
    folder.write("whole.json", r#"{"table": [[0, 0, 0], [0, 0, 0]]}"#);
    for name in ["cut.npz", "cut.safetensors"] {
        folder.run(&format!("export whole.json --out {name}")).ok();
        let bytes = std::fs::read(folder.path(name)).unwrap();
        folder.write(name, &bytes[..bytes.len() - 9]);
    }
    for (file, message) in [
        (
            "tall.npy",
            "tall.npy: gene `table` has the shape [2, 3], and this is an array of shape [3, 2]",
        ),
        ("nan.npy", "nan.npy: it has NaN at [1][2]"),
        ("cut.npy", "cut.npy: it is cut short"),
        ("cut.npz", "cut.npz: this .npz file is cut short"),
        ("cut.safetensors", "cut.safetensors: this safetensors file is cut short"),
        ("ragged.json", "ragged.json:1: gene `table`: an array's rows must be equally long"),
        ("cut.csv", "`table[0][2]` is missing"),
    ] {
        train(&folder, &[COMMAND[0], COMMAND[1], "--start", file]).fails(2, message);
    }
    for (keys, message) in [
        ("shape = [2000, 2000]", "job.toml:3: gene `t`: the shape [2000, 2000] is over the limit"),
        ("shape = [2, 0]", "gene `t`: the shape [2, 0] holds no numbers"),
        ("shape = 2, start = [0, nan]", "gene `t` has NaN at [1]"),
        ("shape = 2, start = [0, 3]", "gene `t`: 3 at [1] is outside -1 to 1"),
        ("shape = 2, start = 'none.npy'", "the start of gene `t`: none.npy"),
        ("start = [0, 1]", "gene `t` has no `shape`"),
    ] {
        let folder = with_job(&[&format!("genes.t = {{ min = -1, max = 1, {keys} }}")]);
        train(&folder, &["--command", "echo {t}"]).fails(2, message);
        assert!(!folder.path("genitor-store").exists());
    }
}

#[test]
fn a_failed_task_runs_again_with_its_array() {
    let folder = with_job(&["on_failure = 'stop'", "retries = 0", TABLE]);
    let failed = train(&folder, &["--command", "wc -w < {table} >&2; false"]);
    paste(&folder, &failed.stderr).fails(1, "6");
}

#[test]
fn a_cluster_whose_coordinator_is_killed_gives_the_weights_of_one_machine() {
    let folder = Folder::new();
    let job = "train 2048 --set features=tables --set moves=150 --set depth=0 --evaluations 1200 --name job --json";
    folder.write("job.toml", "problem = '2048'\ntest_games = 8");
    let job = job.replace("2048", "job.toml");
    let alone = folder.run(&format!("{job} --store alone --threads 1")).json();
    let (coordinator, url) = folder.coordinator("--store shared");
    let _workers = [1, 2].map(|_| folder.spawn(&format!("worker --coordinator {url} --threads 1")));
    let training = folder.spawn(&format!("{job} --coordinator {url}"));
    folder.wait_for_generation(&format!("job --coordinator {url}"), 8);
    coordinator.signal("KILL");
    coordinator.wait();
    let address = url.trim_start_matches("http://");
    let _coordinator = folder.spawn(&format!("coordinator --store shared --listen {address}"));
    assert_eq!(training.wait().json(), alone);

    let jobs = folder.list("shared/db/arrays");
    let kept = folder.list(&format!("shared/db/arrays/{}", jobs[0])).len();
    assert!((5..=100).contains(&kept), "{kept}");
    let evaluate = "evaluate 2048 --weights alone/job.weights.json --games 4 --json";
    let [here, there] = [String::new(), format!("--coordinator {url}")]
        .map(|place| folder.run(&format!("{evaluate} {place}")).json()["mean"].clone());
    assert_eq!(here, there);
    folder.run(&format!("delete job --coordinator {url}")).ok();
    assert!(folder.list("shared/db/arrays").is_empty());
}
