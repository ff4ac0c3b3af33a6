//! Printing every solution as it is found, in bounded memory.

use std::io::{IsTerminal, stdout};
use std::num::NonZeroU64;
use std::ops::ControlFlow;
use std::pin::pin;
use std::sync::Arc;

use anyhow::Result;
use genitor_solvers::Stop;
use genitor_solvers::solve::{Puzzle, Scope, Solution};
use serde_json::Value;
use tokio::sync::mpsc::channel;
use tokio::time::interval;

use super::parts::{TICK, show};
use super::report::Report;

use crate::output::{note, plural, write};
use crate::progress::Progress;
use crate::runtime::interrupt;

/// The most solutions that wait to be printed.
const BACKLOG: usize = 1024;

pub(super) async fn print_all(
    puzzle: Arc<dyn Puzzle>,
    budget: u64,
    limit: Option<NonZeroU64>,
    report: &Report,
) -> Result<()> {
    let (mut interrupted, stop) = (pin!(interrupt()?), Stop::default());
    let (scope, json) = (Scope::until(&stop).with_budget(budget), report.json);
    let (watch, (sender, mut entries)) = (scope.clone(), channel(BACKLOG));
    let search = tokio::task::spawn_blocking(move || {
        let mut listed = 0;
        let answer = puzzle.list(&scope, &mut |solution| {
            let is_heard = sender.blocking_send(entry(&solution, listed == 0, json)).is_ok();
            listed += 1;
            let goes_on = is_heard && limit.is_none_or(|limit| listed < limit.get());
            if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        (answer, listed)
    });
    write(if json { "{\"solutions\": [" } else { "" })?;
    // A bar would be drawn in among the solutions.
    let mut progress = (!stdout().is_terminal()).then(Progress::new);
    let (mut ticks, mut batch) = (interval(TICK), Vec::new());
    loop {
        tokio::select! {
            received = entries.recv_many(&mut batch, BACKLOG) => match received {
                0 => break,
                _ => write(&batch.drain(..).collect::<String>())?,
            },
            _ = ticks.tick() => progress.iter_mut().for_each(|progress| show(progress, &watch)),
            () = &mut interrupted, if !stop.is_requested() => stop.request(),
        }
    }
    drop(progress);
    let (answer, listed) = search.await?;
    let answer = answer.after_listing(listed);
    if json {
        let mut keys = report.to_json(&answer);
        keys.shift_remove("solution");
        write(&format!("\n], {}\n", &Value::from(keys).to_string()[1..]))?;
    } else {
        report.verdict(&answer).map_or(Ok(()), |verdict| write(&(verdict + "\n")))?;
        note(format_args!("listed {}", plural(listed, "solution")));
    }
    report.conclude(&answer)
}

/// A solution with what parts it from the one before. Drawings have a blank line between them.
fn entry(solution: &Solution, is_first: bool, json: bool) -> String {
    match (json, solution.text()) {
        (true, _) => format!("{}\n  {}", if is_first { "" } else { "," }, solution.json()),
        (false, text) if text.contains('\n') && !is_first => format!("\n{text}\n"),
        (false, text) => format!("{text}\n"),
    }
}
