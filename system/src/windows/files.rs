//! What a file is, where it may lie, and who is using it.

use std::fs::{File, Metadata, OpenOptions};
use std::os::windows::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, io};

use windows_sys::Win32::Foundation::ERROR_SHARING_VIOLATION;
use windows_sys::Win32::Storage::FileSystem::{
    DELETE, FILE_FLAG_BACKUP_SEMANTICS, FILE_LIST_DIRECTORY, FILE_SHARE_READ, FILE_SHARE_WRITE,
    FILE_WRITE_ATTRIBUTES,
};

use crate::names::legal_on_windows;

/// What the shell adds to a program's name to find its file, in order.
pub const PROGRAM_SUFFIXES: &[&str] = &["", ".com", ".exe", ".bat", ".cmd"];

/// Whether the file at a path can be run, which its extension says.
pub fn is_executable(path: &Path, _: &Metadata) -> bool {
    let suffix = path.extension().map(|name| format!(".{}", name.display()).to_ascii_lowercase());
    suffix.is_some_and(|suffix| PROGRAM_SUFFIXES.contains(&&*suffix))
}

/// A number that most often changes when another file takes a path.
pub fn file_number(file: &Metadata) -> u64 {
    file.creation_time()
}

/// Whether a path is a device or a pipe, and nothing that is stored.
pub fn is_the_kernels(path: &Path) -> bool {
    path.to_string_lossy().replace('/', r"\").starts_with(r"\\.\")
}

/// The nearest name that a file can have, given one part of a path.
pub fn legal_name(name: &str) -> String {
    legal_on_windows(name)
}

/// The user's folder for caches.
pub fn user_cache() -> Option<PathBuf> {
    let given = env::var_os("LOCALAPPDATA").map(PathBuf::from).filter(|path| path.is_absolute());
    given.or_else(|| Some(env::home_dir()?.join(r"AppData\Local")))
}

/// The way to open a file or a folder with these rights.
fn with_rights(rights: u32) -> OpenOptions {
    let mut options = File::options();
    options.access_mode(rights).custom_flags(FILE_FLAG_BACKUP_SEMANTICS);
    options
}

/// Makes the present a file's time of modification.
pub fn touch(path: &Path) -> io::Result<()> {
    with_rights(FILE_WRITE_ATTRIBUTES).open(path)?.set_modified(SystemTime::now())
}

/// Marks a folder as used now, and keeps it from being [claimed](claim) until the result is dropped.
pub fn hold(folder: &Path) -> io::Result<File> {
    // A folder has no locks, but one who reads it can refuse to share the right to delete it.
    let mut options = with_rights(FILE_LIST_DIRECTORY | FILE_WRITE_ATTRIBUTES);
    let folder = options.share_mode(FILE_SHARE_READ | FILE_SHARE_WRITE).open(folder)?;
    let _ = folder.set_modified(SystemTime::now());
    Ok(folder)
}

/// Leave to remove a file or folder while the result lives, unless it is [held](hold).
pub fn claim(path: &Path) -> io::Result<Option<File>> {
    match with_rights(DELETE).open(path) {
        Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION.cast_signed()) => {
            Ok(None)
        }
        opened => opened.map(Some),
    }
}
