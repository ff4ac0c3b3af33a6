//! `genitor completions`.

use anyhow::Result;
use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::Cli;
use crate::output::print;

const EXAMPLES: &str = "\
Examples:
  genitor completions bash > ~/.local/share/bash-completion/completions/genitor
  genitor completions fish > ~/.config/fish/completions/genitor.fish";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "genitor", &mut script);
        print(String::from_utf8(script)?)
    }
}
