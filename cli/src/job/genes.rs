//! A job's genes: the problem's own, changed by a start file and by the `[genes]` table.

use std::collections::BTreeMap;
use std::fmt;

use clap::ValueEnum;

use genitor_solvers::{Gene, Scale};
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::Fault;
use super::file::word;

/// The classic GA knows no ranges.
const UNBOUNDED: f64 = 1e100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum ScaleName {
    Linear,
    Log,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Table {
    fixed: Option<f64>,
    min: Option<f64>,
    max: Option<f64>,
    start: Option<f64>,
    #[serde(deserialize_with = "word")]
    scale: Option<ScaleName>,
    integer: Option<bool>,
}

/// What a job file says of one gene: a number to fix it at, or a table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GeneEntry(Table);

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
                self.visit_f64(value as f64)
            }

            fn visit_f64<E: de::Error>(self, value: f64) -> Result<Table, E> {
                Ok(Table { fixed: Some(value), ..Table::default() })
            }

            fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Table, A::Error> {
                Table::deserialize(MapAccessDeserializer::new(table))
            }
        }

        input.deserialize_any(NumberOrTable).map(Self)
    }
}

/// The genes of an objective, which only its job file can declare.
pub(super) fn declare(entries: &BTreeMap<String, GeneEntry>) -> Result<Vec<Gene>, Fault> {
    let declare = |(name, GeneEntry(table)): (&String, &GeneEntry)| match *table {
        Table { fixed: Some(value), .. } => Ok(Gene::new(name, value, value).fixed_at(value)),
        Table { min: Some(min), max: Some(max), .. } => Ok(Gene::new(name, min, max)),
        _ => Err(Fault::at(&["genes", name], format!("gene `{name}` needs `min` and `max`"))),
    };
    entries.iter().map(declare).collect()
}

/// Readies a problem's genes for the classic GA, which draws each from N(0, 100²).
pub(super) fn make_classic(genes: &mut [Gene], fixed: &[(&str, f64)]) {
    for gene in genes {
        if let Some((_, value)) = fixed.iter().find(|(name, _)| *name == gene.name) {
            *gene = gene.clone().fixed_at(*value);
        } else if !gene.fixed {
            gene.start = None;
        }
        if gene.scale == Scale::Linear && !gene.integer {
            (gene.min, gene.max) = (-UNBOUNDED, UNBOUNDED);
        }
    }
}

/// Starts each gene at its value in a weights file, widening a range that does not hold it.
pub(super) fn start_from(genes: &mut [Gene], values: &[f64]) {
    for (gene, &value) in genes.iter_mut().zip(values) {
        (gene.start, gene.min, gene.max) = (Some(value), gene.min.min(value), gene.max.max(value));
    }
}

/// Applies the `[genes]` table. A gene that it gives a table is trained, even if the problem would
/// have left it fixed.
pub(super) fn finish(
    genes: &[Gene],
    entries: &BTreeMap<String, GeneEntry>,
) -> Result<Vec<genitor_proto::Gene>, Fault> {
    let given = Gene::look_up(genes, entries)
        .map_err(|(name, cause)| Fault::at(&["genes", name], cause))?;
    genes
        .iter()
        .zip(given)
        .map(|(gene, entry)| finish_one(gene, entry.map(|entry| entry.0)))
        .collect()
}

fn finish_one(gene: &Gene, entry: Option<Table>) -> Result<genitor_proto::Gene, Fault> {
    let name = gene.name.clone();
    let table =
        entry.unwrap_or(Table { fixed: gene.start.filter(|_| gene.fixed), ..Table::default() });
    if let Some(value) = table.fixed {
        if table.min.or(table.max).or(table.start).is_some() {
            let cause = format!("gene `{name}` is fixed, so it takes no `min`, `max` or `start`");
            return Err(Fault::at(&["genes", &name], cause));
        }
        let integer = table.integer.unwrap_or(gene.integer);
        return Ok(genitor_proto::Gene {
            name,
            min: value,
            max: value,
            integer,
            ..Default::default()
        });
    }
    let (min, max) = (table.min.unwrap_or(gene.min), table.max.unwrap_or(gene.max));
    Ok(genitor_proto::Gene {
        name,
        min,
        max,
        start: table.start.or(gene.start.map(|start| start.max(min).min(max))),
        log_scale: table.scale.map_or(gene.scale == Scale::Log, |scale| scale == ScaleName::Log),
        integer: table.integer.unwrap_or(gene.integer),
        ..Default::default()
    })
}
