//! The shortlist for champion: the best of a job's whole course, which no later generation can lose.

use genitor_proto::{Champion, Generation, Score};

use crate::evolution::Plan;

/// How many of the best leaders, and of those before restarts, are kept. Both are a judgement.
pub(super) const LEADERS: usize = 2;
const RESTARTS: usize = 3;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Elite {
    /// The leaders with the best validation scores, best first. Without validation, the last one.
    #[prost(message, repeated, tag = "1")]
    leaders: Vec<Champion>,
    /// The chromosome with the best training fitness, which without noise is simply the best.
    #[prost(message, optional, tag = "2")]
    fittest: Option<Champion>,
    #[prost(double, tag = "3")]
    best_fitness: f64,
    /// The leaders just before the latest restarts.
    #[prost(message, repeated, tag = "4")]
    before_restarts: Vec<Champion>,
}

impl Elite {
    pub(super) fn consider(
        &mut self,
        plan: &Plan,
        previous: Option<&Generation>,
        new: &Generation,
    ) {
        if let Some(previous) = previous.filter(|previous| previous.restarts < new.restarts) {
            self.before_restarts.insert(0, leader_of(previous));
            self.before_restarts.truncate(RESTARTS);
        }
        let merit = |score: Option<Score>| plan.merit(score.map_or(f64::NAN, |score| score.mean));
        // The later of two equals goes first.
        let place = self.leaders.partition_point(|l| merit(l.validation) > merit(new.validation));
        self.leaders.insert(place, leader_of(new));
        self.leaders.truncate(if new.validation.is_some() { LEADERS } else { 1 });
        if self.fittest.is_none() || plan.merit(new.best) > plan.merit(self.best_fitness) {
            self.best_fitness = new.best;
            self.fittest = Some(candidate(new.fittest.clone(), new.number));
        }
    }

    /// A score from before noise was found says nothing against a `latest` leader that has none.
    pub(super) fn best(&self, latest: Option<&Generation>) -> Option<Champion> {
        let unscored = latest.filter(|latest| latest.validation.is_none());
        unscored.map(leader_of).or_else(|| self.leaders.first().cloned())
    }

    pub(super) fn fittest_generation(&self) -> u64 {
        self.fittest.as_ref().map_or(0, |fittest| fittest.generation)
    }

    /// The last leader, then each of its challengers once.
    pub(super) fn finalists(&self, plan: &Plan, last: &Generation) -> Vec<Champion> {
        let mut finalists = vec![leader_of(last)];
        let start = plan.start.clone().map(|weights| candidate(weights, 0));
        let challengers = self.leaders.iter().chain(&self.fittest).chain(&start);
        for challenger in challengers.chain(&self.before_restarts) {
            if finalists.iter().all(|other| other.weights != challenger.weights) {
                finalists.push(challenger.clone());
            }
        }
        finalists
    }
}

fn candidate(weights: Vec<f64>, generation: u64) -> Champion {
    Champion { weights, generation, ..Champion::default() }
}

fn leader_of(generation: &Generation) -> Champion {
    let validation = generation.validation;
    Champion { validation, ..candidate(generation.leader.clone(), generation.number) }
}
