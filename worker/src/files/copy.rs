//! An objective's copy of an instance file.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use genitor_datasets::stream_hash;
use genitor_system::{hold, legal_name};
use tempfile::NamedTempFile;

/// A file in the cache whose hash has been checked.
#[derive(Debug)]
pub(crate) struct LocalCopy {
    path: PathBuf,
    checked: Stamp,
}

/// What changes when a program writes to a file.
#[derive(Debug, PartialEq, Eq)]
struct Stamp(u64, SystemTime);

impl Stamp {
    fn of(file: &fs::Metadata) -> io::Result<Self> {
        Ok(Self(file.len(), file.modified()?))
    }
}

impl LocalCopy {
    /// Puts a file that has this hash at `path`, unless another worker has done so meanwhile. Over
    /// NFS, to replace a file is to take it from the programs on other machines that have it open.
    pub(super) fn put(download: NamedTempFile, path: &Path, hash: &str) -> io::Result<Self> {
        let download = match download.persist_noclobber(path) {
            Ok(file) => return Self::new(path.to_owned(), &file),
            Err(refusal) => refusal.file,
        };
        Self::find(path, hash)
            .map_or_else(|| Self::new(path.to_owned(), &download.persist(path)?), Ok)
    }

    /// `file` is the one at `path`, and is known to be right.
    fn new(path: PathBuf, file: &fs::File) -> io::Result<Self> {
        Ok(Self { checked: Stamp::of(&file.metadata()?)?, path })
    }

    /// The file at `path`, if it has this hash.
    pub(super) fn find(path: &Path, hash: &str) -> Option<Self> {
        let _held = hold(path.parent()?).ok()?;
        let file = fs::File::open(path).ok()?;
        let copy = Self::new(path.to_owned(), &file).ok()?;
        (stream_hash(file).ok()? == hash).then_some(copy)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Keeps it in the cache until the result is dropped, unless it has been changed or removed.
    pub(crate) fn hold(&self) -> Option<fs::File> {
        let held = hold(self.path.parent()?).ok()?;
        (Stamp::of(&self.path.metadata().ok()?).ok()? == self.checked).then_some(held)
    }
}

/// The last part of a job's name for a file, which cannot lead out of its folder.
pub(crate) fn own_name(name: &str) -> String {
    match name.rsplit('/').next() {
        None | Some("" | "." | "..") => "instance".to_owned(),
        Some(last) => legal_name(&last.replace(char::is_control, "_")),
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::MetadataExt;

    use super::*;

    #[test]
    fn a_name_stays_in_its_folder() {
        for name in ["a b.cnf.xz", "$(touch x)", "it's", "-rf", "..x", r"a\b"] {
            assert_eq!(own_name(&format!("../train/{name}")), name);
        }
        assert_eq!(["/etc/..", "a/", ".", ""].map(own_name), ["instance"; 4]);
        assert_eq!(own_name("a\0\nb"), "a__b");
    }

    #[test]
    fn a_good_copy_is_never_replaced_and_a_damaged_one_is() {
        let folder = tempfile::tempdir().unwrap();
        let (path, hash) = (folder.path().join("game"), genitor_datasets::content_hash(b"right"));
        let put = || {
            let download = NamedTempFile::new_in(&folder).unwrap();
            fs::write(&download, "right").unwrap();
            assert!(LocalCopy::put(download, &path, &hash).unwrap().hold().is_some());
            path.metadata().unwrap().ino()
        };
        assert_eq!(put(), put());
        fs::write(&path, "wrong").unwrap();
        put();
        assert_eq!(fs::read(&path).unwrap(), b"right");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn a_copy_is_used_only_while_it_is_right() {
        let folder = tempfile::tempdir().unwrap();
        let (path, hash) = (folder.path().join("game"), genitor_datasets::content_hash(b"right"));
        fs::write(&path, "wrong").unwrap();
        assert!(LocalCopy::find(&path, &hash).is_none());
        fs::write(&path, "right").unwrap();
        let copy = LocalCopy::find(&path, &hash).unwrap();
        assert!(copy.hold().is_some());
        fs::write(&path, "longer").unwrap();
        assert!(copy.hold().is_none());
    }
}
