//! TOML files, with errors that name the line and suggest the nearest key.

use std::fmt::Display;

use serde::de::DeserializeOwned;
use serde::de::value::{self, MapDeserializer};
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use crate::version::check_version;
use crate::whole::as_whole;
use crate::wording::reworded;
use crate::{InputError, Text, toml_string};

/// A file that is well-formed TOML, in a version that this release reads.
#[derive(Debug)]
pub struct TomlFile<'a> {
    text: &'a Text,
    root: Spanned<DeTable<'a>>,
}

impl<'a> TomlFile<'a> {
    /// Parses a file whose `format`, if it has one, is at most `newest`. Keys may be in any letter
    /// case, except those directly inside the tables `of_names`, which are the user's own words.
    pub fn parse(text: &'a Text, newest: u32, of_names: &[&str]) -> Result<Self, InputError> {
        let mut root =
            DeTable::parse(text.exact_content()?).map_err(|error| located(text, &error))?;
        lower_keys(text, root.get_mut(), false, of_names)?;
        let file = Self { text, root };
        if let Some(version) = file.root.get_ref().get("format") {
            check_version(number(version.get_ref()), newest)
                .map_err(|cause| file.error(&["format"], cause))?;
        }
        Ok(file)
    }

    /// Whether `key` is one of those of `T`, which must deny unknown fields.
    pub fn is_key_of<T: DeserializeOwned>(key: &str) -> bool {
        let entry = MapDeserializer::<_, value::Error>::new(std::iter::once((key, ())));
        !T::deserialize(entry).is_err_and(|error| error.to_string().starts_with("unknown field"))
    }

    /// The file as a `T`. A whole number at its top may be written `1.0` or `1e4`.
    pub fn read<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        let digits = |value: &Spanned<DeValue<'_>>| {
            let real = value.get_ref().as_float().and_then(|_| number(value.get_ref()));
            Some(as_whole(real?)?.to_string())
        };
        let wholes: Vec<_> = self.root.get_ref().values().map(digits).collect();
        let mut root = self.root.clone();
        for ((_, value), digits) in root.get_mut().iter_mut().zip(&wholes) {
            if let Some(Ok(whole)) = digits.as_deref().map(DeValue::parse) {
                *value.get_mut() = whole.into_inner();
            }
        }
        T::deserialize(Deserializer::from(root)).map_err(|error| located(self.text, &error))
    }

    /// The line of the value that `keys` lead to from the top, or of as many of them as exist.
    pub fn line_of(&self, keys: &[impl AsRef<str>]) -> Option<usize> {
        let (mut table, mut offset) = (Some(self.root.get_ref()), None);
        for wanted in keys {
            let is_wanted = |key: &str| key.eq_ignore_ascii_case(wanted.as_ref());
            let Some((key, value)) =
                table.into_iter().flatten().find(|(key, _)| is_wanted(key.get_ref()))
            else {
                break;
            };
            (table, offset) = (value.get_ref().as_table(), Some(key.span().start));
        }
        offset.map(|offset| self.text.line_at(offset))
    }

    /// The keys of the table at the top that is called `table`, in the order that they are written.
    pub fn keys_of(&self, table: &str) -> Vec<String> {
        let table = self.root.get_ref().get(table).and_then(|value| value.get_ref().as_table());
        table.map(keys_as_written).unwrap_or_default()
    }

    /// An error at the value that `keys` lead to.
    pub fn error(&self, keys: &[impl AsRef<str>], cause: impl Display) -> InputError {
        InputError::at_line(self.text.name(), self.line_of(keys).unwrap_or(1), cause)
    }
}

fn keys_as_written(table: &DeTable<'_>) -> Vec<String> {
    let mut keys: Vec<_> = table.keys().collect();
    keys.sort_by_key(|key| key.span().start);
    keys.into_iter().map(|key| key.get_ref().to_string()).collect()
}

/// A file of the user's own names as a `T`, with those in the order that they are written, if
/// `is_wanted` says so. It is shown the keys at the top, each with whether it holds a table.
pub(crate) fn read_as_written<T: DeserializeOwned>(
    text: &Text,
    is_wanted: impl FnOnce(&[(&str, bool)]) -> bool,
) -> Result<Option<(T, Vec<String>)>, InputError> {
    let root = DeTable::parse(text.exact_content()?).map_err(|error| located(text, &error))?;
    let keys = root.get_ref().iter().map(|(key, v)| (&**key.get_ref(), v.get_ref().is_table()));
    let order = keys_as_written(root.get_ref());
    let read =
        is_wanted(&keys.collect::<Vec<_>>()).then(|| T::deserialize(Deserializer::from(root)));
    Ok(read.transpose().map_err(|error| located(text, &error))?.zip(Some(order)))
}

fn number(value: &DeValue<'_>) -> Option<f64> {
    match value {
        DeValue::Integer(whole) => {
            Some(i64::from_str_radix(whole.as_str(), whole.radix()).unwrap_or(i64::MAX) as f64)
        }
        DeValue::Float(real) => real.as_str().parse().ok(),
        _ => None,
    }
}

/// Well-formed TOML with each string on one line, where the reader's tidying of lines cannot change it.
pub(crate) fn with_one_line_strings(toml: &str) -> String {
    let (mut tables, mut strings) =
        (Vec::from_iter(DeTable::parse(toml).map(Spanned::into_inner)), Vec::new());
    while let Some(table) = tables.pop() {
        for (_, value) in table {
            match (value.span(), value.into_inner()) {
                (_, DeValue::Table(inner)) => tables.push(inner),
                (span, DeValue::String(text)) if text.contains('\n') => strings.push((span, text)),
                _ => {}
            }
        }
    }
    strings.sort_by_key(|(span, _)| span.start);
    let mut toml = toml.to_owned();
    for (span, text) in strings.into_iter().rev() {
        toml.replace_range(span, &toml_string(&text));
    }
    toml
}

fn lower_keys(
    text: &Text,
    table: &mut DeTable<'_>,
    is_of_names: bool,
    of_names: &[&str],
) -> Result<(), InputError> {
    for (mut key, mut value) in std::mem::take(table) {
        if !is_of_names {
            *key.get_mut() = key.get_ref().to_lowercase().into();
        }
        if let DeValue::Datetime(date) = value.get_ref() {
            // No key takes a date, which serde would show as a table with a private key.
            *value.get_mut() = DeValue::String(date.to_string().into());
        } else if let DeValue::Table(inner) = value.get_mut() {
            let holds_names = !is_of_names && of_names.contains(&&**key.get_ref());
            lower_keys(text, inner, holds_names, of_names)?;
        }
        if table.contains_key(&key) {
            let twice = format!("`{}` is given twice", key.get_ref());
            return Err(text.error_at_offset(key.span().start, twice));
        }
        table.insert(key, value);
    }
    Ok(())
}

/// The message holds no excerpt of the file, which may be a secret.
fn located(text: &Text, error: &toml::de::Error) -> InputError {
    let cause = reworded(error.message());
    let number = text.line_at(error.span().map_or(0, |span| span.start));
    let is_pasted =
        text.lines().any(|line| line.number() == number && line.raw().contains('\u{a0}'));
    let hint = if is_pasted {
        " (this line has a no-break space, which TOML does not take for a space)"
    } else {
        ""
    };
    InputError::at_line(text.name(), number, cause + hint)
}
