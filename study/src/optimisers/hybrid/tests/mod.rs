//! Whole `hybrid` jobs, played in this thread.

mod champion;
mod lineage;
mod noise;
mod search;

use std::collections::BTreeSet;

use crate::seeds::{Stream, generator, mix, normal};
use crate::tests::*;

/// A job that is left to find out about noise.
fn job(genes: usize, evaluations: u64, seed: u64) -> JobSpec {
    JobSpec { preset: "hybrid".to_owned(), parallel: 8, seed, ..auto(genes, evaluations, None) }
}

fn with_genes(genes: Vec<Gene>, spec: JobSpec) -> JobSpec {
    JobSpec { genes, ..spec }
}

/// Changes with the least change of the weights.
fn own_seed(weights: &[f64], instance: Instance) -> u64 {
    weights.iter().fold(instance.seed, |seed, weight| mix(seed ^ weight.to_bits()))
}

fn own_noise(weights: &[f64], instance: Instance) -> f64 {
    normal(&mut generator(own_seed(weights, instance), Stream::Start, 0))
}

/// The squared distance from 1 in every gene, which is not where a search begins.
fn gap(weights: &[f64]) -> f64 {
    weights.iter().map(|x| (x - 1.0) * (x - 1.0)).sum()
}

fn noisy_gap(weights: &[f64], instance: Instance) -> f64 {
    gap(weights) + own_noise(weights, instance)
}

/// Runs a job to its end, which must keep to its budget and play no task twice.
fn finish(spec: &JobSpec, fitness: impl Fn(&[f64], Instance) -> f64) -> JobStatus {
    let mut study = start(spec);
    let mut played = BTreeSet::new();
    play_out(&mut study, |Task { players, instance, .. }| {
        assert!(played.insert(own_seed(&players.weights, *instance)), "a task is played twice");
        fitness(&players.weights, *instance)
    });
    assert_eq!(study.phase(), Phase::Finished);
    let status = study.status();
    assert!(Some(status.evaluations) <= spec.limits.unwrap().evaluations);
    status
}

fn champion(spec: &JobSpec, fitness: impl Fn(&[f64], Instance) -> f64) -> Champion {
    finish(spec, fitness).champion.unwrap()
}

/// Of the seeds from 0 up to `seeds`, those for which this holds.
fn count(seeds: u64, holds: impl FnMut(&u64) -> bool) -> usize {
    (0..seeds).filter(holds).count()
}

fn mean(seeds: u64, figure: impl FnMut(u64) -> f64) -> f64 {
    (0..seeds).map(figure).sum::<f64>() / seeds as f64
}
