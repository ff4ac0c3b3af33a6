//! Weights, history and trials as CSV.

use genitor_datasets::{Weight, WeightsFile, guarded, is_formula};
use genitor_proto::{Gene, Generation, JobStatus, Trial, values};
use serde_json::Value;

/// A generation's figures by name. One that is absent or not finite is null.
pub fn figures(generation: &Generation) -> [(&'static str, Value); 11] {
    let validation = generation.validation;
    [
        ("generation", generation.number.into()),
        ("evaluations", generation.evaluations.into()),
        ("best", generation.best.into()),
        ("mean", generation.mean.into()),
        ("worst", generation.worst.into()),
        ("deviation", generation.deviation.into()),
        ("validation", validation.map(|score| score.mean).into()),
        ("validation_stderr", validation.map(|score| score.stderr).into()),
        ("diversity", generation.diversity.into()),
        ("dropped", generation.dropped.into()),
        ("invalid", generation.invalid.into()),
    ]
}

/// A trial's figures by name. A fitness that is not finite is null.
pub fn trial_figures(trial: &Trial) -> [(&'static str, Value); 5] {
    [
        ("trial", trial.number.into()),
        ("generation", trial.generation.into()),
        ("fitness", trial.fitness.into()),
        ("games", trial.games.into()),
        ("state", trial.state().word().into()),
    ]
}

pub(super) fn weights(file: &WeightsFile) -> String {
    let row = |(name, value): (&String, &Weight)| match value {
        Weight::Text(text) => line([guarded(name), guarded(text)]),
        other => line([guarded(name), other.to_string()]),
    };
    file.weights.iter().map(row).fold("gene,weight\n".to_owned(), |csv, row| csv + &row)
}

/// The first line of a history.
pub fn history_heading(genes: &[Gene]) -> String {
    let names = figures(&Generation::default()).map(|(name, _)| name.to_owned());
    line(names.into_iter().chain(genes.iter().map(prefixed)))
}

/// One generation's line, with its leader's values.
pub fn history_row(genes: &[Gene], generation: &Generation) -> String {
    row(&figures(generation), genes, &generation.leader, &[])
}

/// The first line of the trials.
pub fn trials_heading(genes: &[Gene]) -> String {
    let names = trial_figures(&Trial::default()).map(|(name, _)| name.to_owned());
    line(names.into_iter().chain(genes.iter().map(trials_column)).chain(attribution_columns(genes)))
}

/// The headings of a trial's worker and cause. They came after the genes', which keep theirs.
pub fn attribution_columns(genes: &[Gene]) -> [String; 2] {
    ["worker", "cause"].map(|name| {
        let mut heading = name.to_owned();
        while genes.iter().any(|gene| gene.name == heading) {
            heading.insert_str(0, "trial:");
        }
        heading
    })
}

/// The heading of a gene's column among the trials.
pub fn trials_column(gene: &Gene) -> String {
    let name = &gene.name;
    let is_taken = trial_figures(&Trial::default()).iter().any(|(figure, _)| figure == name);
    let is_plain = !is_taken && !name.starts_with("gene:") && !is_formula(name);
    if is_plain { name.clone() } else { prefixed(gene) }
}

/// One trial's line.
pub fn trials_row(status: &JobStatus, trial: &Trial) -> String {
    row(&trial_figures(trial), &status.job().genes, &trial.weights, &status.attribution(trial))
}

/// The prefix keeps a gene's name from being a formula, or another column's name.
fn prefixed(gene: &Gene) -> String {
    format!("gene:{}", gene.name)
}

fn row(
    figures: &[(&str, Value)],
    genes: &[Gene],
    weights: &[f64],
    last: &[Option<&str>],
) -> String {
    let values = values(genes, weights).into_iter().map(|value| serde_json::json!(value));
    let cell = |value: Value| match value {
        Value::Null => String::new(),
        Value::String(text) if is_formula(&text) => format!("'{text}"),
        Value::String(text) => text,
        other => other.to_string(),
    };
    line(
        figures
            .iter()
            .map(|(_, value)| value.clone())
            .chain(values)
            .chain(last.iter().map(|text| (*text).into()))
            .map(cell),
    )
}

fn line(fields: impl IntoIterator<Item = String>) -> String {
    let mut line = Vec::new();
    csv::Writer::from_writer(&mut line).write_record(fields).expect("memory can be written");
    String::from_utf8_lossy(&line).into_owned()
}
