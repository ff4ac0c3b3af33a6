//! One member of a population, and how members are ranked.

use genitor_proto::{Algorithm, Generation, Score, Trial, TrialState};

use super::plan::Plan;
use super::sheet::Sheet;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Chromosome {
    /// The generation whose instances it plays, from 1.
    #[prost(uint64, tag = "1")]
    pub(super) generation: u64,
    #[prost(double, repeated, tag = "2")]
    pub(super) point: Vec<f64>,
    #[prost(message, required, tag = "3")]
    pub(super) sheet: Sheet,
    /// Its mean score, set when it is folded in.
    #[prost(double, tag = "4")]
    pub(super) fitness: f64,
    /// Whether it stopped after the screening games.
    #[prost(bool, tag = "5")]
    pub(super) dropped: bool,
    /// Adaptive GA only: the point that it passes on, which under noise holds only part of its
    /// mutation.
    #[prost(double, repeated, tag = "6")]
    pub(super) heritage: Vec<f64>,
    /// Adaptive GA only: its mutation as independent Gaussian draws, and after they were correlated.
    #[prost(double, repeated, tag = "7")]
    pub(super) draws: Vec<f64>,
    #[prost(double, repeated, tag = "8")]
    pub(super) direction: Vec<f64>,
}

impl Chromosome {
    pub(super) fn weights(&self, plan: &Plan) -> Vec<f64> {
        weights_at(plan, &self.point)
    }

    pub(super) fn trial(&self, plan: &Plan, number: u64) -> Trial {
        let state = match (self.fitness.is_finite(), self.dropped) {
            (false, _) => TrialState::Failed,
            (true, true) => TrialState::Dropped,
            (true, false) => TrialState::Complete,
        };
        Trial {
            number,
            generation: self.generation,
            fitness: self.fitness,
            games: self.sheet.scores().len() as u32,
            state: state.into(),
            weights: self.weights(plan),
        }
    }

    /// Higher is better. A dropped child's fitness covers other games, so it is compared only with
    /// that of other dropped children.
    fn standing(&self, plan: &Plan) -> (bool, bool, f64) {
        (self.fitness.is_finite(), !self.dropped, plan.merit(self.fitness))
    }

    /// Joins `ranked`, which is best first, behind its equals.
    pub(super) fn join(self, plan: &Plan, ranked: &mut Vec<Self>) {
        let standing = self.standing(plan);
        ranked.insert(ranked.partition_point(|other| other.standing(plan) >= standing), self);
    }
}

pub(super) fn weights_at(plan: &Plan, point: &[f64]) -> Vec<f64> {
    match plan.algorithm {
        Algorithm::Adaptive | Algorithm::Auto => plan.space.weights_at_shares(point),
        Algorithm::Classic => plan.space.weights_at_values(point),
    }
}

/// The part of a generation's record that describes the fitness of `ranked`, which is best first.
pub(super) fn summarise(plan: &Plan, number: u64, ranked: &[Chromosome]) -> Generation {
    let valid: Vec<f64> = ranked.iter().map(|c| c.fitness).filter(|f| f.is_finite()).collect();
    let by_merit = |a: &f64, b: &f64| plan.merit(*a).total_cmp(&plan.merit(*b));
    let Score { mean, stderr, .. } = Score::of(&valid, 0);
    Generation {
        number,
        best: valid.first().copied().unwrap_or(f64::NAN),
        mean,
        worst: valid.iter().copied().min_by(by_merit).unwrap_or(f64::NAN),
        deviation: stderr * (valid.len() as f64).sqrt(),
        invalid: (ranked.len() - valid.len()) as u32,
        dropped: ranked.iter().filter(|chromosome| chromosome.dropped).count() as u32,
        fittest: ranked[0].weights(plan),
        ..Generation::default()
    }
}
