//! Writing a filled command as a line for `cmd`.

use super::super::shell::evaluates;
use super::super::template::quoted;
use super::program::{base_name, runs_text};
use super::quoting::{argument, is_inert, is_quotable};
use super::tokens::{Part, Token, Word};

/// The error names a value that would not stay text in it.
pub(super) fn line(tokens: &[Token]) -> Result<String, String> {
    // The words of the simple command so far.
    let (mut line, mut earlier) = (String::new(), Vec::new());
    for (at, token) in tokens.iter().enumerate() {
        match token {
            Token::Space(text) => line += text,
            Token::Operator(text) => {
                line += text;
                if !token.redirects() {
                    earlier.clear();
                }
            }
            Token::Word(word) => {
                word.slots().try_for_each(|(name, _, text)| check(word, &earlier, name, text))?;
                line += &written(word);
                // A digit would become the number of the stream.
                if word.slots().next().is_some() && tokens.get(at + 1).is_some_and(Token::redirects)
                {
                    line.push(' ');
                }
                earlier.push(word.meant());
            }
        }
    }
    Ok(line.trim().to_owned())
}

fn check(word: &Word, earlier: &[String], name: &str, text: &str) -> Result<(), String> {
    let is_evaluated = || {
        let names: Vec<_> = earlier.iter().map(|word| base_name(word)).collect();
        evaluates(&Vec::from_iter(names.iter().map(String::as_str)))
            || (0..earlier.len()).any(|at| runs_text(&earlier[at..]))
    };
    let place = if word.is_ambiguous && (!is_inert(text) || text.ends_with('\\')) {
        r#"cannot be quoted beside \", ^" or """#
    } else if is_inert(text) {
        return Ok(());
    } else if !is_quotable(text) {
        "`cmd` cannot pass on"
    } else if is_evaluated() {
        "a second shell would read as code"
    } else {
        return Ok(());
    };
    Err(format!("{}, which {place}", quoted(name, text)))
}

/// A word keeps the owner's quotes if its values fit in them, and is otherwise quoted as a whole.
fn written(word: &Word) -> String {
    let meant = word.meant();
    // A backslash must not come to stand before a quote.
    let fits = |(_, is_quoted, text): (_, bool, &str)| match text.chars().last() {
        None => is_quoted && !meant.contains('\\'),
        Some(last) => last != '\\' && (is_quoted || is_inert(text)),
    };
    if !word.is_ambiguous && !word.slots().all(fits) {
        return argument(&meant);
    }
    let texts = word.parts.iter().map(|part| match part {
        Part::Own { written: text, .. } | Part::Slot { text, .. } => text.as_str(),
    });
    texts.collect()
}
