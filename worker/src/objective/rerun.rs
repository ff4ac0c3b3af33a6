//! Writing a task down so that pasting it into a shell runs it again.

use crate::files::Cache;

/// A longer line would not survive in a message, beside the program's standard error.
const LINE_BYTES: usize = 1800;

/// Whether a shell takes `text` as it is, wherever it stands.
pub(super) fn is_plain(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_./:,+@=%".contains(c))
}

/// A word that a shell reads as `text`.
pub(super) fn quoted(text: &str) -> String {
    if is_plain(text) { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// `cause`, followed by `line` or else by a script that holds it.
pub(super) fn after(cause: String, line: &str, cache: &Cache) -> String {
    let can_be_shown =
        line.len() <= LINE_BYTES && !line.contains(|c: char| c.is_control() && c != '\n');
    let script = (!can_be_shown).then(|| cache.save_task(line).ok()).flatten();
    match script {
        Some(path) => {
            let path = quoted(&path.to_string_lossy());
            format!("{cause}\nTo run it again, on that worker:\nsh {path}")
        }
        None if can_be_shown => format!("{cause}\nTo run it again:\n{line}"),
        None => format!(
            "{cause}\nThe task, which is too long to give, starts:\n# {:.300}",
            line.escape_debug().to_string()
        ),
    }
}
