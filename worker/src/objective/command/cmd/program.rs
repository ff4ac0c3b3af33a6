//! Running a filled command without `cmd`, if it is one program and its arguments.
//!
//! The places where a job's text may then stand are those that [`direct`] allows under `sh`, less
//! those after Windows' own programs that run their arguments.

use genitor_system::{Program, Redirection, Stream};

use super::super::direct::{self, TEXT};
use super::quoting::argument;
use super::tokens::{Part, Token, Word};

/// `cmd`'s own commands, as `help` lists them, which are no programs.
const BUILT_IN: &str = "assoc break call cd chdir cls color copy date del dir echo endlocal erase exit \
                        for ftype goto if md mkdir mklink move path pause popd prompt pushd rd rem ren \
                        rename rmdir set setlocal shift start time title type ver verify vol";

/// Commands that read their arguments as a command line once more. PowerShell does unless it is given
/// a `-File`.
const SHELLS: [&str; 3] = ["call", "cmd", "wsl"];
const POWERSHELLS: [&str; 2] = ["powershell", "pwsh"];

/// Programs that hand their arguments to a shell, or load what those name.
const RELAYS: [&str; 9] =
    ["conhost", "forfiles", "mshta", "psexec", "runas", "rundll32", "schtasks", "wmic", "wt"];

const NOT_SIMPLE: &str = "the command is more than one program and its arguments";

/// The error says why it cannot be run so, or why the job's text would not stay text.
pub(super) fn program(tokens: &[Token]) -> Result<Program, String> {
    let tokens: Vec<_> = tokens.iter().filter(|token| !matches!(token, Token::Space(_))).collect();
    let (tokens, ignores_status) = match &tokens[..] {
        [start @ .., Token::Operator(or), Token::Word(exit), Token::Word(status)]
            if or == "||" && exit.meant() == "exit" && status.meant() == "0" =>
        {
            (start, true)
        }
        all => (all, false),
    };
    let (words, redirections) = parts(tokens).ok_or(NOT_SIMPLE)?;
    let name = words.first().map(|word| word.meant()).unwrap_or_default();
    let name = name.trim_start_matches('@').to_owned();
    let is_built_in = BUILT_IN.split(' ').any(|command| command.eq_ignore_ascii_case(&name));
    if name.is_empty() || is_built_in {
        return Err("the command runs no program directly".to_owned());
    }
    check(&Vec::from_iter(words.iter().map(|word| marked(word))))?;
    let arguments: Vec<_> = words[1..].iter().map(|word| argument(&word.meant())).collect();
    Ok(Program { name, arguments: arguments.join(" "), redirections, ignores_status })
}

/// The words and the redirections of a single command that expands nothing.
fn parts<'a>(tokens: &[&'a Token]) -> Option<(Vec<&'a Word>, Vec<Redirection>)> {
    let plain = |token: &'a Token| {
        let Token::Word(word) = token else { return None };
        let expands = |part: &Part| matches!(part, Part::Own { meant, .. } if meant == "%");
        (!word.is_ambiguous && !word.parts.iter().any(expands)).then_some(word)
    };
    let (mut tokens, mut words, mut redirections) = (tokens.iter(), Vec::new(), Vec::new());
    while let Some(token) = tokens.next() {
        let Token::Operator(sign) = token else {
            words.push(plain(token)?);
            continue;
        };
        let mut file = || Some(plain(tokens.next()?)?.meant().into());
        redirections.push(match sign.as_str() {
            "<" | "0<" => Redirection::Read(file()?),
            ">" | "1>" => Redirection::Write(Stream::Output, file()?),
            "2>" => Redirection::Write(Stream::Errors, file()?),
            ">>" | "1>>" => Redirection::Append(Stream::Output, file()?),
            "2>>" => Redirection::Append(Stream::Errors, file()?),
            ">&2" | "1>&2" => Redirection::Merge(Stream::Output),
            "2>&1" => Redirection::Merge(Stream::Errors),
            _ => return None,
        });
    }
    Some((words, redirections))
}

/// A word with a mark for the job's text, and with its paths as Unix writes them.
fn marked(word: &Word) -> String {
    let texts = word.parts.iter().map(|part| match part {
        Part::Slot { is_jobs_text: true, .. } => TEXT,
        Part::Own { meant: text, .. } | Part::Slot { text, .. } => text,
    });
    texts.collect::<String>().replace(r":\", "/").replace('\\', "/")
}

/// Checks that each mark stays text.
fn check(words: &[String]) -> Result<(), String> {
    let Some(last) = words.iter().rposition(|word| word.contains(TEXT)) else { return Ok(()) };
    let is_reader = |&at: &usize| {
        let mut marks = (at + 1..=last).filter(|&mark| words[mark].contains(TEXT));
        let is_batch = [".bat", ".cmd"].iter().any(|end| base_name(&words[at]).ends_with(end));
        (at == 0 && is_batch)
            || RELAYS.contains(&&*base_name(&words[at]))
            || marks.any(|mark| runs_text(&words[at..mark]))
    };
    if let Some(reader) = (0..last).find(is_reader) {
        return Err(format!("`{}` could read it as code", words[reader]));
    }
    // Programs go by the names that they have on Unix.
    let on_unix = |word: &String| match base_name(word).as_str() {
        _ if word.contains(TEXT) || word.starts_with('-') => word.clone(),
        "py" | "pyw" | "pythonw" => "python".to_owned(),
        "rscript" => "Rscript".to_owned(),
        name => name.to_owned(),
    };
    direct::check_words(&Vec::from_iter(words.iter().map(on_unix)), Some(0))
}

/// Whether the first of some words is a shell that would run the word after the last.
pub(super) fn runs_text(words: &[String]) -> bool {
    let [program, between @ ..] = words else { return false };
    let name = base_name(program);
    let is_option =
        |word: &String, name: &str| word.len() > 1 && name.starts_with(&word.to_ascii_lowercase());
    // Whichever of these comes first takes the rest.
    let chosen =
        between.iter().position(|word| is_option(word, "-file") || is_option(word, "-command"));
    let has_script =
        chosen.is_some_and(|at| is_option(&between[at], "-file") && at + 1 < between.len());
    SHELLS.contains(&&*name) || (POWERSHELLS.contains(&&*name) && !has_script)
}

/// The program that a word names: no folder, no `.exe`, no capitals, and none of the dots and spaces
/// that Windows drops from the end.
pub(super) fn base_name(word: &str) -> String {
    let name = word.trim_start_matches('@').rsplit(['/', '\\', ':']).next().unwrap_or_default();
    let name = name.trim_end_matches(['.', ' ']).to_ascii_lowercase();
    name.strip_suffix(".exe").unwrap_or(&name).to_owned()
}
