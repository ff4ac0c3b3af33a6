//! A command's named scores: a pattern's named groups, or else a JSON object.

use std::collections::BTreeMap;

use genitor_proto::Scores;
use regex::bytes::Regex;
use serde_json::Value;

use super::{Found, in_group};
use crate::objective::wire::{first_object, numbers};

/// The lines that begin with a brace and are tried as JSON, from the last. A judgement.
const MOST_OBJECTS: usize = 8;

/// What a stream has said so far.
#[derive(Debug, Default)]
pub(in crate::objective::command) struct Named {
    /// Each named group, in the last match that it took part in.
    pub(in crate::objective::command) groups: BTreeMap<String, Found>,
    /// The last JSON object that has numbers, by themselves or under `scores`.
    object: Option<Value>,
}

impl Named {
    pub(super) fn find_groups(&mut self, regex: &Regex, output: &[u8]) {
        for name in regex.capture_names().flatten() {
            let matches = regex.captures_iter(output);
            let last = matches.filter_map(|all| Some((all.get_match(), all.name(name)?))).last();
            let found = last.map(|(whole, group)| in_group(output, whole, group));
            self.groups.extend(found.map(|found| (name.to_owned(), found)));
        }
    }

    pub(super) fn find_object(&mut self, output: &[u8]) {
        let opens = |at: &usize| output[*at] == b'{' && (*at == 0 || output[at - 1] == b'\n');
        let parse =
            |at: usize| Some(first_object(&String::from_utf8_lossy(&output[at..]))?.0.into());
        let mut objects =
            (0..output.len()).rev().filter(opens).take(MOST_OBJECTS).filter_map(parse);
        let has_numbers = |object: &Value| numbers(object).is_some_and(|all| !all.is_empty());
        let last = objects.find(|object| has_numbers(object) || has_numbers(&object["scores"]));
        self.object = last.or(self.object.take());
    }

    /// Adds the groups that only another stream has.
    pub(in crate::objective::command) fn or(mut self, other: Self) -> Self {
        other
            .groups
            .into_iter()
            .for_each(|(name, found)| _ = self.groups.entry(name).or_insert(found));
        self
    }

    /// Its numbers. Those at the top of an object count only if the job `has_goals`, and beside `scores`
    /// only `fitness` does.
    pub(in crate::objective::command) fn scores(&self, has_goals: bool) -> Scores {
        let object = self.object.as_ref().unwrap_or(&Value::Null);
        let top = numbers(object).filter(|_| has_goals).unwrap_or_default();
        let mut scores = match numbers(&object["scores"]) {
            Some(inner) => {
                top.into_iter().filter(|(name, _)| name == "fitness").chain(inner).collect()
            }
            None => top,
        };
        let read =
            |(name, found): (&String, &Found)| Some((name.clone(), found.reading.as_ref()?.value));
        scores.extend(self.groups.iter().filter_map(read));
        scores
    }
}
