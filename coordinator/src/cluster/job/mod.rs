//! One job as the scheduler sees it: a source of tasks, their queue, and the workers able to help.

mod audits;
mod desk;
mod outcomes;
mod source;
mod status;
mod training;

use std::collections::BTreeMap;
use std::time::Duration;

use genitor_datasets::Arrays;
use genitor_proto::{
    Briefing, Feature, Generation, JobSpec, JobState, Limits, Problem, SurveyRequest, SurveyUpdate,
    limits,
};
use genitor_study::{Phase, Study};

pub(super) use self::desk::Desk;
use self::source::Source;
pub(super) use self::training::Training;
use super::ids::{LeaseId, Time, WorkerId};
use super::load::{Load, Usage};
use super::member::Member;
use super::meter::Meter;
use super::pace::Pace;
use super::pool::Pool;
use super::queue::{Queue, Ticket};
use super::record::{JobRecord, Metadata, NewTrials, TrialShape};
use super::retries::Retries;
use super::survey::Survey;
use super::worker::Worker;

const SURVEY_RETRIES: u32 = 3;

#[derive(Debug, Default)]
pub(crate) struct Job {
    source: Source,
    pub(super) briefing: Briefing,
    /// What a worker must understand to play it.
    pub(super) needs: Vec<Feature>,
    limits: Limits,
    pub(super) metadata: Metadata,
    /// Those that the samples in its metadata name.
    pub(super) sampled_arrays: Arrays,
    /// Whether it has changed since it was last stored.
    pub(super) dirty: bool,
    pub(super) queue: Queue,
    /// Whether the queue was filled before the finale.
    queue_is_for_breeding: bool,
    pub(super) retries: Retries,
    pub(super) pool: Pool,
    /// The scores that have counted since it was started, of which a few become samples.
    scores: u64,
    /// When a worker's program was last found to differ, and how, unless another has agreed since.
    change: Option<(Time, String)>,
    /// What its quiet leases are waiting for.
    pub(super) notices: BTreeMap<LeaseId, String>,
    pub(super) leases: usize,
    /// The untold tasks that have been asked for since a client last opened it, the latest last.
    asked: Vec<u64>,
    /// The workers' time that it has had; see [`dispatch`](super::dispatch).
    pub(super) service: Duration,
    pub(super) pace: Pace,
    pub(super) load: Load,
    pub(super) meter: Meter,
    /// The time up to which `standing.seconds` has been counted.
    clocked: Time,
}

impl Job {
    pub(super) fn train(spec: JobSpec, study: Box<dyn Study>, metadata: Metadata) -> Self {
        let briefing = spec.briefing();
        let limits = spec.limits.unwrap_or_default();
        let source = Source::Training(Box::new(Training::new(spec, study)));
        Self { metadata, ..Self::new(source, briefing, limits) }
    }

    pub(super) fn survey(request: SurveyRequest, arrays: &Arrays) -> Self {
        let source = Source::Survey(Survey::new(request.batches, arrays));
        let limits = Limits {
            task_seconds: request.task_seconds,
            retries: SURVEY_RETRIES,
            ..Limits::default()
        };
        Self::new(source, request.briefing.unwrap_or_default(), limits)
    }

    fn new(source: Source, briefing: Briefing, limits: Limits) -> Self {
        Self { source, needs: briefing.needs(), briefing, limits, ..Self::default() }
    }

    pub(super) fn training(&self) -> Option<&Training> {
        match &self.source {
            Source::Training(training) => Some(training),
            Source::Survey(_) => None,
        }
    }

    pub(super) fn training_mut(&mut self) -> Option<&mut Training> {
        match &mut self.source {
            Source::Training(training) => Some(training),
            Source::Survey(_) => None,
        }
    }

    /// Does something to the study, if it has one, as soon as that is at hand.
    fn change_study(&mut self, change: impl FnOnce(&mut dyn Study) + Send + 'static) {
        if let Some(training) = self.training_mut() {
            training.change(change);
        }
    }

    pub(super) fn problem(&self) -> &Problem {
        self.briefing.problem.as_ref().expect("a checked job names its problem")
    }

    pub(super) fn name(&self) -> &str {
        self.training().map_or("(survey)", |training| &training.spec.name)
    }

    pub(super) fn task_limit(&self) -> Duration {
        Duration::from_secs_f64(self.limits.task_seconds)
    }

    /// Its state, whether or not any worker can run it.
    pub(super) fn state(&self) -> JobState {
        match &self.source {
            Source::Survey(survey) if survey.is_complete() => JobState::Finished,
            Source::Survey(_) => self.metadata.state(),
            Source::Training(training) => match training.phase() {
                Phase::Finished => JobState::Finished,
                Phase::Barren => JobState::Failed,
                Phase::Breeding | Phase::Finale => self.metadata.state(),
            },
        }
    }

    pub(super) fn wants_workers(&self) -> bool {
        self.state() == JobState::Running
    }

    pub(super) fn set_state(&mut self, state: JobState, cause: String) {
        self.metadata.set_state(state);
        self.metadata.cause = cause;
        self.dirty = true;
    }

    /// Lets it run again, whatever stopped it.
    pub(super) fn go_on(&mut self) {
        self.set_state(JobState::Running, String::new());
        self.asked.clear();
        self.change_study(|study| study.go_on());
    }

    pub(super) fn is_behind(&self) -> bool {
        self.training().is_some_and(Training::is_behind)
    }

    pub(super) fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        let out_of_time = self.is_out_of_time();
        if let Source::Training(training) = &mut self.source {
            training.spec.limits = Some(limits);
            training.change(move |study| study.set_limits(limits, out_of_time));
            self.dirty = true;
        }
    }

    fn is_out_of_time(&self) -> bool {
        self.limits.seconds.is_some_and(|limit| self.metadata.seconds >= limit)
    }

    fn is_breeding(&self) -> bool {
        self.training().is_some_and(|training| training.phase() == Phase::Breeding)
    }

    /// Starts with an empty pool, which has this much `patience` for a healthy worker to join.
    pub(super) fn start(&mut self, patience: Duration, now: Time) {
        tracing::info!(job = self.name(), "a job is running");
        self.clock(now);
        self.pool = Pool::new(patience);
        self.meter = Meter::new(now);
        self.load = Load::new(now);
        self.change = None;
        let evaluations = self.training().map_or(0, |training| training.status().evaluations);
        self.metadata.told = self.metadata.told.max(evaluations);
        self.requeue(now);
    }

    /// Lets go of its tasks and its pool, and returns the workers that had been briefed.
    pub(super) fn stop(&mut self) -> impl Iterator<Item = WorkerId> + use<> {
        tracing::info!(job = self.name(), state = self.state().word(), "a job has stopped");
        (self.queue, self.retries, self.meter, self.load) = Default::default();
        std::mem::take(&mut self.pool).into_briefed()
    }

    /// Adds a worker to the pool, if it can run the job, which may be `meant_for` one by name.
    pub(super) fn admit(&mut self, worker: &Worker, meant_for: Option<&String>) {
        if self.is_told() || !worker.serves(self.problem(), meant_for) {
            return;
        }
        match worker.objection(self.problem(), &self.needs) {
            Some(why) => self.pass_over(worker, why),
            None => {
                let member = Member::new(worker.threads, worker.has_room());
                self.pool.add(worker.id, member, worker.joined);
            }
        }
    }

    /// Takes a worker that holds none of its leases off the pool.
    pub(super) fn remove(&mut self, worker: WorkerId, now: Time) {
        self.discard_held(worker, now);
        self.pool.remove(worker, now);
    }

    /// Notes why a worker that is not of the pool cannot be.
    pub(super) fn pass_over(&mut self, worker: &Worker, why: String) {
        tracing::warn!(job = self.name(), worker = worker.name, "a worker is not used: it {why}");
        self.pool.unfit.insert(worker.id, why);
    }

    /// Queues the tasks that have become playable.
    pub(super) fn refill(&mut self) {
        if self.is_told() {
            self.queue_is_for_breeding = false;
            return;
        }
        // A finale that finds noise gives way to more breeding.
        self.queue_is_for_breeding |= self.is_breeding();
        self.source.take_tasks().into_iter().for_each(|task| self.queue.push(task));
    }

    /// Whether the finale has begun, and children that no longer count are queued ahead of it.
    pub(super) fn has_stale_queue(&self) -> bool {
        self.queue_is_for_breeding && !self.is_breeding()
    }

    /// Empties the queue of unanswered tasks, so that the next refill brings just those wanted.
    pub(super) fn requeue(&mut self, now: Time) {
        for worker in self.pool.workers().collect::<Vec<_>>() {
            self.discard_held(worker, now);
        }
        self.queue.forget_unanswered();
        (self.retries, self.queue_is_for_breeding) = (Retries::default(), self.is_breeding());
        self.change_study(|study| study.ask_again());
    }

    pub(super) fn begin_lease(&mut self, worker: WorkerId, now: Time) {
        self.clock(now);
        self.leases += 1;
        self.pool.change(worker, |member| member.leases += 1);
    }

    pub(super) fn end_lease(&mut self, worker: WorkerId, tickets: &[Ticket], now: Time) {
        self.clock(now);
        self.leases -= 1;
        self.pool.change(worker, |member| {
            member.leases -= 1;
            member.audit.end_lease(tickets);
        });
        self.release(tickets, now);
    }

    fn release(&mut self, tickets: &[Ticket], now: Time) {
        for &ticket in tickets {
            if self.queue.release(ticket) {
                self.review(ticket, now);
            }
        }
    }

    /// Lets time pass, in which its pool has had this `usage`.
    pub(super) fn tick(&mut self, usage: Usage, now: Time) {
        self.clock(now);
        self.meter.tick(now);
        self.load.tick(usage, self.is_behind(), now);
        self.pool.tick(now);
        self.review_pending(now);
        self.stop_if_changed(now);
        if self.is_out_of_time() && self.is_breeding() {
            self.change_study(|study| study.run_out_of_time());
            self.dirty = true;
        }
    }

    /// Counts the time in which it had tasks out, or kept its workers waiting for the next ones.
    pub(super) fn clock(&mut self, now: Time) {
        let is_awaited = self.pool.threads() > 0 && self.training().is_some_and(Training::is_busy);
        if self.leases > 0 || is_awaited {
            self.metadata.seconds += now.saturating_sub(self.clocked).as_secs_f64();
        }
        self.clocked = now;
    }

    pub(super) fn take_generations(&mut self) -> Vec<Generation> {
        let study = self.training_mut().and_then(Training::study);
        study.map(Study::take_generations).unwrap_or_default()
    }

    /// The children of those generations, as far as the limit on trials allows.
    pub(super) fn take_trials(&mut self) -> Option<NewTrials> {
        let mut trials = self.training_mut()?.study()?.take_trials();
        let (first, genes) = (self.metadata.trials, self.briefing.genes.len());
        trials.iter_mut().for_each(|trial| self.metadata.ledger.close(trial));
        trials.truncate(limits::trials(genes).saturating_sub(first) as usize);
        self.metadata.trials += trials.len() as u64;
        self.dirty |= !trials.is_empty();
        let (ledger, goals) = (&mut self.metadata.ledger, &self.briefing.goals);
        let unrecorded = trials.iter().filter(|trial| !ledger.name_scores(goals, trial)).count();
        let shape = || TrialShape { genes, score_names: ledger.score_names(goals) };
        let new = (!trials.is_empty()).then(shape).map(|shape| NewTrials { first, shape, trials });
        if unrecorded > 0 {
            self.doubt(format!(
                "some scores are not recorded: a job keeps {} names",
                limits::SCORES
            ));
        }
        new
    }

    /// What a survey's client has yet to hear, given the `word` on it now.
    pub(super) fn take_survey_news(
        &mut self,
        word: SurveyUpdate,
    ) -> Vec<Result<SurveyUpdate, String>> {
        let Source::Survey(survey) = &mut self.source else { return Vec::new() };
        if self.metadata.state() == JobState::Failed {
            return vec![Err(self.metadata.cause.clone())];
        }
        survey.take_news(word).into_iter().map(Ok).collect()
    }

    /// The job as it must now be stored, if that has changed, but for its study's state and its arrays.
    pub(super) fn take_record(&mut self) -> Option<JobRecord> {
        let dirty = std::mem::take(&mut self.dirty);
        let spec = self.training().filter(|_| dirty)?.spec.clone();
        Some(JobRecord { spec, metadata: self.metadata.clone(), ..JobRecord::default() })
    }
}
