//! Jobs, workers and generations as the pages take them. `assets/types.d.ts` describes the same
//! shapes. A number that is not finite becomes null.

use genitor_proto::{Gene, Generation, JobStatus, Score, WorkerStatus};
use serde_json::{Value, json};

use super::Downloads;

/// What the list of jobs shows.
pub(super) fn job_summary(status: &JobStatus) -> Value {
    let spec = status.job();
    let champion = status.champion.as_ref().map(|champion| {
        json!({
            "generation": champion.generation,
            "validation": champion.validation.map(score),
            "test": champion.test.map(score),
        })
    });
    json!({
        "name": spec.name,
        "problem": spec.problem_name(),
        "state": status.state().word(),
        "detail": status.detail,
        "ending": status.ending().word(),
        "generation": status.generations(),
        "generationLimit": status.generation_limit(),
        "seconds": status.seconds,
        "secondsLimit": status.limits().seconds,
        "games": status.evaluations,
        "gamesPerSecond": status.tasks_per_second,
        "workers": status.workers,
        "champion": champion,
    })
}

/// What a job's own page shows.
pub(super) fn job(status: &JobStatus, downloads: &dyn Downloads) -> Value {
    let spec = status.job();
    let [training, validation, _] = spec.stages().map(|(_, games)| games.count);
    let settings = spec.problem.as_ref().map(|problem| Vec::from_iter(&problem.settings));
    json!({
        "summary": job_summary(status),
        "settings": settings.unwrap_or_default(),
        // JavaScript's numbers cannot hold every seed.
        "seed": spec.seed.to_string(),
        "preset": spec.algorithm().word(),
        "population": spec.population,
        "minimise": spec.minimise,
        "trainingGames": training,
        "validationGames": validation,
        "genes": spec.genes.iter().map(gene).collect::<Value>(),
        "weights": status.champion.as_ref().map(|champion| &champion.weights),
        "invalid": status.invalid,
        "disagreements": status.disagreements,
        "disagreement": status.disagreement,
        "formats": downloads.formats(),
    })
}

pub(super) fn worker(worker: &WorkerStatus) -> Value {
    json!({
        "name": worker.name,
        "address": worker.address,
        "threads": worker.threads,
        "busyThreads": worker.busy_threads,
        "tasks": worker.tasks,
        "tasksPerSecond": worker.tasks_per_second,
        "secondsSinceSeen": worker.seconds_since_seen,
    })
}

pub(super) fn point(generation: &Generation, with_genes: bool) -> Value {
    let validation = generation.validation.unwrap_or_default();
    let mut point = json!({
        "generation": generation.number,
        "best": generation.best,
        "mean": generation.mean,
        "worst": generation.worst,
        "deviation": generation.deviation,
        "validation": validation.mean,
        "stderr": validation.stderr,
    });
    if with_genes {
        point["genes"] = json!({ "leader": generation.leader, "spread": generation.spread });
    }
    point
}

fn gene(gene: &Gene) -> Value {
    json!({ "name": gene.name, "min": gene.min, "max": gene.max, "log": gene.log_scale })
}

fn score(score: Score) -> Value {
    json!({ "mean": score.mean, "stderr": score.stderr, "games": score.games, "deaths": score.deaths })
}
