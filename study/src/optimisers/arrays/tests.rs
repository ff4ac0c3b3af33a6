//! Whole jobs with arrays.

use genitor_datasets::Arrays;

use crate::seeds::{Stream, gaussian, generator, mix};
use crate::tests::*;
use crate::{check, open};

/// A task's numbers end to end, and its opponent's.
fn drawn(spec: &JobSpec, task: &Task) -> [Vec<f64>; 2] {
    let Batch { weights, draw, opponent, opponent_draw, .. } = &*task.players;
    [(weights, draw), (opponent, opponent_draw)].map(|(weights, draw)| {
        let (draw, mut nth) = (draw.clone().unwrap_or_default(), 0..);
        let values = |(gene, weight): (&Gene, &f64)| match task.arrays.get(*weight) {
            Some(centre) => draw.values(nth.next().unwrap(), gene, centre),
            None => vec![*weight],
        };
        spec.genes.iter().zip(weights).flat_map(values).collect()
    })
}

fn train(spec: &JobSpec, fitness: impl Fn(&[f64], Instance) -> f64) -> Box<dyn Study> {
    let mut study = start(spec);
    play_out(&mut study, |task| fitness(&drawn(spec, task)[0], task.instance));
    study
}

#[allow(clippy::borrowed_box, reason = "it is what `train` returns")]
fn champion(study: &Box<dyn Study>) -> Vec<f64> {
    study.arrays().flatten(&best(study))
}

/// The mean square of the distance from 1, which is 1 at the start.
fn gap(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - 1.0) * (x - 1.0)).sum::<f64>() / x.len() as f64
}

fn noise(x: &[f64], at: Instance) -> f64 {
    let own = x.iter().fold(0, |hash, x| mix(hash ^ x.to_bits()));
    gaussian(&mut generator(at.seed, Stream::Start, own))
}

#[test]
fn without_noise_it_converges_and_knows_its_scores_exactly() {
    let study = train(&with_arrays(quiet(0, 3000), &[&[4, 5]]), |x, _| gap(x));
    let status = study.status();
    let Champion { test, start, .. } = status.champion.unwrap();
    assert_eq!((test.unwrap().mean, start.unwrap().mean), (gap(&champion(&study)), 1.0));
    assert!(gap(&champion(&study)) < 1e-6, "{:?}", champion(&study));
    assert_eq!((status.sizes.unwrap().noisy, status.evaluations), (Some(false), 3000));
}

#[test]
fn noise_that_the_job_denied_is_found_by_the_finale() {
    let study = train(&with_arrays(quiet(0, 400), &[&[6]]), |x, at| gap(x) + 0.01 * noise(x, at));
    assert_eq!(study.status().sizes.unwrap().noisy, Some(true));
}

#[test]
fn under_noise_arrays_and_every_kind_of_single_gene_are_trained_together() {
    let mut spec = starting_at(auto(2, 6000, None), 3.0);
    spec.genes[1].integer = true;
    spec.genes.push(Gene { start: Some(0.0), ..choice("c", 3) });
    let spec = with_arrays(spec, &[&[3, 4], &[10]]);
    let fitness =
        |x: &[f64], at| gap(&x[..2]) + f64::from(x[2] != 1.0) + gap(&x[3..]) + 0.1 * noise(x, at);
    let study = train(&spec, fitness);
    let x = champion(&study);
    assert!((x[0] - 1.0).abs() < 0.3 && x[1..3] == [1.0, 1.0] && gap(&x[3..]) < 0.05, "{x:?}");
    assert!(study.status().evaluations <= 6000);
}

#[test]
fn self_play_beats_the_start_and_meets_its_fixed_opponent() {
    let mut spec = with_arrays(matches(0, 6000), &[&[8]]);
    let opponent = Opponent { name: "zero".to_owned(), weights: spec.start().unwrap() };
    spec.matches.as_mut().unwrap().opponents.push(opponent);
    let mut study = start(&spec);
    play_out(&mut study, |task| {
        let [own, other] = drawn(&spec, task);
        f64::from(gap(&own) + 0.5 * noise(&own, task.instance) < gap(&other))
    });
    let Champion { test, meetings, .. } = study.status().champion.unwrap();
    assert!(gap(&champion(&study)) < 0.2 && test.unwrap().mean > 0.85, "{:?}", champion(&study));
    assert_eq!(meetings[0].opponent, "zero");
}

#[test]
fn a_range_that_is_far_too_wide_and_children_that_fail_do_not_stop_it() {
    let mut spec = with_arrays(auto(0, 4000, None), &[&[12]]);
    (spec.genes[0].min, spec.genes[0].max) = (-5000.0, 5000.0);
    let fitness = |x: &[f64], at| match noise(x, at) {
        luck if luck > 1.3 || x.iter().any(|x| x.abs() > 3.0) => f64::NAN,
        luck => gap(x) + 0.01 * luck,
    };
    let x = champion(&train(&spec, fitness));
    assert!(gap(&x) < 0.05, "{x:?}");
}

#[test]
fn a_fixed_array_stays_and_scores_that_never_differ_are_noticed() {
    let mut spec = with_arrays(auto(0, 300, None), &[&[3], &[2]]);
    (spec.genes[0].min, spec.genes[0].max) = (0.0, 0.0);
    let status = train(&spec, |x, _| if x[..3] == [0.0; 3] { 7.0 } else { f64::NAN }).status();
    assert!(status.never_differs && status.invalid == 0);
}

#[test]
fn it_keeps_few_arrays_and_goes_on_from_those_and_its_state() {
    let spec =
        JobSpec { parallel: 8, ..with_arrays(starting_at(auto(1, 1500, None), 2.0), &[&[40]]) };
    let fitness = |x: &[f64], at| gap(x) + 0.1 * noise(x, at);
    let (mut study, mut most, mut all) = (start(&spec), 0, Arrays::default());
    while let Some(task) = tasks_of(&mut study).first() {
        study.tell(task.id, &scored(fitness(&drawn(&spec, task)[0], task.instance)));
        most = most.max(study.arrays().iter().len());
        all.extend(study.arrays());
        study = open(&spec, Some(&study.save()), study.arrays()).unwrap();
    }
    assert!(most <= 20 && all.iter().len() > 250, "{most} of {}", all.iter().len());
    assert_eq!(study.status(), train(&spec, fitness).status());
}

#[test]
fn history_and_trials_have_the_root_mean_square_of_what_was_played() {
    let spec = with_arrays(auto(0, 200, None), &[&[5, 5]]);
    let mut study = train(&spec, |x, _| (x.iter().map(|x| x * x).sum::<f64>() / 25.0).sqrt());
    let trials = study.take_trials();
    assert!(trials.len() > 100 && trials.iter().all(|trial| trial.weights == [trial.fitness]));
    assert!(study.take_generations().iter().all(|record| record.leader[0] < 5.0));
}

#[test]
fn what_arrays_cannot_go_with_is_refused_by_name() {
    let spec = with_arrays(auto(1, 200, None), &[&[4]]);
    let refusal = |change: &dyn Fn(&mut JobSpec)| {
        let mut spec = spec.clone();
        change(&mut spec);
        check(&spec).unwrap_err().cause
    };
    assert!(refusal(&|spec| spec.preset = "hybrid".into()).contains("no array such as `a0`"));
    assert!(refusal(&|spec| spec.goals = vec![at_most("size", 1.0)]).contains("limits"));
    assert!(
        refusal(&|spec| spec.genes[1].integer = true).starts_with("gene `a0`: an array holds real")
    );
    assert!(refusal(&|spec| spec.genes[1].shape = vec![3000, 1000]).contains("over the limit"));
    assert!(refusal(&|spec| drop(spec.genes.pop())).contains("needs a gene with a `shape`"));
    let missing = open(&spec, None, Arrays::default()).unwrap_err();
    assert_eq!(missing, "gene `a0`: its array was not given, or has another shape");
}

/// A stored job must continue to these.
#[test]
fn known_seeds_give_known_arrays() {
    let alone = with_arrays(starting_at(auto(1, 900, None), 2.0), &[&[3, 4], &[70]]);
    let alone = train(&alone, |x, at| gap(x) + 0.1 * noise(x, at));
    let spec = with_arrays(matches(0, 900), &[&[9]]);
    let mut paired = start(&spec);
    play_out(&mut paired, |task| f64::from(drawn(&spec, task).map(|x| gap(&x)).is_sorted()));
    let known = [0.877455671369165, 7238107481314923.0, 6793721403264393.0, 6915272346056239.0];
    assert_eq!([best(&alone), best(&paired)].concat(), known);
}

/// These results are promised for good, as those of `tests/pins.rs` are. An array's weight is a digest
/// of its numbers.
#[test]
fn champions_are_those_of_the_release() {
    let mut mixed = starting_at(auto(2, 2000, None), 3.0);
    mixed.genes.push(Gene { start: Some(0.0), ..choice("c", 3) });
    let wide = on_threads(64, Order::Birth, auto(0, 3000, None));
    let studies = [
        train(&with_arrays(quiet(0, 600), &[&[4, 5]]), |x, _| gap(x)),
        train(&with_arrays(mixed, &[&[3, 4], &[10]]), |x, at| gap(x) + 0.1 * noise(x, at)),
        train(&with_arrays(wide, &[&[12]]), |x, at| match noise(x, at) {
            noise if noise > 1.3 => f64::NAN,
            noise => gap(x) + 0.01 * noise,
        }),
    ];
    let digest = |study| best(study).iter().fold(0, |digest, x: &f64| mix(digest ^ x.to_bits()));
    let digests = studies.each_ref().map(digest);
    let pins = [0x5884_b264_2296_033f, 0x6335_e0bf_02d2_f0f2, 0x069d_13ad_e3ad_ed14];
    assert_eq!(digests, pins, "{digests:#018x?}");
}
