//! What every preset must do, and what random search is.

use super::*;
use crate::{Defaults, PRESETS, Preset, check, open, resolve};

fn under(preset: &Preset, spec: JobSpec) -> JobSpec {
    let JobSpec { algorithm, preset, .. } = preset.spec();
    resolve(JobSpec { algorithm, preset, ..spec })
}

fn small_job(preset: &Preset, genes: usize) -> JobSpec {
    let job = match preset.sizes_itself() {
        _ if preset.name == Preset::FOR_MATCHES.name => matches(genes, 150),
        // Its one score is the limited one, too.
        _ if preset.name == Preset::FOR_TRADE_OFFS.name => {
            JobSpec { goals: vec![at_most("score", 1e9)], ..auto(genes, 30, None) }
        }
        true => auto(genes, if preset.is_model_based() { 30 } else { 160 }, None),
        false => spec(genes, 2, 4),
    };
    let shapes: &[&[u32]] = if preset.name == Preset::FOR_ARRAYS.name { &[&[3]] } else { &[] };
    under(preset, with_arrays(starting_at(job, 2.0), shapes))
}

fn random(spec: JobSpec) -> JobSpec {
    JobSpec { preset: "random".to_owned(), ..spec }
}

#[test]
fn every_preset_goes_on_from_whatever_it_saves() {
    // With 130 genes a job puts off its calculations, and is saved while it is behind.
    for (preset, genes) in PRESETS.iter().flat_map(|preset| [(preset, 3), (preset, 130)]) {
        let job = small_job(preset, genes);
        let mut study = start(&job);
        while let Some(task) = tasks_of(&mut study).first() {
            let score = noisy_bowl(&task.players.weights, task.instance);
            study.tell(task.id, &scored(score));
            study = open(&job, Some(&study.save()), study.arrays()).unwrap();
        }
        assert_eq!(study.phase(), Phase::Finished, "{}", preset.name);
        assert_eq!(study.status(), run(&job, noisy_bowl).status(), "{}", preset.name);
    }
}

#[test]
fn a_large_job_calculates_only_when_it_catches_up() {
    let mut study = start(&quiet(130, 500));
    assert!(study.is_behind() && study.ask().is_empty());
    let task = tasks_of(&mut study).remove(0);
    study.tell(task.id, &Outcome::default());
    assert!(study.is_behind() && study.ask().is_empty());
    assert_eq!(tasks_of(&mut study).len(), 1);
}

#[test]
fn the_state_of_another_preset_is_refused_and_not_run() {
    let jobs: Vec<JobSpec> = PRESETS[1..].iter().map(|preset| small_job(preset, 2)).collect();
    for (job, other) in jobs.iter().flat_map(|job| jobs.iter().map(move |other| (job, other))) {
        let refusal = open(job, Some(&start(other).save()), zeros(job)).err();
        // These are one optimiser, begun in three ways.
        let is_hybrid = |job: &JobSpec| ["hybrid", "bayesian", "pareto"].contains(&job.optimiser());
        let expected = (job != other && !(is_hybrid(job) && is_hybrid(other)))
            .then_some("its state is not that of its preset");
        assert_eq!(refusal.as_deref(), expected, "{} {}", job.optimiser(), other.optimiser());
    }
}

#[test]
fn auto_is_resolved_once_and_a_job_from_before_that_is_cma_es() {
    let old = auto(2, 200, None);
    let new = resolve(old.clone());
    assert_eq!((new.preset.as_str(), new.preset_word()), ("hybrid", "auto"));
    assert_eq!(check(&old).unwrap().name, "cma-es");
    let named = random(old);
    assert_eq!(resolve(named.clone()), named);
}

#[test]
fn a_preset_that_this_release_lacks_is_refused_by_name() {
    for name in ["newer", "auto", "classic"] {
        let job = JobSpec { preset: name.to_owned(), ..auto(2, 100, None) };
        assert_eq!(check(&job).unwrap_err().cause, format!("this genitor has no preset `{name}`"));
    }
    let mutated = random(JobSpec { mutation: 0.1, ..auto(2, 100, None) });
    assert_eq!(check(&mutated).unwrap_err().cause, "the `random` preset takes no `mutation`");
    assert_eq!(check(&random(spec(2, 1, 1))).unwrap_err().keys, ["preset"]);
}

#[test]
fn the_least_budget_holds_a_generation_and_the_finale() {
    for preset in PRESETS {
        let job = small_job(preset, 2);
        let least = crate::least_evaluations(&job);
        let with = |budget| limited(&job, |limits| limits.evaluations = Some(budget));
        let study = run(&with(least), noisy_bowl);
        assert_eq!(study.phase(), Phase::Finished, "{}", preset.name);
        assert!(study.status().evaluations <= least, "{}", preset.name);
        assert_eq!(check(&with(least - 1)).unwrap_err().keys, ["evaluations"]);
        assert!(preset.defaults(Defaults { generations: 1, ..Default::default() }).generations > 0);
    }
}

#[test]
fn random_search_plays_the_start_then_draws_uniformly_and_returns_the_best() {
    let mut job = random(starting_at(quiet(1, 4000), 3.0));
    job.genes.push(Gene { start: Some(0.0), ..choice("c", 4) });
    let mut study = run(&job, bowl);
    let trials = study.take_trials();
    assert_eq!((trials.len(), &trials[0].weights[..]), (4000, &[3.0, 0.0][..]));
    let mut cells = [0; 16];
    for Trial { weights, .. } in &trials {
        cells[4 * ((weights[0] + 5.0) / 2.5) as usize + weights[1] as usize] += 1;
    }
    // 250 in each, with a standard deviation of 15.
    assert!(cells.iter().all(|count| (200..300).contains(count)), "{cells:?}");
    let fittest = trials.iter().min_by(|a, b| a.fitness.total_cmp(&b.fitness)).unwrap();
    let champion = study.status().champion.unwrap();
    assert_eq!((champion.weights, champion.start.unwrap().mean), (fittest.weights.clone(), 9.0));
}

#[test]
fn random_search_under_noise_tests_its_champion_within_the_budget() {
    let status = run(&random(starting_at(auto(2, 600, None), 3.0)), noisy_bowl).status();
    let champion = status.champion.unwrap();
    assert!(status.evaluations <= 600 && champion.test.unwrap().games == 25);
    assert!(bowl(&champion.weights, Instance::default()) < 3.0, "{:?}", champion.weights);
}
