// An objective in Rust, with what the second release added.

use genitor_worker::{Failure, Objective, Outcome, Task, Worker, WorkerError};

struct Model;

impl Objective for Model {
    fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure> {
        let goal = std::fs::metadata(task.path().ok_or("no file")?)?.len() as f64;
        let degree = if task.uses("degree") { task.weight("degree")? } else { 0.0 };
        let penalty = task.choice("kernel")?.len() as f64 + f64::from(task.flag("shrink")?);
        Ok(Outcome::new((degree - goal).abs() + penalty))
    }
}

pub(crate) fn work(url: &str, cache: &std::path::Path) -> Result<(), WorkerError> {
    let worker = Worker::connect(url)?.cache(cache);
    worker.objective("program", Model).idle_exit(std::time::Duration::from_secs(60)).run()
}
