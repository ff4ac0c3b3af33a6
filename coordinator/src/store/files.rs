//! Users' instance files, kept under their hashes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use super::write_private;

/// An upload comes before the job that uses it, so a new file is never swept.
const GRACE: Duration = Duration::from_secs(3600);

#[derive(Clone, Debug)]
pub(crate) struct Files {
    folder: PathBuf,
}

impl Files {
    pub(crate) fn new(store: &Path) -> Self {
        Self { folder: store.join("files") }
    }

    /// Stores a file and returns its hash.
    pub(crate) fn add(&self, content: &[u8]) -> io::Result<String> {
        let hash = blake3::hash(content).to_hex().to_string();
        fs::create_dir_all(&self.folder)?;
        write_private(&self.folder.join(&hash), content)?;
        Ok(hash)
    }

    /// The size of the file with a well-formed `hash`.
    pub(crate) fn size(&self, hash: &str) -> io::Result<u64> {
        Ok(fs::metadata(self.folder.join(hash))?.len())
    }

    /// The content of the file with a well-formed `hash`.
    pub(crate) fn read(&self, hash: &str) -> io::Result<Vec<u8>> {
        let content = fs::read(self.folder.join(hash))?;
        if blake3::hash(&content).to_hex().as_str() != hash {
            return Err(io::Error::other("the stored copy is damaged; submit the job again"));
        }
        Ok(content)
    }

    /// Removes the files that no job uses. What cannot be removed now is left for the next time.
    pub(crate) fn sweep(&self, in_use: &BTreeSet<String>) {
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let age = entry.metadata().ok().and_then(|m| m.modified().ok()?.elapsed().ok());
            if age > Some(GRACE) && !in_use.contains(&*entry.file_name().to_string_lossy()) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}
