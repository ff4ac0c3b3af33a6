//! What one coordinator can do, measured on real processes. Linux only, for `/proc`.
//!
//! `cargo bench --bench cluster [-- throughput | workers | history | threads]`
#![allow(clippy::unwrap_used, reason = "a panic here is a failed benchmark")]

#[path = "../tests/support/mod.rs"]
mod support;

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use genitor_worker::{Failure, Objective, Outcome, Task, Worker};
use support::{Folder, Process, wait_until};

const WORKERS: usize = 200;
const TASK: Duration = Duration::from_millis(50);

fn main() {
    if let Ok(url) = env::var("SLEEPING_WORKER") {
        return Worker::connect(&url)
            .unwrap()
            .threads(NonZeroUsize::MIN)
            .objective("sleep", Sleep)
            .run()
            .unwrap();
    }
    let wanted: Vec<String> =
        env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let parts: [(&str, fn()); 4] = [
        ("throughput", throughput),
        ("workers", workers),
        ("history", history),
        ("threads", threads),
    ];
    for (name, part) in parts {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n{name}");
            part();
        }
    }
}

/// Sphere evaluations a second, from submission to the stored result.
fn throughput() {
    let (folder, baseline) = (Folder::new(), round_trips_per_second());
    println!("  bare loopback round trips: {baseline:.0}/s");
    let (_coordinator, url) = folder.coordinator("--store cluster");
    let _worker = folder.spawn(&format!("worker --coordinator {url}"));
    for (label, place) in
        [("one process", String::new()), ("three processes", format!("--coordinator {url}"))]
    {
        for (population, generations) in [(16, 6000), (256, 2000)] {
            let (seconds, result) = timed(|| {
                folder.run(&format!("train sphere --population {population} --generations {generations} --json {place}")).json()
            });
            let rate = result["evaluations"].as_f64().unwrap() / seconds;
            println!(
                "  {label}, population {population}: {rate:.0} evaluations/s, {:.2} per bare round trip",
                rate / baseline
            );
        }
    }
}

fn round_trips_per_second() -> f64 {
    const TRIPS: u32 = 30_000;
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut near = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let far = listener.accept().unwrap().0;
    thread::spawn(move || std::io::copy(&mut &far, &mut &far));
    let trip = |_| near.write_all(&[0]).and_then(|()| near.read_exact(&mut [0])).unwrap();
    f64::from(TRIPS) / timed(|| (0..TRIPS).for_each(trip)).0
}

/// Stands for a game on another machine.
struct Sleep;

impl Objective for Sleep {
    fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure> {
        thread::sleep(TASK);
        Ok(Outcome::new(task.weights().map(|(_, x)| x * x).sum()))
    }
}

/// The share of many workers' time that goes into tasks which are folded in.
fn workers() {
    let folder = Folder::new();
    let (coordinator, url) = folder.coordinator("");
    let this = env::current_exe().unwrap();
    let start =
        |_| folder.start(folder.program(this.to_str().unwrap()).env("SLEEPING_WORKER", &url));
    let _workers: Vec<Process> = (0..WORKERS).map(start).collect();
    wait_until("all have joined", || {
        folder.run("workers --json").json()["workers"].as_array().unwrap().len() == WORKERS
    });
    let genes: String =
        (0..30).map(|gene| format!("x{gene} = {{ min = -1, max = 1 }}\n")).collect();
    let job = "objective = 'sleep'\ndirection = 'minimise'\npopulation = 400\nwindow = 400\ngames = 2\ngenerations = 80";
    folder.write("job.toml", format!("{job}\n[genes]\n{genes}"));

    let before = processor_seconds(&coordinator);
    let (seconds, result) =
        timed(|| folder.run(&format!("train job.toml --json --coordinator {url}")).json());
    let (tasks, spent) =
        (result["evaluations"].as_f64().unwrap(), processor_seconds(&coordinator) - before);
    let busy = 100.0 * tasks * TASK.as_secs_f64() / (seconds * WORKERS as f64);
    println!("  {WORKERS} workers on {TASK:?} tasks: {busy:.1}% busy over {seconds:.1} s");
    println!(
        "  the coordinator: {:.0} µs of processor time a lease, {:.0} MB",
        1e6 * spent / tasks,
        peak_megabytes(&coordinator)
    );
}

/// Time and memory as a job's history grows.
fn history() {
    let folder = Folder::new();
    let (coordinator, url) = folder.coordinator("");
    let _worker = folder.spawn(&format!("worker --coordinator {url}"));
    let run_to = |generation: u32| {
        let job = "train rastrigin --set noise=1 --set dimensions=20 --population 32";
        timed(|| folder.run(&format!("{job} --generations {generation} --coordinator {url}")).ok())
            .0
    };
    for first in [100, 4500, 9000, 49_000] {
        run_to(first);
        let (each, last) = (run_to(first + 1000), first + 1000);
        println!(
            "  generations {first} to {last}: {each:.2} ms each, coordinator at most {:.0} MB",
            peak_megabytes(&coordinator)
        );
    }
}

/// The default Colour Brick job, shortened.
fn threads() {
    let train = |threads| {
        timed(|| {
            Folder::new()
                .run(&format!("train colour-brick --generations 10 --threads {threads}"))
                .ok()
        })
        .0
    };
    let (one, two) = (train(1), train(2));
    println!("  one thread {one:.1} s, two threads {two:.1} s: {:.2} times as fast", one / two);
}

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let began = Instant::now();
    let result = work();
    (began.elapsed().as_secs_f64(), result)
}

fn processor_seconds(process: &Process) -> f64 {
    let stat = fs::read_to_string(format!("/proc/{}/stat", process.id())).unwrap();
    // The user and system times, in hundredths.
    stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
}

fn peak_megabytes(process: &Process) -> f64 {
    let status = fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1024.0
}
