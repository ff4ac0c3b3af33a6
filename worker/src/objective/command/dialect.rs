//! A template in the language of the system's shell, and what starts it.

use genitor_datasets::shell_word;
use genitor_system::{Launch, SHELL, Shell};

use super::cmd;
use super::shell::Needs;
use super::template::{Filling, Script, Template};

/// Fails a pipe if any of its stages fails, or `xz --wrong | wc -c` would score an unbeatable 0.
const PIPEFAIL: &str = "command set -o pipefail 2>/dev/null";

/// Succeeds in a shell that knows `$'...'`.
const DOLLAR_QUOTES: &str = "[ $'a' = a ]";

/// Where `sh` is too old for those, bash takes over.
const OR_BASH: &str = "! command -v bash >/dev/null || \
                       exec bash --posix -o pipefail -c \"$genitor_script\" sh";

#[derive(Clone, Debug)]
pub(super) enum Dialect {
    Sh(Template),
    Cmd(cmd::Template),
}

impl Dialect {
    pub(super) fn new(text: &str, shell: Shell) -> Result<Self, String> {
        match shell {
            Shell::Sh => Template::new(text).map(Self::Sh),
            Shell::Cmd => cmd::Template::new(text).map(Self::Cmd),
        }
    }

    /// The name in each placeholder.
    pub(super) fn names(&self) -> Vec<&str> {
        match self {
            Self::Sh(template) => template.names().collect(),
            Self::Cmd(template) => template.names().collect(),
        }
    }

    /// Whether it has a pipe that fails if any stage does. Under `cmd` only the last stage counts.
    pub(super) fn has_pipefail(&self) -> bool {
        matches!(self, Self::Sh(template) if template.needs.pipefail)
    }

    /// What to run. It is an error if a value might not stay text where it stands, as far as that is
    /// seen at a glance if the job `is_trusted`.
    pub(super) fn launch(
        &self,
        fill: impl Fn(&str) -> Filling,
        is_trusted: bool,
    ) -> Result<Launch, String> {
        match self {
            Self::Sh(template) => {
                Ok(with_needs(template.script(fill, is_trusted)?, template.needs))
            }
            Self::Cmd(template) => template.launch(fill, is_trusted),
        }
    }

    /// The same command with its values written out, if they can be.
    pub(super) fn line(&self, fill: impl Fn(&str) -> Filling) -> Option<String> {
        match self {
            Self::Sh(template) => Some(template.line(fill)),
            Self::Cmd(template) => template.line(fill),
        }
    }
}

/// A script, after the tests that its shell has what it needs.
fn with_needs(Script { text, mut variables }: Script, needs: Needs) -> Launch {
    let Needs { pipefail, dollar_quotes } = needs;
    let tests = [pipefail.then_some(PIPEFAIL), dollar_quotes.then_some(DOLLAR_QUOTES)];
    let tests: Vec<_> = tests.into_iter().flatten().collect();
    let mut prelude = String::new();
    if !tests.is_empty() {
        // A shell parses a whole line before it runs any of it.
        let end = if dollar_quotes { "\n" } else { "; " };
        prelude = format!("{} || {OR_BASH}{end}", tests.join(" && "));
        variables.push(("genitor_script".to_owned(), text.clone().into()));
    }
    Launch::Script { text: prelude + &text, variables, has_input: false }
}

/// A path, as it is to be written in a command for this system's shell.
#[doc(hidden)]
pub fn command_word(path: &str) -> String {
    match SHELL {
        Shell::Sh => shell_word(path),
        Shell::Cmd => cmd::argument(path),
    }
}
