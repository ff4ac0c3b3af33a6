//! Where a web page goes.

use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::output::{note, print, save};

/// Writes a page to `out`, or else to standard output. Nobody wants HTML on a terminal, so there it
/// goes to a file that is called after `stem`.
pub(crate) fn deliver(html: &str, out: Option<&Path>, stem: &str) -> Result<()> {
    let out = out.map(Path::to_owned).or_else(|| stdout().is_terminal().then(|| file_for(stem)));
    let Some(out) = out.filter(|out| out != Path::new("-")) else { return print(html) };
    save(&out, html)?;
    note(format_args!("Open {} in a browser.", out.display()));
    Ok(())
}

/// A file in the working folder, whatever `stem` holds.
fn file_for(stem: &str) -> PathBuf {
    let safe = stem.replace(|c: char| !c.is_alphanumeric() && !"-.".contains(c), "_");
    format!("{}.html", safe.trim_start_matches(['-', '.'])).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_choose_the_folder() {
        let files = ["größe-2.report", "../a/<b>.report", "-rf.report"].map(file_for);
        let expected = ["größe-2.report.html", "_a__b_.report.html", "rf.report.html"];
        assert_eq!(files, expected.map(PathBuf::from));
    }
}
