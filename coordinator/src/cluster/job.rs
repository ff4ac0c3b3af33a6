//! One job as the scheduler sees it: a source of tasks, their queue, and the workers able to help.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use genitor_proto::{
    Briefing, Generation, JobSpec, JobState, Limits, Outcome, Problem, SurveyRequest, SurveyResult,
    SurveyUpdate,
};

use super::meter::Meter;
use super::queue::{Answer, Queue, Setback, Ticket};
use super::worker::Worker;
use super::{Lease, Time, WorkerId};
use crate::evolution::{Evolution, Phase, State, Task, TaskId, Trial};

/// A worker that fails this many of a job's tasks in a row sits out for a while, so that one broken
/// machine cannot use up every retry.
const STRIKES: u32 = 2;
const BENCHED_FOR: Duration = Duration::from_secs(30);

const SURVEY_RETRIES: u32 = 3;

/// A training job as it is stored.
#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct JobRecord {
    #[prost(message, required, tag = "1")]
    pub(crate) spec: JobSpec,
    #[prost(message, required, tag = "2")]
    standing: Standing,
    #[prost(message, required, tag = "3")]
    state: State,
}

/// What has happened to a job, apart from its evolution.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Standing {
    /// Running, paused, failed or cancelled. Whether it has finished is for its evolution to say.
    #[prost(enumeration = "JobState", tag = "1")]
    pub(super) state: i32,
    /// Why it failed.
    #[prost(string, tag = "2")]
    pub(super) cause: String,
    #[prost(double, tag = "3")]
    pub(super) seconds: f64,
    #[prost(uint64, tag = "4")]
    pub(super) disagreements: u64,
    #[prost(string, tag = "5")]
    pub(super) disagreement: String,
}

#[derive(Debug)]
pub(super) struct Training {
    pub(super) spec: JobSpec,
    pub(super) evolution: Evolution,
}

#[derive(Debug)]
struct Survey {
    tasks: Vec<Task>,
    remaining: usize,
    /// What the client has yet to hear, and what it last heard about waiting.
    results: Vec<SurveyResult>,
    waiting: String,
    waiting_changed: bool,
}

#[derive(Debug)]
enum Source {
    Training(Box<Training>),
    Survey(Survey),
}

/// A worker that can run the job.
#[derive(Debug, Default)]
pub(super) struct Hand {
    pub(super) briefed: bool,
    threads: usize,
    strikes: u32,
    struck: Time,
}

#[derive(Debug)]
pub(super) struct Job {
    source: Source,
    pub(super) briefing: Briefing,
    limits: Limits,
    pub(super) standing: Standing,
    /// Whether it has changed since it was last stored.
    dirty: bool,
    pub(super) queue: Queue,
    pub(super) crew: BTreeMap<WorkerId, Hand>,
    pub(super) crew_threads: usize,
    pub(super) leases: usize,
    /// The workers' time that it has had; see [`dispatch`](super::dispatch).
    pub(super) service: Duration,
    /// A running mean of the seconds that one task takes.
    pub(super) task_seconds: Option<f64>,
    pub(super) meter: Meter,
    /// The time up to which `standing.seconds` has been counted.
    clocked: Time,
}

impl Job {
    pub(super) fn train(spec: JobSpec) -> Self {
        let evolution = Evolution::new(&spec);
        Self { dirty: true, ..Self::of_training(Training { spec, evolution }) }
    }

    pub(super) fn restore(JobRecord { spec, standing, state }: JobRecord) -> Self {
        let evolution = Evolution::restore(&spec, state);
        Self { standing, ..Self::of_training(Training { spec, evolution }) }
    }

    pub(super) fn survey(request: SurveyRequest) -> Self {
        let mut tasks = Vec::new();
        for batch in request.batches {
            let weights: Arc<[f64]> = batch.weights.into();
            for instance in batch.instances {
                let id = TaskId { trial: Trial::Survey, game: tasks.len() };
                tasks.push(Task { id, weights: Arc::clone(&weights), instance });
            }
        }
        let (remaining, results, waiting) = (tasks.len(), Vec::new(), String::new());
        let source =
            Source::Survey(Survey { tasks, remaining, results, waiting, waiting_changed: false });
        let limits = Limits {
            task_seconds: request.task_seconds,
            retries: SURVEY_RETRIES,
            ..Limits::default()
        };
        Self::new(source, request.briefing.unwrap_or_default(), limits)
    }

    fn of_training(training: Training) -> Self {
        let spec = &training.spec;
        let briefing = Briefing {
            problem: spec.problem.clone(),
            genes: spec.genes.iter().map(|gene| gene.name.clone()).collect(),
            files: spec.files().cloned().collect(),
            ..Briefing::default()
        };
        let limits = spec.limits.unwrap_or_default();
        Self::new(Source::Training(Box::new(training)), briefing, limits)
    }

    fn new(source: Source, briefing: Briefing, limits: Limits) -> Self {
        Self {
            source,
            briefing,
            limits,
            standing: Standing::default(),
            dirty: false,
            queue: Queue::default(),
            crew: BTreeMap::new(),
            crew_threads: 0,
            leases: 0,
            service: Duration::ZERO,
            task_seconds: None,
            meter: Meter::default(),
            clocked: Time::ZERO,
        }
    }

    pub(super) fn training(&self) -> Option<&Training> {
        match &self.source {
            Source::Training(training) => Some(training),
            Source::Survey(_) => None,
        }
    }

    pub(super) fn problem(&self) -> &Problem {
        self.briefing.problem.as_ref().expect("a checked job names its problem")
    }

    fn name(&self) -> &str {
        self.training().map_or("(survey)", |training| &training.spec.name)
    }

    pub(super) fn task_limit(&self) -> Duration {
        Duration::from_secs_f64(self.limits.task_seconds)
    }

    /// Its state, whether or not any worker can run it.
    pub(super) fn state(&self) -> JobState {
        match &self.source {
            Source::Survey(survey) if survey.remaining == 0 => JobState::Finished,
            Source::Training(t) if t.evolution.phase() == Phase::Finished => JobState::Finished,
            Source::Training(t) if t.evolution.phase() == Phase::Barren => JobState::Failed,
            _ => self.standing.state(),
        }
    }

    pub(super) fn wants_workers(&self) -> bool {
        self.state() == JobState::Running
    }

    pub(super) fn set_state(&mut self, state: JobState, cause: String) {
        self.standing.set_state(state);
        self.standing.cause = cause;
        self.dirty = true;
    }

    pub(super) fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        let out_of_time = self.is_out_of_time();
        if let Source::Training(training) = &mut self.source {
            training.spec.limits = Some(limits);
            training.evolution.set_limits(limits, out_of_time);
            self.dirty = true;
        }
    }

    fn is_out_of_time(&self) -> bool {
        self.limits.seconds.is_some_and(|limit| self.standing.seconds >= limit)
    }

    pub(super) fn start(&mut self, now: Time) {
        tracing::info!(job = self.name(), "a job is running");
        self.meter = Meter::new(now);
        if let Source::Training(training) = &mut self.source {
            training.evolution.offer_again();
        }
    }

    /// Lets go of its tasks and its crew, and returns the workers that had been briefed.
    pub(super) fn stop(&mut self) -> Vec<WorkerId> {
        tracing::info!(job = self.name(), state = self.state().word(), "a job has stopped");
        (self.queue, self.meter, self.crew_threads) = Default::default();
        let crew = std::mem::take(&mut self.crew);
        crew.into_iter().filter(|(_, hand)| hand.briefed).map(|(id, _)| id).collect()
    }

    /// Adds a worker to the crew, if it can run the job.
    pub(super) fn enlist(&mut self, id: WorkerId, worker: &Worker) {
        if worker.can_run(self.problem()) {
            self.crew.insert(id, Hand { threads: worker.threads, ..Hand::default() });
            self.crew_threads += worker.threads;
        } else if worker.offers(self.problem()) {
            let (job, worker) = (self.name(), &worker.name);
            tracing::warn!(
                job,
                worker,
                "a worker fails this job's known-answer check, and is not used"
            );
        }
    }

    pub(super) fn discharge(&mut self, id: WorkerId) {
        self.crew_threads -= self.crew.remove(&id).map_or(0, |hand| hand.threads);
    }

    /// Whether a worker may be given its tasks now.
    pub(super) fn welcomes(&self, id: WorkerId, now: Time) -> bool {
        let benched = |hand: &Hand| hand.strikes >= STRIKES && now < hand.struck + BENCHED_FOR;
        self.crew.get(&id).is_some_and(|hand| !benched(hand) || self.crew.values().all(benched))
    }

    /// Queues the tasks that have become playable.
    pub(super) fn refill(&mut self) {
        let tasks = match &mut self.source {
            Source::Training(training) => training.evolution.take_tasks(),
            Source::Survey(survey) => std::mem::take(&mut survey.tasks),
        };
        tasks.into_iter().for_each(|task| self.queue.push(task));
    }

    pub(super) fn begin_lease(&mut self, now: Time) {
        self.clock(now);
        self.leases += 1;
    }

    /// Notes that a worker has spent some time on some tasks.
    pub(super) fn count(&mut self, worker: WorkerId, tasks: usize, spent: Duration) {
        if tasks > 0 {
            let each = spent.as_secs_f64() / tasks as f64;
            self.task_seconds =
                Some(self.task_seconds.map_or(each, |mean| mean + (each - mean) / 8.0));
            self.meter.count(tasks);
            self.crew.get_mut(&worker).into_iter().for_each(|hand| hand.strikes = 0);
        }
    }

    pub(super) fn accept(&mut self, ticket: Ticket, outcome: Outcome, from: &str) {
        match (self.queue.answer(ticket, outcome.score, from), &mut self.source) {
            (Answer::First(id), Source::Training(training)) => {
                training.evolution.record(id, &outcome)
            }
            (Answer::First(id), Source::Survey(survey)) => {
                survey.remaining -= 1;
                survey.results.push(SurveyResult { task: id.game as u32, outcome: Some(outcome) });
            }
            (Answer::Differs { worker, score }, _) => {
                let case = format!("{worker} scored {score} where {from} scored {}", outcome.score);
                tracing::warn!(job = self.name(), case, "two workers disagree about one task");
                self.standing.disagreements += 1;
                self.standing.disagreement = case;
            }
            (Answer::Repeat, _) => {}
        }
        self.dirty = true;
    }

    /// The first `played` of the lease's tasks have outcomes, and `setback` befell the next.
    pub(super) fn end_lease(
        &mut self,
        lease: &Lease,
        worker: &str,
        played: usize,
        setback: &Setback,
        now: Time,
    ) {
        self.clock(now);
        self.leases -= 1;
        self.service += now.saturating_sub(lease.issued);
        if let (Setback::Failed(cause), Some(hand)) = (setback, self.crew.get_mut(&lease.worker)) {
            (hand.strikes, hand.struck) = (hand.strikes + 1, now);
            tracing::warn!(job = self.name(), worker, cause, "a task failed");
        }
        for (place, ticket) in lease.tickets.iter().enumerate() {
            // Of a lost worker's tasks, nobody knows which it was playing.
            let hit = place == played || *setback == Setback::Lost;
            let setback = if hit { setback } else { &Setback::Returned };
            if let Err(cause) = self.queue.release(*ticket, setback, self.limits.retries) {
                tracing::error!(job = self.name(), worker, cause, "a job has failed");
                self.set_state(JobState::Failed, format!("on worker {worker}, {cause}"));
            }
        }
    }

    pub(super) fn tick(&mut self, waiting: Option<&str>, now: Time) {
        self.clock(now);
        self.meter.tick(now);
        let (out_of_time, waiting) = (self.is_out_of_time(), waiting.unwrap_or_default());
        match &mut self.source {
            Source::Training(training) if out_of_time => training.evolution.run_out_of_time(),
            Source::Survey(survey) if survey.waiting != waiting => {
                (survey.waiting, survey.waiting_changed) = (waiting.to_owned(), true);
            }
            _ => {}
        }
    }

    fn clock(&mut self, now: Time) {
        if self.leases > 0 {
            self.standing.seconds += now.saturating_sub(self.clocked).as_secs_f64();
        }
        self.clocked = now;
    }

    pub(super) fn take_generations(&mut self) -> Vec<Generation> {
        match &mut self.source {
            Source::Training(training) => training.evolution.take_records(),
            Source::Survey(_) => Vec::new(),
        }
    }

    pub(super) fn take_survey_news(&mut self) -> Option<Result<SurveyUpdate, String>> {
        let Source::Survey(survey) = &mut self.source else { return None };
        if self.standing.state() == JobState::Failed {
            return Some(Err(self.standing.cause.clone()));
        }
        let is_news = std::mem::take(&mut survey.waiting_changed) || !survey.results.is_empty();
        let results = std::mem::take(&mut survey.results);
        is_news.then(|| Ok(SurveyUpdate { results, waiting: survey.waiting.clone() }))
    }

    /// The job as it must now be stored, if that has changed.
    pub(super) fn take_record(&mut self) -> Option<JobRecord> {
        let dirty = std::mem::take(&mut self.dirty);
        let Training { spec, evolution } = self.training().filter(|_| dirty)?;
        let state = evolution.state().clone();
        Some(JobRecord { spec: spec.clone(), standing: self.standing.clone(), state })
    }
}
