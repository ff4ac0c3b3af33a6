//! Whose files are, and who else may read them.

use std::fs::{self, DirBuilder, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, fchown, lchown};
use std::path::Path;

use rustix::process::geteuid;

/// What tells this user from the machine's others, as a part of a file's name.
pub fn user() -> String {
    geteuid().as_raw().to_string()
}

/// Makes a folder and its parents, unless they are there, for this user alone.
pub fn make_private_folder(folder: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(folder)
}

/// Whether a path is a folder and no link, and nobody else has made it or can write to it.
pub fn is_private_folder(path: &Path) -> io::Result<bool> {
    let found = fs::symlink_metadata(path)?;
    Ok(found.is_dir() && found.uid() == geteuid().as_raw() && found.mode() & 0o222 == 0o200)
}

/// Closes what is at `path`, and below it, to all but its owner. Some file systems cannot.
pub fn make_private(path: &Path) {
    let Ok(found) = fs::symlink_metadata(path) else { return };
    if found.mode() & 0o077 != 0 && (found.is_dir() || (found.is_file() && found.nlink() == 1)) {
        let _ = fs::set_permissions(path, Permissions::from_mode(found.mode() & 0o7700));
    }
    if found.is_dir() {
        fs::read_dir(path).into_iter().flatten().flatten().for_each(|e| make_private(&e.path()));
    }
}

/// Gives a file these permissions, as `chmod` writes them.
pub fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(mode))
}

/// The user and group that get what root makes on their behalf. For others that happens by itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Heir(Option<(u32, u32)>);

impl Heir {
    /// The owner of a file or folder.
    pub fn of(found: &fs::Metadata) -> Self {
        Self((found.uid() != 0 && geteuid().is_root()).then(|| (found.uid(), found.gid())))
    }

    /// Hands over what root has at `path`, and below it. No link is followed.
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

    /// Hands over a file that has just been made in a private folder.
    pub fn give_new(self, file: &File) -> io::Result<()> {
        self.0.map_or(Ok(()), |(user, group)| fchown(file, Some(user), Some(group)))
    }
}
