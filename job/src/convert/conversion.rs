//! Another tuner's parameters, on their way to a job file.

use std::path::Path;

use anyhow::Result;
use genitor_datasets::{InputError, Text, toml_string};

use crate::plan::objective_budget;
use crate::{Flags, Job};

/// A job file in the making.
#[derive(Debug)]
pub struct Conversion {
    /// Absent for matches.
    pub(super) direction: Option<&'static str>,
    pub(super) genes: Vec<Converted>,
    /// The command that passes the genes to a program, which the user has yet to name.
    pub template: String,
    /// The `--score` that reads what such a program prints.
    pub score: Option<&'static str>,
    /// What a job file cannot say.
    pub losses: Vec<InputError>,
}

/// One parameter as a gene.
#[derive(Debug)]
pub(super) struct Converted {
    /// Where it stands in its file.
    pub(super) line: usize,
    pub(super) name: String,
    /// The keys of its table, each with its value in TOML.
    pub(super) keys: Vec<(&'static str, String)>,
}

impl Conversion {
    /// The same genes, for a program that plays one set of them against another.
    #[must_use]
    pub fn for_matches(self) -> Self {
        let template = "PROGRAM {seed} {json} {opponent.json}".to_owned();
        Self { direction: None, template, score: None, ..self }
    }

    /// The job file, whose heading shows `command`.
    pub fn to_toml(&self, command: &str) -> String {
        let lost = self.losses.iter().map(|loss| format!("#   {loss}\n"));
        let lost: String = lost.collect();
        let heading = if lost.is_empty() { "" } else { "#\n# Not carried over:\n" };
        let genes: String = self.genes.iter().map(|gene| gene.to_toml() + "\n").collect();
        format!(
            "# Put your program in the place of PROGRAM:\n#\n#   {command}\n{heading}{lost}{}\n[genes]\n{genes}",
            self.head()
        )
    }

    /// Refuses genes that a job cannot have, at their line in `source`.
    pub(super) fn check(&self, source: &Text) -> Result<()> {
        let Some(last) = self.genes.last() else {
            let cause = "there are no parameters in irace's form, and no SPSA lines";
            return Err(self.losses.first().cloned().unwrap_or_else(|| source.error(cause)).into());
        };
        let mut lines = vec![String::new(); last.line];
        for (place, gene) in self.genes.iter().enumerate() {
            if self.genes[..place].iter().any(|earlier| earlier.name == gene.name) {
                let twice = format!("`{}` is given twice", gene.name);
                return Err(InputError::at_line(source.name(), gene.line, twice).into());
            }
            lines[gene.line - 1] = format!("genes.{}", gene.to_toml());
        }
        let toml = Text::decode(source.name(), lines.join("\n") + "\n" + &self.head())?;
        Job::parse(&toml, Path::new("job"), &Flags::default()).map(drop)
    }

    fn head(&self) -> String {
        format!(
            "objective = \"mine\"\n{}\n\
             evaluations = {}   # the most times that the program runs\n\
             parallel = 4   # how many runs at once the job is sized for\n",
            self.direction
                .map_or("matches = true".to_owned(), |word| format!("direction = \"{word}\"")),
            objective_budget(self.genes.len() as u64, self.direction.is_none())
        )
    }
}

impl Converted {
    fn to_toml(&self) -> String {
        format!("{} = {}", key(&self.name), inline_table(self.keys.iter().map(|(k, v)| (*k, v))))
    }
}

/// A table in TOML, from names and values that are already TOML.
pub(super) fn inline_table<'a>(entries: impl Iterator<Item = (&'a str, &'a String)>) -> String {
    let entries: Vec<_> = entries.map(|(name, value)| format!("{} = {value}", key(name))).collect();
    format!("{{ {} }}", entries.join(", "))
}

fn key(name: &str) -> String {
    let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-'));
    if is_bare && !name.is_empty() { name.to_owned() } else { toml_string(name) }
}

/// A finite number in TOML.
pub(super) fn number(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        value.to_string()
    } else {
        format!("{value:?}")
    }
}

pub(super) fn parse_number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}
