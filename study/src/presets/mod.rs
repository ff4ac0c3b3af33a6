//! The catalogue of presets. All that is known of one stands beside its optimiser, as a [`Preset`].

mod checks;

use std::ops::RangeInclusive;

use genitor_datasets::Arrays;
use genitor_proto::{Algorithm, JobSpec, limits};

pub use self::checks::{check, least_evaluations};
use crate::evolution::{Plan, Rules};
use crate::{Study, optimisers, released};

/// Every preset, in the order that help shows them.
pub const PRESETS: &[Preset] = &[
    Preset::AUTO,
    optimisers::hybrid::PRESET,
    optimisers::hybrid::BAYESIAN,
    optimisers::hybrid::PARETO,
    optimisers::self_play::PRESET,
    optimisers::arrays::PRESET,
    released::cma_es::PRESET,
    released::adaptive::PRESET,
    released::classic::PRESET,
    optimisers::random::PRESET,
];

/// The threads that a job is sized for unless it says: those of a usual laptop.
const PARALLEL: u32 = 8;

/// With more genes, a small budget cannot find a scale for each. A judgement.
const MOST_BAYESIAN_GENES: usize = 40;

/// Starts a job whose spec has been checked, or continues it from what it saved.
type Open = fn(&JobSpec, Option<&[u8]>, Arrays) -> Result<Box<dyn Study>, String>;

/// A whole algorithm with its defaults. Once released, what it does with a seed never changes.
#[derive(Debug)]
pub struct Preset {
    /// Its word in a job file.
    pub name: &'static str,
    /// One line of help.
    pub about: &'static str,
    /// The values that `mutation` may have, if it takes one.
    pub(crate) mutation: Option<RangeInclusive<f64>>,
    /// Absent if it chooses its sizes from the budget and the threads. Then it also trains every
    /// kind of gene, in either order.
    pub(crate) given_sizes: Option<GivenSizes>,
    pub(crate) open: Open,
}

/// What is known of a preset that takes its sizes as the job gives them.
#[derive(Debug)]
pub(crate) struct GivenSizes {
    /// The protocol has a number for each of these, and names for the others.
    pub(crate) algorithm: Algorithm,
    pub(crate) rules: fn(&Plan) -> Rules,
    /// Its defaults, given those that the problem advises.
    pub(crate) defaults: fn(Defaults) -> Defaults,
    pub(crate) has_classic_settings: bool,
}

/// The keys that a job may leave out. A size of 0 is chosen as the job runs.
#[derive(Clone, Copy, Debug, Default)]
#[allow(missing_docs, reason = "these are the job file's keys")]
pub struct Defaults {
    pub population: u32,
    pub generations: u64,
    /// In training, validation and test.
    pub games: [u32; 3],
    pub mutation: f64,
    pub parallel: u32,
    pub convergence: f64,
    /// Whether `convergence` holds even for a job that gives its number of generations.
    pub always_converges: bool,
}

impl Preset {
    /// No algorithm of its own: [`resolve`] chooses one for each new job.
    pub const AUTO: Self = Self {
        name: "auto",
        about: "Chooses an optimiser for the job, and sizes it from the budget and the threads",
        ..released::cma_es::PRESET
    };

    /// The preset of a job that says nothing which came with `auto`. Such a job may have run before
    /// there was an `auto`, and must give the same weights as it did then.
    pub const ORIGINAL: Self = released::adaptive::PRESET;

    /// The only one that trains arrays, with matches or without.
    pub const FOR_ARRAYS: Self = optimisers::arrays::PRESET;

    /// The only other one that plays matches.
    pub const FOR_MATCHES: Self = optimisers::self_play::PRESET;

    /// The only one that keeps limits, or finds a front.
    pub const FOR_TRADE_OFFS: Self = optimisers::hybrid::PARETO;

    /// The one that runs a job.
    pub(crate) fn of(spec: &JobSpec) -> Option<&'static Self> {
        let needed =
            Self::needed_by(spec).filter(|_| spec.sizes_itself() && spec.preset.is_empty());
        if needed.is_some() {
            return needed;
        }
        let runs = |preset: &&Self| {
            preset.name == spec.optimiser() && preset.algorithm() == spec.algorithm()
        };
        PRESETS.iter().filter(|preset| !preset.is_auto()).find(runs)
    }

    /// What `auto` must choose for a job that not every preset can run.
    fn needed_by(spec: &JobSpec) -> Option<&'static Self> {
        [
            (spec.has_arrays(), &Self::FOR_ARRAYS),
            (spec.matches.is_some(), &Self::FOR_MATCHES),
            (spec.has_trade_offs(), &Self::FOR_TRADE_OFFS),
            (!spec.earlier_trials.is_empty(), &optimisers::hybrid::BAYESIAN),
            (spec.is_told, &optimisers::hybrid::PRESET),
        ]
        .into_iter()
        .find_map(|(is_needed, preset)| is_needed.then_some(preset))
    }

    /// Whether it begins with a model-based search, which can learn from earlier trials.
    pub(crate) fn is_model_based(&self) -> bool {
        [optimisers::hybrid::BAYESIAN.name, Self::FOR_TRADE_OFFS.name].contains(&self.name)
    }

    /// Whether a job of matches may ask for it.
    pub fn plays_matches(&self) -> bool {
        self.is_auto() || [Self::FOR_MATCHES.name, Self::FOR_ARRAYS.name].contains(&self.name)
    }

    fn is_auto(&self) -> bool {
        self.name == Self::AUTO.name
    }

    /// Whether it chooses its sizes from the budget and the threads.
    pub fn sizes_itself(&self) -> bool {
        self.given_sizes.is_none()
    }

    /// Whether a built-in problem is played with the settings and genes of its classic GA.
    pub fn has_classic_settings(&self) -> bool {
        self.given_sizes.as_ref().is_some_and(|sizes| sizes.has_classic_settings)
    }

    /// Its defaults for a problem that gives this advice.
    pub fn defaults(&self, advised: Defaults) -> Defaults {
        match &self.given_sizes {
            Some(sizes) => (sizes.defaults)(advised),
            None => Defaults {
                generations: limits::GENERATIONS,
                mutation: if self.mutation.is_some() { advised.mutation } else { 0.0 },
                parallel: PARALLEL,
                ..Defaults::default()
            },
        }
    }

    /// A spec that asks for it, and says nothing else.
    pub fn spec(&self) -> JobSpec {
        let is_named = self.sizes_itself() && !self.is_auto();
        let preset = if is_named { self.name.to_owned() } else { String::new() };
        JobSpec { algorithm: self.algorithm().into(), preset, ..JobSpec::default() }
    }

    fn algorithm(&self) -> Algorithm {
        self.given_sizes.as_ref().map_or(Algorithm::Auto, |sizes| sizes.algorithm)
    }
}

/// Makes `auto`'s choice for a new job. It is stored with the job, so a later release may choose
/// otherwise.
pub fn resolve(spec: JobSpec) -> JobSpec {
    if !spec.sizes_itself() || !spec.preset.is_empty() {
        return spec;
    }
    let preset = Preset::needed_by(&spec).unwrap_or(&optimisers::hybrid::PRESET);
    let is_small = preset.name == optimisers::hybrid::PRESET.name && suits_bayesian(&spec);
    let preset = if is_small { &optimisers::hybrid::BAYESIAN } else { preset };
    JobSpec { preset: preset.name.to_owned(), chosen_by_auto: true, ..spec }
}

fn suits_bayesian(spec: &JobSpec) -> bool {
    let budget = spec.limits.and_then(|limits| limits.evaluations);
    let genes = spec.genes.iter().filter(|gene| gene.min < gene.max).count();
    // Whoever keeps the loop may stop at any time.
    (spec.is_told || budget.is_some_and(|budget| budget <= optimisers::SMALL_BUDGET))
        && genes <= MOST_BAYESIAN_GENES
}

/// Starts a job, or continues it from what it `saved`, given the `arrays` that those name. Every task with
/// no outcome is asked for.
pub fn open(
    spec: &JobSpec,
    saved: Option<&[u8]>,
    arrays: Arrays,
) -> Result<Box<dyn Study>, String> {
    let preset = check(spec).map_err(|error| error.cause)?;
    (preset.open)(spec, saved, arrays)
}
