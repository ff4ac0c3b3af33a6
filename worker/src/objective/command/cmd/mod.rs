//! A command's template under Windows' `cmd`. It is pure logic, and is tested on every system.
//!
//! `sh` gets values as variables, but `cmd` puts a variable's text into a line before it parses that.
//! So there are two ways to run a command, once `tokens` has read it and `filling` has filled it in:
//!
//! - as a `line` for `cmd`, if the job's values are inert or, where the job is trusted, can be quoted;
//! - as a `program` with no shell at all, which can be given any text.

mod filling;
mod line;
mod program;
mod quoting;
#[cfg(test)]
mod tests;
mod tokens;

use genitor_system::Launch;

use self::filling::filled;
use self::line::line;
use self::program::program;
pub(super) use self::quoting::argument;
use self::quoting::is_inert;
use self::tokens::{Token, Word};
use super::template::{Filling, quoted};

/// The longest command lines, in UTF-16 units: `cmd`'s 8,191 and Windows' 32,767, less room for the
/// path of the program.
const LINE_UNITS: usize = 8_000;
const PROGRAM_UNITS: usize = 32_000;

#[derive(Clone, Debug)]
pub(super) struct Template(Vec<Token>);

impl Template {
    pub(super) fn new(text: &str) -> Result<Self, String> {
        match text.trim() {
            "" => Err("it is empty".to_owned()),
            text => tokens::read(text).map(Self),
        }
    }

    /// The name in each placeholder.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        values(&self.0).map(|(name, _)| name)
    }

    /// What to run. It is an error if a value might not stay text where it stands, as far as that is
    /// seen at a glance if the job `is_trusted`.
    pub(super) fn launch(
        &self,
        fill: impl Fn(&str) -> Filling,
        is_trusted: bool,
    ) -> Result<Launch, String> {
        let tokens = filled(&self.0, &fill);
        if let Some((name, text)) = values(&tokens).find(|(_, text)| text.contains('\0')) {
            return Err(format!("{}, which no command can take", quoted(name, text)));
        }
        let text = |name| Some((name, fill(name).text(is_inert)?));
        let text = if is_trusted { None } else { self.names().find_map(text) };
        let obstacle = match (&text, line(&tokens)) {
            (Some((name, text)), _) => {
                format!("{}, which is no number or plain word", quoted(name, text))
            }
            (None, Ok(text)) if units(&text) <= LINE_UNITS => {
                return Ok(Launch::Script { text, variables: Vec::new(), has_input: false });
            }
            (None, Ok(_)) => format!("the line is over `cmd`'s limit of {LINE_UNITS} characters"),
            (None, Err(obstacle)) => obstacle,
        };
        let program = program(&tokens).map_err(|why| {
            let name = text.as_ref().map_or("file", |(name, _)| name);
            let trust = text.as_ref().map_or("", |_| {
                "; or, to trust those who submit jobs, start the worker with --allow-text and the \
                 objective's name"
            });
            format!(
                "{obstacle}, and {why}. Write the command as one program and its arguments, such as \
                 `python run.py {{{name}}}`{trust}"
            )
        })?;
        if units(&program.arguments) > PROGRAM_UNITS {
            return Err(format!(
                "the command is over Windows' limit of {PROGRAM_UNITS} characters; give the genes \
                 as `{{json}}`"
            ));
        }
        Ok(Launch::Program(program))
    }

    /// The same command with its values written out, unless pasting that could run one. It may be
    /// pasted into PowerShell, which acts on more within quotes, and ends them at typographic ones.
    pub(super) fn line(&self, fill: impl Fn(&str) -> Filling) -> Option<String> {
        let tokens = filled(&self.0, &fill);
        let is_safe = values(&tokens).all(|(_, text)| !text.contains(['$', '`', '“', '”', '„']));
        line(&tokens).ok().filter(|_| is_safe)
    }
}

/// Each placeholder's name and text.
fn values(tokens: &[Token]) -> impl Iterator<Item = (&str, &str)> {
    let words = tokens.iter().filter_map(|token| match token {
        Token::Word(word) => Some(word),
        Token::Space(_) | Token::Operator(_) => None,
    });
    words.flat_map(Word::slots).map(|(name, _, text)| (name, text))
}

fn units(text: &str) -> usize {
    text.encode_utf16().count()
}
