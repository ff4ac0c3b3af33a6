// An objective in Rust, as it was written for the first release.

use genitor_worker::{Failure, Objective, Outcome, Task, Worker, WorkerError};

struct Distance;

impl Objective for Distance {
    fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure> {
        if task.is_cancelled() || task.file().is_some() {
            return Err("this task is not to be played".into());
        }
        let goal: f64 = task.setting("goal").ok_or("no goal")?.parse()?;
        let sum = task.weights().map(|(_, weight)| weight).sum::<f64>();
        let miss = (sum - goal).abs() + task.weight("x")?.abs() * (task.seed() % 3) as f64;
        Ok(Outcome::new(miss).steps(1).died(false))
    }
}

pub(crate) fn work(url: &str, cache: &std::path::Path) -> Result<(), WorkerError> {
    let worker = Worker::connect(url)?.cache(cache).threads(std::num::NonZeroUsize::MIN);
    worker.objective("program", Distance).idle_exit(std::time::Duration::from_secs(60)).run()
}
