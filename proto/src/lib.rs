//! The protocol between genitor's coordinator, its workers and its clients, and how to dial in.
//!
//! The `.proto` files are the stable interface. The Rust items here are shared between genitor's
//! own crates and are not for other programs, which should generate their own from those files.
// Clippy still sees the items, so that it asks for their comments.
#![cfg_attr(not(clippy), doc(hidden))]

mod access;
mod arrays;
mod features;
mod genes;
mod grid;
pub mod limits;
mod retry;
mod score;
mod spec;
mod status;
mod stopwatch;
mod token;
mod trust;
mod words;

#[allow(missing_docs, unreachable_pub, clippy::all, clippy::pedantic)]
mod generated {
    tonic::include_proto!("genitor.v1");
}

pub use access::{Access, AccessError, Connection, is_loopback};
pub use arrays::mix;
pub use features::{Feature, Features};
pub use generated::*;
pub use genes::{WHOLE_NUMBERS, genes_in_use, values};
pub use grid::Grid;
pub use retry::{Backoff, describe, is_transient};
pub use spec::{Scores, SpecError, check_shapes, ensure, within};
pub use stopwatch::Stopwatch;
pub use token::Token;
pub use trust::{Trust, certificate_fault, crypto};
pub use words::printable;

/// The version of the protocol. Every call carries it, and any other is refused.
pub const PROTOCOL: u32 = 1;

/// What a peer that knows no [`Feature`] by name is told that we understand.
pub const REVISION: u32 = 1;

/// The request header that carries [`PROTOCOL`].
pub const PROTOCOL_HEADER: &str = "genitor-protocol";

/// The request header in which a client names the features that it understands, with commas between.
pub const FEATURES_HEADER: &str = "genitor-understands";

/// The encoded file descriptors, for gRPC reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/genitor.bin"));
