//! Giving the room of deleted jobs back, since sled's log hardly ever shrinks.
//!
//! What is left is written to a new log, which then takes the old one's name. A log needs no
//! snapshot, so a crash at any step leaves one or the other, whole.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::owner::{Owner, sync_folder};
use super::recovery::{BLOBS, LOG, files_in, open_sled, snapshots};

/// Where the new log is made, within the store.
const DRAFT: &str = "db/compaction";
/// A log is rewritten when it is this many times the size of its keys and values. A new one is up to
/// three times their size, so at least half of it is then given back.
const WASTE: u64 = 6;
/// A smaller log is left alone. It is two of sled's segments, and any log has one.
const SMALL: u64 = 1 << 20;
/// Entries are copied in batches of this many, which is at most 4 MiB.
const BATCH: usize = 1024;

/// Whether the log is mostly waste. It reads no more of a large database than it takes to tell.
pub(super) fn is_due(folder: &Path, sled: &sled::Db) -> sled::Result<bool> {
    let Some(size) = fs::metadata(folder.join(LOG))?.len().checked_sub(SMALL + 1) else {
        return Ok(false);
    };
    let mut used = 0;
    for entry in sled.iter() {
        let (key, value) = entry?;
        used += (key.len() + value.len()) as u64;
        if used * WASTE > size {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Puts a new log in the place of `sled`'s, which must then be opened again. After an error the old
/// one is still in place.
pub(super) fn replace_log(folder: &Path, sled: &sled::Db, owner: Owner) -> sled::Result<()> {
    let replaced = write_draft(&folder.join(DRAFT), sled, owner).and_then(|()| {
        let old_blobs = files_in(&folder.join(BLOBS))?;
        snapshots(folder)?.iter().try_for_each(fs::remove_file)?;
        sync_folder(&folder.join("db"));
        fs::rename(folder.join(DRAFT).join(LOG), folder.join(LOG))?;
        sync_folder(&folder.join("db"));
        old_blobs.iter().for_each(|blob| _ = fs::remove_file(blob));
        Ok(())
    });
    remove_draft(folder);
    replaced
}

/// Removes what is left of a compaction.
pub(super) fn remove_draft(folder: &Path) {
    let _ = fs::remove_dir_all(folder.join(DRAFT));
}

fn write_draft(draft: &Path, old: &sled::Db, owner: Owner) -> sled::Result<()> {
    owner.make_folder(draft)?;
    let new = open_sled(draft).map_err(io::Error::other)?;
    if let Err(error) = copy(old, &new) {
        // Dropping sled flushes it, which after a failed write may panic or wait without end. Its
        // file stays open, so it is emptied to give the room back.
        std::mem::forget(new);
        File::create(draft.join(LOG))?;
        return Err(error);
    }
    drop(new);
    if !files_in(&draft.join(BLOBS))?.is_empty() {
        return Err(io::Error::other("a page is too large for the log").into());
    }
    owner.give(draft)?;
    Ok(File::options().write(true).open(draft.join(LOG))?.sync_all()?)
}

fn copy(old: &sled::Db, new: &sled::Db) -> sled::Result<()> {
    for (entry, count) in old.iter().zip(1..) {
        let (key, value) = entry?;
        new.insert(key, value)?;
        if count % BATCH == 0 {
            new.flush()?;
        }
    }
    new.flush().map(drop)
}
