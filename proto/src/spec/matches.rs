//! Jobs whose tasks have two players.

use super::{SpecError, check_name, ensure, within};
use crate::{Batch, JobSpec, Opponent, Score, limits};

impl JobSpec {
    /// Its fixed opponents, of which only a job of matches has any.
    pub fn opponents(&self) -> &[Opponent] {
        self.matches.as_ref().map_or(&[], |matches| &matches.opponents)
    }

    /// Whether a task is two games, with the players' places changed for the second.
    pub fn plays_both_sides(&self) -> bool {
        self.matches.as_ref().is_some_and(|matches| matches.both_sides)
    }

    /// The players of a task that scores these weights, which in a match face the job's start.
    pub fn players(&self, weights: Vec<f64>) -> Batch {
        Batch::of(weights, self.matches.as_ref().and_then(|_| self.start()).unwrap_or_default())
    }

    pub(super) fn check_matches(&self) -> Result<(), SpecError> {
        if self.matches.is_none() {
            return Ok(());
        }
        let [_, (_, validation), _] = self.stages();
        for (key, is_given, why) in [
            ("direction", self.minimise, "a score is the share of the points that was won"),
            ("scores", !self.goals.is_empty(), "a score is the share of the points that was won"),
            ("trials", !self.earlier_trials.is_empty(), "a trial's score depends on its opponent"),
            ("noisy", self.noisy == Some(false), "every opening is another game"),
            ("validation_games", validation.count > 0, "leaders meet the start as it needs"),
            ("target", self.limits.is_some_and(|all| all.target.is_some()), "give a budget"),
        ] {
            ensure(!is_given, &[key], || format!("`matches` cannot go with this `{key}`: {why}"))?;
        }
        ensure(self.start().is_some(), &["genes"], || {
            "with `matches`, every gene needs a start".to_owned()
        })?;
        within("opponents", self.opponents().len(), 0..=limits::OPPONENTS)?;
        self.opponents().iter().try_for_each(|Opponent { name, weights }| {
            check_name("file", name, &["opponents"])?;
            let are_sound =
                weights.len() == self.genes.len() && weights.iter().all(|w| w.is_finite());
            ensure(are_sound, &["opponents"], || format!("{name} must have a weight for each gene"))
        })
    }
}

impl Batch {
    /// Players that have no instances yet. Unless they are to play a match, `opponent` is empty.
    pub fn of(weights: Vec<f64>, opponent: Vec<f64>) -> Self {
        Self { weights, opponent, ..Self::default() }
    }

    /// Its players in each other's places, with no instances.
    #[must_use]
    pub fn reversed(&self) -> Self {
        let (draw, opponent_draw) = (self.opponent_draw.clone(), self.draw.clone());
        Self { draw, opponent_draw, ..Self::of(self.opponent.clone(), self.weights.clone()) }
    }

    /// Both players' weights.
    pub fn all_weights(&self) -> impl Iterator<Item = &f64> {
        self.weights.iter().chain(&self.opponent)
    }

    /// Whether it has the players of a job with so many genes.
    pub fn fits(&self, genes: usize, is_match: bool) -> bool {
        self.weights.len() == genes && self.opponent.len() == if is_match { genes } else { 0 }
    }
}

impl Score {
    /// One side's share of the points, where this is its shares minus the other's.
    #[must_use]
    pub fn as_share(self) -> Self {
        Self { mean: 0.5 + self.mean / 2.0, stderr: self.stderr / 2.0, ..self }
    }

    /// Whether a match's result is a number outside 0 to 1. One that is not finite is a failed game.
    pub fn is_no_share(score: f64) -> bool {
        score.is_finite() && !(0.0..=1.0).contains(&score)
    }
}
