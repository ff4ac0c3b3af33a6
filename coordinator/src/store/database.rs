//! Keys and values in sled. Every value is a prost message.
//!
//! ```text
//! m                          Meta
//! j  job (8 bytes)           JobRecord: the spec and the whole state of its evolution
//! g  job  number (8 bytes)   Generation
//! ```
//!
//! Jobs and generations are stored in [`chunks`]. Numbers are big-endian, so that keys sort by
//! them. One tree holds it all, because a batch is atomic only within a tree.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{panic, thread};

use genitor_proto::Generation;
use prost::Message;

use super::manifest::{self, Manifest};
use super::{StoreError, chunks, sync_folder};
use crate::cluster::{Changes, JobId, JobRecord};

/// sled's default is 1 GiB, which a long history would fill.
const CACHE_BYTES: u64 = 8 << 20;
const META: &[u8] = b"m";

#[derive(Clone, Copy, PartialEq, Message)]
struct Meta {
    #[prost(uint64, tag = "1")]
    boots: u64,
    #[prost(uint64, tag = "2")]
    commits: u64,
}

fn job_key(job: JobId) -> Vec<u8> {
    [b"j", &job.0.to_be_bytes()[..]].concat()
}

fn history_prefix(job: JobId) -> Vec<u8> {
    [b"g", &job.0.to_be_bytes()[..]].concat()
}

fn generation_key(job: JobId, number: u64) -> Vec<u8> {
    [history_prefix(job), number.to_be_bytes().into()].concat()
}

#[derive(Debug)]
pub(super) struct Database {
    folder: PathBuf,
    sled: sled::Db,
    /// sled's log. Linux tells a descriptor nothing of a failed write that sled's own flusher saw before
    /// the descriptor was opened, so this one is open from the start.
    log: File,
    meta: Meta,
    /// Once a write has failed, later ones would leave a gap in the history.
    broken: Option<StoreError>,
    // Last, so that the lock outlives sled.
    manifest: Manifest,
}

impl Database {
    pub(super) fn open(folder: &Path) -> Result<(Self, Vec<(JobId, JobRecord)>), StoreError> {
        let manifest = Manifest::open(folder)?;
        let sled = open_sled(folder)?;
        let log = File::open(folder.join("db/db")).map_err(StoreError::io(folder))?;
        // sled makes its log and renames its snapshots without syncing their folder.
        [&folder.join("db"), folder].into_iter().for_each(sync_folder);
        let mut database = Self {
            folder: folder.to_owned(),
            sled,
            log,
            meta: Meta::default(),
            broken: None,
            manifest,
        };
        let meta = database.sled.get(META).map_err(|error| explain(folder, error))?;
        database.meta = database.decode(&meta.unwrap_or_default())?;
        let (found, expected) = (database.meta.commits, database.manifest.commits);
        if found < expected {
            return Err(database.damaged(format!(
                "it holds {found} of the {expected} commits that were written. Restore a backup, or \
                 go on from what is left by setting `commits` to 0 in {}: jobs then repeat the lost \
                 generations exactly",
                manifest::path(folder).display()
            )));
        }
        let jobs = database.jobs()?;
        // This is written with the first commit. Until then no id that it yields has been stored.
        database.meta.boots += 1;
        Ok((database, jobs))
    }

    pub(super) fn boot(&self) -> u64 {
        self.meta.boots
    }

    fn jobs(&self) -> Result<Vec<(JobId, JobRecord)>, StoreError> {
        let check = |(key, record): (Vec<u8>, JobRecord)| {
            let id = key[1..].try_into().map_err(|_| self.damaged("a key is malformed".into()))?;
            record
                .spec
                .check()
                .map_err(|error| self.damaged(format!("a job is invalid: {error}")))?;
            Ok((JobId(u64::from_be_bytes(id)), record))
        };
        self.read(job_key(JobId(0))..job_key(JobId(u64::MAX)))?.into_iter().map(check).collect()
    }

    pub(super) fn generations(
        &self,
        job: JobId,
        first: u64,
        count: u64,
    ) -> Result<Vec<Generation>, StoreError> {
        let end = first.saturating_add(count);
        let page = self.read(generation_key(job, first)..generation_key(job, end))?;
        let page: Vec<Generation> = page.into_iter().map(|(_, generation)| generation).collect();
        if page.iter().map(|generation| generation.number).eq(first..end) {
            Ok(page)
        } else {
            Err(self.damaged(format!(
                "a history has a gap after generation {}",
                first.saturating_sub(1)
            )))
        }
    }

    fn read<T: Message + Default>(
        &self,
        keys: Range<Vec<u8>>,
    ) -> Result<Vec<(Vec<u8>, T)>, StoreError> {
        self.check()?;
        let values =
            chunks::read(&self.sled, keys).map_err(|error| explain(&self.folder, error))?;
        values.into_iter().map(|(key, value)| Ok((key, self.decode(&value)?))).collect()
    }

    pub(super) fn commit(&mut self, changes: Changes) -> Result<(), StoreError> {
        let is_empty =
            changes.jobs.is_empty() && changes.generations.is_empty() && changes.deleted.is_empty();
        if self.broken.is_none() && !is_empty {
            self.broken = self.write(changes).err().map(|error| explain(&self.folder, error));
        }
        self.check()
    }

    /// Dropping sled flushes it, which after a failed write may panic or wait without end.
    /// So a broken database is left for the end of the process to close.
    pub(super) fn close(self) {
        if self.broken.is_some() {
            std::mem::forget(self);
        }
    }

    fn check(&self) -> Result<(), StoreError> {
        self.broken.clone().map_or(Ok(()), Err)
    }

    fn write(&mut self, changes: Changes) -> sled::Result<()> {
        let mut batch = sled::Batch::default();
        for (job, record) in changes.jobs {
            chunks::replace(&self.sled, &mut batch, &job_key(job), &record.encode_to_vec())?;
        }
        for (job, generation) in changes.generations {
            chunks::insert(
                &mut batch,
                &generation_key(job, generation.number),
                &generation.encode_to_vec(),
            );
        }
        for job in changes.deleted {
            chunks::remove(&self.sled, &mut batch, &job_key(job))?;
            chunks::remove(&self.sled, &mut batch, &history_prefix(job))?;
        }
        self.meta.commits += 1;
        batch.insert(META, self.meta.encode_to_vec());
        self.sled.apply_batch(batch)?;
        self.sled.flush()?;
        // On Linux sled's flush only calls sync_file_range, which neither empties the drive's cache
        // nor records that the file has grown.
        self.log.sync_data()?;
        Ok(self.manifest.record(self.meta.commits)?)
    }

    fn decode<T: Message + Default>(&self, bytes: &[u8]) -> Result<T, StoreError> {
        T::decode(bytes).map_err(|error| self.damaged(error.to_string()))
    }

    fn damaged(&self, cause: String) -> StoreError {
        StoreError::Damaged(self.folder.clone(), cause)
    }
}

/// sled writes a snapshot each time it opens. If a full disk or a crash cuts that short, it takes
/// the draft for its newest snapshot and calls the database corrupt, though the last whole one is
/// still there.
fn remove_draft_snapshots(folder: &Path) -> io::Result<()> {
    let entries = match fs::read_dir(folder.join("db")) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        entries => entries?,
    };
    for entry in entries {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "generating") {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

fn open_sled(folder: &Path) -> Result<sled::Db, StoreError> {
    remove_draft_snapshots(folder).map_err(StoreError::io(folder))?;
    let deadline = Instant::now() + Duration::from_secs(5);
    loop {
        let config = sled::Config::new().path(folder.join("db")).cache_capacity(CACHE_BYTES);
        match panic::catch_unwind(panic::AssertUnwindSafe(|| config.open())) {
            // We hold the manifest's lock, so this is sled's own, which outlives a drop for a moment.
            Ok(Err(sled::Error::Io(e)))
                if e.to_string().contains("acquire lock") && Instant::now() < deadline =>
            {
                thread::sleep(Duration::from_millis(10));
            }
            Ok(opened) => return opened.map_err(|error| explain(folder, error)),
            Err(_) => {
                return Err(StoreError::Damaged(
                    folder.to_owned(),
                    "sled cannot recover it".into(),
                ));
            }
        }
    }
}

fn explain(folder: &Path, error: sled::Error) -> StoreError {
    match error {
        sled::Error::Io(error) if error.kind() != ErrorKind::UnexpectedEof => {
            // An error that has crossed sled's threads survives only as its `Debug` form.
            let text = error.to_string();
            let message =
                text.split_once("message: \"").and_then(|(_, rest)| rest.split('"').next());
            StoreError::Io(folder.to_owned(), message.unwrap_or(&text).to_owned())
        }
        other => StoreError::Damaged(folder.to_owned(), other.to_string()),
    }
}
