//! Whole jobs, played in this thread through [`Study`] alone.

mod evolution;
mod jobs;
mod pins;
mod presets;

use std::collections::{BTreeMap, VecDeque};

pub(crate) use genitor_proto::*;

pub(crate) use self::jobs::*;
use crate::seeds::{Stream, gaussian, generator};
pub(crate) use crate::{Phase, Purpose, Study, Task};

#[allow(clippy::borrowed_box, reason = "it is what `run` returns")]
pub(crate) fn best(evolution: &Box<dyn Study>) -> Vec<f64> {
    assert_eq!(evolution.phase(), Phase::Finished);
    evolution.status().champion.unwrap().weights
}

pub(crate) fn quiet(genes: usize, evaluations: u64) -> JobSpec {
    auto(genes, evaluations, Some(false))
}

pub(crate) fn starting_at(mut spec: JobSpec, start: f64) -> JobSpec {
    spec.genes.iter_mut().for_each(|gene| gene.start = Some(start));
    spec
}

pub(crate) fn minimised(name: &str) -> Goal {
    Goal { name: name.to_owned(), minimise: Some(true), ..Goal::default() }
}

pub(crate) fn at_most(name: &str, max: f64) -> Goal {
    Goal { name: name.to_owned(), max: Some(max), ..Goal::default() }
}

pub(crate) fn with_goals<const N: usize>(spec: JobSpec, goals: [Goal; N]) -> JobSpec {
    crate::resolve(JobSpec { goals: goals.into(), ..spec })
}

pub(crate) fn whole(name: &str, min: f64, max: f64) -> Gene {
    Gene { name: name.to_owned(), min, max, integer: true, ..Gene::default() }
}

pub(crate) fn choice(name: &str, count: i64) -> Gene {
    let choices =
        (0..count).map(|k| Choice { value: Some(choice::Value::Whole(10 * k)) }).collect();
    Gene { choices, ..whole(name, 0.0, count as f64 - 1.0) }
}

/// Plays a job on the threads that it is sized for. `play` gives a task's score and time, and this
/// returns the share of the threads' time that was busy.
pub(crate) fn race(
    spec: &JobSpec,
    mut play: impl FnMut(&Task) -> (f64, f64),
) -> (Box<dyn Study>, f64) {
    let (mut evolution, mut waiting) = (start(spec), VecDeque::new());
    let (mut playing, mut now, mut busy, mut began) = (BTreeMap::new(), 0.0_f64, 0.0, 0);
    while evolution.phase() != Phase::Finished {
        waiting.extend(tasks_of(&mut evolution));
        while playing.len() < spec.parallel.max(1) as usize
            && let Some(task) = waiting.pop_front()
        {
            let (score, time) = play(&task);
            (busy, began) = (busy + time, began + 1);
            playing.insert(((now + time).to_bits(), began), (task.id, score));
        }
        if let Some(((end, _), (id, score))) = playing.pop_first() {
            now = f64::from_bits(end);
            evolution.tell(id, &scored(score));
        } else {
            assert_eq!(evolution.phase(), Phase::Finished);
        }
    }
    (evolution, busy / now / f64::from(spec.parallel))
}

pub(crate) fn on_threads(parallel: u32, order: Order, spec: JobSpec) -> JobSpec {
    JobSpec { parallel, order: order.into(), ..spec }
}

pub(crate) fn uneven(salt: u64) -> impl FnMut() -> f64 {
    let mut random = generator(salt, Stream::Start, 0);
    move || libm::exp(gaussian(&mut random))
}
