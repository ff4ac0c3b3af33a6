//! How jobs and workers stand. There is one form for each: `--json` prints it, `train` picks from
//! it, and the dashboard's [`page`] gets it with what its charts need.

pub mod page;
mod text;

use genitor_proto::{JobSpec, JobState, JobStatus, Rival, WorkerStatus};
use serde_json::{Value, json};

pub use self::text::*;
use crate::arrays::summarised_json;
use crate::challenge::{challenger_json, games_to_settle, winner};
use crate::comparison::{Verdict, baseline};
use crate::elo::Elo;
use crate::matches::{elo, meetings_json};
use crate::scores::{figures_json, front_json, keeps_limits};
use crate::statistics::{difference_json, score_json};
use crate::warnings::warnings;

/// How a job stands. A number that is not finite is null.
pub fn status_json(status: &JobStatus) -> Value {
    let weights = status.champion.as_ref().map(|best| summarised_json(status, &best.weights));
    let mut form = form(status, weights);
    form["front"] = front_json(status).into();
    form
}

fn form(status: &JobStatus, weights: Option<Value>) -> Value {
    let spec = status.job();
    let latest = status.latest.as_ref();
    let champion = status.champion.as_ref();
    let challenger = challenger_json(status, weights.is_some());
    let scores = champion.map(|champion| &champion.scores).filter(|scores| !scores.is_empty());
    json!({
        "name": spec.name,
        "problem": spec.problem_name(),
        "settings": spec.settings(),
        "seed": spec.seed,
        "state": status.state().word(),
        "detail": status.detail,
        "ending": status.ending().word(),
        "generations": status.generations(),
        "generation_limit": spec.limits.map(|limits| limits.generations),
        "evaluations": status.evaluations,
        "evaluation_limit": status.limits().evaluations,
        "preset": spec.preset_word(),
        "optimiser": spec.optimiser(),
        "trials": status.trials,
        "seconds": status.seconds,
        "tasks_per_second": status.tasks_per_second,
        "workers": status.workers,
        "threads": status.threads,
        "busy": status.busy,
        "notes": status.notes,
        "invalid": status.invalid,
        "invalid_cause": status.invalid_cause,
        "disagreements": status.disagreements,
        "best": latest.map(|latest| latest.best),
        "mean": latest.map(|latest| latest.mean),
        "weights": weights,
        "validation": champion.and_then(|champion| champion.validation).map(score_json),
        "test": champion.and_then(|champion| champion.test).map(score_json),
        "start": champion.and_then(|champion| champion.start).map(score_json),
        "gain": champion.and_then(|champion| champion.gain).map(difference_json),
        "scores": scores.map(|scores| figures_json(spec, scores, |score| score.mean)),
        "stderrs": scores.map(|scores| figures_json(spec, scores, |score| score.stderr)),
        "keeps_limits": keeps_limits(status),
        "matches": spec.matches.is_some(),
        "elo": elo(status).map(Elo::to_json),
        "opponents": meetings_json(status),
        "verdict": Verdict::of(status).map(Verdict::word),
        "champion": winner(status),
        "challenger": challenger,
        "games_to_settle": games_to_settle(status),
        "warnings": warnings(status),
        "reason": reason(status),
        "baseline": baseline(status).map(baseline_json),
        "from": spec.lineage.as_ref().map(|lineage| &lineage.job),
        "created": Some(status.created).filter(|date| *date > 0),
        "updated": Some(status.updated).filter(|date| *date > 0),
        "played": status.games_played(),
        "seconds_left": status.seconds_left,
    })
}

fn baseline_json(set: &Rival) -> Value {
    json!({ "name": set.name, "test": set.score.map(score_json), "gain": set.gain.map(difference_json) })
}

/// How far a job is towards the nearest of its limits, from 0 to 1.
pub fn share_done(status: &JobStatus) -> f64 {
    let of = |done: u64, limit: Option<u64>| limit.map_or(0.0, |limit| done as f64 / limit as f64);
    let generations = of(status.generations(), status.generation_limit());
    let games = of(status.games_played(), status.limits().evaluations);
    let time = status.limits().seconds.map_or(0.0, |limit| status.seconds / limit);
    if status.state() == JobState::Finished {
        1.0
    } else {
        generations.max(games).max(time).min(1.0)
    }
}

/// How a worker stands.
pub fn worker_json(worker: &WorkerStatus) -> Value {
    json!({
        "name": worker.name,
        "address": worker.address,
        "threads": worker.threads,
        "busy_threads": worker.busy_threads,
        "tasks": worker.tasks,
        "tasks_per_second": worker.tasks_per_second,
        "seconds_since_seen": worker.seconds_since_seen,
        "seconds_connected": worker.seconds_connected,
        "seconds_playing": worker.seconds_playing,
        "problems": worker.problems,
    })
}

/// Those of a form's entries that have these keys, in their order.
pub(crate) fn pick<const N: usize>(form: &Value, keys: [&str; N]) -> Value {
    keys.into_iter().map(|key| (key, form[key].clone())).collect()
}

/// The threads that a job is sized for, if its preset chooses its own sizes.
fn sized_for(spec: &JobSpec) -> Option<u32> {
    spec.sizes_itself().then_some(spec.parallel)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::comparison::tests::gaining;

    #[test]
    fn the_page_is_told_all_that_the_command_line_is() {
        let status = JobStatus { invalid: 2, ..gaining(-9.0, 30, false) };
        let form = status_json(&status);
        let summary = page::job_summary(&status);
        assert_eq!(form["verdict"], "worse");
        assert_eq!(form["warnings"].as_array().unwrap().len(), 2);
        let is_short = |(key, _): &(&String, _)| !["weights", "front"].contains(&key.as_str());
        for (key, value) in form.as_object().unwrap().iter().filter(is_short) {
            assert_eq!(summary.get(key), Some(value), "{key}");
        }
    }

    #[test]
    fn the_text_has_every_warning() {
        let status = JobStatus { invalid: 2, ..gaining(-9.0, 30, false) };
        let text = status_text(&status);
        assert!(text.contains("worse than the start"), "{text}");
        assert!(warnings(&status).iter().all(|warning| text.contains(warning)), "{text}");
    }
}
