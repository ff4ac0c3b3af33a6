//! The store: a folder that holds every job, in a sled database that one thread owns.
//!
//! ```text
//! manifest   the format version, and how many commits are known to be written
//! db/        sled, and each job's trials and arrays
//! files/     users' instance files, by hash
//! secrets/   the certificate and tokens of a coordinator that uses TLS
//! ```
//!
//! Each commit is one atomic batch, so a crash leaves the state of some recent moment. Since work
//! can be repeated exactly, that costs the last second and never a result.

mod arrays;
mod backup;
mod chunks;
mod compaction;
mod database;
mod error;
mod files;
mod keys;
mod manifest;
mod names;
mod owner;
mod recovery;
mod trials;

use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::thread;

use tokio::sync::oneshot;

pub use self::backup::Backup;
use self::database::Contents;
pub(crate) use self::database::{Database, Extract, Part};
pub use self::error::StoreError;
pub(crate) use self::files::{Files, GRACE};
pub(crate) use self::names::FILES;
pub use self::owner::Owner;

/// An open store, and the jobs that were in it.
#[derive(Debug)]
pub struct Store {
    pub(crate) folder: PathBuf,
    pub(crate) owner: Owner,
    /// How many times it has been opened.
    pub(crate) boot: u64,
    pub(crate) jobs: Contents,
    pub(crate) keeper: Keeper,
}

impl Store {
    /// Opens the store in `folder`, making a new one if the folder is missing or empty.
    pub fn open_or_create(folder: &Path) -> Result<Self, StoreError> {
        manifest::create_if_missing(folder)?;
        Self::keep(folder, Database::open(folder)?)
    }

    /// Opens the store in `folder`. It fails at once if another process has it. If it cannot be written
    /// to, it can still be read, and the first change fails.
    pub fn open(folder: &Path) -> Result<Self, StoreError> {
        let opened = match Database::open(folder) {
            Err(refusal @ StoreError::Io(..)) => Database::open_to_read(folder, refusal),
            opened => opened,
        };
        Self::keep(folder, opened?)
    }

    fn keep(folder: &Path, (database, jobs): (Database, Contents)) -> Result<Self, StoreError> {
        let (folder, owner, boot) = (folder.to_owned(), Owner::of(folder), database.boot());
        Ok(Self { owner, boot, jobs, keeper: Keeper::spawn(database, &folder)?, folder })
    }

    /// The store's folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }
}

/// An errand returns the database, unless it has closed it.
type Errand = Box<dyn FnOnce(Database) -> Option<Database> + Send>;

/// The way to the thread that owns the database, which does what it is asked in order. sled can
/// deadlock when several threads flush at once.
#[derive(Debug)]
pub(crate) struct Keeper {
    folder: PathBuf,
    errands: mpsc::Sender<Errand>,
}

impl Keeper {
    fn spawn(database: Database, folder: &Path) -> Result<Self, StoreError> {
        let (errands, inbox) = mpsc::channel::<Errand>();
        let serve =
            move || drop(inbox.iter().try_fold(database, |database, errand| errand(database)));
        thread::Builder::new()
            .name("store".to_owned())
            .spawn(serve)
            .map_err(StoreError::io(folder))?;
        Ok(Self { folder: folder.to_owned(), errands })
    }

    /// Closes the database, after everything asked before.
    pub(crate) async fn close(&self) {
        let (done, closed) = oneshot::channel::<()>();
        let _ = self.errands.send(Box::new(move |database| {
            database.close();
            drop(done);
            None
        }));
        let _ = closed.await;
    }

    /// Queues an errand at once. The future gives its result.
    pub(crate) fn ask<T: Send + 'static, F>(
        &self,
        errand: F,
    ) -> impl Future<Output = Result<T, StoreError>> + use<T, F>
    where
        F: FnOnce(&mut Database) -> Result<T, StoreError> + Send + 'static,
    {
        let (reply, answer) = oneshot::channel();
        // If the thread is gone, so is `reply`, and the future reports that.
        let _ = self.errands.send(Box::new(move |mut database| {
            let _ = reply.send(errand(&mut database));
            Some(database)
        }));
        let folder = self.folder.clone();
        async move {
            answer.await.unwrap_or_else(|_| Err(StoreError::Io(folder, "it is closed".into())))
        }
    }
}
