//! Jobs and generations as the dashboard's pages take them. The coordinator's
//! `types.d.ts` describes the same shapes. A number that is not finite becomes null.

use genitor_datasets::content_hash;
use genitor_proto::{
    AblatedGene, Ablation, Cause, Effect, Explanation, Gene, Generation, JobSpec, JobStatus,
    Member, Order, Picture, Sizes, Trial, genes_in_use,
};
use serde_json::{Value, json};

use super::{form, share_done, sized_for};
use crate::arrays::{figures_json, summary_of};
use crate::challenge::challenge_text;
use crate::comparison::{Verdict, baseline, is_exact, verdict_text};
use crate::elo::Elo;
use crate::export::{Format, trial_figures};
use crate::scores::{compromise, front, goal_text, score_rows};
use crate::statistics::{difference_json, score_json};

/// The status form, with what a page adds to it. The list of jobs asks for it every
/// second, so it goes without the weights.
pub fn job_summary(status: &JobStatus) -> Value {
    let mut form = form(status, None);
    form["challenge"] = challenge_text(status).into();
    form["verdict_text"] = verdict_text(status).into();
    form["baseline_verdict"] =
        baseline(status).and_then(|set| Verdict::on(status, set.gain?)).map(Verdict::word).into();
    form["minimise"] = status.job().minimise.into();
    form["front_size"] = front(status).map(<[Member]>::len).into();
    form["test_name"] = test_name(status).into();
    form["done"] = share_done(status).into();
    form["last_generation"] = status.generation_limit().into();
    form["champion_generation"] = status.champion.as_ref().map(|best| best.generation).into();
    form
}

/// A few letters that two jobs share only if their champions were tested on the same games.
fn test_name(status: &JobStatus) -> Option<String> {
    let spec = status.job();
    let champion = status.champion.as_ref().filter(|champion| champion.test.is_some())?;
    // Without noise any game is as good as another. The ends of a run of seeds stand for all of it.
    let instances = &champion.test_instances;
    let games = (!is_exact(status)).then(|| (instances.first(), instances.last(), instances.len()));
    let [.., (_, test)] = spec.stages();
    let files = Vec::from_iter(test.files.iter().map(|file| &file.hash));
    let opponent = spec.players(Vec::new()).opponent;
    let all = format!(
        "{:?}",
        (spec.problem_name(), spec.settings(), spec.shipment(), games, files, opponent)
    );
    Some(format!("{:.5}", content_hash(all.as_bytes())))
}

/// What a job's own page shows.
pub fn job(status: &JobStatus) -> Value {
    let spec = status.job();
    let settings = spec.problem.as_ref().map(|problem| Vec::from_iter(&problem.settings));
    let findings = status.findings.as_ref();
    json!({
        "summary": job_summary(status),
        "settings": settings.unwrap_or_default(),
        // JavaScript's numbers cannot hold every seed.
        "seed": spec.seed.to_string(),
        "plan": plan(status),
        "minimise": spec.minimise,
        "genes": spec.genes.iter().map(|one| gene(status, one)).collect::<Value>(),
        "weights": status.champion.as_ref().map(|champion| used(&spec.genes, &as_on_record(status, &champion.weights))),
        "arrays": status.champion.iter().flat_map(|one| arrays(status, &one.weights)).collect::<Value>(),
        "restarts": status.latest.as_ref().map_or(0, |latest| latest.restarts),
        "formats": Vec::from_iter(Format::offered(spec).map(|format| (format.extension, format.label))),
        "isObjective": spec.problem.as_ref().is_some_and(|problem| problem.known_answer.is_none()),
        "arguments": findings.and_then(|findings| findings.arguments.as_ref()),
        "ablation": findings.and_then(|findings| findings.ablation.as_ref()).map(ablation),
        "causes": status.causes.iter().map(cause).collect::<Value>(),
        "measures": status.score_names.iter().map(|name| measure(spec, name)).collect::<Value>(),
        "scoreRows": score_rows(status),
        "front": front(status).map(|all| all.iter().map(|one| member(status, one)).collect::<Value>()),
        "compromise": compromise(status),
    })
}

/// One of the scores that a job's trials have.
fn measure(spec: &JobSpec, name: &str) -> Value {
    let goal = spec.goals.iter().find(|goal| goal.name == name).cloned().unwrap_or_default();
    json!({
        "name": name,
        "minimise": goal.minimise,
        "min": goal.min,
        "max": goal.max,
        "wanted": goal_text(&goal),
    })
}

fn member(status: &JobStatus, Member { weights, scores, .. }: &Member) -> Value {
    let scores = status.score_names.iter().map(|name| scores.get(name).copied().map(score_json));
    json!({ "weights": used(&status.job().genes, weights), "scores": scores.collect::<Value>() })
}

fn cause(Cause { summary, example, trials }: &Cause) -> Value {
    json!({ "summary": summary, "example": example, "trials": trials })
}

fn ablation(ablation: &Ablation) -> Value {
    let gene = |AblatedGene { name, to, finding, change }: &AblatedGene| json!({ "name": name, "to": to, "finding": finding, "change": change.map(difference_json) });
    json!({ "games": ablation.games, "genes": ablation.genes.iter().map(gene).collect::<Value>() })
}

/// One of a job's trials.
pub fn trial(status: &JobStatus, trial: &Trial) -> Value {
    let mut row: Value = trial_figures(trial).into_iter().collect();
    row["worker"] = status.attribution(trial)[0].into();
    row["cause"] = trial.cause.into();
    row["weights"] = used(&status.job().genes, &trial.weights).into();
    row["scores"] = status.score_names.iter().map(|name| trial.scores.get(name).copied()).collect();
    row
}

/// The sizes that a job runs with. A coordinator that does not say takes them from the spec.
fn plan(status: &JobStatus) -> Value {
    let spec = status.job();
    let [games, validation_games, test_games] = spec.stages().map(|(_, games)| games.count);
    let population = spec.population;
    let given = Sizes { population, games, validation_games, test_games, ..Sizes::default() };
    let sizes = status.sizes.unwrap_or(given);
    json!({
        "population": sizes.population,
        "games": sizes.games,
        "validationGames": sizes.validation_games,
        "playoffGames": sizes.playoff_games,
        "testGames": sizes.test_games,
        "noisy": sizes.noisy,
        "hasMatches": spec.matches.is_some(),
        "parallel": sized_for(spec),
        "isInArrivalOrder": spec.order() == Order::Arrival,
    })
}

/// Each gene's importance and curve.
pub fn explanation(explanation: &Explanation) -> Value {
    let effect = |effect: &Effect| {
        json!({
            "gene": effect.gene,
            "importance": effect.importance,
            "curve": Vec::from_iter(effect.weights.iter().zip(&effect.standings)),
        })
    };
    json!({
        "effects": explanation.effects.iter().map(effect).collect::<Value>(),
        "note": explanation.note,
        "trials": explanation.trials,
    })
}

/// One of a job's generations. With matches its validation is in Elo.
pub fn point(spec: &JobSpec, generation: &Generation, with_weights: bool) -> Value {
    let mut point = json!({
        "generation": generation.number,
        "games": generation.evaluations,
        "best": generation.best,
        "mean": generation.mean,
        "worst": generation.worst,
        "deviation": generation.deviation,
        "validation": generation.validation.map(|score| score.mean),
        "stderr": generation.validation.map(|score| score.stderr),
        "invalid": generation.invalid,
        "passedOver": generation.passed_over,
        "restarts": generation.restarts,
    });
    if let Some(Elo { mean, low, high, .. }) =
        spec.matches.as_ref().and(generation.validation).map(Elo::of)
    {
        (point["validation"], point["stderr"]) = (mean.into(), Value::Null);
        point["interval"] = json!([low, high]);
    }
    if with_weights {
        let leader = used(&spec.genes, &generation.leader);
        point["genes"] = json!({ "leader": leader, "spread": generation.spread });
    }
    point
}

/// The weights, with none for a gene that is not in use.
fn used(genes: &[Gene], weights: &[f64]) -> Vec<Option<f64>> {
    let weights = weights.iter().zip(genes_in_use(genes, weights));
    weights.map(|(weight, is_used)| is_used.then_some(*weight)).collect()
}

/// A weight as history and trials have it, where that of an array is its root mean square.
fn on_record(status: &JobStatus, gene: &Gene, weight: f64) -> f64 {
    summary_of(status, gene, weight).map_or(weight, |summary| summary.rms)
}

fn as_on_record(status: &JobStatus, weights: &[f64]) -> Vec<f64> {
    let genes = status.job().genes.iter().zip(weights);
    genes.map(|(gene, weight)| on_record(status, gene, *weight)).collect()
}

/// The figures and the picture of each array in these weights.
fn arrays(status: &JobStatus, weights: &[f64]) -> Vec<Value> {
    let array = |(gene, weight): (&Gene, &f64)| {
        let summary = summary_of(status, gene, *weight)?;
        let mut json = figures_json(gene, summary);
        json["name"] = gene.name.as_str().into();
        json["picture"] = summary.picture.as_ref().map(picture).into();
        Some(json)
    };
    status.job().genes.iter().zip(weights).filter_map(array).collect()
}

fn picture(Picture { columns, cells, row_step, column_step }: &Picture) -> Value {
    // A page shows no more digits, and asks for these every second.
    let short = |cell: &f32| format!("{cell:.4e}").parse::<f64>().ok();
    json!({ "columns": columns, "cells": Vec::from_iter(cells.iter().map(short)), "steps": [row_step, column_step] })
}

fn gene(status: &JobStatus, gene: &Gene) -> Value {
    let choices = (0..gene.choices.len()).map(|place| gene.value(place as f64).to_plain());
    let when = gene.when.iter().map(|when| json!({ "gene": when.gene, "weights": when.weights }));
    json!({
        "name": gene.name,
        "min": gene.min,
        "max": gene.max,
        "start": gene.start.map(|start| on_record(status, gene, start)),
        "shape": gene.shape,
        "log": gene.log_scale,
        "step": if gene.step > 0.0 { gene.step } else { f64::from(gene.integer) },
        "choices": choices.collect::<Value>(),
        "when": when.collect::<Value>(),
    })
}
