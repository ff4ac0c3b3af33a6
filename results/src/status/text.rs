//! Jobs and workers in words.

use genitor_datasets::{count, plural};
use genitor_proto::{Ending, Generation, JobState, JobStatus, WorkerStatus};

use super::sized_for;
use crate::arrays::{arrays_text, pictures_text};
use crate::challenge::challenge_text;
use crate::comparison::{baseline, is_exact, verdict_text};
use crate::elo::Elo;
use crate::matches::{elo, elo_so_far, meetings_text};
use crate::scores::{front, score_rows};
use crate::statistics::difference_text;
use crate::text::{duration, number, score, table, table_under};
use crate::warnings::warnings;

/// The latest generation, and the last unless only time limits the job.
pub fn generation(status: &JobStatus) -> String {
    let last = status.generation_limit().map(|last| format!("/{}", count(last)));
    count(status.generations()) + &last.unwrap_or_default()
}

/// The games played, and the budget if there is one.
pub fn games(status: &JobStatus) -> String {
    let budget = status.limits().evaluations.map(|budget| format!("/{}", count(budget)));
    count(status.games_played()) + &budget.unwrap_or_default()
}

/// The sizes that a job has chosen, and its optimiser.
pub fn plan_text(status: &JobStatus) -> Option<String> {
    let spec = status.job();
    let (sizes, threads) = status.sizes.zip(sized_for(spec))?;
    let budget = status.limits().evaluations.map(|budget| format!("{}, ", plural(budget, "game")));
    let order = spec.order().word();
    let stages = [
        (sizes.games, "for each child"),
        (sizes.validation_games, "for each leader"),
        (
            sizes.playoff_games,
            if spec.matches.is_some() { "for the playoff" } else { "for each finalist" },
        ),
        (sizes.test_games, "for the test"),
    ];
    let stages = stages.iter().filter(|(games, _)| *games > 0);
    let stages: Vec<_> = stages.map(|(n, whom)| format!("{} {whom}", plural(*n, "game"))).collect();
    let stages = match sizes.noisy {
        Some(false) => "no noise, so each point is played once".to_owned(),
        Some(true) => stages.join(", "),
        None if sizes.playoff_games == 0 && sizes.test_games <= 1 => {
            "each point is played once, unless repeats show noise".to_owned()
        }
        None => format!("{}, if the first games show noise", stages.join(", ")),
    };
    Some(format!(
        "{}sized for {} in {order} order: {} with a population of {}, {} in play; {stages}",
        budget.unwrap_or_default(),
        plural(threads, "thread"),
        spec.optimiser(),
        count(sizes.population.into()),
        count(sizes.window.into()),
    ))
}

/// How much of their time the threads that can run a job are at work, once that is known.
pub fn busy_text(status: &JobStatus) -> Option<String> {
    let is_known = status.state() == JobState::Running && status.threads > 0 && status.busy > 0.0;
    is_known
        .then(|| format!("{} {:.0}% busy", plural(status.threads, "thread"), status.busy * 100.0))
}

/// How its latest generation has done. Children that play each other always average a half.
pub fn training_text(status: &JobStatus, separator: &str) -> Option<String> {
    let Generation { best, mean, validation, .. } = status.latest.as_ref()?;
    if let Some(members) = front(status) {
        return Some(format!("a front of {}", count(members.len() as u64)));
    }
    // Where a generation is one child, its best says little of the job.
    if let Some(leader) = validation.filter(|_| status.sizes.is_some_and(|s| s.population == 1)) {
        return Some(format!("best {}{separator}latest {}", number(leader.mean), number(*best)));
    }
    match status.job().matches {
        Some(_) => elo_so_far(status)
            .map(|Elo { mean, low, high, .. }| format!("{mean:+.0} Elo ({low:+.0} to {high:+.0})")),
        None => Some(format!("best {}{separator}mean {}", number(*best), number(*mean))),
    }
}

/// Why a job ended, where that was not simply its last generation.
pub(crate) fn ending_text(ending: Ending) -> Option<&'static str> {
    match ending {
        Ending::Unspecified | Ending::Generations => None,
        Ending::Converged => Some("the population has converged"),
        Ending::Time => Some("the time is up"),
        Ending::Target => Some("the target is reached"),
        Ending::Evaluations => Some("the budget is spent"),
        Ending::Exhausted => Some("nothing new is left to try"),
    }
}

/// The few words that go with a job's state, if any do.
pub(super) fn reason(status: &JobStatus) -> Option<&str> {
    Some(&*status.detail).filter(|detail| !detail.is_empty()).or(ending_text(status.ending()))
}

fn champion_text(status: &JobStatus) -> Option<String> {
    let champion = status.champion.as_ref()?;
    if status.job().matches.is_some() {
        let on_start = |elo: Elo| {
            if elo.games > 0 { format!("{elo} on the start") } else { "the start".to_owned() }
        };
        return elo(status).map(on_start);
    }
    if front(status).is_some() {
        return training_text(status, "");
    }
    if is_exact(status) {
        return champion.test.or(champion.validation).map(|score| number(score.mean));
    }
    let test = champion
        .test
        .map(|test| format!("{} on {}", score(test), plural(test.games, "unseen game")));
    test.or(champion.validation.map(|validation| format!("{} in validation", score(validation))))
}

/// The table of jobs.
pub fn jobs_text(jobs: &[JobStatus]) -> String {
    let row = |status: &JobStatus| {
        let name = status.job().name.clone();
        let problem = status.job().problem_name().to_owned();
        let champion = champion_text(status).unwrap_or_default();
        let detail = status.detail.lines().next().unwrap_or_default().to_owned();
        [name, problem, status.state().word().to_owned(), generation(status), champion, detail]
    };
    table_under(["job", "problem", "state", "generation", "champion", ""], jobs.iter().map(row))
}

/// How one job stands.
pub fn status_text(status: &JobStatus) -> String {
    let spec = status.job();
    let reason = reason(status).map(|reason| format!(": {reason}")).unwrap_or_default();
    let mut rows = vec![
        ("job", spec.name.clone()),
        ("problem", format!("{} {}", spec.problem_name(), spec.settings())),
        ("state", format!("{}{reason}", status.state().word())),
        ("seed", spec.seed.to_string()),
        ("generation", generation(status)),
        ("games", format!("{} in {}", games(status), duration(status.seconds))),
    ];
    rows.extend(spec.lineage.as_ref().map(|lineage| ("from", lineage.job.clone())));
    rows.extend(
        status.seconds_left.map(|seconds| ("time left", format!("about {}", duration(seconds)))),
    );
    rows.extend(plan_text(status).map(|text| ("plan", text)));
    if status.state() == JobState::Running {
        let workers = plural(status.workers, "worker");
        rows.push(("rate", format!("{} games/s on {workers}", number(status.tasks_per_second))));
    }
    rows.extend(busy_text(status).map(|text| ("threads", text)));
    rows.extend(
        training_text(status, ", ")
            .filter(|_| front(status).is_none())
            .map(|text| ("training", text)),
    );
    rows.extend(champion_text(status).map(|text| ("champion", text)));
    let weights = status.champion.as_ref().map_or(&[][..], |champion| &champion.weights);
    rows.extend(arrays_text(status, weights).into_iter().map(|text| ("array", text)));
    let scores = score_rows(status).into_iter();
    rows.extend(scores.map(|parts| ("score", parts.join("  ").trim_end().to_owned())));
    let gain = status.champion.as_ref().and_then(|champion| champion.gain);
    let gain = gain.filter(|gain| gain.mean.is_finite());
    rows.extend(meetings_text(status).into_iter().map(|line| ("played", line)));
    rows.extend(
        gain.filter(|_| spec.matches.is_none()).map(|gain| ("minus start", difference_text(gain))),
    );
    let lead = baseline(status)
        .and_then(|set| Some(format!("{}: {}", set.name, difference_text(set.gain?))));
    rows.extend(lead.map(|lead| ("minus", lead)));
    let causes = status.causes.iter().filter(|cause| cause.trials > 0);
    rows.extend(
        causes.map(|cause| {
            ("failed", format!("{}: {}", plural(cause.trials, "trial"), cause.summary))
        }),
    );
    let verdict = verdict_text(status).filter(|_| gain.is_some()).map(str::to_owned);
    let notes =
        verdict.into_iter().chain(challenge_text(status)).chain(status.notes.iter().cloned());
    rows.extend(notes.map(|note| ("note", note)));
    rows.extend(warnings(status).into_iter().map(|warning| ("warning", warning)));
    let rows = table(rows.into_iter().map(|(label, text)| [label.to_owned(), text]));
    [vec![rows], pictures_text(status, weights)].concat().join("\n\n")
}

/// The table of workers.
pub fn workers_text(workers: &[WorkerStatus]) -> String {
    let row = |worker: &WorkerStatus| {
        let busy = format!("{}/{}", worker.busy_threads, worker.threads);
        let rate = format!("{:.1}", worker.tasks_per_second);
        let seen = duration(worker.seconds_since_seen) + " ago";
        [worker.name.clone(), worker.address.clone(), busy, count(worker.tasks), rate, seen]
    };
    let heading = ["worker", "address", "busy threads", "tasks", "tasks/s", "last seen"];
    table_under(heading, workers.iter().map(row))
}
