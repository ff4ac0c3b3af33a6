//! What a chromosome's weights mean: which genes are in use, and the value of each.

use std::ops::RangeInclusive;

use genitor_datasets::{Arrays, Settings, Weight};

use crate::{Gene, JobSpec, choice};

/// The doubles that stand for an `i64`. The last is the nearest to its greatest value.
pub const WHOLE_NUMBERS: RangeInclusive<f64> = i64::MIN as f64..=i64::MAX as f64;

impl Gene {
    /// Whether its range holds whole numbers only.
    pub fn is_whole(&self) -> bool {
        self.integer || (self.step > 0.0 && self.step.fract() == 0.0 && self.min.fract() == 0.0)
    }

    /// What `weight` stands for. That of an array stays a number.
    pub fn value(&self, weight: f64) -> Weight {
        match self.choices.get(weight as usize).and_then(|choice| choice.value.as_ref()) {
            Some(choice::Value::Text(text)) => Weight::Text(text.clone()),
            Some(choice::Value::Whole(number)) => Weight::Whole(*number),
            Some(choice::Value::Real(number)) => Weight::Real(*number),
            Some(choice::Value::Flag(flag)) => Weight::Flag(*flag),
            None if self.is_whole() && weight.fract() == 0.0 && WHOLE_NUMBERS.contains(&weight) => {
                Weight::Whole(weight as i64)
            }
            None => Weight::Real(weight),
        }
    }

    /// The same for a weight that may be the id of one of these `arrays`.
    pub fn value_among(&self, weight: f64, arrays: &Arrays) -> Weight {
        let array = arrays.get(weight).filter(|_| self.is_array());
        array.map_or_else(|| self.value(weight), |array| Weight::Array(array.clone()))
    }

    /// The weight nearest to `weight` that it can have.
    pub fn nearest(&self, weight: f64) -> f64 {
        self.grid().map_or(weight.max(self.min).min(self.max), |grid| grid.nearest(weight))
    }
}

impl JobSpec {
    /// The weights that it starts from, if every gene has a start or is fixed.
    pub fn start(&self) -> Option<Vec<f64>> {
        let start = |gene: &Gene| gene.start.or((gene.min == gene.max).then_some(gene.min));
        self.genes.iter().map(start).collect()
    }

    /// The names and values of the genes that `weights` use.
    pub fn named_values(&self, weights: &[f64], arrays: &Arrays) -> Vec<(String, Weight)> {
        let genes = self.genes.iter().zip(weights).zip(genes_in_use(&self.genes, weights));
        let named =
            |(gene, weight): (&Gene, &f64)| (gene.name.clone(), gene.value_among(*weight, arrays));
        genes.filter(|(_, is_used)| *is_used).map(|(gene, _)| named(gene)).collect()
    }

    /// Its problem's settings.
    pub fn settings(&self) -> Settings {
        self.problem.iter().flat_map(|problem| &problem.settings).collect()
    }
}

/// Whether each gene is in use, which it is unless one of its conditions fails.
pub fn genes_in_use(genes: &[Gene], weights: &[f64]) -> Vec<bool> {
    let mut used = vec![true; genes.len()];
    // A gene that drops out takes those that depend on it along, wherever they stand in the list.
    loop {
        let holds = |condition: &crate::Condition| {
            let other = condition.gene as usize;
            used.get(other) == Some(&true)
                && weights.get(other).is_some_and(|weight| condition.weights.contains(weight))
        };
        let now: Vec<bool> = genes.iter().map(|gene| gene.when.iter().all(holds)).collect();
        if now == used {
            return used;
        }
        used = now;
    }
}

/// Each gene's value, or `None` for one that is not in use.
pub fn values(genes: &[Gene], weights: &[f64]) -> Vec<Option<Weight>> {
    let genes = genes.iter().zip(weights).zip(genes_in_use(genes, weights));
    genes.map(|((gene, weight), used)| used.then(|| gene.value(*weight))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Choice, Condition};

    #[test]
    fn points_of_a_grid_are_as_they_would_be_typed() {
        let gene = Gene { min: -0.3, max: 0.35, step: 0.1, ..Gene::default() };
        let point = |steps: f64| gene.nearest(gene.min + steps * gene.step).to_string();
        assert_eq!([1.0, 3.0, 6.0].map(point), ["-0.2", "0", "0.3"]);
        assert_eq!([-9.0, 0.14, 9.0].map(|weight| gene.nearest(weight)), [-0.3, 0.1, 0.3]);
    }

    #[test]
    fn a_gene_drops_out_with_the_gene_that_it_depends_on() {
        let when = |gene, weight| vec![Condition { gene, weights: vec![weight] }];
        let text = |text: &str| Choice { value: Some(choice::Value::Text(text.to_owned())) };
        let genes = [
            Gene { when: when(1, 3.0), ..Gene::default() },
            Gene { when: when(2, 1.0), integer: true, ..Gene::default() },
            Gene { choices: vec![text("rbf"), text("poly")], ..Gene::default() },
        ];
        let all = [Weight::Real(2.0), Weight::Whole(3), Weight::Text("poly".into())].map(Some);
        assert_eq!(values(&genes, &[2.0, 3.0, 1.0]), all);
        assert_eq!(
            values(&genes, &[2.0, 3.0, 0.0]),
            [None, None, Some(Weight::Text("rbf".into()))]
        );
    }
}
