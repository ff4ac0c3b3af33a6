//! Seeded schedules of everything that can go wrong. Each must end as if nothing had.

use genitor_proto::Algorithm;
use prost::Message as _;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;

const SCHEDULES: u64 = 1200;

/// What a store would hold, as bytes.
#[derive(Default)]
struct Disk {
    boots: u64,
    jobs: BTreeMap<JobId, Vec<u8>>,
    history: BTreeMap<(JobId, u64), Generation>,
}

struct Chaos {
    bench: Bench,
    random: Pcg64Mcg,
    disk: Disk,
    workers: Vec<WorkerId>,
    /// Reports that were sent and may arrive again, even after a restart.
    echoes: Vec<(WorkerId, Report)>,
    seen: Seen,
}

/// How often each fault has happened, to show that the schedules do what they are for.
#[derive(Debug, Default)]
struct Seen {
    restarts: u64,
    stale_reports: u64,
    second_copies: u64,
    workers_lost: u64,
    task_failures: u64,
}

/// Small jobs that between them take every path: screening, an odd population, and the classic GA.
fn jobs() -> [JobSpec; 3] {
    let named = |name: &str, mut spec: JobSpec| {
        spec.limits.as_mut().unwrap().retries = 100;
        spec.test.as_mut().unwrap().count = 4;
        JobSpec { name: name.to_owned(), ..spec }
    };
    let mut classic = JobSpec { population: 8, window: 8, mutation: 0.0, ..spec(2, 1, 4) };
    classic.set_algorithm(Algorithm::Classic);
    [
        named("screened", JobSpec { population: 8, window: 5, ..spec(2, 4, 3) }),
        named("odd", JobSpec { population: 5, window: 5, seed: 9, ..spec(3, 1, 7) }),
        named("classic", classic),
    ]
}

impl Chaos {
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
        if self.workers.is_empty() {
            self.add_a_worker();
        }
        for job in jobs.iter().filter(|_| self.random.random_ratio(1, 5)) {
            if self.bench.cluster.jobs[job].state() == JobState::Paused {
                self.bench.step(|cluster, now| cluster.resume(*job, None, now)).unwrap();
            }
        }
    }

    /// Leases are answered in any order, whether or not they still stand.
    fn answer_any_lease(&mut self) {
        let place = self.random.random_range(0..self.bench.leases.len().max(1));
        let Some((worker, lease)) = self.bench.leases.remove(place) else {
            return self.pass_time();
        };
        let mut report = play(&lease);
        match self.random.random_range(0..40) {
            0 => return,
            1 => report.outcomes.truncate(report.outcomes.len() / 2),
            2 => report = failure(&lease),
            _ => {}
        }
        self.echoes.push((worker, report.clone()));
        self.bench.report(worker, report);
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
        let Changes { jobs, generations, .. } = self.bench.cluster.take_changes();
        self.disk.jobs.extend(jobs.into_iter().map(|(id, record)| (id, record.encode_to_vec())));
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
        let read = |(id, bytes): (&JobId, &Vec<u8>)| (*id, JobRecord::decode(&bytes[..]).unwrap());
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

#[test]
fn every_schedule_of_faults_gives_the_same_weights_and_history() {
    let specs = jobs();
    let expected = specs.each_ref().map(|spec| {
        let mut evolution = crate::evolution::tests::run(spec, noisy_bowl);
        (evolution.champion(), evolution.evaluations(), evolution.take_records())
    });
    let mut seen = Seen::default();
    for schedule in 0..SCHEDULES {
        let (random, disk) =
            (Pcg64Mcg::seed_from_u64(schedule), Disk { boots: 1, ..Disk::default() });
        let mut chaos = Chaos {
            bench: Bench::new(),
            random,
            disk,
            workers: Vec::new(),
            echoes: Vec::new(),
            seen,
        };
        // Two of the three jobs share the workers.
        let chosen = [0, 1].map(|offset| (schedule as usize + offset) % specs.len());
        let jobs = chosen.map(|which| chaos.bench.submit(&specs[which]));
        chaos.commit();
        chaos.add_a_worker();
        let is_finished =
            |chaos: &Chaos, job| chaos.bench.cluster.jobs[job].state() == JobState::Finished;
        let ended = (0..50_000).any(|_| {
            chaos.one_event(&jobs);
            jobs.iter().all(|job| is_finished(&chaos, job))
        });
        assert!(ended, "schedule {schedule} is stuck: {:#?}", chaos.bench.cluster);
        chaos.commit();
        for (job, which) in jobs.into_iter().zip(chosen) {
            let status = chaos.bench.status(job);
            let history = chaos
                .disk
                .history
                .range((job, 0)..(job, u64::MAX))
                .map(|(_, g)| g.clone())
                .collect();
            assert_eq!(
                (status.champion, status.evaluations, history),
                expected[which],
                "schedule {schedule}"
            );
            assert_eq!(status.disagreements, 0);
        }
        assert!(chaos.bench.cluster.leases.is_empty());
        chaos.tally();
        seen = chaos.seen;
    }
    let Seen { restarts, stale_reports, second_copies, workers_lost, task_failures } = seen;
    let fewest =
        [restarts, stale_reports, second_copies, workers_lost, task_failures].into_iter().min();
    assert!(fewest > Some(SCHEDULES), "{seen:?}");
}
