//! A job's trials for its page: a sorted and filtered part of them, or an even sample of all.
//!
//! To sort a million trials, one number of each is enough. Those are read once, and kept while the
//! page goes on asking. Only the rows that it shows are then read whole.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use genitor_proto::{JobStatus, Trial, genes_in_use};
use genitor_results::page;
use genitor_results::text::damaged_trials;
use serde_json::{Value, json};

use super::site::{Refusal, Site, aside};
use crate::cluster::JobId;

/// The rows of a page.
const ROWS: usize = 20;
/// The most trials in a sample, and the most of their weights.
const SAMPLE_TRIALS: u64 = 2_000;
const SAMPLE_WEIGHTS: u64 = 1 << 16;
/// The columns that are kept. Each takes 24 MB for a million trials.
const COLUMNS: usize = 4;
/// The weights that are read from the store at a time, between which it can commit.
const READ_WEIGHTS: u64 = 1 << 17;

/// Some places among a job's trials, in the pieces in which they are read.
pub(super) fn pieces(
    status: &JobStatus,
    places: Range<u64>,
) -> impl Iterator<Item = Range<u64>> + use<> {
    let (length, end) = (READ_WEIGHTS / status.job().genes.len().max(8) as u64, places.end);
    places.step_by(length as usize).map(move |first| first..end.min(first + length))
}

/// A sample takes every so many of a job's trials, from the first.
pub(super) fn sample_step(status: &JobStatus) -> u64 {
    let most = SAMPLE_TRIALS.min(SAMPLE_WEIGHTS / status.job().genes.len().max(1) as u64);
    status.trials.div_ceil(most).max(1)
}

pub(super) fn sample_json(status: &JobStatus, sample: &[Trial]) -> Value {
    let rows: Value = sample.iter().map(|trial| page::trial(status, trial)).collect();
    json!({ "step": sample_step(status), "total": status.trials, "rows": rows })
}

/// What trials are sorted by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Trial,
    Generation,
    Fitness,
    Games,
    State,
    Worker,
    Gene(usize),
    Score(usize),
}

impl Key {
    /// From a column's name, a gene's place, or a score's after `score`.
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "trial" => Self::Trial,
            "generation" => Self::Generation,
            "fitness" => Self::Fitness,
            "games" => Self::Games,
            "state" => Self::State,
            "worker" => Self::Worker,
            place => match place.strip_prefix("score") {
                Some(place) => Self::Score(place.parse().ok()?),
                None => Self::Gene(place.parse().ok()?),
            },
        })
    }

    /// NaN stands for none.
    fn of(self, status: &JobStatus, trial: &Trial) -> f64 {
        let genes = &status.job().genes;
        match self {
            Self::Trial => trial.number as f64,
            Self::Generation => trial.generation as f64,
            Self::Fitness if trial.fitness.is_finite() => trial.fitness,
            Self::Games => trial.games.into(),
            Self::State => trial.state.into(),
            Self::Worker if trial.worker > 0 => trial.worker.into(),
            Self::Gene(at)
                if genes.get(at).is_some_and(|gene| {
                    gene.when.is_empty() || genes_in_use(genes, &trial.weights)[at]
                }) =>
            {
                trial.weights.get(at).copied().unwrap_or(f64::NAN)
            }
            Self::Score(at) => {
                let score = status.score_names.get(at).and_then(|name| trial.scores.get(name));
                score.copied().unwrap_or(f64::NAN)
            }
            _ => f64::NAN,
        }
    }
}

/// Which trials are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Filter {
    All,
    State(i32),
    Cause(u32),
}

impl Filter {
    /// From `all`, a state's word, or a cause's place from 1.
    pub(super) fn named(name: &str) -> Option<Self> {
        let state =
            (0..3).find(|state| Trial { state: *state, ..Trial::default() }.state().word() == name);
        let other =
            || if name == "all" { Some(Self::All) } else { name.parse().ok().map(Self::Cause) };
        state.map(Self::State).or_else(other)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Query {
    pub(super) key: Key,
    pub(super) is_descending: bool,
    pub(super) filter: Filter,
    /// It is of the job's first so many trials, so that new ones move no row.
    pub(super) among: u64,
    pub(super) page: usize,
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    value: f64,
    state: i32,
    cause: u32,
}

/// A cell for each trial, or none if it is damaged.
type Column = Vec<Option<Cell>>;

impl Query {
    /// How many trials pass its filter, and the places of those on its page. A trial that has no value
    /// comes last either way. `rank` turns a cell's value into what it is sorted by.
    fn select(&self, cells: &Column, rank: impl Fn(f64) -> f64) -> (usize, Vec<u64>) {
        let passes = |(cell, _): &(&Cell, u64)| match self.filter {
            Filter::All => true,
            Filter::State(state) => cell.state == state,
            Filter::Cause(cause) => cell.cause == cause,
        };
        let sign = if self.is_descending { -1.0 } else { 1.0 };
        let entry = |(cell, place): (&Cell, u64)| {
            (if cell.value.is_nan() { f64::INFINITY } else { sign * rank(cell.value) }, place)
        };
        let whole = cells.iter().zip(0..self.among).filter_map(|(c, at)| Some((c.as_ref()?, at)));
        let mut found: Vec<_> = whole.filter(passes).map(entry).collect();
        let order = |a: &(f64, u64), b: &(f64, u64)| a.partial_cmp(b).unwrap_or(Ordering::Equal);
        let (total, first) = (found.len(), self.page.saturating_mul(ROWS));
        if first >= total {
            return (total, Vec::new());
        }
        found.select_nth_unstable_by(first, order);
        let rest = &mut found[first..];
        let count = ROWS.min(rest.len());
        rest.select_nth_unstable_by(count - 1, order);
        rest[..count].sort_by(order);
        (total, rest[..count].iter().map(|(_, place)| *place).collect())
    }
}

/// The columns that were last asked for, the latest first. Trials never change, so one only grows.
#[derive(Default)]
pub(super) struct Columns(tokio::sync::Mutex<VecDeque<(JobId, Key, Column)>>);

/// Each name's place in alphabetical order.
fn ranks(names: &[String]) -> Vec<f64> {
    let mut sorted = Vec::from_iter(names);
    sorted.sort_unstable();
    names.iter().map(|name| sorted.partition_point(|other| *other < name) as f64).collect()
}

/// One page of a job's table.
pub(super) async fn table(site: &Site, job: JobId, mut query: Query) -> Result<Value, Refusal> {
    let status = Arc::new(site.stored_status(job).await?);
    query.among = query.among.min(status.trials);
    let mut columns = site.columns.0.lock().await;
    let kept = columns.iter().position(|(owner, key, _)| (*owner, *key) == (job, query.key));
    let mut cells =
        kept.and_then(|place| columns.remove(place)).map(|(.., cells)| cells).unwrap_or_default();
    for places in pieces(&status, cells.len() as u64..query.among) {
        let (trials, status) = (site.trials(job, &status, places).await?, Arc::clone(&status));
        let cell = move |trial: &Trial| Cell {
            value: query.key.of(&status, trial),
            state: trial.state,
            cause: trial.cause,
        };
        let column = move || Vec::from_iter(trials.iter().map(|trial| trial.as_ref().map(&cell)));
        cells.extend(aside(column).await?);
    }
    let damaged = cells.iter().filter(|cell| cell.is_none()).count();
    let loss = damaged_trials(damaged as u64, status.trials);
    let ranks = if query.key == Key::Worker { ranks(&status.worker_names) } else { Vec::new() };
    let rank =
        move |value: f64| ranks.get((value as usize).wrapping_sub(1)).copied().unwrap_or(value);
    let (cells, (total, places)) = aside(move || {
        let selected = query.select(&cells, rank);
        (cells, selected)
    })
    .await?;
    columns.push_front((job, query.key, cells));
    columns.truncate(COLUMNS);
    drop(columns);
    let rows = site.trials_at(job, &status, places).await?;
    let rows: Value = rows.iter().map(|trial| page::trial(&status, trial)).collect();
    Ok(json!({ "total": total, "rows": rows, "loss": loss }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pages_are_those_of_a_whole_sort() {
        let cell = |place: u32| Cell {
            value: if place.is_multiple_of(9) { f64::NAN } else { f64::from(place * 37 % 23) },
            state: (place % 3) as i32,
            cause: 0,
        };
        let cells: Vec<_> = (0..300).map(cell).map(Some).collect();
        for is_descending in [false, true] {
            let query = |page| Query {
                key: Key::Fitness,
                is_descending,
                filter: Filter::State(0),
                among: 200,
                page,
            };
            let found: Vec<_> =
                (0..5).flat_map(|page| query(page).select(&cells, |value| value).1).collect();
            let mut expected: Vec<u64> = (0..200).step_by(3).collect();
            expected.sort_by_key(|place| {
                let value = cell(*place as u32).value;
                (value.is_nan(), if is_descending { -value as i64 } else { value as i64 })
            });
            assert_eq!((query(usize::MAX).select(&cells, |value| value).0, found), (67, expected));
        }
    }
}
