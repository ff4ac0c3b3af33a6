//! The folder in which a job's shipped program runs.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use genitor_proto::{Shipment, ShippedFile};
use tempfile::TempDir;

use super::{Library, cache, disk_fault};
use crate::fault::Fault;
use crate::watch::Watch;

/// It holds copies, so that nothing that a program does to its files reaches the cache or another
/// job. It is removed when this is dropped, or else by a later trimming of the cache.
#[derive(Debug)]
pub(crate) struct Folder {
    folder: TempDir,
    _held: fs::File,
}

impl Folder {
    pub(crate) fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Marks it as used, and says whether it is still there.
    pub(crate) fn renew(&self) -> bool {
        cache::hold(self.path()).is_ok()
    }
}

impl Library {
    /// The shipment has been checked, so that every file stays inside the folder.
    pub(crate) fn unpack(&self, shipment: &Shipment, watch: &Watch) -> Result<Folder, Fault> {
        let make = || {
            let folder = tempfile::Builder::new()
                .prefix(cache::PARTIAL)
                .tempdir_in(self.cache.objectives()?)?;
            Ok(Folder { _held: cache::hold(folder.path())?, folder })
        };
        let folder = make().map_err(disk_fault)?;
        // The next lease would only have to begin the download again.
        let library = Self { outlasts_leases: true, ..self.clone() };
        for ShippedFile { file, is_executable } in &shipment.files {
            let file = file.clone().unwrap_or_default();
            let (cached, path) = (library.copy(&file, watch)?, folder.path().join(&file.name));
            let place = || {
                path.parent().map_or(Ok(()), cache::make_folder)?;
                fs::copy(cached.path(), &path)?;
                let mode = if *is_executable { 0o700 } else { 0o600 };
                fs::set_permissions(&path, Permissions::from_mode(mode))
            };
            place().map_err(disk_fault)?;
        }
        Ok(folder)
    }
}
