//! A gene whose values have no order, as a duelling bandit.
//!
//! Each choice has a Gaussian belief about its loss, in the usual pair's differences. A pair's
//! children get their picks by Thompson sampling, with a preference for two that differ, as in its
//! top-two form (Russo, 2016). So games go to the choices that may still be best.

use super::path::sign;
use crate::seeds::{Random, normal};

/// The variance of a choice's loss before any game, and the lead of the job's start over the others.
/// Set on CaDiCaL and on generated jobs, with other instances than those reported.
const PRIOR: f64 = 0.5;
const START_LEAD: f64 = 0.3;

/// The variance that a belief gains while the search's memory turns over, since the best choice may
/// depend on the other genes. A judgement.
const DRIFT: f64 = 1.0;

/// The draws for a second pick that differs from the first. A judgement: a sure choice costs the
/// other genes few games, and an unsure one is tried in most pairs.
const DRAWS: usize = 4;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Bandit {
    #[prost(double, repeated, tag = "1")]
    means: Vec<f64>,
    #[prost(double, repeated, tag = "2")]
    variances: Vec<f64>,
}

impl Bandit {
    pub(super) fn new(choices: usize, start: Option<f64>) -> Self {
        let mut means = vec![0.0; choices];
        start.inspect(|start| means[*start as usize] = -START_LEAD);
        Self { means, variances: vec![PRIOR; choices] }
    }

    /// The first of the choices with the least expected loss.
    pub(super) fn best(&self) -> u32 {
        least(self.means.iter().copied())
    }

    /// The chance that its nearest rival is better than the best choice.
    pub(super) fn doubt(&self) -> f64 {
        let best = self.best() as usize;
        let chance = |rival: usize| {
            let deviation = (2.0 * (self.variances[best] + self.variances[rival])).sqrt();
            libm::erfc((self.means[rival] - self.means[best]) / deviation) / 2.0
        };
        (0..self.means.len()).filter(|rival| *rival != best).map(chance).fold(0.0, f64::max)
    }

    /// The picks of a pair. Each `attempt` that has given equal children widens the beliefs.
    pub(super) fn draw(&self, attempt: u32, random: &mut Random) -> [u32; 2] {
        let widening = libm::exp2(f64::from(attempt) / 2.0);
        let mut sample = || {
            let beliefs = self.means.iter().zip(&self.variances);
            least(
                beliefs.map(|(mean, variance)| mean + widening * variance.sqrt() * normal(random)),
            )
        };
        let first = sample();
        let second = (0..DRAWS).map(|_| sample()).find(|pick| *pick != first).unwrap_or(first);
        // The favourite must not always be the first child's, or its lead would pass for theirs.
        if normal(random) > 0.0 { [first, second] } else { [second, first] }
    }

    /// For each choice, 1 if only a pair's first child has it, and -1 if only its second does.
    pub(super) fn signs(&self, picks: [u32; 2]) -> impl Iterator<Item = f64> {
        let has = move |side: usize, choice: usize| f64::from(picks[side] as usize == choice);
        (0..self.means.len()).map(move |choice| sign(has(0, choice) - has(1, choice)))
    }
}

/// One Kalman update of all `bandits` by a pair's `difference`. Returns the part that they had not
/// predicted.
pub(super) fn learn(
    bandits: &mut [Bandit],
    picks: &[[u32; 2]],
    difference: f64,
    memory: f64,
) -> f64 {
    let drift = DRIFT / ((memory + 10.0) * (memory + 10.0));
    let variances = bandits.iter_mut().flat_map(|bandit| &mut bandit.variances);
    variances.for_each(|variance| *variance = (*variance + drift).min(PRIOR));
    let mut error = difference;
    let mut variance = 1.0;
    let picks = || picks.iter().map(|picks| picks.map(|pick| pick as usize));
    for (bandit, [a, b]) in bandits.iter().zip(picks()).filter(|(_, [a, b])| a != b) {
        error -= (bandit.means[a] - bandit.means[b]) / 2.0;
        variance += (bandit.variances[a] + bandit.variances[b]) / 4.0;
    }
    for (bandit, [a, b]) in bandits.iter_mut().zip(picks()).filter(|(_, [a, b])| a != b) {
        // Only differences matter, so k choices have k − 1 unknowns. This stands for the covariances.
        let choices = bandit.means.len() as f64;
        let information = choices / (choices - 1.0) / (4.0 * variance);
        for (choice, sign) in [(a, 1.0), (b, -1.0)] {
            let own = bandit.variances[choice];
            bandit.means[choice] += sign * own / 2.0 * error / variance;
            bandit.variances[choice] = own / (1.0 + own * information);
        }
    }
    error
}

fn least(values: impl Iterator<Item = f64>) -> u32 {
    values.zip(0..).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, place)| place)
}
