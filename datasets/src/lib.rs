//! What genitor reads from and writes to users' files.
//!
//! Every reader starts from [`Text`] or, where it must answer before the input ends, from
//! [`LineReader`]. They settle encodings and line ends in one place, and give each line the number
//! that an [`InputError`] reports.
//!
//! These items serve genitor's own crates, and may change in any release.

// Clippy still sees the items, so that it asks for their comments.
#![cfg_attr(not(clippy), doc(hidden))]

mod array;
mod bundled;
mod counting;
mod decode;
mod error;
mod hash;
mod join;
mod line;
mod named;
mod quoting;
mod save;
mod settings;
mod suggest;
mod text;
mod title;
mod toml_file;
mod version;
mod weight;
mod weights;
mod whole;
mod wording;

pub use array::{ARRAY_IDS, Array, Arrays, MOST_DIMENSIONS, MOST_NUMBERS, Summary, size_of_shape};
pub use bundled::Bundled;
pub use counting::{count, listed, plural};
pub use decode::LineReader;
pub use error::InputError;
pub use hash::{content_hash, stream_hash};
pub use join::JoinFile;
pub use line::Line;
pub use quoting::{is_plain_word, shell_word, toml_string};
pub use save::{save, save_private};
pub use settings::Settings;
pub use suggest::unknown_name;
pub use text::{Text, is_stream, read_bytes};
pub use toml_file::TomlFile;
pub use weight::Weight;
pub use weights::{Marks, Row, Score, Table, WeightsFile, grouped_number, guarded, is_formula};
pub use whole::whole_number;
