//! A job as a worker holds it: a fitness function, and the files fetched for it so far.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use genitor_datasets::Text;
use genitor_proto::{Briefing, File, Instance, Lease, Outcome};
use genitor_solvers::{Fitness, Settings, Stop, resolve_settings};
use tokio::sync::OnceCell;

use crate::files::{FetchError, Library};
use crate::objective::{NotFinite, Objective, Task};
use crate::offers::Offers;
use crate::search::SharedSearch;

/// What a job's tasks are.
enum Work {
    Games(Box<dyn Fitness>),
    Objective(Arc<dyn Objective>, Settings),
    Parts(SharedSearch),
}

pub(crate) struct Job {
    /// If the job cannot be set up, each of its tasks fails with the reason.
    work: Result<Work, String>,
    genes: Vec<String>,
    files: Vec<(File, OnceCell<Text>)>,
}

impl Job {
    pub(crate) fn new(briefing: Briefing, offers: &Offers) -> Self {
        Self {
            work: guarded(|| work(&briefing, offers)),
            genes: briefing.genes,
            files: briefing.files.into_iter().map(|file| (file, OnceCell::new())).collect(),
        }
    }

    /// The files that a lease needs and that have not been fetched.
    pub(crate) fn missing_files(&self, lease: &Lease) -> Vec<usize> {
        let instances = lease.batches.iter().flat_map(|batch| &batch.instances);
        let is_missing =
            |index: &usize| self.files.get(*index).is_some_and(|(_, text)| !text.initialized());
        instances.filter_map(|instance| Some(instance.file? as usize)).filter(is_missing).collect()
    }

    pub(crate) async fn fetch(
        &self,
        missing: Vec<usize>,
        library: &Library,
    ) -> Result<(), FetchError> {
        for (file, text) in missing.into_iter().map(|index| &self.files[index]) {
            text.get_or_try_init(|| library.fetch(file)).await?;
        }
        Ok(())
    }

    pub(crate) fn play(
        &self,
        weights: &[f64],
        instance: Instance,
        time_limit: Duration,
        stop: &Stop,
    ) -> Result<Outcome, String> {
        let work = self.work.as_ref()?;
        if weights.len() != self.genes.len() {
            return Err(format!(
                "there are {} weights for {} genes",
                weights.len(),
                self.genes.len()
            ));
        }
        let file = |index| self.files.get(index as usize).and_then(|(_, text)| text.get());
        let file =
            instance.file.map(|index| file(index).ok_or("the job has no such file")).transpose()?;
        let instance = genitor_solvers::Instance::seeded(instance.seed).with_file(file);
        guarded(|| {
            let played = match work {
                Work::Parts(search) => return search.answer(weights, instance, stop),
                Work::Games(fitness) => fitness.evaluate(weights, instance, stop),
                Work::Objective(objective, settings) => objective.evaluate(&Task {
                    genes: &self.genes,
                    weights,
                    settings,
                    instance,
                    time_limit,
                    stop,
                }),
            };
            match played {
                Ok(genitor_solvers::Outcome { score, steps, died, .. }) => {
                    Ok(Outcome { score, steps, died, ..Outcome::default() })
                }
                Err(cause) if cause.is::<NotFinite>() => Ok(Outcome {
                    score: f64::NAN,
                    detail: cause.to_string().into(),
                    ..Outcome::default()
                }),
                Err(cause) => Err(cause.to_string()),
            }
        })
    }
}

fn work(briefing: &Briefing, offers: &Offers) -> Result<Work, String> {
    let wanted = briefing.problem.clone().unwrap_or_default();
    let settings: Settings = wanted.settings.into_iter().collect();
    if let Some(objective) = offers.objective(&wanted.name) {
        return Ok(Work::Objective(objective, settings));
    }
    let problem = offers
        .problem(&wanted.name)
        .ok_or_else(|| format!("this worker does not offer `{}`", wanted.name))?;
    let settings = resolve_settings(problem, &settings).map_err(|e| e.to_string())?;
    let fitness = problem.fitness(&settings).map_err(|e| e.to_string())?;
    if !fitness.genes().iter().map(|gene| &gene.name).eq(&briefing.genes) {
        return Err(format!("this worker's `{}` has other genes than the job's", wanted.name));
    }
    Ok(match &briefing.search {
        Some(request) => Work::Parts(SharedSearch::new(problem, settings, request)?),
        None => Work::Games(fitness),
    })
}

/// Turns a panic in a problem's code into a failed task, so that it cannot take the worker down.
fn guarded<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or_else(|| panic.downcast_ref::<&str>().copied());
        Err(format!("the fitness function panicked: {}", message.unwrap_or("no message")))
    })
}
