//! The files that releases wrote, under `formats/`.

use std::fs;
use std::path::Path;

use super::Folder;

/// The job files of the jobs in the first release's store. Each was stopped part of the way, and
/// `NAME.json` and `NAME.csv` are what an unbroken run gave.
pub(crate) const JOBS: [&str; 3] = ["adaptive", "classic", "bricks"];

/// A copy of what was written by the release of this number, which is also its store's format.
pub(crate) fn released(format: u32) -> Folder {
    let (folder, kept) = (Folder::new(), format!("tests/formats/{format}"));
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join(kept), &folder.path("."));
    folder
}

pub(crate) fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).expect("a folder");
    for entry in fs::read_dir(from).expect("a folder").flatten() {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() {
            copy(&from, &to);
        } else {
            fs::copy(from, to).expect("a file");
        }
    }
}

/// The words and numbers of an export or a history. An integer gene was once written as `7.0`, and
/// is now `7`; nothing else may differ.
fn words(text: &str) -> Vec<&str> {
    let words = text.split([',', '\n']);
    words.map(|word| word.strip_suffix(".0").unwrap_or(word)).collect()
}

#[track_caller]
pub(crate) fn assert_as_released(folder: &Folder, text: &str, file: &str) {
    assert_eq!(words(text), words(&folder.read(file)));
}
