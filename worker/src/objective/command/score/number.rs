//! Numbers as programs print them. Where a text has two readings, the usual one stands, with a doubt.

use std::ops::Range;
use std::sync::LazyLock;

use genitor_datasets::grouped_number;
use regex::Regex;

/// What typesetters, locales and wide fonts have for a minus.
const MINUSES: [char; 7] = ['−', '‐', '‑', '‒', '–', '﹣', '－'];

/// What parts thousands, and could not part two numbers.
const GROUPERS: &str = "_'’\u{a0}\u{2009}\u{202f}";

/// In seconds. Those that begin alike are in order of length.
const TIME_UNITS: [(&str, f64); 7] = [
    ("d", 86_400.0),
    ("h", 3600.0),
    ("ms", 1e-3),
    ("min", 60.0),
    ("m", 60.0),
    ("sec", 1.0),
    ("s", 1.0),
];

/// Units between which programs change as a figure grows, in lower case and with no plural.
const SCALES: [&str; 24] = [
    "ns", "us", "µs", "μs", "ms", "s", "sec", "second", "m", "min", "minute", "h", "hour", "b",
    "byte", "k", "kb", "kib", "mb", "mib", "g", "gb", "gib", "t",
];

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("it is valid")
}

/// A duration of several units, as the first group, or a number, as the second; or a terminal's
/// escape sequence or a word, whose digits are none.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let part = |units| format!("[0-9]+(?:[.,][0-9]+)?(?:{units})");
    let (first, later) = ("[0-9]+(?:d|h|min|m|s)", part("h|ms|min|m|sec|s"));
    let duration = format!(r"{first}(?:{later})+(?-u:\b)|[0-9]+(?:d|h|min|m)(?: {later})+(?-u:\b)");
    let grouped = format!(r"[0-9]{{1,3}}(?:[{GROUPERS}][0-9]{{3}})+(?:\.[0-9]+)?(?-u:\b)");
    // Fortran's exponent needs a point or a sign, or `3d6` would be one.
    let pointed = r"(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?";
    let whole = "[0-9]+(?:[eE][-+]?[0-9]+|[dD][-+][0-9]+)?";
    let number = format!(r"[-+]?(?:{grouped}|{pointed}|{whole}|(?i-u:nan|infinity|inf)(?-u:\b))");
    regex(&format!(r"\x1b[\[(][0-9;?]*[a-zA-Z]|({duration})|({number})|[a-zA-Z_][a-zA-Z0-9_]*"))
});

/// Ends of a line's text, up to and with its last number, in which that is only a part: an error
/// after its mean, a fraction, a power, Fortran's exponent of three digits, and groups of thousands.
static LAST_PART: LazyLock<Regex> = LazyLock::new(|| {
    let last = "[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?";
    let joint = r"\s*(?:±|\+/?-|\^|\*\*)\s*|/";
    let spaced = r"\b[0-9]{1,3}(?:(?: [0-9]{3}){2,}| 0[0-9]{2})(?:\.[0-9]+)?";
    regex(&format!(
        r"(?:[0-9](?: ?[a-zµ%]{{0,3}})(?:{joint}){last}|\.[0-9]+[-+][0-9]{{3}}|{spaced})$"
    ))
});

/// What follows a number that is only the first part: of hexadecimal, a power, or `1.5k`.
static FIRST_PART: LazyLock<Regex> =
    LazyLock::new(|| regex(r"^(?:[xX][0-9a-fA-F]+\b|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]|[kKMG]\b)"));

/// A score, as it was read.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reading {
    pub(crate) value: f64,
    /// Whether the text could mean another number.
    pub(crate) is_doubtful: bool,
    /// One of the [`SCALES`], or nothing.
    pub(crate) unit: &'static str,
}

/// The last number in a line.
pub(super) fn last(line: &str) -> Option<Reading> {
    let line = line.replace(MINUSES, "-");
    let (Range { start, end }, is_duration) = tokens(&line).last()?;
    let (before, text, after) = (&line[..start], &line[start..end], &line[end..]);
    if is_duration {
        return Some(Reading { value: duration(text)?, is_doubtful: false, unit: "s" });
    }
    let value = plain(text)?;
    // In `1,234` and `1:02.5` the last number could be a column of its own, or not.
    let joined = before.trim_end_matches(|c: char| c.is_ascii_digit() || ",.:".contains(c));
    let whole = line[joined.len()..end].trim_start_matches([',', '.', ':']);
    let is_joined = before.ends_with(|c: char| c.is_ascii_digit() || ",:".contains(c))
        && whole.len() > text.len()
        && of_marks(whole).is_some();
    let is_doubtful = is_joined || LAST_PART.is_match(&line[..end]) || FIRST_PART.is_match(after);
    Some(Reading { value, is_doubtful, unit: unit(after) })
}

/// The number that all of `text` is, but for a sign of currency, `%` or a unit.
pub(super) fn only(text: &str) -> Option<Reading> {
    let text = text.replace(MINUSES, "-").replacen(['$', '€', '£', '¥'], "", 1);
    let text = text.trim();
    let certain = |value, unit| Reading { value, is_doubtful: false, unit };
    if let Some(value) = plain(text) {
        return Some(certain(value, ""));
    }
    if let Some(digits) = text.strip_prefix("0x") {
        return u64::from_str_radix(digits, 16).ok().map(|value| certain(value as f64, ""));
    }
    if tokens(text).next() == Some((0..text.len(), true)) {
        return duration(text).map(|value| certain(value, "s"));
    }
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || "%/ .,;".contains(c));
    let after = &text[number.len()..];
    let (value, is_doubtful) = plain(number).map(|v| (v, false)).or_else(|| of_marks(number))?;
    let is_doubtful = is_doubtful || FIRST_PART.is_match(after);
    Some(Reading { value, is_doubtful, unit: unit(after) })
}

/// The unit that `after` begins with, if it is one of the [`SCALES`].
pub(super) fn unit(after: &str) -> &'static str {
    let after = after.strip_prefix(' ').unwrap_or(after);
    let word = after.split(|c: char| !c.is_alphanumeric() && c != '=').next().unwrap_or_default();
    let word = word.to_lowercase();
    let singular = word.strip_suffix('s').filter(|rest| rest.len() > 2).unwrap_or(&word);
    SCALES.into_iter().find(|scale| *scale == singular).unwrap_or_default()
}

/// Where each number stands, and whether it is a duration.
fn tokens(line: &str) -> impl Iterator<Item = (Range<usize>, bool)> {
    let mut escape_end = 0;
    TOKEN.captures_iter(line).filter_map(move |token| {
        if token[0].starts_with('\x1b') {
            escape_end = token.get_match().end();
        }
        let Range { start, end } = token.get(1).or(token.get(2))?.range();
        // The sign in `run-5` or `3-5` is a hyphen.
        let is_hyphen = line[start..].starts_with('-')
            && line[escape_end..start].ends_with(|c: char| c.is_ascii_alphanumeric());
        Some((start + usize::from(is_hyphen)..end, token.get(1).is_some()))
    })
}

/// A number that has only one reading.
fn plain(text: &str) -> Option<f64> {
    let is_one = || tokens(text).next() == Some((0..text.len(), false));
    let parse = || text.replace(|c| GROUPERS.contains(c), "").replace(['d', 'D'], "e").parse().ok();
    text.parse().ok().or_else(|| is_one().then(parse)?)
}

/// A number with a decimal comma, groups of thousands or a clock's colons, and whether it has
/// another reading.
fn of_marks(text: &str) -> Option<(f64, bool)> {
    if let Some((larger, seconds)) = text.rsplit_once(':') {
        let seconds = seconds.replace(',', ".");
        let is_sixtieth = |part: &str| part.split('.').next().is_some_and(|whole| whole.len() == 2);
        let mut parts = larger.split(':').chain([&*seconds]);
        parts.clone().skip(1).all(is_sixtieth).then_some(())?;
        let add = |sum: f64, part: &str| Some(60.0 * sum + part.parse::<f64>().ok()?);
        return parts.try_fold(0.0, add).map(|value| (value, false));
    }
    let [by_point, by_comma] = ['.', ','].map(|mark| grouped_number(text, mark)?.number());
    let is_doubtful = by_point.zip(by_comma).is_some_and(|(a, b)| a != b);
    by_point.or(by_comma).map(|value| (value, is_doubtful))
}

/// The seconds in a text such as `1m30.5s`.
fn duration(mut text: &str) -> Option<f64> {
    let mut seconds = 0.0;
    while let Some(at) = text.find(char::is_alphabetic) {
        let (unit, size) = TIME_UNITS.into_iter().find(|(unit, _)| text[at..].starts_with(unit))?;
        seconds += size * text[..at].trim().replace(',', ".").parse::<f64>().ok()?;
        text = &text[at + unit.len()..];
    }
    Some(seconds)
}
