//! Names for data by its content.

/// The BLAKE3 hash of `bytes` in lower-case hexadecimal, by which workers fetch and cache a file.
pub fn content_hash(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_hex().to_string()
}
