//! A job's spec in the form that evolution uses, and the instances that it plays.

use genitor_proto::{Algorithm as Preset, Instance, JobSpec, Limits, Order, Playoff};

use super::random::{Stream, derive};
use super::space::Space;

/// A set of instances. Each has its own stream of seeds, so no two share an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    /// Those from number `first` on.
    Training {
        first: u64,
    },
    Validation,
    Playoff,
    Test,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Games {
    pub(super) count: usize,
    pub(super) files: usize,
    pub(super) first_file: usize,
}

/// What a job asks for. Only the limits ever change. A size of 0 is left to the algorithm.
#[derive(Debug)]
pub(super) struct Plan {
    pub(super) seed: u64,
    pub(super) preset: Preset,
    pub(super) population: usize,
    pub(super) window: usize,
    pub(super) mutation: f64,
    pub(super) parallel: usize,
    pub(super) order: Order,
    pub(super) noisy: Option<bool>,
    pub(super) space: Space,
    /// The weights that the job starts from, if it gives them all.
    pub(super) start: Option<Vec<f64>>,
    pub(super) training: Games,
    pub(super) validation: Games,
    pub(super) test: Games,
    pub(super) playoff: Playoff,
    pub(super) limits: Limits,
    minimise: bool,
}

impl Plan {
    pub(super) fn new(spec: &JobSpec) -> Self {
        let mut next_file = 0;
        let [training, validation, test] = spec.stages().map(|(_, games)| {
            let (first_file, files) = (next_file, games.files.len());
            next_file += files;
            Games { count: games.count as usize, first_file, files }
        });
        let space = Space::new(&spec.genes);
        Self {
            seed: spec.seed,
            preset: spec.algorithm(),
            population: spec.population as usize,
            window: spec.window as usize,
            mutation: spec.mutation,
            parallel: spec.parallel.max(1) as usize,
            order: spec.order(),
            noisy: spec.noisy,
            start: spec.start().map(|start| space.nearest(&start)),
            space,
            training,
            validation,
            test,
            playoff: spec.playoff(),
            limits: spec.limits.unwrap_or_default(),
            minimise: spec.minimise,
        }
    }

    /// A score turned so that more is better, with anything but a finite number below all else.
    pub(super) fn merit(&self, score: f64) -> f64 {
        match (score.is_finite(), self.minimise) {
            (false, _) => f64::NEG_INFINITY,
            (true, true) => -score,
            (true, false) => score,
        }
    }

    /// A score turned so that less is better.
    pub(super) fn loss(&self, score: f64) -> f64 {
        -self.merit(score)
    }

    pub(super) fn instance(&self, stage: Stage, game: usize) -> Instance {
        let (stream, games, first) = match stage {
            Stage::Training { first } => (Stream::Training, self.training, first),
            Stage::Validation => (Stream::Validation, self.validation, 0),
            Stage::Playoff => (Stream::Playoff, self.validation, 0),
            Stage::Test => (Stream::Test, self.test, 0),
        };
        let index = first + game as u64;
        let file = index.checked_rem(games.files as u64).map(|file| file + games.first_file as u64);
        Instance { seed: derive(self.seed, stream, index), file: file.map(|file| file as u32) }
    }
}
