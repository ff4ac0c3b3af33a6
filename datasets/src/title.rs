//! Telling a title from data, in files of keys and values.

use crate::line::FENCE;
use crate::{Line, Text};

impl Text {
    /// The text with all before its first key emptied, and any closing fence. A line that could be
    /// a key and a value without their `=` stays, to be refused later.
    #[must_use]
    pub fn without_title(&self, is_key: impl Fn(&str) -> bool) -> Self {
        let is_data =
            |line: &Line<'_>| !line.is_comment() && (line.opens_data() || line.lacks_sign(&is_key));
        let fence = self.lines().last().filter(|line| line.text() == FENCE);
        let number = |line: Option<Line<'_>>| line.map_or(usize::MAX, |line| line.number());
        self.keeping(number(self.lines().find(is_data))..number(fence))
    }
}

impl Line<'_> {
    /// Whether it opens a table or an object, or gives a key its value.
    fn opens_data(&self) -> bool {
        let key = self.text().split_once('=').map_or("", |(key, _)| key);
        // Two words may be a key that lacks its `_`; more are a title such as `Weights for K=5`.
        let words = key.split_whitespace().filter(|word| word.contains(char::is_alphanumeric));
        self.text().starts_with(['{', '['])
            || (matches!(words.count(), 1 | 2) && !key.contains('('))
    }

    /// Whether it is like `Seed 7`, `name: my job` or the misspelt `sead 7`.
    fn lacks_sign(&self, is_key: impl Fn(&str) -> bool) -> bool {
        let is_key = |word: &str| is_key(&word.trim().to_lowercase());
        let words = self.fields().flat_map(|field| field.split(':'));
        match words.filter(|word| !["", "-"].contains(word)).collect::<Vec<_>>()[..] {
            [key, value] => {
                is_key(key) || (key.starts_with(char::is_lowercase) && value.parse::<f64>().is_ok())
            }
            _ => self.text().split_once(':').is_some_and(|(key, _)| is_key(key)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_is_passed_over_but_never_a_key_that_lacks_its_sign() {
        let first_line = |title: &str| {
            let text = Text::decode("f", format!("{title}\nseed = 1")).unwrap();
            text.without_title(|key| key == "seed").lines().next().unwrap().text().to_owned()
        };
        for title in [
            "my job",
            "Level 3",
            "\"Mine\"",
            "Run (seed=7)",
            "Weights for K=5",
            "# a\nMine\n=====",
            "```toml",
        ] {
            assert_eq!(first_line(title), "seed = 1", "{title}");
        }
        for slip in [
            "Seed 7",
            "SEED: 7",
            "seed - 7",
            "seed: 7 or so",
            "sead 7",
            "“seed” = 7",
            "test games = 7",
        ] {
            assert_eq!(first_line(slip), slip);
        }
    }
}
