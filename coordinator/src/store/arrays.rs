//! The arrays that each job's record names, as `.npy` files in a folder of the job's own.
//!
//! They are large and soon replaced, so they stay out of sled. A record is committed after its arrays
//! are on disk, and the others are removed after that. Whichever commit a crash leaves has its arrays.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use genitor_datasets::{Array, Arrays};

use super::owner::{Owner, sync_folder};
use crate::cluster::JobId;

#[derive(Debug)]
pub(super) struct ArrayFiles {
    folder: PathBuf,
    owner: Owner,
}

fn file_name(id: f64) -> String {
    format!("{id}.npy")
}

impl ArrayFiles {
    pub(super) fn new(store: &Path, owner: Owner) -> Self {
        Self { folder: store.join("db/arrays"), owner }
    }

    fn folder_of(&self, job: JobId) -> PathBuf {
        self.folder.join(job.0.to_string())
    }

    pub(super) fn path(&self, job: JobId, id: f64) -> PathBuf {
        self.folder_of(job).join(file_name(id))
    }

    /// Writes those that it does not have.
    pub(super) fn write(&self, job: JobId, arrays: &Arrays) -> io::Result<()> {
        let folder = self.folder_of(job);
        self.owner.make_folder(&self.folder)?;
        for array in arrays.iter() {
            let path = self.path(job, array.id());
            if !path.exists() {
                let mut file = self.owner.draft(&folder)?;
                file.as_file_mut().write_all(&array.npy())?;
                file.as_file().sync_data()?;
                file.persist(path)?;
            }
        }
        folder.ancestors().take(3).for_each(sync_folder);
        Ok(())
    }

    /// The error names the file that is missing or damaged.
    pub(super) fn read(&self, job: JobId, ids: &[f64]) -> Result<Arrays, String> {
        let read = |id: &f64| {
            let path = self.path(job, *id);
            let bytes = fs::read(&path).map_err(|error| error.to_string());
            let array = bytes.and_then(|bytes| Array::from_npy(&bytes));
            let array = array
                .and_then(|one| (one.id() == *id).then_some(one).ok_or("it has changed".into()));
            array.map_err(|cause| format!("{}: {cause}", path.display()))
        };
        ids.iter().map(read).collect()
    }

    /// Removes a job's other files. What cannot be removed now is left for the next time.
    pub(super) fn keep_only(&self, job: JobId, ids: &[f64]) {
        let kept: BTreeSet<String> = ids.iter().copied().map(file_name).collect();
        for entry in fs::read_dir(self.folder_of(job)).into_iter().flatten().flatten() {
            if !kept.contains(&*entry.file_name().to_string_lossy()) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    pub(super) fn remove(&self, job: JobId) {
        let _ = fs::remove_dir_all(self.folder_of(job));
    }

    /// Removes the folders that a crash has left of other jobs than these.
    pub(super) fn sweep(&self, jobs: &BTreeSet<JobId>) {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok().map(JobId));
        ids.filter(|job| !jobs.contains(job)).for_each(|job| self.remove(job));
    }
}
