//! What becomes of a task that comes back: it is recorded, tried again, or found to have failed.
//!
//! One worker's report is not enough for a failure, since the fault may be the machine's. The task
//! is retried on another, and if that one plays it the first becomes suspect. Only a
//! [confirmed](Diagnosis::Confirmed) failure ranks weights last or uses up the job's retries.

use genitor_proto::{JobState, OnFailure, Outcome, Score, printable, values};
use genitor_study::{Purpose, Task, TaskId};

use super::Job;
use crate::cluster::audit::Results;
use crate::cluster::member::{Health, Member};
use crate::cluster::pool::Diagnosis;
use crate::cluster::queue::{Answer, Ticket};
use crate::cluster::retries::{Attempts, Failure};
use crate::cluster::worker::Worker;
use crate::cluster::{Time, WorkerId};

/// Losing a worker is no fault of its task, unless it keeps happening to the same one.
const MOST_LOSSES: u32 = 50;
/// After this many losses a task travels alone, so that no other shares its blame.
const LOSSES_TO_GO_ALONE: u32 = 2;
/// The kinds of doubt that a job keeps, which is more than workers have.
const MOST_DOUBTS: usize = 8;

impl Job {
    fn ranks_failures_last(&self) -> bool {
        self.briefing.on_failure() == OnFailure::Worst
    }

    /// Whether an outcome needs a second worker's word.
    fn is_failure(&self, outcome: &Outcome) -> bool {
        self.ranks_failures_last() && (outcome.failed || outcome.score.is_nan())
    }

    pub(in crate::cluster) fn failures_in(&self, results: &Results) -> usize {
        let failed = results.outcomes.iter().filter(|outcome| self.is_failure(outcome));
        failed.count() + usize::from(results.failure.is_some())
    }

    /// Takes results that count.
    pub(super) fn take_results(&mut self, results: Results, worker: &Worker, now: Time) {
        let Results { tickets, outcomes, failure, spent, .. } = results;
        let failed = failure.zip(tickets.get(outcomes.len()).copied());
        let each = spent.as_secs_f64() / outcomes.len() as f64;
        self.meter.count(outcomes.len());
        if !outcomes.iter().all(|outcome| self.is_failure(outcome)) {
            let took_long = self.pace.is_long(each);
            self.pool.change(worker.id, |member| member.succeeded(took_long));
            self.pace.count(each, self.pool.member(worker.id).is_some_and(Member::is_slow));
        }
        for (&ticket, outcome) in tickets.iter().zip(outcomes) {
            if self.is_failure(&outcome) {
                let failure = Failure {
                    cause: printable(&String::from_utf8_lossy(&outcome.detail)),
                    names_task: true,
                    outcome: Some(outcome),
                };
                self.take_failure(ticket, failure, worker, now);
            } else if self.briefing.matches && Score::is_no_share(outcome.score) {
                // To leave out such games would be to leave out one side's wins or losses.
                let cause = printable(&String::from_utf8_lossy(&outcome.detail));
                let cause = format!("on worker {}, {cause}", worker.name);
                tracing::error!(job = self.name(), cause, "a job has failed");
                return self.set_state(JobState::Failed, cause);
            } else {
                self.offer_sample(ticket, outcome.score, each, worker.id);
                self.accept(ticket, outcome, worker, now);
            }
        }
        if let Some((cause, ticket)) = failed {
            let failure = Failure { cause, names_task: worker.names_its_tasks(), outcome: None };
            self.take_fatal_failure(ticket, failure, worker, now);
        }
    }

    fn accept(&mut self, ticket: Ticket, outcome: Outcome, from: &Worker, now: Time) {
        match self.queue.answer(ticket, outcome.score, &from.name) {
            Answer::First(id) => {
                for worker in self.retries.close(ticket).into_iter().flat_map(|c| c.failed_on) {
                    self.pool.change(worker, |member| member.refuted(now));
                }
                self.record(id, outcome, &from.name);
            }
            Answer::Differs { worker, score } => {
                let (other, now_scored) = (&from.name, outcome.score);
                self.disagree(format!("{worker} scored {score} where {other} scored {now_scored}"));
            }
            Answer::Repeat => {}
        }
    }

    pub(super) fn disagree(&mut self, case: String) {
        tracing::warn!(job = self.name(), case, "two workers disagree about one task");
        self.metadata.disagreements += 1;
        self.metadata.disagreement = case;
        self.dirty = true;
    }

    /// Keeps a doubt about its scores, if it is the first of its kind.
    pub(super) fn doubt(&mut self, doubt: String) {
        let doubts = &mut self.metadata.doubts;
        let is_new = doubts.iter().all(|known| known.lines().next() != doubt.lines().next());
        if is_new && doubts.len() < MOST_DOUBTS {
            doubts.push(doubt);
            self.dirty = true;
        }
    }

    pub(super) fn record(&mut self, id: TaskId, outcome: Outcome, worker: &str) {
        self.metadata.told += 1;
        if let Purpose::Birth(birth) = id.purpose {
            self.metadata.ledger.enter(birth, worker, &outcome);
        }
        // A report explains only the last of its scores that are not finite.
        if !outcome.detail.is_empty() && self.briefing.search.is_none() {
            let detail = printable(&String::from_utf8_lossy(&outcome.detail));
            if outcome.score.is_finite() {
                self.doubt(detail);
            } else {
                self.metadata.invalid_cause = detail;
            }
        }
        self.source.record(id, outcome);
        self.dirty = true;
    }

    /// Takes a failure that has ended its lease.
    pub(in crate::cluster) fn take_fatal_failure(
        &mut self,
        ticket: Ticket,
        failure: Failure,
        worker: &Worker,
        now: Time,
    ) {
        let cause = &failure.cause;
        tracing::warn!(job = self.name(), worker = worker.name, cause, "a task failed");
        self.take_failure(ticket, failure, worker, now);
    }

    /// Takes a worker's report that a task which it still holds has failed.
    fn take_failure(&mut self, ticket: Ticket, failure: Failure, worker: &Worker, now: Time) {
        self.pool.change(worker.id, |member| member.failed(&failure.cause, now));
        if self.queue.is_answered(ticket) {
            self.pool.change(worker.id, |member| member.refuted(now));
        } else if self.pool.member(worker.id).map(Member::health) != Some(Health::Broken) {
            let attempts = self.retries.open(ticket);
            attempts.failures += 1;
            attempts.latest = (worker.name.clone(), failure);
            if !attempts.failed_on.contains(&worker.id) {
                attempts.failed_on.push(worker.id);
            }
        }
    }

    /// Notes that a worker vanished or hung on one of these tasks, and nobody knows which.
    pub(in crate::cluster) fn take_loss(&mut self, tickets: &[Ticket], worker: &Worker) {
        for &ticket in tickets.iter().filter(|ticket| !self.queue.is_answered(**ticket)) {
            let attempts = self.retries.open(ticket);
            attempts.losses += 1;
            if attempts.losses >= MOST_LOSSES {
                let cause = format!("{MOST_LOSSES} workers were lost while playing it");
                attempts.latest = (worker.name.clone(), Failure { cause, ..Failure::default() });
            }
        }
    }

    /// Whether the next waiting task may share a lease.
    pub(in crate::cluster) fn can_bundle(&self) -> bool {
        let attempts = self.queue.next_waiting().and_then(|ticket| self.retries.get(ticket));
        attempts.is_none_or(|attempts| attempts.losses < LOSSES_TO_GO_ALONE)
    }

    /// A task that has failed, and a free worker to retry it on.
    pub(in crate::cluster) fn next_retry(&self) -> Option<(Ticket, WorkerId)> {
        self.retries.next_pending(|failed_on| self.pool.worker_for_retry(failed_on))
    }

    /// Reviews the failures that were waiting for a worker that has since changed or not come.
    pub(super) fn review_pending(&mut self, now: Time) {
        let ends_wait = [Diagnosis::Confirmed, Diagnosis::Discarded];
        let is_due = |ids: &[WorkerId]| ends_wait.contains(&self.pool.diagnose(ids, now));
        self.retries.take_due(is_due).into_iter().for_each(|ticket| self.review(ticket, now));
    }

    /// Decides on a task that has no outcome, and that no lease holds.
    pub(super) fn review(&mut self, ticket: Ticket, now: Time) {
        let Some(attempts) = self.retries.get(ticket) else { return self.queue.put_back(ticket) };
        if attempts.losses >= MOST_LOSSES {
            return self.retries.decided.extend([ticket]);
        }
        let has_retries = !self.ranks_failures_last() && attempts.failures <= self.limits.retries;
        match (self.pool.diagnose(&attempts.failed_on, now), has_retries) {
            (Diagnosis::RetryElsewhere, _) | (Diagnosis::Wait, false) => self.retries.defer(ticket),
            (Diagnosis::Confirmed, false) => self.retries.decided.extend([ticket]),
            (Diagnosis::Discarded, _) | (_, true) => {
                self.retries.open(ticket).failed_on.clear();
                self.queue.put_back(ticket);
            }
        }
    }

    /// Acts on the tasks that have failed for good. This may end a generation or the job, so it is
    /// kept apart from the ending of leases, which can happen in the middle of anything.
    pub(in crate::cluster) fn give_up_on_failed_tasks(&mut self) {
        while let Some(ticket) = self.retries.decided.pop_first()
            && self.wants_workers()
        {
            self.give_up(ticket);
        }
    }

    fn give_up(&mut self, ticket: Ticket) {
        let (Some(attempts), Some(task)) = (self.retries.close(ticket), self.queue.remove(ticket))
        else {
            return;
        };
        let Attempts { failures, losses, latest: (worker, failure), .. } = attempts;
        let cause = self.account(&task, &failure);
        if self.ranks_failures_last() {
            let failed = Outcome { score: f64::NAN, failed: true, ..Outcome::default() };
            let outcome = Outcome { detail: cause.into(), ..failure.outcome.unwrap_or(failed) };
            return self.record(task.id, outcome, &worker);
        }
        let times = match failures {
            _ if losses >= MOST_LOSSES => String::new(),
            1 => " once".to_owned(),
            _ => format!(" {failures} times"),
        };
        // A program is sent a shorter seed, which only its worker knows.
        let task = match self.problem().known_answer {
            Some(_) => format!("the task with seed {}", task.instance.seed),
            None => "a task".to_owned(),
        };
        let cause = format!("on worker {worker}, {task} failed{times}: {cause}");
        tracing::error!(job = self.name(), cause, "a job has failed");
        self.set_state(JobState::Failed, cause);
    }

    /// The cause of a failure, with an objective's weights and file if it does not give them.
    fn account(&self, task: &Task, failure: &Failure) -> String {
        if failure.names_task || self.problem().known_answer.is_some() {
            return failure.cause.clone();
        }
        let genes = &self.briefing.definitions;
        let in_use = genes.iter().zip(values(genes, &task.players.weights));
        let weights =
            in_use.filter_map(|(gene, value)| Some(format!("{}={}", gene.name, value?.to_plain())));
        let file = task.instance.file.and_then(|file| self.briefing.files.get(file as usize));
        let parts: Vec<_> = weights.chain(file.map(|file| format!("file {}", file.name))).collect();
        if parts.is_empty() {
            return failure.cause.clone();
        }
        printable(&format!("{}\nThe task had {}", failure.cause, parts.join(", ")))
    }
}
