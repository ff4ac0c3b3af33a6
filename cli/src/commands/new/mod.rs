//! `genitor new`.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use genitor_datasets::Text;
use genitor_job::{JobFile, convert};

use crate::failure::usage;
use crate::output::{print, shell_word, warn};

const EXAMPLES: &str = "\
Examples:
  genitor new
  genitor new solver.toml --from parameters.txt
  genitor new engine.toml --from spsa.txt --matches";

const STARTER: &str = include_str!("starter.toml");
/// Stands in for a user's program, with any POSIX system's tools.
const STARTER_COMMAND: &str = r#"awk "BEGIN { print (ARGV[1] - 7)^2 + log(ARGV[2] / 0.1)^2 + (ARGV[3] ~ /fast/) }" {depth} {rate} {mode}"#;

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct New {
    /// The file to write, which must not exist; `-` is standard output
    #[arg(value_name = "JOB.toml", default_value = "job.toml")]
    path: PathBuf,
    /// Take the genes from irace's parameter file, or from OpenBench's or Fishtest's SPSA lines
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// Make it a job of matches, as those lines are for
    #[arg(long, requires = "from")]
    matches: bool,
}

impl New {
    pub(super) fn run(self) -> Result<()> {
        let is_printed = self.path == Path::new("-");
        let name = if is_printed { "job.toml".into() } else { self.path.to_string_lossy() };
        let train = |score: Option<&str>, template: &str| {
            let score = score.map(|score| format!(" --score {score}")).unwrap_or_default();
            let line = format!(
                "genitor train {}{score} --command {}",
                shell_word(&name),
                shell_word(template)
            );
            line.replace(char::is_control, "?")
        };
        let (toml, command) = match &self.from {
            Some(from) => {
                let conversion = convert(&Text::read(from, JobFile::SIZE_LIMIT)?)?;
                let conversion = if self.matches { conversion.for_matches() } else { conversion };
                conversion.losses.iter().for_each(warn);
                let command = train(conversion.score, &conversion.template);
                (conversion.to_toml(&command), command)
            }
            None => {
                let command = train(None, STARTER_COMMAND);
                (STARTER.replace("genitor train JOB --command COMMAND", &command), command)
            }
        };
        if is_printed {
            return print(toml);
        }
        create(&self.path, &toml)?;
        let next = if self.from.is_some() { "With your program in place, run" } else { "Try it" };
        print(format_args!("Wrote {name}. {next}:\n  {command}"))
    }
}

fn create(path: &Path, content: &str) -> Result<()> {
    let shown = path.display();
    let mut file = File::create_new(path).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => usage(format!(
            "{shown} exists, and is left as it is; give another name, or --from to convert it"
        )),
        _ => usage(format!("cannot write {shown}: {error}")),
    })?;
    let written = file.write_all(content.as_bytes());
    // Half a file would only be in the way of the next try.
    let written = written.inspect_err(|_| drop(std::fs::remove_file(path)));
    written.with_context(|| format!("cannot write {shown}"))
}
