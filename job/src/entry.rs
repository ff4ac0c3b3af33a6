//! What a job file's `[genes]` table says of one gene.

use std::collections::BTreeMap;
use std::fmt;

use clap::ValueEnum;
use genitor_datasets::Weight;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::word::word;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Scale {
    Linear,
    Log,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Table {
    pub(crate) fixed: Option<Number>,
    pub(crate) min: Option<Number>,
    pub(crate) max: Option<Number>,
    pub(crate) start: Option<Weight>,
    #[serde(deserialize_with = "word")]
    pub(crate) scale: Option<Scale>,
    pub(crate) integer: Option<bool>,
    pub(crate) choices: Option<Vec<Weight>>,
    pub(crate) step: Option<f64>,
    pub(crate) shape: Option<Shape>,
    pub(crate) when: Option<BTreeMap<String, OneOrSeveral>>,
}

/// A number as it is written. A double holds every whole number only up to 2^53.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(untagged, expecting = "expected a number")]
pub(crate) enum Number {
    Whole(i64),
    Real(f64),
}

impl Number {
    pub(crate) fn nearest(self) -> f64 {
        match self {
            Self::Whole(number) => number as f64,
            Self::Real(number) => number,
        }
    }

    /// The nearest doubles that are not above it, and not below it.
    pub(crate) fn neighbours(self) -> [f64; 2] {
        let nearest = self.nearest();
        match self {
            Self::Whole(number) if nearest as i128 > number.into() => {
                [nearest.next_down(), nearest]
            }
            Self::Whole(number) if (nearest as i128) < number.into() => {
                [nearest, nearest.next_up()]
            }
            _ => [nearest; 2],
        }
    }
}

/// An array's length in each dimension. One alone needs no brackets.
#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "`shape` takes a list of whole numbers from 1, such as [8, 8]")]
pub(crate) enum Shape {
    One(u32),
    Several(Vec<u32>),
}

impl Shape {
    pub(crate) fn sides(&self) -> Vec<u32> {
        match self {
            Self::One(side) => vec![*side],
            Self::Several(sides) => sides.clone(),
        }
    }
}

/// The values that a condition waits for. One alone needs no brackets.
#[derive(Clone, Debug, Deserialize)]
#[serde(
    untagged,
    expecting = "`when` takes a list of values for each gene, such as [\"a\", \"b\"]"
)]
pub(crate) enum OneOrSeveral {
    // First, since a list of numbers would also be read as one array.
    Several(Vec<Weight>),
    One(Weight),
}

impl OneOrSeveral {
    pub(crate) fn as_slice(&self) -> &[Weight] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Several(values) => values,
        }
    }
}

/// A number to fix the gene at, or a table.
#[derive(Clone, Debug)]
pub struct GeneEntry(pub(crate) Table);

impl GeneEntry {
    /// Whether it is of a kind that only `auto` can train.
    pub(crate) fn needs_auto(&self) -> bool {
        self.0.choices.is_some() || self.0.step.is_some() || self.0.when.is_some()
    }
}

impl<'de> Deserialize<'de> for GeneEntry {
    // An untagged enum would do this, but loses the line and the cause of a mistake in the table.
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct NumberOrTable;

        impl<'de> Visitor<'de> for NumberOrTable {
            type Value = Table;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number to fix the gene at, or a table such as { min = 0, max = 1 }")
            }

            fn visit_i64<E: de::Error>(self, value: i64) -> Result<Table, E> {
                Ok(Table { fixed: Some(Number::Whole(value)), ..Table::default() })
            }

            fn visit_f64<E: de::Error>(self, value: f64) -> Result<Table, E> {
                Ok(Table { fixed: Some(Number::Real(value)), ..Table::default() })
            }

            fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Table, A::Error> {
                Table::deserialize(MapAccessDeserializer::new(table))
            }
        }

        input.deserialize_any(NumberOrTable).map(Self)
    }
}
