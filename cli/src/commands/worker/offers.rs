//! The flags by which a worker's owner lists its objectives.

use std::collections::BTreeSet;
use std::env;
use std::process::{self, Stdio};

use anyhow::Result;
use clap::Args;
use genitor_proto::Access;
use genitor_worker::{Command, Worker};

use crate::failure::usage;
use crate::options::key_and_value;
use crate::output::shell_word;

/// The module of the Python package that answers tasks with a function.
const PYTHON_SERVER: &str = "genitor._serve";

#[derive(Debug, Args)]
pub(crate) struct Offers {
    /// For the jobs whose `objective` is NAME, run TEMPLATE once for each task, with {GENE},
    /// {SETTING}, {seed}, {file}, {genes} and {json} filled in
    #[arg(long, value_name = "NAME=TEMPLATE", value_parser = key_and_value)]
    command: Vec<(String, String)>,
    /// The score of the command NAME: the first group of REGEX's last match, or `cpu-time`,
    /// `wall-time` or `irace` [default: the last number on standard output]
    #[arg(long, value_name = "NAME=REGEX", value_parser = key_and_value)]
    score: Vec<(String, String)>,
    /// Let any text from a job into the command NAME, where a shell could run it [default: only
    /// numbers and plain words, unless the command is one program and its arguments]
    #[arg(long, value_name = "NAME")]
    allow_text: Vec<String>,
    /// For the jobs whose `objective` is NAME, keep COMMAND running and send it lines of JSON
    #[arg(long, value_name = "NAME=COMMAND", value_parser = key_and_value)]
    objective: Vec<(String, String)>,
    /// For the jobs whose `objective` is NAME, or else MODULE:FUNCTION, call this Python function
    #[arg(long, value_name = "[NAME=]MODULE:FUNCTION", value_parser = named_function)]
    function: Vec<(String, String)>,
    /// Run the programs that jobs bring with --ship. Whoever may submit a job can then run anything
    /// as this user
    #[arg(long)]
    run_shipped: bool,
}

impl Offers {
    /// Refuses to take programs from a coordinator that anyone on the network could pose as.
    pub(crate) fn check_trust(&self, access: &Access) -> Result<()> {
        if self.run_shipped && !access.is_secure() {
            return Err(usage(format!(
                "--run-shipped is refused for {}, which is neither secured nor on loopback; join with \
                 the coordinator's worker.join",
                access.url()
            )));
        }
        Ok(())
    }

    pub(super) fn add_to(&self, mut worker: Worker) -> Result<Worker> {
        if self.run_shipped {
            worker = worker.running_shipped();
        }
        for (name, command) in self.commands()? {
            worker = worker.command(name, command);
        }
        for (name, command) in &self.objective {
            worker = worker.program(name, command);
        }
        for (name, function) in &self.function {
            worker = worker.program(name, python_program(function)?);
        }
        Ok(worker)
    }

    /// The same flags, for a worker on another machine. What can be checked here is.
    pub(crate) fn words(&self) -> Result<Vec<String>> {
        self.commands()?;
        let flags = [
            ("--command", &self.command),
            ("--score", &self.score),
            ("--objective", &self.objective),
            ("--function", &self.function),
        ];
        let each = flags.into_iter().flat_map(|(flag, all)| all.iter().map(move |one| (flag, one)));
        let pairs = each.map(|(flag, (name, value))| [flag.to_owned(), format!("{name}={value}")]);
        let allowed = self.allow_text.iter().map(|name| format!("--allow-text={name}"));
        Ok(pairs
            .flatten()
            .chain(allowed)
            .chain(self.run_shipped.then(|| "--run-shipped".to_owned()))
            .collect())
    }

    fn commands(&self) -> Result<Vec<(&str, Command)>> {
        // Of several --objective with one name, the last counts.
        let mut names: BTreeSet<_> = self.objective.iter().map(|(name, _)| name).collect();
        let mut others = self.command.iter().chain(&self.function);
        if let Some((name, _)) = others.find(|(name, _)| !names.insert(name)) {
            return Err(usage(format!("the objective `{name}` is given twice")));
        }
        if let Some((name, _)) =
            self.score.iter().find(|(name, _)| last(&self.command, name).is_none())
        {
            return Err(usage(format!(
                "--score is for `{name}`, but no --command has that name; write --score NAME=REGEX"
            )));
        }
        if let Some(name) = self.allow_text.iter().find(|name| last(&self.command, name).is_none())
        {
            return Err(usage(format!(
                "--allow-text is for `{name}`, but no --command has that name"
            )));
        }
        let commands = self.command.iter().map(|(name, template)| {
            let command = Command::new(template, last(&self.score, name));
            let command =
                command.map(|command| command.allowing_text(self.allow_text.contains(name)));
            Ok((name.as_str(), command.map_err(|error| usage(format!("`{name}`: {error}")))?))
        });
        commands.collect()
    }
}

fn last<'a>(pairs: &'a [(String, String)], wanted: &str) -> Option<&'a str> {
    pairs.iter().rfind(|(name, _)| name == wanted).map(|(_, value)| value.as_str())
}

fn named_function(text: &str) -> Result<(String, String), String> {
    let (name, function) =
        if text.contains('=') { key_and_value(text)? } else { (text.to_owned(), text.to_owned()) };
    match function.split_once(':') {
        Some((module, inner)) if !module.is_empty() && !inner.is_empty() => Ok((name, function)),
        _ => Err("expected a module, then `:`, then a function, as in model:loss".to_owned()),
    }
}

/// The program that serves a function, once Python has shown that it can import it.
fn python_program(function: &str) -> Result<String> {
    // In a virtual environment, this program stands beside the Python that has the package.
    let beside = env::current_exe().ok().map(|program| program.with_file_name("python3"));
    let python = beside.filter(|python| python.is_file()).unwrap_or_else(|| "python3".into());
    let mut check = process::Command::new(&python);
    check.args(["-m", PYTHON_SERVER, "--check", function]).stdin(Stdio::null());
    let python = python.to_string_lossy();
    let checked = check.output().map_err(|error| usage(format!("cannot run {python}: {error}")))?;
    if !checked.status.success() {
        let cause = String::from_utf8_lossy(&checked.stderr);
        return Err(usage(format!("{python} cannot load {function}:\n{}", cause.trim_end())));
    }
    // `hash` and the order of a set of strings must be the same in every process.
    Ok(format!(
        "PYTHONHASHSEED=${{PYTHONHASHSEED:-0}} exec {} -m {PYTHON_SERVER} {}",
        shell_word(&python),
        shell_word(function)
    ))
}
