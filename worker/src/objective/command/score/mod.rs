//! Reading a command's score from its output, however much there is.

mod named;
mod number;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use regex::bytes::{Match, Regex, RegexBuilder};

pub(super) use self::named::Named;
pub(super) use self::number::Reading;

/// Output is searched whenever this much has gathered, and all but `OVERLAP` of it is then dropped.
const WINDOW: usize = 1 << 20;
const OVERLAP: usize = 64 << 10;

/// How many characters of a score's surroundings are quoted.
const QUOTED: usize = 80;

/// What shows that a number goes on before some digits, and after them.
static GOES_ON: LazyLock<[regex::Regex; 2]> = LazyLock::new(|| {
    [r"(?:[0-9][.,]?|[0-9][eE][-+]?|(?:^|[^0-9a-zA-Z])[-−.])$", r"^(?:[.,:]?|[eEdD][-+]?)[0-9]"]
        .map(|pattern| regex::Regex::new(pattern).expect("it is valid"))
});

/// What stands where a score should.
#[derive(Clone, Debug)]
pub(super) struct Found {
    /// Absent if it is no number.
    pub(super) reading: Option<Reading>,
    /// A number with what is around it, or else the text that is no number.
    pub(super) quote: String,
}

impl Found {
    /// Why it may mislead, by itself or beside the command's `first` score.
    pub(super) fn doubt(&self, first: &Self) -> Option<String> {
        let (Reading { value, is_doubtful, unit }, quote) = (self.reading.as_ref()?, &self.quote);
        if *is_doubtful {
            return Some(format!(
                "the command's score has two readings; if the wrong one was taken, print a plain \
                 number, or give --score a group that holds all of it\n`{quote}` was read as {value}"
            ));
        }
        (first.reading.as_ref()?.unit != *unit).then(|| {
            format!(
                "the command's scores differ in their units, which are ignored; print them all in \
                 one\n`{quote}` was read as {value}, beside `{}`",
                first.quote
            )
        })
    }
}

#[derive(Clone, Debug)]
pub(super) enum Scoring {
    /// The last number on standard output.
    LastNumber,
    /// The same, but the first of a line that is two numbers: a runner for irace prints `COST TIME`.
    Irace,
    /// The first group of the last match, or all of it if there is no group.
    Pattern(Regex),
    ProcessorTime,
    WallTime,
}

impl Scoring {
    pub(super) fn new(score: Option<&str>) -> Result<Self, String> {
        Ok(match score {
            None => Self::LastNumber,
            Some("irace") => Self::Irace,
            Some("cpu-time") => Self::ProcessorTime,
            Some("wall-time") => Self::WallTime,
            Some("") => return Err("it is empty".to_owned()),
            Some(pattern) => {
                let regex = RegexBuilder::new(pattern).multi_line(true).crlf(true).build();
                Self::Pattern(regex.map_err(|error| error.to_string())?)
            }
        })
    }

    /// The last score in `output`.
    fn find(&self, output: &[u8]) -> Option<Found> {
        match self {
            Self::LastNumber | Self::Irace => {
                output.rsplit(|byte| *byte == b'\n').find_map(|line| self.in_line(line))
            }
            Self::Pattern(regex) => {
                let groups = regex.captures_at(output, regex.find_iter(output).last()?.start())?;
                // In `a=(\d+)|b=(\d+)`, only one group takes part.
                let (whole, first) = (groups.get_match(), groups.iter().skip(1).flatten().next());
                Some(in_group(output, whole, first.unwrap_or(whole)))
            }
            Self::ProcessorTime | Self::WallTime => None,
        }
    }

    fn in_line(&self, line: &[u8]) -> Option<Found> {
        // Every number has a digit, or the n of `nan` and `inf`.
        line.iter().find(|byte| matches!(byte, b'0'..=b'9' | b'n' | b'N'))?;
        let line = String::from_utf8_lossy(line);
        let cost = || match line.split_whitespace().collect::<Vec<_>>()[..] {
            [cost, time] => number::only(time).and(number::only(cost)),
            _ => None,
        };
        let cost = matches!(self, Self::Irace).then(cost).flatten();
        let reading = cost.or_else(|| number::last(&line))?;
        Some(Found { reading: Some(reading), quote: ending(line.trim()).to_owned() })
    }
}

fn in_group(output: &[u8], whole: Match<'_>, group: Match<'_>) -> Found {
    let text = String::from_utf8_lossy(group.as_bytes());
    let Some(mut reading) = number::only(&text) else {
        return Found { reading: None, quote: ending(text.trim()).to_owned() };
    };
    let before =
        String::from_utf8_lossy(&output[group.start().saturating_sub(QUOTED)..group.start()]);
    let after =
        String::from_utf8_lossy(&output[group.end()..output.len().min(group.end() + QUOTED)]);
    let before = before.rsplit('\n').next().unwrap_or_default();
    let after = after.lines().next().unwrap_or_default();
    // What the pattern itself has matched beside its group is meant to be left out.
    let [goes_on_before, goes_on_after] = &*GOES_ON;
    reading.is_doubtful |= group.start() == whole.start()
        && text.starts_with(|c: char| c.is_ascii_digit())
        && goes_on_before.is_match(before);
    reading.is_doubtful |= group.end() == whole.end()
        && text.ends_with(|c: char| c.is_ascii_digit())
        && goes_on_after.is_match(after);
    if reading.unit.is_empty() {
        reading.unit = number::unit(after);
    }
    Found { reading: Some(reading), quote: format!("{before}{text}{after}").trim().to_owned() }
}

fn ending(text: &str) -> &str {
    &text[text.ceil_char_boundary(text.len().saturating_sub(QUOTED))..]
}

/// One stream, being searched.
pub(super) struct Search<'a> {
    scoring: &'a Scoring,
    window: Vec<u8>,
    found: Option<Found>,
    named: Named,
    /// Whether it opens as UTF-16 does, once it has opened.
    is_wide: Option<bool>,
}

impl<'a> Search<'a> {
    pub(super) fn new(scoring: &'a Scoring) -> Self {
        Self { scoring, window: Vec::new(), found: None, named: Named::default(), is_wide: None }
    }

    pub(super) fn push(&mut self, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        if *self.is_wide.get_or_insert(matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..])) {
            // Without its zeros, the ASCII in UTF-16 is plain ASCII.
            self.window.extend(bytes.iter().filter(|byte| **byte != 0));
        } else {
            self.window.extend(bytes);
        }
        if self.window.len() >= WINDOW {
            // Both cuts are between lines or words if they can be, so that no number is cut in two.
            let end = self.break_before(self.window.len());
            self.search(end);
            self.window.drain(..self.break_before(end - OVERLAP));
        }
    }

    fn break_before(&self, end: usize) -> usize {
        let (start, near) = (end - OVERLAP, &self.window[end - OVERLAP..end]);
        let line = near.iter().rposition(|byte| *byte == b'\n');
        line.or_else(|| near.iter().rposition(u8::is_ascii_whitespace))
            .map_or(end, |at| start + at + 1)
    }

    fn search(&mut self, end: usize) {
        if let Some(found) = self.scoring.find(&self.window[..end]) {
            self.found = Some(found);
        }
        match self.scoring {
            Scoring::Pattern(regex) => self.named.find_groups(regex, &self.window[..end]),
            _ => self.named.find_object(&self.window[..end]),
        }
    }

    /// The last score in the whole stream, and its named ones.
    pub(super) fn finish(mut self) -> (Option<Found>, Named) {
        self.search(self.window.len());
        (self.found, self.named)
    }
}
