//! Finding the placeholders in a shell command, and how the shell reads the place of each.
//!
//! This follows POSIX quoting and no more of the grammar than that needs. It decides how a variable
//! is named. Whether a job's text is safe in a command is for [`direct`](super::direct) to say.

use std::ops::Range;

/// Words that awk programs hold between braces.
const AWK_STATEMENTS: [&str; 5] = ["print", "next", "nextfile", "exit", "getline"];

/// Commands that read their arguments as shell code: these always, and shells with `-c`.
const EVALUATORS: [&str; 3] = ["eval", "ssh", "trap"];
const SHELLS: [&str; 7] = ["sh", "ash", "bash", "dash", "ksh", "zsh", "su"];

/// Words that stand before a command, and are no part of it.
const RESERVED: [&str; 9] = ["!", "{", "if", "then", "elif", "else", "while", "until", "do"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quoting {
    Bare,
    Single,
    Double,
    /// In `$'...'`.
    DollarSingle,
    /// In a here-document.
    Document,
    /// In `$((...))`.
    Arithmetic,
}

/// `{name}`, or the `{{name}}` that stands for that text.
#[derive(Clone, Debug)]
pub(super) struct Slot {
    pub(super) range: Range<usize>,
    pub(super) name: String,
    pub(super) is_escape: bool,
    pub(super) quoting: Quoting,
    /// Whether it is within backticks, which have escapes of their own.
    pub(super) in_backticks: bool,
    /// Whether text in its place could become part of `$name` or `\x1` before it, or of `2>` after it.
    pub(super) would_merge: bool,
    /// Whether another shell will read its value as code.
    pub(super) is_evaluated: bool,
    pub(super) removal: Option<Removal>,
}

/// What goes if a placeholder has no value.
#[derive(Clone, Debug)]
pub(super) struct Removal {
    /// Its word, and the option that the word is the value of.
    pub(super) range: Range<usize>,
    /// The shell needs a word from this place on, and takes this one if all others have gone.
    pub(super) stand_in: Option<(usize, &'static str)>,
}

/// What a command needs that an old `sh` lacks.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Needs {
    pub(super) pipefail: bool,
    pub(super) dollar_quotes: bool,
}

/// A command's slots in order, and its needs.
pub(super) fn read(text: &str) -> Result<(Vec<Slot>, Needs), String> {
    let mut reader = Reader { text, ..Reader::default() };
    reader.commands(None)?;
    Ok((reader.slots, reader.needs))
}

#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    at: usize,
    /// How many substitutions are open.
    depth: usize,
    in_backticks: bool,
    needs: Needs,
    slots: Vec<Slot>,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take(&mut self, start: &str) -> bool {
        let is_there = self.rest().starts_with(start);
        self.at += if is_there { start.len() } else { 0 };
        is_there
    }

    fn skip(&mut self) {
        self.at += self.rest().chars().next().map_or(0, char::len_utf8);
    }

    /// Reads up to and including `closer`, or else to the end.
    fn commands(&mut self, closer: Option<&str>) -> Result<(), String> {
        // The words of the simple command so far, and the here-documents that follow its line.
        let (mut words, mut documents) = (Vec::<Range<usize>>::new(), Vec::new());
        let (mut brackets, mut cases) = (0_usize, 0_usize);
        while let Some(next) = self.rest().chars().next() {
            if (next == '`' || brackets + cases == 0) && closer.is_some_and(|end| self.take(end)) {
                return Ok(());
            }
            match next {
                '#' => self.at += self.rest().find('\n').unwrap_or(self.rest().len()),
                _ if self.take("((") => self.arithmetic()?,
                _ if self.take("<<<") || self.take("\\\n") => {}
                _ if self.take("<<") => documents.push(self.document_header()?),
                _ if self.take("||") => words.clear(),
                ' ' | '\t' | '<' | '>' => self.skip(),
                ';' | '&' | '|' | '(' | ')' | '\n' => {
                    self.skip();
                    words.clear();
                    match next {
                        '|' => self.needs.pipefail = true,
                        '(' => brackets += 1,
                        ')' => brackets = brackets.saturating_sub(1),
                        '\n' => documents.drain(..).try_for_each(|end| self.document(end))?,
                        _ => {}
                    }
                }
                _ => {
                    let word = self.word(&words)?;
                    match &self.text[word.clone()] {
                        "case" if words.is_empty() => cases += 1,
                        "esac" if words.is_empty() => cases = cases.saturating_sub(1),
                        _ => {}
                    }
                    words.push(word);
                }
            }
        }
        closer.map_or(Ok(()), |closer| Err(unclosed(closer)))
    }

    /// Reads one word, which follows `earlier` in its command.
    fn word(&mut self, earlier: &[Range<usize>]) -> Result<Range<usize>, String> {
        let (start, first_slot) = (self.at, self.slots.len());
        while let Some(next) = self.rest().chars().next()
            && !" \t\n;&|()<>".contains(next)
            && !(next == '`' && self.in_backticks)
        {
            match next {
                '\'' => self.quotation("'", Quoting::Single)?,
                '"' => self.quotation("\"", Quoting::Double)?,
                '$' if self.rest().starts_with("$'") => {
                    self.needs.dollar_quotes = true;
                    self.skip();
                    self.quotation("'", Quoting::DollarSingle)?;
                }
                _ => self.piece(Quoting::Bare)?,
            }
        }
        if self.at == start {
            return Err(unclosed(")"));
        }
        let (text, word) = (self.text, &self.text[start..self.at]);
        let earlier_words: Vec<_> = earlier.iter().map(|word| &text[word.clone()]).collect();
        let option = earlier.last().filter(|last| {
            is_option(&text[last.start..last.end]) && text[last.end..start].trim().is_empty()
        });
        let is_simple = !word.contains(|c: char| c.is_whitespace() || "(`".contains(c));
        let end = self.at + usize::from(self.rest().starts_with(' '));
        if first_slot == self.slots.len() {
            return Ok(start..self.at);
        }
        let stand_in = self.stand_in(earlier, start);
        for slot in &mut self.slots[first_slot..] {
            slot.is_evaluated |= evaluates(&earlier_words);
            let is_option_itself = word.trim_start_matches(['"', '\'']).starts_with('-');
            if is_simple && (slot.quoting == Quoting::Bare || is_option_itself) {
                let option = option.filter(|_| slot.range == (start..self.at));
                let range = option.map_or(start, |option| option.start)..end;
                slot.removal = Some(Removal { range, stand_in });
            }
        }
        Ok(start..self.at)
    }

    /// What keeps the command whole without the word that has just been read from `start`.
    fn stand_in(&self, earlier: &[Range<usize>], start: usize) -> Option<(usize, &'static str)> {
        let text = |word: &Range<usize>| &self.text[word.clone()];
        let own: Vec<_> =
            earlier.iter().skip_while(|word| RESERVED.contains(&text(word))).collect();
        let start_of = |place: usize| own.get(place).map_or(start, |word| word.start);
        let after = self.rest().trim_start_matches([' ', '\t']).chars().next();
        let before = self.text[..start_of(0)].trim_end();
        match own.first().map(|first| text(first)) {
            _ if self.text[..start].trim_end().ends_with(['<', '>']) => Some((start, "''")),
            Some("case") if own.len() == 1 => Some((start, "'' ")),
            _ if after.is_some_and(|next| !";&|)`#\n".contains(next)) => None,
            // Alone, these print every variable.
            Some("export" | "readonly") => Some((start_of(1), "genitor_unused= ")),
            _ if before.ends_with('|') && !before.ends_with("||") => Some((start_of(0), "cat ")),
            _ => Some((start_of(0), ": ")),
        }
    }

    fn quotation(&mut self, quote: &str, quoting: Quoting) -> Result<(), String> {
        self.skip();
        while !self.take(quote) {
            if self.rest().is_empty() {
                return Err(unclosed(quote));
            }
            self.piece(quoting)?;
        }
        Ok(())
    }

    /// Reads a placeholder, an escape, a substitution or one character.
    fn piece(&mut self, quoting: Quoting) -> Result<(), String> {
        if self.placeholder(quoting) {
            return Ok(());
        }
        match self.rest().chars().next() {
            // A script for awk, Perl or another shell has variables too.
            _ if self.take("${") => {}
            _ if quoting == Quoting::Single => self.skip(),
            _ if self.take("\\") => self.skip(),
            _ if quoting == Quoting::DollarSingle => self.skip(),
            _ if self.take("$((") => self.arithmetic()?,
            _ if self.take("$(") => self.substitution(")")?,
            Some('`') if !self.in_backticks => {
                self.skip();
                self.in_backticks = true;
                self.substitution("`")?;
                self.in_backticks = false;
            }
            _ => self.skip(),
        }
        Ok(())
    }

    fn substitution(&mut self, closer: &str) -> Result<(), String> {
        self.nested(|reader| reader.commands(Some(closer)))
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Result<(), String>) -> Result<(), String> {
        const DEEPEST: usize = 50;
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(format!("it has more than {DEEPEST} substitutions within each other"));
        }
        read(self).map(|()| self.depth -= 1)
    }

    /// Reads what follows `((`.
    fn arithmetic(&mut self) -> Result<(), String> {
        self.nested(|reader| {
            let mut open = 2;
            while open > 0 {
                match reader.rest().chars().next().ok_or_else(|| unclosed("))"))? {
                    '(' => open += 1,
                    ')' => open -= 1,
                    _ => {}
                }
                reader.piece(Quoting::Arithmetic)?;
            }
            Ok(())
        })
    }

    /// Reads what follows `<<`, and returns the word that ends the document, as it is written.
    fn document_header(&mut self) -> Result<&'a str, String> {
        self.take("-");
        while self.take(" ") || self.take("\t") {}
        let word = self.word(&[]).map_err(|_| "no word follows its `<<`")?;
        Ok(&self.text[word])
    }

    fn document(&mut self, end: &str) -> Result<(), String> {
        let (first_slot, unquoted) = (self.slots.len(), end.replace(['\'', '"', '\\'], ""));
        let quoting = if unquoted == end { Quoting::Document } else { Quoting::Single };
        while let Some(line) = self.rest().split_inclusive('\n').next() {
            let line_end = self.at + line.len();
            if line.trim_matches(['\t', '\n']) == unquoted {
                self.at = line_end;
                break;
            }
            while self.at < line_end {
                self.piece(quoting)?;
            }
        }
        match self.slots[first_slot..].iter().find(|slot| !slot.is_escape) {
            Some(Slot { name, .. }) if unquoted != end => {
                Err(format!("`{{{name}}}` cannot be filled in after <<{end}; write <<{unquoted}"))
            }
            _ => Ok(()),
        }
    }

    fn placeholder(&mut self, quoting: Quoting) -> bool {
        let Some((name, is_escape, length)) = placeholder(self.rest(), quoting == Quoting::Bare)
        else {
            return false;
        };
        let range = self.at..self.at + length;
        let before =
            self.text[..self.at].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
        self.at = range.end;
        let would_merge = (quoting != Quoting::Single && before.ends_with('$'))
            || quoting == Quoting::DollarSingle
            || (quoting == Quoting::Bare && self.rest().starts_with(['<', '>']));
        self.slots.push(Slot {
            range,
            name: name.to_owned(),
            is_escape,
            quoting,
            in_backticks: self.in_backticks,
            would_merge,
            is_evaluated: false,
            removal: None,
        });
        true
    }
}

/// The name in the `{name}` or `{{name}}` that `text` starts with, whether it is the second, and its
/// length.
pub(super) fn placeholder(text: &str, is_bare: bool) -> Option<(&str, bool, usize)> {
    let between = |open, close| {
        let rest = text.strip_prefix(open)?;
        let name = &rest[..rest.find(|c: char| !c.is_alphanumeric() && !"_-.[]".contains(c))?];
        (is_name(name) && rest[name.len()..].starts_with::<&str>(close)).then_some(name)
    };
    match (between("{{", "}}"), between("{", "}")) {
        (Some(name), _) => Some((name, true, name.len() + 4)),
        (_, Some(name)) if is_bare || !AWK_STATEMENTS.contains(&name) => {
            Some((name, false, name.len() + 2))
        }
        _ => None,
    }
}

/// A name has a letter, and is nothing like `a..z`, `n--` or a count of repeats. It may have indices,
/// as `Shield[0][1]` does.
fn is_name(text: &str) -> bool {
    text.contains(char::is_alphabetic)
        && text.matches('[').count() == text.matches(']').count()
        && !text.contains("..")
        && !text.starts_with(['-', '.', '[', ']'])
        && !text.ends_with(['-', '.'])
}

/// Whether a word is an option that could take the next as its value.
pub(super) fn is_option(word: &str) -> bool {
    word.starts_with('-') && word.contains(char::is_alphabetic) && !word.contains(['=', '{'])
}

/// Whether the word after these is read as shell code.
pub(super) fn evaluates(words: &[&str]) -> bool {
    let has = |names: &[&str]| {
        words.iter().any(|word| word.rsplit('/').next().is_some_and(|name| names.contains(&name)))
    };
    let asks_for_code =
        |word: &&str| word.starts_with('-') && !word.starts_with("--") && word.contains('c');
    has(&EVALUATORS) || (has(&SHELLS) && words.last().is_some_and(asks_for_code))
}

fn unclosed(closer: &str) -> String {
    format!("it lacks a closing {closer}")
}
