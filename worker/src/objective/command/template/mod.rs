//! Filling in a command's placeholders, for `sh` to run or for a person to read.
//!
//! Which braces are placeholders depends on the template alone. To run it, each becomes the name of
//! an environment variable, so that nothing from a job is ever part of the script.
//!
//! The script could still have a shell evaluate a variable. So unless the worker's owner trusts the
//! job, a value must be *inert*, which is harmless even as code, or go [directly](super::direct) to
//! a program.

use std::ffi::OsString;
use std::path::PathBuf;

use genitor_datasets::{is_plain_word, shell_word};

use super::direct;
use super::shell::{self, Needs, Quoting, Removal, Slot};

/// What a placeholder stands for.
#[derive(Clone, Debug)]
pub(super) enum Filling {
    /// Some words, most often one.
    Words(Vec<OsString>),
    /// A file, of whose path only the last part may come from the job.
    Path(PathBuf),
    /// A gene that is not in use.
    Unused,
    /// The value of a shell variable that the caller sets.
    Variable(&'static str),
    /// The placeholder itself.
    Standing,
}

impl Filling {
    pub(super) fn word(word: impl Into<OsString>) -> Self {
        Self::Words(vec![word.into()])
    }

    pub(super) fn into_words(self) -> Vec<OsString> {
        match self {
            Self::Words(words) => words,
            Self::Path(path) => vec![path.into()],
            Self::Unused | Self::Variable(_) | Self::Standing => Vec::new(),
        }
    }

    /// The first of the job's words in it that is not inert.
    pub(super) fn text(self, is_inert: fn(&str) -> bool) -> Option<String> {
        let words = match self {
            Self::Path(path) => Vec::from_iter(path.file_name().map(OsString::from)),
            other => other.into_words(),
        };
        words.iter().map(|word| word.to_string_lossy().into_owned()).find(|word| !is_inert(word))
    }

    /// The same, with a mark in the place of what is not inert.
    fn marked(self) -> Self {
        let mark = |word: OsString| match word.to_str() {
            Some(inert) if is_inert(inert) => word,
            _ => direct::TEXT.into(),
        };
        match self {
            Self::Words(words) => Self::Words(words.into_iter().map(mark).collect()),
            Self::Path(_) if self.clone().text(is_inert).is_some() => Self::word(direct::TEXT),
            other => other,
        }
    }
}

/// A command, and the variables that it reads.
#[derive(Debug, Default)]
pub(super) struct Script {
    pub(super) text: String,
    pub(super) variables: Vec<(String, OsString)>,
}

#[derive(Clone, Debug)]
pub(super) struct Template {
    text: String,
    slots: Vec<Slot>,
    pub(super) needs: Needs,
}

impl Template {
    pub(super) fn new(text: &str) -> Result<Self, String> {
        if text.trim().is_empty() {
            return Err("it is empty".to_owned());
        }
        let (slots, needs) = shell::read(text)?;
        Ok(Self { text: text.to_owned(), slots, needs })
    }

    /// The name in each placeholder.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.slots.iter().filter(|slot| !slot.is_escape).map(|slot| slot.name.as_str())
    }

    /// The script to run. It is an error if a value might not stay text where it stands, as far as
    /// that is seen at a glance if the job `is_trusted`.
    pub(super) fn script(
        &self,
        fill: impl Fn(&str) -> Filling,
        is_trusted: bool,
    ) -> Result<Script, String> {
        let text = |name| Some((name, fill(name).text(is_inert)?));
        let text = if is_trusted { None } else { self.names().find_map(text) };
        if let Some((name, text)) = &text {
            direct::check(&self.outline(|name| fill(name).marked())).map_err(|why| {
                format!(
                    "{}, which is no number or plain word, and {why}. Write the command as one \
                     program and its arguments, such as `./run.sh {{{name}}}`; or, to trust those \
                     who submit jobs, start the worker with --allow-text and the objective's name",
                    quoted(name, text)
                )
            })?;
        }
        for slot in self.slots.iter().filter(|slot| !slot.is_escape) {
            let words = fill(&slot.name).into_words();
            words.iter().try_for_each(|word| check(slot, &word.to_string_lossy()))?;
        }
        let mut script = self.filled(fill, |_, _| None);
        if text.is_some() {
            script.text = direct::runnable(&script.text);
        }
        Ok(script)
    }

    /// The command with words that are all inert, which need no variables.
    fn outline(&self, fill: impl Fn(&str) -> Filling) -> String {
        self.filled(fill, |slot, word| {
            Some(if slot.quoting == Quoting::Bare { shell_word(word) } else { word.to_owned() })
        })
        .text
    }

    /// The same command, with its values written out.
    pub(super) fn line(&self, fill: impl Fn(&str) -> Filling) -> String {
        let Script { text, variables } = self.filled(fill, literal);
        let set = |(name, value): &(_, OsString)| {
            format!("{name}={}; ", shell_word(&value.to_string_lossy()))
        };
        variables.iter().map(set).chain([text.trim().to_owned()]).collect()
    }

    /// A word that `write` does not write goes into a variable.
    fn filled(
        &self,
        fill: impl Fn(&str) -> Filling,
        write: fn(&Slot, &str) -> Option<String>,
    ) -> Script {
        let (mut script, mut done) = (Script::default(), 0);
        // Where the words begin that have all gone.
        let mut gone_from = None;
        for slot in &self.slots {
            let filling = if slot.is_escape { Filling::Standing } else { fill(&slot.name) };
            let removal = self.removal(slot, &fill);
            let range = removal.map_or(&slot.range, |removal| &removal.range);
            if range.start < done {
                continue;
            }
            let between = &self.text[done..range.start];
            script.text += between;
            done = range.end;
            let earlier = gone_from.filter(|_| between.trim_matches([' ', '\t']).is_empty());
            gone_from = removal.map(|_| earlier.unwrap_or(range.start));
            match filling {
                Filling::Unused => {
                    let stand_in = removal.and_then(|removal| removal.stand_in);
                    let is_needed = |(from, _): &_| gone_from.is_some_and(|gone| gone <= *from);
                    script.text += stand_in.filter(is_needed).map_or("", |(_, word)| word);
                }
                Filling::Standing => script.text += &format!("{{{}}}", slot.name),
                Filling::Variable(name) => script.text += &reference(slot, name),
                Filling::Words(_) | Filling::Path(_) => {
                    let written = |word: OsString| {
                        write(slot, &word.to_string_lossy()).unwrap_or_else(|| {
                            let name = format!("genitor_{}", script.variables.len() + 1);
                            script.variables.push((name.clone(), word));
                            reference(slot, &name)
                        })
                    };
                    let words: Vec<_> = filling.into_words().into_iter().map(written).collect();
                    script.text += &words.join(" ");
                }
            }
        }
        script.text += &self.text[done..];
        script
    }

    /// What goes with a slot, unless its word has any value.
    fn removal<'a>(&self, slot: &'a Slot, fill: impl Fn(&str) -> Filling) -> Option<&'a Removal> {
        let is_unused =
            |slot: &Slot| !slot.is_escape && matches!(fill(&slot.name), Filling::Unused);
        slot.removal.as_ref().filter(|Removal { range, .. }| {
            self.slots.iter().filter(|other| range.contains(&other.range.start)).all(is_unused)
        })
    }
}

/// Whether a word has nothing that a shell acts on, however often it reads it. No shell's syntax
/// goes beyond ASCII, but for the spaces of a locale.
fn is_inert(word: &str) -> bool {
    let is_foreign = |c: char| !c.is_ascii() && !c.is_whitespace() && !c.is_control();
    word.split(is_foreign).all(|part| part.is_empty() || is_plain_word(part))
}

pub(super) fn quoted(name: &str, word: &str) -> String {
    format!("`{{{name}}}` is {:?}", format!("{word:.200}"))
}

/// The slips that are refused even for a job that is trusted.
fn check(slot: &Slot, word: &str) -> Result<(), String> {
    let place = match slot.quoting {
        _ if word.contains('\0') => "no command can take",
        Quoting::Arithmetic if !word.parse().is_ok_and(f64::is_finite) => {
            "is no number for the shell to calculate with"
        }
        _ if slot.is_evaluated && (word.is_empty() || !is_inert(word)) => {
            "a second shell would read as code; pass it as an argument, as in \
             sh -c 'solve \"$1\"' sh {file}"
        }
        _ => return Ok(()),
    };
    Err(format!("{}, which {place}", quoted(&slot.name, word)))
}

/// The text that expands to the value of a variable, and to nothing else, at a slot.
fn reference(slot: &Slot, variable: &str) -> String {
    match slot.quoting {
        Quoting::Bare => format!("\"${{{variable}}}\""),
        Quoting::Single => format!("'\"${{{variable}}}\"'"),
        Quoting::DollarSingle => format!("'\"${{{variable}}}\"$'"),
        Quoting::Double | Quoting::Document | Quoting::Arithmetic => format!("${{{variable}}}"),
    }
}

/// The text that stands for `word` at a slot, where there is a simple one.
fn literal(slot: &Slot, word: &str) -> Option<String> {
    match slot.quoting {
        _ if slot.would_merge => None,
        _ if is_plain_word(word) => Some(word.to_owned()),
        _ if slot.in_backticks => None,
        Quoting::Bare => Some(shell_word(word)),
        Quoting::Single => Some(word.replace('\'', r"'\''")),
        _ => None,
    }
}

#[cfg(test)]
mod tests;
#[cfg(test)]
mod text_tests;
