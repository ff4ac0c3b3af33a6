//! The files that a command's placeholders stand for: a player's genes as JSON, and each array as text.

use std::io::{self, Write};
use std::path::PathBuf;

use tempfile::TempPath;

use super::fillings::Player;
use super::template::Filling;
use crate::genes;

impl Player<'_> {
    /// Has each of its files that a template `uses` written. `write` is given an extension and the
    /// content, and returns the path.
    pub(super) fn hand_out(
        &mut self,
        uses: impl Fn(&str) -> bool,
        mut write: impl FnMut(&str, &str) -> io::Result<PathBuf>,
    ) -> io::Result<()> {
        if uses("json") {
            self.json = Filling::Path(write("json", &(genes::json(self.values) + "\n"))?);
        }
        for (name, value) in self.values.iter().filter(|(name, _)| uses(name) || uses("genes")) {
            if let Some(array) = value.as_ref().and_then(|value| value.array()) {
                self.arrays.insert(name, write("txt", &array.to_grid())?);
            }
        }
        Ok(())
    }
}

/// A file that is removed when this is dropped.
pub(super) fn passing_file(extension: &str, content: &str) -> io::Result<TempPath> {
    let suffix = format!(".{extension}");
    let mut file = tempfile::Builder::new().prefix("genitor-").suffix(&suffix).tempfile()?;
    file.write_all(content.as_bytes())?;
    Ok(file.into_temp_path())
}
