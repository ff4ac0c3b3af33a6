//! What a file is, where it may lie, and who is using it.

use std::fs::{File, Metadata, TryLockError};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, io};

/// What the shell adds to a program's name to find its file, in order.
pub const PROGRAM_SUFFIXES: &[&str] = &[""];

/// Whether the file at a path, which has this metadata, can be run.
pub fn is_executable(_: &Path, file: &Metadata) -> bool {
    file.mode() & 0o111 != 0
}

/// A number that changes when another file takes a path.
pub fn file_number(file: &Metadata) -> u64 {
    file.ino()
}

/// Whether a path is a view of the kernel or of a process, and nothing that is stored.
pub fn is_the_kernels(path: &Path) -> bool {
    ["/dev/fd", "/dev/stdout", "/dev/stderr", "/proc", "/sys"]
        .iter()
        .any(|top| path.starts_with(top))
}

/// The nearest name that a file can have, given one part of a path.
pub fn legal_name(name: &str) -> String {
    name.to_owned()
}

/// The user's folder for caches.
pub fn user_cache() -> Option<PathBuf> {
    let given = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    given.or_else(|| Some(env::home_dir()?.join(".cache")))
}

/// Makes the present a file's time of modification.
pub fn touch(path: &Path) -> io::Result<()> {
    File::open(path)?.set_modified(SystemTime::now())
}

/// Marks a folder as used now, and keeps it from being [claimed](claim) until the result is dropped.
pub fn hold(folder: &Path) -> io::Result<File> {
    let folder = File::open(folder)?;
    // Where a file system has no locks, the time alone protects it.
    let _ = folder.lock_shared();
    let _ = folder.set_modified(SystemTime::now());
    Ok(folder)
}

/// Leave to remove a file or folder while the result lives, unless it is [held](hold).
pub fn claim(path: &Path) -> io::Result<Option<File>> {
    let lock = File::open(path)?;
    Ok((!matches!(lock.try_lock(), Err(TryLockError::WouldBlock))).then_some(lock))
}
