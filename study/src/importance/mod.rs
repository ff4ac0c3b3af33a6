//! Which genes matter and how, judged from a job's children. It is pure, and its cost is bounded.
//!
//! In a search, time confounds every gene: fitness improves while the genes that do not matter
//! drift. Under noise each generation also plays other games, or each cohort within it does. So each
//! is a block with a fixed effect, and children are compared only within it (`family`).
//!
//! The search is cut into segments, each short enough for a low polynomial (`terms`). In each, a
//! sparse `regression` gives each gene's partial variance and Bayes factor. A gene counts once
//! the product of its Bayes factors is large, and a `curve` then shows its main effect.
//!
//! In this folder, every number with no derivation is our judgement. They are measured only
//! together, on the test functions of `docs/benchmarks/dashboard.md`.

mod curve;
mod family;
mod regression;
mod terms;
#[cfg(test)]
mod tests;

use genitor_proto::{Effect, Explanation, JobSpec, Trial};

use self::family::{Family, families};
use self::regression::{Finding, Model};
use self::terms::View;

/// With fewer children than this, nothing is said.
const LEAST_TRIALS: usize = 20;
/// With fewer than this for each gene, the result is called rough.
const AMPLE_TRIALS_PER_GENE: usize = 15;
/// The fewest children in a segment, unless there are more genes than this.
const LEAST_SEGMENT: usize = 48;
/// The odds against any gene's counting by chance, which a Bonferroni correction shares among them.
const FALSE_ALARM_ODDS: f64 = 10.0;
/// The power on each likelihood. It halves the sample, since children may come in mirrored pairs.
const TEMPERING: f64 = 0.5;

/// How many of a job's first trials [`explain`] reads. They are the ones that range most widely.
pub fn trials_wanted(spec: &JobSpec) -> usize {
    (1_000_000 / spec.genes.len().max(1)).min(4_000)
}

/// Ranks a job's genes, given its trials in the order that they were folded in.
pub fn explain(spec: &JobSpec, trials: &[Trial]) -> Explanation {
    let trials = &trials[..trials.len().min(trials_wanted(spec))];
    let answer = |effects, note: &str| Explanation {
        effects,
        note: note.to_owned(),
        trials: trials.len() as u64,
    };
    if trials.len() < LEAST_TRIALS {
        let note = format!("It takes at least {LEAST_TRIALS} trials to tell which genes matter.");
        return answer(Vec::new(), &note);
    }
    let families = families(spec, trials);
    if families.iter().map(Vec::len).sum::<usize>() < LEAST_TRIALS {
        let note = "There is too little to tell which genes matter: most siblings scored the same.";
        return answer(Vec::new(), note);
    }
    let effects = effects(spec, &families);
    let note = if effects.is_empty() {
        "There is too little to tell which genes matter: none stands out from chance."
    } else if trials.len() < AMPLE_TRIALS_PER_GENE * effects.len() {
        "With so few trials the shares are rough, and a gene with a small effect may be missed."
    } else {
        ""
    };
    answer(effects, note)
}

/// Every gene that is being trained, the most important first; or none if none counts.
fn effects(spec: &JobSpec, families: &[Family]) -> Vec<Effect> {
    let is_free = |gene: &usize| spec.genes[*gene].min < spec.genes[*gene].max;
    let free: Vec<usize> = (0..spec.genes.len()).filter(is_free).collect();
    let mut tallies: Vec<Tally> =
        free.iter().map(|&gene| Tally { gene, ..Tally::default() }).collect();
    for (age, segment) in segments(families, LEAST_SEGMENT.max(free.len())).enumerate() {
        let findings = findings(spec, &free, segment);
        // The search narrows each gene until all matter alike, so early segments weigh the most.
        let weight = 1.0 / (age + 1) as f64;
        tallies.iter_mut().zip(findings).for_each(|(tally, found)| tally.add(found, weight));
    }

    let needed = libm::log(FALSE_ALARM_ODDS * free.len() as f64);
    tallies.iter_mut().filter(|tally| tally.strongest < needed).for_each(|tally| tally.share = 0.0);
    tallies.sort_by(|a, b| b.share.total_cmp(&a.share).then(b.strongest.total_cmp(&a.strongest)));
    let total: f64 = tallies.iter().map(|tally| tally.share).sum();
    let effect = |&Tally { gene, share, .. }: &Tally| {
        let points = (share > 0.0).then(|| curve::of(&spec.genes[gene], gene, families));
        let (weights, standings) = points.into_iter().flatten().unzip();
        Effect { gene: gene as u32, importance: share / total, weights, standings }
    };
    if total > 0.0 { tallies.iter().map(effect).collect() } else { Vec::new() }
}

/// What a segment says of each free gene, in the view that fits it better.
fn findings(spec: &JobSpec, free: &[usize], segment: &[Family]) -> Vec<Finding> {
    let [values, ranks] =
        [View::Values, View::Ranks].map(|view| Model::fit(view.table(spec, free, segment)));
    let mut children = segment.iter().flatten();
    if ranks.evidence >= values.evidence {
        ranks.findings()
    } else if children.all(|child| child.fitness.is_some()) {
        values.findings()
    } else {
        // Only ranks can show what makes children fail.
        let stronger = |(a, b): (Finding, Finding)| if a.evidence > b.evidence { a } else { b };
        values.findings().into_iter().zip(ranks.findings()).map(stronger).collect()
    }
}

/// Runs of whole generations, which lengthen as the search slows down.
fn segments(mut families: &[Family], least: usize) -> impl Iterator<Item = &[Family]> {
    let total: usize = families.iter().map(Vec::len).sum();
    let mut past = 0;
    std::iter::from_fn(move || {
        let wanted = least.max(past / 4);
        let end = past + wanted;
        let is_last = |family: &Family| {
            past += family.len();
            // A remnant that is too short to stand alone joins this segment.
            past == total || (past >= end && total - past >= wanted / 2)
        };
        let last = families.iter().position(is_last)?;
        families.split_off(..=last)
    })
}

/// What the segments so far say of one gene.
#[derive(Default)]
struct Tally {
    gene: usize,
    /// The logarithm of a Bayes factor.
    evidence: f64,
    /// The most that the evidence has been. A gene that mattered until noise hid it still counts,
    /// and by Ville's inequality chance reaches a level no more often for being watched.
    strongest: f64,
    share: f64,
}

impl Tally {
    fn add(&mut self, finding: Finding, weight: f64) {
        // A gene that matters need not show in every segment, so the factor is averaged with 1.
        self.evidence += regression::log_mean(&[0.0, TEMPERING * finding.evidence]);
        self.strongest = self.strongest.max(self.evidence);
        self.share += weight * finding.share;
    }
}
