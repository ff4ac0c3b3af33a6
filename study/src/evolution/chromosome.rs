//! One member of a population, and how members are ranked.

use genitor_proto::{Generation, Score, Trial, TrialState};

use super::plan::Plan;
use super::sheet::Sheet;

#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Chromosome {
    /// The generation in which it was bred, from 1.
    #[prost(uint64, tag = "1")]
    pub(crate) generation: u64,
    #[prost(double, repeated, tag = "2")]
    pub(crate) point: Vec<f64>,
    #[prost(message, required, tag = "3")]
    pub(crate) sheet: Sheet,
    /// Its mean score, set when it is folded in.
    #[prost(double, tag = "4")]
    pub(crate) fitness: f64,
    /// Whether it stopped after the screening games.
    #[prost(bool, tag = "5")]
    pub(crate) dropped: bool,
    /// Adaptive GA only: the point that it passes on, which under noise holds only part of its
    /// mutation.
    #[prost(double, repeated, tag = "6")]
    pub(crate) heritage: Vec<f64>,
    /// Adaptive GA only: its mutation as independent Gaussian draws, and after they were correlated.
    #[prost(double, repeated, tag = "7")]
    pub(crate) draws: Vec<f64>,
    #[prost(double, repeated, tag = "8")]
    pub(crate) direction: Vec<f64>,
    /// Its birth, from 0.
    #[prost(uint64, tag = "9")]
    pub(crate) number: u64,
}

impl Chromosome {
    pub(crate) fn trial(&self, generation: u64, cohort: u32, weights: Vec<f64>) -> Trial {
        let state = match (self.fitness.is_finite(), self.dropped) {
            (false, _) => TrialState::Failed,
            (true, true) => TrialState::Dropped,
            (true, false) => TrialState::Complete,
        };
        Trial {
            number: self.number + 1,
            generation,
            fitness: self.fitness,
            games: self.sheet.scores().len() as u32,
            state: state.into(),
            weights,
            cohort,
            scores: self.sheet.named_means(),
            ..Trial::default()
        }
    }

    /// Higher is better. A dropped child's fitness covers other games, so it is compared only with
    /// that of other dropped children.
    fn standing(&self, plan: &Plan) -> (bool, bool, f64) {
        (self.fitness.is_finite(), !self.dropped, plan.merit(self.fitness))
    }

    /// Joins `ranked`, which is best first, behind its equals.
    pub(crate) fn join(self, plan: &Plan, ranked: &mut Vec<Self>) {
        let standing = self.standing(plan);
        ranked.insert(ranked.partition_point(|other| other.standing(plan) >= standing), self);
    }
}

/// If all of `ranked` have failed, ranks them again without the games that failed for every one,
/// and returns how many those are.
pub(crate) fn pass_over_failed_games(plan: &Plan, ranked: &mut Vec<Chromosome>) -> u32 {
    if ranked[0].fitness.is_finite() {
        return 0;
    }
    let fails_all = |game: usize| {
        ranked.iter().filter_map(|c| c.sheet.scores().get(game)).all(|score| !score.is_finite())
    };
    let games = ranked.iter().map(|child| child.sheet.games()).max().unwrap_or(0);
    let passed: Vec<bool> = (0..games).map(fails_all).collect();
    for child in std::mem::take(ranked) {
        let counted = child.sheet.scores().iter().zip(&passed).filter(|(_, passed)| !**passed);
        let fitness = Score::of(&counted.map(|(score, _)| *score).collect::<Vec<_>>(), 0).mean;
        Chromosome { fitness, ..child }.join(plan, ranked);
    }
    passed.iter().filter(|passed| **passed).count() as u32
}

/// The part of a generation's record that describes the fitness of `ranked`, which is best first.
pub(crate) fn summarise(plan: &Plan, number: u64, ranked: &[Chromosome]) -> Generation {
    let valid: Vec<f64> = ranked.iter().map(|c| c.fitness).filter(|f| f.is_finite()).collect();
    let by_merit = |a: &f64, b: &f64| plan.merit(*a).total_cmp(&plan.merit(*b));
    let Score { mean, stderr, .. } = Score::of(&valid, 0);
    Generation {
        number,
        best: valid.first().copied().unwrap_or(f64::NAN),
        mean,
        worst: valid.iter().copied().min_by(by_merit).unwrap_or(f64::NAN),
        deviation: (stderr * (valid.len() as f64).sqrt()).clamp(0.0, f64::MAX),
        invalid: (ranked.len() - valid.len()) as u32,
        dropped: ranked.iter().filter(|chromosome| chromosome.dropped).count() as u32,
        ..Generation::default()
    }
}

/// A generation's whole record, given the part that describes the `search`.
pub(crate) fn summarise_search(
    plan: &Plan,
    number: u64,
    ranked: &[Chromosome],
    search: Generation,
) -> Generation {
    let Generation { best, mean, worst, deviation, invalid, dropped, .. } =
        summarise(plan, number, ranked);
    let fittest = ranked[0].point.clone();
    Generation { number, best, mean, worst, deviation, invalid, dropped, fittest, ..search }
}
