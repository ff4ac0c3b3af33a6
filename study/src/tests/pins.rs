//! Results that are promised for good. If one changes, stored jobs no longer continue to the weights
//! that their release would have given. The digests were taken at commit 9dcacf9.

use super::*;
use crate::seeds::mix;

type Fitness = fn(&[f64], Instance) -> f64;

/// Many local optima, and no two genes alike.
fn rastrigin(x: &[f64], _: Instance) -> f64 {
    let term = |(x, i): (&f64, i32)| {
        let x = x - 0.3 * f64::from(i % 5);
        x * x + 3.0 * (1.0 - libm::cos(std::f64::consts::TAU * x))
    };
    x.iter().zip(0..).map(term).sum()
}

fn rosenbrock(x: &[f64], _: Instance) -> f64 {
    let square = |x: f64| x * x;
    x.windows(2).map(|x| 100.0 * square(x[1] - x[0] * x[0]) + square(1.0 - x[0])).sum()
}

/// Scores with a long tail, as of a game that is played until it is lost.
fn survival(x: &[f64], instance: Instance) -> f64 {
    libm::exp(-noisy_bowl(x, instance) / x.len() as f64).min(1e9)
}

fn crashing(x: &[f64], instance: Instance) -> f64 {
    if x[0] > 1.5 || instance.seed.is_multiple_of(11) { f64::NAN } else { noisy_bowl(x, instance) }
}

fn forbidding(x: &[f64], instance: Instance) -> f64 {
    if x[0] + x[1] > 1.0 { f64::NAN } else { rosenbrock(x, instance) }
}

/// `spec` with a gene of every kind.
fn mixed(mut spec: JobSpec) -> JobSpec {
    let when = vec![Condition { gene: spec.genes.len() as u32, weights: vec![1.0, 3.0] }];
    let real = |name: &str, min, max| Gene { name: name.to_owned(), min, max, ..Gene::default() };
    spec.genes.extend([
        choice("c", 5),
        choice("d", 2),
        whole("n", -9.0, 9.0),
        Gene { log_scale: true, ..real("rate", 1e-4, 10.0) },
        Gene { step: 0.25, ..real("stepped", -2.0, 4.0) },
        Gene { when, ..real("conditional", -3.0, 3.0) },
        real("fixed", 2.0, 2.0),
    ]);
    spec
}

/// A digest of every child, every generation and the champion, with tasks of uneven times. Also
/// the restarts.
fn digest(spec: &JobSpec, fitness: Fitness) -> (u64, u32) {
    let mut time = uneven(7);
    let (mut evolution, _) =
        race(spec, |task| (fitness(&both(&task.players), task.instance), time()));
    let mut numbers = vec![evolution.status().evaluations as f64];
    for trial in evolution.take_trials() {
        numbers.extend([trial.number as f64, trial.fitness, trial.games.into()]);
        numbers.extend(trial.weights);
    }
    let records = evolution.take_generations();
    for record in &records {
        numbers.extend([record.evaluations as f64, record.best, record.mean, record.diversity]);
        numbers.extend(record.leader.iter().chain(&record.spread));
    }
    let champion = evolution.status().champion.unwrap();
    numbers.extend([champion.generation as f64].iter().chain(&champion.weights));
    numbers.extend(champion.test_scores);
    let bits = |number: &f64| if number.is_nan() { 0 } else { number.to_bits() };
    let digest = numbers.iter().map(bits).fold(0, |digest, bits| mix(digest ^ bits));
    (digest, records.last().unwrap().restarts)
}

fn assert_pinned<const N: usize>(jobs: [(JobSpec, Fitness); N], pins: [u64; N]) -> [u32; N] {
    let found = jobs.map(|(spec, fitness)| digest(&spec, fitness));
    assert_eq!(found.map(|(digest, _)| digest), pins, "{:#018x?}", found.map(|(digest, _)| digest));
    found.map(|(_, restarts)| restarts)
}

#[test]
fn cma_es_with_wide_windows() {
    let noisy = |genes, budget| starting_at(auto(genes, budget, Some(true)), 2.0);
    assert_pinned(
        [
            (on_threads(64, Order::Birth, quiet(8, 1500)), rosenbrock),
            (on_threads(64, Order::Arrival, quiet(8, 1500)), rosenbrock),
            (on_threads(256, Order::Birth, noisy(6, 8000)), noisy_bowl),
            (on_threads(256, Order::Arrival, noisy(6, 8000)), noisy_bowl),
            (JobSpec { window: 90, population: 10, ..quiet(5, 900) }, rastrigin),
        ],
        [
            0x719c_21e1_8962_cbb8,
            0x7454_e95b_63a5_2eba,
            0x60b2_b99b_9c06_6e7c,
            0x7c38_34cb_82bb_493f,
            0xaf70_7ace_be9b_78ca,
        ],
    );
}

#[test]
fn cma_es_with_many_genes() {
    assert_pinned(
        [
            (quiet(40, 400), rosenbrock),
            (on_threads(16, Order::Birth, quiet(130, 1500)), rosenbrock),
            (on_threads(8, Order::Birth, starting_at(auto(150, 1500, None), 1.0)), noisy_bowl),
            (quiet(500, 200), rastrigin),
        ],
        [
            0xc6bd_f7dd_6cf9_1f82,
            0x0bf6_bbd9_5b69_a513,
            0xb4db_fcfa_1cea_dffe,
            0x40d2_4de8_c84a_180b,
        ],
    );
}

#[test]
fn cma_es_with_choices_steps_and_conditions() {
    let mut few = quiet(0, 100);
    few.genes.extend([choice("c", 4), whole("n", 0.0, 5.0)]);
    assert_pinned(
        [
            (mixed(quiet(2, 500)), rastrigin),
            (on_threads(12, Order::Birth, mixed(auto(3, 1500, None))), noisy_bowl),
            (few, rastrigin),
        ],
        [0x2dae_2206_d1b5_6528, 0xd511_89ef_3dca_826f, 0x8166_2bb5_3986_9665],
    );
}

#[test]
fn cma_es_with_noise_and_failures() {
    let maximised = JobSpec { minimise: false, ..starting_at(auto(9, 20_000, Some(true)), 1.0) };
    assert_pinned(
        [
            (on_threads(4, Order::Birth, maximised), survival),
            (auto(4, 1000, None), crashing),
            (quiet(4, 400), forbidding),
            (limited(&auto(3, 3000, None), |limits| limits.target = Some(0.0)), noisy_bowl),
        ],
        [
            0xc5ab_f27e_bc2d_4185,
            0x5c55_fa93_906b_9cf6,
            0x77df_5522_3681_ff4d,
            0x6b55_4558_1ccc_fb40,
        ],
    );
}

#[test]
fn cma_es_with_restarts() {
    let restarts = assert_pinned(
        [
            (quiet(3, 2500), rastrigin),
            (on_threads(16, Order::Birth, mixed(quiet(1, 3000))), rastrigin),
        ],
        [0xe8d3_b303_2add_b0e5, 0x7988_63bc_2b20_c39c],
    );
    assert!(restarts.iter().all(|restarts| *restarts >= 2), "{restarts:?}");
}

#[test]
fn adaptive_and_classic() {
    let wide = |genes, games, generations| JobSpec {
        population: 64,
        window: 64,
        ..starting_at(spec(genes, games, generations), 1.0)
    };
    let classic = |spec: JobSpec| JobSpec { algorithm: Algorithm::Classic.into(), ..spec };
    assert_pinned(
        [
            (wide(10, 12, 12), noisy_bowl),
            (wide(130, 1, 15), rosenbrock),
            (spec(2, 1, 400), rastrigin),
            (spec(4, 4, 30), crashing),
            (classic(wide(130, 1, 8)), rosenbrock),
            (classic(JobSpec { mutation: 0.0, ..wide(5, 3, 20) }), noisy_bowl),
        ],
        [
            0x16dd_9deb_c16c_d0db,
            0x7606_fc97_97b1_8e56,
            0x6cb6_9c1b_5260_a8cf,
            0x7a0e_b175_1205_3214,
            0xd1bf_5f60_1dac_d8a2,
            0x0dee_5cbf_ca8d_5876,
        ],
    );
}

/// These were taken when the preset was written.
#[test]
fn hybrid_with_each_of_its_searches() {
    let hybrid = |spec| JobSpec { preset: "hybrid".to_owned(), ..spec };
    let open = |genes, budget| hybrid(on_threads(8, Order::Birth, auto(genes, budget, None)));
    assert_pinned(
        [
            (starting_at(open(6, 3000), 2.0), noisy_bowl),
            (mixed(starting_at(open(3, 2000), 1.0)), crashing),
            (on_threads(256, Order::Arrival, open(12, 9000)), survival),
            (open(4, 600), forbidding),
        ],
        [
            0x9efc_8b80_9112_7d35,
            0x5873_048a_532d_4d38,
            0xb6eb_732c_04fc_8c94,
            0x4246_5b0f_8f11_843e,
        ],
    );
}

/// So were these.
#[test]
fn self_play_with_every_kind_of_gene_and_an_opponent() {
    let share: Fitness = |both, instance| {
        let (own, other) = both.split_at(both.len() / 2);
        (noisy_bowl(own, instance) < noisy_bowl(other, instance)).into()
    };
    let mut faced = starting_at(mixed(matches(3, 2000)), 1.0);
    faced.genes.last_mut().unwrap().start = None;
    let opponent = Opponent { name: "start".to_owned(), weights: faced.start().unwrap() };
    faced.matches.as_mut().unwrap().opponents.push(opponent);
    assert_pinned(
        [(on_threads(8, Order::Birth, matches(6, 5000)), share), (faced, share)],
        [0xb5b7_375c_61ab_ec08, 0x8009_4e12_e7c8_6f90],
    );
}

/// And these.
#[test]
fn bayesian_and_pareto_with_noise_and_without() {
    let wide = |spec| on_threads(4, Order::Birth, spec);
    let bayesian = |spec| JobSpec { preset: "bayesian".to_owned(), ..wide(spec) };
    let front = |spec| with_goals(wide(spec), [minimised("score"), minimised("other")]);
    assert_pinned(
        [
            (bayesian(auto(2, 160, None)), forbidding),
            (bayesian(mixed(starting_at(auto(2, 50, None), 1.0))), crashing),
            (front(quiet(2, 450)), rastrigin),
            (front(auto(2, 60, None)), noisy_bowl),
            (with_goals(wide(auto(3, 60, None)), [at_most("other", 2.0)]), noisy_bowl),
        ],
        [
            0x1f7e_8529_2a36_a5ae,
            0xbae3_c320_df72_14ad,
            0x8cea_e74f_6903_835f,
            0x9f0e_5b5b_0712_c2de,
            0x4fa1_3668_338c_350e,
        ],
    );
}

/// And these. The optimiser of arrays has its pins among its own tests.
#[test]
fn random_with_noise_and_without() {
    let random = |spec| JobSpec { preset: "random".to_owned(), ..spec };
    let wide = |spec| on_threads(8, Order::Birth, spec);
    assert_pinned(
        [
            (random(mixed(quiet(2, 200))), forbidding),
            (random(wide(starting_at(auto(3, 600, None), 1.0))), noisy_bowl),
        ],
        [0x3467_59ec_c6e9_e313, 0x25b1_a2cd_7147_680a],
    );
}
