//! One job as the scheduler sees it: a source of tasks, their queue, and the workers able to help.

use std::time::Duration;

use genitor_proto::{
    Briefing, Generation, JobSpec, JobState, Limits, Outcome, Problem, SurveyRequest, SurveyUpdate,
    printable,
};

use super::crew::Crew;
use super::meter::Meter;
use super::queue::{Answer, Queue, Setback, Ticket};
use super::survey::Survey;
use super::worker::Worker;
use super::{Lease, Time, WorkerId};
use crate::evolution::{Evolution, Phase, State};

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
    /// What a worker last said of a score that was not a finite number.
    #[prost(string, tag = "6")]
    pub(super) invalid_cause: String,
}

#[derive(Debug)]
pub(super) struct Training {
    pub(super) spec: JobSpec,
    pub(super) evolution: Evolution,
}

#[derive(Debug)]
enum Source {
    Training(Box<Training>),
    Survey(Survey),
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
    pub(super) crew: Crew,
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
        let source = Source::Survey(Survey::new(request.batches));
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
            definitions: spec.genes.clone(),
            on_failure: spec.on_failure,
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
            crew: Crew::default(),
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
            Source::Survey(survey) if survey.is_complete() => JobState::Finished,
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

    /// Lets it run again, whatever stopped it.
    pub(super) fn go_on(&mut self) {
        self.set_state(JobState::Running, String::new());
        if let Source::Training(training) = &mut self.source
            && training.evolution.phase() == Phase::Barren
        {
            training.evolution.go_on();
        }
    }

    pub(super) fn is_behind(&self) -> bool {
        self.training().is_some_and(|training| training.evolution.is_behind())
    }

    pub(super) fn catch_up(&mut self) {
        if let Source::Training(training) = &mut self.source {
            training.evolution.catch_up();
            self.dirty = true;
        }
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
    pub(super) fn stop(&mut self) -> impl Iterator<Item = WorkerId> + use<> {
        tracing::info!(job = self.name(), state = self.state().word(), "a job has stopped");
        (self.queue, self.meter) = Default::default();
        std::mem::take(&mut self.crew).into_briefed()
    }

    /// Adds a worker to the crew, if it can run the job.
    pub(super) fn enlist(&mut self, id: WorkerId, worker: &Worker) {
        if worker.can_run(self.problem()) && worker.understands(&self.briefing) {
            self.crew.add(id, worker.threads);
        } else if worker.offers(self.problem()) && !worker.can_run(self.problem()) {
            let (job, worker) = (self.name(), &worker.name);
            tracing::warn!(
                job,
                worker,
                "a worker fails this job's known-answer check, and is not used"
            );
        }
    }

    /// The task that a worker must repeat before any other, if it has not yet. Nobody can supply a
    /// known answer for an objective, so its first result serves as one.
    pub(super) fn take_audit(&mut self, worker: WorkerId) -> Option<Ticket> {
        self.queue.sample().filter(|_| self.crew.audit(worker))
    }

    /// Queues the tasks that have become playable.
    pub(super) fn refill(&mut self) {
        let tasks = match &mut self.source {
            Source::Training(training) => training.evolution.take_tasks(),
            Source::Survey(survey) => survey.take_tasks(),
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
            self.crew.succeeded(worker);
        }
    }

    pub(super) fn accept(
        &mut self,
        ticket: Ticket,
        outcome: Outcome,
        worker: WorkerId,
        from: &str,
    ) {
        if self.problem().known_answer.is_none() && self.queue.keep_as_sample(ticket) {
            self.crew.audit(worker);
        }
        match (self.queue.answer(ticket, outcome.score, from), &mut self.source) {
            (Answer::First(id), Source::Training(training)) => {
                training.evolution.record(id, &outcome);
                if !outcome.score.is_finite() {
                    self.standing.invalid_cause =
                        printable(&String::from_utf8_lossy(&outcome.detail));
                }
            }
            (Answer::First(id), Source::Survey(survey)) => survey.record(id, outcome),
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
        let is_excused = self.crew.is_suspect(lease.worker);
        if let Setback::Failed(cause) = setback {
            self.crew.failed(lease.worker, now);
            tracing::warn!(job = self.name(), worker, cause, "a task failed");
        }
        for (place, ticket) in lease.tickets.iter().enumerate() {
            // Of a lost worker's tasks, nobody knows which it was playing.
            let hit = (place == played && !is_excused) || *setback == Setback::Lost;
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
            Source::Training(_) => {}
            Source::Survey(survey) => survey.set_waiting(waiting),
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
        survey.take_news().map(Ok)
    }

    /// The job as it must now be stored, if that has changed.
    pub(super) fn take_record(&mut self) -> Option<JobRecord> {
        let dirty = std::mem::take(&mut self.dirty);
        let Training { spec, evolution } = self.training().filter(|_| dirty)?;
        let state = evolution.state().clone();
        Some(JobRecord { spec: spec.clone(), standing: self.standing.clone(), state })
    }
}
