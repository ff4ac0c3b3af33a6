//! A worker with a problem of its own: aim a cannon through a gusty wind.
//!
//! ```text
//! genitor coordinator &
//! cargo run --example cannon -- http://127.0.0.1:50051 &
//! genitor train jobs/examples/cannon.toml --coordinator http://127.0.0.1:50051
//! ```

use genitor_worker::{Failure, Objective, Outcome, Task, Worker};
use rand::{RngExt, SeedableRng};

const GRAVITY: f64 = 9.81;
const TIME_STEP: f64 = 0.01;

struct Cannon;

impl Objective for Cannon {
    /// The fitness is how many metres from the target the shell bursts.
    fn evaluate(&self, task: &Task<'_>) -> Result<Outcome, Failure> {
        let target: f64 = task.setting("distance").ok_or("the job must set `distance`")?.parse()?;
        let wind = rand_pcg::Pcg64Mcg::seed_from_u64(task.seed()).random_range(-5.0..5.0);
        let mut forward = task.weight("speed")? + task.weight("allowance")? * wind;
        let mut upward = task.weight("lift")?;
        let (mut distance, mut height) = (0.0, 0.0);
        for _ in 0..task.weight("fuse")? as u32 {
            forward += 0.1 * (wind - forward) * TIME_STEP;
            upward -= GRAVITY * TIME_STEP;
            (distance, height) = (distance + forward * TIME_STEP, height + upward * TIME_STEP);
        }
        Ok(Outcome::new(((distance - target) * (distance - target) + height * height).sqrt()))
    }
}

fn main() -> Result<(), Failure> {
    let place = std::env::args().nth(1).ok_or("give a coordinator's URL, or a join file")?;
    let worker = if place.contains("://") { Worker::connect(&place) } else { Worker::join(&place) };
    Ok(worker?.objective("cannon", Cannon).run()?)
}
