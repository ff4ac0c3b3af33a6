//! The weights file: named values, and where they came from.

mod binary;
mod guard;
mod json;
mod numbers;
mod shapes;
mod sheet;
mod table;
#[cfg(test)]
mod tests;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use self::binary::{Binary, HEAD_BYTES};
pub use self::guard::{guarded, is_formula};
pub(crate) use self::json::read as read_json;
pub use self::numbers::{Marks, grouped_number};
pub use self::sheet::Row;
pub(crate) use self::sheet::{DELIMITERS, rows};
pub use self::table::Table;
use crate::named::each_name_once;
use crate::toml_file::{read_as_written, with_one_line_strings};
use crate::version::check_version;
use crate::whole::{some_whole, whole};
use crate::{InputError, Line, Settings, Text, TomlFile, Weight, is_stream};

const NO_WEIGHTS: &str = "there are no weights: expected JSON such as {\"x\": 1}, TOML such as \
    `x = 1`, or CSV such as `x,1`";

/// The contents of a weights file. Numbers survive writing and reading bit for bit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WeightsFile {
    /// Checked when the file is parsed.
    #[serde(skip_deserializing, default = "WeightsFile::newest_format")]
    format: u32,
    /// The problem that the weights play. A file that holds only weights leaves it to the command.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(alias = "Problem", alias = "PROBLEM")]
    pub problem: Option<String>,
    /// The settings that they were trained and scored with.
    #[serde(default)]
    #[serde(alias = "Settings", alias = "SETTINGS")]
    pub settings: Settings,
    /// The value of each gene that is in use, by name.
    #[serde(deserialize_with = "finite_weights")]
    #[serde(alias = "Weights", alias = "WEIGHTS")]
    pub weights: IndexMap<String, Weight>,
    /// Who published the weights, for a set that genitor did not train.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// The job that trained them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub job: Option<String>,
    /// That job's seed.
    #[serde(default, deserialize_with = "some_whole", skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// The generation that bred them.
    #[serde(default, deserialize_with = "some_whole", skip_serializing_if = "Option::is_none")]
    pub generation: Option<u64>,
    /// Their score on the games that chose them, which flatters them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub validation: Option<Score>,
    /// Their score on games that neither training nor that choice saw.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<Score>,
    /// Their named scores, which are only written.
    #[serde(skip_deserializing, skip_serializing_if = "IndexMap::is_empty")]
    pub scores: IndexMap<String, Score>,
    /// In CSV, each gene's cell, which does not say whether `1.10` is a number or text.
    #[serde(skip)]
    pub cells: IndexMap<String, String>,
}

/// A mean score and how far it can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Score {
    /// The mean over the games.
    #[serde(alias = "Mean", alias = "MEAN")]
    pub mean: f64,
    /// The standard error of that mean; 0 for a single game.
    #[serde(alias = "Stderr", alias = "STDERR")]
    pub stderr: f64,
    /// How many games were played.
    #[serde(alias = "Games", alias = "GAMES", deserialize_with = "whole")]
    pub games: u64,
}

impl WeightsFile {
    /// The version of the format that this release writes, and the newest that it reads.
    pub const FORMAT: u32 = 1;
    /// The largest weights file that is read, in bytes: room for the most numbers, each on an indented
    /// line of its own.
    pub const SIZE_LIMIT: usize = 1 << 27;

    /// Weights with no record of where they came from.
    pub fn new(
        problem: &str,
        settings: Settings,
        weights: impl IntoIterator<Item = (String, Weight)>,
    ) -> Self {
        Self {
            format: Self::FORMAT,
            problem: Some(problem.to_owned()),
            settings,
            weights: weights.into_iter().collect(),
            source: None,
            job: None,
            seed: None,
            generation: None,
            validation: None,
            test: None,
            scores: IndexMap::new(),
            cells: IndexMap::new(),
        }
    }

    fn newest_format() -> u32 {
        Self::FORMAT
    }

    fn bare(weights: impl IntoIterator<Item = (String, Weight)>) -> Self {
        Self { problem: None, ..Self::new("", Settings::default(), weights) }
    }

    /// Reads a file in any form. It comes with its text for [errors](Self::error_at_key), which is empty
    /// if it is binary.
    pub fn read(path: &Path) -> Result<(Text, Self), InputError> {
        match Self::read_binary(path) {
            Some(file) => Ok((Text::decode(&path.to_string_lossy(), "")?, file?)),
            None => {
                let text = Text::read(path, Self::SIZE_LIMIT)?;
                Self::parse(&text).map(|file| (text, file))
            }
        }
    }

    /// Reads a `.npy`, `.npz` or safetensors file, if it is one.
    pub fn read_binary(path: &Path) -> Option<Result<Self, InputError>> {
        let (file, mut bytes) = ((!is_stream(path)).then(|| File::open(path))?.ok()?, Vec::new());
        (&file).take(HEAD_BYTES).read_to_end(&mut bytes).ok()?;
        let format = Binary::of(&bytes, &path.extension().unwrap_or_default().to_string_lossy())?;
        let read = match file.take(Self::SIZE_LIMIT as u64).read_to_end(&mut bytes) {
            Err(error) => Err(error.to_string()),
            Ok(_) if bytes.len() > Self::SIZE_LIMIT => {
                Err(format!("the file is over the limit of {} bytes", Self::SIZE_LIMIT))
            }
            Ok(_) => format.read(&bytes),
        };
        Some(read.map_err(|cause| InputError::in_file(path.display(), cause)))
    }

    /// Reads JSON or TOML, whole or with nothing but the weights, or CSV. Comments are passed over,
    /// and so are a whole file's keys that it does not know.
    pub fn parse(text: &Text) -> Result<Self, InputError> {
        // A gene or key that passes for a title is missed later.
        let keyed = &text.without_title(|_| false);
        let mut data = keyed.lines().filter(|line| !line.is_comment()).map(|line| line.text());
        let first = data.next().unwrap_or_default();
        let is_key = |key: &str| !key.contains([',', ';']) || key.trim_end().ends_with('"');
        let is_toml = first.split_once('=').is_some_and(|(key, _)| is_key(key))
            || first.starts_with('[') && data.any(|line| line.contains('='));
        if sheet::is_export(text) {
            Self::from_sheet(text)
        } else if first.starts_with('{') {
            Self::from_json(keyed)
        } else if is_toml && !sheet::has_heading(text) {
            Self::from_toml(keyed)
        } else if first.starts_with('[') && !is_toml {
            Err(keyed.error("weights need their genes' names, as in {\"x\": 1}"))
        } else {
            Self::from_sheet(text)
        }
    }

    fn from_sheet(text: &Text) -> Result<Self, InputError> {
        let (weights, cells): (Vec<_>, _) = (sheet::read(text)?.into_iter())
            .map(|(name, (weight, cell))| ((name.clone(), weight), (name, cell)))
            .unzip();
        Ok(Self { cells, ..Self::bare(weights) })
    }

    fn from_json(text: &Text) -> Result<Self, InputError> {
        let keys: IndexMap<String, Box<RawValue>> = json::read(text)?;
        // A list is a gene's array, except where a newer format may have its weights in one.
        let has_format = keys.keys().any(|key| key.eq_ignore_ascii_case("format"));
        let is_table = |key: &str, json: &str| {
            json.starts_with('{') || (has_format && key == "weights" && json.starts_with('['))
        };
        if is_bare(keys.iter().map(|(key, value)| (&**key, is_table(key, value.get())))) {
            return Ok(Self::bare(json::read::<Bare>(text)?.0));
        }
        // The version comes first: a newer file may differ in any other way.
        if let Some((key, version)) =
            keys.iter().find(|(key, _)| key.eq_ignore_ascii_case("format"))
        {
            check_version(version.get().parse().ok(), Self::FORMAT)
                .map_err(|cause| Self::error_at_key(text, key, cause))?;
        }
        json::read(text)
    }

    fn from_toml(text: &Text) -> Result<Self, InputError> {
        let file = read_as_written(text, |keys| is_bare(keys.iter().copied()))?;
        let (mut file, order) = match file {
            Some((Bare(weights), order)) => (Self::bare(weights), order),
            None => {
                let toml = TomlFile::parse(text, Self::FORMAT, &["weights"])?;
                (toml.read()?, toml.keys_of("weights"))
            }
        };
        let order: IndexSet<String> = order.into_iter().collect();
        file.weights.sort_by_cached_key(|name, _| order.get_index_of(name));
        Ok(file)
    }

    /// An error on the line where `key` stands in the weights file `text`.
    pub fn error_at_key(text: &Text, key: &str, cause: impl fmt::Display) -> InputError {
        if text.content().is_empty() {
            return InputError::in_file(text.name(), cause);
        }
        let quoted = serde_json::Value::from(key).to_string();
        let mut places = text.content().match_indices(&quoted).map(|(offset, _)| offset);
        let is_key = |at: &usize| text.content()[at + quoted.len()..].trim_start().starts_with(':');
        let bare = |line: &Line<'_>| {
            line.text().split(|c| "= [],;\t\"'".contains(c)).any(|word| word == key)
        };
        match (places.find(is_key), text.lines().find(bare)) {
            (None, Some(line)) => line.error(cause),
            (offset, _) => text.error_at_offset(offset.unwrap_or(0), cause),
        }
    }

    /// The JSON form, ending in a newline.
    pub fn to_json(&self) -> String {
        json::write(self)
    }

    /// The TOML form.
    pub fn to_toml(&self) -> String {
        with_one_line_strings(&toml::to_string(self).expect("it is a table of tables"))
    }
}

/// Whether a file is [`Bare`], given its top keys and whether each holds a table.
fn is_bare<'a>(mut keys: impl Iterator<Item = (&'a str, bool)> + Clone) -> bool {
    let has = |wanted| keys.clone().any(|(key, _)| key.eq_ignore_ascii_case(wanted));
    let is_whole = has("format") && has("problem");
    !is_whole && keys.all(|(_, is_nested)| !is_nested)
}

/// A file that is only names and their values.
#[derive(Deserialize)]
#[serde(transparent)]
struct Bare(#[serde(deserialize_with = "finite_weights")] IndexMap<String, Weight>);

fn finite_weights<'de, D: Deserializer<'de>>(
    input: D,
) -> Result<IndexMap<String, Weight>, D::Error> {
    each_name_once(input, "gene", Weight::finite)
}
