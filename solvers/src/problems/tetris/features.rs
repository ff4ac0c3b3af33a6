//! The features of sixteen placements at once.

use super::board::{Board, MAX_WIDTH, Placement, height};
use super::extended::{EXTRAS, extras};
use super::lanes::{LANES, Lanes};
use super::shape::{Scratch, Shape, clear_lines, wells};
use crate::Gene;

/// How many features there are with `features=basic`.
pub(super) const BASIC: usize = 25;
/// And with `features=extended`.
pub(super) const EXTENDED: usize = BASIC + EXTRAS;

/// The names of the basic features, in the order of [`Batch::features`].
pub(super) fn genes() -> Vec<Gene> {
    let gene = |name, help| Gene::new(name, -10.0, 10.0).help(help);
    let scaled = |name, most: f64, help| Gene::new(name, -most, most).help(help);
    vec![
        gene("landing_height", "height of the middle of the piece where it lands"),
        gene("eroded_cells", "lines cleared times the piece's cells in them"),
        gene("rows_cleared", "lines cleared"),
        gene("row_transitions", "changes between filled and empty along the rows, walls filled"),
        gene("column_transitions", "the same along the columns, floor filled and sky empty"),
        gene("holes", "empty cells under a filled one"),
        gene("wells", "for each empty cell between filled ones, 1 plus the empty run below it"),
        gene("hole_depth", "filled cells in the runs directly above holes"),
        gene("rows_with_holes", "rows with a hole"),
        gene("diversity", "distinct steps from -2 to 2 between neighbouring heights"),
        gene("pile_height", "height of the highest column"),
        gene("max_well_depth", "the most that a column lies below both neighbours"),
        // These two rank placements exactly as two of the others do, so training leaves them out.
        gene("connected_holes", "vertical runs of holes; follows column_transitions").fixed_at(0.0),
        gene("blocks", "filled cells; follows rows_cleared").fixed_at(0.0),
        // No published set here has the rest.
        scaled("well_depths", 3.0, "the sum of how far each column lies below both neighbours"),
        scaled("bumpiness", 3.0, "the sum of the differences between neighbouring heights"),
        gene("level_step", "1 if some two neighbouring columns are equally high"),
        gene("unit_steps", "how many of the steps -1 and 1 occur between neighbouring heights"),
        scaled("height_squares", 0.3, "the sum of the squares of the heights"),
        scaled("lowest_level", 3.0, "the height of the lowest two equally high neighbours"),
        scaled("lowest_steps", 3.0, "the sum of the heights of the lowest steps of -1 and of 1"),
        gene("flat_fits", "how many of S and Z have a place to lie flat"),
        gene("deep_wells", "columns 3 or more below both neighbours"),
        scaled("highest_hole", 3.0, "the height of the highest hole"),
        scaled("landing_square", 0.3, "the square of the piece's bottom row"),
    ]
}

/// What does not change from one placement on a board to the next.
pub(super) struct Pile {
    columns: [u32; MAX_WIDTH],
    heights: [u32; MAX_WIDTH],
    width: usize,
    rows: u32,
    blocks: u32,
}

impl Pile {
    #[inline(always)]
    pub(super) fn of(board: &Board) -> Self {
        let (width, rows) = (board.columns().len(), board.height());
        let mut pile = Self { columns: [0; _], heights: [0; _], width, rows, blocks: 0 };
        pile.columns = *board.padded_columns();
        for (x, &column) in board.columns().iter().enumerate().take(MAX_WIDTH) {
            pile.heights[x] = height(column);
            pile.blocks += column.count_ones();
        }
        pile
    }
}

/// Up to sixteen placements of one piece, spread over the board's columns.
#[derive(Clone, Debug)]
pub(super) struct Batch<L> {
    /// By column: the piece's cells in it.
    cells: [L; MAX_WIDTH],
    /// By column: the rows under those cells, or more than any height if there are none.
    gaps: [L; MAX_WIDTH],
    /// The piece's height. In a spare lane it is more than any board's.
    heights: L,
}

impl<L: Lanes> Batch<L> {
    pub(super) fn new(placements: &[Placement]) -> Self {
        let lanes = |value: &dyn Fn(&Placement) -> u32| {
            L::new(std::array::from_fn(|lane| placements.get(lane).map_or(64, value)))
        };
        let cells = |placement: &Placement, x: usize| {
            placement.shape.get(x.wrapping_sub(placement.left)).copied().unwrap_or(0)
        };
        // A spare lane repeats the first, so that it never makes a loop run longer.
        let placement = |lane| placements.get(lane).unwrap_or(&placements[0]);
        let column = |x| std::array::from_fn::<_, LANES, _>(|lane| cells(placement(lane), x));
        Self {
            cells: std::array::from_fn(|x| L::new(column(x))),
            gaps: std::array::from_fn(|x| L::new(column(x).map(u32::trailing_zeros))),
            heights: lanes(&Placement::height),
        }
    }

    /// The [`BASIC`] or [`EXTENDED`] features of each placement, with the landing height doubled,
    /// and the rows by which the piece sticks out. The features of one that does stick out mean
    /// nothing.
    #[inline(always)]
    pub(super) fn features<const N: usize>(
        &self,
        pile: &Pile,
        scratch: &mut Scratch<L>,
    ) -> ([L; N], L) {
        let (zero, one, width) = (L::splat(0), L::splat(1), pile.width.min(MAX_WIDTH));
        let mut row = zero;
        for x in 0..width {
            row = row.max(L::splat(pile.heights[x]).excess(self.gaps[x]));
        }
        let (mut full, lift) = (!zero, row.power_of_two());
        for x in 0..width {
            scratch.columns[x] = L::splat(pile.columns[x]) | (self.cells[x] * lift);
            full = full & scratch.columns[x];
        }
        let (lines, mut eroded) = (full.count_ones(), zero);
        if full.any() {
            for x in 0..width {
                eroded = eroded + (full & !L::splat(pile.columns[x])).count_ones();
            }
            clear_lines(&mut scratch.columns[..width], full);
        }
        let blocks = L::splat(pile.blocks + 4) - lines * L::splat(width as u32);
        let shape = Shape::of(scratch, width, pile.rows);
        let basic = [
            row + row + self.heights - one,
            eroded * lines,
            lines,
            shape.row_transitions,
            shape.connected_holes + shape.connected_holes + L::splat(width as u32),
            shape.height_sum - blocks,
            wells(scratch, width),
            shape.hole_depth,
            shape.rows_with_holes.count_ones(),
            (shape.steps & L::splat(0b11111)).count_ones(),
            shape.highest,
            shape.deepest_well,
            shape.connected_holes,
            blocks,
            shape.well_depths,
            shape.bumpiness,
            shape.steps.shifted_down::<2>() & one,
            (shape.steps & L::splat(0b01010)).count_ones(),
            shape.height_squares,
            shape.lowest[1],
            shape.lowest[0] + shape.lowest[2],
            (shape.stairs & L::splat(0b01100)).count_ones(),
            shape.deep_wells,
            shape.rows_with_holes.filled_down().count_ones(),
            row * row,
        ];
        let mut features = [zero; N];
        features[..BASIC].copy_from_slice(&basic);
        if N == EXTENDED {
            features[BASIC..].copy_from_slice(&extras(&scratch.columns[..width], pile.rows));
        }
        (features, (row + self.heights).excess(L::splat(pile.rows)))
    }
}
