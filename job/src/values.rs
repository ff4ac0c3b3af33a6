//! From the values that users write to a chromosome's weights.

use std::path::Path;

use genitor_datasets::{InputError, Text, Weight, WeightsFile, unknown_name};
use genitor_proto::{Choice, Gene, choice, genes_in_use};

pub(crate) fn choice(value: &Weight) -> Choice {
    let value = match value.clone() {
        Weight::Real(number) => choice::Value::Real(number),
        Weight::Whole(number) => choice::Value::Whole(number),
        Weight::Flag(flag) => choice::Value::Flag(flag),
        Weight::Text(text) => choice::Value::Text(text),
    };
    Choice { value: Some(value) }
}

/// The weight that stands for `value`, which may be outside the gene's range.
pub(crate) fn weight_of(gene: &Gene, value: &Weight) -> Result<f64, String> {
    let name = &gene.name;
    if gene.choices.is_empty() {
        return value.number().ok_or_else(|| format!("`{name}` is a number, and not `{value}`"));
    }
    let choices: Vec<_> = (0..gene.choices.len()).map(|at| gene.value(at as f64)).collect();
    let is_alike = |choice: &Weight| {
        choice.to_string() == value.to_string()
            || choice.number().is_some_and(|number| Some(number) == value.number())
    };
    let place = choices.iter().position(|choice| choice == value);
    let place = place.or_else(|| choices.iter().position(is_alike));
    place.map(|place| place as f64).ok_or_else(|| {
        let known = choices.iter().map(Weight::to_string);
        unknown_name(&format!("value of `{name}`,"), &value.to_string(), known)
    })
}

/// What `entries` give for each gene, whose names they may have in another letter case. The error
/// is the name at fault, and the cause.
pub(crate) fn by_gene<'a, T: Copy>(
    genes: &[Gene],
    entries: impl IntoIterator<Item = (&'a String, T)>,
) -> Result<Vec<Option<T>>, (&'a str, String)> {
    let named = |gene: &Gene| genitor_solvers::Gene::new(&gene.name, gene.min, gene.max);
    genitor_solvers::Gene::look_up(&genes.iter().map(named).collect::<Vec<_>>(), entries)
}

/// A weight for a gene whose weight does not matter.
pub(crate) fn any_weight(gene: &Gene) -> f64 {
    gene.start.unwrap_or_else(|| match gene.log_scale {
        _ if !gene.choices.is_empty() => 0.0,
        true => gene.nearest((gene.min * gene.max).sqrt()),
        false => gene.nearest(gene.min.midpoint(gene.max)),
    })
}

/// Reads a weights file for an objective's genes. It may leave out those that are fixed, or that
/// its other values put out of use.
pub fn read_weights(path: &Path, genes: &[Gene]) -> Result<Vec<f64>, InputError> {
    let text = Text::read(path, WeightsFile::SIZE_LIMIT)?;
    match weights_in(&text, genes)? {
        (weights, missing) if missing.is_empty() => Ok(weights),
        (_, missing) => {
            let cause = format!("gene `{}` is missing", genes[missing[0]].name);
            Err(WeightsFile::error_at_key(&text, "weights", cause))
        }
    }
}

/// The weights in a file, with [any](any_weight) for a gene that it lacks; and the places of those
/// that it lacks though they matter.
pub(crate) fn weights_in(
    text: &Text,
    genes: &[Gene],
) -> Result<(Vec<f64>, Vec<usize>), InputError> {
    let file = WeightsFile::parse(text)?;
    let at_key = |key: &str, cause: String| WeightsFile::error_at_key(text, key, cause);
    let given = by_gene(genes, file.weights.keys().map(|name| (name, name)))
        .map_err(|(name, cause)| at_key(name, cause))?;
    let weight = |(gene, value): (&Gene, &Option<&String>)| match value {
        Some(name) => {
            // A cell that spells a choice is that choice, whatever else it looks like.
            let cell = file.cells.get(*name).filter(|_| !gene.choices.is_empty());
            let chosen = cell.and_then(|cell| weight_of(gene, &Weight::Text(cell.clone())).ok());
            let weight = chosen.map_or_else(|| weight_of(gene, &file.weights[*name]), Ok);
            weight.map_err(|cause| at_key(name, cause))
        }
        None => Ok(any_weight(gene)),
    };
    let weights = genes.iter().zip(&given).map(weight).collect::<Result<Vec<_>, _>>()?;
    let used = genes_in_use(genes, &weights);
    let is_missing = |&at: &usize| used[at] && given[at].is_none() && genes[at].min < genes[at].max;
    Ok((weights, (0..genes.len()).filter(is_missing).collect()))
}
