//! A job's arrays in short: some figures of each, and a picture of a table.

use genitor_proto::{ArraySummary, Gene, JobStatus, Picture};
use serde_json::{Value, json};

use crate::export::weights_json;
use crate::text::number;

/// From the lowest value to the highest.
const SHADES: [char; 5] = ['·', '░', '▒', '▓', '█'];

/// The most tables that are drawn in a terminal, and the most rows and columns of each. A cell is two
/// characters wide, so they fit 80 columns.
const TABLES_DRAWN: usize = 6;
const ROWS: usize = 16;
const COLUMNS: usize = 32;

/// That of the array which `weight` stands for, if the gene is one.
pub(crate) fn summary_of<'a>(
    status: &'a JobStatus,
    gene: &Gene,
    weight: f64,
) -> Option<&'a ArraySummary> {
    status.arrays.iter().find(|summary| gene.is_array() && summary.id == weight)
}

/// Each gene that is an array, and what it is in these weights.
fn summaries<'a>(
    status: &'a JobStatus,
    weights: &'a [f64],
) -> impl Iterator<Item = (&'a Gene, &'a ArraySummary)> {
    let genes = status.job().genes.iter().zip(weights);
    genes.filter_map(|(gene, weight)| Some((gene, summary_of(status, gene, *weight)?)))
}

/// The values of the genes in use, with an object of figures in the place of each array.
pub(crate) fn summarised_json(status: &JobStatus, weights: &[f64]) -> Value {
    let mut json = weights_json(status.job(), weights);
    summaries(status, weights)
        .for_each(|(gene, summary)| json[&gene.name] = figures_json(gene, summary));
    json
}

pub(crate) fn figures_json(
    gene: &Gene,
    ArraySummary { mean, rms, min, max, .. }: &ArraySummary,
) -> Value {
    json!({ "shape": gene.shape, "mean": mean, "rms": rms, "min": min, "max": max })
}

/// A gene's name, and its shape if it has one.
pub(crate) fn shaped_name(gene: &Gene) -> String {
    if gene.is_array() { format!("{} {:?}", gene.name, gene.shape) } else { gene.name.clone() }
}

pub(crate) fn summary_text(&ArraySummary { mean, rms, min, max, .. }: &ArraySummary) -> String {
    let [mean, rms, least, most] = [mean, rms, min, max].map(number);
    if min == max {
        format!("all {least}")
    } else {
        format!("{least} to {most}, mean {mean}, RMS {rms}")
    }
}

/// A line for each array of these weights.
pub(crate) fn arrays_text(status: &JobStatus, weights: &[f64]) -> Vec<String> {
    let line = |(gene, summary)| format!("{}: {}", shaped_name(gene), summary_text(summary));
    summaries(status, weights).map(line).collect()
}

/// The first of their arrays that have two dimensions, each in shades under a heading.
pub(crate) fn pictures_text(status: &JobStatus, weights: &[f64]) -> Vec<String> {
    let tables =
        summaries(status, weights).filter(|(gene, one)| gene.shape.len() == 2 && one.min < one.max);
    let drawn = tables
        .filter_map(|(gene, summary)| Some(draw(&gene.name, summary, summary.picture.as_ref()?)));
    drawn.take(TABLES_DRAWN).collect()
}

fn draw(name: &str, &ArraySummary { min, max, .. }: &ArraySummary, picture: &Picture) -> String {
    let rows = picture.cells.chunks(picture.columns.max(1) as usize);
    let [down, across] = [(rows.len(), ROWS), (picture.columns as usize, COLUMNS)]
        .map(|(has, most)| has.div_ceil(most).max(1));
    let shade = |cell: &f32| {
        let level = (f64::from(*cell) - min) / (max - min) * SHADES.len() as f64;
        [SHADES[(level as usize).min(SHADES.len() - 1)]; 2]
    };
    let steps = [
        (down * picture.row_step as usize, "row"),
        (across * picture.column_step as usize, "column"),
    ];
    let steps = steps
        .iter()
        .filter(|(step, _)| *step > 1)
        .map(|(step, kind)| format!(", one {kind} in {step}"));
    let scale = String::from_iter(SHADES);
    let heading =
        format!("{name}: {} {scale} {}{}", number(min), number(max), String::from_iter(steps));
    rows.step_by(down).fold(heading, |text, row| {
        text + "\n  " + &String::from_iter(row.iter().step_by(across).flat_map(shade))
    })
}

#[cfg(test)]
mod tests {
    use genitor_datasets::Array;

    use super::*;

    fn drawn(shape: [usize; 2]) -> String {
        let array = Array::new(shape.into(), (0..shape[0] * shape[1]).map(|n| n as f64).collect());
        draw("t", &ArraySummary::of(&array), &Picture::of(&array))
    }

    #[test]
    fn a_table_is_drawn_from_its_lowest_value_to_its_highest() {
        assert_eq!(drawn([2, 3]), "t: 0 ·░▒▓█ 5\n  ··░░▒▒\n  ▓▓████");
        let large = drawn([1000, 40]);
        assert!(
            large.starts_with("t: 0 ·░▒▓█ 39,999, one row in 64, one column in 2\n"),
            "{large}"
        );
        assert_eq!(
            (large.lines().count(), large.lines().last().unwrap().chars().count()),
            (17, 42)
        );
    }
}
