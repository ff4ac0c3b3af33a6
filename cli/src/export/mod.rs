//! Weights and history in the forms that other tools read. Users' text stays text in all of them.

mod source;

use clap::ValueEnum;
use genitor_coordinator::Downloads;
use genitor_datasets::WeightsFile;
use genitor_proto::{Champion, Generation, JobSpec};
use serde_json::Value;

use crate::job::settings_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Json,
    Toml,
    Csv,
    Rust,
    Cpp,
    Python,
}

impl Format {
    /// A file's extension, and a name for people.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Json => ("json", "JSON"),
            Self::Toml => ("toml", "TOML"),
            Self::Csv => ("csv", "CSV"),
            Self::Rust => ("rs", "Rust"),
            Self::Cpp => ("hpp", "C++"),
            Self::Python => ("py", "Python"),
        }
    }
}

/// What `export` and `history --csv` print, which the dashboard and reports offer too.
#[derive(Debug)]
pub(crate) struct Exports;

impl Downloads for Exports {
    fn formats(&self) -> Vec<(&'static str, &'static str)> {
        Format::value_variants().iter().map(|format| format.names()).collect()
    }

    fn weights(&self, spec: &JobSpec, champion: &Champion, extension: &str) -> Option<String> {
        let format = Format::value_variants().iter().find(|f| f.names().0 == extension)?;
        Some(render(&weights_file(spec, champion), *format))
    }

    fn history_heading(&self, spec: &JobSpec) -> String {
        let names = figures(&Generation::default()).map(|(name, _)| name.to_owned());
        // The prefix keeps a gene's name from being a formula, or another column's name.
        csv_line(names.into_iter().chain(spec.genes.iter().map(|g| format!("gene:{}", g.name))))
    }

    fn history_row(&self, _: &JobSpec, generation: &Generation) -> String {
        let values = figures(generation).into_iter().map(|(_, value)| value);
        let values = values.chain(generation.leader.iter().map(|&weight| weight.into()));
        csv_line(
            values.map(|value| if value.is_null() { String::new() } else { value.to_string() }),
        )
    }
}

/// A generation's figures by name. One that is not finite is null.
pub(crate) fn figures(generation: &Generation) -> [(&'static str, Value); 11] {
    let validation = generation.validation.unwrap_or_default();
    [
        ("generation", generation.number.into()),
        ("evaluations", generation.evaluations.into()),
        ("best", generation.best.into()),
        ("mean", generation.mean.into()),
        ("worst", generation.worst.into()),
        ("deviation", generation.deviation.into()),
        ("validation", validation.mean.into()),
        ("validation_stderr", validation.stderr.into()),
        ("diversity", generation.diversity.into()),
        ("dropped", generation.dropped.into()),
        ("invalid", generation.invalid.into()),
    ]
}

pub(crate) fn weights_file(spec: &JobSpec, champion: &Champion) -> WeightsFile {
    let names = spec.genes.iter().map(|gene| gene.name.clone());
    let mut file = WeightsFile::new(
        spec.problem_name(),
        settings_of(spec),
        names.zip(champion.weights.clone()),
    );
    // JSON has no way to write a score that is not finite.
    let score = |score: Option<genitor_proto::Score>| {
        let score = score.filter(|score| score.mean.is_finite() && score.stderr.is_finite())?;
        Some(genitor_datasets::Score {
            mean: score.mean,
            stderr: score.stderr,
            games: score.games.into(),
        })
    };
    (file.job, file.seed, file.generation) =
        (Some(spec.name.clone()), Some(spec.seed), Some(champion.generation));
    (file.validation, file.test) = (score(champion.validation), score(champion.test));
    file
}

pub(crate) fn render(file: &WeightsFile, format: Format) -> String {
    match format {
        Format::Json => file.to_json(),
        Format::Toml => file.to_toml(),
        Format::Csv => {
            file.weights.iter().fold("gene,weight\n".to_owned(), |csv, (name, value)| {
                csv + &csv_line([spreadsheet_text(name), format!("{value:?}")])
            })
        }
        Format::Rust => source::write(file, &source::RUST),
        Format::Cpp => source::write(file, &source::CPP),
        Format::Python => source::write(file, &source::PYTHON),
    }
}

fn csv_line(fields: impl IntoIterator<Item = String>) -> String {
    let mut line = Vec::new();
    csv::Writer::from_writer(&mut line).write_record(fields).expect("memory can be written");
    String::from_utf8_lossy(&line).into_owned()
}

/// Text that a spreadsheet will not take for a formula.
fn spreadsheet_text(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_entry(name: &str, format: Format) -> String {
        let file = WeightsFile::new("p", Default::default(), [(name.to_owned(), -1e-7)]);
        let text = render(&file, format);
        text.lines().rfind(|line| line.contains("1e-7")).unwrap().trim().to_owned()
    }

    #[test]
    fn awkward_names_stay_text() {
        assert_eq!(last_entry("=1+1,\"", Format::Csv), r#""'=1+1,""",-1e-7"#);
        assert_eq!(last_entry("é\"\\a", Format::Rust), r#"("\u{e9}\u{22}\u{5c}a", -1e-7),"#);
        assert_eq!(last_entry("é\"??/", Format::Cpp), r#"{"\303\251\042\077\077/", -1e-7},"#);
        assert_eq!(last_entry("é\n", Format::Python), r#""\U000000e9\U0000000a": -1e-7,"#);
    }
}
