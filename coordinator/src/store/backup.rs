//! Putting a store together from the pieces of a backup.
//!
//! Its manifest says that it is unfinished until all else is on disk, so that a part is never taken for
//! the whole. It is written as a new database, and has none of the original's waste.

use std::fs::{self, File};
use std::io::{self, Write};
use std::mem;
use std::path::{Component, Path, PathBuf};

use genitor_proto::{BackupRequest, StoreEntries, StoreFilePiece, StoreManifest};
use tempfile::NamedTempFile;

use super::chunks;
use super::error::StoreError;
use super::keys::{HISTORIES, RECORDS, history_prefix, jobs_with};
use super::manifest::{self, FORMAT, Manifest};
use super::names::FOLDERS;
use super::owner::{Owner, make_private, sync_folder};
use super::recovery::{LOG, explain, files_in, open_sled};

/// A backup that is being written. If it is dropped unfinished, it leaves nothing.
#[derive(Debug)]
pub struct Backup {
    /// Taken out when a write to it has failed.
    sled: Option<sled::Db>,
    /// The file whose pieces are coming, and its path within the store.
    file: Option<(String, NamedTempFile)>,
    // Last, so that the others are closed before it removes them.
    site: Site,
}

/// The folder of a backup, and the lock on it.
#[derive(Debug)]
struct Site {
    folder: PathBuf,
    owner: Owner,
    manifest: Manifest,
    is_new: bool,
    is_finished: bool,
}

impl Backup {
    /// What to ask a coordinator for.
    pub const REQUEST: BackupRequest = BackupRequest { format: FORMAT };

    /// Begins in a folder that holds no store, in the place of any backup that did not finish there.
    pub fn begin(folder: &Path) -> Result<Self, StoreError> {
        let is_new = !folder.exists();
        let manifest = Manifest::begin_backup(folder)?;
        let (folder, owner) = (folder.to_owned(), Owner::of(folder));
        let site = Site { folder, owner, manifest, is_new, is_finished: false };
        let prepared = site.clear().and_then(|()| owner.make_folder(&site.folder.join("db")));
        prepared.map_err(StoreError::io(&site.folder))?;
        Ok(Self { sled: Some(open_sled(&site.folder)?), file: None, site })
    }

    /// Adds keys and values to its database.
    pub fn add_entries(
        &mut self,
        StoreEntries { entries }: StoreEntries,
    ) -> Result<(), StoreError> {
        self.change(|sled| {
            entries.into_iter().try_for_each(|entry| sled.insert(entry.key, entry.value).map(drop))
        })
    }

    /// Adds a piece of one of its files.
    pub fn add_to_file(&mut self, piece: StoreFilePiece) -> Result<(), StoreError> {
        let (Site { folder, owner, .. }, StoreFilePiece { path, data, is_last }) =
            (&self.site, piece);
        let add = || {
            let place = folder.join(checked(&path)?);
            let mut file = match self.file.take().filter(|(begun, _)| *begun == path) {
                Some((_, file)) => file,
                None => owner.draft(place.parent().unwrap_or(folder))?,
            };
            file.as_file_mut().write_all(&data)?;
            if is_last {
                // Folders are synced once, at the end.
                file.as_file().sync_data()?;
                return Ok(file.persist(place).map(drop)?);
            }
            self.file = Some((path, file));
            Ok(())
        };
        add().map_err(StoreError::io(folder))
    }

    /// Makes it a store, and returns how many jobs it holds.
    pub fn finish(mut self, manifest: StoreManifest) -> Result<usize, StoreError> {
        let jobs = self.change(|sled| {
            // A job that was deleted on the way may have left its history.
            let (jobs, mut batch) = (jobs_with(sled, RECORDS)?, sled::Batch::default());
            for job in jobs_with(sled, HISTORIES)?.difference(&jobs) {
                chunks::remove(sled, &mut batch, &history_prefix(*job))?;
            }
            sled.apply_batch(batch)?;
            sled.flush().map(|_| jobs.len())
        })?;
        let Self { sled, file, mut site } = self;
        drop((sled, file));
        site.finish(manifest).map_err(StoreError::io(&site.folder))?;
        Ok(jobs)
    }

    fn change<T>(
        &mut self,
        change: impl FnOnce(&sled::Db) -> sled::Result<T>,
    ) -> Result<T, StoreError> {
        let folder = &self.site.folder;
        let failed = || StoreError::Io(folder.clone(), "an earlier write has failed".into());
        change(self.sled.as_ref().ok_or_else(failed)?).map_err(|error| {
            // Dropping sled flushes it, which after a failed write may panic or wait without end.
            mem::forget(self.sled.take());
            explain(folder, error)
        })
    }
}

/// A path from the network, if it lies in one of a store's folders.
fn checked(path: &str) -> io::Result<&Path> {
    let is_plain = Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
    if is_plain && path.split_once('/').is_some_and(|(folder, _)| FOLDERS.contains(&folder)) {
        Ok(Path::new(path))
    } else {
        Err(io::Error::other(format!("`{}` is no file of a store", path.escape_debug())))
    }
}

/// Syncs a folder, if it is there, and those below it.
fn sync_folders(folder: &Path) -> io::Result<()> {
    sync_folder(folder);
    files_in(folder)?.iter().filter(|path| path.is_dir()).try_for_each(|path| sync_folders(path))
}

impl Site {
    fn clear(&self) -> io::Result<()> {
        let folders = FOLDERS.iter().map(|name| self.folder.join(name));
        folders.filter(|folder| folder.exists()).try_for_each(fs::remove_dir_all)
    }

    fn finish(&mut self, StoreManifest { format, commits }: StoreManifest) -> io::Result<()> {
        File::options().write(true).open(self.folder.join(LOG))?.sync_all()?;
        for folder in FOLDERS.map(|name| self.folder.join(name)) {
            make_private(&folder);
            self.owner.give(&folder)?;
            sync_folders(&folder)?;
        }
        sync_folder(&self.folder);
        self.manifest.set(format, commits)?;
        self.is_finished = true;
        Ok(())
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        // What cannot be removed keeps its manifest, which says that it is unfinished.
        if !self.is_finished && self.clear().is_ok() {
            let _ = fs::remove_file(manifest::path(&self.folder));
            if self.is_new {
                let _ = fs::remove_dir(&self.folder);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use genitor_proto::StoreEntry;

    use super::*;
    use crate::cluster::JobId;
    use crate::store::Store;
    use crate::store::keys::generation_key;

    fn piece(path: &str, data: &str, is_last: bool) -> StoreFilePiece {
        StoreFilePiece { path: path.into(), data: data.into(), is_last }
    }

    #[test]
    fn no_file_is_written_outside_the_stores_folders_and_a_failure_leaves_nothing() {
        let root = tempfile::tempdir().unwrap();
        let mut backup = Backup::begin(&root.path().join("copy")).unwrap();
        let outside = root.path().join("x").display().to_string();
        for path in ["../x", "files/../../x", &outside, "manifest", "files", "other/x", ""] {
            let refusal = backup.add_to_file(piece(path, "", true)).unwrap_err();
            assert!(refusal.to_string().contains("is no file of a store"), "{path}");
        }
        drop(backup);
        assert_eq!(fs::read_dir(root.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_file_that_broke_off_and_the_history_of_a_deleted_job_are_dropped() {
        let folder = tempfile::tempdir().unwrap();
        let mut backup = Backup::begin(folder.path()).unwrap();
        for (path, data, is_last) in [("a", "1", false), ("b", "2", false), ("b", "3", true)] {
            backup.add_to_file(piece(&format!("files/{path}"), data, is_last)).unwrap();
        }
        let entry = StoreEntry { key: generation_key(JobId(1), 1), value: vec![1] };
        backup.add_entries(StoreEntries { entries: vec![entry] }).unwrap();
        assert!(matches!(Store::open(folder.path()), Err(StoreError::Locked(_))));
        assert_eq!(backup.finish(StoreManifest { format: FORMAT, commits: 0 }).unwrap(), 0);
        assert_eq!(fs::read_to_string(folder.path().join("files/b")).unwrap(), "23");
        assert_eq!(fs::read_dir(folder.path().join("files")).unwrap().count(), 1);
        assert!(open_sled(folder.path()).unwrap().is_empty());
    }
}
