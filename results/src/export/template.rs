//! Weights in the user's own source file.

use std::collections::BTreeSet;

use genitor_datasets::{Weight, WeightsFile, listed};

use super::source::nested;

/// How a template's language writes what is not a number.
#[derive(Clone, Copy, Debug)]
pub struct Syntax {
    /// False and true.
    flags: [&'static str; 2],
    /// Those around an array, and around each of its rows.
    brackets: [char; 2],
    /// Whether arrays have been rounded to whole numbers, and so may fill tables of integers.
    pub has_whole_arrays: bool,
}

impl Syntax {
    /// That of a file with this name, in which the extension need not come last: `weights.h.in`.
    pub fn of(name: &str) -> Self {
        let has =
            |known: &[&str]| name.split('.').skip(1).any(|extension| known.contains(&extension));
        let has_braces =
            has(&["c", "cc", "cpp", "cs", "cxx", "go", "h", "hh", "hpp", "inc", "java", "lua"]);
        Self {
            flags: if has(&["py"]) { ["False", "True"] } else { ["false", "true"] },
            brackets: if has_braces { ['{', '}'] } else { ['[', ']'] },
            has_whole_arrays: false,
        }
    }
}

/// A template that has been filled in.
#[derive(Debug)]
pub struct Filled {
    /// All but its placeholders is as it was, byte for byte.
    pub content: Vec<u8>,
    /// Of genes that it lacks, and of what looks like a misspelt one.
    pub warnings: Vec<String>,
}

/// Puts each gene's value in the place of its `{name}`. Other braces are the language's, and stay.
/// An error has the number of its line, if it has one.
pub fn fill_template(
    template: &[u8],
    file: &WeightsFile,
    Syntax { flags, brackets, has_whole_arrays }: Syntax,
) -> Result<Filled, (Option<usize>, String)> {
    let (mut content, mut used, mut unknown) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    let mut rest = template;
    while let Some(open) = rest.iter().position(|byte| *byte == b'{') {
        content.extend(&rest[..open]);
        rest = &rest[open + 1..];
        let is_named = |name: &str| {
            rest.strip_prefix(name.as_bytes()).is_some_and(|after| after.starts_with(b"}"))
        };
        let Some((name, value)) = file.weights.iter().find(|(name, _)| is_named(name)) else {
            content.push(b'{');
            unknown.extend(bare_name(rest));
            continue;
        };
        rest = &rest[name.len() + 1..];
        let is_quoted = content.ends_with(b"\"") && rest.starts_with(b"\"");
        let line = || 1 + content.iter().filter(|byte| **byte == b'\n').count();
        let text = match value {
            Weight::Flag(flag) => flags[usize::from(*flag)].to_owned(),
            Weight::Text(text) => harmless(text, is_quoted).map_err(|help| {
                (Some(line()), format!("`{name}` is {text:?}, which could be read as code; {help}"))
            })?,
            Weight::Array(array) if has_whole_arrays => {
                nested(array, brackets, "", |value| value.to_string())
            }
            Weight::Array(array) => nested(array, brackets, "", |value| format!("{value:?}")),
            number => number.to_string(),
        };
        content.extend(text.as_bytes());
        used.insert(name);
    }
    content.extend(rest);
    let braced = |name: &str| format!("{{{name}}}");
    let unused =
        listed(file.weights.keys().filter(|name| !used.contains(name)).map(|name| braced(name)));
    if used.is_empty() {
        return Err((
            None,
            format!("it has none of the placeholders {}", unused.unwrap_or_default()),
        ));
    }
    let warnings = [
        unused.map(|list| format!("the template has no {list}")),
        listed(unknown.into_iter().map(braced))
            .map(|list| format!("left as it is, since the weights have no such gene: {list}")),
    ];
    Ok(Filled { content, warnings: warnings.into_iter().flatten().collect() })
}

/// The identifier that stands alone before a closing brace, if one does.
fn bare_name(text: &[u8]) -> Option<&str> {
    let length = text.iter().position(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_')?;
    let is_name = text[length] == b'}' && text[0].is_ascii_alphabetic();
    str::from_utf8(&text[..length]).ok().filter(|_| is_name)
}

/// A choice as it may stand in any common language: a word anywhere, and other text only as a string.
fn harmless(text: &str, is_quoted: bool) -> Result<String, &'static str> {
    let is_word = |letter: char| letter.is_alphanumeric() || "_-.".contains(letter);
    if !is_quoted {
        let help = "put its placeholder alone between double quotes";
        return text.chars().all(is_word).then(|| text.to_owned()).ok_or(help);
    }
    let escaped = |letter: char| match letter {
        '"' | '\\' | '\n' | '\r' | '\t' => Ok(letter.escape_default().to_string()),
        // Shells, and many other languages, expand these inside double quotes.
        _ if letter.is_control() || "$`{".contains(letter) => {
            Err("--format writes any text safely")
        }
        _ => Ok(letter.to_string()),
    };
    text.chars().map(escaped).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fill(template: &[u8], text: &str) -> Result<Filled, (Option<usize>, String)> {
        let values = [
            ("a", Weight::Real(-4.0)),
            ("Shield[0]", Weight::Whole(7)),
            ("on", Weight::Flag(true)),
            ("mode", Weight::Text(text.to_owned())),
        ];
        let file = WeightsFile::new(
            "p",
            Default::default(),
            values.map(|(name, value)| (name.to_owned(), value)),
        );
        fill_template(template, &file, Syntax::of("bot.py"))
    }

    #[test]
    fn only_placeholders_change() {
        let filled =
            fill(b"// caf\xe9\r\nw[] = {{a}, {Shield[0]}}; if ({on}) {} {hoels} {", "").unwrap();
        assert_eq!(filled.content, b"// caf\xe9\r\nw[] = {-4.0, 7}; if (True) {} {hoels} {");
        assert_eq!(filled.warnings[0], "the template has no {mode}");
        assert!(filled.warnings[1].ends_with("no such gene: {hoels}"));
        assert!(fill(b"int main() {}", "").unwrap_err().1.contains("{a}, {Shield[0]}"));
    }

    #[test]
    fn text_stays_text() {
        assert_eq!(fill(b"Mode::{mode}", "fast").unwrap().content, b"Mode::fast");
        assert_eq!(fill(b"\"{mode}\"", "\"); exit(\\\n").unwrap().content, br#""\"); exit(\\\n""#);
        assert_eq!(fill(b"\n'{mode}'", "'; exit(); '").unwrap_err().0, Some(2));
        assert!(fill(b"\"{mode}\"", "$(touch x)").is_err());
    }
}
