//! What a worker adds to the cost of a user's program, beside starting a bare shell.
//!
//! `cargo bench --bench commands`
#![allow(clippy::unwrap_used, reason = "a panic here is a failed benchmark")]

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::Instant;

use support::Folder;

const ANSWER: &str = r#"while read -r _; do echo '{"fitness": 1}'; done"#;

fn main() {
    let shell = bare_shell_seconds();
    println!("| | time | bare shells |\n| --- | --- | --- |");
    let row = |what: &str, seconds: f64| {
        println!("| {what} | {:.2} ms | {:.1} |", 1e3 * seconds, seconds / shell);
    };
    row("`sh -c 'echo 1'`, started and waited for", shell);
    for (what, flag, objective) in [
        ("a task of `--command 'echo {x}'`", "--command", "echo {x}"),
        ("with a pipe: `echo {x} \\| cat`", "--command", "echo {x} | cat"),
        ("crashing for one in ten weights", "--command", "case {x} in *3) exit 1;; esac; echo {x}"),
        ("a task of a long-lived program", "--objective", ANSWER),
    ] {
        let (seconds, tasks) = train("evaluations = 2000", 1, flag, objective);
        row(what, seconds / tasks);
    }
    let wide = "preset = 'adaptive'\npopulation = 64\nwindow = 64\ngenerations = 1";
    row("a whole job that starts 64 programs at once", train(wide, 64, "--objective", ANSWER).0);
}

fn bare_shell_seconds() -> f64 {
    const STARTS: u32 = 1000;
    let (folder, began) = (Folder::new(), Instant::now());
    for _ in 0..STARTS {
        folder.program("sh").args(["-c", "echo 1"]).output().unwrap();
    }
    began.elapsed().as_secs_f64() / f64::from(STARTS)
}

/// How long a whole `genitor train` takes, and how many tasks it plays.
fn train(keys: &str, threads: u32, flag: &str, objective: &str) -> (f64, f64) {
    let folder = Folder::new();
    let job = "objective = 'idle'\ndirection = 'minimise'\ngenes.x = { min = 0, max = 1 }";
    folder.write("job.toml", format!("{job}\n{keys}"));
    let mut train = folder.command(&format!("train job.toml --json --threads {threads} {flag}"));
    let began = Instant::now();
    let output = train.arg(objective).output().unwrap();
    let seconds = began.elapsed().as_secs_f64();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    (seconds, result["evaluations"].as_f64().unwrap())
}
