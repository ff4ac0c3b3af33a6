//! The cluster under virtual time, with make-believe workers.

mod audits;
mod failures;
mod faults;
#[path = "../../../../study/src/tests/jobs.rs"]
mod jobs;
mod lending;
mod reservations;
mod rules;
mod threads;
mod unfit;

use std::collections::VecDeque;

use genitor_datasets::{ARRAY_IDS, Arrays};
use genitor_proto::{
    Batch, Briefing, Instance, JobSpec, JobState, JobStatus, OnFailure, Problem, Report,
    SurveyRequest,
};

use self::jobs::{both, noisy_bowl, run, scored, spec, zeros};
use super::loans::Loan;
use super::*;

const TIMEOUT: Duration = Duration::from_secs(15);

/// A cluster, and the leases that it has sent and that nobody has answered yet.
struct Bench {
    cluster: Cluster,
    now: Time,
    leases: VecDeque<(WorkerId, genitor_proto::Lease)>,
    /// Everything else that it has done.
    actions: Vec<Action>,
    /// The studies that are away. No other catches up until they are back.
    loans: Vec<Loan>,
    /// The arrays that each worker has of each job.
    delivered: BTreeMap<(WorkerId, u64), Arrays>,
}

impl Bench {
    fn new() -> Self {
        let cluster = Cluster::new(1, Vec::new(), TIMEOUT);
        Self {
            cluster,
            now: Time::ZERO,
            leases: VecDeque::new(),
            actions: Vec::new(),
            loans: Vec::new(),
            delivered: BTreeMap::new(),
        }
    }

    fn step<T>(&mut self, event: impl FnOnce(&mut Cluster, Time) -> T) -> T {
        let result = event(&mut self.cluster, self.now);
        if self.loans.is_empty() {
            self.cluster.catch_up(self.now);
        }
        for action in self.cluster.take_actions() {
            match action {
                Action::Send(worker, Message::Lease(lease)) => {
                    let held = self.delivered.entry((worker, lease.job)).or_default();
                    held.retain(|id| !lease.dropped_arrays.contains(&id));
                    let is_there = |id: &f64| !ARRAY_IDS.contains(id) || held.get(*id).is_some();
                    assert!(lease.batches.iter().flat_map(Batch::all_weights).all(is_there));
                    self.leases.push_back((worker, lease))
                }
                Action::Send(worker, Message::Array(piece)) => {
                    let array = piece.join(&mut Vec::new()).unwrap().unwrap();
                    let held = self.delivered.entry((worker, piece.job)).or_default();
                    assert!(held.get(array.id()).is_none(), "it has come twice");
                    held.add(array);
                }
                Action::Send(worker, Message::Forget(job)) => {
                    self.delivered.remove(&(worker, job));
                    self.actions.push(Action::Send(worker, Message::Forget(job)));
                }
                other => self.actions.push(other),
            }
        }
        result
    }

    fn end_loans(&mut self) {
        let loans = std::mem::take(&mut self.loans);
        self.step(|cluster, now| cluster.take_back(loans, now));
    }

    fn submit(&mut self, spec: &JobSpec) -> JobId {
        self.step(|cluster, now| cluster.submit(spec.clone(), &zeros(spec), Manner::default(), now))
            .unwrap()
    }

    fn join(&mut self, name: &str, threads: u32) -> WorkerId {
        let problems = spec(1, 1, 1).problem.into_iter().collect();
        self.join_as(Hello {
            threads,
            problems,
            understands: Feature::names(),
            ..hello(name, REVISION)
        })
    }

    fn join_as(&mut self, hello: Hello) -> WorkerId {
        self.step(|cluster, now| cluster.on_hello(hello, String::new(), now))
    }

    fn report(&mut self, worker: WorkerId, report: Report) {
        self.step(|cluster, now| cluster.on_report(worker, report, now));
    }

    /// Lets time pass, with a heartbeat from each of the `living`.
    fn wait(&mut self, seconds: f64, living: &[WorkerId]) {
        self.now += Duration::from_secs_f64(seconds);
        living.iter().for_each(|worker| self.cluster.on_heartbeat(*worker, self.now));
        self.step(|cluster, now| cluster.on_tick(now));
    }

    /// Answers leases in order, until none is left of a worker that `answers` picks.
    fn answer_while(
        &mut self,
        answers: impl Fn(WorkerId) -> bool,
        report: impl Fn(&genitor_proto::Lease) -> Report,
    ) {
        while let Some(place) = self.leases.iter().position(|(worker, _)| answers(*worker)) {
            let (worker, lease) = self.leases.remove(place).unwrap();
            self.report(worker, report(&lease));
        }
    }

    fn play_while(&mut self, answers: impl Fn(WorkerId) -> bool) {
        self.answer_while(answers, play);
    }

    /// Answers leases in order until a job is over, and lets time pass whenever there are none.
    fn serve(&mut self, job: JobId, mut report: impl FnMut(&genitor_proto::Lease) -> Report) {
        while self.cluster.active.contains(&job) {
            assert!(self.now < Time::from_secs(1000), "it is stuck: {:#?}", self.cluster);
            match self.leases.pop_front() {
                Some((worker, lease)) => self.report(worker, report(&lease)),
                None => self.wait(1.0, &self.cluster.workers.keys().copied().collect::<Vec<_>>()),
            }
        }
    }

    fn play_out(&mut self) {
        self.play_while(|_| true);
    }

    fn status(&self, job: JobId) -> JobStatus {
        self.cluster.job_status(job).unwrap()
    }

    /// The ids of the leases that have been revoked.
    fn revoked(&self) -> Vec<u64> {
        let revoked = |action: &Action| match action {
            Action::Send(_, Message::Revoke(lease)) => Some(*lease),
            _ => None,
        };
        self.actions.iter().filter_map(revoked).collect()
    }

    fn survey_updates(&self) -> impl Iterator<Item = &SurveyUpdate> {
        self.actions.iter().filter_map(|action| match action {
            Action::Survey(_, news) => news.as_ref().ok(),
            _ => None,
        })
    }

    /// Checks that a job has finished exactly as it does when nothing goes wrong.
    #[track_caller]
    fn assert_undisturbed(&self, job: JobId) {
        let status = self.status(job);
        let undisturbed = run(status.job(), noisy_bowl).status();
        assert_eq!(status.state(), JobState::Finished, "{}", status.detail);
        assert_eq!(status.champion, undisturbed.champion);
        assert_eq!(status.evaluations, undisturbed.evaluations);
    }
}

/// The honest report on a lease.
fn play(lease: &genitor_proto::Lease) -> Report {
    play_with(lease, noisy_bowl)
}

fn play_with(lease: &genitor_proto::Lease, fitness: fn(&[f64], Instance) -> f64) -> Report {
    let scores =
        lease.batches.iter().flat_map(|b| b.instances.iter().map(|i| fitness(&both(b), *i)));
    let outcomes = scores.map(scored).collect();
    Report { lease: lease.id, outcomes, seconds: 0.01, ..Report::default() }
}

fn failure(lease: &genitor_proto::Lease) -> Report {
    Report { lease: lease.id, failure: Some("it broke".to_owned()), ..Report::default() }
}

/// A request to play one chromosome on the seeds from 0.
fn survey(problem: Option<Problem>, games: u64) -> SurveyRequest {
    let briefing = Briefing { problem, genes: vec!["x".to_owned()], ..Briefing::default() };
    let instances = (0..games).map(|seed| Instance { seed, file: None }).collect();
    let batches = vec![Batch { instances, ..Batch::of(vec![1.0], Vec::new()) }];
    SurveyRequest { briefing: Some(briefing), batches, task_seconds: 1.0, ..Default::default() }
}

/// A job for an objective.
fn objective(on_failure: OnFailure) -> JobSpec {
    let mut spec = JobSpec { on_failure: on_failure.into(), ..spec(2, 1, 4) };
    spec.problem.as_mut().unwrap().known_answer = None;
    spec
}

/// Of a worker that offers it.
fn hello(name: &str, revision: u32) -> Hello {
    let problems = objective(OnFailure::Stop).problem.into_iter().collect();
    Hello { name: name.to_owned(), threads: 1, problems, revision, ..Hello::default() }
}

/// A coordinator that any worker may join, with one job.
fn coordinator(spec: &JobSpec) -> (Bench, JobId) {
    let mut bench = Bench::new();
    bench.step(Cluster::continue_jobs);
    let job = bench.submit(spec);
    (bench, job)
}
