//! The folder in which files are kept, which any number of workers may share.
//!
//! ```text
//! HASH                      a built-in problem's file
//! objectives/HASH/NAME      an objective's file, under its own name
//! objectives/.partial-*     a download, or the folder that a shipped program runs in
//! objectives/tasks/*.sh     failed tasks that are too long to quote
//! ```
//!
//! Every file arrives by renaming, so none is ever seen in part. An entry's modification time is
//! its last use, and a task holds its file's folder, which trimming respects.

use std::path::{self, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime};
use std::{env, fs, io};

use genitor_datasets::{content_hash, save_private};
use genitor_system::{claim, is_private_folder, make_private_folder, touch, user, user_cache};

/// Past this size, the entries that have gone unused for longest are removed.
const BYTES: u64 = 16 << 30;
/// The folder is measured again whenever this much has been added.
const TRIM_BYTES: u64 = 256 << 20;
/// An entry used this recently stays, since a lease may be about to play it.
const RECENT: Duration = Duration::from_secs(600);
/// How many failed tasks are kept.
const TASKS: usize = 100;
/// With arrays those are large, so fewer are kept: about this many bytes.
const TASK_BYTES: u64 = 256 << 20;

/// The name of what is of use only while its worker lives starts so.
pub(super) const PARTIAL: &str = ".partial-";

/// `genitor` in the user's cache folder.
#[doc(hidden)]
pub fn default_cache() -> Option<PathBuf> {
    Some(user_cache()?.join("genitor"))
}

#[derive(Debug)]
pub(crate) struct Cache {
    /// Without one, built-in problems' files are not kept, and objectives' go to the default.
    folder: Option<PathBuf>,
    /// How much has been added since the last trim.
    added: AtomicU64,
}

impl Cache {
    pub(crate) fn new(folder: Option<PathBuf>) -> Self {
        Self { folder, added: AtomicU64::new(TRIM_BYTES) }
    }

    /// What is kept for a built-in problem under this hash, which may be damaged.
    pub(super) fn read(&self, hash: &str) -> Option<Vec<u8>> {
        let path = self.folder.as_ref()?.join(hash);
        let _ = touch(&path);
        fs::read(path).ok()
    }

    /// A cache that cannot be written only costs a built-in problem another download.
    pub(super) fn keep(&self, hash: &str, content: &[u8]) {
        let Some(folder) = &self.folder else { return };
        // Another worker may have kept it meanwhile, and be reading it over NFS.
        if self.read(hash).as_deref() == Some(content) {
            return;
        }
        match make_private_folder(folder).and_then(|()| save_private(&folder.join(hash), content)) {
            Ok(()) => self.grew(content.len() as u64, &folder.join("objectives")),
            Err(error) => tracing::warn!(cache = %folder.display(), %error, "cannot cache a file"),
        }
    }

    /// The absolute path of the folder for objectives, made if need be. Where the cache cannot be
    /// written, as in a read-only home, it is among the temporary files.
    pub(super) fn objectives(&self) -> io::Result<PathBuf> {
        let usual =
            self.folder.clone().or_else(default_cache).ok_or(io::ErrorKind::NotFound.into());
        usual.and_then(|cache| own_folder(&cache.join("objectives"))).or_else(|error| {
            own_folder(&env::temp_dir().join(format!("genitor-{}", user()))).map_err(|_| error)
        })
    }

    /// Saves a script that reruns a failed task, or a file that one needs, and returns its path.
    pub(crate) fn save_task(&self, extension: &str, content: &str) -> io::Result<PathBuf> {
        let (folder, mut bytes) = (own_folder(&self.objectives()?.join("tasks"))?, 0);
        for ((_, old), newer) in newest_first(fs::read_dir(&folder)?.flatten()).into_iter().zip(1..)
        {
            bytes += size(&old);
            if newer >= TASKS || bytes > TASK_BYTES {
                let _ = fs::remove_file(old);
            }
        }
        let path = folder.join(format!("{:.16}.{extension}", content_hash(content.as_bytes())));
        save_private(&path, content.as_bytes()).map(|()| path)
    }

    pub(super) fn grew(&self, bytes: u64, objectives: &Path) {
        if self.added.fetch_add(bytes, Ordering::Relaxed) + bytes >= TRIM_BYTES {
            self.added.store(0, Ordering::Relaxed);
            self.trim(BYTES, objectives);
        }
    }

    /// Removes what is not in use, oldest first, until at most `bytes` are left.
    pub(super) fn trim(&self, bytes: u64, objectives: &Path) {
        let folders = self.folder.as_deref().into_iter().chain([objectives]);
        let entries = folders.flat_map(fs::read_dir).flatten().flatten();
        let mut total = 0;
        for (used, entry) in newest_first(entries.filter(|entry| is_entry(&entry.path()))) {
            total += size(&entry);
            let is_abandoned = name(&entry).starts_with(PARTIAL);
            if (total > bytes || is_abandoned) && used.elapsed().is_ok_and(|age| age > RECENT) {
                let _ = remove_unless_held(&entry);
            }
        }
    }
}

fn remove_unless_held(entry: &Path) -> io::Result<()> {
    let Some(_claim) = claim(entry)? else { return Ok(()) };
    if entry.is_dir() { fs::remove_dir_all(entry) } else { fs::remove_file(entry) }
}

/// Makes a folder, or checks that nobody else has made it or can write to it.
fn own_folder(folder: &Path) -> io::Result<PathBuf> {
    make_private_folder(folder)?;
    if is_private_folder(folder)? {
        path::absolute(folder)
    } else {
        Err(io::Error::other(format!("{} is not this user's private folder", folder.display())))
    }
}

/// The owner may have given a folder that holds other things too.
fn is_entry(path: &Path) -> bool {
    let name = name(path);
    name.starts_with(PARTIAL) || (name.len() == 64 && name.bytes().all(|b| b.is_ascii_hexdigit()))
}

fn name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

fn size(entry: &Path) -> u64 {
    match fs::read_dir(entry) {
        Ok(files) => files.flatten().flat_map(|file| file.metadata()).map(|file| file.len()).sum(),
        Err(_) => entry.metadata().map_or(0, |file| file.len()),
    }
}

fn newest_first(entries: impl Iterator<Item = fs::DirEntry>) -> Vec<(SystemTime, PathBuf)> {
    let dated = |entry: fs::DirEntry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()));
    let mut entries: Vec<_> = entries.filter_map(dated).collect();
    entries.sort_by(|a, b| b.cmp(a));
    entries
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    use genitor_system::hold;

    use super::*;

    #[test]
    fn trimming_spares_the_newest_the_held_and_what_is_not_the_caches() {
        let root = tempfile::tempdir().unwrap();
        let cache = Cache::new(Some(root.path().to_owned()));
        let objectives = cache.objectives().unwrap();
        let entry = |letter: &str| objectives.join(letter.repeat(64));
        let folders = ["a", "b", "c", "d"].map(entry);
        for folder in &folders {
            make_private_folder(folder).unwrap();
            fs::write(folder.join("game"), [0; 100]).unwrap();
        }
        let files =
            ["e".repeat(64), format!("{PARTIAL}x"), "notes".into()].map(|n| root.path().join(n));
        files.iter().for_each(|file| fs::write(file, [0; 100]).unwrap());
        let _held = hold(&entry("d")).unwrap();
        let all = [&folders[..], &files].concat();
        for (path, hours) in all.iter().zip(0..) {
            let used = SystemTime::now() - Duration::from_secs(3600 * hours);
            fs::File::open(path).unwrap().set_modified(used).unwrap();
        }
        let left = |bytes| {
            cache.trim(bytes, &objectives);
            all.iter().map(|path| u8::from(path.exists())).collect::<Vec<_>>()
        };
        assert_eq!(left(1000), [1, 1, 1, 1, 1, 0, 1]);
        assert_eq!(left(200), [1, 1, 0, 1, 0, 0, 1]);
        assert_eq!(left(0), [1, 0, 0, 1, 0, 0, 1]);
    }

    #[test]
    fn a_folder_that_others_could_change_is_not_used() {
        let root = tempfile::tempdir().unwrap();
        let [own, open, link] = ["own", "open", "link"].map(|name| root.path().join(name));
        assert_eq!(own_folder(&own).unwrap().metadata().unwrap().mode() & 0o777, 0o700);
        make_private_folder(&open).unwrap();
        fs::set_permissions(&open, fs::Permissions::from_mode(0o777)).unwrap();
        symlink(&own, &link).unwrap();
        assert!(own_folder(&open).is_err() && own_folder(&link).is_err());
    }

    #[test]
    fn only_so_many_failed_tasks_are_kept() {
        let root = tempfile::tempdir().unwrap();
        let cache = Cache::new(Some(root.path().to_owned()));
        let paths: Vec<_> =
            (0..TASKS + 5).map(|n| cache.save_task("sh", &format!("echo {n}")).unwrap()).collect();
        assert_eq!(paths.iter().filter(|path| path.exists()).count(), TASKS);
        assert_eq!(fs::read_to_string(&paths[TASKS + 4]).unwrap(), "echo 104");
    }
}
