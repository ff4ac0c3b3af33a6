//! Tables whose keys are users' own names. serde would let the later of two equal keys win.

use std::fmt;

use indexmap::IndexMap;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// Reads named things of one `kind`. `convert` may refuse a value, with the words that follow its name.
pub(crate) fn each_name_once<'de, D: Deserializer<'de>, V: Deserialize<'de>, T>(
    input: D,
    kind: &'static str,
    convert: fn(V) -> Result<T, String>,
) -> Result<IndexMap<String, T>, D::Error> {
    input.deserialize_map(Named { kind, convert })
}

struct Named<V, T> {
    kind: &'static str,
    convert: fn(V) -> Result<T, String>,
}

impl<'de, V: Deserialize<'de>, T> Visitor<'de> for Named<V, T> {
    type Value = IndexMap<String, T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} names, each with its value", self.kind)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut table = IndexMap::new();
        while let Some(name) = entries.next_key::<String>()? {
            let refuse = |cause: &str| A::Error::custom(format!("{} `{name}` {cause}", self.kind));
            let value = entries.next_value::<V>().map_err(|error| {
                A::Error::custom(format!(
                    "{} `{name}`: {}",
                    self.kind,
                    error.to_string().trim_end()
                ))
            })?;
            let value = (self.convert)(value).map_err(|cause| refuse(&cause))?;
            if table.contains_key(&name) {
                return Err(refuse("is given twice"));
            }
            table.insert(name, value);
        }
        Ok(table)
    }
}
