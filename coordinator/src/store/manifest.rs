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
const FORMAT: u32 = 3;

/// An open manifest. It holds the lock on the whole store, which ends with the process.
#[derive(Debug)]
pub(super) struct Manifest {
    file: File,
    is_older: bool,
    pub(super) commits: u64,
}

fn content(commits: u64) -> String {
    // A fixed width lets it be overwritten in place, which needs no free space.
    format!("genitor store\nformat {FORMAT}\ncommits {commits:020}\n")
}

pub(super) fn path(folder: &Path) -> PathBuf {
    folder.join(MANIFEST)
}

pub(super) fn create_if_missing(folder: &Path) -> Result<(), StoreError> {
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
    Owner::of(folder).write(&draft, content(0).as_bytes(), 0o600).map_err(&failed)?;
    let linked = match fs::hard_link(&draft, path(folder)) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
            fs::rename(&draft, path(folder))
        }
        _ => fs::remove_file(&draft),
    };
    linked.map_err(failed)
}

impl Manifest {
    pub(super) fn open(folder: &Path) -> Result<Self, StoreError> {
        let failed = StoreError::io(folder);
        let mut file = match File::options().read(true).write(true).open(path(folder)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                return Err(StoreError::Missing(folder.to_owned()));
            }
            opened => opened.map_err(&failed)?,
        };
        match file.try_lock() {
            Err(fs::TryLockError::WouldBlock) => return Err(StoreError::Locked(folder.to_owned())),
            locked => locked.map_err(|error| failed(error.into()))?,
        }
        let text = io::read_to_string(io::Read::take(&mut file, 4096)).unwrap_or_default();
        let number =
            |key| text.lines().find_map(|line| line.strip_prefix(key)?.trim().parse::<u64>().ok());
        match (number("format "), number("commits ")) {
            (Some(format), _) if format > FORMAT.into() => Err(StoreError::Newer(
                folder.to_owned(),
                format.try_into().unwrap_or(u32::MAX),
                FORMAT,
            )),
            (Some(format), Some(commits)) => {
                Ok(Self { file, is_older: format < FORMAT.into(), commits })
            }
            _ => {
                let expected = content(0).replace('\n', "\\n");
                let cause = format!("its manifest is unreadable; it should be like \"{expected}\"");
                Err(StoreError::Damaged(folder.to_owned(), cause))
            }
        }
    }

    /// Makes sure that the disk has this release's format number.
    pub(super) fn upgrade(&mut self) -> io::Result<()> {
        if self.is_older {
            self.record(self.commits)?;
            self.file.sync_data()?;
            self.is_older = false;
        }
        Ok(())
    }

    /// Notes that `commits` have reached the disk. It is not synced itself: too low a count is safe.
    pub(super) fn record(&mut self, commits: u64) -> io::Result<()> {
        self.commits = commits;
        self.file.rewind()?;
        self.file.write_all(content(commits).as_bytes())
    }
}
