//! Users' own fitness programs, well behaved and otherwise. They are shell scripts here, so that the
//! tests need no other language.

mod support;

use support::{Folder, Process, wait_until};

const JOB: &str = "objective = 'mine'\ndirection = 'maximise'\npopulation = 8\ngenerations = 12\ngames = 1\n\
                   test_games = 2\nretries = 1\n[genes]\nn = { min = 0, max = 99, integer = true }\n";

/// Best at n = 70.
const ANSWER: &str = r#"echo "{\"fitness\": $((0 - (n - 70) * (n - 70)))}""#;

const NAN: &str = r#"echo '{"fitness": NaN}'"#;

/// A folder with the job, and a program that runs `body` for each task with `n` set.
fn with_program(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("job.toml", JOB);
    folder.write("mine.sh", script(body));
    folder
}

fn script(body: &str) -> String {
    format!(
        "echo $$ >> started\nwhile read -r task; do\nn=${{task#*'\"n\":'}}; n=${{n%%'}}'*}}\n{body}\ndone\n"
    )
}

fn train(folder: &Folder, flags: &str) -> Process {
    folder.start(
        folder.command(&format!("train job.toml --json {flags} --objective")).arg("sh mine.sh"),
    )
}

fn worker(folder: &Folder, url: &str, objective: &str) -> Process {
    folder.start(
        folder
            .command(&format!("worker --coordinator {url} --threads 1 --objective"))
            .arg(objective),
    )
}

#[test]
fn a_program_is_trained_with_one_process_for_each_thread() {
    let folder = with_program(ANSWER);
    assert_eq!(train(&folder, "--threads 2").wait().json()["weights"]["n"], 70.0);
    assert!(folder.read("started").lines().count() <= 2);
}

#[test]
fn a_program_that_fails_now_and_then_gives_the_same_result() {
    let steady = train(&with_program(ANSWER), "").wait().ok();
    let (once, for_good) = (format!("{NAN}; continue"), format!("while {NAN}; do read -r _; done"));
    for (fault, needs_restarts) in
        [("exit 1", true), ("echo oops", true), (&once, false), (&for_good, true)]
    {
        let folder = with_program(&format!(
            "count=$((count + 1)); if [ $count = 25 ]; then {fault}; fi; {ANSWER}"
        ));
        assert_eq!(train(&folder, "--threads 1").wait().ok(), steady, "{fault}");
        assert_eq!(folder.read("started").lines().count() > 3, needs_restarts, "{fault}");
    }
}

#[test]
fn a_program_that_always_fails_is_reported_with_its_standard_error() {
    for (fault, cause) in [
        ("exit 7", "failed 2 times: the program ended (exit status: 7) without answering"),
        ("echo 12", "failed 2 times: the program printed `12`"),
        ("printf '{\"fitness\": 1}\\ndone\\n'", "failed 2 times: the program printed `done`"),
        ("sleep 100", "failed 2 times: the program did not answer within 1 s"),
        (NAN, "no child of its last generation had a finite fitness"),
    ] {
        let folder = with_program(&format!("echo 'last words' >&2; {fault}"));
        if fault.starts_with("sleep") {
            folder.write("job.toml", format!("task_seconds = 1\n{JOB}"));
        }
        let ran = train(&folder, "--threads 1").wait();
        assert!(ran.stderr.ends_with("Its standard error ends:\nlast words\n"), "{ran:#?}");
        ran.fails(1, cause);
        assert_eq!(folder.run("status job --json").json()["state"], "failed");
        folder.run("resume job").ok();
    }
}

#[test]
fn nan_in_part_of_the_range_ranks_last_and_is_warned_of() {
    let folder = with_program(&format!(
        "if [ $n -lt 30 ]; then echo '{{\"fitness\": null}}'; else {ANSWER}; fi"
    ));
    let ran = train(&folder, "").wait();
    assert!(ran.stderr.contains("not a finite number, and ranked last"), "{}", ran.stderr);
    assert_eq!(ran.json()["weights"]["n"], 70.0);
}

#[test]
fn a_program_and_its_children_end_with_a_worker_that_is_killed() {
    // The pipe reads as ended only when every process that holds it has.
    let folder = with_program("exec 3> alive; sleep 1000 & echo > playing; wait");
    folder.start(folder.program("mkfifo").arg("alive")).wait().ok();
    let mut holder = folder.start(folder.program("cat").arg("alive"));
    let training = train(&folder, "--threads 1");
    wait_until("the program plays", || folder.path("playing").exists());
    assert!(holder.is_running());
    training.signal("KILL");
    holder.wait().ok();
}

#[test]
fn a_program_that_is_terminated_along_with_its_worker_has_not_failed() {
    // As a scheduler may do it: the program first, and the worker a moment later.
    let folder = with_program("(sleep 0.05; kill $(cat worker.pid)) >&- 2>&- &\nkill $$");
    folder.write("job.toml", JOB.replace("retries = 1", "retries = 0"));
    let (_coordinator, url) = folder.coordinator("");
    let leaving = worker(&folder, &url, "mine=exec sh mine.sh");
    folder.write("worker.pid", leaving.id().to_string());
    folder.run("train job.toml --detach --join genitor-store/local.join").ok();
    leaving.wait().ok();
    assert_eq!(folder.run("status job --json").json()["state"], "waiting");
}

#[test]
fn jobs_that_differ_in_a_long_setting_are_told_apart() {
    let folder = with_program(ANSWER);
    let train =
        |letter: &str| train(&folder, &format!("--name j --set s={}", letter.repeat(9000))).wait();
    train("a").ok();
    train("é").fails(2, "this differs in s (was aaa");
}

#[test]
fn a_worker_runs_only_what_its_owner_listed() {
    let folder = with_program(ANSWER);
    let (_coordinator, url) = folder.coordinator("--store cluster");
    let _other = worker(&folder, &url, "other=sh mine.sh");
    folder.write("command.toml", JOB.replace("'mine'", "'sh mine.sh'"));
    folder.run(&format!("train command.toml --coordinator {url} --detach")).ok();
    wait_until("the job says why it waits", || {
        folder.run("status command --store cluster").ok().contains("none offers `sh mine.sh`")
    });
    assert!(!folder.path("started").exists());

    let _mine = worker(&folder, &url, "mine=sh mine.sh");
    assert_eq!(
        folder.run(&format!("train job.toml --json --coordinator {url}")).ok(),
        train(&folder, "").wait().ok()
    );
    folder.run("train job.toml").fails(2, "say what the objective `mine` runs");
    worker(&folder, &url, "sphere=true").wait().fails(2, "is a built-in problem");
}
