//! The cluster under virtual time, with make-believe workers.

mod faults;
mod rules;

use std::collections::VecDeque;

use genitor_proto::{JobSpec, JobState, JobStatus, Outcome};

use super::*;
use crate::evolution::tests::{noisy_bowl, spec};

const TIMEOUT: Duration = Duration::from_secs(15);

/// A cluster, and the leases that it has sent and that nobody has answered yet.
struct Bench {
    cluster: Cluster,
    now: Time,
    leases: VecDeque<(WorkerId, genitor_proto::Lease)>,
    /// Everything else that it has done.
    actions: Vec<Action>,
}

impl Bench {
    fn new() -> Self {
        let cluster = Cluster::new(1, Vec::new(), TIMEOUT);
        Self { cluster, now: Time::ZERO, leases: VecDeque::new(), actions: Vec::new() }
    }

    fn step<T>(&mut self, event: impl FnOnce(&mut Cluster, Time) -> T) -> T {
        let result = event(&mut self.cluster, self.now);
        while self.cluster.is_behind() {
            self.cluster.catch_up(self.now);
        }
        for action in self.cluster.take_actions() {
            match action {
                Action::Send(worker, Message::Lease(lease)) => {
                    self.leases.push_back((worker, lease))
                }
                other => self.actions.push(other),
            }
        }
        result
    }

    fn submit(&mut self, spec: &JobSpec) -> JobId {
        self.step(|cluster, now| cluster.submit(spec.clone(), Manner::default(), now)).unwrap()
    }

    fn join(&mut self, name: &str, threads: u32) -> WorkerId {
        let problems = spec(1, 1, 1).problem.into_iter().collect();
        self.join_as(Hello { name: name.to_owned(), threads, problems, revision: REVISION })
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

    /// Answers leases in order, until none is left that `answers` picks.
    fn play_while(&mut self, answers: impl Fn(WorkerId) -> bool) {
        while let Some(place) = self.leases.iter().position(|(worker, _)| answers(*worker)) {
            let (worker, lease) = self.leases.remove(place).unwrap();
            self.report(worker, play(&lease));
        }
    }

    fn play_out(&mut self) {
        self.play_while(|_| true);
    }

    fn status(&self, job: JobId) -> JobStatus {
        self.cluster.job_status(job).unwrap()
    }

    /// Checks that a job has finished exactly as it does when nothing goes wrong.
    #[track_caller]
    fn assert_undisturbed(&self, job: JobId) {
        let status = self.status(job);
        let undisturbed = crate::evolution::tests::run(status.spec.as_ref().unwrap(), noisy_bowl);
        assert_eq!(status.state(), JobState::Finished, "{}", status.detail);
        assert_eq!(status.champion, undisturbed.champion());
        assert_eq!(status.evaluations, undisturbed.evaluations());
    }
}

/// The honest report on a lease.
fn play(lease: &genitor_proto::Lease) -> Report {
    let scores =
        lease.batches.iter().flat_map(|b| b.instances.iter().map(|i| noisy_bowl(&b.weights, *i)));
    let outcomes = scores.map(|score| Outcome { score, ..Outcome::default() }).collect();
    Report { lease: lease.id, outcomes, seconds: 0.01, ..Report::default() }
}

fn failure(lease: &genitor_proto::Lease) -> Report {
    Report { lease: lease.id, failure: Some("it broke".to_owned()), ..Report::default() }
}
