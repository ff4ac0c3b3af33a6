//! Instance files on their way between the network and the store, never whole in memory.

use std::io::{self, ErrorKind, Read};

use genitor_datasets::Arrays;
use genitor_proto::{Chunk, File, limits};
use tokio_stream::{Stream, StreamExt};
use tonic::Status;

use super::replies::{Replies, Reply, blocking, produce};
use crate::store::Files;

/// Stores an upload of at most `limit` bytes, and returns its hash.
pub(super) async fn receive(
    files: Files,
    mut chunks: impl Stream<Item = Result<Chunk, Status>> + Unpin,
    limit: u64,
) -> Result<String, Status> {
    let unstored = |error| Status::resource_exhausted(format!("cannot store the file: {error}"));
    let mut draft = blocking(move || files.draft()).await?.map_err(unstored)?;
    while let Some(Chunk { data }) = chunks.try_next().await? {
        check_size("a file is", draft.size() + data.len() as u64, limit)?;
        draft = blocking(move || draft.append(&data).map(|()| draft)).await?.map_err(unstored)?;
    }
    blocking(|| draft.finish()).await?.map_err(unstored)
}

/// The file has been [checked](File::check).
pub(super) async fn send(files: Files, file: File) -> Reply<Replies<Chunk>> {
    let unopened = |error: io::Error| match error.kind() {
        ErrorKind::NotFound => {
            Status::not_found("the coordinator has no copy; submit the job again")
        }
        // Such as a lack of descriptors, which may pass, and must not count against the task.
        _ => Status::unavailable(error.to_string()),
    };
    let mut reader = blocking(move || files.read(&file.hash)).await?.map_err(unopened)?;
    produce(|worker| async move {
        loop {
            let piece;
            (piece, reader) = blocking(move || (next_piece(&mut reader), reader)).await?;
            match piece.map_err(|error| Status::data_loss(error.to_string()))? {
                data if data.is_empty() => return Ok(()),
                data => worker.send(Chunk { data }).await?,
            }
        }
    })
}

/// As much as travels at once, which is less only at the end.
pub(super) fn next_piece(content: impl Read) -> io::Result<Vec<u8>> {
    let mut piece = Vec::with_capacity(limits::CHUNK_BYTES);
    content.take(limits::CHUNK_BYTES as u64).read_to_end(&mut piece)?;
    Ok(piece)
}

/// Those of the `wanted` files that have yet to be uploaded.
pub(super) async fn missing(files: Files, mut wanted: Vec<File>) -> Result<Vec<File>, Status> {
    wanted.iter().try_for_each(File::check)?;
    blocking(move || {
        wanted.retain(|file| !files.renew(&file.hash));
        wanted
    })
    .await
}

/// Checks that a job's files have been uploaded, and are within the limits.
pub(super) async fn check_uploaded(files: Files, wanted: Vec<File>) -> Result<(), Status> {
    let check_all = move || {
        let (mut text, mut all) = (0, 0);
        for file in &wanted {
            file.check()?;
            let missing =
                |_| Status::failed_precondition(format!("{} was not uploaded", file.name));
            let size = files.size(&file.hash).map_err(missing)?;
            all += size;
            if !file.raw {
                text += size;
                check_size(&format!("{} is", file.name), size, limits::FILE_BYTES as u64)?;
            }
        }
        check_size("the text files together are", text, limits::DATASET_BYTES)?;
        check_size("the files together are", all, limits::RAW_DATASET_BYTES)
    };
    blocking(check_all).await?
}

/// The arrays that have been uploaded as these files.
pub(super) async fn read_arrays(files: Files, wanted: Vec<File>) -> Result<Arrays, Status> {
    let mut bytes = 0;
    let read = move |file: File| {
        file.check()?;
        let unusable = |error| Status::failed_precondition(format!("{}: {error}", file.name));
        bytes += files.size(&file.hash).map_err(unusable)?;
        check_size("the arrays together are", bytes, limits::GIVEN_ARRAY_BYTES)?;
        files.array(&file.hash).map_err(unusable)
    };
    blocking(|| wanted.into_iter().map(read).collect()).await?
}

fn check_size(subject: &str, size: u64, limit: u64) -> Result<(), Status> {
    let over = || Status::invalid_argument(format!("{subject} over {limit} bytes"));
    if size <= limit { Ok(()) } else { Err(over()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn an_upload_over_the_limit_is_refused_and_leaves_nothing() {
        let store = tempfile::tempdir().unwrap();
        let upload = |count| {
            let chunks = tokio_stream::iter(vec![Ok(Chunk { data: vec![1; 10] }); count]);
            receive(Files::new(store.path()), chunks, 30)
        };
        assert!(upload(3).await.is_ok());
        assert_eq!(upload(4).await.unwrap_err().message(), "a file is over 30 bytes");
        assert_eq!(std::fs::read_dir(store.path().join("files")).unwrap().count(), 1);
    }
}
