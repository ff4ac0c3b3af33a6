//! Users' instance files, kept under their hashes. They are written and read a piece at a time.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use genitor_datasets::Array;
use genitor_proto::limits;
use tempfile::NamedTempFile;

use super::owner::{Owner, put_in_place};

/// An upload comes before the job that uses it, so a new file is never swept.
const GRACE: Duration = Duration::from_secs(3600);

/// Every `hash` that its methods take must be well formed.
#[derive(Clone, Debug)]
pub(crate) struct Files {
    folder: PathBuf,
    owner: Owner,
}

impl Files {
    pub(crate) fn new(store: &Path) -> Self {
        Self { folder: store.join("files"), owner: Owner::of(store) }
    }

    /// Starts a new file, which leaves nothing behind unless it is finished.
    pub(crate) fn draft(&self) -> io::Result<Draft> {
        let file = self.owner.draft(&self.folder)?;
        Ok(Draft { file, hasher: blake3::Hasher::new(), folder: self.folder.clone() })
    }

    pub(crate) fn size(&self, hash: &str) -> io::Result<u64> {
        Ok(fs::metadata(self.folder.join(hash))?.len())
    }

    /// Treats a file as newly uploaded, and says whether it is there.
    pub(crate) fn renew(&self, hash: &str) -> bool {
        let renewed = |file: File| file.set_modified(SystemTime::now());
        File::open(self.folder.join(hash)).and_then(renewed).is_ok()
    }

    pub(crate) fn read(&self, hash: &str) -> io::Result<Reader> {
        let path = self.folder.join(hash);
        Ok(Reader { file: File::open(&path)?, hasher: blake3::Hasher::new(), path })
    }

    /// The array that was uploaded as this file.
    pub(crate) fn array(&self, hash: &str) -> io::Result<Arc<Array>> {
        let mut reader = self.read(hash)?;
        let pieces = std::iter::from_fn(|| reader.next_piece().transpose());
        Array::from_npy(&pieces.collect::<io::Result<Vec<_>>>()?.concat()).map_err(io::Error::other)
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

/// A file on its way in.
pub(crate) struct Draft {
    file: NamedTempFile,
    hasher: blake3::Hasher,
    folder: PathBuf,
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
        put_in_place(self.file, &self.folder.join(&hash))?;
        Ok(hash)
    }
}

/// A file on its way out.
pub(crate) struct Reader {
    file: File,
    hasher: blake3::Hasher,
    path: PathBuf,
}

impl Reader {
    /// The next piece, if there is one. A damaged file is found out at its end, and removed so
    /// that the next client sends it again.
    pub(crate) fn next_piece(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut piece = Vec::with_capacity(limits::CHUNK_BYTES);
        (&self.file).take(limits::CHUNK_BYTES as u64).read_to_end(&mut piece)?;
        if !piece.is_empty() {
            self.hasher.update(&piece);
            return Ok(Some(piece));
        }
        if self.path.ends_with(self.hasher.finalize().to_hex().as_str()) {
            return Ok(None);
        }
        let _ = fs::remove_file(&self.path);
        Err(io::Error::other("the stored copy is damaged; submit the job again"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_whole(files: &Files, hash: &str) -> io::Result<Vec<u8>> {
        let mut reader = files.read(hash)?;
        let pieces = std::iter::from_fn(|| reader.next_piece().transpose());
        Ok(pieces.collect::<io::Result<Vec<_>>>()?.concat())
    }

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
            assert!(files.renew(&hash) && read_whole(&files, &hash).unwrap() == content);

            fs::write(files.folder.join(&hash), "rot").unwrap();
            assert!(read_whole(&files, &hash).unwrap_err().to_string().contains("damaged"));
            assert!(!files.renew(&hash));
        }
        files.draft().unwrap().append(b"never finished").unwrap();
        assert_eq!(fs::read_dir(&files.folder).unwrap().count(), 0);
    }
}
