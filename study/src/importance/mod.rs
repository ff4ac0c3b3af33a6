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
//! Mirrored pairs are read as the experiments that they are (`cohorts`). Either way the trials range
//! far from the champion, so a curve that does not peak where the champion is is withheld.
//!
//! In this folder, every number with no derivation is our judgement. They are measured only
//! together, on the test functions of `docs/benchmarks/dashboard.md`.

mod cohorts;
mod curve;
mod family;
mod regression;
mod terms;
#[cfg(test)]
mod tests;

use genitor_proto::{Effect, Explanation, JobSpec, Trial, genes_in_use};

use self::cohorts::Measure;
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

/// A gene with less than this share, and less than this share of the strongest gene's evidence, may
/// only be standing in for what the polynomial lacks.
const STRAY_SHARE: f64 = 0.05;
const STRAY_EVIDENCE: f64 = 0.1;

/// The most trials in the regression. A job's first are the ones that range most widely.
const MOST_FITTED: usize = 4_000;

/// How many of a job's first trials [`explain`] reads. A pair says little, so of those it reads more.
pub fn trials_wanted(spec: &JobSpec) -> usize {
    if spec.has_arrays() {
        return 0;
    }
    let most = if matches!(spec.optimiser(), "hybrid" | "bayesian") {
        10 * MOST_FITTED
    } else {
        MOST_FITTED
    };
    (1_000_000 / spec.genes.len().max(1)).min(most)
}

/// Ranks a job's genes, given its trials in the order that they were folded in, and its champion if
/// it has one.
pub fn explain(spec: &JobSpec, trials: &[Trial], champion: Option<&[f64]>) -> Explanation {
    let trials = &trials[..trials.len().min(trials_wanted(spec))];
    let (designed, sampled): (Vec<&Trial>, Vec<&Trial>) =
        trials.iter().partition(|trial| trial.cohort != 0);
    let sampled: Vec<Trial> = sampled.into_iter().take(MOST_FITTED).cloned().collect();
    let answer = |effects, note: &str| Explanation {
        effects,
        note: note.to_owned(),
        trials: (designed.len() + sampled.len()) as u64,
    };
    if spec.has_arrays() {
        return answer(
            Vec::new(),
            "Trials do not hold arrays; `genitor ablate` shows what each gene is worth.",
        );
    }
    if trials.len() < LEAST_TRIALS {
        let note = format!("It takes at least {LEAST_TRIALS} trials to tell which genes matter.");
        return answer(Vec::new(), &note);
    }
    let everywhere = families(spec, &trials[..trials.len().min(MOST_FITTED)]);
    if everywhere.iter().map(Vec::len).sum::<usize>() < LEAST_TRIALS {
        let note = "There is too little to tell which genes matter: most siblings scored the same.";
        return answer(Vec::new(), note);
    }
    let free: Vec<usize> =
        (0..spec.genes.len()).filter(|&at| spec.genes[at].min < spec.genes[at].max).collect();
    let parts = [
        (fitted_shares(spec, &free, &families(spec, &sampled)), sampled.len()),
        (designed_shares(spec, &free, &designed), designed.len()),
    ];
    let mut effects = effects(&free, &parts);
    for effect in effects.iter_mut().filter(|effect| effect.importance > 0.0) {
        let place = effect.gene as usize;
        let champion = champion.filter(|weights| genes_in_use(&spec.genes, weights)[place]);
        let curve = curve::of(&spec.genes[place], place, &everywhere);
        let curve = match champion {
            Some(weights) => curve::peaking_at(&spec.genes[place], curve, weights[place]),
            None => curve,
        };
        (effect.weights, effect.standings) = curve.into_iter().unzip();
    }
    let note = if effects.is_empty() {
        "There is too little to tell which genes matter: none stands out from chance."
    } else if trials.len() < AMPLE_TRIALS_PER_GENE * effects.len() {
        "With so few trials the shares are rough, and a gene with a small effect may be missed."
    } else if effects.iter().any(|effect| effect.weights.is_empty()) {
        "`genitor ablate` measures what each gene is worth to the champion."
    } else {
        ""
    };
    let first = spec
        .objectives()
        .next()
        .map_or("the fitness".to_owned(), |goal| format!("`{}`", goal.name));
    let alone = spec.has_trade_offs().then(|| format!("This is of {first} alone. "));
    answer(effects, (alone.unwrap_or_default() + note).trim_end())
}

/// A gene's share, or 0 unless it counts, and its evidence.
type Share = (f64, f64);

/// Every `free` gene, the most important first; or none if none counts. Each part's shares weigh as
/// much as it has trials.
fn effects(free: &[usize], parts: &[(Vec<Share>, usize)]) -> Vec<Effect> {
    let mut shares = vec![(0.0, 0.0); free.len()];
    for (part, trials) in parts {
        let total: f64 = part.iter().map(|(share, _)| share).sum();
        for (sum, (share, evidence)) in shares.iter_mut().zip(part) {
            sum.0 += if total > 0.0 { share / total * *trials as f64 } else { 0.0 };
            sum.1 += evidence;
        }
    }
    let total: f64 = shares.iter().map(|(share, _)| share).sum();
    let mut genes: Vec<_> = free.iter().zip(shares).filter(|_| total > 0.0).collect();
    genes.sort_by(|(_, a), (_, b)| b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)));
    let effect = |(gene, (share, _)): (&usize, Share)| Effect {
        gene: *gene as u32,
        importance: share / total,
        ..Effect::default()
    };
    genes.into_iter().map(effect).collect()
}

/// The evidence at which one of so many genes counts.
fn needed(genes: usize) -> f64 {
    libm::log(FALSE_ALARM_ODDS * genes as f64)
}

fn designed_shares(spec: &JobSpec, free: &[usize], trials: &[&Trial]) -> Vec<Share> {
    let measures = cohorts::measures(spec, trials);
    let share = |gene: &usize| {
        let Measure { evidence, steepness } = measures[*gene];
        (if evidence >= needed(free.len()) { steepness } else { 0.0 }, evidence)
    };
    free.iter().map(share).collect()
}

fn fitted_shares(spec: &JobSpec, free: &[usize], families: &[Family]) -> Vec<Share> {
    let mut tallies = vec![Tally::default(); free.len()];
    for (age, segment) in segments(families, LEAST_SEGMENT.max(free.len())).enumerate() {
        let findings = findings(spec, free, segment);
        // The search narrows each gene until all matter alike, so early segments weigh the most.
        let weight = 1.0 / (age + 1) as f64;
        tallies.iter_mut().zip(findings).for_each(|(tally, found)| tally.add(found, weight));
    }
    let total: f64 = tallies.iter().map(|tally| tally.share).sum();
    let strongest = tallies.iter().fold(0.0, |most, tally| tally.strongest.max(most));
    let share = |&Tally { share, strongest: evidence, .. }: &Tally| {
        let is_stray = share < STRAY_SHARE * total && evidence < STRAY_EVIDENCE * strongest;
        (if evidence >= needed(free.len()) && !is_stray { share } else { 0.0 }, evidence)
    };
    tallies.iter().map(share).collect()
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
#[derive(Clone, Default)]
struct Tally {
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
