//! Pieces and boards.

/// The most rows, and the most columns.
pub(super) const MAX_SIDE: usize = 256;

/// A side of a cell, or the direction through it. The order is that of the bits of [`Sides`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    East,
    North,
    West,
    South,
}

impl Side {
    pub(super) const ALL: [Self; 4] = [Self::East, Self::North, Self::West, Self::South];

    pub(super) fn opposite(self) -> Self {
        Self::ALL[(self as usize + 2) % 4]
    }

    pub(super) fn is_vertical(self) -> bool {
        self as usize % 2 == 1
    }
}

/// A set of sides: east 1, north 2, west 4, south 8.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Sides(pub(super) u8);

impl Sides {
    pub(super) const NONE: Self = Self(0);
    pub(super) const ALL: Self = Self(15);

    pub(super) fn with(self, side: Side) -> Self {
        Self(self.0 | 1 << side as u8)
    }

    pub(super) fn has(self, side: Side) -> bool {
        self.with(side) == self
    }

    pub(super) fn count(self) -> usize {
        self.0.count_ones() as usize
    }

    pub(super) fn iter(self) -> impl Iterator<Item = Side> {
        Side::ALL.into_iter().filter(move |&side| self.has(side))
    }

    /// These sides after 0 to 3 clicks, each a quarter turn clockwise.
    pub(super) fn turned(self, clicks: u8) -> Self {
        Self((self.0 * 0x11) >> clicks & 15)
    }

    /// The fewest clicks after which these sides include all of `needed`.
    pub(super) fn clicks_to_open(self, needed: Self) -> Option<u8> {
        (0..4).find(|&clicks| self.turned(clicks).0 & needed.0 == needed.0)
    }
}

/// What stands in a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Piece {
    /// Openings that all meet: none, an end, a straight, a bend, a tee or a junction.
    Pipe(Sides),
    /// Two straights that cross without meeting.
    Overpass,
    /// Nothing passes.
    Blocker,
}

impl Piece {
    pub(super) const EMPTY: Self = Self::Pipe(Sides::NONE);

    pub(super) fn open(self) -> Sides {
        match self {
            Self::Pipe(open) => open,
            Self::Overpass => Sides::ALL,
            Self::Blocker => Sides::NONE,
        }
    }

    pub(super) fn turned(self, clicks: u8) -> Self {
        match self {
            Self::Pipe(open) => Self::Pipe(open.turned(clicks)),
            other => other,
        }
    }
}

/// Pieces in reading order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Board {
    pub(super) width: usize,
    pub(super) pieces: Vec<Piece>,
    /// For each cell, whether there is a wall to its east and to its south.
    pub(super) walls: Vec<Sides>,
    /// Whether opposite edges of the board touch.
    pub(super) wraps: bool,
    /// The end that is marked as the source of a path.
    pub(super) source: Option<usize>,
}

impl Board {
    pub(super) fn new(width: usize, pieces: Vec<Piece>) -> Self {
        Self { width, walls: vec![Sides::NONE; pieces.len()], pieces, wraps: false, source: None }
    }

    pub(super) fn height(&self) -> usize {
        self.pieces.len() / self.width
    }

    /// A cell's row and column.
    pub(super) fn position(&self, cell: usize) -> [usize; 2] {
        [cell / self.width, cell % self.width]
    }

    /// The rows and columns between two cells, not counting ways round the edge.
    pub(super) fn distance(&self, from: usize, to: usize) -> usize {
        let (from, to) = (self.position(from), self.position(to));
        from[0].abs_diff(to[0]) + from[1].abs_diff(to[1])
    }

    /// The cell on one side of `cell`, unless a wall or the edge is in the way.
    pub(super) fn beside(&self, cell: usize, side: Side) -> Option<usize> {
        let ([row, column], width, area) = (self.position(cell), self.width, self.pieces.len());
        let (at_edge, next) = match side {
            Side::East => (column + 1 == width, row * width + (column + 1) % width),
            Side::North => (row == 0, (cell + area - width) % area),
            Side::West => (column == 0, row * width + (column + width - 1) % width),
            Side::South => (cell + width >= area, (cell + width) % area),
        };
        let walled = self.walls[cell].has(side) || self.walls[next].has(side.opposite());
        (!walled && (self.wraps || !at_edge)).then_some(next)
    }

    /// What [`beside`](Self::beside) gives for every cell and side.
    pub(super) fn neighbours(&self) -> Vec<[Option<u16>; 4]> {
        let around = |cell| Side::ALL.map(|side| self.beside(cell, side).map(|next| next as u16));
        (0..self.pieces.len()).map(around).collect()
    }

    /// The cells with a single opening.
    pub(super) fn ends(&self) -> Vec<usize> {
        (0..self.pieces.len()).filter(|&cell| self.pieces[cell].open().count() == 1).collect()
    }

    /// The source and the target, if there are two ends. Unless marked, the source is the first.
    pub(super) fn terminals(&self) -> Option<[usize; 2]> {
        let [first, second] = self.ends().try_into().ok()?;
        Some(if self.source == Some(second) { [second, first] } else { [first, second] })
    }

    /// The open sides of every cell, row by row.
    pub(super) fn rows_of_sides(&self) -> Vec<Vec<u8>> {
        let row = |pieces: &[Piece]| pieces.iter().map(|piece| piece.open().0).collect();
        self.pieces.chunks(self.width).map(row).collect()
    }
}
