//! One job on make-believe threads under virtual time, for benchmarks.
//!
//! The study and the scheduler are the real ones. Messages and the coordinator's own work take
//! no time, and a task takes as long as the caller says.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use genitor_proto::to_worker::Message;
use genitor_proto::{Feature, Generation, Hello, Instance, JobSpec, Lease, Outcome, Report};
use tonic::Status;

use crate::cluster::{Action, Cluster, Manner, Time, WORKER_TIMEOUT, WorkerId};
use crate::engine::TICK;

/// As on a usual node of a cluster.
const THREADS_IN_A_WORKER: u32 = 16;

/// A generation, at the moment that it is recorded.
#[derive(Clone, Debug)]
pub struct Milestone {
    /// The record.
    pub generation: Generation,
    /// The virtual time since the job began.
    pub time: Duration,
    /// The share of that time in which the threads were playing.
    pub busy: f64,
}

#[derive(Debug, Default)]
struct Worker {
    free_threads: u32,
    leased_ahead: VecDeque<Lease>,
}

/// A running job, which yields its generations until it ends.
#[derive(Debug)]
pub struct Simulation<P> {
    play: P,
    cluster: Cluster,
    threads: u32,
    workers: BTreeMap<WorkerId, Worker>,
    /// The leases in play, by when they end and their id.
    playing: BTreeMap<(Time, u64), (WorkerId, Report)>,
    recorded: VecDeque<Generation>,
    now: Time,
    ticked: Time,
    thread_seconds: f64,
}

impl<P: FnMut(&[f64], Instance) -> (Outcome, Duration)> Simulation<P> {
    /// Starts a job. `play` gives a task's outcome and the time that it takes.
    pub fn new(spec: JobSpec, threads: u32, play: P) -> Result<Self, Status> {
        let mut cluster = Cluster::new(1, Vec::new(), WORKER_TIMEOUT);
        let join = |first: u32| {
            let hello = Hello {
                name: format!("worker-{first}"),
                threads: THREADS_IN_A_WORKER.min(threads - first),
                problems: spec.problem.iter().cloned().collect(),
                understands: Feature::names(),
                ..Hello::default()
            };
            let worker = Worker { free_threads: hello.threads, ..Worker::default() };
            (cluster.on_hello(hello, String::new(), Time::ZERO), worker)
        };
        let workers = (0..threads).step_by(THREADS_IN_A_WORKER as usize).map(join).collect();
        cluster.submit(spec, &Default::default(), Manner::default(), Time::ZERO)?;
        Ok(Self {
            play,
            cluster,
            threads,
            workers,
            playing: BTreeMap::new(),
            recorded: VecDeque::new(),
            now: Time::ZERO,
            ticked: Time::ZERO,
            thread_seconds: 0.0,
        })
    }

    /// Moves on to the next event, if there will be one.
    fn step(&mut self) -> Option<()> {
        self.obey();
        let (&(ends, _), _) = self.playing.first_key_value()?;
        let next = ends.min(self.ticked + TICK);
        self.thread_seconds += (next - self.now).as_secs_f64() * self.playing.len() as f64;
        self.now = next;
        if next == ends {
            let (_, (worker, report)) = self.playing.pop_first()?;
            self.free_a_thread(worker);
            self.cluster.on_report(worker, report, next);
        } else {
            self.ticked = next;
            self.workers.keys().for_each(|worker| self.cluster.on_heartbeat(*worker, next));
            self.cluster.on_tick(next);
        }
        self.obey();
        self.recorded.extend(self.cluster.take_generations());
        Some(())
    }

    fn obey(&mut self) {
        self.cluster.catch_up(self.now);
        for action in self.cluster.take_actions() {
            match action {
                Action::Send(worker, Message::Lease(lease)) => {
                    self.workers.entry(worker).or_default().leased_ahead.push_back(lease);
                    self.start_next(worker);
                }
                Action::Send(worker, Message::Revoke(id)) => {
                    self.workers.entry(worker).or_default().leased_ahead.retain(|l| l.id != id);
                    if self.playing.extract_if(.., |(_, lease), _| *lease == id).count() > 0 {
                        self.free_a_thread(worker);
                    }
                }
                _ => {}
            }
        }
    }

    fn free_a_thread(&mut self, worker: WorkerId) {
        self.workers.entry(worker).or_default().free_threads += 1;
        self.start_next(worker);
    }

    fn start_next(&mut self, id: WorkerId) {
        let worker = self.workers.get_mut(&id).filter(|worker| worker.free_threads > 0);
        let Some(worker) = worker else { return };
        let Some(lease) = worker.leased_ahead.pop_front() else { return };
        worker.free_threads -= 1;
        let (mut outcomes, mut spent) = (Vec::new(), Duration::ZERO);
        for batch in &lease.batches {
            for instance in &batch.instances {
                let (outcome, time) = (self.play)(&batch.weights, *instance);
                outcomes.push(outcome);
                spent += time;
            }
        }
        let seconds = spent.as_secs_f64();
        let report = Report { lease: lease.id, outcomes, seconds, ..Report::default() };
        self.playing.insert((self.now + spent, lease.id), (id, report));
    }
}

impl<P: FnMut(&[f64], Instance) -> (Outcome, Duration)> Iterator for Simulation<P> {
    type Item = Milestone;

    fn next(&mut self) -> Option<Milestone> {
        while self.recorded.is_empty() {
            self.step()?;
        }
        let busy = self.thread_seconds / (self.now.as_secs_f64() * f64::from(self.threads));
        Some(Milestone { generation: self.recorded.pop_front()?, time: self.now, busy })
    }
}
