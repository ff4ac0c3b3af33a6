//! The baseline: Tetravex row by row, with the tiles indexed by their west and north edges.

/// Stands for the missing neighbour of a cell on the border. Colours are below it.
const ANY: usize = 10;

struct Plain<F> {
    columns: usize,
    /// West, north, east and south.
    tiles: Vec<[usize; 4]>,
    index: [[Vec<usize>; ANY + 1]; ANY + 1],
    used: Vec<bool>,
    laid: Vec<usize>,
    nodes: u64,
    is_late: F,
}

/// Whether a generated file was solved before it was too late, and the nodes searched.
pub(crate) fn solve(file: &str, is_late: impl Fn() -> bool) -> (bool, u64) {
    let numbers: Vec<usize> = file.split_whitespace().filter_map(|n| n.parse().ok()).collect();
    let tiles = numbers[2..].as_chunks::<4>().0.to_vec();
    let mut index: [[Vec<usize>; ANY + 1]; ANY + 1] = Default::default();
    for (tile, &[west, north, ..]) in tiles.iter().enumerate() {
        for (west, north) in [(west, north), (west, ANY), (ANY, north), (ANY, ANY)] {
            index[west][north].push(tile);
        }
    }
    let (used, laid) = (vec![false; tiles.len()], vec![0; tiles.len()]);
    let mut plain = Plain { columns: numbers[1], tiles, index, used, laid, nodes: 0, is_late };
    (plain.fill(0, 0) == Some(true), plain.nodes)
}

impl<F: Fn() -> bool> Plain<F> {
    /// Whether the cells from `cell` on can be filled, unless time runs out.
    fn fill(&mut self, cell: usize, column: usize) -> Option<bool> {
        if cell == self.tiles.len() {
            return Some(true);
        }
        let west = if column > 0 { self.tiles[self.laid[cell - 1]][2] } else { ANY };
        let north = cell.checked_sub(self.columns).map_or(ANY, |up| self.tiles[self.laid[up]][3]);
        for place in 0..self.index[west][north].len() {
            let tile = self.index[west][north][place];
            if self.used[tile] {
                continue;
            }
            self.nodes += 1;
            if self.nodes.is_multiple_of(1 << 16) && (self.is_late)() {
                return None;
            }
            (self.used[tile], self.laid[cell]) = (true, tile);
            if self.fill(cell + 1, if column + 1 == self.columns { 0 } else { column + 1 })? {
                return Some(true);
            }
            self.used[tile] = false;
        }
        Some(false)
    }
}
