//! `genitor backup`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use genitor_coordinator::{Backup, StoreError};
use genitor_proto::backup_piece::Piece;
use genitor_proto::{BackupPiece, Feature};
use serde_json::json;

use crate::client::{Client, Place};
use crate::failure::{Exit, usage};
use crate::output::{count, plural, print, print_json, shell_word, warn};
use crate::progress::Progress;
use crate::runtime::interrupt;

const EXAMPLES: &str = "\
The copy is a store, with each job's history, trials, files and shipped program. It also holds the
coordinator's tokens and key, so that the same join files work when a coordinator serves it.

Examples:
  genitor backup monday
  genitor backup /mnt/backups/monday --join client.join
  genitor jobs --store monday";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct BackUp {
    /// Where the copy goes; a store that is already there is never replaced
    folder: PathBuf,
    #[command(flatten)]
    place: Place,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl BackUp {
    pub(super) async fn run(self) -> Result<()> {
        let copying = self.place.with_client(async |client, _| self.copy(client).await);
        let jobs = tokio::select! {
            jobs = copying => jobs?,
            () = interrupt()? => return Err(Exit::Interrupted("no backup was made".into()).into()),
        };
        let folder = self.folder.to_string_lossy();
        if self.json {
            return print_json(&json!({ "folder": folder, "jobs": jobs }));
        }
        let (jobs, flag) = (plural(jobs as u64, "job"), shell_word(&folder));
        print(format_args!("Backed up {jobs}. The copy opens with --store {flag}"))
    }

    /// Returns how many jobs the copy has.
    async fn copy(&self, client: &Client) -> Result<usize> {
        client.require(&[Feature::BACKUPS]).await?;
        let mut backup = Backup::begin(&self.folder).map_err(|error| match error {
            StoreError::Taken(_) | StoreError::Foreign(_) => usage(error),
            _ => error.into(),
        })?;
        let mut pieces = client.call(async |control| control.backup(Backup::REQUEST).await).await?;
        let (mut progress, mut bytes) = (Progress::without_end(), 0);
        while let Some(BackupPiece { piece: Some(piece) }) = client.next(&mut pieces).await? {
            bytes += piece.encoded_len() as u64;
            progress.show(0.0, format!("copied {} MB", count(bytes / 1_000_000)));
            match piece {
                Piece::Entries(entries) => backup.add_entries(entries)?,
                Piece::File(piece) => backup.add_to_file(piece)?,
                Piece::Warning(text) => progress.aside(|| warn(text)),
                Piece::Manifest(manifest) => return Ok(backup.finish(manifest)?),
            }
        }
        bail!("the coordinator broke off, so no backup was made; run this again")
    }
}
