//! Values of any size, as small pieces under numbered keys.
//!
//! sled writes a page of over 128 KiB to a file of its own. It never syncs those files, is slow to
//! delete old ones, and can hang when one cannot be written. A page holds about 16 entries, so
//! with small pieces everything stays in its log.

use std::ops::Range;

const CHUNK_BYTES: usize = 4 << 10;
const NUMBER_BYTES: usize = size_of::<u32>();

fn chunk_key(key: &[u8], number: usize) -> Vec<u8> {
    [key, &(number as u32).to_be_bytes()].concat()
}

/// The range that holds one key's value and no other's.
pub(super) fn keys_of(key: Vec<u8>) -> Range<Vec<u8>> {
    let end = chunk_key(&key, u32::MAX as usize);
    key..end
}

/// Adds a value under a key that has none.
pub(super) fn insert(batch: &mut sled::Batch, key: &[u8], value: &[u8]) {
    for (number, chunk) in value.chunks(CHUNK_BYTES).enumerate() {
        batch.insert(chunk_key(key, number), chunk);
    }
}

/// Sets a value that may have been longer.
pub(super) fn replace(
    tree: &sled::Tree,
    batch: &mut sled::Batch,
    key: &[u8],
    value: &[u8],
) -> sled::Result<()> {
    // In a batch, the later of two changes to one key stands.
    remove(tree, batch, key)?;
    insert(batch, key, value);
    Ok(())
}

/// Removes every value whose key starts with `prefix`.
pub(super) fn remove(
    tree: &sled::Tree,
    batch: &mut sled::Batch,
    prefix: &[u8],
) -> sled::Result<()> {
    tree.scan_prefix(prefix).keys().try_for_each(|key| key.map(|key| batch.remove(key)))
}

/// Whether a key has a value.
pub(super) fn contains(tree: &sled::Tree, key: &[u8]) -> sled::Result<bool> {
    tree.contains_key(chunk_key(key, 0))
}

/// The keys and values in a range of keys, which must all be of one length.
pub(super) fn read(
    tree: &sled::Tree,
    keys: Range<Vec<u8>>,
) -> sled::Result<Vec<(Vec<u8>, Vec<u8>)>> {
    let mut values: Vec<(Vec<u8>, Vec<u8>)> = Vec::new();
    for entry in tree.range(keys) {
        let (key, chunk) = entry?;
        let key = &key[..key.len().saturating_sub(NUMBER_BYTES)];
        match values.last_mut().filter(|(last, _)| last == key) {
            Some((_, value)) => value.extend_from_slice(&chunk),
            None => values.push((key.to_vec(), chunk.to_vec())),
        }
    }
    Ok(values)
}

/// Has sled drop a value of this many `bytes` from its cache, if it is a large one.
///
/// sled's cache has 256 shards, and each looks at its size only on every 64th access. Pages that
/// are touched a few times each can thus pile up to some 500 MB, whatever the cache's capacity.
/// Touching each of the value's pages 64 times makes their shards look.
pub(super) fn evict(tree: &sled::Tree, key: &[u8], bytes: usize) -> sled::Result<()> {
    const LARGE: usize = 1 << 20;
    const CHUNKS_IN_A_PAGE: usize = 8;
    const TOUCHES: usize = 64;
    if bytes < LARGE {
        return Ok(());
    }
    for number in (0..bytes / CHUNK_BYTES).step_by(CHUNKS_IN_A_PAGE) {
        let key = chunk_key(key, number);
        (0..TOUCHES).try_for_each(|_| tree.contains_key(&key).map(drop))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_values_read_back_after_shrinking_and_make_no_files_of_their_own() {
        let folder = tempfile::tempdir().unwrap();
        let sled = sled::open(folder.path()).unwrap();
        let value =
            |length: usize| (0..length).map(|place| (place % 251) as u8).collect::<Vec<_>>();
        for length in [1 << 20, 3 * CHUNK_BYTES, 5] {
            let mut batch = sled::Batch::default();
            replace(&sled, &mut batch, b"a", &value(length)).unwrap();
            replace(&sled, &mut batch, b"b", b"next").unwrap();
            sled.apply_batch(batch).unwrap();
            sled.flush().unwrap();
            let expected = [(b"a".to_vec(), value(length)), (b"b".to_vec(), b"next".to_vec())];
            assert!(read(&sled, b"a".to_vec()..b"c".to_vec()).unwrap() == expected);
            assert_eq!(std::fs::read_dir(folder.path().join("blobs")).unwrap().count(), 0);
        }
    }
}
