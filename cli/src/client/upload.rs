//! Giving a coordinator a job's files.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Cursor, Read};

use anyhow::{Result, ensure};
use genitor_datasets::InputError;
use genitor_job::{Content, InstanceFile};
use genitor_proto::{Chunk, FileList, limits};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use super::calls::Client;
use crate::progress::Progress;

impl Client {
    /// Uploads those of `files` that the coordinator does not have, a piece at a time.
    pub(crate) async fn upload(&self, files: &[InstanceFile]) -> Result<()> {
        if files.is_empty() {
            return Ok(());
        }
        let all = FileList { files: files.iter().map(|file| file.file.clone()).collect() };
        let asked = all.clone();
        let missing = self.call_if_known(async |control| control.missing(asked).await).await?;
        let mut missing: BTreeSet<_> =
            missing.unwrap_or(all).files.into_iter().map(|file| file.hash).collect();
        let (total, mut progress) = (missing.len(), Progress::new());
        for file in files {
            if missing.remove(&file.file.hash) {
                let number = total - missing.len();
                progress
                    .show(number as f64 / total as f64, format!("storing file {number}/{total}"));
                self.upload_one(file).await?;
            }
        }
        Ok(())
    }

    async fn upload_one(&self, InstanceFile { file, content }: &InstanceFile) -> Result<()> {
        let unreadable = |error| InputError::in_file(&file.name, error);
        let source: Box<dyn Read + Send> = match content {
            Content::Text(text) => Box::new(Cursor::new(text.content().to_owned())),
            Content::Array(array) => Box::new(Cursor::new(array.npy())),
            Content::Bytes(path) => Box::new(File::open(path).map_err(unreadable)?),
        };
        let (sender, chunks) = mpsc::channel(4);
        let reading = tokio::task::spawn_blocking(move || send_chunks(source, &sender));
        let stored = self.call(async |control| control.upload(ReceiverStream::new(chunks)).await);
        let stored = stored.await?;
        reading.await?.map_err(unreadable)?;
        ensure!(stored.hash == file.hash, "{} changed while it was being read", file.name);
        Ok(())
    }
}

fn send_chunks(mut source: impl Read, sender: &mpsc::Sender<Chunk>) -> io::Result<()> {
    loop {
        let mut data = Vec::with_capacity(limits::CHUNK_BYTES);
        source.by_ref().take(limits::CHUNK_BYTES as u64).read_to_end(&mut data)?;
        if data.is_empty() || sender.blocking_send(Chunk { data }).is_err() {
            return Ok(());
        }
    }
}
