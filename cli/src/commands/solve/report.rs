//! From an answer to output and an exit status.

use std::time::Instant;

use anyhow::Result;
use genitor_solvers::solve::{Answer, End};
use serde_json::{Map, Value};

use crate::failure::Exit;
use crate::output::{note, plural, print};

pub(super) struct Report {
    /// What was assumed in reading the puzzle.
    pub(super) notes: Vec<String>,
    pub(super) json: bool,
    pub(super) began: Instant,
}

impl Report {
    pub(super) fn answer(&self, answer: &Answer) -> Result<()> {
        if self.json {
            print(Value::from(self.to_json(answer)))?;
        } else {
            let lines: Vec<_> = findings(answer).into_iter().chain(self.verdict(answer)).collect();
            if !lines.is_empty() {
                print(lines.join("\n"))?;
            }
        }
        self.conclude(answer)
    }

    pub(super) fn to_json(&self, answer: &Answer) -> Map<String, Value> {
        let mut keys = answer.to_json();
        keys.insert("notes".to_owned(), self.notes.clone().into());
        keys.insert("seconds".to_owned(), self.began.elapsed().as_secs_f64().into());
        keys
    }

    /// What has to be said unless the search was a success, or was interrupted.
    pub(super) fn verdict(&self, answer: &Answer) -> Option<String> {
        let verdict = match answer.end() {
            End::Finished if !answer.is_solved() => "no solution".to_owned(),
            End::GaveUp => format!("gave up after {}", plural(answer.nodes(), "node")),
            _ => return None,
        };
        Some(answer.reason().map_or(verdict.clone(), |reason| format!("{verdict}: {reason}")))
    }

    /// Says how much work it was, and gives the exit status.
    pub(super) fn conclude(&self, answer: &Answer) -> Result<()> {
        let work = format!("{} in {:.1?}", plural(answer.nodes(), "node"), self.began.elapsed());
        if answer.end() != End::Finished && answer.solution().is_some() {
            note("note: this is the best solution found so far, and there may be a better one");
        }
        if answer.end() == End::Stopped {
            return Err(Exit::Interrupted(format!("stopped after {work}")).into());
        } else if !self.json {
            note(format_args!("searched {work}"));
        }
        let is_success = answer.end() == End::Finished && answer.is_solved();
        if is_success { Ok(()) } else { Err(Exit::Unsolved.into()) }
    }
}

/// The count if there is one, and otherwise the solution.
fn findings(answer: &Answer) -> Option<String> {
    let Some(count) = answer.count() else { return Some(answer.solution()?.text().to_owned()) };
    let lengths =
        answer.lengths().map(|(short, long)| format!(", shortest {short}, longest {long}"));
    Some(format!(
        "{count} solution{}{}",
        if count == "1" { "" } else { "s" },
        lengths.unwrap_or_default()
    ))
}
