//! A worker built in Rust, with objectives of its own, against a real coordinator.

mod support;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use genitor_worker::{Failure, Objective, Outcome, Task, Worker};
use support::Folder;

/// Best where `x` is the setting `centre`. Its `fault` setting makes it misbehave.
#[derive(Default)]
struct Parabola {
    has_hung: AtomicBool,
}

impl Objective for Parabola {
    fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure> {
        match task.setting("fault") {
            Some("panic") => std::panic::resume_unwind(Box::new("out of cheese")),
            Some("hang") => loop {
                thread::park();
            },
            Some("hang-once") if !self.has_hung.swap(true, Ordering::Relaxed) => loop {
                thread::park();
            },
            Some("typo") => drop(task.weight("xx")?),
            _ => {}
        }
        let centre: f64 = task.setting("centre").ok_or("no centre")?.parse()?;
        Ok(Outcome::new((task.weight("x")? - centre).abs()))
    }
}

#[test]
fn it_trains_and_survives_errors_panics_and_threads_that_never_return() {
    let folder = Folder::new();
    let (_coordinator, url) = folder.coordinator("");
    let worker = Worker::connect(&url).unwrap().threads(NonZeroUsize::MIN);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    thread::spawn(move || {
        runtime.block_on(
            worker.objective("parabola", Parabola::default()).run_until(std::future::pending()),
        )
    });
    let job = "objective = 'parabola'\ndirection = 'minimise'\ngenerations = 30\ntask_seconds = 0.1\nretries = 1\n\
               genes.x = { min = 0, max = 9 }\nsettings.centre = 3\n";
    folder.write("job.toml", job);
    let train = |fault| {
        folder.run(&format!("train job.toml --coordinator {url} --json --set fault={fault}"))
    };

    train("panic").fails(1, "failed 2 times: the fitness function panicked: out of cheese");
    train("typo").fails(1, "unknown gene `xx`");
    let weights = train("hang-once").json()["weights"].clone();
    assert!((weights["x"].as_f64().unwrap() - 3.0).abs() < 1e-3, "{weights}");
    assert_eq!(train("none").json()["weights"], weights);
    train("hang").fails(1, "failed 2 times: it ran past the time limit of 0.1 s");
}
