//! The names that a store takes in its folder.

pub(super) const MANIFEST: &str = "manifest";
pub(super) const FOLDERS: [&str; 3] = ["db", "files", "secrets"];
