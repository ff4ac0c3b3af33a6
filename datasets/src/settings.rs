//! A problem's settings, as they travel between flags, files and workers.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use crate::named::each_name_once;

/// Named values, kept as text. Files show those that are numbers or truth values as such.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings(BTreeMap<String, String>);

impl Settings {
    /// The value of one setting.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// Whether `name` is given, in any letter case.
    pub fn has(&self, name: &str) -> bool {
        self.spelling(name).is_some()
    }

    /// Sets one value. If the name is there already in any letter case, it keeps that spelling.
    pub fn set(&mut self, name: &str, value: impl ToString) {
        self.0.insert(self.spelling(name).unwrap_or(name).to_owned(), value.to_string());
    }

    fn spelling(&self, name: &str) -> Option<&str> {
        let exact = self.0.get_key_value(name).map(|(known, _)| known);
        exact
            .or_else(|| self.0.keys().find(|known| known.eq_ignore_ascii_case(name)))
            .map(String::as_str)
    }

    /// These settings, with those of `other` taking their place.
    #[must_use]
    pub fn overridden_by(&self, other: &Self) -> Self {
        let mut settings = self.clone();
        other.iter().for_each(|(name, value)| settings.set(name, value));
        settings
    }

    /// Names and values, in order of name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }
}

impl<N: ToString, V: ToString> FromIterator<(N, V)> for Settings {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(name, value)| (name.to_string(), value.to_string())).collect())
    }
}

impl<N: ToString, V: ToString, const COUNT: usize> From<[(N, V); COUNT]> for Settings {
    fn from(pairs: [(N, V); COUNT]) -> Self {
        pairs.into_iter().collect()
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<_> = self.iter().map(|(name, value)| format!("{name}={value}")).collect();
        f.write_str(&pairs.join(" "))
    }
}

impl Serialize for Settings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Only where the number reads back as the same text: `007` stays a string.
        let typed = |text: &str| match text.parse::<serde_json::Number>() {
            Ok(number) if number.to_string() == text => Value::Number(number),
            _ => text.parse().map_or_else(|_| Value::from(text), Value::Bool),
        };
        serializer.collect_map(self.iter().map(|(name, value)| (name, typed(value))))
    }
}

impl<'de> Deserialize<'de> for Settings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let as_text = |value: Value| match value {
            Value::String(text) => Ok(text),
            Value::Number(_) | Value::Bool(_) => Ok(value.to_string()),
            _ => Err("must be a number or a string".to_owned()),
        };
        Ok(each_name_once(deserializer, "setting", as_text)?.into_iter().collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_value_wins_in_any_letter_case() {
        let earlier = Settings::from([("Level", 1), ("size", 2)]);
        let merged = earlier.overridden_by(&Settings::from([("level", 3), ("SIZE", 4)]));
        assert_eq!(merged.to_string(), "Level=3 size=4");
    }

    #[test]
    fn numbers_are_written_as_numbers_and_everything_reads_back() {
        let settings = Settings::from([("a", "5"), ("b", "0.5"), ("c", "007"), ("d", "chain")]);
        let json = serde_json::to_string(&settings).unwrap();
        assert_eq!(json, r#"{"a":5,"b":0.5,"c":"007","d":"chain"}"#);
        assert_eq!(serde_json::from_str::<Settings>(&json).unwrap(), settings);
    }
}
