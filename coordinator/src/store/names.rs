//! The names that a store takes in its folder.

pub(super) const MANIFEST: &str = "manifest";
pub(crate) const FILES: &str = "files";
pub(super) const SECRETS: &str = "secrets";
pub(super) const FOLDERS: [&str; 3] = ["db", FILES, SECRETS];
