//! Tests that need root: a real Slurm, Prometheus and network, a really full disk, another user's
//! store, and the files in deploy/.
//!
//! They are all ignored, and `.ci/system` installs what they need and runs them. Each makes its
//! own machines out of namespaces (`host`), which have no route to the outside and leave nothing
//! behind.
#![cfg(target_os = "linux")]
#![allow(clippy::unwrap_used, reason = "a panic here is a failed test")]

mod deploy;
mod disk;
mod host;
mod job;
mod monitoring;
mod network;
mod owner;
mod slurm;
#[path = "../support/mod.rs"]
mod support;
