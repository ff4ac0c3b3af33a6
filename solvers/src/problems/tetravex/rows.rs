//! Files that have a row of the board on each line, and each tile as four digits.

use std::collections::BTreeMap;

/// Whether `lines` of fields are such rows. Four numbers on a line could also be one tile with large
/// numbers, and are so if there is a line for each tile of the header's `area` or, without a header,
/// if enough of them match.
pub(super) fn are_rows(lines: &[Vec<&str>], area: Option<usize>) -> bool {
    let lines: Vec<Vec<&str>> =
        lines.iter().map(|line| tiles(line).into_iter().map(|(tile, _)| tile).collect()).collect();
    let fields = lines.concat();
    // A spreadsheet drops a leading zero.
    let whole = fields.iter().filter(|field| is_tile(field)).count();
    let could_be_numbers = || {
        lines.iter().all(|line| line.len() == 4)
            && area.map_or_else(|| edges_match(&lines), |area| area == lines.len())
    };
    fields.len() > lines.len() && 2 * whole > fields.len() && !could_be_numbers()
}

pub(super) fn is_tile(field: &str) -> bool {
    field.len() == 4 && field.bytes().all(|byte| byte.is_ascii_digit())
}

/// A row's tiles, without a spreadsheet's `.0`, and whether an `@` fixes each.
pub(super) fn tiles<'a>(fields: &[&'a str]) -> Vec<(&'a str, bool)> {
    let mut tiles: Vec<(&str, bool)> = Vec::new();
    for field in fields {
        match (field.strip_suffix('@'), tiles.last_mut()) {
            (Some(""), Some((_, is_fixed))) => *is_fixed = true,
            (tile, _) => {
                let digits = tile.unwrap_or(field);
                tiles.push((digits.strip_suffix(".0").unwrap_or(digits), tile.is_some()));
            }
        }
    }
    tiles
}

/// Whether, as tiles of four edges in some order, they have as many matching edges as a square
/// board of so many needs, or else a single row.
fn edges_match(tiles: &[Vec<&str>]) -> bool {
    let matches = |a: usize, b: usize| {
        let mut counts = BTreeMap::<&str, [usize; 2]>::new();
        for tile in tiles {
            counts.entry(tile[a]).or_default()[0] += 1;
            counts.entry(tile[b]).or_default()[1] += 1;
        }
        counts.values().map(|[a, b]| a.min(b)).sum::<usize>()
    };
    let side = tiles.len().isqrt();
    let needed = if side * side == tiles.len() { 2 * side * (side - 1) } else { tiles.len() - 1 };
    let pairings = [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2]];
    let has_zero = tiles.iter().flatten().any(|edge| is_tile(edge) && edge.starts_with('0'));
    !has_zero && pairings.into_iter().any(|[a, b, c, d]| matches(a, b) + matches(c, d) >= needed)
}
