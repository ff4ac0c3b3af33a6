//! Opening sled, however it was last closed.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{panic, thread};

use tempfile::TempDir;

use super::error::StoreError;
use super::owner::Owner;

/// sled's default is 1 GiB, which a long history would fill.
const CACHE_BYTES: u64 = 8 << 20;

/// sled's log, within a store. It holds all that the database has.
pub(super) const LOG: &str = "db/db";
/// Where sled keeps pages that are too large for its log.
pub(super) const BLOBS: &str = "db/blobs";
const SETTINGS: &str = "db/conf";

/// The files in a folder, which may be missing.
pub(super) fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        entries => entries?.map(|entry| Ok(entry?.path())).collect(),
    }
}

/// sled writes a snapshot each time it opens, which only spares it reading its whole log.
pub(super) fn snapshots(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = files_in(&folder.join("db"))?;
    files.retain(|path| {
        path.file_name().is_some_and(|n| n.as_encoded_bytes().starts_with(b"snap."))
    });
    Ok(files)
}

/// Removes a file unless it ends with the CRC-32 of all but its last `trailer` bytes.
fn remove_if_damaged(path: &Path, trailer: usize) -> io::Result<()> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        bytes => bytes?,
    };
    let content = &bytes[..bytes.len().saturating_sub(trailer)];
    let is_whole = !content.is_empty() && bytes.ends_with(&crc32fast::hash(content).to_le_bytes());
    if is_whole { Ok(()) } else { fs::remove_file(path) }
}

/// sled calls the whole database corrupt over a snapshot or its settings, though it makes both again
/// if they are missing. It even takes a draft that a full disk has cut short for its newest snapshot.
fn remove_damaged_aids(folder: &Path) -> io::Result<()> {
    // A snapshot has its length before its checksum.
    const CHECKSUM: usize = size_of::<u32>();
    for path in snapshots(folder)? {
        if path.extension().is_some_and(|extension| extension == "generating") {
            fs::remove_file(&path)?;
        }
        remove_if_damaged(&path, size_of::<u64>() + CHECKSUM)?;
    }
    remove_if_damaged(&folder.join(SETTINGS), CHECKSUM)
}

/// A private copy of sled's files, for a store that cannot be written to. sled cannot open without
/// writing.
pub(super) fn scratch_copy(folder: &Path) -> io::Result<TempDir> {
    let scratch = TempDir::with_prefix("genitor-")?;
    Owner::default().make_folder(&scratch.path().join(BLOBS))?;
    let own = [LOG, SETTINGS].map(|name| folder.join(name)).into_iter().filter(|p| p.exists());
    for path in own.chain(snapshots(folder)?).chain(files_in(&folder.join(BLOBS))?) {
        let copy = scratch.path().join(path.strip_prefix(folder).map_err(io::Error::other)?);
        // `fs::copy` would keep the file read-only.
        io::copy(&mut File::open(&path)?, &mut File::create(copy)?)?;
    }
    Ok(scratch)
}

pub(super) fn open_sled(folder: &Path) -> Result<sled::Db, StoreError> {
    remove_damaged_aids(folder).map_err(StoreError::io(folder))?;
    let deadline = Instant::now() + Duration::from_secs(5);
    loop {
        let config = sled::Config::new().path(folder.join("db")).cache_capacity(CACHE_BYTES);
        match panic::catch_unwind(panic::AssertUnwindSafe(|| config.open())) {
            // We hold the manifest's lock, so this is sled's own, which outlives a drop for a moment.
            Ok(Err(sled::Error::Io(e)))
                if e.to_string().contains("acquire lock") && Instant::now() < deadline =>
            {
                thread::sleep(Duration::from_millis(10));
            }
            Ok(opened) => return opened.map_err(|error| explain(folder, error)),
            Err(_) => {
                return Err(unreadable(folder));
            }
        }
    }
}

/// sled's error in the store's words.
pub(super) fn explain(folder: &Path, error: sled::Error) -> StoreError {
    match error {
        sled::Error::Io(error) if error.kind() != ErrorKind::UnexpectedEof => {
            // An error that has crossed sled's threads survives only as its `Debug` form.
            let text = error.to_string();
            let message =
                text.split_once("message: \"").and_then(|(_, rest)| rest.split('"').next());
            StoreError::Io(folder.to_owned(), message.unwrap_or(&text).to_owned())
        }
        sled::Error::Io(_) | sled::Error::Corruption { .. } => unreadable(folder),
        other => StoreError::Damaged(folder.to_owned(), other.to_string()),
    }
}

fn unreadable(folder: &Path) -> StoreError {
    let snapshots = folder.join("db/snap.*");
    let cause = format!(
        "{LOG} is not as it was written. Restore a backup, or copy the folder for safety and \
         remove {} to see what is left",
        snapshots.display()
    );
    StoreError::Damaged(folder.to_owned(), cause)
}
