//! A fitness function: what it is given, and what it gives.

use genitor_datasets::{InputError, Text};

use crate::replay::Replay;
use crate::{Gene, Stop};

/// A fitness function over named genes.
pub trait Fitness: Send + Sync {
    /// The genes, in the order that [`evaluate`](Self::evaluate) takes their values.
    fn genes(&self) -> Vec<Gene>;

    /// Plays one instance with the genes' values end to end. Any finite values must be accepted, also
    /// outside the genes' ranges.
    ///
    /// The outcome must depend on the arguments alone, bit for bit, on every machine. Once `stop`
    /// is requested the result is discarded, so the function should return soon, with anything.
    fn evaluate(
        &self,
        weights: &[f64],
        instance: Instance<'_>,
        stop: &Stop,
    ) -> Result<Outcome, Failure>;

    /// The same against an `opponent`, unless that is empty. Only a game whose advice is for
    /// [matches](Advice::matches) is given one, and its score is then the share of the points.
    fn play(
        &self,
        weights: &[f64],
        opponent: &[f64],
        instance: Instance<'_>,
        stop: &Stop,
    ) -> Result<Outcome, Failure> {
        match opponent {
            [] => self.evaluate(weights, instance, stop),
            _ => Err("this game has one player".into()),
        }
    }

    /// Whether lower scores are better.
    fn minimises(&self) -> bool {
        false
    }

    /// How to train it when the job does not say.
    fn advice(&self) -> Advice;

    /// The instance with this seed as a file that a user could have written, if there is such a
    /// form.
    fn generate(&self, _seed: u64) -> Option<String> {
        None
    }

    /// The game that [`evaluate`](Self::evaluate) plays, as frames, if it is one to watch.
    fn replay(&self, _weights: &[f64], _instance: Instance<'_>) -> Option<Result<Replay, Failure>> {
        None
    }

    /// Checks that a user's file can serve as an instance.
    fn check_file(&self, file: &Text) -> Result<(), InputError> {
        Err(InputError::in_file(file.name(), "this problem takes no instance files"))
    }
}

/// Why an evaluation gave no outcome. The task is retried a few times before its job fails.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// One game or puzzle to play.
#[derive(Clone, Copy, Debug)]
pub struct Instance<'a> {
    /// The source of everything random in it.
    pub seed: u64,
    /// The user's file to play in place of a generated instance.
    pub file: Option<&'a Text>,
}

impl Instance<'_> {
    /// The generated instance with this seed.
    pub fn seeded(seed: u64) -> Self {
        Self { seed, file: None }
    }
}

/// How one instance went.
// `genitor-worker` exports this, so it may only grow.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The fitness. Anything but a finite number ranks last.
    pub score: f64,
    /// Pieces, moves or nodes played.
    pub steps: u64,
    /// Whether the game was lost, or the search gave up, before the instance's end.
    pub died: bool,
}

impl Outcome {
    /// A score reached in one step.
    pub fn new(score: f64) -> Self {
        Self { score, steps: 1, died: false }
    }

    /// Records how many steps were played.
    #[must_use]
    pub fn steps(self, steps: u64) -> Self {
        Self { steps, ..self }
    }

    /// Records whether the game ended early.
    #[must_use]
    pub fn died(self, died: bool) -> Self {
        Self { died, ..self }
    }
}

/// A problem's defaults for a job. Those of the built-in problems train in under two minutes on
/// two cores.
#[derive(Clone, Debug, PartialEq)]
pub struct Advice {
    /// Chromosomes in the population.
    pub population: u32,
    /// Generations to run.
    pub generations: u64,
    /// The first mutation size, as a share of each gene's range.
    pub mutation: f64,
    /// Instances that each chromosome plays in training.
    pub games: u32,
    /// Instances on which each generation's leader is validated.
    pub validation_games: u32,
    /// Instances on which the champion is tested.
    pub test_games: u32,
    /// The bundled set that the champion is shown beside.
    pub baseline: Option<&'static str>,
    /// Genes that the classic GA does not train, with their values.
    pub fixed_in_classic: Vec<(&'static str, f64)>,
    /// Whether it is a game for two, which is trained by self-play.
    pub matches: bool,
}

impl Default for Advice {
    fn default() -> Self {
        Self {
            population: 32,
            generations: 100,
            mutation: 0.25,
            games: 4,
            validation_games: 8,
            test_games: 100,
            baseline: None,
            fixed_in_classic: Vec::new(),
            matches: false,
        }
    }
}
