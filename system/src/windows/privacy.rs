//! Whose files are, and who else may read them.
//!
//! A file inherits the access list of its folder, so it is the folders that are made private.

use std::fs::{self, File};
use std::path::Path;
use std::{env, io};

use super::access::restrict;
use super::files::legal_name;

/// What tells this user from the machine's others, as a part of a file's name.
pub fn user() -> String {
    legal_name(&env::var("USERNAME").unwrap_or_default())
}

/// Makes a folder for this user alone, unless it is there, and any parents that it lacks.
pub fn make_private_folder(folder: &Path) -> io::Result<()> {
    if !folder.is_dir() {
        fs::create_dir_all(folder)?;
        make_private(folder);
    }
    Ok(())
}

/// Whether a path is a folder and no link. Who made it is not asked, since the folders for caches
/// and temporary files are each user's own.
pub fn is_private_folder(path: &Path) -> io::Result<bool> {
    Ok(fs::symlink_metadata(path)?.is_dir())
}

/// Closes what is at `path`, and below it, to all but this user, administrators and the system. Some
/// file systems cannot.
pub fn make_private(path: &Path) {
    let _ = restrict(path);
}

/// Windows has no modes. Its one like them, read-only, would keep the file from being replaced.
pub fn set_mode(_: &File, _mode: u32) -> io::Result<()> {
    Ok(())
}

/// The user that gets what is made, who on Windows is always this one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Heir(());

impl Heir {
    /// This user, whoever owns a file or folder.
    pub fn of(_: &fs::Metadata) -> Self {
        Self(())
    }

    /// Makes what is at `path` private, since its folder may not be.
    pub fn give(self, path: &Path) -> io::Result<()> {
        make_private(path);
        Ok(())
    }

    /// A file that has just been made in a private folder is this user's already.
    pub fn give_new(self, _: &File) -> io::Result<()> {
        Ok(())
    }
}
