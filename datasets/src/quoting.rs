//! Writing users' text so that TOML or a shell reads it back as it is.

/// `text` as a TOML string on one line.
pub fn toml_string(text: &str) -> String {
    // JSON's escapes are TOML's too, which also forbids a bare DEL.
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

/// Whether a POSIX shell takes `text` as it is, wherever it stands among a command's arguments.
pub fn is_plain_word(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_./:,+@=%".contains(c))
}

/// A word that a POSIX shell reads as `text`.
pub fn shell_word(text: &str) -> String {
    if is_plain_word(text) { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        assert_eq!(["a=1", "", "it's $(x)"].map(shell_word), ["a=1", "''", r"'it'\''s $(x)'"]);
        assert_eq!(toml_string("a\"\n\u{7f}"), r#""a\"\n\u007f""#);
    }
}
