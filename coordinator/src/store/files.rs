//! Users' instance files, kept under their hashes. They are written and read a piece at a time.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use genitor_datasets::Array;
use tempfile::NamedTempFile;

use super::names::FILES;
use super::owner::{Owner, put_in_place};

/// An upload comes before the job that uses it. A file is kept this long for a job that has yet to come.
pub(crate) const GRACE: Duration = Duration::from_secs(3600);

/// Every `hash` that its methods take must be well formed.
#[derive(Clone, Debug)]
pub(crate) struct Files {
    folder: PathBuf,
    owner: Owner,
    /// Those that a client has uploaded or asked after, and that no job has named since.
    awaited: Arc<Mutex<BTreeSet<String>>>,
}

impl Files {
    pub(crate) fn new(store: &Path) -> Self {
        Self { folder: store.join(FILES), owner: Owner::of(store), awaited: Arc::default() }
    }

    fn awaited(&self) -> MutexGuard<'_, BTreeSet<String>> {
        self.awaited.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts a new file, which leaves nothing behind unless it is finished.
    pub(crate) fn draft(&self) -> io::Result<Draft> {
        let file = self.owner.draft(&self.folder)?;
        Ok(Draft { file, hasher: blake3::Hasher::new(), files: self.clone() })
    }

    pub(crate) fn size(&self, hash: &str) -> io::Result<u64> {
        Ok(fs::metadata(self.folder.join(hash))?.len())
    }

    /// Treats a file as newly uploaded, and says whether it is there.
    pub(crate) fn renew(&self, hash: &str) -> bool {
        let mut awaited = self.awaited();
        let is_there = genitor_system::touch(&self.folder.join(hash)).is_ok();
        awaited.extend(is_there.then(|| hash.to_owned()));
        is_there
    }

    /// Notes that the job which these were uploaded for has come.
    pub(crate) fn claim(&self, hashes: &BTreeSet<String>) {
        self.awaited().retain(|hash| !hashes.contains(hash));
    }

    pub(crate) fn read(&self, hash: &str) -> io::Result<Reader> {
        let path = self.folder.join(hash);
        Ok(Reader { file: File::open(&path)?, hasher: blake3::Hasher::new(), path })
    }

    /// The array that was uploaded as this file.
    pub(crate) fn array(&self, hash: &str) -> io::Result<Arc<Array>> {
        Array::from_npy(&self.read_whole(hash)?).map_err(io::Error::other)
    }

    fn read_whole(&self, hash: &str) -> io::Result<Vec<u8>> {
        let mut content = Vec::new();
        self.read(hash)?.read_to_end(&mut content)?;
        Ok(content)
    }

    /// Removes the files that no job uses: those that a deleted job has `released` unless another is
    /// awaited for them, and others once they are old. What cannot be removed is left for the next time.
    pub(crate) fn sweep(&self, in_use: &BTreeSet<String>, released: &BTreeSet<String>) {
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let hash = entry.file_name().to_string_lossy().into_owned();
            if in_use.contains(&hash) {
                continue;
            }
            // Held until the file is gone, so that no client is told meanwhile that it is there.
            let mut awaited = self.awaited();
            let age =
                fs::metadata(entry.path()).ok().and_then(|m| m.modified().ok()?.elapsed().ok());
            if age > Some(GRACE) || (released.contains(&hash) && !awaited.contains(&hash)) {
                awaited.remove(&hash);
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}

/// A file on its way in.
pub(crate) struct Draft {
    file: NamedTempFile,
    hasher: blake3::Hasher,
    files: Files,
}

impl Draft {
    pub(crate) fn size(&self) -> u64 {
        self.hasher.count()
    }

    pub(crate) fn append(&mut self, piece: &[u8]) -> io::Result<()> {
        self.hasher.update(piece);
        // Through the plain file, whose errors do not name the draft.
        self.file.as_file_mut().write_all(piece)
    }

    /// Stores the file and returns its hash.
    pub(crate) fn finish(self) -> io::Result<String> {
        let hash = self.hasher.finalize().to_hex().to_string();
        self.files.awaited().insert(hash.clone());
        put_in_place(self.file, &self.files.folder.join(&hash))?;
        Ok(hash)
    }
}

/// A file on its way out.
pub(crate) struct Reader {
    file: File,
    hasher: blake3::Hasher,
    path: PathBuf,
}

impl Read for Reader {
    /// A damaged file is found out at its end, and removed so that the next client sends it again.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.hasher.update(&buffer[..count]);
        let is_at_end = count == 0 && !buffer.is_empty();
        if is_at_end && !self.path.ends_with(self.hasher.finalize().to_hex().as_str()) {
            let _ = fs::remove_file(&self.path);
            return Err(io::Error::other("the stored copy is damaged; submit the job again"));
        }
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use genitor_proto::limits;

    use super::*;

    #[test]
    fn a_file_reads_back_in_pieces_and_a_damaged_one_is_dropped() {
        let folder = tempfile::tempdir().unwrap();
        let files = Files::new(folder.path());
        for size in [0, 1, limits::CHUNK_BYTES, 2 * limits::CHUNK_BYTES + 7] {
            let content: Vec<u8> = (0..size).map(|place| (place % 251) as u8).collect();
            let mut draft = files.draft().unwrap();
            content.chunks(100_000).for_each(|piece| draft.append(piece).unwrap());
            let hash = draft.finish().unwrap();
            assert_eq!(hash, blake3::hash(&content).to_hex().as_str());
            assert!(files.renew(&hash) && files.read_whole(&hash).unwrap() == content);

            fs::write(files.folder.join(&hash), "rot").unwrap();
            assert!(files.read_whole(&hash).unwrap_err().to_string().contains("damaged"));
            assert!(!files.renew(&hash));
        }
        files.draft().unwrap().append(b"never finished").unwrap();
        assert_eq!(fs::read_dir(&files.folder).unwrap().count(), 0);
    }

    #[test]
    fn a_deleted_jobs_files_go_unless_another_job_has_them_or_is_on_its_way() {
        let folder = tempfile::tempdir().unwrap();
        let files = Files::new(folder.path());
        let upload = |content: &str| {
            let mut draft = files.draft().unwrap();
            draft.append(content.as_bytes()).unwrap();
            draft.finish().unwrap()
        };
        let [own, shared, asked_after, new, old] = ["1", "2", "3", "4", "5"].map(upload);
        let released = BTreeSet::from([own.clone(), shared.clone(), asked_after.clone()]);
        files.claim(&released);
        assert!(files.renew(&asked_after));
        let old_file = File::options().write(true).open(files.folder.join(&old)).unwrap();
        old_file.set_modified(SystemTime::now() - 2 * GRACE).unwrap();
        files.sweep(&BTreeSet::from([shared.clone()]), &released);
        let are_kept = [own, shared, asked_after, new, old].map(|hash| files.size(&hash).is_ok());
        assert_eq!(are_kept, [false, true, true, true, false]);
    }
}
