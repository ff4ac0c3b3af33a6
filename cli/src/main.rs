//! The `genitor` command.

mod client;
mod commands;
mod events;
mod failure;
mod follow;
mod listen;
mod options;
mod output;
mod page;
mod program;
mod progress;
mod replay;
mod runtime;
mod survey;
mod weights;

use std::process::ExitCode;

use clap::Parser;

/// Tune your own program, or a game player, on one machine or many.
///
/// One job and one seed give one result, on any number of workers and through any crash, unless
/// the job asks for `--order arrival`.
#[derive(Debug, Parser)]
#[command(name = "genitor", version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const EXAMPLES: &str = "\
Tune your own program:
  genitor new                           write job.toml, and name the parameters there
  genitor train job.toml --command './solver --depth={depth} --mode={mode}'

Train a built-in game:
  genitor problems                      what can be trained
  genitor train colour-brick            train a player on this machine
  genitor export colour-brick           print its weights

More about one command:
  genitor help train";

fn main() -> ExitCode {
    genitor_system::with_usual_stack(run)
}

fn run() -> ExitCode {
    let cli = runtime::survive_file_size_limit()
        .and_then(|()| Cli::try_parse().map_err(failure::refused_flags));
    let Err(error) = cli.and_then(|cli| cli.command.run()) else { return ExitCode::SUCCESS };
    let (event, status) = failure::last_words(&error);
    event.iter().for_each(events::Event::tell);
    status
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_has_examples_that_parse() {
        for command in Cli::command().get_subcommands().filter(|command| !command.is_hide_set()) {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<_> =
                help.lines().filter(|line| line.starts_with("  genitor ")).collect();
            assert!(!examples.is_empty(), "{} has no example", command.get_name());
            for example in examples {
                let words = shlex::split(example).unwrap();
                for command in words.split(|word| word == "|") {
                    let arguments =
                        command.iter().take_while(|word| !matches!(&***word, "<" | ">"));
                    assert!(Cli::try_parse_from(arguments).is_ok(), "{example}");
                }
            }
        }
    }
}
