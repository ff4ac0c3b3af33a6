//! From the values that users write to a chromosome's weights.

use std::path::Path;

use genitor_datasets::{Arrays, InputError, Text, Weight, WeightsFile, listed, unknown_name};
use genitor_proto::{Choice, Gene, choice, genes_in_use};

use crate::Job;
use crate::arrays::middle;
use crate::start::note_on_missing;

/// An array is none.
pub(crate) fn choice(value: &Weight) -> Option<Choice> {
    let value = match value.clone() {
        Weight::Real(number) => choice::Value::Real(number),
        Weight::Whole(number) => choice::Value::Whole(number),
        Weight::Flag(flag) => choice::Value::Flag(flag),
        Weight::Text(text) => choice::Value::Text(text),
        Weight::Array(_) => return None,
    };
    Some(Choice { value: Some(value) })
}

/// The weight that stands for `value`, which may be outside the gene's range.
pub(crate) fn weight_of(gene: &Gene, value: &Weight) -> Result<f64, String> {
    let name = &gene.name;
    value.check_shape(name, &gene.dimensions())?;
    if let Some(array) = value.array() {
        return Ok(array.id());
    }
    if gene.choices.is_empty() {
        return value
            .number()
            .ok_or_else(|| format!("gene `{name}` must be a number, and not `{value}`"));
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
        _ if gene.is_array() => middle(gene).id(),
        _ if !gene.choices.is_empty() => 0.0,
        true => gene.nearest((gene.min * gene.max).sqrt()),
        false => gene.nearest(gene.min.midpoint(gene.max)),
    })
}

/// A gene's name, and where [any weight](any_weight) puts it.
pub(crate) fn placing(gene: &Gene) -> String {
    match (&gene.name, gene.start) {
        (name, _) if !gene.is_array() => format!("`{name}` at {}", gene.value(any_weight(gene))),
        (name, Some(_)) => format!("`{name}` at its own start"),
        (name, None) => format!("all of `{name}` at {}", gene.min.midpoint(gene.max)),
    }
}

/// What a weights file gives for a job's genes.
#[derive(Default)]
pub(crate) struct Given {
    pub(crate) weights: Vec<Option<f64>>,
    pub(crate) arrays: Arrays,
    /// On the values that have no place in the job.
    pub(crate) notes: Vec<String>,
}

impl Given {
    /// `file` was read from `text`. It may have other genes too, but not only those.
    pub(crate) fn of(
        text: &Text,
        mut file: WeightsFile,
        genes: &[Gene],
    ) -> Result<Self, InputError> {
        let at_key = |key: &str, cause: String| WeightsFile::error_at_key(text, key, cause);
        let shapes: Vec<_> = genes.iter().map(|gene| (&*gene.name, gene.dimensions())).collect();
        file.fit_shapes(&shapes).map_err(|(name, cause)| at_key(&name, cause))?;
        let is_known =
            |name: &&String| genes.iter().any(|gene| gene.name.eq_ignore_ascii_case(name));
        let (mut known, others): (Vec<_>, Vec<_>) = file.weights.keys().partition(is_known);
        if known.is_empty() {
            known.clone_from(&others);
        }
        let names = by_gene(genes, known.into_iter().map(|name| (name, name)))
            .map_err(|(name, cause)| at_key(name, cause))?;
        let weight = |gene: &Gene, name: &String| {
            // A cell that spells a choice is that choice, whatever else it looks like.
            let cell = file.cells.get(name).filter(|_| !gene.choices.is_empty());
            let chosen = cell.and_then(|cell| weight_of(gene, &Weight::Text(cell.clone())).ok());
            let weight = chosen.map_or_else(|| weight_of(gene, &file.weights[name]), Ok);
            weight.map_err(|cause| at_key(name, cause))
        };
        let weights = genes
            .iter()
            .zip(names)
            .map(|(gene, name)| name.map(|name| weight(gene, name)).transpose());
        let left_out = listed(others.iter().map(|name| format!("`{}`", name.escape_debug())));
        let note =
            |list| format!("Left out of {}, as the job has no such genes: {list}.", text.name());
        Ok(Self {
            weights: weights.collect::<Result<_, _>>()?,
            arrays: file.weights.values().filter_map(Weight::array).cloned().collect(),
            notes: left_out.map(note).into_iter().collect(),
        })
    }

    /// With [any weight](any_weight) for each gene that it lacks.
    pub(crate) fn completed(&self, genes: &[Gene]) -> Vec<f64> {
        genes
            .iter()
            .zip(&self.weights)
            .map(|(gene, given)| given.unwrap_or_else(|| any_weight(gene)))
            .collect()
    }

    /// The places of the genes that it lacks, though they are neither fixed nor out of use.
    pub(crate) fn missing(&self, genes: &[Gene]) -> Vec<usize> {
        let used = genes_in_use(&genes[..self.weights.len()], &self.completed(genes));
        let is_missing =
            |&at: &usize| used[at] && self.weights[at].is_none() && genes[at].min < genes[at].max;
        (0..self.weights.len()).filter(is_missing).collect()
    }
}

impl Job {
    /// Reads a weights file for its genes. Its start fills in what the file lacks, and the notes say so.
    /// The file's own are added to `arrays`.
    pub fn read_weights(
        &self,
        path: &Path,
        arrays: &mut Arrays,
    ) -> Result<(Vec<f64>, Vec<String>), InputError> {
        let problem = (!self.is_objective()).then(|| self.spec.problem_name());
        read_weights(path, &self.spec.genes, problem, arrays)
    }
}

/// The same for any genes, which may be those of a built-in `problem`.
pub(crate) fn read_weights(
    path: &Path,
    genes: &[Gene],
    problem: Option<&str>,
    arrays: &mut Arrays,
) -> Result<(Vec<f64>, Vec<String>), InputError> {
    let (text, file) = WeightsFile::read(path)?;
    let are_unlike = |(named, own): &(&String, &str)| !named.trim().eq_ignore_ascii_case(own);
    if let Some((other, problem)) = file.problem.as_ref().zip(problem).filter(are_unlike) {
        let cause = format!("these weights are for {other}, not {problem}");
        return Err(WeightsFile::error_at_key(&text, "problem", cause));
    }
    let mut given = Given::of(&text, file, genes)?;
    let missing = given.missing(genes);
    if let Some(gene) = missing.iter().map(|at| &genes[*at]).find(|gene| gene.start.is_none()) {
        let cause = format!("gene `{}` is missing, and has no `start` to stand in", gene.name);
        return Err(WeightsFile::error_at_key(&text, "weights", cause));
    }
    given.notes.extend(note_on_missing(text.name(), genes, &missing));
    arrays.extend(given.arrays.clone());
    Ok((given.completed(genes), given.notes))
}

/// The place of the gene called `name`, in any letter case, and the weight that `text` gives it.
pub fn typed_weight(
    genes: &[Gene],
    name: &str,
    text: &str,
) -> Option<Result<(usize, f64), String>> {
    let place = by_gene(genes, [(&name.to_owned(), ())]).ok()?.iter().position(Option::is_some)?;
    let (gene, text) = (&genes[place], text.trim());
    let number = text.parse().ok().filter(|number: &f64| number.is_finite()).map(Weight::Real);
    let weight = weight_of(gene, &Weight::Text(text.to_owned()));
    let weight =
        weight.or_else(|cause| number.map_or(Err(cause), |number| weight_of(gene, &number)));
    Some(weight.map(|weight| (place, weight)))
}
