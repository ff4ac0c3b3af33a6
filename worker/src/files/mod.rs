//! Fetching a job's files by hash, through a cache on disk.
//!
//! The thread that will play a file fetches it, so that neither the disk nor hashing can delay a
//! heartbeat. Only the download itself runs beside the session, and passes on a chunk at a time.

mod cache;
mod copy;
mod folder;

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use genitor_datasets::{Text, content_hash};
use genitor_proto::work_client::WorkClient;
use genitor_proto::{Connection, File, describe, is_transient, limits};
use genitor_system::{make_private_folder, set_mode};
use tokio::runtime::Handle;
use tokio::sync::mpsc::{Receiver, channel};
use tonic::Status;

pub(crate) use self::cache::Cache;
pub use self::cache::default_cache;
pub(crate) use self::copy::{LocalCopy, own_name};
pub(crate) use self::folder::Folder;
use crate::fault::Fault;
use crate::watch::Watch;

/// A download that takes this long is reported.
const SLOW: Duration = Duration::from_secs(8);

/// The forms in which a job's tasks take a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Text,
    Path,
    /// Its text unless it is raw, and its path unless the text must do for want of a disk.
    Both,
}

#[derive(Debug)]
pub(crate) struct Fetched {
    pub(crate) text: Option<Text>,
    pub(crate) copy: Option<LocalCopy>,
}

#[derive(Clone)]
pub(crate) struct Library {
    client: WorkClient<Connection>,
    runtime: Handle,
    pub(crate) cache: Arc<Cache>,
    /// Whether a download goes on when the lease that began it is revoked.
    outlasts_leases: bool,
}

impl Library {
    pub(crate) fn new(client: WorkClient<Connection>, cache: Arc<Cache>) -> Self {
        Self { client, runtime: Handle::current(), cache, outlasts_leases: false }
    }

    pub(crate) fn fetch(&self, file: &File, form: Form, watch: &Watch) -> Result<Fetched, Fault> {
        // This also keeps the hash from naming a path outside the cache.
        file.check().map_err(|error| unusable(file, error))?;
        let (content, copy) = match form {
            Form::Text if file.raw => return Err(unusable(file, "it is not a text file")),
            Form::Text => (Some(self.content(file, watch)?), None),
            Form::Both if !file.raw => match self.copy(file, watch) {
                Ok(copy) => (Some(fs::read(copy.path()).map_err(disk_fault)?), Some(copy)),
                Err(Fault::Shortage(cause)) => {
                    tracing::warn!(file = file.name, cause, "a file has its text, but no path");
                    (Some(self.content(file, watch)?), None)
                }
                Err(fault) => return Err(fault),
            },
            Form::Both | Form::Path => (None, Some(self.copy(file, watch)?)),
        };
        let text = content.map(|content| Text::decode(&file.name, content)).transpose();
        Ok(Fetched { text: text.map_err(|error| Fault::Unplayable(error.to_string()))?, copy })
    }

    fn content(&self, file: &File, watch: &Watch) -> Result<Vec<u8>, Fault> {
        let cached = self.cache.read(&file.hash);
        if let Some(content) = cached.filter(|content| content_hash(content) == file.hash) {
            return Ok(content);
        }
        let mut content = Vec::new();
        self.download(file, &mut content, watch)?;
        self.cache.keep(&file.hash, &content);
        Ok(content)
    }

    fn copy(&self, file: &File, watch: &Watch) -> Result<LocalCopy, Fault> {
        let objectives = self.cache.objectives().map_err(disk_fault)?;
        let path = objectives.join(&file.hash).join(own_name(&file.name));
        if let Some(copy) = LocalCopy::find(&path, &file.hash) {
            return Ok(copy);
        }
        let copy = self.download_to(file, &objectives, &path, watch);
        match &copy {
            Ok(_) => self.cache.grew(path.metadata().map_or(0, |file| file.len()), &objectives),
            Err(Fault::Shortage(_)) => self.cache.trim(0, &objectives),
            Err(_) => {}
        }
        copy
    }

    fn download_to(
        &self,
        file: &File,
        objectives: &Path,
        path: &Path,
        watch: &Watch,
    ) -> Result<LocalCopy, Fault> {
        let partial = tempfile::Builder::new().prefix(cache::PARTIAL).tempfile_in(objectives);
        let mut partial = partial.map_err(disk_fault)?;
        self.download(file, &mut partial, watch)?;
        let settle = || {
            set_mode(partial.as_file(), 0o400)?;
            path.parent().map_or(Ok(()), make_private_folder)?;
            LocalCopy::put(partial, path, &file.hash)
        };
        settle().map_err(disk_fault)
    }

    /// Writes a file to `sink`, and checks its size and hash.
    fn download(&self, file: &File, sink: &mut impl Write, watch: &Watch) -> Result<(), Fault> {
        let limit = if file.raw { limits::RAW_FILE_BYTES } else { limits::FILE_BYTES as u64 };
        let (mut chunks, mut hasher) = (self.chunks(file), blake3::Hasher::new());
        let mut slow_at = Some(Instant::now() + SLOW);
        let is_wanted = || self.outlasts_leases || !watch.is_cancelled();
        loop {
            let chunk = match chunks.blocking_recv().filter(|_| is_wanted()) {
                Some(Ok(Some(chunk))) => chunk,
                Some(Ok(None)) => break,
                Some(Err(status)) if !is_transient(&status) => {
                    return Err(unusable(file, describe(&status)));
                }
                Some(Err(_)) | None => return Err(Fault::Interrupted),
            };
            if hasher.update(&chunk).count() > limit {
                return Err(unusable(file, "it is over the size limit"));
            }
            sink.write_all(&chunk).map_err(disk_fault)?;
            if slow_at.take_if(|at| *at <= Instant::now()).is_some() {
                watch.tell(format!("waiting for the file {} to download", file.name));
            }
        }
        if hasher.finalize().to_hex().as_str() != file.hash {
            return Err(unusable(file, "it arrived damaged"));
        }
        tracing::info!(file = file.name, bytes = hasher.count(), "fetched a file");
        Ok(())
    }

    /// A file's chunks, and then `None` or an error.
    fn chunks(&self, file: &File) -> Receiver<Result<Option<Vec<u8>>, Status>> {
        let (mut client, file, (sender, receiver)) =
            (self.client.clone(), file.clone(), channel(4));
        self.runtime.spawn(async move {
            let pass_on = async {
                let mut chunks = client.download(file).await?.into_inner();
                while let Some(chunk) = chunks.message().await?
                    && sender.send(Ok(Some(chunk.data))).await.is_ok()
                {}
                Ok(None)
            };
            let _ = sender.send(pass_on.await).await;
        });
        receiver
    }
}

fn unusable(file: &File, cause: impl ToString) -> Fault {
    Fault::Unplayable(format!("{}: {}", file.name, cause.to_string()))
}

/// Whatever is wrong with the cache is the worker's own trouble.
fn disk_fault(error: io::Error) -> Fault {
    Fault::Shortage(format!("cannot keep a file in its cache (`--cache`): {error}"))
}
