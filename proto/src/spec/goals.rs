//! Named scores: what a job wants of them, and what a task must give.

use std::collections::{BTreeMap, BTreeSet};

use genitor_datasets::listed;
use prost::Message;

use super::{SpecError, check_name, ensure, within};
use crate::{Goal, JobSpec, Outcome, Trial, limits};

/// A task's named scores.
pub type Scores = BTreeMap<String, f64>;

impl Goal {
    /// Whether it has a direction.
    pub fn is_objective(&self) -> bool {
        self.minimise.is_some()
    }

    /// Whether it has a `min` or a `max`.
    pub fn is_limit(&self) -> bool {
        self.min.is_some() || self.max.is_some()
    }

    /// The key and the value of the limit that `score` breaks, if it breaks one.
    pub fn broken_by(&self, score: f64) -> Option<(&'static str, f64)> {
        let below = self.min.filter(|min| score < *min).map(|min| ("min", min));
        below.or(self.max.filter(|max| score > *max).map(|max| ("max", max)))
    }
}

impl JobSpec {
    /// Its goals that have a direction. With none, its objective is a task's plain fitness.
    pub fn objectives(&self) -> impl Iterator<Item = &Goal> {
        self.goals.iter().filter(|goal| goal.is_objective())
    }

    /// Whether it has several objectives, and so a front for an answer.
    pub fn has_front(&self) -> bool {
        self.objectives().count() > 1
    }

    /// Whether fitness alone cannot say which of two sets of weights is better.
    pub fn has_trade_offs(&self) -> bool {
        self.has_front() || self.goals.iter().any(Goal::is_limit)
    }

    pub(super) fn check_goals(&self) -> Result<(), SpecError> {
        check(&self.goals)?;
        let first = self.objectives().next().and_then(|goal| goal.minimise);
        ensure(first.is_none_or(|minimise| minimise == self.minimise), &["direction"], || {
            "the job's direction must be that of its first objective".to_owned()
        })?;
        let has_target = self.limits.is_some_and(|limits| limits.target.is_some());
        ensure(!has_target || !self.has_trade_offs(), &["target"], || {
            "`target` cannot go with limits or several objectives; give a budget".to_owned()
        })
    }

    pub(super) fn check_earlier_trials(&self) -> Result<(), SpecError> {
        let trials = &self.earlier_trials;
        within("trials", trials.len(), 0..=limits::EARLIER_TRIALS)?;
        within("trials", trials.iter().map(Trial::encoded_len).sum(), 0..=limits::EARLIER_BYTES)?;
        let is_sound = |trial: &Trial| {
            let mut weights = self.genes.iter().zip(&trial.weights);
            trial.weights.len() == self.genes.len()
                && weights.all(|(gene, weight)| (gene.min..=gene.max).contains(weight))
        };
        ensure(trials.iter().all(is_sound), &["trials"], || {
            "an earlier trial must have a weight within the range of each gene".to_owned()
        })
    }
}

pub(super) fn check(goals: &[Goal]) -> Result<(), SpecError> {
    within("scores", goals.len(), 0..=limits::SCORES)?;
    let mut seen = BTreeSet::new();
    for goal @ Goal { name, min, max, .. } in goals {
        let keys = ["scores", name];
        check_name("score", name, &keys)?;
        ensure(seen.insert(name), &keys, || format!("score `{name}` is given twice"))?;
        ensure(goal.is_objective() || goal.is_limit(), &keys, || {
            format!("score `{name}` needs a direction, a `min` or a `max`; any other is recorded")
        })?;
        ensure(min.iter().chain(max).all(|limit| limit.is_finite()), &keys, || {
            format!("the limits of score `{name}` must be finite numbers")
        })?;
        ensure(min.zip(*max).is_none_or(|(min, max)| min < max), &keys, || {
            format!("the `min` of score `{name}` must be below its `max`")
        })?;
    }
    Ok(())
}

impl Outcome {
    /// The outcome of a task that gave these `scores`, and perhaps a plain `fitness`, for a job with
    /// these `goals`. A plain fitness stands for a goal called `fitness` or else for the only
    /// objective, where that is not named. The error says what is missing.
    pub fn of_scores(
        goals: &[Goal],
        fitness: Option<f64>,
        mut scores: Scores,
    ) -> Result<Self, String> {
        let given = listed(scores.keys().map(|name| format!("`{:.60}`", name.escape_debug())));
        let given = given.map_or("no named scores".to_owned(), |names| format!("only {names}"));
        let objectives = Vec::from_iter(goals.iter().filter(|goal| goal.is_objective()));
        let by_name = goals.iter().find(|goal| goal.name == "fitness");
        let stood_for = by_name.or(objectives.first().copied().filter(|_| objectives.len() == 1));
        if let Some((goal, fitness)) = stood_for.zip(fitness) {
            scores.entry(goal.name.clone()).or_insert(fitness);
        }
        if let Some(Goal { name, .. }) = goals.iter().find(|goal| !scores.contains_key(&goal.name))
        {
            return Err(format!("the job needs the score `{name}`, and the task gave {given}"));
        }
        let score =
            objectives.first().map(|goal| scores[&goal.name]).or(fitness).ok_or_else(|| {
                format!(
                    "the task gave no fitness, and {given}; name the one to optimise under [scores]"
                )
            })?;
        if let Some(Goal { name, .. }) = goals.iter().find(|goal| !scores[&goal.name].is_finite()) {
            let detail = format!("the score `{name}` was not a finite number").into();
            return Ok(Self { score: f64::NAN, detail, ..Self::default() });
        }
        let mut room = limits::SCORES - goals.len().min(limits::SCORES);
        let (count, mut is_cut) = (scores.len(), false);
        scores.retain(|name, value| {
            let is_goal = goals.iter().any(|goal| goal.name == *name);
            let fits = is_goal || (room > 0 && check_name("score", name, &[]).is_ok());
            room -= usize::from(fits && !is_goal && value.is_finite());
            is_cut |= !fits;
            fits && value.is_finite()
        });
        let doubt = is_cut.then(|| {
            format!(
                "some scores are not recorded: a job keeps {}, with names of 1 to {} bytes\nA task \
                 gave {count}",
                limits::SCORES,
                limits::NAME_BYTES
            )
        });
        Ok(Self { score, scores, detail: doubt.unwrap_or_default().into(), ..Self::default() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn goals(words: &[&str]) -> Vec<Goal> {
        let goal = |word: &&str| match word.strip_suffix('<') {
            Some(name) => Goal { name: name.to_owned(), max: Some(1.0), ..Goal::default() },
            None => Goal { name: (*word).to_owned(), minimise: Some(true), ..Goal::default() },
        };
        words.iter().map(goal).collect()
    }

    fn outcome(
        wanted: &[&str],
        fitness: Option<f64>,
        scores: &[(&str, f64)],
    ) -> Result<Outcome, String> {
        let scores = scores.iter().map(|(name, value)| ((*name).to_owned(), *value)).collect();
        Outcome::of_scores(&goals(wanted), fitness, scores)
    }

    #[test]
    fn the_fitness_is_the_first_objective_or_else_the_plain_one() {
        let both = [("a", 1.0), ("b", 2.0)];
        assert_eq!(outcome(&["a<", "b"], Some(9.0), &both).unwrap().score, 2.0);
        assert_eq!(outcome(&["a<"], Some(9.0), &both).unwrap().score, 9.0);
        assert_eq!(outcome(&["c"], Some(9.0), &both).unwrap().scores["c"], 9.0);
        assert_eq!(outcome(&["a", "fitness"], Some(9.0), &both).unwrap().scores["fitness"], 9.0);
        let missing = outcome(&["c", "a"], Some(9.0), &both).unwrap_err();
        assert_eq!(missing, "the job needs the score `c`, and the task gave only `a`, `b`");
        assert!(outcome(&["a<"], None, &both).unwrap_err().contains("no fitness"));
    }

    #[test]
    fn a_score_that_is_no_number_fails_its_task_only_if_the_job_names_it() {
        let scores = [("a", f64::NAN), ("b", 2.0)];
        assert!(outcome(&["a<", "b"], None, &scores).unwrap().score.is_nan());
        assert_eq!(outcome(&["b"], None, &scores).unwrap().scores.len(), 1);
    }

    #[test]
    fn of_too_many_scores_the_goals_are_kept_and_the_loss_is_told() {
        let names = Vec::from_iter((10..40).map(|number| format!("s{number}")));
        let scores = Vec::from_iter(names.iter().map(|name| (name.as_str(), 1.0)));
        let Outcome { scores, detail, .. } = outcome(&["s39"], None, &scores).unwrap();
        assert!(scores.len() == limits::SCORES && scores.contains_key("s39"));
        assert!(detail.starts_with(b"some scores are not recorded"));
    }
}
