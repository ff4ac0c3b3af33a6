//! An array as nested lists, which is how JSON and TOML hold one.

use std::fmt;
use std::sync::Arc;

use serde::de::{DeserializeSeed, Error, SeqAccess, Visitor};
use serde::{Deserializer, Serialize, Serializer};

use super::{Array, MOST_DIMENSIONS, MOST_NUMBERS, size_of_shape};
use crate::weights::read_json;
use crate::{InputError, Text, Weight, count};

impl Serialize for Array {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        Part { shape: &self.shape, values: &self.values }.serialize(output)
    }
}

impl Array {
    /// The array that a text of JSON is, unless that does not begin as a list of numbers does.
    pub fn from_lists(text: &Text) -> Option<Result<Arc<Self>, InputError>> {
        let data = text.lines().filter(|line| !line.is_comment());
        let mut marks = data.flat_map(|line| line.before_comment().chars());
        let mut next = || marks.find(|mark| !mark.is_whitespace());
        (next()? == '[' && matches!(next()?, '0'..='9' | '[' | '-')).then(|| {
            let lists: Weight = read_json(text)?;
            Ok(Arc::clone(lists.array().expect("a list is read as an array")))
        })
    }
}

struct Part<'a> {
    shape: &'a [usize],
    values: &'a [f64],
}

impl Serialize for Part<'_> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let [side, shape @ ..] = self.shape else { return output.serialize_f64(self.values[0]) };
        let parts = self.values.chunks(self.values.len() / side);
        output.collect_seq(parts.map(|values| Part { shape, values }))
    }
}

/// Reads the outermost list, and all within it.
pub(crate) fn read_nested<'de, A: SeqAccess<'de>>(list: A) -> Result<Arc<Array>, A::Error> {
    let mut found = Found::default();
    Entry { found: &mut found, depth: 0 }.visit_seq(list)?;
    size_of_shape(&found.shape).map_err(Error::custom)?;
    Ok(Array::new(found.shape, found.values))
}

#[derive(Default)]
struct Found {
    /// The first list at each depth says how long the others must be. Until it has ended, this has 0.
    shape: Vec<usize>,
    values: Vec<f64>,
}

/// A number or a list, inside so many lists.
struct Entry<'a> {
    found: &'a mut Found,
    depth: usize,
}

const UNEVEN: &str = "an array's numbers must all be equally deep in its lists";

impl<'de> DeserializeSeed<'de> for Entry<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        input.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Entry<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a finite number, or a list of them")
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<(), E> {
        if self.depth != self.found.shape.len() {
            return Err(E::custom(UNEVEN));
        }
        if self.found.values.len() == MOST_NUMBERS {
            let limit = count(MOST_NUMBERS as u64);
            return Err(E::custom(format!("an array is over the limit of {limit} numbers")));
        }
        self.found.values.push(number);
        Ok(())
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<(), E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<(), E> {
        self.visit_f64(number as f64)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let Self { found, depth } = self;
        if depth == MOST_DIMENSIONS {
            return Err(Error::custom(format!(
                "an array has at most {MOST_DIMENSIONS} dimensions"
            )));
        }
        if depth == found.shape.len() {
            found.values.is_empty().then(|| found.shape.push(0)).ok_or(Error::custom(UNEVEN))?;
        }
        let mut length = 0;
        while list.next_element_seed(Entry { found, depth: depth + 1 })?.is_some() {
            length += 1;
        }
        match std::mem::replace(&mut found.shape[depth], length) {
            _ if length == 0 => Err(Error::custom("an array has an empty list")),
            first if first == 0 || first == length => Ok(()),
            first => Err(Error::custom(format!(
                "an array's rows must be equally long, and this has {length} where the first has {first}"
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_may_be_fenced_or_have_comments() {
        let read = |text| Array::from_lists(&Text::decode("t", text).unwrap());
        for text in ["```json\n[[1, -2]]\n```", "// Pawns\n[ # a rank\n [1, -2]\n]"] {
            assert_eq!(read(text).unwrap().unwrap(), Array::new(vec![1, 2], vec![1.0, -2.0]));
        }
        assert!(read("[weights]\na = 1").is_none());
    }
}
