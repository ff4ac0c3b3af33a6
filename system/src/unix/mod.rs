//! Linux, macOS and other Unix systems. What only Linux can tell is found to be missing elsewhere.

mod activity;
pub(crate) mod child;
mod exit;
mod family;
pub(crate) mod files;
mod guardian;
pub(crate) mod limits;
pub(crate) mod privacy;
pub(crate) mod signals;
