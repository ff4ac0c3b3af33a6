//! Coordinators and workers as real processes, and what befalls them.

mod support;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::net::TcpStream;
use std::thread::sleep;
use std::time::Duration;

use support::{Folder, GENITOR, Process, wait_until};

const JOB: &str = "train rastrigin --set noise=1 --games 4 --population 12 --name job --json";
const ENDLESS: &str = "--generations 1000000 --detach";

/// A coordinator that can be restarted at the same address.
struct Cluster {
    folder: Folder,
    coordinator: Option<Process>,
    address: String,
}

impl Cluster {
    fn new() -> Self {
        let folder = Folder::new();
        // Its own loopback address keeps the port from being given to another test while it is down.
        let host = if cfg!(target_os = "linux") {
            format!("127.7.{}.1", draw(&folder.path("")) % 256)
        } else {
            "127.0.0.1".into()
        };
        let mut cluster = Self { folder, coordinator: None, address: format!("{host}:0") };
        cluster.restart();
        cluster
    }

    fn restart(&mut self) {
        self.coordinator = None;
        let (process, url) =
            self.folder.coordinator(&format!("--listen {} --worker-timeout 2", self.address));
        (self.coordinator, self.address) = (Some(process), url.replace("http://", ""));
    }

    fn spawn(&self, arguments: &str) -> Process {
        self.folder.spawn(&format!("{arguments} --coordinator {}", self.address))
    }

    fn run(&self, arguments: &str) -> support::Ran {
        self.spawn(arguments).wait()
    }

    fn log(&self) -> &Process {
        self.coordinator.as_ref().expect("it is running")
    }

    /// Waits for the job to get a little further.
    fn progress(&self) -> u64 {
        let job = format!("job --coordinator {}", self.address);
        self.folder.wait_for_generation(&job, self.folder.wait_for_generation(&job, 1) + 2)
    }

    /// Ends the endless job soon, and checks it against a run that nothing disturbed.
    fn finish(&self) {
        let last =
            self.run("pause job --json").json()["generations"].as_u64().expect("a count") + 3;
        let job = format!("{JOB} --generations {last}");
        assert_eq!(self.run(&job).ok(), self.folder.run(&format!("{job} --store unbroken")).ok());
        assert_eq!(
            self.run("history job --csv").ok(),
            self.folder.run("history job --csv --store unbroken").ok()
        );
    }
}

fn draw(from: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    from.hash(&mut hasher);
    hasher.finish()
}

#[test]
fn killing_workers_and_the_coordinator_at_random_changes_nothing() {
    let mut cluster = Cluster::new();
    let mut workers = [(); 3].map(|()| cluster.spawn("worker --threads 1"));
    cluster.run(&format!("{JOB} {ENDLESS}")).ok();
    let mut watcher = cluster.spawn("watch job");
    for round in 0..12 {
        sleep(Duration::from_millis(draw(&round) % 250));
        match round % 4 {
            3 => cluster.restart(),
            which => workers[which] = cluster.spawn("worker --threads 1"),
        }
    }
    cluster.progress();
    assert!(watcher.is_running(), "{}", watcher.stderr());
    cluster.finish();
    assert!(watcher.wait().ok().contains("finished"));
}

#[test]
fn a_job_in_arrival_order_survives_kills_and_keeps_the_history_that_it_has_shown() {
    let mut cluster = Cluster::new();
    let job = "train rastrigin --set noise=1 --parallel 4 --order arrival --name job";
    cluster.run(&format!("{job} --evaluations 100000000 --games 1 --detach")).ok();
    let mut shown = String::new();
    for _ in 0..3 {
        let _workers = [(); 2].map(|()| cluster.spawn("worker --threads 2"));
        cluster.progress();
        let history = cluster.run("history job --csv").ok();
        assert!(history.len() > shown.len() && history.starts_with(&shown));
        shown = history;
        cluster.restart();
    }
    let trials = cluster.run("trials job --csv").ok();
    let mut births: Vec<_> = trials.lines().map(|row| row.split(',').next()).collect();
    births.sort_unstable();
    assert!(births.len() > 9 && births.windows(2).all(|pair| pair[0] != pair[1]));
}

#[test]
fn a_frozen_worker_is_worked_around_and_rejoins_when_it_thaws() {
    let cluster = Cluster::new();
    let frozen = cluster.spawn("worker --threads 1 --name frozen");
    cluster.run(&format!("{JOB} {ENDLESS}")).ok();
    cluster.progress();
    frozen.signal("STOP");
    let other = cluster.spawn("worker --threads 1");
    cluster.progress();
    cluster.log().wait_for_log("a worker was lost worker=\"frozen\"");
    drop(other);
    frozen.signal("CONT");
    cluster.progress();
    cluster.finish();
}

#[test]
fn a_worker_may_start_first_and_hands_its_tasks_back_on_sigterm() {
    let mut cluster = Cluster::new();
    cluster.coordinator = None;
    let early = cluster.spawn("worker --name early");
    early.wait_for_log("not connected; trying again");
    cluster.restart();
    cluster.run(&format!("{JOB} {ENDLESS}")).ok();
    cluster.progress();
    early.signal("TERM");
    early.wait().ok();
    cluster.log().wait_for_log("a worker left worker=\"early\"");
    assert!(cluster.run("status job").ok().contains("waiting: no worker is connected"));
    let _late = cluster.spawn("worker");
    cluster.finish();
}

#[test]
fn a_broken_machine_changes_nothing_while_weights_that_crash_rank_last() {
    let cluster = Cluster::new();
    let job = "objective = 'f'\ndirection = 'maximise'\npreset = 'adaptive'\non_failure = 'worst'";
    let sizes = "population = 6\ngames = 1\ngenerations = 4\ntest_games = 2\nmutation = 0.5";
    let genes = "[genes]\nx = { min = 0, max = 100, integer = true }";
    cluster.folder.write("job.toml", [job, sizes, genes].join("\n"));
    let program = "test {x} -le 60 && echo {x}";
    let start = |command: &str, program: &str| {
        cluster.folder.start(cluster.folder.command(command).args(["--command", program]))
    };
    let worker = format!("worker --threads 2 --coordinator {}", cluster.address);
    let _workers = ["f=false {x}", &format!("f={program}")].map(|program| start(&worker, program));
    wait_until("both have joined", || cluster.log().stderr().matches("worker joined").count() == 2);
    cluster.run("train job.toml").ok();
    start("train job.toml --store unbroken", program).wait().ok();
    let trials = cluster.folder.trials(&format!("job --coordinator {}", cluster.address));
    assert_eq!(trials, cluster.folder.trials("job --store unbroken"));
    assert!(trials.contains("failed") && trials.contains("complete"), "{trials}");
}

#[test]
fn a_coordinator_takes_more_connections_than_its_soft_limit_on_descriptors() {
    let folder = Folder::new();
    let command = "ulimit -Sn 64; exec \"$0\" coordinator --listen 127.0.0.1:0";
    let coordinator = folder.start(folder.program("sh").args(["-c", command, GENITOR]));
    wait_until("it listens", || coordinator.stdout().ends_with('\n'));
    let address = coordinator.stdout().trim().replace("http://", "");
    let _held: Vec<_> = (0..100).map(|_| TcpStream::connect(&address).unwrap()).collect();
    folder.run("jobs").ok();
    assert!(!coordinator.stderr().contains("cannot accept"));
}

#[test]
fn an_idle_worker_leaves_if_told_to() {
    let cluster = Cluster::new();
    cluster.run("worker --idle-exit 0.3").ok();
    assert_eq!(cluster.run("workers").ok(), "No worker is connected.\n");
}

#[test]
fn jobs_run_side_by_side_and_can_be_paused_cancelled_extended_and_deleted() {
    let cluster = Cluster::new();
    let _worker = cluster.spawn("worker --threads 1 --name only");
    cluster.run(&format!("{JOB} {ENDLESS}")).ok();
    cluster.run("train sphere --generations 5").ok();
    assert_eq!(cluster.run("workers --json").json()["workers"][0]["name"], "only");

    let paused = cluster.run("pause job --json").json();
    cluster.run("resume sphere").fails(2, "to extend it, give a higher --generations");
    cluster.run("resume sphere --generations 9").ok();
    let extended = cluster.run("watch sphere --json").json();
    let straight =
        cluster.folder.run("train sphere --generations 9 --store unbroken --json").json();
    assert_eq!(extended["weights"], straight["weights"]);
    assert_eq!(
        cluster.folder.run("status job --json").json()["evaluations"],
        paused["evaluations"]
    );

    cluster.run("resume job").ok();
    cluster.progress();
    let watcher = cluster.spawn("watch job");
    cluster.run("cancel job").ok();
    watcher.wait().fails(1, "job job was cancelled");
    assert!(cluster.run("export job").json()["weights"]["x1"].is_f64());
    cluster.run("delete job").ok();
    cluster.run("history job").fails(2, "unknown job `job`");
}

#[test]
fn evaluating_on_a_cluster_gives_the_local_result() {
    let cluster = Cluster::new();
    let command = "evaluate colour-brick --weights classic --set bricks=100 --games 30 --json";
    let waiting = cluster.spawn(command);
    waiting.wait_for_log("waiting: no worker is connected");
    let _worker = cluster.spawn("worker");
    let (there, here) = (waiting.wait().json(), cluster.folder.run(command).json());
    for key in ["mean", "stderr", "games", "steps", "deaths"] {
        assert_eq!(there[key], here[key]);
    }
}

#[test]
fn files_larger_than_a_message_reach_workers_and_are_cached() {
    let cluster = Cluster::new();
    let settings = "colour-brick --set bricks=40 --set player=classic";
    for seed in 0..3 {
        let game = cluster.folder.run(&format!("generate {settings} --seed {seed}")).ok();
        let padding =
            if seed == 0 { format!("# {}\n", "x".repeat(5 << 20)) } else { String::new() };
        cluster.folder.write(&format!("games/{seed}.txt"), padding + &game);
    }
    let job =
        format!("train {settings} --files games --games 2 --population 4 --generations 2 --json");
    let worker = cluster.spawn("worker --cache kept");
    assert_eq!(cluster.run(&job).ok(), cluster.folder.run(&format!("{job} --store unbroken")).ok());
    assert_eq!(worker.stderr().matches("fetched a file").count(), 3);
    drop(worker);

    // A damaged copy is fetched again, and the others are not.
    cluster.folder.write(&format!("kept/{}", cluster.folder.list("kept")[0]), "rot");
    wait_until("the first worker is gone", || cluster.run("workers").ok().starts_with("No worker"));
    let worker = cluster.spawn("worker --cache kept");
    cluster.run(&format!("{job} --seed 1")).ok();
    assert_eq!(worker.stderr().matches("fetched a file").count(), 1);
}
