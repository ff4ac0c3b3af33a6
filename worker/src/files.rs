//! Fetching a job's files by hash, through a cache on disk.

use std::fs;
use std::path::{Path, PathBuf};

use genitor_datasets::{Text, content_hash, save};
use genitor_proto::work_client::WorkClient;
use genitor_proto::{Connection, File, describe, is_transient, limits};
use tonic::Status;

/// Why a file could not be had.
pub(crate) enum FetchError {
    /// The connection is going, which is nobody's fault.
    Interrupted,
    Failed(String),
}

#[derive(Clone)]
pub(crate) struct Library {
    pub(crate) client: WorkClient<Connection>,
    pub(crate) cache: Option<PathBuf>,
}

impl Library {
    pub(crate) async fn fetch(&self, file: &File) -> Result<Text, FetchError> {
        let failed = |cause: &dyn ToString| {
            FetchError::Failed(format!("{}: {}", file.name, cause.to_string()))
        };
        // This also keeps the hash from naming a path outside the cache.
        file.check().map_err(|error| failed(&error))?;
        let is_intact = |content: &Vec<u8>| content_hash(content) == file.hash;
        let cached = self.cache.as_ref().and_then(|cache| fs::read(cache.join(&file.hash)).ok());
        let content = match cached.filter(is_intact) {
            Some(content) => content,
            None => match self.download(file).await {
                Ok(content) if is_intact(&content) => {
                    self.cache.iter().for_each(|cache| keep(cache, file, &content));
                    content
                }
                Ok(_) => return Err(failed(&"it arrived damaged")),
                Err(status) if is_transient(&status) => return Err(FetchError::Interrupted),
                Err(status) => return Err(failed(&describe(&status))),
            },
        };
        Text::decode(&file.name, content).map_err(|error| FetchError::Failed(error.to_string()))
    }

    async fn download(&self, file: &File) -> Result<Vec<u8>, Status> {
        let mut chunks = self.client.clone().download(file.clone()).await?.into_inner();
        let mut content = Vec::new();
        while let Some(chunk) = chunks.message().await? {
            content.extend(chunk.data);
            if content.len() > limits::FILE_BYTES {
                return Err(Status::out_of_range("it is over the size limit"));
            }
        }
        tracing::info!(file = file.name, bytes = content.len(), "fetched a file");
        Ok(content)
    }
}

/// A cache that cannot be written only costs another download.
fn keep(cache: &Path, file: &File, content: &[u8]) {
    if let Err(error) =
        fs::create_dir_all(cache).and_then(|()| save(&cache.join(&file.hash), content))
    {
        tracing::warn!(cache = %cache.display(), %error, "cannot cache a file");
    }
}
