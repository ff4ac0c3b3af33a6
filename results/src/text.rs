//! Figures and tables for people.

use comfy_table::{Table, presets};
use genitor_datasets::{Weight, count};
use genitor_proto::Score;

/// Rows in aligned columns.
pub fn table<R: IntoIterator<Item: ToString>>(rows: impl IntoIterator<Item = R>) -> String {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING);
    for row in rows {
        table.add_row(row.into_iter().map(|cell| cell.to_string()));
    }
    table.column_iter_mut().for_each(|column| _ = column.set_padding((0, 2)));
    table.trim_fmt()
}

/// A [`table`] with a heading.
pub fn table_under<const N: usize>(
    heading: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    table([heading.map(String::from)].into_iter().chain(rows))
}

/// The sentence for a job of which so many stored trials are `damaged`, if any are.
pub fn damaged_trials(damaged: u64, stored: u64) -> Option<String> {
    let verb = if damaged == 1 { "is" } else { "are" };
    (damaged > 0).then(|| {
        format!(
            "{} of the job's {} stored trials {verb} damaged on disk, and left out. That changes \
             no weights.",
            count(damaged),
            count(stored)
        )
    })
}

/// A number to about five significant digits, with commas between thousands.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if value == 0.0 || !value.is_finite() {
        value.to_string()
    } else if !(1e-3..1e15).contains(&size) {
        format!("{value:.3e}")
    } else if size >= 1000.0 {
        let sign = if value < 0.0 { "-" } else { "" };
        format!("{sign}{}", count(size.round() as u64))
    } else {
        let decimals = (4.0 - size.log10().floor()) as usize;
        format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
    }
}

/// A gene's value in a table, or a dash if the gene is not in use.
pub fn value(weight: Option<&Weight>) -> String {
    match weight {
        None => "-".to_owned(),
        Some(Weight::Real(real)) => number(*real),
        Some(Weight::Text(text)) if text.trim().is_empty() || text.contains(char::is_control) => {
            format!("{text:?}")
        }
        Some(other) => other.to_string(),
    }
}

/// A length of time in its two largest units.
pub fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        0..10 => format!("{seconds:.1}s"),
        whole @ 10..60 => format!("{whole}s"),
        whole @ 60..3600 => format!("{}m {:02}s", whole / 60, whole % 60),
        whole => format!("{}h {:02}m", whole / 3600, whole / 60 % 60),
    }
}

/// A mean with its standard error, where there is more than one game to give it one.
pub fn score(score: Score) -> String {
    match score.games {
        1 => number(score.mean),
        _ => format!("{} ± {}", number(score.mean), number(score.stderr)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_keep_their_size() {
        let shown = [0.0, 100.0, 2.345_678, -1_234_567.8, 0.012_345_67, 1.5e-9].map(number);
        assert_eq!(shown, ["0", "100", "2.3457", "-1,234,568", "0.012346", "1.500e-9"]);
        assert_eq!([0.25, 59.6, 7260.0].map(duration), ["0.2s", "1m 00s", "2h 01m"]);
    }
}
