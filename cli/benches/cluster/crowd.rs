//! Thousands of workers on uneven tasks, which sleep in place of games on other machines.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::{Duration, SystemTime};
use std::{env, future, process, thread};

use genitor_worker::{Failure, Objective, Outcome, Task, Worker};

use crate::support::{Folder, GENITOR, Process, wait_until};
use crate::usage::{peak_megabytes, processor_seconds};

/// Makes this program a process of workers, for the coordinator at its value.
pub(crate) const VARIABLE: &str = "SLEEPING_WORKERS";

const PROCESSES: usize = 8;
const WORKERS_IN_EACH: usize = 250;
const WORKERS: usize = PROCESSES * WORKERS_IN_EACH;
const GENES: usize = 30;
const MEASURED_FOR: Duration = Duration::from_secs(60);

/// Sleeps for a log-normal time with a mean of one second, and logs the task and its time.
struct Sleep(Arc<File>);

impl Objective for Sleep {
    fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure> {
        let mut hasher = DefaultHasher::new();
        (task.seed(), task.weights().map(|(_, x)| x.to_bits()).collect::<Vec<_>>())
            .hash(&mut hasher);
        let id = hasher.finish();
        let [u, v] = [id >> 32, id & 0xffff_ffff].map(|bits| (bits as f64 + 0.5) / 2f64.powi(32));
        let seconds = ((-2.0 * u.ln()).sqrt() * (TAU * v).cos() - 0.5).exp();
        (&*self.0).write_all(format!("{id} {} {seconds}\n", now()).as_bytes())?;
        thread::sleep(Duration::from_secs_f64(seconds));
        Ok(Outcome::new(task.weights().map(|(_, x)| x * x).sum::<f64>().powf(0.25)))
    }
}

fn now() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs_f64()
}

/// Runs one process's workers, each with its own connection and thread.
pub(crate) fn serve(url: &str) {
    let log = File::options().create(true).append(true).open(format!("{}.log", process::id()));
    let (log, workers) = (Arc::new(log.unwrap()), tokio::task::LocalSet::new());
    for _ in 0..WORKERS_IN_EACH {
        let worker = Worker::connect(url).unwrap().threads(NonZeroUsize::MIN);
        let worker = worker.objective("sleep", Sleep(Arc::clone(&log)));
        workers.spawn_local(async { worker.run_until(future::pending()).await.unwrap() });
    }
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(workers);
}

/// The share of the workers' time that goes into tasks, from the moment that a job is submitted.
pub(crate) fn measure() {
    let folder = Folder::new();
    // Most systems start a process with this limit, which is too low for so many connections.
    let command = "ulimit -Sn 1024; exec \"$0\" coordinator --listen 127.0.0.1:0";
    let coordinator = folder.start(folder.program("sh").args(["-c", command, GENITOR]));
    wait_until("the coordinator listens", || coordinator.stdout().ends_with('\n'));
    let (url, this) = (coordinator.stdout(), env::current_exe().unwrap());
    let start = |_| folder.start(folder.program(this.to_str().unwrap()).env(VARIABLE, url.trim()));
    let processes: Vec<Process> = (0..PROCESSES).map(start).collect();
    wait_until("all have joined", || {
        coordinator.stderr().matches("a worker joined").count() >= WORKERS
    });
    let genes: String = (0..GENES).map(|x| format!("x{x} = {{ min = -1, max = 1 }}\n")).collect();
    let job = "objective = 'sleep'\ndirection = 'minimise'\nnoisy = false\nevaluations = 1000000";
    folder.write("job.toml", format!("{job}\n[genes]\n{genes}"));

    let (before, began) = (processor_seconds(&coordinator), now());
    let flags = format!("--parallel {WORKERS} --order arrival --detach --coordinator {url}");
    folder.run(&format!("train job.toml {flags}")).ok();
    thread::sleep(MEASURED_FOR);
    let (spent, ended) = (processor_seconds(&coordinator) - before, now());
    let logs: String = processes.iter().map(|p| folder.read(&format!("{}.log", p.id()))).collect();
    let (tasks, slept) = tally(&logs, ended);
    let seconds = ended - began;
    println!(
        "  {WORKERS} workers: {:.1}% busy over {seconds:.0} s, with {tasks} tasks",
        100.0 * slept / (seconds * WORKERS as f64)
    );
    println!(
        "  the coordinator: {:.0}% of a core, {:.0} µs a task, {:.0} MB",
        100.0 * spent / seconds,
        1e6 * spent / tasks as f64,
        peak_megabytes(&coordinator)
    );
}

/// The distinct tasks in the logs, and the seconds slept on them until `ended`. A task that was
/// played twice counts once.
fn tally(logs: &str, ended: f64) -> (usize, f64) {
    let task = |line| {
        let [id, began, seconds] = str::split(line, ' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let (began, seconds) = (began.parse::<f64>().ok()?, seconds.parse::<f64>().ok()?);
        (began < ended).then_some((id, seconds.min(ended - began)))
    };
    let tasks: BTreeMap<&str, f64> = logs.lines().filter_map(task).collect();
    (tasks.len(), tasks.values().sum())
}
