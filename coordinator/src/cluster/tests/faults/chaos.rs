//! A cluster to which everything that can go wrong happens, in a seeded order.

use prost::Message as _;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;

/// What a store would hold, as bytes.
#[derive(Default)]
struct Disk {
    boots: u64,
    jobs: BTreeMap<JobId, Vec<u8>>,
    arrays: BTreeMap<JobId, Arrays>,
    history: BTreeMap<(JobId, u64), Generation>,
    trials: BTreeMap<JobId, Vec<Trial>>,
}

struct Chaos<'a> {
    bench: Bench,
    random: Pcg64Mcg,
    disk: Disk,
    workers: Vec<WorkerId>,
    /// Reports that were sent and may arrive again, even after a restart.
    echoes: Vec<(WorkerId, Report)>,
    fitness: Fitness,
    seen: &'a mut Seen,
}

/// How often each fault has happened, to show that the schedules do what they are for.
#[derive(Debug, Default)]
pub(super) struct Seen {
    restarts: u64,
    stale_reports: u64,
    second_copies: u64,
    workers_lost: u64,
    task_failures: u64,
    reports_during_a_loan: u64,
    pub(super) restarts_before_a_fit: u64,
}

impl Seen {
    #[track_caller]
    pub(super) fn assert_each_over(&self, count: u64) {
        let fewest = [
            self.restarts,
            self.stale_reports,
            self.second_copies,
            self.workers_lost,
            self.task_failures,
            self.reports_during_a_loan,
        ]
        .into_iter()
        .min();
        assert!(fewest > Some(count), "{self:?}");
    }
}

/// Runs jobs that share their workers through one schedule, and returns what is stored of each.
pub(super) fn endure(
    schedule: u64,
    specs: &[&JobSpec],
    fitness: Fitness,
    seen: &mut Seen,
) -> Vec<Stored> {
    let (random, disk) = (Pcg64Mcg::seed_from_u64(schedule), Disk { boots: 1, ..Disk::default() });
    let (workers, echoes) = Default::default();
    let mut chaos = Chaos { bench: Bench::new(), random, disk, workers, echoes, fitness, seen };
    let jobs: Vec<JobId> = specs.iter().map(|spec| chaos.bench.submit(spec)).collect();
    chaos.commit();
    chaos.add_a_worker();
    let ended = (0..100_000).any(|_| {
        chaos.one_event(&jobs);
        jobs.iter().all(|job| chaos.bench.cluster.jobs[job].state() == JobState::Finished)
    });
    assert!(ended, "schedule {schedule} is stuck: {:#?}", chaos.bench.cluster);
    assert!(chaos.bench.cluster.leases.is_empty());
    chaos.commit();
    chaos.bench.end_loans();
    chaos.tally();
    let stored = |job: &JobId| {
        let JobStatus { champion, evaluations, disagreements, .. } = chaos.bench.status(*job);
        assert_eq!(disagreements, 0);
        let history = chaos.disk.history.range((*job, 0)..(*job, u64::MAX)).map(|(_, g)| g.clone());
        Stored {
            champion,
            evaluations,
            history: history.collect(),
            trials: chaos.disk.trials[job].clone(),
        }
    };
    jobs.iter().map(stored).collect()
}

impl Chaos<'_> {
    fn one_event(&mut self, jobs: &[JobId]) {
        match self.random.random_range(0..100) {
            0..66 => self.answer_any_lease(),
            66..72 => self.echo(),
            72..80 => self.pass_time(),
            80..84 => self.lose_a_worker(),
            84..89 => self.add_a_worker(),
            89..96 => self.commit(),
            96..98 => self.crash(),
            _ => {
                let job = jobs[self.random.random_range(0..jobs.len())];
                let _ = self.bench.step(|cluster, now| cluster.halt(job, JobState::Paused, now));
            }
        }
        if self.random.random_ratio(1, 3) {
            self.bench.end_loans();
        }
        if self.workers.is_empty() {
            self.add_a_worker();
        }
        for job in jobs.iter().filter(|_| self.random.random_ratio(1, 5)) {
            if self.bench.cluster.jobs[job].state() == JobState::Paused {
                self.bench
                    .step(|cluster, now| cluster.resume(*job, Default::default(), now))
                    .unwrap();
            }
        }
    }

    /// Leases are answered in any order, whether or not they still stand.
    fn answer_any_lease(&mut self) {
        let place = self.random.random_range(0..self.bench.leases.len().max(1));
        let Some((worker, lease)) = self.bench.leases.remove(place) else {
            return self.pass_time();
        };
        let mut report = play_with(&lease, self.fitness);
        match self.random.random_range(0..40) {
            0 => return,
            1 => report.outcomes.truncate(report.outcomes.len() / 2),
            2 => report = failure(&lease),
            _ => {}
        }
        self.echoes.push((worker, report.clone()));
        self.seen.reports_during_a_loan += u64::from(!self.bench.loans.is_empty());
        self.bench.cluster.on_report(worker, report, self.bench.now);
        if self.bench.cluster.is_behind() && self.random.random_ratio(1, 10) {
            self.seen.restarts_before_a_fit += 1;
            self.commit();
            self.crash();
        }
        if self.bench.loans.is_empty() && self.random.random() {
            self.bench.loans.extend(self.bench.cluster.lend_behind());
            self.bench.loans.iter_mut().for_each(|loan| loan.study.catch_up());
        }
        self.bench.step(|_, _| {});
    }

    fn echo(&mut self) {
        if !self.echoes.is_empty() {
            let (worker, report) =
                self.echoes[self.random.random_range(0..self.echoes.len())].clone();
            self.bench.report(worker, report);
        }
    }

    /// A moment, or long enough for a lease to straggle or expire and for a silent worker to be lost.
    fn pass_time(&mut self) {
        let seconds = [0.01, 0.01, 0.1, 2.0, 2.0, 20.0, 200.0][self.random.random_range(0..7)];
        self.workers.retain(|_| !self.random.random_ratio(1, 12));
        self.bench.wait(seconds, &self.workers);
    }

    fn add_a_worker(&mut self) {
        if self.workers.len() < 5 {
            self.workers.push(self.bench.join("worker", self.random.random_range(1..4)));
        }
    }

    fn lose_a_worker(&mut self) {
        let worker = self.workers.swap_remove(self.random.random_range(0..self.workers.len()));
        let said_goodbye = self.random.random();
        self.bench.step(|cluster, now| cluster.on_departure(worker, said_goodbye, now));
    }

    fn commit(&mut self) {
        self.bench.cluster.take_back(self.bench.loans.drain(..), self.bench.now);
        let (Changes { jobs, arrays, generations, trials, .. }, loans) =
            self.bench.cluster.take_changes().save();
        self.bench.loans = loans;
        self.disk.jobs.extend(jobs.into_iter().map(|(id, record)| (id, record.encode_to_vec())));
        self.disk.arrays.extend(arrays);
        for (job, new) in trials {
            self.disk
                .trials
                .entry(job)
                .or_default()
                .extend(new.trials.into_iter().map(|trial| Trial { worker: 0, cause: 0, ..trial }));
        }
        // What is stored is only ever added to.
        for (job, generation) in generations {
            assert!(self.disk.history.insert((job, generation.number), generation).is_none());
        }
    }

    /// Everything since the last commit is lost. Old leases are still answered afterwards, and
    /// by workers whose ids are being given out again.
    fn crash(&mut self) {
        self.tally();
        self.seen.restarts += 1;
        self.disk.boots += 1;
        let read = |(id, bytes): (&JobId, &Vec<u8>)| {
            let arrays = self.disk.arrays.get(id).cloned().unwrap_or_default();
            (*id, JobRecord::decode(&bytes[..]).unwrap().restore(arrays).unwrap())
        };
        self.bench.loans.clear();
        self.bench.delivered.clear();
        self.bench.cluster =
            Cluster::new(self.disk.boots, self.disk.jobs.iter().map(read).collect(), TIMEOUT);
        self.bench.now = Time::ZERO;
        self.workers.clear();
        self.bench.step(|cluster, now| cluster.continue_jobs(now));
    }

    fn tally(&mut self) {
        let counters = self.bench.cluster.counters();
        self.seen.stale_reports += counters.stale_reports;
        self.seen.second_copies += counters.second_copies;
        self.seen.workers_lost += counters.workers_lost;
        self.seen.task_failures += counters.task_failures;
    }
}
