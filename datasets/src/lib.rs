//! What genitor reads from and writes to users' files.
//!
//! Every reader starts from [`Text`] or, where it must answer before the input ends, from
//! [`LineReader`]. They settle encodings and line ends in one place, and give each line the number
//! that an [`InputError`] reports.

mod bundled;
mod decode;
mod error;
mod hash;
mod save;
mod settings;
mod suggest;
mod text;
mod weights;

pub use bundled::Bundled;
pub use decode::LineReader;
pub use error::InputError;
pub use hash::content_hash;
pub use save::save;
pub use settings::Settings;
pub use suggest::unknown_name;
pub use text::{Line, Text};
pub use weights::{Score, WeightsFile};
