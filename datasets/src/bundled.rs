//! The weights files that are compiled into the binary.

use crate::{InputError, Text};

const ALL: &[Bundled] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

/// One bundled weights file. A set may have several, each for other settings.
#[derive(Clone, Copy, Debug)]
pub struct Bundled {
    problem: &'static str,
    file: &'static str,
    json: &'static str,
}

impl Bundled {
    /// The files for one problem, in order of name.
    pub fn of(problem: &str) -> impl Iterator<Item = Self> {
        ALL.iter().copied().filter(move |bundled| bundled.problem == problem)
    }

    /// The name of its set, such as `classic` or `tuned`.
    pub fn set(&self) -> &'static str {
        self.file.split_once('.').map_or(self.file, |(set, _)| set)
    }

    /// The file itself.
    pub fn text(&self) -> Result<Text, InputError> {
        Text::decode(&format!("bundled {}/{}", self.problem, self.file), self.json)
    }
}
