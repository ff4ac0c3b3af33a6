//! What a job does about its workers' [audits](crate::cluster::audit).

use std::sync::Arc;
use std::time::Duration;

use genitor_proto::{Batch, Feature, JobState};
use genitor_study::{Purpose, Task, TaskId};

use super::Job;
use crate::cluster::audit::{Finding, Results, Sample};
use crate::cluster::queue::Ticket;
use crate::cluster::worker::Worker;
use crate::cluster::{Time, WorkerId};

/// The first so many scores become samples. After those, one does each time their count doubles from 64,
/// so that the weights that the search has come to are among them. That would keep too many
/// arrays, so a job that has those takes only the first.
const FIRST_SAMPLES: usize = 8;
const MOST_SAMPLES: usize = 16;

/// The least time between a worker's spot checks: in a cluster, and on the machine of a `train`
/// command, whose user knows when the program is changed.
const SPOT_PERIOD: Duration = Duration::from_secs(2);
const LOCAL_SPOT_PERIOD: Duration = Duration::from_secs(60);

impl Job {
    /// Makes a sample of a score that is about to count, if one is wanted.
    pub(super) fn offer_sample(
        &mut self,
        ticket: Ticket,
        score: f64,
        seconds: f64,
        from: WorkerId,
    ) {
        self.scores += 1;
        let kept = self.metadata.samples.len();
        let most = if self.needs.contains(&Feature::ARRAYS) { FIRST_SAMPLES } else { MOST_SAMPLES };
        let is_wanted = kept < FIRST_SAMPLES || (kept < most && self.scores >> (kept - 2) > 0);
        if is_wanted
            && self.problem().known_answer.is_none()
            && score.is_finite()
            && !self.queue.is_answered(ticket)
            && self.pool.member(from).is_some_and(|member| member.audit.has_agreed_with_all(kept))
            && let Some(Task { players, arrays, instance, .. }) = self.queue.task(ticket)
        {
            let Batch { weights, opponent, draw, opponent_draw, instances: _ } =
                Batch::clone(players);
            let sample = Sample {
                weights,
                opponent,
                draw,
                opponent_draw,
                instance: *instance,
                score,
                seconds,
            };
            self.sampled_arrays.extend(arrays.clone());
            self.metadata.samples.push(sample);
            self.pool.change(from, |member| member.audit.agree(kept));
        }
    }

    fn samples_due(&self, worker: &Worker, now: Time) -> Vec<usize> {
        let period = if worker.is_reserved { LOCAL_SPOT_PERIOD } else { SPOT_PERIOD };
        let period = (!self.metadata.is_unrepeatable).then_some(period);
        let member = self.pool.member(worker.id);
        member
            .map(|member| member.audit.due(&self.metadata.samples, period, now))
            .unwrap_or_default()
    }

    pub(in crate::cluster) fn wants_audit(&self, worker: &Worker, now: Time) -> bool {
        !self.samples_due(worker, now).is_empty()
    }

    /// The tasks that a worker must repeat before it is given any other.
    pub(in crate::cluster) fn take_audit(
        &mut self,
        worker: &Worker,
        now: Time,
    ) -> Option<Vec<Ticket>> {
        let due = self.samples_due(worker, now);
        let ticket = |&place: &usize| {
            let sample = &self.metadata.samples[place];
            let (players, instance) = (Arc::new(sample.players()), sample.instance);
            let id = TaskId { purpose: Purpose::Survey, game: place };
            let arrays = self.sampled_arrays.named_by(players.all_weights());
            self.queue.push_answered(Task { id, players, arrays, instance })
        };
        let tickets: Vec<_> = due.iter().map(ticket).collect();
        let first = *tickets.first()?;
        self.pool.change(worker.id, |member| member.audit.begin(first, due));
        Some(tickets)
    }

    /// Takes, holds or drops what a worker has reported. It returns why the worker is to be passed
    /// over, if it is.
    pub(in crate::cluster) fn take_report(
        &mut self,
        results: Results,
        worker: &Worker,
        now: Time,
    ) -> Option<String> {
        if self.pool.member(worker.id)?.audit.is_in_play(&results.tickets) {
            return self.take_replays(&results, worker, now);
        }
        let (is_rebuilt, is_disputed, is_trusted) = self.pool.ask(worker.id, |member| {
            let is_rebuilt = member.audit.see_build(results.build);
            if results.not_found {
                member.audit.reopen();
            }
            (
                is_rebuilt,
                member.audit.is_disputed(),
                member.audit.owed(&self.metadata.samples).is_empty(),
            )
        })?;
        if is_rebuilt && self.metadata.is_unrepeatable {
            self.doubt(format!(
                "the program's files changed during the job, and as its scores never repeat, nothing \
                 shows whether it is the same; --ship keeps a job's build\nThat was on worker {}",
                worker.name
            ));
        }
        if is_trusted {
            self.count(results, worker, now);
        } else if !is_disputed && !results.is_empty() {
            results.tickets.iter().for_each(|ticket| self.queue.hold(*ticket));
            self.pool.change(worker.id, |member| member.audit.held.push(results));
        }
        None
    }

    fn count(&mut self, results: Results, worker: &Worker, now: Time) {
        self.pool.change(worker.id, |member| member.audit.count(results.outcomes.len(), now));
        self.take_results(results, worker, now);
    }

    fn take_replays(&mut self, results: &Results, worker: &Worker, now: Time) -> Option<String> {
        let (samples, repeatable) = (&self.metadata.samples, !self.metadata.is_unrepeatable);
        let judged =
            self.pool.ask(worker.id, |one| one.audit.judge(results, samples, repeatable, now));
        let finding = judged.flatten();
        // One that hands its audit back may never play it, and must not keep tasks from the others.
        if results.is_empty() || finding.as_ref().is_some_and(|found| *found != Finding::Agrees) {
            self.discard_held(worker.id, now);
        }
        match finding? {
            Finding::Agrees => self.take_held(worker, now),
            Finding::Differs => {}
            Finding::Fails(cause) => self.pool.change(worker.id, |member| {
                let how =
                    if results.not_found { "is missing" } else { "fails a task that has a score" };
                member.ran_short(format!("the program {how}: {cause}"), now);
            }),
            Finding::Wavers(first, second) => {
                (self.metadata.is_unrepeatable, self.dirty, self.change) = (true, true, None);
                if !worker.is_reserved {
                    self.disagree(format!("{} scored {first} and then {second}", worker.name));
                }
            }
            Finding::IsOther { quarrel, unchecked } => {
                return Some(self.reject(worker, &quarrel, unchecked, now));
            }
        }
        None
    }

    /// Lets a worker's held results count, once it owes nothing.
    fn take_held(&mut self, worker: &Worker, now: Time) {
        self.change = None;
        let held = self.pool.ask(worker.id, |member| {
            member.recovered();
            let audit = &mut member.audit;
            let is_trusted = audit.owed(&self.metadata.samples).is_empty();
            let held = if is_trusted { std::mem::take(&mut audit.held) } else { Vec::new() };
            held.into_iter()
                .map(|results| (audit.is_current(&results), results))
                .collect::<Vec<_>>()
        });
        for (is_current, results) in held.unwrap_or_default() {
            let tickets = results.tickets.clone();
            if is_current {
                self.count(results, worker, now);
            }
            self.release(&tickets, now);
        }
    }

    pub(super) fn discard_held(&mut self, worker: WorkerId, now: Time) {
        let held = self.pool.ask(worker, |member| std::mem::take(&mut member.audit.held));
        held.iter().flatten().for_each(|results| self.release(&results.tickets, now));
    }

    /// Notes that a worker has another program, as the rest may have too, and says so of it.
    fn reject(&mut self, worker: &Worker, quarrel: &str, unchecked: usize, now: Time) -> String {
        let name = &worker.name;
        if unchecked > 0 {
            self.doubt(format!(
                "some scores may be from another build of the program\nUp to {unchecked} from \
                 worker {name} had counted before it was found to differ"
            ));
        }
        for other in self.pool.workers().collect::<Vec<_>>() {
            self.pool.change(other, |member| member.audit.reopen());
        }
        if self.problem().shipment.is_some() {
            return format!("runs the job's program differently: it {quarrel}");
        }
        self.change = Some((now, format!("Worker {name} {quarrel}")));
        format!("has another build of the program, so its results do not count: it {quarrel}")
    }

    /// Fails the job if the program is another on every worker that it had.
    pub(super) fn stop_if_changed(&mut self, now: Time) {
        let Some((_, how)) = self.change.take_if(|(since, _)| self.pool.is_deserted(*since, now))
        else {
            return;
        };
        let help = match self.training() {
            Some(_) => {
                "To go on, put the old build back and continue the job. For the new one, begin a job \
                 with --from, or --restart this one. --ship makes a job keep its build."
            }
            None => "Run it again; --ship keeps a build for the whole run.",
        };
        let cause = format!("its program has changed. {how}\n{help}");
        tracing::error!(job = self.name(), cause, "a job has failed");
        self.set_state(JobState::Failed, cause);
    }
}
