//! Programs that differ between workers, change or go missing, in jobs that do not ship them.

use std::fs;

use crate::support::{Folder, Process, wait_until};
use crate::{GENE, NOISY, build, start, with_job};

/// It waits after its fortieth run until the file `go` is made, by a name that no watcher sees.
const GATE: &str =
    "echo >> runs; while [ $(wc -l < runs) -gt 40 ] && [ ! -e g''o ]; do sleep 0.02; done";
const COMMAND: &str = "./bot {n} {seed}";
const OTHER: &str = "echo $((($1 - 20) * ($1 - 20) + 1000))";

/// A folder with a job and its gated program, and what the job gives when nothing goes wrong.
fn folder_and_answer() -> (Folder, String) {
    let folder = with_job(&["evaluations = 300", GENE]);
    build(&folder, "bot", NOISY);
    let answer =
        start(&folder, "train job.toml --json --store alone --command", &[COMMAND]).wait().ok();
    build(&folder, "bot", &format!("{GATE}; {NOISY}"));
    (folder, answer)
}

fn worker(folder: &Folder, url: &str, name: &str) -> Process {
    let flags = format!("worker --coordinator {url} --threads 2 --name {name} --command");
    start(folder, &flags, &[&format!("mine=./{name} {{n}} {{seed}}")])
}

fn wait_at_gate(folder: &Folder) {
    wait_until("it is at the gate", || {
        fs::read(folder.path("runs")).is_ok_and(|runs| runs.len() > 40)
    });
}

/// What differs between a cluster's answer and a local one is left out.
fn weights_and_test(answer: &str) -> [serde_json::Value; 2] {
    let answer: serde_json::Value = serde_json::from_str(answer).unwrap();
    ["weights", "test"].map(|key| answer[key].clone())
}

#[test]
fn a_worker_with_an_old_build_is_passed_over_in_training() {
    let (folder, answer) = folder_and_answer();
    build(&folder, "old", OTHER);
    let (_coordinator, url) = folder.coordinator("");
    let _sound = worker(&folder, &url, "bot");
    let training = folder.spawn(&format!("train job.toml --json --coordinator {url}"));
    wait_at_gate(&folder);
    let _stale = worker(&folder, &url, "old");
    // It is asked as soon as the gate lets a task be.
    folder.write("go", "");
    assert_eq!(weights_and_test(&training.wait().ok()), weights_and_test(&answer));
}

#[test]
fn a_worker_with_an_old_build_is_passed_over_in_evaluating() {
    let folder = with_job(&[GENE]);
    build(&folder, "bot", NOISY);
    let alone =
        start(&folder, "evaluate job.toml --games 99 --json --command", &[COMMAND]).wait().json();
    build(&folder, "bot", &format!("{GATE}; {NOISY}"));
    build(&folder, "old", OTHER);
    let (_coordinator, url) = folder.coordinator("");
    let _sound = worker(&folder, &url, "bot");
    let evaluating =
        folder.spawn(&format!("evaluate job.toml --games 99 --json --coordinator {url}"));
    wait_at_gate(&folder);
    let _stale = worker(&folder, &url, "old");
    evaluating.wait_for_log("Worker old has another build of the program");
    folder.write("go", "");
    assert_eq!(evaluating.wait().json()["mean"], alone["mean"]);
}

#[test]
fn a_job_stops_at_a_rebuild_or_after_one_and_goes_on_with_the_old_build() {
    let (folder, answer) = folder_and_answer();
    let train = || start(&folder, "train job.toml --json --threads 2 --command", &[COMMAND]);
    let training = train();
    wait_at_gate(&folder);
    build(&folder, "bot", OTHER);
    folder.write("go", "");
    training.wait().fails(1, "its program has changed");
    train().wait().fails(1, "put the old build back");
    build(&folder, "bot", NOISY);
    assert_eq!(train().wait().ok(), answer);

    build(&folder, "bot", OTHER);
    let longer = start(&folder, "train job.toml --evaluations 400 --command", &[COMMAND]);
    longer.wait().fails(1, "so it cannot be extended");
}

#[test]
fn a_job_waits_for_a_program_that_is_missing() {
    let (folder, answer) = folder_and_answer();
    let training = start(&folder, "train job.toml --json --threads 2 --command", &[COMMAND]);
    wait_at_gate(&folder);
    fs::remove_file(folder.path("bot")).unwrap();
    folder.write("go", "");
    wait_until("it says why it waits", || {
        let status = folder.run("status job").ok();
        status.contains("waiting") && status.contains("the program is missing")
    });
    build(&folder, "bot", NOISY);
    assert_eq!(training.wait().ok(), answer);
}

#[test]
fn a_cluster_waits_for_a_program_that_has_yet_to_be_built() {
    let (folder, answer) = folder_and_answer();
    let (_coordinator, url) = folder.coordinator("");
    let _worker = worker(&folder, &url, "later");
    let training = folder.spawn(&format!("train job.toml --json --coordinator {url}"));
    training.wait_for_log("./later is not found");
    build(&folder, "later", NOISY);
    assert_eq!(weights_and_test(&training.wait().ok()), weights_and_test(&answer));
}
