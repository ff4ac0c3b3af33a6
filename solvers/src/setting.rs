//! Declaring a problem's settings, and checking what users give for them.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use genitor_datasets::{Settings, unknown_name};

use crate::Problem;

/// A setting that is unknown or has a value it cannot take.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SettingError {
    name: String,
    message: String,
}

impl SettingError {
    /// Says why the setting `name` cannot be used.
    pub fn new(name: &str, cause: impl Display) -> Self {
        Self { name: name.to_owned(), message: format!("setting `{name}`: {cause}") }
    }

    /// The setting at fault, as the user wrote it.
    pub fn name(&self) -> &str {
        &self.name
    }
}

#[derive(Clone, Debug)]
enum Values {
    Integer(RangeInclusive<u64>),
    Real(RangeInclusive<f64>),
    Choice(&'static [&'static str]),
    Text,
}

/// One setting of a problem, given as `--set NAME=VALUE` or in a job file.
#[derive(Clone, Debug)]
pub struct Setting {
    /// Its name, in lower case.
    pub name: &'static str,
    /// One line on what it means.
    pub help: &'static str,
    /// Its value when none is given. Without one, the setting may be absent.
    pub default: Option<String>,
    /// Whether it decides which genes there are, so that weights always bring it along.
    pub selects_genes: bool,
    values: Values,
}

impl Setting {
    fn new(name: &'static str, help: &'static str, values: Values) -> Self {
        Self { name, help, default: None, selects_genes: false, values }
    }

    /// A whole number within `range`.
    pub fn integer(name: &'static str, range: RangeInclusive<u64>, help: &'static str) -> Self {
        Self::new(name, help, Values::Integer(range))
    }

    /// A real number within `range`.
    pub fn real(name: &'static str, range: RangeInclusive<f64>, help: &'static str) -> Self {
        Self::new(name, help, Values::Real(range))
    }

    /// One of a few lower-case words.
    pub fn choice(name: &'static str, words: &'static [&'static str], help: &'static str) -> Self {
        Self::new(name, help, Values::Choice(words))
    }

    /// Any text, which the problem checks itself.
    pub fn text(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Values::Text)
    }

    /// Gives it a default.
    #[must_use]
    pub fn or(self, default: impl ToString) -> Self {
        Self { default: Some(default.to_string()), ..self }
    }

    /// Marks it as deciding which genes there are.
    #[must_use]
    pub fn selecting_genes(self) -> Self {
        Self { selects_genes: true, ..self }
    }

    /// The values that it takes, in words.
    pub fn describe_values(&self) -> String {
        match &self.values {
            Values::Integer(range) => format!("{} to {}", range.start(), range.end()),
            Values::Real(range) => format!("{} to {}", range.start(), range.end()),
            Values::Choice(words) => words.join(", "),
            Values::Text => "text".to_owned(),
        }
    }

    /// The value of the setting `name`, which has a default.
    pub fn value<T: FromStr<Err: Display>>(
        settings: &Settings,
        name: &str,
    ) -> Result<T, SettingError> {
        Self::optional(settings, name)?.ok_or_else(|| SettingError::new(name, "it must be given"))
    }

    /// The value of the setting `name`, if it has one.
    pub fn optional<T: FromStr<Err: Display>>(
        settings: &Settings,
        name: &str,
    ) -> Result<Option<T>, SettingError> {
        settings.get(name).map(str::parse).transpose().map_err(|e| SettingError::new(name, e))
    }

    /// The one spelling of `value`, so that equal settings compare equal.
    fn canonical(&self, value: &str) -> Result<String, String> {
        let value = value.trim();
        let expected = |kind| format!("`{value}` is not {kind} from {}", self.describe_values());
        match &self.values {
            Values::Integer(range) => match value.replace('_', "").parse() {
                Ok(number) if range.contains(&number) => Ok(u64::to_string(&number)),
                _ => Err(expected("a whole number")),
            },
            Values::Real(range) => match value.parse() {
                Ok(number) if range.contains(&number) => Ok(f64::to_string(&number)),
                _ => Err(expected("a number")),
            },
            Values::Choice(words) => match words.iter().find(|w| w.eq_ignore_ascii_case(value)) {
                Some(word) => Ok((*word).to_owned()),
                None => Err(unknown_name("value", value, *words)),
            },
            Values::Text => Ok(value.to_owned()),
        }
    }
}

/// Checks `given` against the problem's settings, and fills in the defaults.
pub fn resolve_settings(problem: &dyn Problem, given: &Settings) -> Result<Settings, SettingError> {
    let defaults = problem.settings().into_iter().filter_map(|s| Some((s.name, s.default?)));
    Ok(defaults.collect::<Settings>().overridden_by(&canonical_settings(problem, given)?))
}

/// Checks `given` and gives its names and values their one spelling, without adding defaults.
pub fn canonical_settings(
    problem: &dyn Problem,
    given: &Settings,
) -> Result<Settings, SettingError> {
    let (declared, mut canonical) = (problem.settings(), Settings::default());
    for (name, value) in given.iter() {
        let Some(setting) = declared.iter().find(|s| s.name.eq_ignore_ascii_case(name)) else {
            let message = unknown_name("setting", name, declared.iter().map(|s| s.name));
            return Err(SettingError { name: name.to_owned(), message });
        };
        if canonical.has(name) {
            return Err(SettingError::new(name, "it is given twice"));
        }
        let value = setting.canonical(value).map_err(|cause| SettingError::new(name, cause))?;
        canonical.set(setting.name, value);
    }
    Ok(canonical)
}

/// Those of `settings` that describe the games, as against those that select the genes.
pub fn game_settings(problem: &dyn Problem, settings: &Settings) -> Settings {
    let declared = problem.settings();
    let describes = |name: &str| declared.iter().any(|s| s.name == name && !s.selects_genes);
    settings.iter().filter(|(name, _)| describes(name)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::functions::SPHERE;

    fn resolve(name: &str, value: &str) -> String {
        let resolved = resolve_settings(&SPHERE, &Settings::from([(name, value)]));
        resolved.map_or_else(|error| error.to_string(), |settings| settings.to_string())
    }

    #[test]
    fn values_are_respelt_and_defaults_filled_in() {
        assert_eq!(resolve("Noise", " 0.50"), "dimensions=10 noise=0.5");
    }

    #[test]
    fn mistakes_are_explained() {
        assert_eq!(resolve("nois", "1"), "unknown setting `nois`; did you mean `noise`?");
        let range = "setting `dimensions`: `0` is not a whole number from 1 to 500";
        assert_eq!(resolve("dimensions", "0"), range);
        assert!(resolve("noise", "NaN").contains("is not a number"));
        let twice = resolve_settings(&SPHERE, &Settings::from([("Noise", 1), ("noise", 2)]));
        assert_eq!(twice.unwrap_err().to_string(), "setting `noise`: it is given twice");
    }
}
