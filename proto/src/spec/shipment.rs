//! A program that is part of its job.

use std::collections::BTreeSet;

use super::{SpecError, ensure, within};
use crate::{Briefing, File, JobSpec, Problem, Shipment, limits};

impl Shipment {
    /// Checks it against the stated limits, and that each file has a place of its own in the folder.
    pub fn check(&self) -> Result<(), SpecError> {
        let bytes = self.command.len() + self.score.as_ref().map_or(0, String::len);
        within("the command's length", bytes, 1..=limits::COMMAND_BYTES)?;
        within("the number of shipped files", self.files.len(), 1..=limits::SHIPPED_FILES)?;
        let mut paths = BTreeSet::new();
        for shipped in &self.files {
            let file = shipped.file.clone().unwrap_or_default();
            file.check()?;
            let is_inside = file.name.split('/').all(|part| !["", ".", ".."].contains(&part));
            ensure(is_inside, &["ship"], || format!("{} is outside the job's folder", file.name))?;
            ensure(paths.insert(file.name.clone()), &["ship"], || {
                format!("two shipped files would both be {}", file.name)
            })?;
        }
        let mut folders =
            paths.iter().flat_map(|path| path.match_indices('/').map(|(end, _)| &path[..end]));
        folders.find(|folder| paths.contains(*folder)).map_or(Ok(()), |both| {
            Err(SpecError::at(&["ship"], format!("{both} would be both a file and a folder")))
        })
    }
}

impl Problem {
    fn shipped_files(&self) -> impl Iterator<Item = &File> {
        self.shipment.iter().flat_map(|shipment| &shipment.files).flat_map(|one| &one.file)
    }
}

impl JobSpec {
    /// Its program, if it brings its own.
    pub fn shipment(&self) -> Option<&Shipment> {
        self.problem.as_ref()?.shipment.as_ref()
    }

    /// The same job with another program, or with none of its own.
    #[must_use]
    pub fn shipping(&self, shipment: Option<Shipment>) -> Self {
        let problem = self.problem.clone().map(|problem| Problem { shipment, ..problem });
        Self { problem, ..self.clone() }
    }

    /// Its instance files and its program's.
    pub fn stored_files(&self) -> impl Iterator<Item = &File> {
        self.files().chain(self.problem.iter().flat_map(Problem::shipped_files))
    }
}

impl Briefing {
    /// Its instance files and its program's.
    pub fn stored_files(&self) -> impl Iterator<Item = &File> {
        self.files.iter().chain(self.problem.iter().flat_map(Problem::shipped_files))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ShippedFile;

    #[test]
    fn every_file_has_its_own_place_inside_the_folder() {
        let check = |names: &[&str]| {
            let file = |name: &&str| ShippedFile {
                file: Some(File { hash: "0".repeat(64), name: (*name).to_owned(), raw: true }),
                is_executable: false,
            };
            let files = names.iter().map(file).collect();
            let shipment = Shipment { command: "./bot".into(), files, ..Shipment::default() };
            shipment.check().map_err(|error| error.cause)
        };
        assert_eq!(check(&["bot", "bot.d/..x", "a b/c"]), Ok(()));
        for name in ["../bot", "/bot", "a/../../bot", "a//b", "a/", "."] {
            assert!(check(&[name]).unwrap_err().contains("outside"), "{name}");
        }
        assert!(check(&["a", "a"]).unwrap_err().contains("both be a"));
        assert!(check(&["a", "a.b", "a/b/c"]).unwrap_err().contains("a file and a folder"));
        assert!(check(&[]).is_err());
    }
}
