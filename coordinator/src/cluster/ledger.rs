//! Which worker played each trial, why those that failed did, and what scores trials have.

use std::collections::BTreeMap;

use genitor_proto::{Cause, Goal, Outcome, Trial, TrialState, limits, printable};

/// The most that a job keeps, since both travel with each status. Later workers go unnamed, and later
/// causes share the last place.
const MOST_WORKERS: usize = 2000;
const MOST_CAUSES: usize = 20;
const OTHER_CAUSES: &str = "other causes";

/// Where a worker's account of a failure goes on to name the task, and to quote the program.
const TASK_OPENINGS: [&str; 2] = ["To run it again", "The task"];
const QUOTE_OPENING: &str = "\nIts standard error ends:\n";

#[derive(Clone, Copy, PartialEq, prost::Message)]
struct Entry {
    /// As in a trial.
    #[prost(uint32, tag = "1")]
    worker: u32,
    #[prost(uint32, tag = "2")]
    cause: u32,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Ledger {
    #[prost(btree_map = "string, uint32", tag = "1")]
    workers: BTreeMap<String, u32>,
    #[prost(message, repeated, tag = "2")]
    pub(super) causes: Vec<Cause>,
    /// What each of those is known by.
    #[prost(string, repeated, tag = "4")]
    kinds: Vec<String>,
    /// By birth, the children that have played and are not yet trials.
    #[prost(btree_map = "uint64, message", tag = "3")]
    open: BTreeMap<u64, Entry>,
    /// The job's goals, once it has a trial, and then the scores that it only records.
    #[prost(string, repeated, tag = "5")]
    score_names: Vec<String>,
}

impl Ledger {
    pub(super) fn worker_names(&self) -> Vec<String> {
        let mut names: Vec<_> = self.workers.iter().collect();
        names.sort_by_key(|(_, place)| **place);
        names.into_iter().map(|(name, _)| name.clone()).collect()
    }

    /// The names of the trials' scores, which only ever grow.
    pub(super) fn score_names(&self, goals: &[Goal]) -> Vec<String> {
        match self.score_names.is_empty() {
            true => goals.iter().map(|goal| goal.name.clone()).collect(),
            false => self.score_names.clone(),
        }
    }

    /// Notes the names of a trial's scores, and says whether there is room for them all.
    pub(super) fn name_scores(&mut self, goals: &[Goal], trial: &Trial) -> bool {
        if self.score_names.is_empty() {
            self.score_names = self.score_names(goals);
        }
        let names = &mut self.score_names;
        let new = Vec::from_iter(trial.scores.keys().filter(|name| !names.contains(name)));
        let room = limits::SCORES.saturating_sub(names.len());
        names.extend(new.iter().take(room).map(|name| (*name).clone()));
        new.len() <= room
    }

    /// Notes the outcome of one of a child's games.
    pub(super) fn enter(&mut self, birth: u64, worker: &str, outcome: &Outcome) {
        let has_failed = !outcome.score.is_finite();
        if self.open.get(&birth).is_some_and(|entry| entry.cause > 0 || !has_failed) {
            return;
        }
        let cause = if has_failed {
            self.place_of(&printable(&String::from_utf8_lossy(&outcome.detail)))
        } else {
            0
        };
        if !self.workers.contains_key(worker) && self.workers.len() < MOST_WORKERS {
            self.workers.insert(worker.to_owned(), self.workers.len() as u32 + 1);
        }
        self.open
            .insert(birth, Entry { worker: self.workers.get(worker).copied().unwrap_or(0), cause });
    }

    /// Gives a child's record what is known of it.
    pub(super) fn close(&mut self, trial: &mut Trial) {
        let entry = self.open.remove(&(trial.number - 1)).unwrap_or_default();
        trial.worker = entry.worker;
        // A job that goes on after failing plays its failed children again.
        let place =
            (entry.cause as usize).checked_sub(1).filter(|_| trial.state() == TrialState::Failed);
        if let Some(cause) = place.and_then(|place| self.causes.get_mut(place)) {
            trial.cause = entry.cause;
            cause.trials += 1;
        }
    }

    fn place_of(&mut self, account: &str) -> u32 {
        let (mut summary, mut kind) = summarise(account);
        let mut place = self.kinds.iter().position(|known| *known == kind);
        if place.is_none() && self.causes.len() >= MOST_CAUSES - 1 {
            place = (self.causes.len() == MOST_CAUSES).then_some(MOST_CAUSES - 1);
            (summary, kind) = (OTHER_CAUSES.to_owned(), OTHER_CAUSES.to_owned());
        }
        let Some(place) = place else {
            self.kinds.push(kind);
            self.causes.push(Cause { summary, example: account.to_owned(), trials: 0 });
            return self.causes.len() as u32;
        };
        let cause = &mut self.causes[place];
        if cause.summary != summary {
            cause.summary = kind;
        }
        place as u32 + 1
    }
}

/// A worker's account of a failure in one line, and the same without the numbers in the program's
/// own words, which may be a seed or a weight.
fn summarise(account: &str) -> (String, String) {
    let (own, quote) = account.split_once(QUOTE_OPENING).unwrap_or((account, ""));
    let is_of_cause = |line: &&str| !TASK_OPENINGS.iter().any(|opening| line.starts_with(opening));
    // Python ends a traceback with the exception.
    let last = |lines: &mut dyn Iterator<Item = &str>| {
        lines
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .last()
            .map(|line| format!("{line:.200}"))
    };
    let cause = last(&mut own.lines().take_while(is_of_cause));
    let cause = cause.unwrap_or_else(|| "the score was not a finite number".to_owned());
    // The numbers that a worker gives are statuses and limits.
    let is_workers = ["the command ", "the program ", "it ran "]
        .iter()
        .any(|opening| cause.starts_with(opening));
    let cause = if is_workers { cause.split("; ").next().unwrap_or_default() } else { &cause };
    let kind = if is_workers { cause.to_owned() } else { without_numbers(cause) };
    match last(&mut quote.lines()) {
        Some(words) => {
            (format!("{cause}: {words}"), format!("{kind}: {}", without_numbers(&words)))
        }
        None => (cause.to_owned(), kind),
    }
}

fn without_numbers(text: &str) -> String {
    let is_inside = |letter: char| letter.is_alphanumeric() || "_.-+".contains(letter);
    let mask = |piece: &str| {
        let word = piece.trim_end_matches(|letter| !is_inside(letter)).trim_end_matches('.');
        let is_number =
            word.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
        if is_number { format!("#{}", &piece[word.len()..]) } else { piece.to_owned() }
    };
    text.split_inclusive(|letter| !is_inside(letter)).map(mask).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ledger_of(accounts: &[String]) -> (Ledger, Vec<Trial>) {
        let mut ledger = Ledger::default();
        let trial = |(account, birth): (&String, u64)| {
            ledger.enter(birth, "first", &Outcome::default());
            let failure =
                Outcome { score: f64::NAN, detail: account.clone().into(), ..Outcome::default() };
            ledger.enter(birth, "second", &failure);
            let mut trial =
                Trial { number: birth + 1, state: TrialState::Failed.into(), ..Trial::default() };
            ledger.close(&mut trial);
            trial
        };
        let trials = accounts.iter().zip(0..).map(trial).collect();
        (ledger, trials)
    }

    #[test]
    fn failures_that_differ_only_in_their_task_or_their_numbers_have_one_cause() {
        let command = |status, words| {
            format!(
                "the command failed (exit status: {status})\nTo run it again:\n./bot {words}{QUOTE_OPENING}starting\n{words}"
            )
        };
        let accounts = [
            command(1, "x1 is -1.5e-3."),
            command(1, "x1 is 7."),
            command(2, "x1 is 7."),
            "Traceback:\n  line 3\nKeyError: 'a'\nThe task was {}".to_owned(),
            String::new(),
        ];
        let (ledger, trials) = ledger_of(&accounts);
        let causes = ledger.causes.iter().map(|cause| (&*cause.summary, cause.trials));
        let expected = [
            ("the command failed (exit status: 1): x1 is #.", 2),
            ("the command failed (exit status: 2): x1 is 7.", 1),
            ("KeyError: 'a'", 1),
            ("the score was not a finite number", 1),
        ];
        assert_eq!(Vec::from_iter(causes), expected);
        assert_eq!(Vec::from_iter(trials.iter().map(|trial| trial.cause)), [1, 1, 2, 3, 4]);
        assert_eq!(ledger.worker_names()[trials[0].worker as usize - 1], "second");
        assert!(ledger.open.is_empty());
    }

    #[test]
    fn any_number_of_causes_take_bounded_room() {
        let (ledger, _) = ledger_of(&Vec::from_iter((0..100).map(|kind| format!("error{kind}"))));
        let last = &ledger.causes[MOST_CAUSES - 1];
        assert_eq!(
            (ledger.causes.len(), &*last.summary, last.trials),
            (MOST_CAUSES, OTHER_CAUSES, 81)
        );
    }
}
