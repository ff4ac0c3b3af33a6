//! How one cell is written.

use crate::problems::game_2048::board::Rank;

/// The rank of the largest tile that may be given or asked for: 1,048,576.
pub(in crate::problems::game_2048) const MAX_GIVEN_RANK: Rank = 20;

/// The rank of the tile that is written `text`.
pub(in crate::problems::game_2048) fn tile(text: &str) -> Result<Rank, String> {
    let largest = 1_u64 << MAX_GIVEN_RANK;
    let rank = (1..=MAX_GIVEN_RANK).find(|rank| text.parse() == Ok(f64::from(1 << rank)));
    rank.ok_or_else(|| format!("`{text}` is not a tile: a power of two from 2 to {largest}"))
}

/// A tile's rank, or 0 for an empty cell. Numbers may be written as spreadsheets do, such as `2.0`.
pub(super) fn cell(text: &str) -> Result<Rank, String> {
    let is_empty = text.chars().all(|c| "._-·".contains(c)) || text.parse() == Ok(0.0);
    if is_empty { Ok(0) } else { tile(text) }
}
