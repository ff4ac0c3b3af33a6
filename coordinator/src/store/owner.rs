//! Writing files in a store, so that they last and belong to the store's owner.
//!
//! root can open any store, and sled writes even for a command that only reads. What root left
//! behind would lock the owner out, so each new file and folder is handed over as it is made.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

pub(super) use genitor_system::make_private;
use genitor_system::{Heir, make_private_folder, set_mode};
use tempfile::NamedTempFile;

use super::names::MANIFEST;

/// The user and group that get a store's new files, unless that happens by itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Owner(Heir);

impl Owner {
    /// The owner of a store's manifest or, until it has one, of its folder.
    pub fn of(store: &Path) -> Self {
        let found = fs::metadata(store.join(MANIFEST)).or_else(|_| fs::metadata(store));
        Self(found.as_ref().map(Heir::of).unwrap_or_default())
    }

    /// Hands over what root has at `path`, and below it. No link leads it out of the store.
    pub fn give(self, path: &Path) -> io::Result<()> {
        self.0.give(path)
    }

    /// Makes a folder in the store, unless it is there.
    pub(super) fn make_folder(self, folder: &Path) -> io::Result<()> {
        if folder.is_dir() {
            return Ok(());
        }
        make_private_folder(folder).and_then(|()| self.give(folder))
    }

    /// A new file in `folder` that only the owner can read, and that vanishes unless it is
    /// [put in place](put_in_place).
    pub(super) fn draft(self, folder: &Path) -> io::Result<NamedTempFile> {
        self.make_folder(folder)?;
        let file = NamedTempFile::new_in(folder)?;
        self.0.give_new(file.as_file())?;
        Ok(file)
    }

    /// Replaces a file in one step, with one that has these permissions.
    pub(crate) fn write(self, path: &Path, content: &[u8], mode: u32) -> io::Result<()> {
        let mut file = self.draft(folder_of(path))?;
        file.write_all(content)?;
        // Some file systems have no permissions to set.
        let _ = set_mode(file.as_file(), mode);
        put_in_place(file, path)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}

/// Gives a finished file its name, in a way that outlasts a power cut.
pub(super) fn put_in_place(file: NamedTempFile, path: &Path) -> io::Result<()> {
    let folder = folder_of(path);
    file.as_file().sync_data()?;
    file.persist(path)?;
    // The folder may be as new as the file.
    [folder, &folder.join("..")].into_iter().for_each(sync_folder);
    Ok(())
}

/// Makes the names in a folder outlast a power cut. Windows and some file systems cannot,
/// which is no reason to stop.
pub(super) fn sync_folder(folder: &Path) {
    let _ = fs::File::open(folder).and_then(|folder| folder.sync_all());
}
