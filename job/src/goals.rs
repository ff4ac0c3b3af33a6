//! What a job file's `[scores]` table says.

use std::fmt;

use anyhow::Result;
use genitor_proto::{Goal, ensure};
use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::entry::Number;
use crate::file::{Direction, JobFile};
use crate::word::word;

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Table {
    #[serde(deserialize_with = "word")]
    direction: Option<Direction>,
    min: Option<Number>,
    max: Option<Number>,
}

/// A direction, or a table.
#[derive(Clone, Copy, Debug)]
pub struct ScoreEntry(Table);

impl<'de> Deserialize<'de> for ScoreEntry {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct WordOrTable;

        impl<'de> Visitor<'de> for WordOrTable {
            type Value = Table;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(r#""minimise", "maximise", or a limit such as { max = 512 }"#)
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Table, E> {
                Ok(Table { direction: word(StrDeserializer::new(text))?, ..Table::default() })
            }

            fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Table, A::Error> {
                Table::deserialize(MapAccessDeserializer::new(table))
            }
        }

        input.deserialize_any(WordOrTable).map(Self)
    }
}

/// A job's goals, in the order that they are written.
pub(crate) fn of(job: &JobFile) -> Result<Vec<Goal>> {
    ensure(job.scores.is_empty() || job.problem.is_none(), &["scores"], || {
        "[scores] is for an objective; a problem has one score of its own".to_owned()
    })?;
    let goal = |(name, ScoreEntry(entry)): (&String, &ScoreEntry)| Goal {
        name: name.clone(),
        minimise: entry.direction.map(|direction| direction == Direction::Minimise),
        min: entry.min.map(Number::nearest),
        max: entry.max.map(Number::nearest),
    };
    let mut goals: Vec<Goal> = job.scores.iter().map(goal).collect();
    goals.sort_by_key(|goal| job.score_order.iter().position(|name| *name == goal.name));
    ensure(
        job.direction.is_none() || !goals.iter().any(Goal::is_objective),
        &["direction"],
        || "a direction under [scores] takes the place of `direction`; give one of them".to_owned(),
    )?;
    Ok(goals)
}
