//! What a job wants of its scores, as a list of *losses*: one for each objective, and then for each
//! limit the excess over it, which is 0 or less where the limit is kept.

use genitor_proto::{JobSpec, Member, Score, Scores};

#[derive(Debug)]
pub(crate) struct Goals {
    measures: Vec<Measure>,
    pub(crate) objectives: usize,
}

/// The loss is `sign` times how far a score is above `origin`.
#[derive(Debug)]
struct Measure {
    /// Absent for a task's plain fitness.
    name: Option<String>,
    sign: f64,
    origin: f64,
}

impl Goals {
    pub(super) fn of(spec: &JobSpec) -> Self {
        let objective = |name: Option<&String>, minimise: bool| Measure {
            name: name.cloned(),
            sign: if minimise { 1.0 } else { -1.0 },
            origin: 0.0,
        };
        let named = spec.objectives().map(|goal| objective(Some(&goal.name), goal.minimise()));
        let mut measures: Vec<Measure> = named.collect();
        measures.extend(measures.is_empty().then(|| objective(None, spec.minimise)));
        let objectives = measures.len();
        for goal in &spec.goals {
            let limit = |sign, origin| Measure { name: Some(goal.name.clone()), sign, origin };
            measures.extend(goal.min.map(|min| limit(-1.0, min)));
            measures.extend(goal.max.map(|max| limit(1.0, max)));
        }
        Self { measures, objectives }
    }

    /// How many losses there are.
    pub(crate) fn count(&self) -> usize {
        self.measures.len()
    }

    pub(crate) fn has_front(&self) -> bool {
        self.objectives > 1
    }

    /// Whether fitness alone cannot say which of two sets of weights is better.
    pub(crate) fn has_trade_offs(&self) -> bool {
        self.count() > 1
    }

    /// None unless all are finite.
    pub(crate) fn losses(&self, fitness: f64, scores: &Scores) -> Option<Vec<f64>> {
        self.losses_by(fitness, |name| scores.get(name).copied())
    }

    pub(crate) fn losses_of(&self, member: &Member) -> Option<Vec<f64>> {
        self.losses_by(member.fitness?.mean, |name| Some(member.scores.get(name)?.mean))
    }

    fn losses_by(&self, fitness: f64, score: impl Fn(&str) -> Option<f64>) -> Option<Vec<f64>> {
        let loss = |Measure { name, sign, origin }: &Measure| {
            let score = name.as_deref().map_or(Some(fitness), &score)?;
            Some(sign * (score - origin)).filter(|loss| loss.is_finite() && fitness.is_finite())
        };
        self.measures.iter().map(loss).collect()
    }

    /// The standard deviation of each loss from game to game.
    pub(crate) fn deviations(&self, member: &Member) -> Vec<f64> {
        let score = |measure: &Measure| match &measure.name {
            Some(name) => member.scores.get(name).copied(),
            None => member.fitness,
        };
        let deviation = |score: Score| score.stderr * f64::from(score.games).sqrt();
        self.measures.iter().map(|measure| score(measure).map_or(0.0, deviation)).collect()
    }

    /// Gives a member the means that these losses stand for.
    pub(crate) fn set_losses(&self, member: &mut Member, losses: &[f64]) {
        // Backwards, so that a score that is both takes its objective's estimate.
        for (at, (measure, loss)) in self.measures.iter().zip(losses).enumerate().rev() {
            let named = measure.name.as_ref().and_then(|name| member.scores.get_mut(name));
            let scores = named.into_iter().chain(member.fitness.as_mut().filter(|_| at == 0));
            scores.for_each(|score| score.mean = measure.origin + measure.sign * loss);
        }
    }
}
