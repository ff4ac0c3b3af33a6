//! The files that a command's program consists of, as far as its text shows, and when they change.
//!
//! This only tells the coordinator when to have the worker repeat some known tasks. So a file that
//! is watched in vain costs a few tasks, and one that is missed is found by a later spot check.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf, is_separator};
use std::sync::Mutex;
use std::time::SystemTime;
use std::{env, fs};

use genitor_system::{PROGRAM_SUFFIXES, SHELL, Shell, file_number, is_executable, is_the_kernels};

use super::task::Task;
use crate::fault::Fault;
use crate::process::Process;
use crate::sync::lock;
use crate::watch::Sighting;

/// The most files that are watched, each at the cost of two system calls a task, and the largest
/// script that is searched for more. Judgements.
const MOST_FILES: usize = 32;
const SCRIPT_BYTES: u64 = 64 << 10;

/// A file that cannot be run and has changed more often than this is the program's own output.
const MOST_EDITS: u32 = 3;

/// What changes when a file is rebuilt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Stamp {
    number: u64,
    size: u64,
    modified: Option<SystemTime>,
    is_executable: bool,
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        let file = path.metadata().ok().filter(fs::Metadata::is_file)?;
        Some(Self {
            number: file_number(&file),
            size: file.len(),
            modified: file.modified().ok(),
            is_executable: is_executable(path, &file),
        })
    }
}

/// Some files at one moment.
#[derive(Clone, Debug, Default)]
pub(super) struct Look(BTreeMap<PathBuf, Option<Stamp>>);

#[derive(Debug)]
struct Watched {
    latest: Option<Stamp>,
    edits: u32,
    is_executable: bool,
}

#[derive(Debug, Default)]
pub(super) struct Build {
    command: String,
    /// Unknown until a task has succeeded. They are those that it left as they were.
    files: Mutex<Option<BTreeMap<PathBuf, Watched>>>,
}

impl Build {
    pub(super) fn of(command: &str) -> Self {
        Self { command: command.to_owned(), files: Mutex::default() }
    }

    pub(super) fn forget(&self) {
        *lock(&self.files) = None;
    }

    pub(super) fn look(&self) -> Look {
        let known = lock(&self.files).as_ref().map(|files| files.keys().cloned().collect());
        let paths = known.unwrap_or_else(|| program_files(&self.command));
        Look(paths.into_iter().map(|path| (path.clone(), Stamp::of(&path))).collect())
    }

    /// Notes that a task which began at this look has succeeded.
    pub(super) fn has_worked(&self, before: &Look) {
        let watched = |(path, stamp): (&PathBuf, &Option<Stamp>)| {
            let is_executable = stamp.as_ref()?.is_executable;
            (is_executable || Stamp::of(path) == *stamp)
                .then(|| (path.clone(), Watched { latest: *stamp, edits: 0, is_executable }))
        };
        lock(&self.files).get_or_insert_with(|| before.0.iter().filter_map(watched).collect());
    }

    /// A digest of the watched files at this look, once it is known which they are.
    pub(super) fn digest(&self, look: &Look) -> Option<u64> {
        let (mut files, mut hasher) = (lock(&self.files), DefaultHasher::new());
        files.as_mut()?.retain(|path, file| {
            let stamp = look.0.get(path).copied().unwrap_or(file.latest);
            file.edits += u32::from(std::mem::replace(&mut file.latest, stamp) != stamp);
            let is_kept = file.is_executable || file.edits <= MOST_EDITS;
            is_kept.then(|| stamp.hash(&mut hasher)).is_some()
        });
        Some(hasher.finish())
    }

    /// Whether a watched file differs between two looks.
    pub(super) fn has_changed(&self, before: &Look, after: &Look) -> bool {
        let differs = |path| before.0.get(path).zip(after.0.get(path)).is_some_and(|(a, b)| a != b);
        lock(&self.files).iter().flat_map(BTreeMap::keys).any(differs)
    }

    /// Whether a watched file has gone.
    fn lacks_a_file(&self) -> bool {
        lock(&self.files).iter().flat_map(BTreeMap::keys).any(|path| !path.exists())
    }

    /// Tells a task's watch which `build` has played it, and whether a process that `failed` seems
    /// not to have found its files. The fault is the worker's own if its program is plainly missing.
    pub(super) fn account(
        &self,
        task: &Task<'_>,
        build: Option<u64>,
        failed: Option<&Process>,
    ) -> Result<(), Fault> {
        let could_not_run = failed.is_some_and(Process::could_not_run);
        let not_found = could_not_run || (failed.is_some() && self.lacks_a_file());
        task.watch.see(Sighting { build, not_found });
        match self.missing_program().filter(|_| could_not_run && task.awaits_program) {
            Some(program) => {
                Err(Fault::Shortage(format!("the program is missing: {program} is not found")))
            }
            None => Ok(()),
        }
    }

    /// The command's first word, if that is plainly a program's name and there is none such.
    fn missing_program(&self) -> Option<&str> {
        let word = self.command.split_whitespace().find(|word| *word != "exec")?;
        let is_path = word.contains(is_separator) && word.chars().all(is_of_a_name);
        (is_path && !spellings(Path::new(""), word).any(|path| path.exists())).then_some(word)
    }
}

fn is_of_a_name(letter: char) -> bool {
    letter.is_alphanumeric()
        || "/._-+@".contains(letter)
        || (SHELL == Shell::Cmd && r"\:~".contains(letter))
}

/// The paths in a folder that the shell would try for a program.
fn spellings(folder: &Path, word: &str) -> impl Iterator<Item = PathBuf> {
    PROGRAM_SUFFIXES.iter().map(move |suffix| folder.join(format!("{word}{suffix}")))
}

/// The words of a command or a script that could name files, but for those that it writes to.
pub fn file_words(text: &str) -> impl Iterator<Item = &str> {
    text.split('>').enumerate().flat_map(|(place, part)| {
        let part = part.trim_start();
        let words = part.split(|letter| !is_of_a_name(letter)).skip(usize::from(place > 0));
        words.filter(|word| !word.is_empty())
    })
}

/// The files that a command names, and those that the scripts among them name.
fn program_files(command: &str) -> Vec<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let on_path = |word: &str| {
        env::split_paths(&path)
            .find_map(|folder| spellings(&folder, word).find(|file| file.is_file()))
    };
    let find = |word| beside(Path::new(""), word).or_else(|| on_path(word));
    let mut files: Vec<_> = file_words(command).filter_map(find).collect();
    for script in files.clone() {
        let is_small = script.metadata().is_ok_and(|file| file.len() <= SCRIPT_BYTES);
        let text = is_small.then(|| fs::read_to_string(&script).ok()).flatten().unwrap_or_default();
        let folders = [Path::new(""), script.parent().unwrap_or(Path::new(""))];
        for word in file_words(&text).collect::<BTreeSet<_>>() {
            files.extend(folders.iter().find_map(|folder| beside(folder, word)));
        }
    }
    let mut seen = BTreeSet::new();
    files.retain(|file| !is_the_kernels(file) && seen.insert(file.clone()));
    files.truncate(MOST_FILES);
    files
}

/// The file or the Python module that a word names.
fn beside(folder: &Path, word: &str) -> Option<PathBuf> {
    spellings(folder, word).chain([folder.join(format!("{word}.py"))]).find(|file| file.is_file())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_to_a_program_or_what_its_script_names_shows_and_its_own_output_does_not() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
        write("run.py", "import model\nopen('log', 'a'); open('best', 'w')");
        ["model.py", "log", "best", "errors"].iter().for_each(|name| write(name, ""));
        let at = folder.path().display();
        let build = Build::of(&format!("python3 {at}/run.py --x={{x}} 2>> {at}/errors"));
        let digest = || build.digest(&build.look());
        let before = build.look();
        assert_eq!(digest(), None);
        write("log", "1");
        build.has_worked(&before);

        let first = digest();
        ["log", "errors"].iter().for_each(|name| write(name, "12"));
        assert_eq!(digest(), first);
        write("model.py", "new");
        assert!(digest() != first && build.has_changed(&before, &build.look()));

        let after_edit = |length| {
            write("best", &"x".repeat(length));
            digest()
        };
        let digests: Vec<_> = (1..=6).map(after_edit).collect();
        assert!(digests[0] != digests[1] && digests[4] == digests[5]);
        assert!(!build.lacks_a_file());
        fs::remove_file(folder.path().join("model.py")).unwrap();
        assert!(build.lacks_a_file());
    }

    #[test]
    fn only_a_plain_path_is_known_to_be_missing() {
        let missing = |command| Build::of(command).missing_program().map(str::to_owned);
        assert_eq!(missing("exec ./no/bot {x}").unwrap(), "./no/bot");
        for command in ["./{solver} 1", "cd no && ./bot", "A=./no ./bot", "/bin/sh -c x", ""] {
            assert_eq!(missing(command), None, "{command}");
        }
    }
}
