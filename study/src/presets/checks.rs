//! What makes a job valid under its preset. Clients check before they write anything, and the
//! coordinator again.

use genitor_proto::{JobSpec, Order, SpecError, ensure, limits, within};

use super::Preset;
use crate::evolution::Plan;

/// Checks every field against its meaning and the stated limits, and returns the job's preset.
pub fn check(spec: &JobSpec) -> Result<&'static Preset, SpecError> {
    spec.check_fields()?;
    let unknown =
        || format!("this genitor has no preset `{:.60}`", spec.optimiser().escape_debug());
    let preset = Preset::of(spec).ok_or_else(|| SpecError::at(&["preset"], unknown()))?;
    check_arrays(spec, preset)?;
    let suits = preset.plays_matches() == spec.matches.is_some() || spec.has_arrays();
    ensure(suits, &["preset"], || match spec.matches {
        Some(_) => {
            format!("the `{}` preset plays no `matches`; the `auto` preset does", preset.name)
        }
        None => format!("the `{}` preset needs `matches = true`", preset.name),
    })?;
    check_scores_and_trials(spec, preset)?;
    if preset.sizes_itself() { check_open_sizes(spec) } else { check_given_sizes(spec) }?;
    match preset.mutation.clone() {
        _ if preset.sizes_itself() && spec.mutation == 0.0 => Ok(()),
        Some(range) => within("mutation", spec.mutation, range),
        None => Err(SpecError::at(
            &["mutation"],
            format!("the `{}` preset takes no `mutation`", preset.name),
        )),
    }?;
    spec.check_games(u32::from(!preset.sizes_itself()))?;
    let least = least_evaluations(spec);
    let budget = spec.limits.and_then(|limits| limits.evaluations).unwrap_or(least);
    ensure(budget >= least, &["evaluations"], || {
        format!("`evaluations` is {budget}, and one generation and the test need {least}")
    })?;
    Ok(preset)
}

/// The smallest budget that holds one generation and the finale, of a job that is otherwise valid.
pub fn least_evaluations(spec: &JobSpec) -> u64 {
    let [training, validation, test] = spec.stages().map(|(_, games)| u64::from(games.count));
    let generation = u64::from(spec.population.max(4)) * training.max(1) + validation;
    let finale = match Preset::of(spec).and_then(|preset| preset.given_sizes.as_ref()) {
        Some(sizes) => (sizes.rules)(&Plan::new(spec)).finale_games(),
        // The playoff shrinks to fit. The start is tested too, and two games may go to finding out
        // about noise.
        None => (2 + spec.opponents().len() as u64) * test.max(1) + 2,
    };
    generation + finale
}

fn check_arrays(spec: &JobSpec, preset: &Preset) -> Result<(), SpecError> {
    let (name, array) = (preset.name, spec.genes.iter().find(|gene| gene.is_array()));
    ensure(array.is_some() == (name == Preset::FOR_ARRAYS.name), &["preset"], || match array {
        Some(gene) => format!(
            "the `{name}` preset takes no array such as `{}`; the `auto` preset does",
            gene.name
        ),
        None => format!("the `{name}` preset needs a gene with a `shape`"),
    })?;
    for (key, what, is_given) in [
        (
            "scores",
            "limits or several objectives; add a penalty to the fitness",
            spec.has_trade_offs(),
        ),
        (
            "trials",
            "earlier `trials`, which do not hold them; give `from`",
            !spec.earlier_trials.is_empty(),
        ),
        ("genes", "ask and tell; give a function", spec.is_told),
    ] {
        ensure(array.is_none() || !is_given, &[key], || format!("arrays cannot go with {what}"))?;
    }
    Ok(())
}

fn check_scores_and_trials(spec: &JobSpec, preset: &Preset) -> Result<(), SpecError> {
    let name = preset.name;
    let is_pareto = name == Preset::FOR_TRADE_OFFS.name;
    ensure(!is_pareto || spec.has_trade_offs(), &["preset"], || {
        format!("the `{name}` preset needs a limit or a second objective under [scores]")
    })?;
    let can_be_told = preset.is_model_based() || name == crate::optimisers::hybrid::PRESET.name;
    for (what, is_wanted, is_able) in [
        ("limits or several objectives", spec.has_trade_offs(), is_pareto),
        ("earlier `trials`", !spec.earlier_trials.is_empty(), preset.is_model_based()),
        ("trials that are told", spec.is_told, can_be_told),
    ] {
        ensure(is_able || !is_wanted, &["preset"], || {
            format!("the `{name}` preset takes no {what}; the `auto` preset does")
        })?;
    }
    Ok(())
}

/// A size of 0 leaves the choice to the optimiser.
fn check_open_sizes(spec: &JobSpec) -> Result<(), SpecError> {
    within("parallel", spec.parallel, 1..=limits::PARALLEL)?;
    if spec.population != 0 {
        within("population", spec.population, 2..=limits::POPULATION)?;
    }
    let widest = 4 * limits::POPULATION_PRODUCT as usize / spec.genes.len().max(10);
    within("window", spec.window, 0..=widest as u32)
}

fn check_given_sizes(spec: &JobSpec) -> Result<(), SpecError> {
    let only_auto = |what: &str| {
        format!("the `{}` preset takes no {what}; the `auto` preset does", spec.optimiser())
    };
    for (key, is_given) in [
        ("parallel", spec.parallel != 0),
        ("order", spec.order() != Order::Birth),
        ("noisy", spec.noisy.is_some()),
    ] {
        ensure(!is_given, &[key], || only_auto(&format!("`{key}`")))?;
    }
    for gene in &spec.genes {
        let is_plain = gene.choices.is_empty() && gene.step == 0.0 && gene.when.is_empty();
        ensure(is_plain, &["genes", &gene.name], || only_auto("`choices`, `step` or `when`"))?;
    }
    within("population", spec.population, 4..=limits::POPULATION)?;
    within("window", spec.window, 1..=spec.population)
}
