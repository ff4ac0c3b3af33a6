//! Jobs that bring their own programs.

use std::fs;

use crate::support::{Folder, Process, wait_until};
use crate::{ANSWER, GENE, NOISY, build, program, start, with_job};

const COMMAND: &str = "bin/bot {n} {seed}";

/// A worker in an empty folder, with a cache of its own.
fn worker(url: &str, flags: &str) -> (Process, Folder) {
    let folder = Folder::new();
    (folder.spawn(&format!("worker --coordinator {url} --threads 1 {flags}")), folder)
}

#[test]
fn a_large_program_reaches_each_worker_once_and_a_rebuild_changes_no_weight() {
    let folder = with_job(&["evaluations = 400", GENE]);
    build(&folder, "bin/bot", &format!("[ -s bin/tables/large ] && {NOISY}"));
    folder.write("bin/tables/large", vec![7; 3 << 20]);
    let alone =
        start(&folder, "train job.toml --json --store alone --command", &[COMMAND]).wait().json();

    let (_coordinator, url) = folder.coordinator("");
    let _unwilling = worker(&url, "--name wary --command mine=false");
    start(
        &folder,
        &format!("train job.toml --detach --coordinator {url} --ship bin --command"),
        &[COMMAND],
    )
    .wait()
    .ok();
    wait_until("it says why it waits", || {
        folder.run("status job").ok().contains("wary was not started with --run-shipped")
    });
    build(&folder, "bin/bot", "echo 1");
    let workers = [(); 3].map(|()| worker(&url, "--run-shipped"));
    let status = folder.run("watch job --json").json();
    assert_eq!(status["test"], alone["test"]);
    assert_eq!(folder.run("export job").json()["weights"], alone["weights"]);

    let flags = format!("evaluate job.toml --json --coordinator {url} --ship bin --command");
    assert_eq!(start(&folder, &flags, &[COMMAND]).wait().json()["mean"], 1.0);
    for (worker, home) in &workers {
        assert!(worker.stderr().matches("bin/tables/large").count() <= 1, "{}", worker.stderr());
        let is_tidy = || {
            fs::read_dir(home.path("cache/genitor/objectives"))
                .into_iter()
                .flatten()
                .flatten()
                .all(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
        };
        wait_until("its folder is gone", is_tidy);
    }
}

#[test]
fn a_local_job_keeps_its_build_until_it_is_restarted() {
    let folder = with_job(&["name = 'job'", GENE]);
    build(&folder, "bot", &program(ANSWER));
    let train = |flags: &str| {
        folder.run(&format!("train job.toml --json --objective bot --ship bot {flags}"))
    };
    assert_eq!(train("--evaluations 100").json()["weights"]["n"], 70);
    assert!(!folder.path("started").exists());

    build(&folder, "bot", &program(&ANSWER.replace("70", "20")));
    train("--evaluations 100").fails(2, "differs in its shipped program");
    let longer = train("--evaluations 150");
    assert!(longer.stderr.contains("keeps the build that it began with"), "{}", longer.stderr);
    assert_eq!(longer.json()["weights"]["n"], 70);
    assert_eq!(train("--evaluations 100 --restart").json()["weights"]["n"], 20);
}

#[test]
fn a_worker_that_cannot_run_the_program_is_passed_over_with_the_cause() {
    let folder = with_job(&["evaluations = 60", GENE]);
    build(&folder, "bin/bot", &format!("[ -n \"$HAS_LIBRARY\" ] || exec no-such-loader; {NOISY}"));
    let (_coordinator, url) = folder.coordinator("");
    let _lacking = worker(&url, "--run-shipped --name bare");
    let training = start(
        &folder,
        &format!("train job.toml --json --coordinator {url} --ship bin --command"),
        &[COMMAND],
    );
    wait_until("it says why it waits", || {
        let status = folder.run("status job").stdout;
        status.contains("bare cannot run the job's program") && status.contains("no-such-loader")
    });
    let _able = folder.start(
        folder
            .command(&format!("worker --coordinator {url} --run-shipped"))
            .env("HAS_LIBRARY", "1"),
    );
    assert_eq!(training.wait().json()["invalid"], 0);
}

#[test]
fn what_could_not_work_or_is_not_safe_is_refused() {
    let folder = with_job(&["evaluations = 20", GENE]);
    build(&folder, "bin/bot", NOISY);
    for command in ["worker", "slurm --dry-run --workers 1"] {
        folder
            .run(&format!("{command} --coordinator http://192.0.2.1:1 --run-shipped"))
            .fails(2, "neither secured nor on loopback");
    }
    let script = folder
        .run("slurm --dry-run --workers 1 --coordinator http://127.0.0.1:1 --run-shipped")
        .ok();
    assert!(script.contains("--run-shipped"));

    let train = |flags: &str, command: &str| {
        start(&folder, &format!("train job.toml {flags} --command"), &[command]).wait()
    };
    train("--ship nothing", COMMAND).fails(2, "nothing: No such file");
    train("--coordinator http://127.0.0.1:1", COMMAND).fails(2, "unless --ship");
    let original = folder.path("bin/bot").display().to_string();
    train(&format!("--ship {original}"), &format!("{original} {{n}} 1")).fails(2, "write ./bot");
    train("--ship job.toml", COMMAND).fails(1, "names bin/bot, which no --ship puts");
    folder.run("train sphere --ship bin").fails(2, "--ship is for a job file");
}
