//! What genitor reads from and writes to users' files.
//!
//! Every reader starts from [`Text`] or, where it must answer before the input ends, from
//! [`LineReader`]. They settle encodings and line ends in one place, and give each line the number
//! that an [`InputError`] reports.
//!
//! These items serve genitor's own crates, and may change in any release.

// Clippy still sees the items, so that it asks for their comments.
#![cfg_attr(not(clippy), doc(hidden))]

mod bundled;
mod decode;
mod error;
mod hash;
mod join;
mod named;
mod save;
mod settings;
mod suggest;
mod text;
mod title;
mod toml_file;
mod version;
mod weight;
mod weights;

pub use bundled::Bundled;
pub use decode::LineReader;
pub use error::InputError;
pub use hash::{content_hash, stream_hash};
pub use join::JoinFile;
pub use save::{save, save_private};
pub use settings::Settings;
pub use suggest::unknown_name;
pub use text::{Line, Text};
pub use toml_file::TomlFile;
pub use weight::Weight;
pub use weights::{Score, WeightsFile};
