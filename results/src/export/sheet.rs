//! Weights, history, trials and fronts as CSV.

use genitor_datasets::{Weight, WeightsFile, guarded, is_formula};
use genitor_proto::{Gene, Generation, JobStatus, Member, Trial, values};
use serde_json::Value;

use crate::scores::front;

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
        Weight::Array(array) => {
            let cell = |(place, value)| {
                line([guarded(&format!("{name}{}", array.indices(place))), format!("{value:?}")])
            };
            array.values().iter().enumerate().map(cell).collect()
        }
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
    row(&figures(generation), genes, &generation.leader, Vec::new())
}

/// The first line of the trials.
pub fn trials_heading(status: &JobStatus) -> String {
    let genes = &status.job().genes;
    let names = trial_figures(&Trial::default()).map(|(name, _)| name.to_owned());
    let columns = names.into_iter().chain(genes.iter().map(trials_column));
    line(columns.chain(attribution_columns(genes)).chain(score_columns(status)))
}

/// The headings of the scores that a job's trials have.
pub fn score_columns(status: &JobStatus) -> Vec<String> {
    let genes = &status.job().genes;
    let figures = trial_figures(&Trial::default()).map(|(name, _)| name);
    let heading = |name: &String| {
        let is_taken =
            figures.iter().chain(&["worker", "cause", "member"]).any(|other| other == name)
                || genes.iter().any(|gene| gene.name == *name);
        let is_plain = !is_taken && !name.contains(':') && !is_formula(name);
        if is_plain { name.clone() } else { format!("score:{name}") }
    };
    status.score_names.iter().map(heading).collect()
}

/// A job's front, if it has several objectives.
pub fn front_csv(status: &JobStatus) -> Option<String> {
    let (genes, columns) = (&status.job().genes, score_columns(status));
    let errors = status.score_names.iter().map(|name| format!("stderr:{name}"));
    let gene =
        |gene: &Gene| if gene.name == "member" { prefixed(gene) } else { trials_column(gene) };
    let heading = ["member".to_owned()].into_iter().chain(genes.iter().map(gene));
    let member = |(member, number): (&Member, u64)| {
        let scores = status.score_names.iter().map(|name| member.scores.get(name));
        let means = scores.clone().map(|score| score.map(|score| score.mean).into());
        let figures = means.chain(scores.map(|score| score.map(|score| score.stderr).into()));
        row(&[("member", number.into())], genes, &member.weights, figures.collect())
    };
    let rows = front(status)?.iter().zip(1..).map(member);
    Some(rows.fold(line(heading.chain(columns).chain(errors)), |csv, row| csv + &row))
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
    let scores = status.score_names.iter().map(|name| trial.scores.get(name).copied().into());
    let last = status.attribution(trial).map(Value::from).into_iter().chain(scores);
    row(&trial_figures(trial), &status.job().genes, &trial.weights, last.collect())
}

/// The prefix keeps a gene's name from being a formula, or another column's name.
fn prefixed(gene: &Gene) -> String {
    format!("gene:{}", gene.name)
}

fn row(figures: &[(&str, Value)], genes: &[Gene], weights: &[f64], last: Vec<Value>) -> String {
    let values = values(genes, weights).into_iter().map(|value| serde_json::json!(value));
    let cell = |value: Value| match value {
        Value::Null => String::new(),
        Value::String(text) if is_formula(&text) => format!("'{text}"),
        Value::String(text) => text,
        other => other.to_string(),
    };
    line(figures.iter().map(|(_, value)| value.clone()).chain(values).chain(last).map(cell))
}

fn line(fields: impl IntoIterator<Item = String>) -> String {
    let mut line = Vec::new();
    // Its usual buffer would take longer to clear than a line does to write.
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(&mut line);
    writer.write_record(fields).expect("memory can be written");
    drop(writer);
    String::from_utf8_lossy(&line).into_owned()
}
