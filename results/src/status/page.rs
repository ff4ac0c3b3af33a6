//! Jobs and generations as the dashboard's pages take them. The coordinator's
//! `types.d.ts` describes the same shapes. A number that is not finite becomes null.

use genitor_proto::{Effect, Explanation, Gene, Generation, JobStatus, Order, Sizes, genes_in_use};
use serde_json::{Value, json};

use super::{form, share_done, sized_for};
use crate::challenge::challenge_text;
use crate::export::FORMATS;

/// The status form, with what a page adds to it. The list of jobs asks for it every
/// second, so it goes without the weights.
pub fn job_summary(status: &JobStatus) -> Value {
    let mut form = form(status, None);
    form["challenge"] = challenge_text(status).into();
    form["done"] = share_done(status).into();
    form["last_generation"] = status.generation_limit().into();
    form["champion_generation"] = status.champion.as_ref().map(|best| best.generation).into();
    form
}

/// What a job's own page shows.
pub fn job(status: &JobStatus) -> Value {
    let spec = status.job();
    let settings = spec.problem.as_ref().map(|problem| Vec::from_iter(&problem.settings));
    json!({
        "summary": job_summary(status),
        "settings": settings.unwrap_or_default(),
        // JavaScript's numbers cannot hold every seed.
        "seed": spec.seed.to_string(),
        "plan": plan(status),
        "minimise": spec.minimise,
        "genes": spec.genes.iter().map(gene).collect::<Value>(),
        "weights": status.champion.as_ref().map(|champion| used(&spec.genes, &champion.weights)),
        "restarts": status.latest.as_ref().map_or(0, |latest| latest.restarts),
        "formats": FORMATS.map(|format| (format.extension, format.label)),
    })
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

/// A generation, with its weights if the job's `genes` are given.
pub fn point(generation: &Generation, genes: Option<&[Gene]>) -> Value {
    let mut point = json!({
        "generation": generation.number,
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
    if let Some(genes) = genes {
        let leader = used(genes, &generation.leader);
        point["genes"] = json!({ "leader": leader, "spread": generation.spread });
    }
    point
}

/// The weights, with none for a gene that is not in use.
fn used(genes: &[Gene], weights: &[f64]) -> Vec<Option<f64>> {
    let weights = weights.iter().zip(genes_in_use(genes, weights));
    weights.map(|(weight, is_used)| is_used.then_some(*weight)).collect()
}

fn gene(gene: &Gene) -> Value {
    let choices = (0..gene.choices.len()).map(|place| gene.value(place as f64).to_plain());
    let when = gene.when.iter().map(|when| json!({ "gene": when.gene, "weights": when.weights }));
    json!({
        "name": gene.name,
        "min": gene.min,
        "max": gene.max,
        "start": gene.start,
        "log": gene.log_scale,
        "step": if gene.step > 0.0 { gene.step } else { f64::from(gene.integer) },
        "choices": choices.collect::<Value>(),
        "when": when.collect::<Value>(),
    })
}
