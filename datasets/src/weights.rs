//! The weights file: named values, and where they came from.

use std::fmt;

use indexmap::IndexMap;

use serde::{Deserialize, Deserializer, Serialize};

use crate::named::each_name_once;
use crate::toml_file::with_one_line_strings;
use crate::version::check_version;
use crate::{InputError, Line, Settings, Text, TomlFile, Weight};

/// The contents of a weights file. Numbers survive writing and reading bit for bit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WeightsFile {
    #[serde(alias = "Format", alias = "FORMAT")]
    format: u32,
    /// The problem that the weights play.
    #[serde(alias = "Problem", alias = "PROBLEM")]
    pub problem: String,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// The generation that bred them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub generation: Option<u64>,
    /// Their score on the games that chose them, which flatters them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub validation: Option<Score>,
    /// Their score on games that neither training nor that choice saw.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<Score>,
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
    #[serde(alias = "Games", alias = "GAMES")]
    pub games: u64,
}

impl WeightsFile {
    /// The version of the format that this release writes, and the newest that it reads.
    pub const FORMAT: u32 = 1;
    /// The largest weights file that is read, in bytes.
    pub const SIZE_LIMIT: usize = 1 << 20;

    /// Weights with no record of where they came from.
    pub fn new(
        problem: &str,
        settings: Settings,
        weights: impl IntoIterator<Item = (String, Weight)>,
    ) -> Self {
        Self {
            format: Self::FORMAT,
            problem: problem.to_owned(),
            settings,
            weights: weights.into_iter().collect(),
            source: None,
            job: None,
            seed: None,
            generation: None,
            validation: None,
            test: None,
        }
    }

    /// Reads the JSON or the TOML form. Comments are passed over, and so are keys that it does not know.
    pub fn parse(text: &Text) -> Result<Self, InputError> {
        #[derive(Deserialize)]
        #[serde(expecting = "a weights file: an object with `format`, `problem` and `weights`")]
        struct Header {
            #[serde(alias = "Format", alias = "FORMAT")]
            format: i64,
        }

        // Every key that matters is required or is a table, so none can pass for a title unnoticed.
        let text = &text.without_title(|_| false);
        if text.lines().next().is_none() {
            return Err(
                text.error("there are no weights: expected `format`, `problem` and `weights`")
            );
        }
        if is_toml(text) {
            return TomlFile::parse(text, Self::FORMAT, &["weights"])?.read();
        }
        let json = without_comments(text)?;
        let located = |error: serde_json::Error| {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            InputError::at_line(text.name(), error.line().max(1), cause)
        };
        // The version comes first: a newer file may differ in any other way.
        let Header { format } = serde_json::from_str(&json).map_err(located)?;
        check_version(format, Self::FORMAT)
            .map_err(|cause| Self::error_at_key(text, "format", cause))?;
        serde_json::from_str(&json).map_err(located)
    }

    /// An error on the line where `key` stands in the weights file `text`.
    pub fn error_at_key(text: &Text, key: &str, cause: impl fmt::Display) -> InputError {
        let quoted = serde_json::Value::from(key).to_string();
        let mut places = text.content().match_indices(&quoted).map(|(offset, _)| offset);
        let is_key = |at: &usize| text.content()[at + quoted.len()..].trim_start().starts_with(':');
        let bare =
            |line: &Line<'_>| line.text().split(['=', ' ', '[', ']']).any(|word| word == key);
        match (places.find(is_key), text.lines().find(bare)) {
            (None, Some(line)) => line.error(cause),
            (offset, _) => text.error_at_offset(offset.unwrap_or(0), cause),
        }
    }

    /// The JSON form, ending in a newline.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("every key is a string") + "\n"
    }

    /// The TOML form.
    pub fn to_toml(&self) -> String {
        with_one_line_strings(&toml::to_string(self).expect("it is a table of tables"))
    }
}

fn is_toml(text: &Text) -> bool {
    let first = text.lines().find(|line| !line.is_comment());
    first.is_some_and(|line| !line.text().starts_with('{') && line.text().contains('='))
}

/// The text without its comments, with every line in its place.
fn without_comments(text: &Text) -> Result<String, InputError> {
    let mut lines = vec![""; text.exact_content()?.lines().count()];
    for line in text.lines().filter(|line| !line.is_comment()) {
        lines[line.number() - 1] = before_comment(line.text());
    }
    Ok(lines.join("\n"))
}

/// A line of JSON up to the first `#` or `//` that is not in a string.
fn before_comment(line: &str) -> &str {
    let (mut in_string, mut is_escaped) = (false, false);
    for (at, c) in line.char_indices() {
        if !in_string && (c == '#' || line[at..].starts_with("//")) {
            return &line[..at];
        }
        in_string ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
    }
    line
}

fn finite_weights<'de, D: Deserializer<'de>>(
    input: D,
) -> Result<IndexMap<String, Weight>, D::Error> {
    each_name_once(input, "gene", |weight: Weight| {
        let is_finite = weight.number().is_none_or(f64::is_finite);
        is_finite.then_some(weight).ok_or("a finite number")
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn parse(json: &str) -> Result<WeightsFile, String> {
        WeightsFile::parse(&Text::decode("w.json", json).unwrap()).map_err(|e| e.to_string())
    }

    #[test]
    fn errors_name_the_line_and_the_cause() {
        let twice =
            "# mine\n{\"format\": 1, \"problem\": \"p\",\n\"weights\": {\"a\": 1, \"a\": 2}}";
        assert_eq!(parse(twice).unwrap_err(), "w.json:3: gene `a` is given twice");
        let twice = r#"{"format": 1, "settings": {"n": 1, "n": 2}}"#;
        assert_eq!(parse(twice).unwrap_err(), "w.json:1: setting `n` is given twice");
        assert_eq!(parse("{\"format\": 1}").unwrap_err(), "w.json:1: missing field `problem`");
        assert_eq!(
            parse("").unwrap_err(),
            "w.json:1: there are no weights: expected `format`, `problem` and `weights`"
        );
    }

    #[test]
    fn a_title_and_letter_case_change_nothing() {
        let clean = r#"{"format": 1, "problem": "p", "settings": {"n": 2}, "weights": {"a": 1}}"#;
        let retyped = clean.replace("settings", "Settings").replace("format", "FORMAT");
        assert_eq!(
            parse(&format!("My weights\n{retyped} # tuned")).unwrap(),
            parse(clean).unwrap()
        );
        assert_eq!(
            parse(&format!("```json\n{clean} // tuned\n```")).unwrap(),
            parse(clean).unwrap()
        );
    }

    #[test]
    fn a_newer_format_is_refused_whatever_else_it_holds() {
        let error = parse("{\"weights\": [],\n\"format\": 2}").unwrap_err();
        assert!(error.starts_with("w.json:2: this is format 2"), "{error}");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn names_and_numbers_read_back_exactly(
            name in "[^\u{fffd}]*",
            value in prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL | prop::num::f64::NEGATIVE,
        ) {
            let file = WeightsFile::new("p", Settings::default(), [
                (format!("{name}1"), Weight::Real(value)),
                (format!("{name}2"), Weight::Whole(value as i64)),
                (format!("{name}3"), Weight::Flag(value > 1.0)),
                (name.clone(), Weight::Text(name)),
            ]);
            prop_assert_eq!(&parse(&file.to_json()).unwrap(), &file);
            let file = WeightsFile { seed: Some(u64::MAX), ..file };
            prop_assert_eq!(parse(&file.to_toml()).unwrap(), file);
        }

        #[test]
        fn a_damaged_file_parses_or_names_a_line(place in 0..80usize, junk in "[ -~\n]{0,4}") {
            let weights = [("a".into(), Weight::Real(1.0))];
            let mut json = WeightsFile::new("p", Settings::default(), weights).to_json();
            json.insert_str(place.min(json.len()), &junk);
            let parsed = WeightsFile::parse(&Text::decode("w", json).unwrap());
            prop_assert!(parsed.err().is_none_or(|error| error.line().is_some()));
        }
    }
}
