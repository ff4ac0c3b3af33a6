//! A job's spec in the form that evolution uses, and the instances that it plays.

use genitor_proto::{
    Algorithm, Generation, Instance, JobSpec, Limits, Opponent, Order, Trial, limits,
};

use super::goals::Goals;
use super::heritage::Heritage;
use super::shelf::Shelf;
use super::space::Space;
use crate::seeds::{Stream, derive};

/// A set of instances. Each has its own stream of seeds, so no two share an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// Those from number `first` on.
    Training {
        first: u64,
    },
    Validation,
    Playoff,
    Test,
}

impl Stage {
    /// Where a job without noise repeats its best scores. No child reaches these.
    pub(crate) const REPEATS: Self = Self::Training { first: 1 << 56 };
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Games {
    pub(crate) count: usize,
    pub(crate) files: usize,
    pub(crate) first_file: usize,
}

impl Games {
    /// The most games that differ.
    pub(crate) fn most(self) -> u64 {
        if self.files > 0 { self.files as u64 } else { limits::GAMES.into() }
    }
}

/// What a job asks for. Only the limits ever change, and which arrays are at hand. A size of 0 is left to the optimiser.
#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) seed: u64,
    pub(crate) algorithm: Algorithm,
    pub(crate) population: usize,
    pub(crate) window: usize,
    pub(crate) mutation: f64,
    pub(crate) parallel: usize,
    pub(crate) order: Order,
    pub(crate) noisy: Option<bool>,
    pub(crate) space: Space,
    /// The weights that the job starts from, if it gives them all.
    pub(crate) start: Option<Vec<f64>>,
    pub(crate) arrays: Shelf,
    pub(crate) heritage: Heritage,
    pub(crate) goals: Goals,
    pub(crate) earlier_trials: Vec<Trial>,
    /// Whether it begins with a model-based search, and whether it breeds only on request.
    pub(crate) is_model_based: bool,
    pub(crate) is_told: bool,
    pub(crate) has_matches: bool,
    pub(crate) opponents: Vec<Opponent>,
    pub(crate) training: Games,
    pub(crate) validation: Games,
    pub(crate) test: Games,
    pub(crate) limits: Limits,
    minimise: bool,
}

impl Plan {
    pub(crate) fn new(spec: &JobSpec) -> Self {
        let mut next_file = 0;
        let [training, validation, test] = spec.stages().map(|(_, games)| {
            let (first_file, files) = (next_file, games.files.len());
            next_file += files;
            Games { count: games.count as usize, first_file, files }
        });
        let space = Space::new(&spec.genes);
        let lineage = spec.lineage.as_ref();
        Self {
            // An earlier job's champion was chosen on that job's games, which would flatter it.
            seed: lineage
                .map_or(spec.seed, |from| derive(spec.seed, Stream::Lineage, from.depth.into())),
            heritage: Heritage::of(lineage),
            arrays: Shelf::default(),
            goals: Goals::of(spec),
            earlier_trials: spec.earlier_trials.clone(),
            is_model_based: crate::Preset::of(spec).is_some_and(crate::Preset::is_model_based),
            is_told: spec.is_told,
            has_matches: spec.matches.is_some(),
            opponents: spec.opponents().to_vec(),
            algorithm: spec.algorithm(),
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
            limits: spec.limits.unwrap_or_default(),
            minimise: spec.minimise,
        }
    }

    /// A score turned so that more is better, with anything but a finite number below all else.
    pub(crate) fn merit(&self, score: f64) -> f64 {
        match (score.is_finite(), self.minimise) {
            (false, _) => f64::NEG_INFINITY,
            (true, true) => -score,
            (true, false) => score,
        }
    }

    /// A score turned so that less is better.
    pub(crate) fn loss(&self, score: f64) -> f64 {
        -self.merit(score)
    }

    /// The games that the budget has left after the `last` generation.
    pub(crate) fn games_left(&self, last: &Generation) -> u64 {
        self.limits.evaluations.map_or(u64::MAX, |budget| budget.saturating_sub(last.evaluations))
    }

    pub(crate) fn instance(&self, stage: Stage, game: usize) -> Instance {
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
