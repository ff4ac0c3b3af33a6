//! Additions to version 1 of the protocol. Protobuf passes over a field that it does not know, so
//! peers name the additions that they understand, and nobody is sent what they have not named.

use std::collections::BTreeSet;

use crate::{Briefing, File, Gene, JobSpec, Limits, OnFailure, Problem};

/// One addition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Feature {
    /// What peers call it, which never changes.
    pub name: &'static str,
    /// What a peer that lacks it is too old for.
    pub what: &'static str,
}

#[allow(missing_docs, reason = "each says what it is")]
impl Feature {
    pub const ARRAYS: Self = Self::new("arrays", "genes with a `shape`");
    pub const ASKING: Self = Self::new("asking", "ask and tell");
    pub const AUTO: Self = Self::new("auto", "a job with `auto`");
    pub const BACKUPS: Self = Self::new("backups", "backups");
    pub const BUDGETS: Self = Self::new("budgets", "--evaluations");
    pub const CHOICES: Self = Self::new("choices", "genes with choices or conditions");
    pub const EARLIER_TRIALS: Self = Self::new("earlier-trials", "--trials");
    pub const FAULTS: Self = Self::new("faults", "telling its own faults from a task's");
    pub const LINEAGE: Self = Self::new("lineage", "--from");
    pub const MATCHES: Self = Self::new("matches", "matches");
    pub const NOTICES: Self = Self::new("notices", "notices about quiet tasks");
    pub const ON_FAILURE: Self = Self::new("on-failure", "`on_failure`");
    pub const PRESET_NAMES: Self = Self::new("preset-names", "this preset");
    pub const RAW_FILES: Self = Self::new("raw-files", "files that are not text");
    pub const RESTART: Self = Self::new("restart", "--restart");
    pub const SCORES: Self = Self::new("scores", "`[scores]`");
    pub const SHIPPING: Self = Self::new("shipping", "a shipped program");
    pub const TRIALS: Self = Self::new("trials", "trials");

    /// Those that `revision = 1` stands for.
    const REVISION_1: &[Self] = &[
        Self::AUTO,
        Self::BUDGETS,
        Self::CHOICES,
        Self::FAULTS,
        Self::NOTICES,
        Self::ON_FAILURE,
        Self::RAW_FILES,
        Self::RESTART,
        Self::TRIALS,
    ];
    const LATER: &[Self] = &[
        Self::PRESET_NAMES,
        Self::LINEAGE,
        Self::SHIPPING,
        Self::MATCHES,
        Self::SCORES,
        Self::EARLIER_TRIALS,
        Self::ASKING,
        Self::ARRAYS,
        Self::BACKUPS,
    ];

    const fn new(name: &'static str, what: &'static str) -> Self {
        Self { name, what }
    }

    fn all() -> impl Iterator<Item = Self> {
        Self::REVISION_1.iter().chain(Self::LATER).copied()
    }

    /// The names of all that this release understands.
    pub fn names() -> Vec<String> {
        Self::all().map(|feature| feature.name.to_owned()).collect()
    }
}

/// What a peer understands.
#[derive(Clone, Debug, Default)]
pub struct Features(BTreeSet<&'static str>);

impl Features {
    /// Those of a peer that gives this revision and these names, of which some may be newer than us.
    pub fn of_peer(revision: u32, names: &[impl AsRef<str>]) -> Self {
        let is_understood = |feature: &Feature| {
            (revision >= 1 && Feature::REVISION_1.contains(feature))
                || names.iter().any(|name| name.as_ref() == feature.name)
        };
        Self(Feature::all().filter(is_understood).map(|feature| feature.name).collect())
    }

    /// Whether the peer understands it.
    pub fn has(&self, feature: Feature) -> bool {
        self.0.contains(feature.name)
    }

    /// The first of these that the peer does not understand.
    pub fn lacks(&self, needed: &[Feature]) -> Option<Feature> {
        needed.iter().copied().find(|feature| !self.has(*feature))
    }
}

// These name every field, so that a new one does not compile until its feature is decided.

impl JobSpec {
    /// What a coordinator must understand to run it, and a client to show it.
    #[rustfmt::skip]
    pub fn needs(&self) -> Vec<Feature> {
        let Self {
            name: _, problem, genes: _, minimise: _, seed: _, algorithm: _, population: _,
            window: _, mutation: _, training: _, validation: _, test: _, limits, on_failure: _,
            parallel: _, order: _, noisy: _, preset, chosen_by_auto, lineage, declared_order: _,
            matches, goals, earlier_trials, is_told,
        } = self;
        let Limits {
            generations: _, seconds: _, target: _, convergence: _, task_seconds: _, retries: _,
            evaluations,
        } = limits.unwrap_or_default();
        let own = needed([
            (Feature::AUTO, self.sizes_itself()),
            (Feature::PRESET_NAMES, !preset.is_empty() && !chosen_by_auto),
            (Feature::LINEAGE, lineage.is_some()),
            (Feature::MATCHES, matches.is_some()),
            (Feature::SCORES, !goals.is_empty()),
            (Feature::EARLIER_TRIALS, !earlier_trials.is_empty()),
            (Feature::ASKING, *is_told),
            (Feature::BUDGETS, evaluations.is_some()),
            (Feature::ON_FAILURE, self.on_failure() != OnFailure::Stop),
        ]);
        [own, to_play(problem.as_ref(), &self.genes, self.files())].concat()
    }
}

impl Briefing {
    /// What a worker must understand to take the job's weights and files for what they are.
    #[rustfmt::skip]
    pub fn needs(&self) -> Vec<Feature> {
        let Self {
            job: _, problem, genes: _, files, search: _, definitions, on_failure: _, matches,
            both_sides: _, goals,
        } = self;
        let own = needed([(Feature::MATCHES, *matches), (Feature::SCORES, !goals.is_empty())]);
        [own, to_play(problem.as_ref(), definitions, files.iter())].concat()
    }
}

#[rustfmt::skip]
fn to_play<'a>(
    problem: Option<&Problem>,
    genes: &[Gene],
    mut files: impl Iterator<Item = &'a File>,
) -> Vec<Feature> {
    // A worker that overlooks `player_answer` only goes unchecked.
    let is_shipped = |Problem {
        name: _, settings: _, known_answer: _, player_answer: _, shipment,
    }: &Problem| shipment.is_some();
    let has_choices = |Gene {
        name: _, min: _, max: _, start: _, log_scale: _, integer: _, step: _, choices, when,
        shape: _,
    }: &Gene| !choices.is_empty() || !when.is_empty();
    needed([
        (Feature::SHIPPING, problem.is_some_and(is_shipped)),
        (Feature::RAW_FILES, files.any(|File { hash: _, name: _, raw }| *raw)),
        (Feature::CHOICES, genes.iter().any(has_choices)),
        (Feature::ARRAYS, genes.iter().any(Gene::is_array)),
    ])
}

fn needed<const N: usize>(features: [(Feature, bool); N]) -> Vec<Feature> {
    features.into_iter().filter_map(|(feature, is_needed)| is_needed.then_some(feature)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Algorithm;

    #[test]
    fn a_peer_understands_its_revision_and_what_it_names() {
        let job = |preset: &str, chosen_by_auto| JobSpec {
            algorithm: Algorithm::Auto.into(),
            preset: preset.to_owned(),
            chosen_by_auto,
            ..JobSpec::default()
        };
        let lacks = |revision, names: &[&str], job: JobSpec| {
            Features::of_peer(revision, names).lacks(&job.needs())
        };
        assert_eq!(lacks(0, &[], JobSpec::default()), None);
        assert_eq!(lacks(0, &[], job("", false)), Some(Feature::AUTO));
        assert_eq!(lacks(0, &["auto", "newer"], job("", false)), None);
        assert_eq!(lacks(1, &[], job("cma-es", true)), None);
        assert_eq!(lacks(1, &[], job("random", false)), Some(Feature::PRESET_NAMES));
        assert_eq!(lacks(1, &["preset-names"], job("random", false)), None);
    }
}
