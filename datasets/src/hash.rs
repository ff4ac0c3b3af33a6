//! Names for data by its content.

use std::io::{self, Read};

/// The BLAKE3 hash of `bytes` in lower-case hexadecimal, by which workers fetch and cache a file.
pub fn content_hash(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_hex().to_string()
}

/// The [`content_hash`] of all that `source` holds, which need not fit in memory.
pub fn stream_hash(source: impl Read) -> io::Result<String> {
    Ok(blake3::Hasher::new().update_reader(source)?.finalize().to_hex().to_string())
}
