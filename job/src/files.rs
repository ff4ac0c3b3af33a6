//! Reading users' own instance files.

use std::fs;
use std::io::Read;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::Arc;

use genitor_datasets::{Array, InputError, Text, content_hash, is_stream, stream_hash};
use genitor_proto::{File, limits};
use genitor_solvers::Fitness;

/// One of a job's files: how the spec refers to it, and what is uploaded.
#[derive(Clone, Debug)]
pub struct InstanceFile {
    /// Its name and hash.
    pub file: File,
    /// What the hash is of.
    pub content: Content,
}

/// What is uploaded for a file.
#[derive(Clone, Debug)]
pub enum Content {
    /// The decoded text, which does not depend on how the file was saved.
    Text(Text),
    /// The very bytes at this path.
    Bytes(PathBuf),
    /// An array's `.npy` file.
    Array(Arc<Array>),
}

impl InstanceFile {
    /// A file that holds `text`.
    pub fn of_text(text: Text) -> Self {
        let file = describe(text.name(), content_hash(text.content().as_bytes()), false);
        Self { file, content: Content::Text(text) }
    }

    /// The file in which an array is uploaded.
    pub fn of_array(array: Arc<Array>) -> Self {
        let file = describe(&array.to_string(), content_hash(&array.npy()), true);
        Self { file, content: Content::Array(array) }
    }

    /// Its text, if it has been decoded.
    pub fn text(&self) -> Option<&Text> {
        match &self.content {
            Content::Text(text) => Some(text),
            Content::Bytes(_) | Content::Array(_) => None,
        }
    }

    /// Puts the decoded text in the place of the bytes.
    pub(crate) fn decoded(&self) -> Result<Self, InputError> {
        match &self.content {
            Content::Text(_) | Content::Array(_) => Ok(self.clone()),
            Content::Bytes(path) => Text::read(path, limits::FILE_BYTES).map(Self::of_text),
        }
    }
}

/// Reads and checks the files at `paths`. A folder stands for the files in it, in order of name.
pub fn read_instances(
    paths: &[PathBuf],
    fitness: &dyn Fitness,
) -> Result<Vec<InstanceFile>, InputError> {
    let mut files = Vec::new();
    let mut bytes = 0;
    for path in expand_all(paths)? {
        let text = Text::read(&path, limits::FILE_BYTES)?;
        bytes += text.content().len() as u64;
        check_total(&path, (files.len() + 1, bytes), (limits::FILES, limits::DATASET_BYTES))?;
        fitness.check_file(&text)?;
        files.push(InstanceFile::of_text(text));
    }
    Ok(files)
}

/// Reads an objective's files for training, validation and test, which can hold anything.
pub(crate) fn read_bytes(stages: [&[PathBuf]; 3]) -> Result<[Vec<InstanceFile>; 3], InputError> {
    let mut expanded = <[Vec<PathBuf>; 3]>::default();
    for (paths, expanded) in stages.into_iter().zip(&mut expanded) {
        *expanded = expand_all(paths)?;
    }
    check_sizes(expanded.iter().flatten(), limits::FILES)?;
    let mut files = <[Vec<InstanceFile>; 3]>::default();
    let mut bytes = 0;
    for (paths, files) in expanded.iter().zip(&mut files) {
        for path in paths {
            let (file, size) = read_one(path)?;
            bytes += size;
            files.push(file);
        }
    }
    // Workers would hold all the text in memory.
    if bytes > limits::DATASET_BYTES {
        files.iter_mut().flatten().for_each(|file| file.file.raw = true);
    }
    Ok(files)
}

/// Refuses files that are too many or too large, before minutes go into hashing them.
pub(crate) fn check_sizes<'a>(
    paths: impl Iterator<Item = &'a PathBuf>,
    most_files: usize,
) -> Result<(), InputError> {
    let mut bytes = 0;
    for (path, count) in paths.zip(1..) {
        // What is wrong with a file that has no size is said when it is read.
        let size = path.metadata().map_or(0, |found| found.len());
        if size > limits::RAW_FILE_BYTES {
            let cause = format!("the file is over the limit of {} bytes", limits::RAW_FILE_BYTES);
            return Err(InputError::in_file(path.display(), cause));
        }
        bytes += size;
        check_total(path, (count, bytes), (most_files, limits::RAW_DATASET_BYTES))?;
    }
    Ok(())
}

fn read_one(path: &Path) -> Result<(InstanceFile, u64), InputError> {
    if is_stream(path) {
        let text = Text::read(path, limits::FILE_BYTES)?;
        let size = text.content().len() as u64;
        return Ok((InstanceFile::of_text(text), size));
    }
    let unreadable = |error| InputError::in_file(path.display(), error);
    let opened = fs::File::open(path).map_err(unreadable)?;
    let size = opened.metadata().map_err(unreadable)?.len();
    // As much as may be text is read once, to be both tried as that and hashed.
    let mut head = Vec::new();
    (&opened).take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut head).map_err(unreadable)?;
    let raw = head.len() > limits::FILE_BYTES || Text::decode("", &head).is_err();
    let hash = stream_hash(head.as_slice().chain(opened)).map_err(unreadable)?;
    let file = describe(&path.to_string_lossy(), hash, raw);
    Ok((InstanceFile { file, content: Content::Bytes(path.to_owned()) }, size))
}

fn check_total(
    path: &Path,
    (count, bytes): (usize, u64),
    (files, most_bytes): (usize, u64),
) -> Result<(), InputError> {
    if count > files || bytes > most_bytes {
        let cause =
            format!("this passes the limit of {files} files and {most_bytes} bytes in a job");
        return Err(InputError::in_file(path.display(), cause));
    }
    Ok(())
}

fn expand_all(paths: &[PathBuf]) -> Result<Vec<PathBuf>, InputError> {
    Ok(paths.iter().map(expand).collect::<Result<Vec<_>, _>>()?.concat())
}

fn expand(path: &PathBuf) -> Result<Vec<PathBuf>, InputError> {
    if !path.is_dir() {
        return Ok(vec![path.clone()]);
    }
    let entries = fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.map_err(|error| InputError::in_file(path.display(), error))?;
    let visible =
        entries.iter().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let mut files: Vec<_> = visible.map(fs::DirEntry::path).filter(|path| path.is_file()).collect();
    files.sort();
    if files.is_empty() {
        Err(InputError::in_file(path.display(), "this folder holds no files"))
    } else {
        Ok(files)
    }
}

fn describe(name: &str, hash: String, raw: bool) -> File {
    // A worker on any system takes the part after the last `/`.
    let name = name.replace(char::is_control, "?").replace(MAIN_SEPARATOR, "/");
    let tail = name.ceil_char_boundary(name.len().saturating_sub(limits::NAME_BYTES));
    File { hash, name: name[tail..].to_owned(), raw }
}
