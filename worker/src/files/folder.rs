//! The folder in which a job's shipped program runs.

use std::fs;
use std::path::Path;

use genitor_proto::{Shipment, ShippedFile};
use genitor_system::{hold, legal_name, make_private_folder, set_mode};
use tempfile::TempDir;

use super::{Library, cache, disk_fault, unusable};
use crate::fault::Fault;
use crate::watch::Watch;

/// It holds copies, so that nothing that a program does to its files reaches the cache or another
/// job. It is removed when this is dropped, or else by a later trimming of the cache.
#[derive(Debug)]
pub(crate) struct Folder {
    // First, since Windows cannot remove a folder that is held.
    _held: fs::File,
    folder: TempDir,
}

impl Folder {
    pub(crate) fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Marks it as used, and says whether it is still there.
    pub(crate) fn renew(&self) -> bool {
        hold(self.path()).is_ok()
    }
}

impl Library {
    /// The shipment has been checked, so that every file stays inside the folder.
    pub(crate) fn unpack(&self, shipment: &Shipment, watch: &Watch) -> Result<Folder, Fault> {
        let make = || {
            let folder = tempfile::Builder::new()
                .prefix(cache::PARTIAL)
                .tempdir_in(self.cache.objectives()?)?;
            Ok(Folder { _held: hold(folder.path())?, folder })
        };
        let folder = make().map_err(disk_fault)?;
        // The next lease would only have to begin the download again.
        let library = Self { outlasts_leases: true, ..self.clone() };
        for ShippedFile { file, is_executable } in &shipment.files {
            let file = file.clone().unwrap_or_default();
            let path = folder.path().join(&file.name);
            // Windows reads `\` and `:` as more than a name, and some file systems ignore case.
            if file.name.split('/').any(|part| legal_name(part) != part) || path.exists() {
                return Err(unusable(&file, "this system cannot give a shipped file that name"));
            }
            let cached = library.copy(&file, watch)?;
            let place = || {
                path.parent().map_or(Ok(()), make_private_folder)?;
                fs::copy(cached.path(), &path)?;
                set_mode(&fs::File::open(&path)?, if *is_executable { 0o700 } else { 0o600 })
            };
            place().map_err(disk_fault)?;
        }
        Ok(folder)
    }
}
