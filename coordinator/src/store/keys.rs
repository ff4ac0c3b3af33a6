//! The keys in sled. Every value is a prost message.
//!
//! ```text
//! m                          Meta
//! j  job (8 bytes)           JobRecord: the spec and the whole state of its study
//! s  job                     JobStatus, of a job that has stopped: it spares reading the record
//! g  job  number (8 bytes)   Generation
//! ```
//!
//! All but the first are stored in [`chunks`](super::chunks). Numbers are big-endian, so that keys sort
//! by them. One tree holds it all, because a batch is atomic only within a tree.

use std::collections::BTreeSet;

use crate::cluster::JobId;

pub(super) const META: &[u8] = b"m";
pub(super) const RECORDS: u8 = b'j';
pub(super) const HISTORIES: u8 = b'g';
const SUMMARIES: u8 = b's';

fn key(kind: u8, job: JobId) -> Vec<u8> {
    [&[kind], &job.0.to_be_bytes()[..]].concat()
}

pub(super) fn job_key(job: JobId) -> Vec<u8> {
    key(RECORDS, job)
}

pub(super) fn summary_key(job: JobId) -> Vec<u8> {
    key(SUMMARIES, job)
}

pub(super) fn history_prefix(job: JobId) -> Vec<u8> {
    key(HISTORIES, job)
}

pub(super) fn generation_key(job: JobId, number: u64) -> Vec<u8> {
    [history_prefix(job), number.to_be_bytes().into()].concat()
}

/// The jobs that have keys of this `kind`.
pub(super) fn jobs_with(tree: &sled::Tree, kind: u8) -> sled::Result<BTreeSet<JobId>> {
    let (mut ids, mut next) = (BTreeSet::new(), JobId(0));
    while let Some(entry) = tree.range(key(kind, next)..key(kind, JobId(u64::MAX))).next() {
        let id = entry?.0[1..].first_chunk().map(|id| u64::from_be_bytes(*id));
        let id = id.ok_or_else(|| sled::Error::Unsupported("a key is malformed".into()))?;
        ids.insert(JobId(id));
        next = JobId(id + 1);
    }
    Ok(ids)
}
