//! Opening sled, however it was last closed.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, panic, thread};

use super::error::StoreError;

/// sled's default is 1 GiB, which a long history would fill.
const CACHE_BYTES: u64 = 8 << 20;

/// sled writes a snapshot each time it opens. If a full disk or a crash cuts that short, it takes
/// the draft for its newest snapshot and calls the database corrupt, though the last whole one is
/// still there.
fn remove_draft_snapshots(folder: &Path) -> io::Result<()> {
    let entries = match fs::read_dir(folder.join("db")) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        entries => entries?,
    };
    for entry in entries {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "generating") {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

pub(super) fn open_sled(folder: &Path) -> Result<sled::Db, StoreError> {
    remove_draft_snapshots(folder).map_err(StoreError::io(folder))?;
    let deadline = Instant::now() + Duration::from_secs(5);
    loop {
        let config = sled::Config::new().path(folder.join("db")).cache_capacity(CACHE_BYTES);
        match panic::catch_unwind(panic::AssertUnwindSafe(|| config.open())) {
            // We hold the manifest's lock, so this is sled's own, which outlives a drop for a moment.
            Ok(Err(sled::Error::Io(e)))
                if e.to_string().contains("acquire lock") && Instant::now() < deadline =>
            {
                thread::sleep(Duration::from_millis(10));
            }
            Ok(opened) => return opened.map_err(|error| explain(folder, error)),
            Err(_) => {
                return Err(StoreError::Damaged(
                    folder.to_owned(),
                    "sled cannot recover it".into(),
                ));
            }
        }
    }
}

/// sled's error in the store's words.
pub(super) fn explain(folder: &Path, error: sled::Error) -> StoreError {
    match error {
        sled::Error::Io(error) if error.kind() != ErrorKind::UnexpectedEof => {
            // An error that has crossed sled's threads survives only as its `Debug` form.
            let text = error.to_string();
            let message =
                text.split_once("message: \"").and_then(|(_, rest)| rest.split('"').next());
            StoreError::Io(folder.to_owned(), message.unwrap_or(&text).to_owned())
        }
        other => StoreError::Damaged(folder.to_owned(), other.to_string()),
    }
}
