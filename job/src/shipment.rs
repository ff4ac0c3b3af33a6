//! Reading the files that `--ship` names.

use std::fs;
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

use genitor_datasets::{InputError, stream_hash};
use genitor_proto::{File, ShippedFile, limits};

use crate::files::{Content, InstanceFile, check_sizes};

/// Folders that are part of no program.
const PASSED_OVER: [&str; 4] = [".git", ".hg", "__pycache__", "genitor-store"];

/// A program's files.
#[derive(Debug, Default)]
pub struct Shipped {
    /// As the job lists them, in order of path.
    pub listed: Vec<ShippedFile>,
    /// The same, to be uploaded.
    pub files: Vec<InstanceFile>,
}

/// Reads the files at `paths`, and all that the folders among them hold but for the `store`. One
/// below the working folder keeps its path, and any other goes by its last part.
pub fn read_shipped(paths: &[PathBuf], store: &Path) -> Result<Shipped, InputError> {
    let mut walk = Walk { found: Vec::new(), avoided: store.canonicalize().into_iter().collect() };
    for path in paths {
        walk.visit(path, place_of(path)?)?;
    }
    walk.found.sort();
    walk.found.dedup_by(|a, b| a.0 == b.0 && a.1.canonicalize().ok() == b.1.canonicalize().ok());
    check_sizes(walk.found.iter().map(|(_, path)| path), limits::SHIPPED_FILES)?;
    let mut shipped = Shipped::default();
    for (place, path) in walk.found {
        let (file, is_executable) = describe(&place, &path).map_err(|cause| fault(&path, cause))?;
        shipped.listed.push(ShippedFile { file: Some(file.clone()), is_executable });
        shipped.files.push(InstanceFile { file, content: Content::Bytes(path) });
    }
    Ok(shipped)
}

fn place_of(path: &Path) -> Result<PathBuf, InputError> {
    let parts = || path.components().filter(|part| *part != Component::CurDir);
    if parts().all(|part| matches!(part, Component::Normal(_))) {
        return Ok(parts().collect());
    }
    let whole = path.canonicalize().map_err(|error| fault(path, error))?;
    Ok(path.file_name().or(whole.file_name()).unwrap_or_default().into())
}

struct Walk {
    /// Each file's place in the job's folder, and its path here.
    found: Vec<(PathBuf, PathBuf)>,
    /// The store, and the folders that the walk is in, to which a link may lead back.
    avoided: Vec<PathBuf>,
}

impl Walk {
    fn visit(&mut self, path: &Path, place: PathBuf) -> Result<(), InputError> {
        let unreadable = |error| fault(path, error);
        let kind = path.metadata().map_err(unreadable)?.file_type();
        if kind.is_file() {
            self.found.push((place, path.to_owned()));
        } else if !kind.is_dir() {
            return Err(fault(path, "only files and folders can be shipped"));
        } else if let whole = path.canonicalize().map_err(unreadable)?
            && !self.avoided.contains(&whole)
        {
            self.avoided.push(whole);
            for entry in fs::read_dir(path).map_err(unreadable)? {
                let name = entry.map_err(unreadable)?.file_name();
                if !PASSED_OVER.iter().any(|other| name == *other) {
                    self.visit(&path.join(&name), place.join(&name))?;
                }
            }
            self.avoided.pop();
        }
        let most = limits::SHIPPED_FILES;
        if self.found.len() > most {
            return Err(fault(path, format!("this passes the limit of {most} shipped files")));
        }
        Ok(())
    }
}

fn describe(place: &Path, path: &Path) -> Result<(File, bool), Box<dyn std::error::Error>> {
    let most = limits::NAME_BYTES;
    let name = place.to_str().filter(|name| name.len() <= most && !name.contains(char::is_control));
    let name = name.ok_or(format!(
        "a shipped file's path is UTF-8 of at most {most} bytes, with no control character"
    ))?;
    let opened = fs::File::open(path)?;
    let found = opened.metadata()?;
    let file =
        File { hash: stream_hash(opened)?, name: name.replace(MAIN_SEPARATOR, "/"), raw: true };
    Ok((file, genitor_system::is_executable(path, &found)))
}

fn fault(path: &Path, cause: impl std::fmt::Display) -> InputError {
    InputError::in_file(path.display(), cause)
}
