//! Reading a command's score from its output, however much there is.

use std::sync::LazyLock;

use regex::bytes::{Regex, RegexBuilder};

/// Output is searched whenever this much has gathered, and all but `OVERLAP` of it is then dropped.
const WINDOW: usize = 1 << 20;
const OVERLAP: usize = 64 << 10;

/// A number, as its first group; or a terminal's escape sequence or a word, whose digits are none.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let number = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|(?:nan|infinity|inf)\b)";
    Regex::new(&format!(r"(?i-u)\x1b[\[(][\d;?]*[a-z]|({number})|[a-z_]\w*")).expect("it is valid")
});

#[derive(Clone, Debug)]
pub(super) enum Scoring {
    /// The last number on standard output.
    LastNumber,
    /// The first group of the last match, or all of it if there is no group.
    Pattern(Regex),
    ProcessorTime,
    WallTime,
}

impl Scoring {
    pub(super) fn new(score: Option<&str>) -> Result<Self, String> {
        Ok(match score {
            None => Self::LastNumber,
            Some("cpu-time") => Self::ProcessorTime,
            Some("wall-time") => Self::WallTime,
            Some("") => return Err("it is empty".to_owned()),
            Some(pattern) => {
                let regex = RegexBuilder::new(pattern).multi_line(true).crlf(true).build();
                Self::Pattern(regex.map_err(|error| error.to_string())?)
            }
        })
    }

    /// The text of the last score in `output`.
    fn find<'a>(&self, output: &'a [u8]) -> Option<&'a [u8]> {
        match self {
            Self::LastNumber => output.rsplit(|byte| *byte == b'\n').find_map(last_number),
            Self::Pattern(regex) => {
                let groups = regex.captures_at(output, regex.find_iter(output).last()?.start())?;
                // In `a=(\d+)|b=(\d+)`, only one group takes part.
                let group = groups.iter().skip(1).flatten().next().or(groups.get(0));
                group.map(|group| group.as_bytes())
            }
            Self::ProcessorTime | Self::WallTime => None,
        }
    }
}

fn last_number(line: &[u8]) -> Option<&[u8]> {
    // Every number has a digit, or the n of `nan` and `inf`.
    line.iter().find(|byte| matches!(byte, b'0'..=b'9' | b'n' | b'N'))?;
    let (mut last, mut escape_end) = (None, 0);
    for token in TOKEN.captures_iter(line) {
        match token.get(1) {
            // The sign in `run-5` or `3-5` is a hyphen.
            Some(number) => {
                let is_joined =
                    number.start() > escape_end && line[number.start() - 1].is_ascii_alphanumeric();
                let number = number.as_bytes();
                last = Some(number.strip_prefix(b"-").filter(|_| is_joined).unwrap_or(number));
            }
            None if token[0].starts_with(b"\x1b") => escape_end = token.get_match().end(),
            None => {}
        }
    }
    last
}

/// One stream, being searched.
pub(super) struct Search<'a> {
    scoring: &'a Scoring,
    window: Vec<u8>,
    found: Option<String>,
    /// Whether it opens as UTF-16 does, once it has opened.
    is_wide: Option<bool>,
}

impl<'a> Search<'a> {
    pub(super) fn new(scoring: &'a Scoring) -> Self {
        Self { scoring, window: Vec::new(), found: None, is_wide: None }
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
            self.found = Some(String::from_utf8_lossy(found).trim().to_owned());
        }
    }

    /// The text of the last score in the whole stream.
    pub(super) fn finish(mut self) -> Option<String> {
        self.search(self.window.len());
        self.found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn score(pattern: Option<&str>, output: &[u8]) -> Option<f64> {
        let scoring = Scoring::new(pattern).unwrap();
        let mut search = Search::new(&scoring);
        for chunk in output.chunks(60_001) {
            search.push(chunk);
            assert!(search.window.len() < WINDOW);
        }
        search.finish().map(|found| found.parse().unwrap())
    }

    #[test]
    fn the_last_number_is_found_among_words_and_colours() {
        for (output, expected) in [
            ("3\n-1.5e-3\r\n\ndone\n", -0.0015),
            ("cost=12ms on x86_64 (run2)", 12.0),
            ("\u{feff}{\"loss\": .5}", 0.5),
            ("\x1b[32m-7\x1b[0m", -7.0),
            ("pages 3-5", 5.0),
            ("It took +2.", 2.0),
            ("1 info", 1.0),
            ("1 -Infinity", f64::NEG_INFINITY),
        ] {
            assert_eq!(score(None, output.as_bytes()), Some(expected), "{output}");
        }
        assert!(score(None, b"4\n\xff-nan\n").unwrap().is_nan());
        assert_eq!(score(None, b"\xff\xfe1\0.\x005\0"), Some(1.5));
        assert_eq!(score(None, b"sha256 v2 nano\n"), None);
    }

    #[test]
    fn a_pattern_gives_the_first_group_of_its_last_match() {
        let output = b"cost 1 in 9 s\r\ncost 2 in 8 s\r\nbest\n7\nthe cost 3\n";
        for (pattern, expected) in [
            (r"^cost (\d+) in (\d+) s$", Some(2.0)),
            (r"best\n(.*)", Some(7.0)),
            (r"gain (\d)|cost (\d)", Some(3.0)),
            (r"\d+", Some(3.0)),
            (r"gain (\d)", None),
        ] {
            assert_eq!(score(Some(pattern), output), expected, "{pattern}");
        }
        assert!(Scoring::new(Some("(")).unwrap_err().contains("unclosed group"));
    }

    #[test]
    fn a_score_is_found_whole_anywhere_in_a_flood() {
        for at in [0, 1_080_018 - 8, 1_080_018 - 2 * OVERLAP] {
            let mut flood = b"........\n".repeat(WINDOW / 6);
            flood.splice(at..at, *b"\ncost 123456\n");
            assert_eq!(score(None, &flood), Some(123_456.0));
            assert_eq!(score(Some(r"cost (\d+)"), &flood), Some(123_456.0));
        }
    }
}
