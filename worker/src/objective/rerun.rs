//! Writing a task down so that pasting it into a shell runs it again.

use genitor_datasets::shell_word;

use crate::files::Cache;

/// A longer line would not survive in a message, beside the program's standard error.
pub(super) const LINE_BYTES: usize = 1800;

/// `cause`, followed by `line` or else by a script that holds it.
pub(super) fn after(cause: String, line: &str, cache: &Cache) -> String {
    let can_be_shown =
        line.len() <= LINE_BYTES && !line.contains(|c: char| c.is_control() && c != '\n');
    let script = (!can_be_shown).then(|| cache.save_task("sh", line).ok()).flatten();
    match script {
        Some(path) => {
            let path = shell_word(&path.to_string_lossy());
            format!("{cause}\nTo run it again, on that worker:\nsh {path}")
        }
        None if can_be_shown => format!("{cause}\nTo run it again:\n{line}"),
        None => format!(
            "{cause}\nThe task, which is too long to give, starts:\n# {:.300}",
            line.escape_debug().to_string()
        ),
    }
}
