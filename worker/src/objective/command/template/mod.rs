//! Filling in a command's placeholders, for the shell to run or for a person to read.
//!
//! Which braces are placeholders depends on the template alone. To run it, each becomes the name of
//! an environment variable, so that nothing from a job is ever parsed by the shell.

use std::ffi::OsString;
use std::ops::Range;

use genitor_datasets::{is_plain_word, shell_word};

use super::shell::{self, Quoting, Slot};

/// What a placeholder stands for.
#[derive(Clone, Debug)]
pub(super) enum Filling {
    /// Some words, most often one.
    Words(Vec<OsString>),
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
    pub(super) has_pipe: bool,
}

impl Template {
    pub(super) fn new(text: &str) -> Result<Self, String> {
        if text.trim().is_empty() {
            return Err("it is empty".to_owned());
        }
        let (slots, has_pipe) = shell::read(text)?;
        Ok(Self { text: text.to_owned(), slots, has_pipe })
    }

    /// The name in each placeholder.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.slots.iter().filter(|slot| !slot.is_escape).map(|slot| slot.name.as_str())
    }

    /// The script to run. It is an error if a value would not stay text where it stands.
    pub(super) fn script(&self, fill: impl Fn(&str) -> Filling) -> Result<Script, String> {
        for slot in self.slots.iter().filter(|slot| !slot.is_escape) {
            if let Filling::Words(words) = fill(&slot.name) {
                words.iter().try_for_each(|word| check(slot, &word.to_string_lossy()))?;
            }
        }
        Ok(self.filled(fill, |_, _| None))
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
        for slot in &self.slots {
            let filling = if slot.is_escape { Filling::Standing } else { fill(&slot.name) };
            let range = self.replaced(slot, &fill);
            if range.start < done {
                continue;
            }
            script.text += &self.text[done..range.start];
            done = range.end;
            match filling {
                Filling::Unused => {}
                Filling::Standing => script.text += &format!("{{{}}}", slot.name),
                Filling::Variable(name) => script.text += &reference(slot, name),
                Filling::Words(words) => {
                    let written = |word: OsString| {
                        write(slot, &word.to_string_lossy()).unwrap_or_else(|| {
                            let name = format!("genitor_{}", script.variables.len() + 1);
                            script.variables.push((name.clone(), word));
                            reference(slot, &name)
                        })
                    };
                    let words: Vec<_> = words.into_iter().map(written).collect();
                    script.text += &words.join(" ");
                }
            }
        }
        script.text += &self.text[done..];
        script
    }

    /// The text that a slot's filling takes the place of. A word stays while it has any value.
    fn replaced(&self, slot: &Slot, fill: impl Fn(&str) -> Filling) -> Range<usize> {
        let is_unused =
            |slot: &Slot| !slot.is_escape && matches!(fill(&slot.name), Filling::Unused);
        let is_empty = |word: &Range<usize>| {
            self.slots.iter().filter(|other| word.contains(&other.range.start)).all(is_unused)
        };
        slot.removable.clone().filter(is_empty).unwrap_or(slot.range.clone())
    }
}

fn check(slot: &Slot, word: &str) -> Result<(), String> {
    let place = match slot.quoting {
        _ if word.contains('\0') => "no command can take",
        _ if slot.is_calculated && !word.parse().is_ok_and(f64::is_finite) => {
            "is no number for the shell to calculate with"
        }
        _ if slot.is_evaluated && !is_plain_word(word) => {
            "a second shell would read as code; pass it as an argument, as in \
             sh -c 'solve \"$1\"' sh {file}"
        }
        _ => return Ok(()),
    };
    Err(format!("`{{{}}}` is {:?}, which {place}", slot.name, format!("{word:.200}")))
}

/// The text that expands to the value of a variable, and to nothing else, at a slot.
fn reference(slot: &Slot, variable: &str) -> String {
    match slot.quoting {
        Quoting::Bare => format!("\"${{{variable}}}\""),
        Quoting::Single => format!("'\"${{{variable}}}\"'"),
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
        Quoting::Double | Quoting::Document | Quoting::Arithmetic => None,
    }
}

#[cfg(test)]
mod tests;
