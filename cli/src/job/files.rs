//! Reading users' own instance files.

use std::fs;
use std::path::PathBuf;

use genitor_datasets::{InputError, Text, content_hash};
use genitor_proto::{File, limits};
use genitor_solvers::Fitness;

/// Reads and checks the files at `paths`. A folder stands for the files in it, in order of name.
pub(crate) fn read_instances(
    paths: &[PathBuf],
    fitness: Option<&dyn Fitness>,
) -> Result<Vec<Text>, InputError> {
    let (mut texts, mut bytes) = (Vec::new(), 0);
    for path in paths.iter().map(expand).collect::<Result<Vec<_>, _>>()?.concat() {
        let text = Text::read(&path, limits::FILE_BYTES)?;
        bytes += text.content().len() as u64;
        if texts.len() == limits::FILES || bytes > limits::DATASET_BYTES {
            let (files, bytes) = (limits::FILES, limits::DATASET_BYTES);
            let cause =
                format!("this passes the limit of {files} files and {bytes} bytes in a job");
            return Err(InputError::in_file(text.name(), cause));
        }
        fitness.map_or(Ok(()), |fitness| fitness.check_file(&text))?;
        texts.push(text);
    }
    Ok(texts)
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

/// How a job refers to a file. The hash is of the decoded text, so it does not depend on how the
/// file was saved.
pub(crate) fn describe_file(text: &Text) -> File {
    let name = text.name().replace(char::is_control, "?");
    let tail = name.ceil_char_boundary(name.len().saturating_sub(limits::NAME_BYTES));
    File {
        raw: false,
        hash: content_hash(text.content().as_bytes()),
        name: name[tail..].to_owned(),
    }
}
