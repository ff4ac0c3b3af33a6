//! Users' programs as workers run them: plain commands, failures, files and shortages.
#![allow(clippy::unwrap_used, reason = "a panic here is a failed test")]

mod arrays;
mod backups;
mod builds;
mod comparisons;
mod examples;
mod exports;
mod failures;
mod files;
mod goals;
mod irace;
mod lineage;
mod matches;
mod scores;
mod shipping;
mod shortages;
mod signals;
#[path = "../support/mod.rs"]
mod support;
mod templates;

use support::{Folder, Process, Ran};

/// One gene, `n`, which starts at 40.
const GENE: &str = "genes.n = { min = 0, max = 99, integer = true, start = 40 }";

/// A command and a program whose scores are lowest at n = 70.
const PARABOLA: &str = "echo $((({n} - 70) * ({n} - 70)))";
const ANSWER: &str = r#"echo "{\"fitness\": $(((n - 70) * (n - 70)))}""#;

/// A job that plays a few games, and stops at the first failure.
const BRIEF: &str = "preset = 'adaptive'\npopulation = 4\ngenerations = 1\ngames = 1\nvalidation_games = 1\n\
                     test_games = 2\nretries = 0";

/// A folder whose `job.toml` has these lines, and minimises the objective `mine`.
fn with_job(lines: &[&str]) -> Folder {
    let folder = Folder::new();
    let job = format!("objective = 'mine'\ndirection = 'minimise'\n{}\n", lines.join("\n"));
    folder.write("job.toml", job);
    folder
}

/// The body of a script that is given `n` and a seed. Its scores are noisy, and lowest at n = 70.
const NOISY: &str = "echo $((($1 - 70) * ($1 - 70) + ($2 + $1 * $1) % 97))";

/// Puts a script in the place of another at once, as a linker would.
fn build(folder: &Folder, name: &str, body: &str) {
    // A file that this process had open for writing could be busy, in another test's fork of it.
    folder.write("source", format!("#!/bin/sh\n{body}\n"));
    let script = "mkdir -p \"$(dirname \"$1\")\" && cp source new && chmod +x new && mv new \"$1\"";
    folder.start(folder.program("sh").args(["-c", script, "sh", name])).wait().ok();
}

/// A program that notes its start, and runs `body` for each `$task` with `$n` set.
fn program(body: &str) -> String {
    format!(
        "echo $$ >> started; while read -r task; do n=${{task#*'\"n\":'}}; n=${{n%%'}}'*}}; {body}; done"
    )
}

/// Starts `genitor` with `arguments`, which are split at white space, and then `whole` ones.
fn start(folder: &Folder, arguments: &str, whole: &[&str]) -> Process {
    folder.start(folder.command(arguments).args(whole))
}

fn train(folder: &Folder, whole: &[&str]) -> Ran {
    start(folder, "train job.toml --json --restart --threads 2", whole).wait()
}

/// Runs the line that a message gives for running its task again.
fn paste(folder: &Folder, message: &str) -> Ran {
    let mut lines = message.lines().skip_while(|line| !line.contains("To run it again"));
    folder.start(folder.program("sh").args(["-c", lines.nth(1).expect(message)])).wait()
}
