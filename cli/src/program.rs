//! The flags that say what an objective runs on this machine.

use anyhow::Result;
use clap::Args;
use genitor_job::Job;
use genitor_proto::{Access, JobSpec};
use genitor_worker::{Command, Worker};

use crate::events;
use crate::failure::usage;
use crate::options::Threads;
use crate::output::warn;

#[derive(Debug, Args)]
pub(crate) struct Program {
    /// Run this once for each task of the job's `objective`, with {GENE}, {seed} and {file} filled in
    #[arg(long, value_name = "TEMPLATE", conflicts_with_all = ["remote", "objective"])]
    command: Option<String>,
    /// The command's score: a regular expression's first group, `cpu-time`, `wall-time` or `irace`
    /// [default: the last number that it prints]
    #[arg(long, value_name = "REGEX", requires = "command", allow_hyphen_values = true)]
    score: Option<String>,
    /// A program that answers the tasks of the job's `objective` in lines of JSON
    #[arg(long, value_name = "[NAME=]COMMAND", conflicts_with = "remote")]
    objective: Option<String>,
}

/// What plays a job's tasks on this machine.
#[derive(Debug)]
pub(crate) enum Player<'a> {
    BuiltIn,
    Command(Command),
    Program(&'a str),
}

impl Program {
    pub(crate) fn has_command(&self) -> bool {
        self.command.is_some()
    }

    /// Refuses the flags for a built-in problem.
    pub(crate) fn check_absent(&self) -> Result<()> {
        let flags = [("command", &self.command), ("objective", &self.objective)];
        flags.iter().find(|(_, given)| given.is_some()).map_or(Ok(()), |(flag, _)| {
            Err(usage(format!("--{flag} is for a job file that has an `objective`")))
        })
    }

    /// Checks the flags against `job`, and warns of what a command leaves unused.
    pub(crate) fn player(&self, job: &Job) -> Result<Player<'_>> {
        if !job.is_objective() {
            return self.check_absent().map(|()| Player::BuiltIn);
        }
        let name = job.spec.problem_name();
        let prefix = format!("{name}=");
        if let Some(template) = &self.command {
            let template = template.strip_prefix(&prefix).unwrap_or(template);
            let command = Command::new(template, self.score.as_deref())?.allowing_text(true);
            command.check(&job.spec)?.iter().for_each(warn);
            return Ok(Player::Command(command));
        }
        let program = self.objective.as_deref().ok_or_else(|| {
            usage(format!(
                "say what the objective `{name}` runs: --command TEMPLATE or --objective COMMAND"
            ))
        })?;
        Ok(Player::Program(program.strip_prefix(&prefix).unwrap_or(program)))
    }
}

impl Player<'_> {
    /// The worker for a coordinator in this process.
    pub(crate) fn worker(&self, spec: &JobSpec, access: &Access, threads: Threads) -> Worker {
        let worker = Worker::with_access(access.clone()).name("local").threads(threads.get());
        match self {
            Self::BuiltIn => worker,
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
            Self::Command(command) => Some(command.line(spec, weights)),
            Self::BuiltIn | Self::Program(_) => None,
        }
    }
}
