//! Reading and committing jobs.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::mem;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use genitor_proto::{Generation, JobStatus, Trial};
use prost::Message;
use tempfile::TempDir;

use super::arrays::ArrayFiles;
use super::error::StoreError;
use super::keys::{META, RECORDS, generation_key, history_prefix, job_key, jobs_with, summary_key};
use super::manifest::{self, Manifest, Mode};
use super::names::FOLDERS;
use super::owner::{Owner, make_private, sync_folder};
use super::recovery::{LOG, explain, open_sled, scratch_copy};
use super::trials::Trials;
use super::{chunks, compaction};
use crate::cluster::{Changes, Job, JobId, JobRecord, TrialShape};

mod extract;

pub(crate) use self::extract::{Extract, Part};

#[derive(Clone, Copy, PartialEq, Message)]
struct Meta {
    #[prost(uint64, tag = "1")]
    boots: u64,
    #[prost(uint64, tag = "2")]
    commits: u64,
}

/// The jobs in a store.
#[derive(Debug, Default)]
pub(crate) struct Contents {
    pub(crate) running: Vec<(JobId, Job)>,
    pub(crate) stopped: Vec<(JobId, JobStatus)>,
}

#[derive(Debug)]
pub(crate) struct Database {
    folder: PathBuf,
    sled: sled::Db,
    medium: Medium,
    meta: Meta,
    trials: Trials,
    arrays: ArrayFiles,
    /// The summaries that a store of format 1 lacks, to be written with the first commit.
    unwritten: BTreeMap<JobId, JobStatus>,
    /// Once a write has failed, later ones would leave a gap in the history.
    broken: Option<StoreError>,
    // Last, so that the lock outlives sled.
    manifest: Manifest,
}

/// Where sled has its files.
#[derive(Debug)]
enum Medium {
    /// In the store. Linux tells a descriptor nothing of a failed write that sled's own flusher saw
    /// before the descriptor was opened, so the log is open from the start.
    Store { log: File },
    /// In a copy, since the store cannot be written to. Every change gets the `refusal` that said so.
    Scratch { _copy: TempDir, refusal: StoreError },
}

fn open_in_place(folder: &Path) -> Result<(sled::Db, Medium), StoreError> {
    let (sled, owner) = (open_sled(folder), Owner::of(folder));
    // sled makes its files as it opens, even if it then fails, and for all to read.
    FOLDERS.iter().for_each(|name| make_private(&folder.join(name)));
    let given = FOLDERS.iter().try_for_each(|name| owner.give(&folder.join(name)));
    let sled = sled.and_then(|sled| given.map(|()| sled).map_err(StoreError::io(folder)))?;
    // Windows syncs a file only for one who may write to it.
    let log = File::options().write(true).open(folder.join(LOG)).map_err(StoreError::io(folder))?;
    // sled makes its log and renames its snapshots without syncing their folder.
    [&folder.join("db"), folder].into_iter().for_each(sync_folder);
    Ok((sled, Medium::Store { log }))
}

impl Database {
    pub(super) fn open(folder: &Path) -> Result<(Self, Contents), StoreError> {
        let manifest = Manifest::open(folder, Mode::Write)?;
        compaction::remove_draft(folder);
        let (sled, medium) = open_in_place(folder)?;
        Self::load(folder, manifest, sled, medium)
    }

    /// Opens a store that [`open`](Self::open) has given this `refusal` for, to be read only.
    pub(super) fn open_to_read(
        folder: &Path,
        refusal: StoreError,
    ) -> Result<(Self, Contents), StoreError> {
        let manifest = Manifest::open(folder, Mode::Read)?;
        let copy = scratch_copy(folder).map_err(|_| refusal.clone())?;
        let sled = open_sled(copy.path()).map_err(|error| match error {
            StoreError::Damaged(_, cause) => StoreError::Damaged(folder.to_owned(), cause),
            _ => refusal.clone(),
        })?;
        // Its room then comes back however the process ends.
        let _ = fs::remove_file(copy.path().join(LOG));
        Self::load(folder, manifest, sled, Medium::Scratch { _copy: copy, refusal })
    }

    fn load(
        folder: &Path,
        manifest: Manifest,
        sled: sled::Db,
        medium: Medium,
    ) -> Result<(Self, Contents), StoreError> {
        let owner = Owner::of(folder);
        let mut database = Self {
            folder: folder.to_owned(),
            sled,
            medium,
            meta: Meta::default(),
            trials: Trials::new(folder, owner),
            arrays: ArrayFiles::new(folder, owner),
            unwritten: BTreeMap::new(),
            broken: None,
            manifest,
        };
        let meta = database.look(|tree| tree.get(META))?;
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
        let contents = database.contents()?;
        // This is written with the first commit. Until then no id that it yields has been stored.
        database.meta.boots += 1;
        Ok((database, contents))
    }

    pub(super) fn boot(&self) -> u64 {
        self.meta.boots
    }

    /// Reads the jobs one at a time, so that the states of stopped ones are never held together.
    fn contents(&mut self) -> Result<Contents, StoreError> {
        let (mut contents, ids) = (Contents::default(), self.job_ids()?);
        for &id in &ids {
            if let Some(summary) = self.get::<JobStatus>(summary_key(id))? {
                genitor_study::check(summary.job())
                    .map_err(|error| self.invalid_job(error.cause))?;
                contents.stopped.push((id, summary));
                continue;
            }
            let job = self.job(id)?;
            if let Some(summary) = job.summary() {
                self.unwritten.insert(id, summary.clone());
                contents.stopped.push((id, summary));
            } else {
                contents.running.push((id, job));
            }
        }
        self.trials.sweep(&ids);
        self.arrays.sweep(&ids);
        Ok(contents)
    }

    pub(crate) fn job_ids(&self) -> Result<BTreeSet<JobId>, StoreError> {
        self.look(|tree| jobs_with(tree, RECORDS))
    }

    pub(crate) fn has_job(&self, job: JobId) -> Result<bool, StoreError> {
        self.look(|tree| chunks::contains(tree, &job_key(job)))
    }

    /// A job as it was last committed.
    pub(crate) fn job(&self, id: JobId) -> Result<Job, StoreError> {
        let record: Option<JobRecord> = self.get(job_key(id))?;
        let record = record.ok_or_else(|| self.missing_job())?;
        self.look(|tree| chunks::evict(tree, &job_key(id), record.encoded_len()))?;
        let arrays = self.arrays.read(id, &record.arrays).map_err(|cause| self.damaged(cause))?;
        record.restore(arrays).map_err(|cause| self.invalid_job(cause))
    }

    fn missing_job(&self) -> StoreError {
        self.damaged("a job's record is missing".into())
    }

    fn invalid_job(&self, cause: String) -> StoreError {
        self.damaged(format!("a job is invalid: {cause}"))
    }

    /// The trials at these `places`, counted from 0, with none for each that is damaged.
    pub(crate) fn trials(
        &self,
        job: JobId,
        shape: &TrialShape,
        places: Range<u64>,
    ) -> Result<Vec<Option<Trial>>, StoreError> {
        if !self.has_job(job)? {
            return Err(self.missing_job());
        }
        self.trials.read(job, shape, places).map_err(StoreError::io(&self.folder))
    }

    /// Exactly `count` of a job's generations, from number `first`.
    pub(crate) fn generations(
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

    fn get<T: Message + Default>(&self, key: Vec<u8>) -> Result<Option<T>, StoreError> {
        Ok(self.read(chunks::keys_of(key))?.pop().map(|(_, value)| value))
    }

    fn read<T: Message + Default>(
        &self,
        keys: Range<Vec<u8>>,
    ) -> Result<Vec<(Vec<u8>, T)>, StoreError> {
        let values = self.look(|tree| chunks::read(tree, keys))?;
        values.into_iter().map(|(key, value)| Ok((key, self.decode(&value)?))).collect()
    }

    fn look<T>(&self, look: impl FnOnce(&sled::Tree) -> sled::Result<T>) -> Result<T, StoreError> {
        self.check()?;
        look(&self.sled).map_err(|error| explain(&self.folder, error))
    }

    /// Returns the time that the jobs' states took. That is a cost of each commit, where trials
    /// cost the same however rarely they are committed.
    pub(crate) fn commit(&mut self, changes: Changes) -> Result<Duration, StoreError> {
        self.check()?;
        if changes.is_empty() {
            return Ok(Duration::ZERO);
        }
        let written = match &self.medium {
            Medium::Scratch { refusal, .. } => Err(refusal.clone()),
            Medium::Store { .. } => self.write(&changes).map_err(|e| explain(&self.folder, e)),
        };
        let written = written.and_then(|took| {
            if changes.deleted.is_empty() { Ok(took) } else { self.compact().map(|()| took) }
        });
        self.broken = written.clone().err();
        written
    }

    /// Gives back the room of deleted jobs, if that is worth it. If it cannot, the old log serves on.
    fn compact(&mut self) -> Result<(), StoreError> {
        let Self { folder, sled, .. } = &*self;
        if compaction::is_due(folder, sled).map_err(|error| explain(folder, error))? {
            match compaction::replace_log(folder, sled, Owner::of(folder)) {
                Ok(()) => (self.sled, self.medium) = open_in_place(folder)?,
                Err(error) => tracing::warn!(%error, "cannot give back the room of deleted jobs"),
            }
        }
        Ok(())
    }

    /// Dropping sled flushes it, which after a failed write may panic or wait without end.
    /// So a broken database is left for the end of the process to close.
    pub(super) fn close(self) {
        if self.broken.is_some() && matches!(self.medium, Medium::Store { .. }) {
            mem::forget(self);
        }
    }

    fn check(&self) -> Result<(), StoreError> {
        self.broken.clone().map_or(Ok(()), Err)
    }

    fn write(&mut self, changes: &Changes) -> sled::Result<Duration> {
        self.manifest.upgrade()?;
        changes.trials.iter().try_for_each(|(job, new)| self.trials.write(*job, new))?;
        let began = Instant::now();
        changes.arrays.iter().try_for_each(|(job, arrays)| self.arrays.write(*job, arrays))?;
        let mut batch = self.batch(changes)?;
        self.meta.commits += 1;
        batch.insert(META, self.meta.encode_to_vec());
        self.sled.apply_batch(batch)?;
        self.sled.flush()?;
        // On Linux sled's flush only calls sync_file_range, which neither empties the drive's cache
        // nor records that the file has grown.
        if let Medium::Store { log } = &self.medium {
            log.sync_data()?;
        }
        self.manifest.record(self.meta.commits)?;
        let took = began.elapsed();
        for &job in &changes.deleted {
            self.trials.remove(job);
            self.arrays.remove(job);
        }
        for (job, record) in &changes.jobs {
            if !record.arrays.is_empty() {
                self.arrays.keep_only(*job, &record.arrays);
            }
            if changes.summaries.contains_key(job) {
                chunks::evict(&self.sled, &job_key(*job), record.encoded_len())?;
            }
        }
        Ok(took)
    }

    fn batch(&mut self, changes: &Changes) -> sled::Result<sled::Batch> {
        let (mut batch, mut unwritten) = (sled::Batch::default(), mem::take(&mut self.unwritten));
        for (job, record) in &changes.jobs {
            chunks::replace(&self.sled, &mut batch, &job_key(*job), &record.encode_to_vec())?;
            chunks::remove(&self.sled, &mut batch, &summary_key(*job))?;
            unwritten.remove(job);
        }
        for (job, generation) in &changes.generations {
            let key = generation_key(*job, generation.number);
            chunks::insert(&mut batch, &key, &generation.encode_to_vec());
        }
        for &job in &changes.deleted {
            for prefix in [job_key(job), summary_key(job), history_prefix(job)] {
                chunks::remove(&self.sled, &mut batch, &prefix)?;
            }
            unwritten.remove(&job);
        }
        for (job, summary) in unwritten.iter().chain(&changes.summaries) {
            chunks::insert(&mut batch, &summary_key(*job), &summary.encode_to_vec());
        }
        Ok(batch)
    }

    fn decode<T: Message + Default>(&self, bytes: &[u8]) -> Result<T, StoreError> {
        T::decode(bytes).map_err(|error| self.damaged(error.to_string()))
    }

    fn damaged(&self, cause: String) -> StoreError {
        StoreError::Damaged(self.folder.clone(), cause)
    }
}
