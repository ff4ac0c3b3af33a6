//! One gene's value, as users, their files and their programs see it.

use std::fmt;
use std::sync::Arc;

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::array::{Array, read_nested};

/// A gene's value.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Weight {
    /// Written with a point or an exponent.
    Real(f64),
    /// Written with neither.
    Whole(i64),
    /// A choice of `true` or `false`.
    Flag(bool),
    /// A choice of some text.
    Text(String),
    /// That of a gene with a shape.
    Array(Arc<Array>),
}

impl Weight {
    /// The number that it is, if it is one.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Real(number) => Some(number),
            Self::Whole(number) => Some(number as f64),
            Self::Flag(_) | Self::Text(_) | Self::Array(_) => None,
        }
    }

    /// The array that it is, if it is one.
    pub fn array(&self) -> Option<&Arc<Array>> {
        if let Self::Array(array) = self { Some(array) } else { None }
    }

    /// Itself, unless it is or holds a number that is not finite. The error has the words that follow
    /// its name.
    pub fn finite(self) -> Result<Self, String> {
        match self {
            Self::Array(array) => array.finite().map(Self::Array),
            Self::Real(number) if !number.is_finite() => Err("must be a finite number".into()),
            other => Ok(other),
        }
    }

    /// As it is displayed, but a real number has no exponent and no point that it does not need.
    pub fn to_plain(&self) -> String {
        if let Self::Real(number) = self { number.to_string() } else { self.to_string() }
    }
}

/// In full unless it is an array, and with no quotes around text.
impl fmt::Display for Weight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Real(number) => write!(f, "{number:?}"),
            Self::Whole(number) => number.fmt(f),
            Self::Flag(flag) => flag.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Array(array) => array.fmt(f),
        }
    }
}

impl<'de> Deserialize<'de> for Weight {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(AnyWeight)
    }
}

struct AnyWeight;

impl<'de> Visitor<'de> for AnyWeight {
    type Value = Weight;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, a string, a boolean or a list of numbers")
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<Weight, E> {
        Ok(Weight::Real(number))
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Weight, E> {
        Ok(Weight::Whole(number))
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Weight, E> {
        Ok(i64::try_from(number).map_or(Weight::Real(number as f64), Weight::Whole))
    }

    fn visit_bool<E: Error>(self, flag: bool) -> Result<Weight, E> {
        Ok(Weight::Flag(flag))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Weight, E> {
        Ok(Weight::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Weight, A::Error> {
        read_nested(list).map(Weight::Array)
    }
}
