//! The batch script. Two parsers read it, and each has its own quoting: `sbatch` reads the
//! `#SBATCH` lines, and the shell the rest.

use std::fmt;

use anyhow::Result;
use clap::{Args, value_parser};
use genitor_proto::limits;

use crate::failure::usage;
use crate::output::shell_word;

/// SIGTERM, 30 seconds before the time limit, to the batch shell, which by then is the worker.
const SIGNAL: &str = "B:TERM@30";

/// What to ask of Slurm.
#[derive(Debug, Args)]
pub(super) struct Allocation {
    /// How many workers to submit
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    pub(super) workers: u32,
    /// Threads for each worker, and so the processors that it reserves
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=limits::THREADS.into()))]
    pub(super) threads: u32,
    /// Each worker's time limit: MINUTES, MM:SS, HH:MM:SS or DAYS-HH [default: the partition's]
    #[arg(long, value_parser = time_limit)]
    time: Option<String>,
    /// The partition to run in
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// Further options for sbatch, which outrank the others
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    further: Vec<String>,
}

#[derive(Debug)]
pub(super) struct Script {
    options: Vec<String>,
    command: Vec<String>,
}

impl Script {
    /// A script that runs `command`, a `genitor worker`, once for each worker.
    pub(super) fn new(allocation: &Allocation, command: &[String]) -> Result<Self> {
        let Allocation { workers, threads, time, partition, account, further } = allocation;
        if let Some(word) = further.first().filter(|word| !word.starts_with('-')) {
            return Err(usage(format!("expected an sbatch option after `--`, not {word:?}")));
        }
        let mut options = vec![
            "--job-name=genitor".to_owned(),
            format!("--array=0-{}", workers - 1),
            "--ntasks=1".to_owned(),
            format!("--cpus-per-task={threads}"),
            format!("--signal={SIGNAL}"),
            // A worker that Slurm requeues would otherwise erase its log.
            "--open-mode=append".to_owned(),
        ];
        for (flag, value) in [("time", time), ("partition", partition), ("account", account)] {
            options.extend(value.iter().map(|value| format!("--{flag}={value}")));
        }
        options.extend_from_slice(further);
        // No quoting helps with these: sbatch looks for directives line by line.
        if let Some(word) = options.iter().chain(command).find(|w| w.contains(['\n', '\r'])) {
            return Err(usage(format!("a batch script cannot hold the line break in {word:?}")));
        }
        Ok(Self { options, command: command.to_vec() })
    }

    /// Its directives, as arguments for `sbatch`.
    pub(super) fn options(&self) -> &[String] {
        &self.options
    }
}

impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "#!/bin/sh")?;
        for option in by_option(&self.options, directive_word) {
            writeln!(f, "#SBATCH {option}")?;
        }
        write!(f, "\nexec ")?;
        for part in by_option(&self.command, shell_word) {
            write!(f, "{part} \\\n    ")?;
        }
        writeln!(f, r#"--name "slurm-${{SLURM_ARRAY_JOB_ID}}_${{SLURM_ARRAY_TASK_ID}}""#)
    }
}

/// Quoted words, joined into a line for each option and its values.
fn by_option(words: &[String], quote: fn(&str) -> String) -> impl Iterator<Item = String> {
    words
        .chunk_by(|_, next| !next.starts_with('-'))
        .map(move |line| line.iter().map(|word| quote(word)).collect::<Vec<_>>().join(" "))
}

/// A word that `sbatch` reads back as it is. Unlike a shell it expands nothing, ends the line at
/// any bare `#`, and takes a backslash as an escape inside either kind of quotes.
fn directive_word(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:,+@=%".contains(c);
    if word.starts_with(|c| c != ':') && word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("\"{}\"", word.replace('\\', r"\\").replace('"', "\\\""))
    }
}

/// A time in one of Slurm's forms, `[DAYS-]A[:B[:C]]`, or its word for no limit.
fn time_limit(text: &str) -> Result<String, String> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_time = is_number(days) && clock.splitn(3, ':').all(is_number);
    if is_time || ["infinite", "unlimited"].contains(&text.to_lowercase().as_str()) {
        Ok(text.to_owned())
    } else {
        Err("expected MINUTES, MM:SS, HH:MM:SS, DAYS-HH, DAYS-HH:MM or DAYS-HH:MM:SS".to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_limits_are_slurms() {
        for time in ["0", "90", "5:30", "4:00:00", "2-12", "2-12:30", "2-12:30:15", "UNLIMITED"] {
            assert_eq!(time_limit(time).as_deref(), Ok(time));
        }
        for time in ["", "4h", "1.5", "-1", "1-", "1:", "1:2:3:4", "1-2-3", "1 2"] {
            assert!(time_limit(time).is_err(), "{time}");
        }
    }

    #[test]
    fn directive_words_stay_words() {
        let quoted = ["--output=%A.log", "", "a #b", r#"\"'"#].map(directive_word);
        assert_eq!(quoted, ["--output=%A.log", r#""""#, r#""a #b""#, r#""\\\"'""#]);
    }
}
