//! A worker built in Rust, with objectives of its own, against a real coordinator.
#![allow(clippy::unwrap_used, reason = "a panic here is a failed test")]

mod support;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use genitor_worker::{Failure, Objective, Outcome, Task, Worker};
use serde_json::json;
use support::Folder;

/// Best where `x` is the setting `centre`. Its `fault` setting makes it misbehave.
#[derive(Default)]
struct Parabola {
    has_hung: AtomicBool,
}

impl Objective for Parabola {
    fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure> {
        match task.setting("fault") {
            Some("panic") => std::panic::resume_unwind(Box::new("out of cheese")),
            Some("hang") => loop {
                thread::park();
            },
            Some("hang-once") if !self.has_hung.swap(true, Ordering::Relaxed) => loop {
                thread::park();
            },
            Some("typo") => drop(task.weight("xx")?),
            _ => {}
        }
        let centre: f64 = task.setting("centre").ok_or("no centre")?.parse()?;
        task.record("x", task.weight("x")?);
        Ok(Outcome::new((task.weight("x")? - centre).abs()))
    }
}

/// Lowest with the `poly` kernel, a `degree` that is the first byte of the file, and no `shrink`.
struct Model;

impl Objective for Model {
    fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure> {
        assert_eq!(task.uses("degree"), task.choice("kernel")? == "poly");
        let path =
            task.path().filter(|path| path.extension() == Some("bin".as_ref())).ok_or("no path")?;
        let wanted = f64::from(std::fs::read(path)?[0]);
        // This is an error while the gene is not in use, which ranks `rbf` last.
        let miss = (task.weight("degree")? - wanted).abs();
        Ok(Outcome::new(miss + f64::from(task.flag("shrink")?)))
    }
}

/// Lowest where each number of `table` is its place.
struct Table;

impl Objective for Table {
    fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure> {
        assert!(task.weight("table").unwrap_err().to_string().contains("`Task::array`"));
        let cells = task.array("table")?.iter().zip(0..);
        Ok(Outcome::new(cells.map(|(cell, place)| (cell - f64::from(place)).powi(2)).sum()))
    }
}

#[test]
fn an_array_is_a_slice_in_row_major_order() {
    let folder = Folder::new();
    let (_coordinator, url) = folder.coordinator("");
    start(&folder, &url, "table", Table);
    let job = "objective = 'table'\ndirection = 'minimise'\nevaluations = 1000\n\
               genes.table = { shape = [2, 2], min = -1, max = 4 }";
    folder.write("job.toml", job);
    folder.run(&format!("train job.toml --coordinator {url}")).ok();
    let table = folder.run(&format!("export job --coordinator {url} --round 0")).json();
    assert_eq!(table["weights"]["table"], json!([[0.0, 1.0], [2.0, 3.0]]));
}

fn start(folder: &Folder, url: &str, name: &str, objective: impl Objective + 'static) {
    let worker = Worker::connect(url).unwrap().threads(NonZeroUsize::MIN);
    let worker = worker.cache(folder.path("cache")).objective(name, objective);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    thread::spawn(move || runtime.block_on(worker.run_until(std::future::pending())));
}

#[test]
fn it_reads_every_kind_of_gene_and_a_file_of_bytes() {
    let folder = Folder::new();
    let (_coordinator, url) = folder.coordinator("");
    start(&folder, &url, "model", Model);
    for last in 1..=3 {
        folder.write(&format!("files/{last}.bin"), [3, 0, 255, 0, 0, last]);
    }
    folder.write(
        "job.toml",
        "objective = 'model'\ndirection = 'minimise'\nevaluations = 200\n\
         files.training = ['files']\n\
         [genes]\nkernel.choices = ['rbf', 'poly']\nshrink.choices = [false, true]\n\
         degree = { min = 2, max = 5, integer = true, when.kernel = ['poly'] }\n",
    );
    let result = folder.run(&format!("train job.toml --coordinator {url} --json")).json();
    assert_eq!(result["weights"], json!({"degree": 3, "kernel": "poly", "shrink": false}));
}

#[test]
fn it_trains_and_survives_errors_panics_and_threads_that_never_return() {
    let folder = Folder::new();
    let (_coordinator, url) = folder.coordinator("");
    start(&folder, &url, "parabola", Parabola::default());
    let job = "objective = 'parabola'\ndirection = 'minimise'\ngenerations = 30\ntask_seconds = 0.1\nretries = 1\n\
               genes.x = { min = 0, max = 9 }\nsettings.centre = 3\n";
    folder.write("job.toml", job);
    let train = |fault| {
        folder.run(&format!("train job.toml --coordinator {url} --json --set fault={fault}"))
    };

    train("panic").fails(1, "failed 2 times: the fitness function panicked: out of cheese");
    train("typo").fails(1, "unknown gene `xx`; did you mean `x`?\nThe task had the seed ");
    let weights = train("hang-once").json()["weights"].clone();
    assert!((weights["x"].as_f64().unwrap() - 3.0).abs() < 1e-3, "{weights}");
    assert_eq!(train("none").json()["weights"], weights);
    train("hang").fails(1, "failed 2 times: it ran past the time limit of 0.1 s");
}

/// Whoever has `x` nearer 3 takes more of the points.
struct Nearer;

impl Objective for Nearer {
    fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure> {
        let opponent = task.opponent().ok_or("the job needs `matches = true`")?;
        let lead = (opponent.weight("x")? - 3.0).abs() - (task.weight("x")? - 3.0).abs();
        Ok(Outcome::new(0.5 + lead / 20.0))
    }
}

#[test]
fn it_plays_matches() {
    let folder = Folder::new();
    let (_coordinator, url) = folder.coordinator("");
    start(&folder, &url, "nearer", Nearer);
    folder
        .write("job.toml", "objective = 'nearer'\nmatches = true\ngenes.x = { min = -5, max = 5 }");
    let result = folder.run(&format!("train job.toml --json --coordinator {url}")).json();
    assert!((result["weights"]["x"].as_f64().unwrap() - 3.0).abs() < 0.2, "{result}");
    // 65% of the points are 107.5 Elo.
    assert!((result["elo"]["mean"].as_f64().unwrap() - 107.5).abs() < 8.0, "{result}");
}

#[test]
fn its_named_scores_can_be_limited() {
    let folder = Folder::new();
    let (_coordinator, url) = folder.coordinator("");
    start(&folder, &url, "parabola", Parabola::default());
    let job = "objective = 'parabola'\nevaluations = 40\nsettings.centre = 3\n\
               genes.x = { min = 0, max = 9 }\nscores = { miss = 'minimise', x.max = 2 }";
    folder.write("job.toml", job);
    let scores =
        &folder.run(&format!("train job.toml --coordinator {url} --json")).json()["scores"];
    assert!((1.0..1.01).contains(&scores["miss"].as_f64().unwrap()), "{scores}");
}
