//! Sending a whole store, a job at a time, while its jobs go on.

use std::collections::BTreeSet;
use std::io::{self, Read};
use std::sync::Arc;

use genitor_proto::backup_piece::Piece;
use genitor_proto::{BackupPiece, BackupRequest, StoreEntries, StoreEntry, StoreFilePiece, limits};
use tonic::Status;

use super::files::next_piece;
use super::replies::{Replies, Reply, Sender, blocking, produce};
use crate::cluster::JobId;
use crate::engine::Engine;
use crate::store::{Extract, FILES, Part};

/// The entries in a message. Each has at most 4 KiB, so that is as much as a piece of a file.
const ENTRIES: usize = limits::CHUNK_BYTES >> 12;

const NO_SECRETS: &str = "the store's tokens and key are left out, since this coordinator asks \
                          for no credential; stop it, or give it --secure, to back those up too";

/// Secrets outlive the coordinator, so they go only to a client that `is_known` by its token.
pub(super) async fn send(
    engine: Arc<Engine>,
    request: BackupRequest,
    is_known: bool,
) -> Reply<Replies<BackupPiece>> {
    let format = engine.keeper.ask(|store| Ok(store.description().1.format)).await?;
    if format > request.format {
        return Err(Status::failed_precondition(format!(
            "the store has format {format}, and this genitor writes format {}; upgrade genitor",
            request.format
        )));
    }
    engine.commit().await?;
    produce(|client| Dispatch { engine, client, sent_files: BTreeSet::new() }.store(is_known))
}

struct Dispatch {
    engine: Arc<Engine>,
    client: Sender<BackupPiece>,
    /// The hashes of those that some job before had too.
    sent_files: BTreeSet<String>,
}

impl Dispatch {
    async fn store(mut self, with_secrets: bool) -> Result<(), Status> {
        for job in self.engine.keeper.ask(|store| store.job_ids()).await? {
            if let Some(extract) = self.engine.keeper.ask(move |store| store.extract(job)).await? {
                self.job(job, extract).await?;
            }
        }
        let secrets = self.engine.keeper.ask(|store| store.secrets()).await?;
        if with_secrets {
            for Part { path, content } in secrets {
                if let Err(error) = self.file(&path, content).await? {
                    self.send(Piece::Warning(format!("the backup lacks {path}: {error}"))).await?;
                }
            }
        } else if !secrets.is_empty() {
            self.send(Piece::Warning(NO_SECRETS.to_owned())).await?;
        }
        let (meta, manifest) = self.engine.keeper.ask(|store| Ok(store.description())).await?;
        self.entries(&[meta]).await?;
        self.send(Piece::Manifest(manifest)).await
    }

    async fn job(&mut self, job: JobId, extract: Extract) -> Result<(), Status> {
        let Extract { name, entries, history_end, parts, files } = extract;
        if let Some(end) = history_end {
            self.history(job, end).await?;
        }
        let mut lacks = Vec::new();
        for Part { path, content } in parts {
            lacks.extend(self.file(&path, content).await?.err().map(|error| (path, error)));
        }
        for (hash, name) in files {
            if self.sent_files.contains(&hash) {
                continue;
            }
            let (files, path) = (self.engine.files.clone(), format!("{FILES}/{hash}"));
            let (content, hash) = blocking(move || (files.read(&hash), hash)).await?;
            match self.file(&path, content).await? {
                Ok(()) => _ = self.sent_files.insert(hash),
                Err(error) => lacks.push((name, error)),
            }
        }
        // If it has been deleted meanwhile, some of that may have been gone. It is then left out.
        if !self.engine.keeper.ask(move |store| store.has_job(job)).await? {
            return Ok(());
        }
        for (file, error) in lacks {
            let warning = format!("the backup of job {name} lacks {file}: {error}");
            self.send(Piece::Warning(warning)).await?;
        }
        self.entries(&entries).await
    }

    async fn history(&self, job: JobId, end: Vec<u8>) -> Result<(), Status> {
        let mut after = None;
        loop {
            let end = end.clone();
            let page = self.engine.keeper.ask(move |s| s.history_entries(job, after, end, ENTRIES));
            let page = page.await?;
            let Some(last) = page.last() else { return Ok(()) };
            after = Some(last.key.clone());
            self.entries(&page).await?;
        }
    }

    async fn entries(&self, entries: &[StoreEntry]) -> Result<(), Status> {
        for some in entries.chunks(ENTRIES) {
            self.send(Piece::Entries(StoreEntries { entries: some.to_vec() })).await?;
        }
        Ok(())
    }

    /// The inner error is the file's own, and is no reason to give up the rest.
    async fn file(
        &self,
        path: &str,
        content: io::Result<impl Read + Send + 'static>,
    ) -> Result<io::Result<()>, Status> {
        let mut content = match content {
            Ok(content) => content,
            Err(error) => return Ok(Err(error)),
        };
        loop {
            let piece;
            (piece, content) = blocking(move || (next_piece(&mut content), content)).await?;
            let data = match piece {
                Ok(data) => data,
                Err(error) => return Ok(Err(error)),
            };
            let is_last = data.len() < limits::CHUNK_BYTES;
            self.send(Piece::File(StoreFilePiece { path: path.to_owned(), data, is_last })).await?;
            if is_last {
                return Ok(Ok(()));
            }
        }
    }

    async fn send(&self, piece: Piece) -> Result<(), Status> {
        self.client.send(BackupPiece { piece: Some(piece) }).await
    }
}
