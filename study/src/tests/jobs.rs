//! Small jobs, and playing them in this thread. The coordinator's tests use them too.

use genitor_datasets::{Array, Arrays};
use genitor_proto::{
    Algorithm, Batch, Games, Gene, Instance, JobSpec, Limits, Matches, Outcome, Problem,
};
use genitor_study::seeds::{Stream, gaussian, generator};
use genitor_study::{Study, Task};

pub(crate) fn spec(genes: usize, games: u32, generations: u64) -> JobSpec {
    let gene = |i| Gene { name: format!("x{i}"), min: -5.0, max: 5.0, ..Gene::default() };
    let stage = |count| Some(Games { count, files: Vec::new() });
    JobSpec {
        name: "job".to_owned(),
        problem: Some(Problem {
            name: "bowl".to_owned(),
            known_answer: Some(1),
            ..Default::default()
        }),
        genes: (0..genes).map(gene).collect(),
        minimise: true,
        population: 16,
        window: 8,
        mutation: 0.25,
        training: stage(games),
        validation: stage(2),
        test: stage(12),
        limits: Some(Limits { generations, task_seconds: 60.0, retries: 3, ..Limits::default() }),
        ..JobSpec::default()
    }
}

/// An `auto` job that leaves every size open.
pub(crate) fn auto(genes: usize, evaluations: u64, noisy: Option<bool>) -> JobSpec {
    let mut spec = JobSpec { population: 0, window: 0, mutation: 0.0, ..spec(genes, 0, 1_000_000) };
    (spec.validation, spec.test, spec.parallel, spec.noisy) = (None, None, 1, noisy);
    spec.set_algorithm(Algorithm::Auto);
    limited(&spec, |limits| limits.evaluations = Some(evaluations))
}

/// An `auto` job of matches, whose genes start at 2.
pub(crate) fn matches(genes: usize, evaluations: u64) -> JobSpec {
    let mut spec = JobSpec { minimise: false, ..auto(genes, evaluations, None) };
    spec.genes.iter_mut().for_each(|gene| gene.start = Some(2.0));
    JobSpec { matches: Some(Matches::default()), ..spec }
}

/// The same job under the `arrays` preset, with arrays of these shapes that start at 0.
pub(crate) fn with_arrays(mut spec: JobSpec, shapes: &[&[u32]]) -> JobSpec {
    for (nth, shape) in shapes.iter().enumerate() {
        let gene = Gene {
            name: format!("a{nth}"),
            min: -5.0,
            max: 5.0,
            shape: shape.to_vec(),
            ..Gene::default()
        };
        spec.genes.push(Gene { start: Some(Array::filled(&gene.dimensions(), 0.0).id()), ..gene });
    }
    JobSpec { preset: "arrays".to_owned(), ..spec }
}

/// The arrays that such a job starts at.
pub(crate) fn zeros(spec: &JobSpec) -> Arrays {
    spec.given_arrays().map(|(gene, _)| Array::filled(&gene.dimensions(), 0.0)).collect()
}

/// The weights of one player, then those of its opponent if it has one, and then how they are drawn.
pub(crate) fn both(players: &Batch) -> Vec<f64> {
    let draws = players.draw.iter().chain(&players.opponent_draw);
    let draws = draws.flat_map(|draw| draw.scales.iter().copied().chain([draw.seed as u32 as f64]));
    players.all_weights().copied().chain(draws).collect()
}

pub(crate) fn bowl(weights: &[f64], _: Instance) -> f64 {
    weights.iter().map(|x| x * x).sum()
}

pub(crate) fn noisy_bowl(weights: &[f64], instance: Instance) -> f64 {
    let noise = gaussian(&mut generator(instance.seed, Stream::Start, weights[0].to_bits()));
    bowl(weights, instance) + noise
}

/// An outcome with two named scores: `score`, which is its fitness, and `other`, which is at odds
/// with that.
pub(crate) fn scored(score: f64) -> Outcome {
    let scores = [("score".to_owned(), score), ("other".to_owned(), (score - 4.0).abs())];
    Outcome { score, scores: scores.into(), ..Outcome::default() }
}

/// The tasks that are playable once it has caught up.
pub(crate) fn tasks_of(evolution: &mut Box<dyn Study>) -> Vec<Task> {
    while evolution.is_behind() {
        evolution.catch_up();
    }
    evolution.ask()
}

pub(crate) fn play_out(evolution: &mut Box<dyn Study>, mut fitness: impl FnMut(&Task) -> f64) {
    while let tasks @ [_, ..] = &tasks_of(evolution)[..] {
        for task in tasks {
            evolution.tell(task.id, &scored(fitness(task)));
        }
    }
}

pub(crate) fn run(spec: &JobSpec, fitness: impl Fn(&[f64], Instance) -> f64) -> Box<dyn Study> {
    let mut evolution = start(spec);
    play_out(&mut evolution, |task| fitness(&task.players.weights, task.instance));
    evolution
}

pub(crate) fn limited(spec: &JobSpec, change: impl FnOnce(&mut Limits)) -> JobSpec {
    let mut spec = spec.clone();
    change(spec.limits.as_mut().unwrap());
    spec
}

pub(crate) fn start(spec: &JobSpec) -> Box<dyn Study> {
    genitor_study::open(spec, None, zeros(spec)).unwrap()
}
