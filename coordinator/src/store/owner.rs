//! Writing files in a store, so that they last and belong to the store's owner.
//!
//! root can open any store, and sled writes even for a command that only reads. What root left
//! behind would lock the owner out, so each new file and folder is handed over as it is made.

use std::fs::{self, DirBuilder, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, fchown, lchown};
use std::path::Path;

use tempfile::NamedTempFile;

use super::names::MANIFEST;

/// The user and group that get a store's new files, unless that happens by itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Owner(Option<(u32, u32)>);

impl Owner {
    /// The owner of a store's manifest or, until it has one, of its folder.
    pub fn of(store: &Path) -> Self {
        let found = fs::metadata(store.join(MANIFEST)).or_else(|_| fs::metadata(store));
        let ids = found.ok().map(|found| (found.uid(), found.gid()));
        Self(ids.filter(|(user, _)| *user != 0 && rustix::process::geteuid().is_root()))
    }

    /// Hands over what root has at `path`, and below it. No link leads it out of the store.
    pub fn give(self, path: &Path) -> io::Result<()> {
        let Some((user, group)) = self.0 else { return Ok(()) };
        let give = || {
            let found = fs::symlink_metadata(path)?;
            if found.uid() == 0 && (found.is_dir() || (found.is_file() && found.nlink() == 1)) {
                lchown(path, Some(user), Some(group))?;
            }
            if found.is_dir() {
                fs::read_dir(path)?.try_for_each(|entry| self.give(&entry?.path()))?;
            }
            io::Result::Ok(())
        };
        give()
            .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
    }

    /// Makes a folder in the store, unless it is there.
    pub(super) fn make_folder(self, folder: &Path) -> io::Result<()> {
        if folder.is_dir() {
            return Ok(());
        }
        DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(folder)
            .and_then(|()| self.give(folder))
    }

    /// A new file in `folder` that only the owner can read, and that vanishes unless it is
    /// [put in place](put_in_place).
    pub(super) fn draft(self, folder: &Path) -> io::Result<NamedTempFile> {
        self.make_folder(folder)?;
        let file = NamedTempFile::new_in(folder)?;
        self.0.map_or(Ok(()), |(user, group)| fchown(&file, Some(user), Some(group)))?;
        Ok(file)
    }

    /// Replaces a file in one step, with one that has these permissions.
    pub(crate) fn write(self, path: &Path, content: &[u8], mode: u32) -> io::Result<()> {
        let mut file = self.draft(folder_of(path))?;
        file.write_all(content)?;
        // Some file systems have no permissions to set.
        let _ = file.as_file().set_permissions(Permissions::from_mode(mode));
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

/// Closes what is at `path`, and below it, to all but its owner. Some file systems cannot.
pub(super) fn make_private(path: &Path) {
    let Ok(found) = fs::symlink_metadata(path) else { return };
    if found.mode() & 0o077 != 0 && (found.is_dir() || (found.is_file() && found.nlink() == 1)) {
        let _ = fs::set_permissions(path, Permissions::from_mode(found.mode() & 0o7700));
    }
    if found.is_dir() {
        fs::read_dir(path).into_iter().flatten().flatten().for_each(|e| make_private(&e.path()));
    }
}

/// Makes the names in a folder outlast a power cut. Some file systems cannot, which is no
/// reason to stop.
pub(super) fn sync_folder(folder: &Path) {
    let _ = fs::File::open(folder).and_then(|folder| folder.sync_all());
}
