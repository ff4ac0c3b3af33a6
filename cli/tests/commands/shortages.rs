//! A worker that runs out of something of its own.

use crate::support::{Folder, GENITOR, Process, wait_until};
use crate::{ANSWER, BRIEF, GENE, PARABOLA, program, start, train, with_job};

/// A job that has a task for each of 256 threads, and stops at the first failure.
const WIDE: &str =
    "preset = 'adaptive'\npopulation = 256\nwindow = 256\ngenerations = 2\ngames = 1\nretries = 0";

fn train_under(folder: &Folder, limit: &str, flags: &[&str]) -> Process {
    let script =
        format!("ulimit {limit} && exec \"$0\" train job.toml --json --threads 256 \"$@\"");
    folder.start(folder.program("sh").args(["-c", &script, GENITOR]).args(flags))
}

#[test]
fn a_program_runs_on_256_threads_under_the_usual_soft_limit_which_it_keeps() {
    let folder = with_job(&[WIDE, GENE]);
    folder.start(folder.program("mkfifo").arg("gate")).wait().ok();
    // No copy answers until all have started.
    let gated = format!("ulimit -n >> limits; : < gate; {}", program(ANSWER));
    let training = train_under(&folder, "-S -n 1024", &["--objective", &gated]);
    wait_until("all have started", || {
        folder.path("limits").exists() && folder.read("limits") == "1024\n".repeat(256)
    });
    let _open = std::fs::File::create(folder.path("gate")).unwrap();
    assert_eq!(training.wait().json()["weights"]["n"], 70);
}

#[test]
fn a_low_hard_limit_changes_no_result() {
    let long_lived = program(&format!("sleep 0.01; {ANSWER}"));
    for job in [WIDE, "evaluations = 200\nparallel = 64"] {
        let expected = train(&with_job(&[job, GENE]), &["--command", PARABOLA]).json();
        for flags in
            [["--command", &format!("sleep 0.01; {PARABOLA}")], ["--objective", &long_lived]]
        {
            let folder = with_job(&[job, GENE]);
            let result = train_under(&folder, "-n 100", &flags).wait().json();
            assert_eq!(
                (&result["weights"], &result["evaluations"]),
                (&expected["weights"], &expected["evaluations"])
            );
            assert!(!folder.run("trials job --csv").ok().contains("failed"));
        }
    }
}

#[test]
fn a_shell_that_cannot_fork_has_neither_failed_nor_scored() {
    for (words, then) in
        [("Cannot fork", "exit 2"), ("Cannot fork", "echo -1; exit"), ("fork: retry", "sleep 1000")]
    {
        let folder = with_job(&["preset = 'adaptive'\ngenerations = 1\nretries = 0", GENE]);
        let refused = format!("if mkdir once 2>&-; then echo 'sh: 1: {words}' >&2; {then}; fi");
        let trials = |template: &str| {
            train(&folder, &["--command", template]).ok();
            folder.run("trials job --csv").ok()
        };
        assert_eq!(trials(&format!("{refused}; {PARABOLA}")), trials(PARABOLA));
    }
}

#[test]
fn a_program_that_only_says_so_fails_or_scores_like_any_other() {
    let folder = with_job(&[BRIEF, GENE]);
    let words = "echo \"app: can't fork\" >&2";
    train(&folder, &["--command", &format!("{words}; exit 1")]).fails(1, "exit status: 1");
    train(&folder, &["--objective", &format!("{words}; exit 1")]).fails(1, "exit status: 1");
    train(&folder, &["--command", &format!("{words}; echo {{n}}")]).ok();
}

#[test]
fn a_worker_with_nowhere_to_keep_files_leaves_the_job_to_another() {
    let folder = with_job(&["evaluations = 30", GENE]);
    for name in ["a", "b", "c"] {
        folder.write(&format!("files/{name}"), format!("{name} 1"));
    }
    let (_coordinator, url) = folder.coordinator("");
    let (worker, command) =
        (format!("worker --coordinator {url}"), ["--command", "mine=cat {file}"]);
    let mut homeless = folder.command(&format!("{worker} --cache job.toml/cache"));
    let _homeless = folder.start(homeless.args(command).env("TMPDIR", folder.path("job.toml")));
    let training = folder.spawn(&format!("train job.toml --files files --coordinator {url}"));
    training.wait_for_log("cannot keep a file in its cache");
    let _other = start(&folder, &worker, &command);
    training.wait().ok();
    assert!(!folder.run("trials job --csv").ok().contains("failed"));
}
