//! The small text file that says what a store is, and can be read without opening the database.
//!
//! Opening a sled database writes to it, so the format version must live outside. And sled treats
//! any damage as the torn end of its log and silently goes back to before it, so the manifest also
//! counts the commits that it must find.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use super::error::StoreError;
use super::names::{FOLDERS, MANIFEST};
use super::owner::Owner;

/// The version of the store's format: the manifest, the keys and the messages under them.
///
/// Format 2 adds trials, summaries and jobs that a reader of format 1 would misread, and format 3
/// adds presets by name and arrays. Neither changes what was there before, so an older store needs only its
/// new number, before it is written to.
pub(super) const FORMAT: u32 = 3;

/// The manifest of a backup that is being written. No release takes it for a store's.
const UNFINISHED: &str = "genitor backup, unfinished\n";

/// An open manifest. It holds the lock on the whole store, which ends with the process.
#[derive(Debug)]
pub(super) struct Manifest {
    file: File,
    pub(super) format: u32,
    pub(super) commits: u64,
}

fn content(format: u32, commits: u64) -> String {
    // A fixed width lets it be overwritten in place, which needs no free space.
    format!("genitor store\nformat {format}\ncommits {commits:020}\n")
}

pub(super) fn path(folder: &Path) -> PathBuf {
    folder.join(MANIFEST)
}

pub(super) fn create_if_missing(folder: &Path) -> Result<(), StoreError> {
    create(folder, &content(FORMAT, 0))
}

fn create(folder: &Path, content: &str) -> Result<(), StoreError> {
    let failed = StoreError::io(folder);
    fs::create_dir_all(folder).map_err(&failed)?;
    if path(folder).exists() {
        return Ok(());
    }
    // Other files may lie beside a store, but none of its own names may be taken.
    if FOLDERS.iter().any(|name| folder.join(name).exists()) {
        return Err(StoreError::Foreign(folder.to_owned()));
    }
    // Linking fails if another process got there first, where renaming would replace its lock.
    let draft = folder.join(format!(".{MANIFEST}-{}", std::process::id()));
    Owner::of(folder).write(&draft, content.as_bytes(), 0o600).map_err(&failed)?;
    let linked = match fs::hard_link(&draft, path(folder)) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
            fs::rename(&draft, path(folder))
        }
        _ => fs::remove_file(&draft),
    };
    linked.map_err(failed)
}

/// Opens and locks a manifest, and reads its text. Those who only read share the lock.
fn lock(folder: &Path, mode: Mode) -> Result<(File, String), StoreError> {
    let failed = StoreError::io(folder);
    let mut file = match File::options().read(true).write(mode == Mode::Write).open(path(folder)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            return Err(StoreError::Missing(folder.to_owned()));
        }
        opened => opened.map_err(&failed)?,
    };
    match if mode == Mode::Write { file.try_lock() } else { file.try_lock_shared() } {
        Err(fs::TryLockError::WouldBlock) => return Err(StoreError::Locked(folder.to_owned())),
        locked => locked.map_err(|error| failed(error.into()))?,
    }
    let text = io::read_to_string(io::Read::take(&mut file, 4096)).unwrap_or_default();
    Ok((file, text))
}

/// What a store is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Read,
    Write,
}

impl Manifest {
    pub(super) fn open(folder: &Path, mode: Mode) -> Result<Self, StoreError> {
        let (file, text) = lock(folder, mode)?;
        let number =
            |key| text.lines().find_map(|line| line.strip_prefix(key)?.trim().parse::<u64>().ok());
        let format = number("format ").map(|format| format.try_into().unwrap_or(u32::MAX));
        match (format, number("commits ")) {
            (Some(format), _) if format > FORMAT => {
                Err(StoreError::Newer(folder.to_owned(), format, FORMAT))
            }
            (Some(format), Some(commits)) => Ok(Self { file, format, commits }),
            _ if text == UNFINISHED => Err(StoreError::Unfinished(folder.to_owned())),
            _ => {
                let expected = content(FORMAT, 0).replace('\n', "\\n");
                let cause = format!("its manifest is unreadable; it should be like \"{expected}\"");
                Err(StoreError::Damaged(folder.to_owned(), cause))
            }
        }
    }

    /// Marks a folder as an unfinished backup, which it may be already.
    pub(super) fn begin_backup(folder: &Path) -> Result<Self, StoreError> {
        create(folder, UNFINISHED)?;
        let is_backup = || fs::read(path(folder)).is_ok_and(|text| text == UNFINISHED.as_bytes());
        match lock(folder, Mode::Write) {
            Ok((file, text)) if text == UNFINISHED => Ok(Self { file, format: FORMAT, commits: 0 }),
            Err(error) if is_backup() => Err(error),
            _ => Err(StoreError::Taken(folder.to_owned())),
        }
    }

    /// Makes sure that the disk has this release's format number.
    pub(super) fn upgrade(&mut self) -> io::Result<()> {
        if self.format < FORMAT { self.set(FORMAT, self.commits) } else { Ok(()) }
    }

    /// Writes both numbers, and waits until they are on disk.
    pub(super) fn set(&mut self, format: u32, commits: u64) -> io::Result<()> {
        self.format = format;
        self.record(commits)?;
        self.file.sync_data()
    }

    /// Notes that `commits` have reached the disk. It is not synced itself: too low a count is safe.
    pub(super) fn record(&mut self, commits: u64) -> io::Result<()> {
        self.commits = commits;
        self.file.rewind()?;
        self.file.write_all(content(self.format, commits).as_bytes())
    }
}
