//! Arrays on their way to a coordinator, and from one.

use anyhow::{Context, Result, anyhow};
use genitor_datasets::Arrays;
use genitor_job::InstanceFile;
use genitor_proto::job_piece::Piece;
use genitor_proto::{File, JobStatus};

use super::calls::Client;

impl Client {
    /// Uploads those that the coordinator does not have, and returns the files that they all are there.
    pub(crate) async fn upload_arrays(&self, arrays: Arrays) -> Result<Vec<File>> {
        let files: Vec<_> = arrays.into_iter().map(InstanceFile::of_array).collect();
        self.upload(&files).await?;
        Ok(files.into_iter().map(|file| file.file).collect())
    }

    /// A job's status and the arrays that it names. If there are any, the status is fetched again with
    /// them, since the job may have gone on.
    pub(crate) async fn with_arrays(&self, status: JobStatus) -> Result<(JobStatus, Arrays)> {
        let (mut arrays, mut arrived) = (Arrays::default(), Vec::new());
        if !status.job().has_arrays() {
            return Ok((status, arrays));
        }
        let name = &status.job().name;
        let mut pieces =
            self.call_on(name, async |control, name| control.get_arrays(name).await).await?;
        let mut latest = None;
        while let Some(next) = self.next(&mut pieces).await? {
            match next.piece {
                Some(Piece::Status(status)) => latest = Some(status),
                Some(Piece::Array(piece)) => {
                    let array = piece.join(&mut arrived).transpose();
                    arrays.extend(
                        array.map_err(|cause| anyhow!("an array arrived damaged: {cause}"))?,
                    );
                }
                None => {}
            }
        }
        let is_whole =
            |status: &JobStatus| status.arrays.iter().all(|one| arrays.get(one.id).is_some());
        Ok((
            latest
                .filter(is_whole)
                .context("the coordinator did not send all of the job's arrays")?,
            arrays,
        ))
    }
}
