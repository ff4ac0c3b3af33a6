//! Whether a command hands some text straight to a program, so that no shell can read it as code.
//!
//! No list of a shell's ways to evaluate text is ever complete: a variable may meet arithmetic
//! later, and any output may be piped into a shell or saved and sourced. So this accepts one small
//! grammar and nothing else: a single command, of words and redirections, that expands nothing.
//! It is then run by `env`, which keeps its arguments from the shell's own commands.

use std::sync::LazyLock;

use regex::Regex;

/// Stands for the text in the command that is checked.
pub(super) const TEXT: &str = "genitor@text";

/// Programs that join their arguments into shell code, or hand them to a shell when asked, and the
/// shell's own commands that do.
const RELAYS: [&str; 22] = [
    "eval",
    "let",
    "source",
    "trap",
    "at",
    "entr",
    "flock",
    "hyperfine",
    "make",
    "parallel",
    "rsh",
    "runuser",
    "sbatch",
    "screen",
    "script",
    "sg",
    "ssh",
    "su",
    "sudo",
    "tmux",
    "watch",
    "xargs",
];

const SHELLS: [&str; 12] =
    ["sh", "ash", "bash", "csh", "dash", "fish", "ksh", "mksh", "rbash", "tcsh", "yash", "zsh"];

/// Variables that a shell evaluates as it starts, or as it traces.
const EXPANDED: [&str; 3] = ["BASH_ENV", "ENV", "PS4"];

/// Programs whose first argument, or the value of an option such as `-c`, is their code.
const INTERPRETERS: [&str; 14] = [
    "awk", "gawk", "mawk", "sed", "julia", "lua", "node", "perl", "php", "pypy", "python",
    "Rscript", "ruby", "tclsh",
];

/// A word, as the second group, after the sign of any redirection; or `2>&1`. Of all expansions it
/// has only a folder's, as in `~/bin` and `$HOME/bin`.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let folder = r"\$(?:\w+|\{\w+\})/";
    let quoted = format!(r#"'[^']*'|\$'(?:[^'\\]|\\.)*'|"(?:[^"$`\\]|\\.|{folder})*""#);
    let word = format!(r"(?:[-\w./:,+@=%~]|[^\x00-\x7f]|\\[^\n]|{quoted}|{folder})+");
    Regex::new(&format!(r"(?s)^(?:[ \t]|\\\n)*(?:\d?>&\d|(\d?(?:<|>>?)[ \t]*)?({word}))"))
        .expect("it is valid")
});

/// What may stand before the text in its word: `--name=`, `name=`, `-n` or a folder.
static LEAD: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(?:[-+\w.:]+=)*(?:--?\w*|[-+\w./~]*/|@)?$").expect("it is valid")
});

/// An option by which an interpreter takes its code.
static CODE_OPTION: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(?:-[a-zA-Z]*[ceE]|-[pr]|--eval|--print|--source|--expression)$")
        .expect("it is valid")
});

/// Checks that each [`TEXT`] in `command` stays text. The error says where it stands instead.
pub(super) fn check(command: &str) -> Result<(), String> {
    let words = words(without_exec(command))
        .ok_or("the command is more than one program and its arguments")?;
    let program = words.iter().position(|word| !is_assignment(word));
    // `env` would take a program with `=` in its name for one more assignment.
    if program
        .is_none_or(|at| words[at].contains('=') || words[at].starts_with('-') || words[at] == ".")
    {
        return Err("the command runs no program directly".to_owned());
    }
    check_words(&words, program)
}

/// The same for the words of a single command, of which one is the `program`.
pub(super) fn check_words(words: &[String], program: Option<usize>) -> Result<(), String> {
    for (at, word) in words.iter().enumerate().filter(|(_, word)| word.contains(TEXT)) {
        if Some(at) == program {
            return Err("it would be the program".to_owned());
        }
        if !word.strip_suffix(TEXT).is_some_and(|lead| LEAD.is_match(lead)) {
            return Err("it is a part of a longer argument, which could be code".to_owned());
        }
        if let Some((name, _)) = word.split_once('=').filter(|(name, _)| EXPANDED.contains(name)) {
            return Err(format!("a shell expands `{name}`"));
        }
        if let Some(reader) = (0..at).find(|&earlier| reads_as_code(&words[earlier..=at])) {
            return Err(format!("`{}` could read it as code", words[reader]));
        }
    }
    Ok(())
}

/// A command that has passed the [`check`], as it is to be run.
pub(super) fn runnable(command: &str) -> String {
    format!("env {}", without_exec(command))
}

fn without_exec(command: &str) -> &str {
    let command = command.trim_start();
    command.strip_prefix("exec ").unwrap_or(command)
}

/// The words of a single command, without their quotes and without its redirections.
fn words(command: &str) -> Option<Vec<String>> {
    let command = command.trim_end();
    let mut rest = command.strip_suffix("|| true").unwrap_or(command).trim_end();
    let mut words = Vec::new();
    while !rest.is_empty() {
        let token = TOKEN.captures(rest)?;
        rest = &rest[token.get_match().end()..];
        if let (None, Some(word)) = (token.get(1), token.get(2)) {
            words.push(word.as_str().replace("$'", "").replace(['\'', '"', '\\'], ""));
        }
    }
    Some(words)
}

fn is_assignment(word: &str) -> bool {
    let is_name = |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    word.split_once('=').is_some_and(|(name, _)| !name.is_empty() && is_name(name))
}

/// Whether the first of some words is a program that is known to run the last.
fn reads_as_code(words: &[String]) -> bool {
    let [program, between @ .., _] = words else { return false };
    let name = program.rsplit('/').next().unwrap_or_default();
    let name = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    let is_script = |word: &String| !word.starts_with(['-', '+']) && !word.contains(TEXT);
    if SHELLS.contains(&name) {
        // A shell's `$1` may meet any of its evaluations, so its code must be a file of the owner's.
        !between.first().is_some_and(is_script)
    } else if INTERPRETERS.contains(&name) {
        match between.last() {
            Some(option) if option == "-v" => false,
            Some(option) if CODE_OPTION.is_match(option) => between.iter().all(|w| !is_script(w)),
            _ => !between.iter().any(is_script),
        }
    } else {
        let splits = |word: &String| {
            word.starts_with("--s") || (word.starts_with('-') && word.contains('S'))
        };
        RELAYS.contains(&name) || (name == "env" && words.iter().any(splits))
    }
}
