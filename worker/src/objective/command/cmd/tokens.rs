//! Taking a command for `cmd` apart into words and operators, and finding its placeholders.

use std::sync::LazyLock;

use regex::Regex;

use super::super::shell::placeholder;

/// What ends a word, outside quotes.
const SEPARATORS: &str = " \t&|()<>";

static OPERATOR: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(?:[0-9]?(?:<|>>?)(?:&[0-9])?|&&|\|\||[&|()])").expect("it is valid")
});

#[derive(Clone, Debug)]
pub(super) enum Token {
    Space(String),
    /// One that joins or groups commands, or the sign of a redirection.
    Operator(String),
    Word(Word),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Word {
    pub(super) parts: Vec<Part>,
    /// Whether `cmd` and a program may disagree on what is quoted in it, as they do after `\"`.
    pub(super) is_ambiguous: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Part {
    /// The owner's text, as it is written and without its quotes and carets.
    Own { written: String, meant: String },
    /// A placeholder, whose `text` is empty until it is filled in. That `is_jobs_text` if it came from
    /// the job and is not inert.
    Slot { name: String, is_quoted: bool, text: String, is_jobs_text: bool },
}

impl Token {
    /// Whether it is a sign that takes the next word as its file.
    pub(super) fn takes_file(&self) -> bool {
        matches!(self, Self::Operator(sign) if sign.ends_with(['<', '>']))
    }

    /// Whether it is the sign of any redirection.
    pub(super) fn redirects(&self) -> bool {
        matches!(self, Self::Operator(sign) if sign.contains(['<', '>']))
    }
}

impl Part {
    pub(super) fn own(written: &str, meant: &str) -> Self {
        Self::Own { written: written.to_owned(), meant: meant.to_owned() }
    }
}

impl Word {
    /// The argument that it stands for, unless it is ambiguous.
    pub(super) fn meant(&self) -> String {
        let texts = self.parts.iter().map(|part| match part {
            Part::Own { meant: text, .. } | Part::Slot { text, .. } => text.as_str(),
        });
        texts.collect()
    }

    /// The name of each placeholder, whether it is in quotes, and its text.
    pub(super) fn slots(&self) -> impl Iterator<Item = (&str, bool, &str)> {
        self.parts.iter().filter_map(|part| match part {
            Part::Slot { name, is_quoted, text, .. } => Some((&**name, *is_quoted, &**text)),
            Part::Own { .. } => None,
        })
    }
}

pub(super) fn read(text: &str) -> Result<Vec<Token>, String> {
    if text.contains(|c: char| c.is_control() && c != '\t') {
        return Err("`cmd` takes one line; join commands with `&&`".to_owned());
    }
    let (mut reader, mut tokens) = (Reader { rest: text, disagrees: false }, Vec::new());
    while !reader.rest.is_empty() {
        let spaces = reader.rest.len() - reader.rest.trim_start_matches([' ', '\t']).len();
        tokens.push(match OPERATOR.find(reader.rest) {
            Some(operator) => Token::Operator(reader.take(operator.end()).to_owned()),
            None if spaces > 0 => Token::Space(reader.take(spaces).to_owned()),
            None => Token::Word(reader.word()?),
        });
    }
    Ok(tokens)
}

struct Reader<'a> {
    rest: &'a str,
    /// Whether a program takes the place to be in quotes if `cmd` does not, and the other way round.
    disagrees: bool,
}

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn word(&mut self) -> Result<Word, String> {
        let mut word = Word { parts: Vec::new(), is_ambiguous: self.disagrees };
        let (start, mut is_quoted) = (self.rest, false);
        while let Some(next) = self.rest.chars().next()
            && (is_quoted || !SEPARATORS.contains(next))
        {
            let before = &start[..start.len() - self.rest.len()];
            let backslashes = before.len() - before.trim_end_matches('\\').len();
            word.parts.push(match (placeholder(self.rest, !is_quoted), next) {
                (Some((name, is_escape, length)), _) => {
                    self.take(length);
                    self.placeholder(name, is_escape, is_quoted, before)?
                }
                (_, '"') => {
                    word.is_ambiguous |=
                        backslashes > 0 || (is_quoted && self.rest.starts_with("\"\""));
                    self.disagrees ^= backslashes % 2 == 1;
                    is_quoted = !is_quoted;
                    Part::own(self.take(1), "")
                }
                (_, '^') if !is_quoted => {
                    let escaped = self.rest[1..].chars().next().ok_or("it ends with a `^`")?;
                    // A program never sees the caret, so to it a space or a quote is one as ever.
                    word.is_ambiguous |= " \t\"%".contains(escaped);
                    self.disagrees ^= escaped == '"' && backslashes % 2 == 0;
                    let written = self.take(1 + escaped.len_utf8());
                    Part::own(written, &written[1..])
                }
                _ => {
                    let letter = self.take(next.len_utf8());
                    Part::own(letter, letter)
                }
            });
        }
        if is_quoted { Err("it lacks a closing \"".to_owned()) } else { Ok(word) }
    }

    /// The placeholder that has just been taken, which has some text `before` it in its word.
    fn placeholder(
        &self,
        name: &str,
        is_escape: bool,
        is_quoted: bool,
        before: &str,
    ) -> Result<Part, String> {
        let braces = format!("{{{name}}}");
        if is_escape {
            Ok(Part::own(&braces, &braces))
        } else if before.matches('%').count() % 2 == 1 && self.rest.contains('%') {
            Err(format!("`{braces}` stands between two `%`, so it would name a variable"))
        } else {
            Ok(Part::Slot {
                name: name.to_owned(),
                is_quoted,
                text: String::new(),
                is_jobs_text: false,
            })
        }
    }
}
