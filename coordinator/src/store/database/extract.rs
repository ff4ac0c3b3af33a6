//! What a backup takes from an open store.
//!
//! Jobs share nothing but files that never change, so each may be taken at a commit of its own. What a
//! later commit would replace is taken at once. Its history and trials only grow, so of those it is
//! enough to note where they end, and commits go on while they are read.

use std::fs::{self, File};
use std::io::{self, Cursor, Read};
use std::ops::Bound::{Excluded, Included};
use std::path::{Path, PathBuf};

use genitor_proto::{StoreEntry, StoreManifest};
use prost::Message;

use super::Database;
use crate::cluster::{JobId, JobRecord};
use crate::store::chunks;
use crate::store::error::StoreError;
use crate::store::keys::{META, history_prefix, job_key, summary_key};
use crate::store::names::SECRETS;
use crate::store::recovery::files_in;

/// One job as it was at some commit.
pub(crate) struct Extract {
    pub(crate) name: String,
    /// Its record and its summary. A backup that has these has the job, so they go last.
    pub(crate) entries: Vec<StoreEntry>,
    /// The key of the last piece of its history.
    pub(crate) history_end: Option<Vec<u8>>,
    /// Its trials and arrays.
    pub(crate) parts: Vec<Part>,
    /// The hashes of its instance files and its shipped program's, and their names.
    pub(crate) files: Vec<(String, String)>,
}

/// One of a store's files.
pub(crate) struct Part {
    /// Within the store, with a slash after each folder.
    pub(crate) path: String,
    pub(crate) content: io::Result<Box<dyn Read + Send>>,
}

fn entry((key, value): (sled::IVec, sled::IVec)) -> StoreEntry {
    StoreEntry { key: key.to_vec(), value: value.to_vec() }
}

fn whole(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    Ok(Box::new(Cursor::new(fs::read(path)?)))
}

fn up_to_present_end(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    Ok(Box::new(file.take(length)))
}

impl Database {
    /// A job as it was last committed, unless it has been deleted.
    pub(crate) fn extract(&self, job: JobId) -> Result<Option<Extract>, StoreError> {
        let Some(record) = self.get::<JobRecord>(job_key(job))? else { return Ok(None) };
        let entries = self.look(|tree| {
            let pieces = tree.scan_prefix(summary_key(job)).chain(tree.scan_prefix(job_key(job)));
            let entries = pieces.map(|piece| piece.map(entry)).collect();
            chunks::evict(tree, &job_key(job), record.encoded_len()).and(entries)
        })?;
        let history_end =
            self.look(|tree| tree.scan_prefix(history_prefix(job)).keys().next_back().transpose())?;
        let trials = self.trials.paths(job).into_iter().filter(|path| path.exists());
        let trials = trials.map(|path| self.part(path, up_to_present_end));
        let arrays = record.arrays.iter().map(|id| self.part(self.arrays.path(job, *id), whole));
        let files = record.spec.stored_files().map(|file| (file.hash.clone(), file.name.clone()));
        Ok(Some(Extract {
            name: record.spec.name.clone(),
            entries,
            history_end: history_end.map(|key| key.to_vec()),
            parts: trials.chain(arrays).collect(),
            files: files.collect(),
        }))
    }

    /// Up to `count` pieces of a job's history, from `after` one key to the `end`.
    pub(crate) fn history_entries(
        &self,
        job: JobId,
        after: Option<Vec<u8>>,
        end: Vec<u8>,
        count: usize,
    ) -> Result<Vec<StoreEntry>, StoreError> {
        let keys = (Excluded(after.unwrap_or_else(|| history_prefix(job))), Included(end));
        self.look(|tree| tree.range(keys).take(count).map(|piece| piece.map(entry)).collect())
    }

    /// The tokens and certificates.
    pub(crate) fn secrets(&self) -> Result<Vec<Part>, StoreError> {
        let files = files_in(&self.folder.join(SECRETS)).map_err(StoreError::io(&self.folder))?;
        Ok(files.into_iter().map(|path| self.part(path, whole)).collect())
    }

    /// What the store says of itself, in the database and outside it.
    pub(crate) fn description(&self) -> (StoreEntry, StoreManifest) {
        let meta = StoreEntry { key: META.to_vec(), value: self.meta.encode_to_vec() };
        (meta, StoreManifest { format: self.manifest.format, commits: self.meta.commits })
    }

    fn part(&self, path: PathBuf, open: fn(&Path) -> io::Result<Box<dyn Read + Send>>) -> Part {
        let within = path.strip_prefix(&self.folder).unwrap_or(&path).iter();
        let names: Vec<_> = within.map(|name| name.to_string_lossy()).collect();
        Part { path: names.join("/"), content: open(&path) }
    }
}
