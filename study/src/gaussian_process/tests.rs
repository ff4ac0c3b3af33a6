use rand::RngExt;

use super::*;
use crate::seeds::{Stream, generator, normal};

const EXACT: Fitting = Fitting { is_noisy: false, warps: true, steps: 60 };

fn input(coordinates: Vec<f64>, cohort: u64) -> Input {
    Input { coordinates, ordered: 3, cohort, games: 1.0 }
}

/// Random points of three coordinates, and a function's values there.
pub(super) fn scattered(count: u64, mut function: impl FnMut(&[f64]) -> f64) -> (Inputs, Vec<f64>) {
    let mut random = generator(1, Stream::Start, 0);
    let mut point = |at| input((0..3).map(|_| random.random::<f64>() - 0.5).collect(), at / 2);
    let points: Vec<Input> = (0..count).map(&mut point).collect();
    let values = points.iter().map(|point| function(&point.coordinates)).collect();
    (Inputs::new(points), values)
}

#[test]
fn it_finds_the_one_coordinate_that_matters_and_predicts_between_its_points() {
    let function = |x: &[f64]| libm::exp(2.0 * libm::sin(7.0 * x[1]));
    let ((inputs, values), mut fitted) = (scattered(40, function), Hyperparameters::default());
    let posterior = fitted.fit(&inputs, &values, EXACT).unwrap();
    let precisions = &posterior.covariance.precisions;
    assert!(precisions[1] > 20.0 * precisions[0].max(precisions[2]), "{precisions:?}");
    for x in [-0.3, 0.0, 0.25] {
        let at = input(vec![0.1, x, -0.2], 0);
        let predicted = posterior.unwarped(posterior.predict(&at).mean);
        assert!((predicted / function(&at.coordinates) - 1.0).abs() < 0.02, "{x}: {predicted}");
    }
}

#[test]
fn it_measures_noise() {
    let mut random = generator(2, Stream::Start, 0);
    let (inputs, values) = scattered(150, |x| 40.0 * x[0] + 3.0 * normal(&mut random));
    let fitting = Fitting { is_noisy: true, warps: false, steps: 60 };
    let noise = Hyperparameters::default().fit(&inputs, &values, fitting).unwrap().noise();
    assert!((2.5..3.5).contains(&noise), "{noise}");
}

#[test]
fn a_belief_keeps_the_mean_and_removes_the_doubt() {
    let (inputs, values) = scattered(8, |x| libm::sin(9.0 * x[0]) + x[1]);
    let mut posterior = Hyperparameters::default().fit(&inputs, &values, EXACT).unwrap();
    let at = input(vec![0.5, 0.5, 0.5], 0);
    let before = posterior.predict(&at);
    posterior.believe(&at);
    let after = posterior.predict(&at);
    assert!((after.mean - before.mean).abs() < 1e-9 && after.deviation < 0.05 * before.deviation);
}

#[test]
fn values_that_are_all_alike_or_of_any_size_give_finite_predictions() {
    let functions: [fn(&[f64]) -> f64; 4] =
        [|_| 7.0, |x| 1e300 * x[0], |x| 1e-300 * x[0], |x| if x[0] > 0.3 { 1e30 } else { x[1] }];
    for function in functions {
        let (inputs, values) = scattered(12, function);
        let posterior = Hyperparameters::default().fit(&inputs, &values, EXACT).unwrap();
        let Normal { mean, deviation } = posterior.predict(&input(vec![0.0; 3], 0));
        assert!(posterior.unwarped(mean).is_finite() && deviation > 0.0 && deviation.is_finite());
    }
}

#[test]
fn a_normals_tail_joins_its_body() {
    let standard = Normal { mean: 0.0, deviation: 1.0 };
    assert!((libm::exp(standard.log_chance_below(1.0)) - 0.841_344_7).abs() < 1e-6);
    assert!((libm::exp(standard.log_expected_improvement(0.0)) - 0.398_942_3).abs() < 1e-6);
    for function in [Normal::log_chance_below, Normal::log_expected_improvement] {
        assert!((function(standard, -19.9999) - function(standard, -20.0001)).abs() < 0.02);
    }
}
