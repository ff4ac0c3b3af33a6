//! What one coordinator can do, measured on real processes. Linux only, for `/proc`.
//!
//! `cargo bench --bench cluster [-- throughput | workers | memory | history | threads]`
#![allow(clippy::unwrap_used, reason = "a panic here is a failed benchmark")]

mod crowd;
#[path = "../../tests/support/mod.rs"]
mod support;
mod usage;

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Instant;
use std::{env, thread};

use support::Folder;
use usage::peak_megabytes;

fn main() {
    if let Ok(url) = env::var(crowd::VARIABLE) {
        return crowd::serve(&url);
    }
    let wanted: Vec<String> =
        env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let parts: [(&str, fn()); 5] = [
        ("throughput", throughput),
        ("workers", crowd::measure),
        ("memory", memory),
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
        let noisy = "--set dimensions=50 --set noise=100 --parallel 256 --evaluations 400000";
        let jobs = [
            ("population 16", "--population 16 --generations 6000"),
            ("population 256", "--population 256 --generations 2000"),
            ("`auto` under noise", noisy),
        ];
        for (job, flags) in jobs {
            let (seconds, result) =
                timed(|| folder.run(&format!("train sphere {flags} --json {place}")).json());
            let rate = result["evaluations"].as_f64().unwrap() / seconds;
            println!(
                "  {label}, {job}: {rate:.0} evaluations/s, {:.2} per bare round trip",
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

/// What finished jobs of the largest size cost a coordinator that is started on their store.
fn memory() {
    const JOBS: usize = 40;
    let folder = Folder::new();
    let (first, url) = folder.coordinator("");
    let worker = folder.spawn(&format!("worker --coordinator {url}"));
    for seed in 0..JOBS {
        let job = "train sphere --set dimensions=500 --population 500 --generations 2";
        folder.run(&format!("{job} --seed {seed} --coordinator {url}")).ok();
    }
    println!("  while {JOBS} jobs ran in turn: at most {:.0} MB", peak_megabytes(&first));
    drop((worker, first));
    let (seconds, (second, _)) = timed(|| folder.coordinator(""));
    assert_eq!(folder.run("jobs --json").json()["jobs"].as_array().unwrap().len(), JOBS);
    println!("  after a restart of {seconds:.1} s: at most {:.0} MB", peak_megabytes(&second));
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
