//! A job's genes, and what a chromosome's weights stand for.

use std::borrow::Cow;
use std::sync::Arc;

use genitor_datasets::{Array, Arrays, Weight};
use genitor_proto::{Batch, Draw, Gene, OnFailure, values};
use serde::Serializer;

/// One side of a task.
pub(crate) struct Player<'a> {
    weights: &'a [f64],
    /// One for each gene that is an array, as it has been drawn.
    arrays: Vec<Arc<Array>>,
}

#[derive(Debug)]
pub(crate) struct Genes {
    genes: Vec<Gene>,
    /// Whether a real gene stays real at a whole number. Programs written for plain genes that stop
    /// on a failure expect `3` there, and never `3.0`.
    keeps_points: bool,
}

impl Genes {
    /// A briefing may leave the definitions out, and its genes are then plain.
    pub(crate) fn named(names: &[String], definitions: &[Gene], on_failure: OnFailure) -> Self {
        if definitions.iter().map(|gene| &gene.name).eq(names) {
            return Self::new(definitions.to_vec(), on_failure);
        }
        let plain = |name: &String| Gene { name: name.clone(), ..Gene::default() };
        Self::new(names.iter().map(plain).collect(), on_failure)
    }

    pub(crate) fn new(genes: Vec<Gene>, on_failure: OnFailure) -> Self {
        let is_plain =
            genes.iter().all(|g| g.choices.is_empty() && g.when.is_empty() && g.step == 0.0);
        Self { genes, keeps_points: !is_plain || on_failure == OnFailure::Worst }
    }

    /// A task's player and its opponent, who has no weights outside a match.
    pub(crate) fn players<'a>(
        &self,
        batch: &'a Batch,
        is_match: bool,
        arrays: &Arrays,
    ) -> Result<[Player<'a>; 2], String> {
        if !batch.fits(self.genes.len(), is_match) {
            return Err(format!(
                "there are {} weights for {} genes",
                batch.weights.len(),
                self.genes.len()
            ));
        }
        let player = |weights: &'a [f64], draw: &Option<Draw>| {
            let drawn = |(nth, (gene, id)): (usize, (&Gene, &f64))| {
                let centre =
                    arrays.get(*id).ok_or_else(|| format!("gene `{}` has no array", gene.name))?;
                let child = |draw: &Draw| {
                    Array::new(centre.shape().to_vec(), draw.values(nth, gene, centre))
                };
                Ok(draw.as_ref().map_or_else(|| Arc::clone(centre), child))
            };
            let named = self.genes.iter().zip(weights).filter(|(gene, _)| gene.is_array());
            named
                .enumerate()
                .map(drawn)
                .collect::<Result<_, String>>()
                .map(|arrays| Player { weights, arrays })
        };
        Ok([player(&batch.weights, &batch.draw)?, player(&batch.opponent, &batch.opponent_draw)?])
    }

    /// A player's numbers end to end, as a built-in problem takes them.
    pub(crate) fn flat<'a>(&self, player: &Player<'a>) -> Cow<'a, [f64]> {
        if player.arrays.is_empty() {
            return player.weights.into();
        }
        let (mut flat, mut arrays) = (Vec::new(), player.arrays.iter());
        for (gene, weight) in self.genes.iter().zip(player.weights) {
            let array = gene.is_array().then(|| arrays.next()).flatten();
            flat.extend(array.map_or(std::slice::from_ref(weight), |array| array.values()));
        }
        flat.into()
    }

    /// A player's [values](Self::values), with its arrays.
    pub(crate) fn values_of(&self, player: &Player<'_>) -> Vec<(&str, Option<Weight>)> {
        self.values_with(player.weights, player.arrays.iter().cloned().map(Weight::Array))
    }

    /// Weights as JSON for a message, in which an array is only named as one.
    pub(crate) fn describe(&self, weights: &[f64]) -> String {
        json(&self.values_with(weights, std::iter::repeat(Weight::Text("an array".to_owned()))))
    }

    fn values_with(
        &self,
        weights: &[f64],
        arrays: impl Iterator<Item = Weight>,
    ) -> Vec<(&str, Option<Weight>)> {
        let mut values = self.values(weights);
        let places = values.iter_mut().zip(&self.genes).filter(|(_, gene)| gene.is_array());
        places.zip(arrays).for_each(|((value, _), array)| value.1 = Some(array));
        values
    }

    /// Each gene's name and its value, which is `None` while it is not in use. An array's is its id.
    pub(crate) fn values(&self, weights: &[f64]) -> Vec<(&str, Option<Weight>)> {
        let typed = |gene: &Gene, value| match value {
            Weight::Real(number)
                if number.fract() == 0.0 && number.abs() < 1e15 && !self.keeps_point(gene) =>
            {
                Weight::Whole(number as i64)
            }
            other => other,
        };
        let genes = self.genes.iter().zip(values(&self.genes, weights));
        genes.map(|(gene, value)| (gene.name.as_str(), value.map(|v| typed(gene, v)))).collect()
    }

    fn keeps_point(&self, gene: &Gene) -> bool {
        !gene.choices.is_empty() || (self.keeps_points && gene.min < gene.max)
    }
}

/// A value as a number, with 1 for true and 0 for false.
pub(crate) fn number(value: &Weight) -> Option<f64> {
    if let Weight::Flag(flag) = value { Some((*flag).into()) } else { value.number() }
}

/// A value as a command takes it: a real number has a point, and no exponent.
pub(crate) fn text(value: &Weight) -> String {
    match value {
        Weight::Real(number) if number.fract() == 0.0 => format!("{number:.1}"),
        other => other.to_plain(),
    }
}

/// The genes that are in use, as a JSON object. It builds no tree, which for an array would be huge.
pub(crate) fn json(values: &[(&str, Option<Weight>)]) -> String {
    let mut json = serde_json::Serializer::new(Vec::new());
    let entries = values.iter().filter_map(|(name, value)| Some((name, value.as_ref()?)));
    json.collect_map(entries).expect("every key is a string");
    String::from_utf8(json.into_inner()).expect("JSON is UTF-8")
}

#[cfg(test)]
pub(crate) mod tests {
    use genitor_proto::{Choice, Condition, choice};

    use super::*;

    fn range(name: &str, min: f64, max: f64) -> Gene {
        Gene { name: name.to_owned(), min, max, ..Gene::default() }
    }

    fn one_of(name: &str, values: [choice::Value; 2]) -> Gene {
        let choices = values.map(|value| Choice { value: Some(value) }).into();
        Gene { choices, integer: true, ..range(name, 0.0, 1.0) }
    }

    /// `degree` is in use while `kernel` is its second choice.
    pub(crate) fn of_every_kind() -> Genes {
        use choice::Value::{Flag, Real, Text};
        let when = vec![Condition { gene: 1, weights: vec![1.0] }];
        let genes = vec![
            Gene { integer: true, when, ..range("degree", 2.0, 5.0) },
            one_of("kernel", [Text("rbf".into()), Text("poly".into())]),
            range("rate", 0.0, 1.0),
            one_of("share", [Real(0.5), Real(2.0)]),
            one_of("shrink", [Flag(false), Flag(true)]),
        ];
        Genes::new(genes, OnFailure::Stop)
    }

    #[test]
    fn each_kind_of_gene_has_its_own_kind_of_json() {
        let genes = of_every_kind();
        assert_eq!(
            json(&genes.values(&[3.0, 1.0, 1.0, 1.0, 1.0])),
            r#"{"degree":3,"kernel":"poly","rate":1.0,"share":2.0,"shrink":true}"#
        );
        assert_eq!(
            json(&genes.values(&[3.0, 0.0, 0.25, 0.0, 0.0])),
            r#"{"kernel":"rbf","rate":0.25,"share":0.5,"shrink":false}"#
        );
    }

    #[test]
    fn plain_genes_lose_their_point_only_if_fixed_or_stopping_on_failure() {
        let at_one = |on_failure| {
            let genes = Genes::new(vec![range("a", 0.0, 1.0), range("b", 1.0, 1.0)], on_failure);
            json(&genes.values(&[1.0, 1.0]))
        };
        assert_eq!(at_one(OnFailure::Stop), r#"{"a":1,"b":1}"#);
        assert_eq!(at_one(OnFailure::Worst), r#"{"a":1.0,"b":1}"#);
    }
}
