//! The flags that say what an objective runs.

use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

use anyhow::Result;
use clap::Args;
use genitor_datasets::{listed, unknown_name};
use genitor_job::{Content, Job, Shipped, read_shipped};
use genitor_proto::{Access, JobSpec, Shipment};
use genitor_worker::{Command, Worker, file_words};

use crate::client::Place;
use crate::events;
use crate::failure::usage;
use crate::options::Threads;
use crate::output::{shell_word, warn};

#[derive(Debug, Args)]
pub(crate) struct Program {
    /// Run this once for each task of the job's `objective`, with {GENE}, {seed} and {file} filled in
    #[arg(long, value_name = "TEMPLATE", conflicts_with = "objective")]
    command: Option<String>,
    /// The command's score: a regular expression's first group, `cpu-time`, `wall-time` or `irace`
    /// [default: the last number that it prints]
    #[arg(long, value_name = "REGEX", requires = "command", allow_hyphen_values = true)]
    score: Option<String>,
    /// A program that answers the tasks of the job's `objective` in lines of JSON
    #[arg(long, value_name = "[NAME=]COMMAND")]
    objective: Option<String>,
    /// Make this file or folder, and the command, part of the job. It then keeps its build, and runs
    /// in a folder of its own on any worker that has --run-shipped
    #[arg(long, value_name = "PATH")]
    ship: Vec<PathBuf>,
}

/// What plays a job's tasks on this machine.
#[derive(Debug)]
pub(crate) enum Player<'a> {
    /// It is a built-in problem, or a cluster's workers have its program.
    Other,
    Command(Command),
    Program(&'a str),
}

impl Program {
    pub(crate) fn has_command(&self) -> bool {
        self.command.is_some()
    }

    /// The flags as they would be typed, each after a space.
    pub(crate) fn flags(&self) -> String {
        let texts =
            [("command", &self.command), ("score", &self.score), ("objective", &self.objective)];
        let texts = texts.into_iter().filter_map(|(flag, text)| Some((flag, text.clone()?)));
        let paths = self.ship.iter().map(|path| ("ship", path.display().to_string()));
        texts.chain(paths).fold(String::new(), |all, (flag, text)| {
            all + &format!(" --{flag}={}", shell_word(&text))
        })
    }

    /// Refuses the flags for a built-in problem.
    pub(crate) fn check_absent(&self) -> Result<()> {
        let flags = [
            ("command", self.command.is_some()),
            ("objective", self.objective.is_some()),
            ("ship", !self.ship.is_empty()),
        ];
        flags.iter().find(|(_, is_given)| *is_given).map_or(Ok(()), |(flag, _)| {
            Err(usage(format!("--{flag} is for a job file that has an `objective`")))
        })
    }

    /// Checks the flags against `job`, which is to be played in this `place`, and warns of what goes
    /// unused. With `--ship` the program becomes part of the job.
    pub(crate) fn player(&self, job: &mut Job, place: &Place) -> Result<Player<'_>> {
        if !job.is_objective() {
            return self.check_absent().map(|()| Player::Other);
        }
        let (name, is_remote) = (job.spec.problem_name(), place.remote.is_given());
        let Some(given) = self.command.as_deref().or(self.objective.as_deref()) else {
            if is_remote && self.ship.is_empty() {
                warn_of_undeclared(job);
                return Ok(Player::Other);
            }
            return Err(usage(format!(
                "say what the objective `{name}` runs: --command TEMPLATE or --objective COMMAND"
            )));
        };
        if is_remote && self.ship.is_empty() {
            return Err(usage(
                "--command and --objective cannot be used with a cluster, whose workers run their own \
                 programs, unless --ship gives the files to send with them",
            ));
        }
        let text = given.strip_prefix(&format!("{name}=")).unwrap_or(given);
        let player = if self.has_command() {
            let command = Command::new(text, self.score.as_deref())?.allowing_text(true);
            command.check(&job.spec)?.iter().for_each(warn);
            Player::Command(command)
        } else {
            warn_of_undeclared(job);
            Player::Program(text)
        };
        if !self.ship.is_empty() {
            let shipped = read_shipped(&self.ship, place.store())?;
            check_named_files(text, &shipped)?;
            let shipment = Shipment {
                command: text.to_owned(),
                is_long_lived: !self.has_command(),
                score: self.score.clone(),
                files: shipped.listed,
            };
            shipment.check()?;
            job.ship(&shipment, &shipped.files);
        }
        Ok(player)
    }
}

/// Where there is no template to look in, only the job file shows which settings a program knows.
fn warn_of_undeclared(job: &Job) {
    let settings = job.spec.settings();
    let declared = settings
        .iter()
        .map(|(name, _)| name)
        .filter(|name| !job.undeclared.iter().any(|new| new == name));
    let known: Vec<_> = declared.chain(job.spec.genes.iter().map(|gene| &*gene.name)).collect();
    for name in &job.undeclared {
        let unknown = unknown_name("gene or setting", name, &known);
        warn(format_args!(
            "--set gives the program a setting that the job file does not have: {unknown}"
        ));
    }
}

/// Refuses a command that would run the original of a shipped file, and warns of a file that it names
/// and will not find.
fn check_named_files(command: &str, shipped: &Shipped) -> Result<()> {
    let mut absent = Vec::new();
    for word in file_words(command).filter(|word| Path::new(word).is_file()) {
        let whole = Path::new(word).canonicalize().ok();
        let original = shipped.files.iter().find(|file| {
            matches!(&file.content, Content::Bytes(path) if path.canonicalize().ok() == whole)
        });
        let has_root = Path::new(word).has_root();
        let is_outside = has_root || Path::new(word).starts_with("..");
        match original {
            Some(original) if is_outside => {
                let inside = format!("./{}", original.file.name);
                let inside = genitor_worker::command_word(&inside.replace('/', MAIN_SEPARATOR_STR));
                return Err(usage(format!(
                    "the command names {word}, and not its shipped copy; write {inside}"
                )));
            }
            None if !has_root => absent.push(word),
            _ => {}
        }
    }
    let warning =
        |files| format!("the command names {files}, which no --ship puts in the job's folder");
    listed(absent).map(warning).into_iter().for_each(warn);
    Ok(())
}

impl Player<'_> {
    /// The worker for a coordinator in this process.
    pub(crate) fn worker(&self, spec: &JobSpec, access: &Access, threads: Threads) -> Worker {
        let worker = Worker::with_access(access.clone()).threads(threads.get());
        match self {
            Self::Other => worker,
            _ if spec.shipment().is_some() => worker.running_shipped(),
            Self::Command(command) => worker.command(spec.problem_name(), command.clone()),
            Self::Program(program) => {
                // The Python package deletes its program when the call returns.
                let is_temporary = *events::ARE_WANTED;
                worker.program_of_one_run(spec.problem_name(), program, is_temporary)
            }
        }
    }

    /// The command line that runs the program with these weights, if it has one.
    pub(crate) fn line(&self, spec: &JobSpec, weights: &[f64]) -> Option<String> {
        match self {
            Self::Command(command) => command.line(spec, weights),
            Self::Other | Self::Program(_) => None,
        }
    }
}
