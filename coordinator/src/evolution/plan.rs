//! A job's spec in the form that evolution uses, and the instances that it plays.

use genitor_proto::{Algorithm, Instance, JobSpec};

use super::random::{Stream, derive};
use super::space::Space;

/// A set of instances. Each has its own stream of seeds, so no two share an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Training { generation: u64 },
    Validation,
    Playoff,
    Test,
}

#[derive(Clone, Copy, Debug)]
struct Games {
    count: usize,
    first_file: usize,
    files: usize,
}

/// What never changes during a job.
#[derive(Debug)]
pub(super) struct Plan {
    pub(super) seed: u64,
    pub(super) algorithm: Algorithm,
    pub(super) population: usize,
    pub(super) window: usize,
    pub(super) mutation: f64,
    pub(super) space: Space,
    minimise: bool,
    training: Games,
    validation: Games,
    test: Games,
}

impl Plan {
    pub(super) fn new(spec: &JobSpec) -> Self {
        let mut next_file = 0;
        let [training, validation, test] = spec.stages().map(|(_, games)| {
            let (first_file, files) = (next_file, games.files.len());
            next_file += files;
            Games { count: games.count as usize, first_file, files }
        });
        Self {
            seed: spec.seed,
            algorithm: spec.algorithm(),
            population: spec.population as usize,
            window: spec.window as usize,
            mutation: spec.mutation,
            space: Space::new(&spec.genes),
            minimise: spec.minimise,
            training,
            validation,
            test,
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

    /// The games that a child plays unless it is dropped.
    pub(super) fn training_games(&self) -> usize {
        self.training.count
    }

    /// The games after which a clear loser is dropped, if there are enough for that to pay.
    pub(super) fn screening_games(&self) -> Option<usize> {
        let games = self.training.count;
        (self.algorithm == Algorithm::Adaptive && games >= 4).then(|| (games / 3).max(2))
    }

    pub(super) fn games(&self, stage: Stage) -> usize {
        match stage {
            Stage::Training { .. } => self.training.count,
            Stage::Validation => self.validation.count,
            Stage::Playoff if self.validation.files > 0 => self.validation.files,
            Stage::Playoff => self.validation.count.max(self.test.count / 4),
            Stage::Test => self.test.count,
        }
    }

    pub(super) fn instance(&self, stage: Stage, game: usize) -> Instance {
        let (stream, games, first) = match stage {
            // The classic GA plays the same games throughout.
            Stage::Training { .. } if self.algorithm == Algorithm::Classic => {
                (Stream::Training, self.training, 0)
            }
            Stage::Training { generation } => {
                (Stream::Training, self.training, (generation - 1) * self.training.count as u64)
            }
            Stage::Validation => (Stream::Validation, self.validation, 0),
            Stage::Playoff => (Stream::Playoff, self.validation, 0),
            Stage::Test => (Stream::Test, self.test, 0),
        };
        let index = first + game as u64;
        let file = index.checked_rem(games.files as u64).map(|file| file + games.first_file as u64);
        Instance { seed: derive(self.seed, stream, index), file: file.map(|file| file as u32) }
    }
}
