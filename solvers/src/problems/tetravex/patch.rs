//! The tiles laid so far, and the cells around them.

use super::board::{Board, Side, Tile};
use super::border::Border;
use super::span::Span;
use super::stock::{Demand, KindId, Pattern, Stock};

/// One cell of the canvas.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    /// What the neighbours asked while it was empty, and how many they were.
    pub(super) demand: Demand,
    pub(super) pattern: Pattern,
    pub(super) neighbours: u8,
    pub(super) tile: Option<KindId>,
    /// Its row and column.
    lines: [u8; 2],
}

/// The cells that are on the board wherever the seed turns out to be.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    first: [u8; 2],
    extent: [u8; 2],
}

impl Window {
    fn new(spans: [Span; 2]) -> Self {
        Self { first: spans.map(|span| span.window()[0]), extent: spans.map(Span::extent) }
    }

    #[inline]
    pub(super) fn holds(self, cell: &Cell) -> bool {
        let within =
            |axis: usize| cell.lines[axis].wrapping_sub(self.first[axis]) < self.extent[axis];
        within(0) & within(1)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Patch {
    pub(super) stock: Stock,
    pub(super) borders: [Border; 2],
    pub(super) spans: [Span; 2],
    window: Window,
    pub(super) cells: Vec<Cell>,
    /// What to add to a cell's index to reach each side of it.
    strides: [isize; 4],
    /// The empty cells that touch a tile, in the window or not.
    pub(super) frontier: Vec<u16>,
    /// For each tile laid, the patterns that the cells beside it had before.
    history: Vec<[Pattern; 4]>,
    pub(super) origin: usize,
    area: usize,
}

impl Patch {
    /// Lays the `seed`, or else the board's fixed tiles, which must not clash.
    pub(super) fn new(board: &Board, stock: Stock, seed: Option<KindId>) -> Self {
        let borders = [0, 1].map(|axis| Border::new(&stock, board.size, axis));
        let span = if seed.is_some() { Span::anywhere } else { Span::first_line };
        let spans = [span(board.size.rows), span(board.size.columns)];
        let width = spans[1].canvas();
        let origin = usize::from(spans[0].centre()) * width + usize::from(spans[1].centre());
        let cell = |index: usize| {
            let lines = [(index / width) as u8, (index % width) as u8];
            let (demand, pattern) = (Demand::default(), Pattern::ANY);
            Cell { demand, pattern, neighbours: 0, tile: None, lines }
        };
        let mut patch = Self {
            cells: (0..spans[0].canvas() * width).map(cell).collect(),
            strides: [-(width as isize), -1, width as isize, 1],
            window: Window::new(spans),
            frontier: Vec::new(),
            history: Vec::new(),
            area: board.size.area(),
            stock,
            borders,
            spans,
            origin,
        };
        for index in (0..patch.area).filter(|&index| board.fixed[index]) {
            let cell = origin + index / board.size.columns * width + index % board.size.columns;
            patch.frontier.retain(|&other| usize::from(other) != cell);
            patch.put(cell, patch.stock.kind_of_tile[index]);
        }
        match seed {
            Some(kind) => patch.put(origin, kind),
            None if patch.history.is_empty() => patch.frontier.push(origin as u16),
            None => {}
        }
        patch
    }

    /// The tiles of a solved patch, row by row.
    pub(super) fn rows(&self) -> Vec<Vec<Tile>> {
        let row = |cells: &[Cell]| -> Vec<Tile> {
            cells.iter().filter_map(|cell| Some(self.stock.kind(cell.tile?).tile)).collect()
        };
        self.cells.chunks(self.spans[1].canvas()).map(row).filter(|row| !row.is_empty()).collect()
    }

    #[inline]
    pub(super) fn beside(&self, cell: usize, side: Side) -> usize {
        cell.wrapping_add_signed(self.strides[side as usize])
    }

    #[inline]
    pub(super) fn window(&self) -> Window {
        self.window
    }

    /// The rows and the columns from the seed, or the corner, to a cell.
    #[inline]
    pub(super) fn offsets(&self, cell: &Cell) -> [u8; 2] {
        [0, 1].map(|axis| cell.lines[axis].abs_diff(self.spans[axis].centre()))
    }

    /// Whether the window ends on that side of a cell that is in it.
    #[inline]
    fn is_at_edge(&self, cell: &Cell, side: Side) -> bool {
        cell.lines[side.axis()] == self.spans[side.axis()].window()[side as usize / 2]
    }

    /// The number of tiles that are not yet laid.
    #[inline]
    pub(super) fn tiles_left(&self) -> usize {
        self.area - self.history.len()
    }

    #[inline]
    pub(super) fn tiles_laid(&self) -> usize {
        self.history.len()
    }

    /// Changes what is known of the seed's place along an axis.
    pub(super) fn set_span(&mut self, axis: usize, span: Span) {
        self.record_borders(axis, -1);
        self.spans[axis] = span;
        self.window = Window::new(self.spans);
        self.record_borders(axis, 1);
    }

    /// Lays a tile in the cell that is at `slot` in the frontier.
    #[inline]
    pub(super) fn lay(&mut self, slot: usize, kind: KindId) {
        let cell = self.frontier.swap_remove(slot);
        self.put(cell.into(), kind);
    }

    #[inline]
    fn put(&mut self, cell: usize, kind: KindId) {
        self.stock.remove(kind);
        self.cells[cell].tile = Some(kind);
        let colours = self.stock.kind(kind).colours;
        let mut before = [Pattern::ANY; 4];
        for side in Side::ALL {
            let index = self.beside(cell, side);
            let next = &mut self.cells[index];
            before[side as usize] = next.pattern;
            if next.tile.is_none() {
                if next.neighbours == 0 {
                    self.frontier.push(index as u16);
                }
                next.neighbours += 1;
                next.demand = next.demand.toggled(side.opposite(), colours[side as usize]);
                next.pattern = self.stock.pattern(next.demand);
            }
        }
        self.history.push(before);
        (0..2).for_each(|axis| self.record_border(cell, axis, 1));
    }

    /// Takes back the last tile, which was [laid](Self::lay) with these arguments.
    #[inline]
    pub(super) fn lift(&mut self, slot: usize, cell: usize, kind: KindId) {
        (0..2).for_each(|axis| self.record_border(cell, axis, -1));
        let colours = self.stock.kind(kind).colours;
        let before = self.history.pop().expect("a tile was laid");
        for side in Side::ALL {
            let index = self.beside(cell, side);
            let next = &mut self.cells[index];
            if next.tile.is_none() {
                next.pattern = before[side as usize];
                next.demand = next.demand.toggled(side.opposite(), colours[side as usize]);
                next.neighbours -= 1;
                self.frontier.truncate(self.frontier.len() - usize::from(next.neighbours == 0));
            }
        }
        self.cells[cell].tile = None;
        self.stock.put_back(kind);
        let last = self.frontier.len();
        self.frontier.push(cell as u16);
        self.frontier.swap(slot, last);
    }

    /// Adds a cell's tile to the account of any border that it is known to lie on, or takes it off.
    #[inline]
    fn record_border(&mut self, cell: usize, axis: usize, change: i32) {
        if self.spans[axis].is_settled()
            && let Some(kind) = self.cells[cell].tile
        {
            for side in Side::ends_of(axis) {
                if self.is_at_edge(&self.cells[cell], side) {
                    let colour = self.stock.kind(kind).colours[side as usize];
                    self.borders[axis].record(side, colour, change);
                }
            }
        }
    }

    /// Does the same for all the tiles at either end of an axis.
    fn record_borders(&mut self, axis: usize, change: i32) {
        if self.spans[axis].is_settled() {
            let strides = [self.spans[1].canvas(), 1];
            let [first, last] = self.spans[1 - axis].window().map(usize::from);
            let ends = self.spans[axis].window().map(|line| usize::from(line) * strides[axis]);
            for end in ends {
                for line in first..=last {
                    self.record_border(end + line * strides[1 - axis], axis, change);
                }
            }
        }
    }
}
