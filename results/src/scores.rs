//! Named scores, limits and fronts.

use std::collections::BTreeMap;

use genitor_datasets::{listed, plural};
use genitor_proto::{Champion, Goal, JobSpec, JobStatus, Member, Score, values};
use serde_json::{Value, json};

use crate::comparison::is_exact;
use crate::export::weights_json;
use crate::text::{number, score, table, value};

/// A front's table has a column for each gene only up to this many.
const GENES_SHOWN: usize = 12;

type Named = BTreeMap<String, Score>;

/// Some scores in the order of the job's goals, and then of their names.
pub(crate) fn in_order<'a>(spec: &JobSpec, scores: &'a Named) -> Vec<(&'a String, Score)> {
    let mut all = Vec::from_iter(scores.iter().map(|(name, score)| (name, *score)));
    all.sort_by_key(|(name, _)| goal_of(spec, name).map_or(usize::MAX, |(place, _)| place));
    all
}

fn goal_of<'a>(spec: &'a JobSpec, name: &str) -> Option<(usize, &'a Goal)> {
    spec.goals.iter().enumerate().find(|(_, goal)| goal.name == name)
}

/// One figure of each score, by name.
pub(crate) fn figures_json(spec: &JobSpec, scores: &Named, figure: fn(Score) -> f64) -> Value {
    in_order(spec, scores).into_iter().map(|(name, score)| (name, figure(score))).collect()
}

/// What a job wants of a score, in words.
pub(crate) fn goal_text(goal: &Goal) -> String {
    let direction = goal.minimise.map(|minimise| if minimise { "minimised" } else { "maximised" });
    let limits = [("at least", goal.min), ("at most", goal.max)];
    let limits = limits.map(|(words, limit)| Some(format!("{words} {}", number(limit?))));
    listed(direction.map(str::to_owned).into_iter().chain(limits.into_iter().flatten()))
        .unwrap_or_default()
}

fn figure(status: &JobStatus, figure: Score) -> String {
    // Before the test there are only the search's estimates, which have no error.
    if is_exact(status) || figure.stderr == 0.0 { number(figure.mean) } else { score(figure) }
}

/// The champion's named scores, each with what the job wants of it.
pub(crate) fn score_rows(status: &JobStatus) -> Vec<[String; 3]> {
    let row = |(name, score): (&String, Score)| {
        let goal = goal_of(status.job(), name).map(|(_, goal)| goal);
        let is_broken = goal.is_some_and(|goal| goal.broken_by(score.mean).is_some());
        let wanted = goal.map(goal_text).unwrap_or_default();
        [name.clone(), figure(status, score), wanted + if is_broken { ": NOT KEPT" } else { "" }]
    };
    let scores =
        status.champion.iter().flat_map(|champion| in_order(status.job(), &champion.scores));
    scores.map(row).collect()
}

/// Each limit that the champion breaks, in words.
fn broken(spec: &JobSpec, champion: &Champion) -> Vec<String> {
    let describe = |goal: &Goal| {
        let mean = champion.scores.get(&goal.name)?.mean;
        let (key, limit) = goal.broken_by(mean)?;
        Some(format!("`{}` {} ({key} = {})", goal.name, number(mean), number(limit)))
    };
    spec.goals.iter().filter_map(describe).collect()
}

/// Whether the champion keeps the job's limits, if it has any.
pub(crate) fn keeps_limits(status: &JobStatus) -> Option<bool> {
    let (spec, champion) = (status.job(), status.champion.as_ref()?);
    let has_scores = spec.goals.iter().all(|goal| champion.scores.contains_key(&goal.name));
    spec.goals.iter().any(Goal::is_limit).then(|| has_scores && broken(spec, champion).is_empty())
}

pub(crate) fn limits_warning(status: &JobStatus, champion: &Champion) -> Option<String> {
    let list = listed(broken(status.job(), champion))?;
    Some(match champion.test {
        Some(_) if !is_exact(status) => {
            format!(
                "no finalist kept the limits in its test; the champion is the nearest, with {list}"
            )
        }
        Some(_) => format!("nothing kept the limits; the champion is the nearest, with {list}"),
        None => format!("nothing has kept the limits so far; the nearest has {list}"),
    })
}

/// The members of a job's front, if it has several objectives.
pub fn front(status: &JobStatus) -> Option<&[Member]> {
    let members = status.champion.as_ref().map_or(&[][..], |champion| &champion.front);
    status.job().has_front().then_some(members)
}

/// The champion's number among those, from 1.
pub(crate) fn compromise(status: &JobStatus) -> Option<usize> {
    let champion = status.champion.as_ref()?;
    Some(champion.front.iter().position(|member| member.weights == champion.weights)? + 1)
}

/// The same as JSON.
pub fn front_json(status: &JobStatus) -> Option<Value> {
    let spec = status.job();
    let member = |member: &Member| {
        json!({
            "weights": weights_json(spec, &member.weights),
            "scores": figures_json(spec, &member.scores, |score| score.mean),
            "stderrs": figures_json(spec, &member.scores, |score| score.stderr),
            "games": member.fitness.map(|fitness| fitness.games),
        })
    };
    Some(front(status)?.iter().map(member).collect())
}

/// The same as a table of at `most` so many, evenly spread, and the champion.
pub fn front_text(status: &JobStatus, most: usize) -> Option<String> {
    let (spec, members) = (status.job(), front(status)?);
    let Some(first) = members.first() else {
        let why = if status.champion.is_some() { ": nothing keeps the limits" } else { " so far" };
        return Some(format!("The front is empty{why}."));
    };
    let free =
        Vec::from_iter((0..spec.genes.len()).filter(|&at| spec.genes[at].min < spec.genes[at].max));
    let genes = if free.len() <= GENES_SHOWN { &free[..] } else { &[] };
    let heading = spec
        .goals
        .iter()
        .map(|goal| &goal.name)
        .chain(genes.iter().map(|at| &spec.genes[*at].name));
    let heading = Vec::from_iter(std::iter::once("  member".to_owned()).chain(heading.cloned()));
    let (last, steps) = (members.len() - 1, most.min(members.len()).max(2) - 1);
    let mut shown =
        Vec::from_iter((0..=steps).map(|step| 1 + step * last / steps).chain(compromise(status)));
    shown.sort_unstable();
    shown.dedup();
    let row = |&number: &usize| {
        let Member { weights, scores, .. } = &members[number - 1];
        let mark = if Some(number) == compromise(status) { '*' } else { ' ' };
        let scores =
            spec.goals.iter().map(|goal| scores.get(&goal.name).copied().unwrap_or_default());
        let values = values(&spec.genes, weights);
        let cells = scores.map(|score| figure(status, score));
        let cells = cells.chain(genes.iter().map(|at| value(values[*at].as_ref())));
        Vec::from_iter(std::iter::once(format!("{mark} {number}")).chain(cells))
    };
    let champion = status.champion.as_ref()?;
    let basis = match champion.test {
        None => " so far, as the search sees it".to_owned(),
        Some(_) if champion.found_noise_late => ", with their scores in training".to_owned(),
        Some(_) if is_exact(status) => ", with no noise".to_owned(),
        Some(_) => format!(", each on {}", plural(first.fitness?.games, "unseen game")),
    };
    let some = if shown.len() < members.len() {
        format!(", and {} are shown", shown.len())
    } else {
        String::new()
    };
    Some(format!(
        "The front has {}{basis}. The champion, *, balances the objectives best{some}:\n{}",
        plural(members.len() as u64, "member"),
        table(std::iter::once(heading).chain(shown.iter().map(row)))
    ))
}
