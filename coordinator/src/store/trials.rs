//! Each job's trials, in a file of slots that are all one size.
//!
//! They are many, and are never changed, so they stay out of sled: a file costs no memory, and
//! gives its space back when it is deleted. A slot holds a `Trial` after its length, then zeros,
//! and last the first bytes of the BLAKE3 hash of all that.
//!
//! A job that has named scores keeps them in a second such file, as the weights of a `Trial`, in the
//! order of their names and with NaN for none. It has zeros for trials from before its first.
//!
//! A job's record counts its trials, and is committed after they are on disk. Slots past that
//! count are what a crash has left, and are written over.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::iter;
use std::ops::Range;
use std::path::{Path, PathBuf};

use genitor_proto::{Trial, limits};
use prost::Message;

use super::owner::{Owner, put_in_place};
use crate::cluster::{JobId, NewTrials, TrialShape};

const CHECK_BYTES: usize = 4;

fn slot_bytes(genes: usize) -> usize {
    48 + size_of::<f64>() * genes + CHECK_BYTES
}

fn check(content: &[u8]) -> [u8; CHECK_BYTES] {
    let hash = blake3::hash(content);
    std::array::from_fn(|place| hash.as_bytes()[place])
}

#[derive(Debug)]
pub(super) struct Trials {
    folder: PathBuf,
    owner: Owner,
}

impl Trials {
    pub(super) fn new(store: &Path, owner: Owner) -> Self {
        Self { folder: store.join("db/trials"), owner }
    }

    fn path(&self, job: JobId) -> PathBuf {
        self.folder.join(job.0.to_string())
    }

    fn path_of_scores(&self, job: JobId) -> PathBuf {
        self.path(job).with_extension("scores")
    }

    /// The files that a job may have.
    pub(super) fn paths(&self, job: JobId) -> [PathBuf; 2] {
        [self.path(job), self.path_of_scores(job)]
    }

    pub(super) fn write(
        &self,
        job: JobId,
        NewTrials { first, shape, trials }: &NewTrials,
    ) -> io::Result<()> {
        let names = &shape.score_names;
        if names.is_empty() {
            return self.write_slots(&self.path(job), shape.genes, *first, trials);
        }
        let apart = |trial: &Trial| {
            let score = |name| trial.scores.get(name).copied().unwrap_or(f64::NAN);
            let scores = Trial { weights: names.iter().map(score).collect(), ..Trial::default() };
            (Trial { scores: Default::default(), ..trial.clone() }, scores)
        };
        let (trials, scores): (Vec<_>, Vec<_>) = trials.iter().map(apart).unzip();
        self.write_slots(&self.path(job), shape.genes, *first, &trials)?;
        self.write_slots(&self.path_of_scores(job), limits::SCORES, *first, &scores)
    }

    fn write_slots(
        &self,
        path: &Path,
        width: usize,
        first: u64,
        trials: &[Trial],
    ) -> io::Result<()> {
        let size = slot_bytes(width);
        let mut slots = vec![0; size * trials.len()];
        for (slot, trial) in slots.chunks_mut(size).zip(trials) {
            let (content, tail) = slot.split_at_mut(size - CHECK_BYTES);
            trial.encode_length_delimited(&mut &mut *content)?;
            tail.copy_from_slice(&check(content));
        }
        if !path.exists() {
            put_in_place(self.owner.draft(&self.folder)?, path)?;
        }
        let mut file = File::options().write(true).open(path)?;
        file.seek(SeekFrom::Start(first * size as u64))?;
        file.write_all(&slots)?;
        file.sync_data()
    }

    /// The trials at these `places`, counted from 0, with none for each that is not as it was written.
    pub(super) fn read(
        &self,
        job: JobId,
        TrialShape { genes, score_names }: &TrialShape,
        places: Range<u64>,
    ) -> io::Result<Vec<Option<Trial>>> {
        let trials = read_slots(&self.path(job), *genes, places.clone(), None)?;
        if score_names.is_empty() {
            return Ok(trials);
        }
        let scores =
            read_slots(&self.path_of_scores(job), limits::SCORES, places, Some(Trial::default()))?;
        let together = |(trial, scores): (Trial, Trial)| {
            let named = score_names.iter().cloned().zip(scores.weights);
            Trial { scores: named.filter(|(_, score)| !score.is_nan()).collect(), ..trial }
        };
        Ok(trials.into_iter().zip(scores).map(|(a, b)| a.zip(b).map(together)).collect())
    }

    /// What cannot be removed now is left for the next sweep.
    pub(super) fn remove(&self, job: JobId) {
        self.paths(job).iter().for_each(|path| _ = fs::remove_file(path));
    }

    /// Removes the files of all but these jobs.
    pub(super) fn sweep(&self, jobs: &BTreeSet<JobId>) {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let owners =
            entries.filter_map(|entry| entry.path().file_stem()?.to_str()?.parse().ok().map(JobId));
        owners.filter(|job| !jobs.contains(job)).for_each(|job| self.remove(job));
    }
}

/// A slot of nothing but zeros gives `blank`.
fn read_slots(
    path: &Path,
    width: usize,
    places: Range<u64>,
    blank: Option<Trial>,
) -> io::Result<Vec<Option<Trial>>> {
    let (size, count) = (slot_bytes(width), places.clone().count());
    let mut slots = Vec::with_capacity(size * count);
    let read = |mut file: File| {
        file.seek(SeekFrom::Start(places.start * size as u64))?;
        file.take((size * count) as u64).read_to_end(&mut slots)
    };
    match File::open(path).and_then(read) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let decode = |slot: &[u8]| {
        let (content, tail) = slot.split_at(size - CHECK_BYTES);
        let trial = Trial::decode_length_delimited(content).ok().filter(|_| tail == check(content));
        trial.or_else(|| blank.clone().filter(|_| slot.iter().all(|byte| *byte == 0)))
    };
    Ok(slots.chunks_exact(size).map(decode).chain(iter::repeat(None)).take(count).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn batch(first: u64, count: u64) -> NewTrials {
        let largest = |number| Trial {
            // Only a job's first million are stored.
            number: u64::from(u32::MAX) - number,
            generation: genitor_proto::limits::GENERATIONS,
            worker: 2000,
            cause: 20,
            fitness: f64::MIN,
            games: u32::MAX,
            state: 2,
            cohort: 1 << 28,
            weights: vec![number as f64; 500],
            scores: Default::default(),
        };
        let shape = TrialShape { genes: 500, score_names: Vec::new() };
        NewTrials { first, shape, trials: (first..first + count).map(largest).collect() }
    }

    #[test]
    fn trials_read_back_over_what_a_crash_left_and_damage_is_found() {
        let store = tempfile::tempdir().unwrap();
        let (trials, job) = (Trials::new(store.path(), Owner::default()), JobId(7));
        let read = |places| trials.read(job, &batch(0, 0).shape, places).unwrap();
        let whole = |first, count| Vec::from_iter(batch(first, count).trials.into_iter().map(Some));
        assert_eq!((read(0..0), read(0..1)), (vec![], vec![None]));
        trials.write(job, &batch(0, 3)).unwrap();
        trials.write(job, &NewTrials { first: 3, ..batch(90, 1) }).unwrap();
        trials.write(job, &batch(3, 2)).unwrap();
        assert!(read(1..6) == [whole(1, 4), vec![None]].concat());

        let mut file = File::options().write(true).open(trials.path(job)).unwrap();
        file.seek(SeekFrom::Start(100)).and_then(|_| file.write_all(b"rot")).unwrap();
        assert!(read(0..5) == [vec![None], whole(1, 4)].concat());
        trials.sweep(&BTreeSet::from([job]));
        assert!(trials.path(job).exists());
        trials.sweep(&BTreeSet::new());
        assert!(!trials.path(job).exists());
    }

    #[test]
    fn scores_read_back_though_their_names_came_one_by_one() {
        let store = tempfile::tempdir().unwrap();
        let (trials, job) = (Trials::new(store.path(), Owner::default()), JobId(7));
        let (mut written, mut shape) = (Vec::new(), batch(0, 0).shape);
        for (first, name) in [None, Some("z"), Some("a")].into_iter().enumerate() {
            let mut new = batch(first as u64, 1);
            new.trials[0].scores.extend(name.map(|name| (name.to_owned(), 0.5)));
            shape.score_names.extend(name.map(str::to_owned));
            written.extend(new.trials.iter().cloned().map(Some));
            trials.write(job, &NewTrials { shape: shape.clone(), ..new }).unwrap();
        }
        assert!(trials.read(job, &shape, 0..3).unwrap() == written);
        trials.sweep(&BTreeSet::new());
        assert!(!trials.path_of_scores(job).exists());
    }
}
