//! Putting values into a command's words, and taking away the words of genes that are not in use.

use super::super::shell::is_option;
use super::super::template::Filling;
use super::quoting::is_inert;
use super::tokens::{Part, Token, Word};

pub(super) fn filled(tokens: &[Token], fill: &impl Fn(&str) -> Filling) -> Vec<Token> {
    let mut done = Vec::new();
    for token in tokens {
        match token {
            Token::Word(word) if goes(word, &done, fill) => {
                if word.parts.len() == 1
                    && let [.., Token::Word(option), Token::Space(_)] = &done[..]
                    && takes_value(option)
                {
                    done.truncate(done.len() - 2);
                }
                done.pop_if(|token| matches!(token, Token::Space(_)));
            }
            Token::Word(word) => put_in(word, fill, &mut done),
            other => done.push(other.clone()),
        }
    }
    done
}

/// Whether a word that follows these tokens is taken away.
fn goes(word: &Word, before: &[Token], fill: &impl Fn(&str) -> Filling) -> bool {
    let is_needed = match before.iter().rfind(|token| !matches!(token, Token::Space(_))) {
        // Alone, this prints every variable. `set "name="` unsets one.
        Some(Token::Word(earlier)) => earlier.meant().eq_ignore_ascii_case("set"),
        other => other.is_some_and(Token::takes_file),
    };
    let meant = word.meant();
    !is_needed
        && !meant.contains(char::is_whitespace)
        && word.slots().any(|(_, is_quoted, _)| !is_quoted || meant.starts_with('-'))
        && word.slots().all(|(name, ..)| matches!(fill(name), Filling::Unused))
}

/// Whether a word is an option of the owner's, as `--width` and `/width` are.
fn takes_value(word: &Word) -> bool {
    let meant = word.meant();
    let is_name = |name: &str| !name.is_empty() && name.chars().all(char::is_alphabetic);
    word.slots().next().is_none()
        && (is_option(&meant) || meant.strip_prefix('/').is_some_and(is_name))
}

/// Adds the words that one becomes: more than one if `{genes}` stands in it outside quotes.
fn put_in(word: &Word, fill: &impl Fn(&str) -> Filling, done: &mut Vec<Token>) {
    let empty = || Word { parts: Vec::new(), ..*word };
    let mut present = empty();
    for part in &word.parts {
        let Part::Slot { name, is_quoted, .. } = part else {
            present.parts.push(part.clone());
            continue;
        };
        let (texts, has_text) = match fill(name) {
            Filling::Standing | Filling::Variable(_) => {
                let braces = format!("{{{name}}}");
                present.parts.push(Part::own(&braces, &braces));
                continue;
            }
            Filling::Unused => (vec!["".into()], false),
            other => (other.clone().into_words(), other.text(is_inert).is_some()),
        };
        for (place, text) in texts.iter().enumerate() {
            if place > 0 && *is_quoted {
                present.parts.push(Part::own(" ", " "));
            } else if place > 0 {
                done.push(Token::Word(std::mem::replace(&mut present, empty())));
                done.push(Token::Space(" ".to_owned()));
            }
            let (name, text) = (name.clone(), text.to_string_lossy().into_owned());
            let is_jobs_text = has_text && !is_inert(&text);
            present.parts.push(Part::Slot { name, is_quoted: *is_quoted, text, is_jobs_text });
        }
    }
    if !present.parts.is_empty() {
        done.push(Token::Word(present));
    }
}
