//! The forms in which a job can be saved, which only the command line knows how to write.

use std::fmt::Debug;

use genitor_proto::{Champion, Generation, JobSpec};

pub(super) const HISTORY_FILE: &str = "history.csv";

/// Writes the files that the dashboard offers. The command line provides it, so that a download
/// is what the matching command prints.
pub trait Downloads: Debug + Sync {
    /// The forms that weights come in: a file's extension, and a name for people.
    fn formats(&self) -> Vec<(&'static str, &'static str)>;
    /// A champion in the form with this extension, if there is one.
    fn weights(&self, spec: &JobSpec, champion: &Champion, extension: &str) -> Option<String>;
    /// The first line of a history in CSV.
    fn history_heading(&self, spec: &JobSpec) -> String;
    /// One generation's line of it.
    fn history_row(&self, spec: &JobSpec, generation: &Generation) -> String;
}

pub(super) fn weights_file(extension: &str) -> String {
    format!("weights.{extension}")
}
