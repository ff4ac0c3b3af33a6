//! Writing a task down so that pasting it into a shell runs it again.

use genitor_datasets::shell_word;
use genitor_system::{SHELL, Shell};

use super::command::command_word;
use crate::files::Cache;

/// A longer line would not survive in a message, beside the program's standard error.
pub(super) const LINE_BYTES: usize = 1800;

/// `cause`, followed by `line` or else by a script that holds it.
pub(super) fn after(cause: String, line: &str, cache: &Cache) -> String {
    let can_be_shown =
        line.len() <= LINE_BYTES && !line.contains(|c: char| c.is_control() && c != '\n');
    // `cmd` reads `%` in a script otherwise than on its command line.
    let script =
        (!can_be_shown && SHELL == Shell::Sh).then(|| cache.save_task("sh", line).ok()).flatten();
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

/// The line that has a long-lived program answer one `request`.
pub(super) fn of_program(command: &str, request: &str, cache: &Cache) -> Option<String> {
    Some(match SHELL {
        Shell::Sh => {
            format!("printf '%s\\n' {} | sh -c {}", shell_word(request), shell_word(command))
        }
        // `echo` cannot write just any text.
        Shell::Cmd => {
            let file = cache.save_task("json", &format!("{request}\n")).ok()?;
            format!("({command}) < {}", command_word(&file.to_string_lossy()))
        }
    })
}
